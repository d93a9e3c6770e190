import { describe, expect, test } from 'vitest';
import { INVALID, WRONG_DISPARITY } from '../../../host/link/codec.js';
import {
  CaptureDecoder,
  decodeSymbols,
  encodeSymbols,
  RecordParser,
} from '../../../host/link/index.js';
import { chars, linked, pattern, readRows, record } from './support.js';

// 8b10b.csv is the output of Ola Grøttvik's encdec8b10b.
const GROUPS = readRows('8b10b.csv').map(([name, octet, negative, positive]) => ({
  char: parseInt(octet, 16) | (name.startsWith('K') ? 0x100 : 0),
  codes: [parseInt(negative, 2), parseInt(positive, 2)],
}));

const ones = (code) => code.toString(2).replaceAll('0', '').length;

describe('A.1 the code groups', () => {
  test('all 268 are those of another codec, in both disparities', () => {
    expect(GROUPS).toHaveLength(268);
    for (const { char, codes } of GROUPS) {
      codes.forEach((code, disparity) => {
        const positive = ones(code) === 5 ? disparity === 1 : ones(code) > 5;
        expect(encodeSymbols([char], disparity === 1)).toEqual({
          output: Uint16Array.of(code),
          positive,
          ok: true,
        });
      });
    }
  });

  test('all 1,024 symbols are valid, of the wrong disparity or invalid, as that codec implies', () => {
    for (let symbol = 0; symbol < 1024; symbol++) {
      const group = GROUPS.find(({ codes }) => codes.includes(symbol));
      for (const disparity of [0, 1]) {
        const fits = group?.codes[disparity] === symbol;
        const { output, ok } = decodeSymbols([symbol], disparity === 1);
        expect([output[0], ok]).toEqual([
          group ? group.char | (fits ? 0 : WRONG_DISPARITY) : INVALID,
          fits,
        ]);
      }
    }
  });

  test('a long run carries the disparity from each symbol to the next', () => {
    const groups = Array.from(
      { length: 40_001 },
      (_, i) => GROUPS[(Math.imul(i, 0x9e3779b1) >>> 8) % 268],
    );
    let disparity = 0;
    const expected = groups.map(({ codes }) => {
      const code = codes[disparity];
      if (ones(code) !== 5) disparity ^= 1;
      return code;
    });
    const input = groups.map(({ char }) => char);
    expect(encodeSymbols(input).output.join()).toBe(expected.join());
    expect(decodeSymbols(expected).output.join()).toBe(input.join());
  });
});

function capture(symbols: Uint16Array, piece = symbols.length) {
  const records = [];
  const parser = new RecordParser((one) => one.kind === 'start' || records.push(one));
  const decoder = new CaptureDecoder((bytes) => parser.write(bytes));
  for (let at = 0; at < symbols.length; at += piece)
    decoder.write(symbols.subarray(at, at + piece));
  decoder.end();
  return records;
}

const symbolsOf = (text, positive = false) => encodeSymbols(chars(text), positive).output;

/** Fills in the manual's notation. Data bytes count up from 1; `#` and `0` are the write's cmd1. */
function example(stream: string, lengths: number[]) {
  const commands = ['1f', 'f0'];
  let data = 0;
  const fill = {
    c: () => commands.shift(),
    l: () => lengths.shift().toString(16).padStart(2, '0'),
    a: () => '44',
    d: () => (++data).toString(16).padStart(2, '0'),
    '#': () => '1f',
    0: () => '1f',
    1: () => 'f0',
  };
  return symbolsOf([...stream].map((letter) => fill[letter]?.() ?? letter).join(' '));
}

describe('A.4 the streams of Example A-1', () => {
  test.each([
    ['claaaaMMddMMddMMddT', []],
    ['claaaaMMddMIIIIIIIIIIIII#MddMMddT', []],
    ['claaaaMMddMIIP#IIIIIIIIIIIII#MddMMdC#dT', ['stop', 'resume']],
    ['claaLaaMMddMIIP#IIIIIIIIIII#MddMMdC#dT', ['L', 'stop', 'resume']],
  ])('%s', (stream, between) => {
    const records = capture(example(stream, [12]));
    expect(records.pop()).toMatchObject({
      type: 'write',
      address: 0x44444444,
      data: Uint8Array.of(0, 0, 1, 2, 0, 0, 3, 4, 0, 0, 5, 6),
      enables: 0b1100_1100_1100n,
      startNs: 0,
      timeNs: stream.length - 1,
    });
    expect(records.map((one) => one.set ?? (one.stop ? 'stop' : 'resume'))).toEqual(between);
  });

  test('a write and a read response, interleaved', () => {
    const stream = 'IIIIclaaaaddddIcldddIII1ddddII0dddddddddddddIIIIII0dddTIIIII1dTIIII';
    const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
    expect(capture(example(stream, [20, 8])).map(({ type, data }) => [type, [...data]])).toEqual([
      ['write', [...range(1, 4), ...range(12, 27)]],
      ['response', [...range(5, 11), 28]],
    ]);
  });
});

describe('a capture', () => {
  const brief = (records) => records.map((one) => [one.timeNs, one.error ?? one.type ?? one.set]);

  test('of the live link gives the packets that the link received, however it is cut', () => {
    const { link, near } = linked();
    const seen = record(link, 'symbols');
    near.write(0, pattern(2000));
    near.write8(5, 1);
    near.read32(8);
    const symbols = Uint16Array.from(
      seen('symbol').filter(({ end }) => end === 'near'),
      ({ code }) => code,
    );
    const essence = (packets) =>
      packets.map(({ type, address, data, enables }) => [type, address, data, enables]);
    for (const piece of [1, 7, 5000]) {
      const packets = capture(symbols, piece).filter(({ kind }) => kind === 'packet');
      expect(essence(packets)).toEqual(essence(seen('packet').filter(({ end }) => end === 'near')));
    }
  });

  test('may start at either disparity, and says when an address is incomplete', () => {
    for (const positive of [false, true]) {
      const records = capture(symbolsOf('b1 10 T bf 01 02 03 04 T b1 20 T', positive));
      expect(records.map(({ address, partialAddress }) => [address, partialAddress])).toEqual([
        [0x10, true],
        [0x04030201, false],
        [0x04030220, false],
      ]);
    }
  });

  test('gives the place of each error, and goes on with the next packet', () => {
    const symbols = symbolsOf('I 30 01 02 03 04 T 60 00 T 30 01 T b0 T 30 01');
    symbols[3] = 0x3ff;
    const found = brief(capture(symbols));
    expect(found).toEqual([
      [3, 'bad-symbol'],
      [7, 'reserved-type'],
      [12, 'bad-length'],
      [14, 'read-word'],
      [16, 'truncated'],
    ]);
  });

  test('tells the training of a 2.x module from that of a 1.x', () => {
    expect(capture(symbolsOf('0 44 1 42 L')).map(({ set, byte }) => [set, byte])).toEqual([
      ['0', 0x44],
      ['1', 0x42],
      ['L', undefined],
    ]);
    expect(brief(capture(symbolsOf('0 0 1 L')))).toEqual([
      [0, '0'],
      [1, '0'],
      [2, '1'],
      [3, 'L'],
    ]);
  });
});

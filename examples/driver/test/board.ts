import { type Board, compile } from 'vlynq';
import { boardTest, type BoardTestOptions } from 'vlynq/vitest';
import model, { type Adder } from './adder.js';

const file = (path: string): URL => new URL(path, import.meta.url);
const sources = [file('../src/main.c'), file('../src/vlynq_bus.c')];

/** Every test starts where the firmware has opened the link and entered its main loop. */
async function testOn(chip: string, peer: BoardTestOptions['peer'], flags: string[] = []) {
  return boardTest({
    image: await compile(sources, ['--chip', chip, '-Wall', ...flags]),
    chip,
    peer,
    caches: true,
    strict: 'all',
    timeout: '10ms',
    setup: (board) => board.waitForSymbol('serve'),
  });
}

/** A DM6437 that runs adder.c, with the buffer and the registers in its L2. */
const dsp = { chip: 'dm6437', image: await compile(file('adder.c'), ['--chip', 'dm6437']) };
const IN_L2 = ['-DADDER_BUFFER=0x10800000', '-DADDER_REGISTERS=0x10800400'];

const ofModel = (board: Board): Adder => board.peer as Adder;
const ofDsp = ({ secondDsp }: Board): Adder => ({
  readWords: (count) => secondDsp.readWords('adder', count),
  write32: (offset, word) => secondDsp.write32(`adder+${offset}`, word),
  raise: (bits) => secondDsp.write32('to_raise', bits),
});

const BOARDS = [
  ['a C6452', await testOn('c6452', model), ofModel],
  ['a DM6437', await testOn('dm6437', model), ofModel],
  ['a C6452 with a DM6437', await testOn('c6452', dsp, IN_L2), ofDsp],
] as const;

/** Declares a test once for each board. */
export function test(title: string, body: (it: { board: Board; adder: Adder }) => unknown): void {
  for (const [name, testOnBoard, adderOf] of BOARDS) {
    testOnBoard(`${title}, on ${name}`, ({ board }) => body({ board, adder: adderOf(board) }));
  }
}

/** What the driver returns. */
export const OK = 0;
export const NO_LINK = -1;
export const BAD_ARGUMENT = -2;

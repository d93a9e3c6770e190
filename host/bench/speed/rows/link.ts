/**
 * The link in Node, through the public API, on 4 pins at 99 MHz into the other end's RAM. Addresses
 * are not compressed, as in Appendix B, and the baselines are its figures. Every byte is compared
 * afterwards, outside the timing.
 */
import { randomFillSync } from 'node:crypto';
import { Ctrl, Link, type Port, Reg } from '../../../link/index.js';
import { formulaMbitPerS } from '../../tables/manual.js';
import { checkResult, type Row, timed } from '../row.js';
import { againstRealLink, CODEC_REFERENCE } from './codec.js';

const SIZE = 1 << 20;

function realMbytePerS(direction: 'write' | 'read', burstWords: number): number {
  return (
    formulaMbitPerS({
      direction,
      burstWords,
      clockMhz: 99,
      pins: 4,
      latencyUs: 0,
      compression: false,
    })! / 8
  );
}

interface Rig {
  readonly link: Link;
  readonly nearRam: Uint8Array;
  readonly farRam: Uint8Array;
}

function rig(): Rig {
  const link = new Link();
  const prepare = (port: Port, ctrl: number): Uint8Array => {
    port.writeReg(Reg.CTRL, ctrl | Ctrl.AOPTDISABLE);
    port.writeReg(Reg.RAMS1, SIZE);
    return port.attachMemory(0, SIZE);
  };
  const [nearRam, farRam] = [prepare(link.near, Ctrl.CLKDIR), prepare(link.far, 0)];
  link.waitForLink();
  return { link, nearRam, farRam };
}

/** `pass` moves `data` once, and returns the places in which it should then be. */
function traffic(
  heading: Pick<Row, 'id' | 'work' | 'target'>,
  real: Parameters<typeof againstRealLink>,
  passes: number,
  pass: (rig: Rig, data: Uint32Array, bytes: Uint8Array) => Uint8Array[],
): Row {
  return {
    ...heading,
    baseline: 'the real link',
    reference: CODEC_REFERENCE,
    unit: 'MB/s',
    async prepare() {
      const parts = rig();
      const words = new Uint32Array(SIZE / 4);
      const bytes = new Uint8Array(words.buffer);
      return {
        async subject() {
          let total = 0;
          for (let i = 0; i < passes; i++) {
            randomFillSync(bytes);
            const { result, seconds } = await timed(() => pass(parts, words, bytes));
            for (const copy of result)
              checkResult('the comparison of the data', Buffer.compare(copy, bytes), 0);
            total += seconds;
          }
          return (passes * SIZE) / total / 1e6;
        },
        ...(await againstRealLink(...real)),
      };
    },
  };
}

/** Microseconds for an idle span and a read. A link's time ends after some 1,250 hours. */
async function idleCost(spanNs: number): Promise<number> {
  const [links, spans] = [20, 1000];
  const rigs = Array.from({ length: links }, rig);
  const { seconds } = await timed(() => {
    for (const { link } of rigs) {
      for (let i = 0; i < spans; i++) {
        link.advance(spanNs);
        link.near.read32(0);
      }
    }
  });
  for (const { link } of rigs) {
    const clocks = (spans * spanNs * 0.099) / link.near.counters().linkPulsesSent;
    checkResult('the serial clocks between link pulses', Math.round(clocks), 2048);
  }
  return (1e6 * seconds) / (links * spans);
}

export const LINK_ROWS: readonly Row[] = [
  traffic(
    {
      id: 'link/burst/node',
      work: '16-word writes one way, from Node (streamed past the FIFOs)',
      target: { atLeast: 5 },
    },
    [realMbytePerS('write', 16), 'burst'],
    64,
    ({ link, farRam }, _, bytes) => {
      link.near.write(0, bytes);
      link.drain();
      return [farRam];
    },
  ),
  traffic(
    {
      id: 'link/duplex/node',
      work: '16-word writes each way at once, from Node (streamed past the FIFOs)',
      target: { atLeast: 3 },
    },
    [realMbytePerS('write', 16), 'burst', 2],
    32,
    ({ link, nearRam, farRam }, _, bytes) => {
      link.near.startWrite(0, bytes);
      link.far.startWrite(0, bytes);
      link.drain();
      return [nearRam, farRam];
    },
  ),
  traffic(
    {
      id: 'link/word-write/node',
      work: 'Single-word writes, from Node (a call for each, past the FIFOs)',
      target: { atLeast: 1 },
    },
    [realMbytePerS('write', 1), 'word'],
    8,
    ({ link, farRam }, words) => {
      for (let i = 0; i < words.length; i++) link.near.write32(4 * i, words[i]!);
      link.drain();
      return [farRam];
    },
  ),
  traffic(
    {
      id: 'link/word-read/node',
      work: 'Single-word reads, from Node (a call for each, past the FIFOs)',
      target: { atLeast: 1 },
    },
    [realMbytePerS('read', 1), 'word'],
    4,
    ({ link, farRam }, words, bytes) => {
      const read = new Uint32Array(words.length);
      farRam.set(bytes);
      for (let i = 0; i < read.length; i++) read[i] = link.near.read32(4 * i);
      return [new Uint8Array(read.buffer)];
    },
  ),
  {
    id: 'idle/link',
    work: 'An idle simulated hour on the link, and one read (idles crossed in one step)',
    baseline: 'the same with an idle second',
    unit: 'us',
    target: { atMost: 1.5 },
    prepare: () => ({
      subject: () => idleCost(3600e9),
      baseline: () => idleCost(1e9),
    }),
  },
];

/**
 * The CPU in QEMU makes single accesses, at 99 MHz on 4 pins with full addresses. For writes and
 * reads the figure is the virtual time, by TSCL, over the wall time of the whole process. For
 * polling it is the wall time of one loop on STAT of a live link, and on the PLL's PLLSTAT.
 */
import { buildFirmware, type Output, runFirmware } from '../firmware.js';
import { checkResult, type Row } from '../row.js';
import { againstRealLink, CODEC_REFERENCE } from './codec.js';

/** The firmware writes n to word n modulo this. */
const WORDS = 1024;
const COUNT = 4096 * WORDS;
const POLLS = 10_000_000;

const sumFrom = (first: number): number => WORDS * first + (WORDS * (WORDS - 1)) / 2;

async function run(image: string, work: string, count: number, result: number): Promise<Output> {
  const output = await runFirmware(image, { args: [work, String(count)] });
  checkResult(`the result of ${work}`, Number(output.value('result')), result % 2 ** 32);
  return output;
}

function singleWords(direction: 'write' | 'read', result: number): Row {
  return {
    id: `link/${direction}/firmware`,
    work: `Single-word ${direction}s from firmware (a call for each, past the FIFOs)`,
    baseline: 'the real link',
    reference: CODEC_REFERENCE,
    unit: 'x real time',
    target: { atLeast: 1 },
    async prepare() {
      const image = await buildFirmware(['words.c']);
      return {
        async subject() {
          const output = await run(image, direction, COUNT, result);
          return Number(output.value('microseconds')) / 1e6 / output.seconds;
        },
        ...(await againstRealLink(1, 'word')),
      };
    },
  };
}

const POLL_ROW: Row = {
  id: 'poll/stat',
  work: 'A loop that polls STAT (the shim repeats the answer, with no call of the model)',
  baseline: "a plain QEMU device's register, polled the same way",
  unit: 'ns/read',
  target: { atMost: 1.5 },
  async prepare() {
    const image = await buildFirmware(['words.c']);
    const poll = (work: string) => async () =>
      ((await run(image, work, POLLS, POLLS)).seconds * 1e9) / POLLS;
    return { subject: poll('poll-stat'), baseline: poll('poll-plain') };
  },
};

export const WORD_ROWS: readonly Row[] = [
  singleWords('write', sumFrom(COUNT - WORDS)),
  singleWords('read', sumFrom(0) * (COUNT / WORDS)),
  POLL_ROW,
];

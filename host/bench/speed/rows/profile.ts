/** What `--profile` costs: the time of a whole `vlynq run`, and its memory as the run grows. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildFirmware } from '../firmware.js';
import { type Footprint, runCommand } from '../footprint.js';
import { checkResult, type Contest, type Row } from '../row.js';

const CALLS = ['calls.c'];
const PORTABLE = ['portable.c'];
const PIPELINED = ['pipelined.c', 'pipelined-asm.s'];

interface Runs {
  plain(rounds: number): Promise<Footprint>;
  profiled(rounds: number): Promise<Footprint>;
}

/** The workload's own count of cycles leaves out its start and its end, which are short. */
function checkSum(path: string, { output }: Footprint): void {
  const counts = readFileSync(path, 'utf8').match(/\d+$/gm) ?? [];
  const cycles = counts.reduce((sum, count) => sum + Number(count), 0);
  const rest = cycles / 1000 - Number(output.value('kilocycles'));
  checkResult('that the profile has all the cycles', rest >= 0 && rest < 100, true);
}

async function prepare(
  sources: readonly string[],
  name: string,
  sides: (runs: Runs) => Contest | Promise<Contest>,
): Promise<Contest> {
  const image = await buildFirmware(['workload-main.c', ...sources], ['-g']);
  const folder = mkdtempSync(join(tmpdir(), 'vlynq-bench-'));
  const [folded, page] = [join(folder, 'a.folded'), join(folder, 'a.html')];
  const run = (rounds: number, ...options: string[]): Promise<Footprint> =>
    runCommand(['run', ...options, image, name, String(rounds)]);
  const contest = await sides({
    plain: run,
    async profiled(rounds) {
      const footprint = await run(rounds, '--profile', folded, '--profile', page);
      checkSum(folded, footprint);
      return footprint;
    },
  });
  return { ...contest, dispose: () => rmSync(folder, { recursive: true }) };
}

/** `rounds` makes the plain run last long enough to hide the command's start. */
function time(
  id: string,
  work: string,
  sources: readonly string[],
  name: string,
  rounds: number,
): Row {
  return {
    id: `profile/time/${id}`,
    work: `A profile of ${work}`,
    baseline: 'the same run without --profile',
    unit: 's',
    target: { atMost: 3 },
    prepare: () =>
      prepare(sources, name, async ({ plain, profiled }) => {
        const results = ({ output }: Footprint): string[] =>
          ['checksum', 'kilocycles'].map((key) => output.value(key));
        const expected = results(await plain(rounds));
        const seconds = (footprint: Footprint): number => {
          checkResult('the checksum and the cycles', results(footprint), expected);
          return footprint.output.seconds;
        };
        return {
          subject: async () => seconds(await profiled(rounds)),
          baseline: async () => seconds(await plain(rounds)),
        };
      }),
  };
}

export const PROFILE_ROWS: readonly Row[] = [
  time('portable', 'filters, CRC, sorting and division', PORTABLE, 'all', 3000),
  time('division', 'divisions, each of which is a call', PORTABLE, 'division', 6000),
  time('recursion', 'recursive calls', CALLS, 'recursion', 50_000),
  time('leaves', 'a call every 18 cycles', CALLS, 'leaves', 70_000),
  time('gcc/fir', "GCC's pipelined FIR filter", PIPELINED, 'gcc/fir', 12_000),
  time('asm/fir', 'a pipelined FIR filter in assembly', PIPELINED, 'asm/fir', 400_000),
  {
    id: 'profile/memory',
    work: 'Peak memory of vlynq run --profile, over 30 million recursive calls',
    baseline: 'that for a tenth as many',
    unit: 'MiB',
    target: { atMost: 1.1 },
    prepare: () =>
      prepare(CALLS, 'recursion', ({ profiled }) => ({
        subject: async () => (await profiled(10_000)).mebibytes,
        baseline: async () => (await profiled(1000)).mebibytes,
      })),
  },
];

/** How the time and the memory of whole commands grow with the work. */
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildFirmware } from '../firmware.js';
import { type Footprint, runCommand } from '../footprint.js';
import { checkResult, type Contest, type Row } from '../row.js';
import { checkCoverage, copies } from '../suite.js';

/** Runs traffic.c's image at some size. It may write in `folder`. */
type Work = (image: string, size: number, folder: string) => Promise<Footprint>;

const LIMIT_MIB = 100;

async function runTraffic(image: string, words: number, ...options: string[]): Promise<Footprint> {
  const footprint = await runCommand(['run', ...options, image, String(words)]);
  checkResult('the count of verified words', footprint.output.value('verified'), String(words));
  return footprint;
}

const traffic: Work = (image, words) => runTraffic(image, words);

function traced(extension: string): Work {
  return async (image, words, folder) => {
    const file = join(folder, `trace.${extension}`);
    const footprint = await runTraffic(image, words, '--trace', file);
    // Each word's value is in it, and no format can make that smaller.
    checkResult('that the trace has every word', statSync(file).size > 4 * words, true);
    return footprint;
  };
}

/** Each image checks itself, and `vlynq test` fails if one does. */
const tests: Work = (image, count, folder) => runCommand(['test', ...copies(image, count, folder)]);

const covered: Work = async (image, count, folder) => {
  const file = join(folder, 'lcov.info');
  const footprint = await runCommand(['test', ...copies(image, count, folder), '--coverage', file]);
  checkCoverage(file, count);
  return footprint;
};

async function prepare(
  work: Work,
  sides: (run: (size: number) => Promise<Footprint>) => Contest,
): Promise<Contest> {
  const image = await buildFirmware(['traffic.c'], ['-g']);
  const folder = mkdtempSync(join(tmpdir(), 'vlynq-bench-'));
  return {
    ...sides((size) => work(image, size, folder)),
    dispose: () => rmSync(folder, { recursive: true }),
  };
}

function tenfold(name: string, what: string, size: number, work: Work): Row[] {
  const row = (
    quantity: string,
    unit: string,
    atMost: number,
    figure: (of: Footprint) => number,
  ): Row => ({
    id: `scale/${name}/${quantity}`,
    work: `The ${quantity} for ${(size * 10).toLocaleString('en')} ${what}`,
    baseline: 'that for a tenth as many',
    unit,
    target: { atMost },
    prepare: () =>
      prepare(work, (run) => ({
        subject: async () => figure(await run(size * 10)),
        baseline: async () => figure(await run(size)),
      })),
  });
  return [
    row('time', 's', 10, ({ output }) => output.seconds),
    row('memory', 'MiB', 1.1, ({ mebibytes }) => mebibytes),
  ];
}

export const SCALE_ROWS: readonly Row[] = [
  {
    id: 'memory/run',
    work: 'Peak memory of vlynq run, Node and QEMU together, over 3,000,000 packets',
    baseline: `${LIMIT_MIB} MiB`,
    unit: 'MiB',
    target: { atMost: 1 },
    prepare: () =>
      prepare(traffic, (run) => ({
        subject: async () => (await run(1_000_000)).mebibytes,
        baseline: LIMIT_MIB,
      })),
  },
  ...tenfold('traffic', 'words written and read back', 100_000, traffic),
  ...tenfold(
    'trace/jsonl',
    'words written and read back, traced as JSON lines',
    15_000,
    traced('jsonl'),
  ),
  ...tenfold(
    'trace/pcapng',
    'words written and read back, traced as pcapng',
    15_000,
    traced('pcapng'),
  ),
  ...tenfold('trace/html', 'words written and read back, traced as a page', 15_000, traced('html')),
  ...tenfold('trace/vcd', 'words written and read back, traced as VCD', 3000, traced('vcd')),
  ...tenfold('tests', 'images in vlynq test', 10, tests),
  ...tenfold('coverage', 'images in vlynq test, with coverage', 100, covered),
];

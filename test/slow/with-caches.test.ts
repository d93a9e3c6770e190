// The suites of firmware were written without the caches. They must give the same results with them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/paths.js';
import { temporaryFolder, vlynq } from '../support/cli.js';
import { compileText } from '../support/firmware.js';
import { vitest } from '../support/project.js';
import { wrapQemu } from '../support/qemu-wrapper.js';

const CACHES = ['-M', 'caches=on'];

const SUITES = [
  'soc/',
  'evm/',
  ...['behaviour', 'migration', 'mistakes', 'parity', 'port', 'shortcuts'].map((n) => `link/${n}`),
  ...['devices', 'interrupts', 'nmi', 'pipeline', 'sploop'].map((name) => `cpu/${name}`),
  // Not isa/execution, which counts the exact cycles of every case.
  ...['compact-code', 'emulation', 'examples'].map((name) => `isa/${name}`),
  ...['ais', 'bios', 'cio', 'crash', 'files', 'formats', 'lifecycle'].map((n) => `images/${n}`),
  ...['dialect', 'intrinsics', 'runtime'].map((name) => `runtime/${name}`),
  ...['board', 'peer', 'typed'].map((name) => `kit/${name}.test`),
].map((path) => `test/system/${path}`);

/** Each reason, with patterns for the names of the tests that it leaves out. */
const LEFT_OUT: Record<string, string[]> = {
  'counts the exact cycles of code that accesses memory': [
    'stalls nor on load data',
    'stalls addressing stalls right after a write to AMR',
    "SPLOOP TI's example: eight iterations",
    "SPLOOP SPKERNEL's delay lets the next packet overlap",
    'SPLOOP a delay past the epilog',
    'SPLOOP an early exit runs exactly',
    'SPLOOP a trip count of zero',
    'SPLOOP the delay counts stages and cycles',
    'SPLOOP with reload (SPKERNELR reloads at once|SPMASKR reloads in the cycle after)',
    'a timer wakes IDLE at the very clock',
  ],
  'times a device, with no margin for the accesses that it makes to do so': [
    "single-word reads follow Appendix B's formula",
    'takes the link down for as long as it lasts',
    'it wakes an idle core without drifting',
    'dm6437 the pll sets the speed of the core',
    'a transfer takes the time of the link while the core runs',
  ],
  'interrupts more often than a handler can save its registers in uncached DDR2': [
    'loops are right under an interrupt every',
    'C handlers leave the interrupted work intact',
  ],
  'runs megabytes of code once, which only takes too long': ['the table of pipelines fills'],
  'is about what the chip does without the caches': [
    'has its memories, clock, timer, VLYNQ and EDMA3',
    'cache settings are kept and operations are over at once',
  ],
};

interface Report {
  testResults: {
    name: string;
    message: string;
    assertionResults: { fullName: string; status: string; failureMessages: string[] }[];
  }[];
}

test('the suites of firmware pass with the caches on', async () => {
  const folder = temporaryFolder();
  const [patterns, output] = [Object.values(LEFT_OUT).flat(), join(folder, 'report.json')];
  const { stderr } = await vitest(
    packagePath('.'),
    [
      ...['--project=system', '--reporter=json', `--outputFile=${output}`],
      `--testNamePattern=^(?!.*(${patterns.join('|')}))`,
      ...SUITES,
    ],
    { VLYNQ_QEMU: await wrapQemu(folder, CACHES) },
  );
  const files = (JSON.parse(readFileSync(output, 'utf8')) as Report).testResults;
  const tests = files.flatMap(({ assertionResults }) => assertionResults);

  expect(files.map(({ message }) => message).filter(Boolean), stderr).toEqual([]);
  expect(
    tests
      .filter(({ status }) => status === 'failed')
      .map(({ fullName, failureMessages }) => `${fullName}: ${failureMessages[0]}`),
  ).toEqual([]);
  // Neither list may outlive what it names.
  expect(SUITES.filter((suite) => !files.some(({ name }) => name.includes(suite)))).toEqual([]);
  expect(patterns.filter((it) => !tests.some(({ fullName }) => fullName.match(it)))).toEqual([]);
});

test('the QEMU of that run does have the caches on', async () => {
  const image = await compileText('int main(void) { return *(volatile int *)0xf00000; }');
  const env = { VLYNQ_QEMU: await wrapQemu(temporaryFolder(), CACHES) };
  expect((await vlynq(['run', image], { env })).stderr).toContain('RAM that is cache');
});

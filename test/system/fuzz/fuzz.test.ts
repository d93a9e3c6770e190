// No code, image or request may crash or hang QEMU. `npm run fuzz:qemu` runs this at length, with
// AddressSanitizer and UBSan. VLYNQ_SEED and FUZZ_SCALE choose other cases and more of them.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import type { RunResult } from '../../../host/qemu/index.js';
import { ensureQemu } from '../../../host/setup/index.js';
import { binutil } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { writeCoff } from '../images/coff.js';
import { deviceTree, L2, saved, tiCoff, tiElf } from '../images/samples.js';
import * as inputs from './inputs.js';

const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
/** A damaged program often loops, which is its right. */
const brief = { timeoutSeconds: 0.5, memoryMib: 16 };

if (process.env.FUZZ_SANITIZE) {
  vi.stubEnv('VLYNQ_QEMU', await ensureQemu({ sanitize: true }));
  // QEMU leaves it to the system to free the machine.
  vi.stubEnv('ASAN_OPTIONS', 'detect_leaks=0');
  brief.timeoutSeconds = 2;
}
vi.setConfig({ testTimeout: SCALE * 120_000 });

const build = (name: string) => compile(fileURLToPath(new URL(name, import.meta.url)));
const HOST_FAULT = /Sanitizer|runtime error:|QEMU was ended by|[Aa]ssertion|fatal:|CRITICAL/;

/** Gives each run's result. The input of one that harms QEMU is kept. */
async function fuzz(
  runs: number,
  input: fc.Arbitrary<Buffer>,
  run: (input: Buffer) => Promise<RunResult>,
): Promise<RunResult[]> {
  const results = [];
  for (let seed = SEED; seed < SEED + runs * SCALE; seed++) {
    const [data] = fc.sample(input, { seed, numRuns: 1 });
    const result = await run(data);
    // A QEMU that is still well says where the guest was when its time ran out.
    const mute = result.end === 'timeout' && !result.stderr.includes('timed out');
    if (mute || HOST_FAULT.test(result.stderr) || (result.end === 'failure' && !result.stderr)) {
      const name = expect.getState().currentTestName.replace(/\W+/g, '-');
      const path = packagePath(`build/fuzz/${name}-${seed}`);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, data);
      expect.soft(result.stderr.slice(-3000), `${result.end} with ${path}`).toBe('no harm to QEMU');
    }
    results.push({ ...result, stderr: result.stderr.slice(0, 200) });
  }
  return results;
}

test('random bytes as a raw binary', async () => {
  await fuzz(4, inputs.randomBytes, (data) => runImage(saved(data), { ...brief, loadAddress: L2 }));
});

test.for([false, true])(
  'random code under interrupts and exceptions, caches %s',
  async (caches) => {
    const image = await build('code.c');
    const listing = await binutil('objdump', '-d', image);
    const instructions = listing.matchAll(
      /^\w{8}:\t(\w{8}) \t(?:\|\| )?(?:\[.*?\] )?(?!nop|b |bnop|call)[a-z]/gm,
    );
    const corpus = [...new Set([...instructions].map(([, digits]) => parseInt(digits, 16)))];
    const results = await fuzz(15, inputs.blocksOfCode(corpus), (input) =>
      runImage(image, { input, caches, timeoutSeconds: 4 * brief.timeoutSeconds }),
    );
    const blocks =
      results
        .map(({ stdout }) => stdout)
        .join('')
        .split('.').length - 1;
    expect(blocks / results.length / inputs.BLOCKS).toBeGreaterThan(0.3);
  },
);

test.for([
  { format: 'ELF', read: async () => readFileSync(await tiElf()) },
  { format: 'COFF', read: async () => writeCoff(await tiCoff('-cr')) },
])('damaged $format', async ({ read }) => {
  const results = await fuzz(8, inputs.damaged(await read()), (data) =>
    runImage(saved(data), brief),
  );
  expect(results.map(({ status }) => status)).toEqual(expect.arrayContaining([7, 125]));
});

test('damaged DSP/BIOS programs, as they log', async () => {
  const image = readFileSync(await tiElf('bios-program.c', ['-g0']));
  const results = await fuzz(8, inputs.damaged(image), (data) =>
    runImage(saved(data), { ...brief, args: ['log'] }),
  );
  expect(results.map(({ stderr }) => stderr).join('')).toContain('trace: ');
});

test('damaged device trees', async () => {
  const image = await tiElf();
  const tree = await deviceTree('chosen { bootargs = "a"; }; soc { uart { reg = <1 2>; }; };');
  await fuzz(3, inputs.damaged(tree), (data) =>
    runImage(image, { ...brief, dtb: saved(data), args: ['quiet'] }),
  );
});

test('random CIO requests', async () => {
  const image = await build('requests.c');
  await fuzz(3, inputs.requests(['sub', 'up', 'loop']), async (input) => {
    const root = temporaryFolder();
    const parents = Array.from(
      { length: inputs.MAX_PATH_PARTS + 1 },
      (_, i) => root + '/in'.repeat(i),
    );
    const dir = join(parents.at(-1), 'in');
    mkdirSync(join(dir, 'sub'), { recursive: true });
    symlinkSync('..', join(dir, 'up'));
    symlinkSync('loop', join(dir, 'loop'));
    const result = await runImage(image, { input, dir, env: { a: 'value' } });
    expect.soft(result.status).toBe(0);
    for (const parent of parents) expect(readdirSync(parent)).toEqual(['in']);
    return result;
  });
});

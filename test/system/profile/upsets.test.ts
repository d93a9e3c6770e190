// Whatever upsets the core, the counts by address and those by stack still agree.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { RunOptions } from '../../../host/qemu/index.js';
import { binutil } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { blocksOfCode } from '../fuzz/inputs.js';
import { bootProgram, expectSums, parseFolded, sum } from './support.js';

/** The table's sum is of addresses, and the folded file's of stacks. */
async function runAndCompare(image: string, options: RunOptions) {
  const profile = ['a.txt', 'a.folded'].map((name) => join(temporaryFolder(), name));
  const result = await runImage(image, { ...options, profile });
  const [table, folded] = profile.map((path) => readFileSync(path, 'utf8'));
  expect(table).toContain(`\n${sum(parseFolded(folded).values())} cycles, `);
  return result;
}

test('random code, under interrupts and exceptions', async () => {
  const image = await compile(new URL('../fuzz/code.c', import.meta.url));
  const listing = await binutil('objdump', '-d', image);
  const words = listing.matchAll(/^\w{8}:\t(\w{8}) \t(?:\|\| )?(?:\[.*?\] )?(?!nop)[a-z]/gm);
  const corpus = [...new Set([...words].map(([, digits]) => parseInt(digits, 16)))];
  await fc.assert(
    fc.asyncProperty(blocksOfCode(corpus), fc.boolean(), async (input, caches) => {
      const options = { input, caches, runFor: '20ms' };
      const { status, stdout } = await runImage(image, options);
      expect(await runAndCompare(image, options)).toMatchObject({ status, stdout });
    }),
    { seed: SEED, numRuns: 4, endOnFailure: true },
  );
});

test('so much code that the table of pipelines is flushed, with its counters', async () => {
  const image = await compile(
    ['devices.c', 'kernels.S'].map((name) => new URL(`../cpu/${name}`, import.meta.url)),
  );
  const qemuArgs = ['-trace', 'c6x_flush_pipelines'];
  const { status, stderr } = await runAndCompare(image, {
    args: ['copies'],
    qemuArgs,
    timeoutSeconds: 150,
  });
  expect(stderr).toContain('the table of pipelines is full');
  expect(status).toBe(0);
});

test('interrupts, and a profile that is read, while the core waits for the link', async () => {
  const board = await bootProgram();
  await board.call('open_link');
  await board.call('start_ticks', [97]);
  await board.startProfile();
  const start = await board.cycles();
  await expect(board.call('sum_words', [0x3800_0000], { timeout: '5us' })).rejects.toThrow(/timed/);
  for (let i = 0; i < 20; i++) {
    await board.runFor('130ns');
    expectSums(await board.profile(), (await board.cycles()) - start);
  }
  const { calls, self } = (await board.profile()).function('sum_words');
  expect(calls).toBe(1);
  expect(self.link).toBeGreaterThan(self.cycles / 2);
});

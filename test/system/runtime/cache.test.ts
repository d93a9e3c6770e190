import { expect, test } from 'vitest';
import { compile, compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

test.each(['c6452', 'dm6437'])('the cache operations keep a %s coherent', async (chip) => {
  const image = await compile(new URL('cache.c', import.meta.url), ['--chip', chip]);
  expect(await runImage(image, { chip, caches: true })).toMatchObject({ status: 0, stderr: '' });
});

test('a program may have its own names for the registers and the operations', async () => {
  const image = await compileText(`
    #define L2CFG 1
    #define CACHE_LINE 2
    #include <chip.h>
    enum { MAR, CACHE, L1DCFG, cache_invalidate, cache_writeback };
    int main(void) { return MAR; }`);
  expect((await runImage(image)).status).toBe(0);
});

const withL1d = (chip: string, bytes: number) =>
  compileText(
    `#include <chip.h>
    #include <stdio.h>
    #include <time.h>
    volatile char fast[${bytes}] ${bytes > 1 ? 'IN_L1D' : ''} = {[${bytes - 1}] = 41};
    int main(void)
    {
        long start = clock();
        fast[${bytes - 1}]++;
        printf("%lu %d %ld", C6X_L1DCFG, fast[${bytes - 1}], start);
    }`,
    ['--chip', chip],
  );

test.each([
  ['c6452', 1, 7],
  ['c6452', 16384, 3],
  ['c6452', 16385, 2],
  ['c6452', 28672, 1],
  ['c6452', 32768, 0],
  ['dm6437', 49152, 7],
  ['dm6437', 49153, 3],
])('on the %s, %i bytes IN_L1D are RAM under L1D mode %i', async (chip, bytes, mode) => {
  const { stdout, stderr } = await runImage(await withL1d(chip, bytes), { chip, caches: true });
  expect([stdout, stderr]).toEqual([expect.stringMatching(`^${mode} 42 `), '']);
});

test('making room in L1D takes no cycle without the caches', async () => {
  const start = async (bytes: number) =>
    (await runImage(await withL1d('c6452', bytes))).stdout.split(' ')[2];
  expect(await start(16384)).toBe(await start(1));
});

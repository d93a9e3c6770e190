import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { boot, type MachineOptions } from '../../../host/index.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { DDR2, L2, tiElf } from './samples.js';

const L1D = 0x00f0_0000;
const UNUSED = DDR2 + 0x800_0000;
const PAGE = 4096;

/** Prints words that it never wrote, and then spoils them for whatever runs next. */
const reader = (flags: string[] = []) =>
  compileText(
    `#include <chip.h>
    #include <stdio.h>
    #include <stdlib.h>
    uint32_t variable;
    int main(void)
    {
        reg32 *heap = malloc(99999);
        reg32 *words[] = {&variable, heap + 9000, &REG32(L2_BASE), &REG32(${UNUSED})};
        for (volatile char *p = calloc(99999, 1), *end = p + 99999; p < end; p++) {
            if (*p) abort();
        }
        for (int i = 0; i < 4; i++) {
            printf("%lx ", *words[i]);
            *words[i] = 0;
        }
        return 1;
    }`,
    flags,
  );

async function start(options: Partial<MachineOptions>) {
  const board = await boot({ image: await reader(), ...options });
  onTestFinished(() => board.close());
  return board;
}

test('a program finds noise wherever C promises no zeros, and the seed decides it', async () => {
  const image = await reader();
  const read = async (ramNoise?: number) =>
    (await runImage(image, { ramNoise })).stdout.trim().split(' ');
  const [none, zero, again, other] = await Promise.all([undefined, 0, 0, 2 ** 32 - 1].map(read));
  expect(none).toEqual(['0', '0', '0', '0']);
  expect(again).toEqual(zero);
  expect([zero[0], other[0]]).toEqual(['0', '0']);
  expect(new Set(['0', ...zero, ...other]).size).toBe(7);
});

test("the loader clears an ELF section that only reserves space, but not TI's stack", async () => {
  const board = await start({ image: await tiElf('bios-tasks.c'), ramNoise: 1 });
  expect(await board.read32('task_stacks')).toBe(0);
  expect(await board.read32('task_stacks+2048')).not.toBe(0);
});

test('each memory of each DSP has noise of its own, to its last byte', async () => {
  const board = await start({ ramNoise: 1, peer: { image: await reader() } });
  const places = [L1D, L2, L2 + 1408 * 1024 - PAGE, UNUSED, UNUSED + 2 ** 20, 0xefff_f000];
  const pages = [];
  for (const dsp of [board, board.secondDsp]) {
    for (const address of places) pages.push(await dsp.read(address, PAGE));
  }
  expect(new Set(pages.map(String)).size).toBe(pages.length);
  for (const page of pages) expect(deflateSync(page).length).toBeGreaterThan(PAGE);
});

test('a snapshot holds only what has changed, zeros included, and restores the noise', async () => {
  const board = await start({ ramNoise: 2 });
  const noise = await board.read(UNUSED, 2 * PAGE);
  await board.write(UNUSED, new Uint8Array(PAGE));
  const snapshot = await board.snapshot();
  await board.write(UNUSED, new Uint8Array(2 * PAGE).fill(1));

  for (const restored of [board, await start({ ramNoise: 2 })]) {
    await restored.restore(snapshot);
    expect(await restored.read(UNUSED, 2 * PAGE)).toEqual(noise.fill(0, 0, PAGE));
  }
  const path = join(temporaryFolder(), 'snapshot');
  await snapshot.save(path);
  expect(readFileSync(path).length).toBeLessThan(2 ** 20);
  await expect((await start({ ramNoise: 3 })).restore(snapshot)).rejects.toThrow();
});

test('an image in a QEMU that has run another finds the noise of a fresh one', async () => {
  const images = [await reader(), await reader(['-DSECOND'])];
  const { stdout: fresh } = await runImage(images[1], { ramNoise: 4 });
  const { stdout } = await vlynq(['test', '--jobs', '1', '--ram-noise', '4', ...images]);
  expect(stdout.split(fresh.trim())).toHaveLength(3);
});

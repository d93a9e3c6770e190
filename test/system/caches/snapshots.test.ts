import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unwrap, wrap } from '../../../host/board/snapshot.js';
import { Snapshot } from '../../../host/index.js';
import { temporaryFolder } from '../../support/cli.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { bootBusy, image, OPTIONS } from './busy.js';

const expected = await runImage(image, OPTIONS);

test('a restore at any instant continues identically', async () => {
  const board = await bootBusy();
  await board.waitForSymbol('add');
  const start = await board.snapshot();
  const finish = async () => {
    await board.waitForSymbol('done');
    return (await board.read32('digest')).toString(16).padStart(8, '0');
  };
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 600_000 }), async (ns) => {
      await board.restore(start);
      await board.runFor(ns);
      const snapshot = await board.snapshot();
      expect(await finish()).toBe(expected.stdout.trim());
      await board.restore(snapshot);
      expect(await finish()).toBe(expected.stdout.trim());
    }),
    { seed: SEED, numRuns: 10, endOnFailure: true },
  );
});

/** It has dirty lines in L1D and L2, a line of the window, and a block operation in progress. */
async function bootStored() {
  const file = join(temporaryFolder(), 'busy.snapshot');
  const stored = (name: string) => fileURLToPath(new URL(`format-1/${name}`, import.meta.url));
  writeFileSync(file, gunzipSync(readFileSync(stored('busy.snapshot.gz'))));
  const elf = stored('busy.elf');
  return { elf, board: await bootBusy({ image: elf }), snapshot: await Snapshot.load(file) };
}

// Users keep such files, so a change of the caches' state needs a migration, not a new fixture.
test('a stored file runs on as if it had never been saved', async () => {
  const { elf, board, snapshot } = await bootStored();
  await board.restore(snapshot);
  expect(await board.read32(0x0184_4014), 'L2WIWC').not.toBe(0);
  expect(await board.dma.read('external')).not.toEqual(await board.read('external'));
  expect(await board.waitForExit()).toBe(0);
  expect(board.console).toBe((await runImage(elf, OPTIONS)).stdout);
});

test('damage to the lines of a snapshot is refused or harmless', async () => {
  const saved = unwrap((await bootStored()).snapshot);
  const name = 'c6452-module/caches';
  const start = Buffer.from(saved.qemu).indexOf(name) + name.length;
  const end = Buffer.from(saved.qemu).indexOf('c6452-', start);
  // The lines come first, and all else is in the last few hundred bytes.
  const place = fc.oneof(
    fc.integer({ min: start, max: end }),
    fc.integer({ min: end - 900, max: end - 30 }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 6 }),
      async (changes) => {
        const { board } = await bootStored();
        const qemu = Uint8Array.from(saved.qemu);
        for (const [offset, byte] of changes) qemu[offset] = byte;
        try {
          await board.restore(wrap({ ...saved, qemu }));
          await board.runFor('100us');
        } catch (error) {
          expect(String(error)).not.toMatch(/SIG[A-Z]+|Assertion/);
        }
        await board.close();
      },
    ),
    { seed: SEED, numRuns: 10, endOnFailure: true },
  );
});

/**
 * Lays our files and patches over an upstream tree. A file is written only if its content changes,
 * so the build that follows recompiles no more than it must.
 */
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles, place } from './cache.js';
import type { Job } from './job.js';

const PATCHES = 'patches/';

function patchedFiles(patch: string): string[] {
  return readFileSync(patch, 'utf8').match(/(?<=^\+\+\+ b\/)\S+/gm) ?? [];
}

/**
 * Makes `tree` the upstream source plus the folder `overlay`, whose `patches/*.patch` are applied
 * in order. What an earlier overlay changed and this one does not is put back.
 */
export async function applyOverlay(job: Job, overlay: string, tree: string): Promise<void> {
  const all = listFiles(overlay);
  const files = all.filter((file) => !file.startsWith(PATCHES));
  const patches = all
    .filter((file) => file.startsWith(PATCHES) && file.endsWith('.patch'))
    .map((file) => join(overlay, file));

  // The journal names every file that was ever touched, and `originals` has upstream's.
  const journal = join(job.work, 'overlay.json');
  const originals = join(job.work, 'originals');
  const touched = new Set<string>(
    existsSync(journal) ? JSON.parse(readFileSync(journal, 'utf8')) : [],
  );
  for (const file of [...files, ...patches.flatMap(patchedFiles)]) {
    if (!touched.has(file) && existsSync(join(tree, file)))
      place(join(originals, file), readFileSync(join(tree, file)));
    touched.add(file);
  }
  place(journal, JSON.stringify([...touched]));

  const staged = await job.freshFolder('staged');
  for (const file of touched) {
    const source = join(files.includes(file) ? overlay : originals, file);
    if (existsSync(source)) place(join(staged, file), readFileSync(source));
  }
  for (const patch of patches)
    await job.run('patch', ['-p1', '--batch', '--forward', '-i', patch], { cwd: staged });
  for (const file of touched) {
    if (existsSync(join(staged, file))) place(join(tree, file), readFileSync(join(staged, file)));
    else rmSync(join(tree, file), { force: true });
  }
}

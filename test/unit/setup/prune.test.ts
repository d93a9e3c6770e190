import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { cachePath, listFiles } from '../../../host/setup/cache.js';
import { gdbRecipe } from '../../../host/setup/gdb.js';
import { cachedBuild, type Recipe } from '../../../host/setup/job.js';
import { pruneCache } from '../../../host/setup/prune.js';
import { vlynq } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';
import { sandbox } from './sandbox.js';

function age(path: string, days: number): string {
  const time = new Date(Date.now() - days * 86_400_000);
  utimesSync(path, time, time);
  return path;
}

/** An entry of 1 MB. */
const build = (recipe: Partial<Recipe>) =>
  cachedBuild({
    name: 'toy',
    inputs: 0,
    ...recipe,
    prepare: undefined,
    build: async (job) => writeFiles(job.out, { result: 'x'.repeat(1e6) }),
  });

test('keeps the last used of each kind, with its work folder and its log', async () => {
  sandbox();
  const kept = age(await build({ inputs: 1, workInputs: 'a' }), 9);
  const [tree] = readdirSync(cachePath('work'));
  age(await build({ inputs: 2, workInputs: 'a' }), 2);
  age(await build({ inputs: 3, workInputs: 'b' }), 1);
  for (const name of readdirSync(cachePath('work'))) age(cachePath('work', name), 1);
  const other = age(await build({ name: 'toy-box' }), 99);
  await build({ inputs: 1, workInputs: 'a' });

  const before = listFiles(cachePath());
  expect((await vlynq(['prune', '--dry-run'])).stdout).toMatch(/ 1\.0 MB .*Would free 2\.0 MB/s);
  expect(listFiles(cachePath())).toEqual(before);

  expect((await vlynq(['prune'])).stdout).toBe(`Freed 2.0 MB in ${cachePath()}\n`);
  const names = [kept, other].map((path) => basename(path)).sort();
  expect(readdirSync(cachePath()).filter((name) => name.startsWith('toy'))).toEqual(names);
  expect(readdirSync(cachePath('logs'))).toEqual(names.map((name) => `${name}.log`));
  expect(readdirSync(cachePath('work'))).toEqual([tree]);
});

test("keeps this copy's own tools, though another copy has used others since", async () => {
  sandbox();
  const own = age(await build(gdbRecipe()), 9);
  const other = age(await build({ name: 'gdb' }), 1);
  await pruneCache();
  expect([own, other].map(existsSync)).toEqual([true, false]);
});

test('an unfinished build does not displace a finished one', async () => {
  sandbox();
  age(await build({}), 1);
  const failing = cachedBuild({ name: 'toy', inputs: 1, build: (job) => job.run('false', []) });
  await expect(failing).rejects.toThrow('false failed');
  expect(await pruneCache()).toEqual([]);
});

test("removes old firmware, and even with --all none of the user's files", async () => {
  sandbox();
  const users = [
    'firmware/main.c',
    'images/a.png',
    'notes-0123456789ab/a',
    'work/a-0123456789ab/a',
  ];
  const [old, recent] = ['firmware/0123456789ab', 'firmware/ba9876543210'];
  const files = [...users, `${old}/a.elf`, `${recent}/a.elf`];
  writeFiles(cachePath(), Object.fromEntries(files.map((file) => [file, ''])));
  age(cachePath(old), 2);
  await build({ workInputs: 1 });
  expect((await pruneCache()).map(({ path }) => path)).toEqual([cachePath(old)]);
  await pruneCache({ all: true });
  expect(listFiles(cachePath()).filter((file) => !file.startsWith('locks/'))).toEqual(users);
});

test('removes nothing while a build is under way', async () => {
  const folder = sandbox();
  const finished = await build({});
  await cachedBuild({
    name: 'slow',
    inputs: 0,
    build: () =>
      expect(pruneCache({ all: true })).rejects.toThrow('another vlynq is building slow'),
  });
  expect(existsSync(join(finished, 'result'))).toBe(true);
  await pruneCache({ all: true });
  expect(readdirSync(join(folder, 'cache')).sort()).toEqual(['locks', 'logs', 'work']);
});

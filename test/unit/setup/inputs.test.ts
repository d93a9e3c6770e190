/** What goes into a build: sources, overlays, system packages and what the user supplies. */
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { cachedBuild } from '../../../host/setup/job.js';
import { applyOverlay } from '../../../host/setup/overlay.js';
import { ensurePackages } from '../../../host/setup/packages.js';
import { ensureQemu } from '../../../host/setup/qemu.js';
import { type Source, unpackSource } from '../../../host/setup/sources.js';
import { ensureToolchain } from '../../../host/setup/toolchain.js';
import { listFiles } from '../../../host/setup/cache.js';
import { writeFiles } from '../../support/project.js';
import { sandbox } from './sandbox.js';

const TOY: Source = { name: 'toy', suite: 'bookworm', type: 'deb-src', package: 'toy' };
const patch = (line: string) => `--- a/list\n+++ b/list\n@@ -1,2 +1,3 @@\n a\n+${line}\n z\n`;

describe('an overlay on the tarball that the user names', () => {
  beforeAll(() => ensurePackages(['patch']), 600_000);

  function prepare() {
    const folder = sandbox();
    writeFiles(folder, { 'toy-1.0/list': 'a\nz\n', 'toy-1.0/main.c': 'upstream' });
    execFileSync('tar', ['-czf', 'toy.tgz', 'toy-1.0'], { cwd: folder });
    vi.stubEnv('VLYNQ_TOY_TARBALL', join(folder, 'toy.tgz'));
    let version = 0;
    return async (files: Record<string, string>) => {
      const overlay = join(folder, 'overlay');
      rmSync(overlay, { recursive: true, force: true });
      writeFiles(overlay, files);
      let tree = '';
      await cachedBuild({
        name: 'toy',
        inputs: version++,
        workInputs: 'toy',
        build: async (job) => applyOverlay(job, overlay, (tree = await unpackSource(job, TOY))),
      });
      const each = <T>(look: (path: string) => T) =>
        Object.fromEntries(listFiles(tree).map((file) => [file, look(join(tree, file))]));
      return {
        contents: each((path) => readFileSync(path, 'utf8')),
        times: each((path) => statSync(path, { bigint: true }).mtimeNs),
      };
    };
  }

  test('rewrites only what changed', async () => {
    const lay = prepare();
    const files = { 'patches/1.patch': patch('c6x'), 'hw/a.c': 'one', 'hw/b.c': 'two' };
    const before = await lay(files);
    expect(before.contents).toEqual({
      list: 'a\nc6x\nz\n',
      'main.c': 'upstream',
      'hw/a.c': 'one',
      'hw/b.c': 'two',
    });
    const after = await lay({ ...files, 'hw/b.c': 'three' });
    expect(after.contents['hw/b.c']).toBe('three');
    const rewritten = Object.keys(after.times).filter((f) => after.times[f] !== before.times[f]);
    expect(rewritten).toEqual(['hw/b.c']);
  });

  test('undoes patches and files that are gone', async () => {
    const lay = prepare();
    await lay({ 'patches/1.patch': patch('old'), 'a.c': 'one', 'main.c': 'ours' });
    expect((await lay({ 'patches/1.patch': patch('new') })).contents).toEqual({
      list: 'a\nnew\nz\n',
      'main.c': 'upstream',
    });
    expect((await lay({ 'b.c': '' })).contents.list).toBe('a\nz\n');
  });

  test('reports a patch that does not fit, and recovers', async () => {
    const lay = prepare();
    const misfit = '--- a/list\n+++ b/list\n@@ -1 +1 @@\n-absent\n+x\n';
    await expect(lay({ 'patches/1.patch': misfit })).rejects.toThrow(/patch failed.*FAILED/s);
    expect((await lay({ 'patches/1.patch': patch('x') })).contents.list).toBe('a\nx\nz\n');
  });
});

describe('system packages', () => {
  function prepare(uid: number, aptStatus = 0) {
    const folder = sandbox();
    writeFiles(folder, {
      'bin/dpkg-query': '#!/bin/sh\necho installed flex; echo config-files bison',
      'bin/apt-get': `#!/bin/sh\necho "$@" >> ${folder}/apt; echo E: no space; exit ${aptStatus}`,
      apt: '',
    });
    vi.spyOn(process, 'getuid').mockReturnValue(uid);
    return () => readFileSync(join(folder, 'apt'), 'utf8');
  }

  test('root gets the missing ones installed', async () => {
    const calls = prepare(0);
    await ensurePackages(['flex']);
    expect(calls()).toBe('');
    await ensurePackages(['flex', 'bison', 'bc']);
    expect(calls()).toMatch(/ update\n.* install .*--no-remove bison bc\n$/);
  });

  test('anybody else gets the line to run', async () => {
    const calls = prepare(1000);
    await expect(ensurePackages(['flex', 'bison', 'bc'])).rejects.toThrow(
      /: sudo apt-get update && sudo apt-get install bison bc$/,
    );
    expect(calls()).toBe('');
  });

  test("apt's failure is passed on", async () => {
    prepare(0, 100);
    await expect(ensurePackages(['bc'])).rejects.toThrow('apt-get failed: E: no space');
  });
});

describe("the user's own builds", () => {
  test('are used as they are', async () => {
    const folder = sandbox();
    writeFiles(folder, { qemu: '#!/bin/sh', 'cross/bin/tic6x-elf-gcc': '#!/bin/sh' });
    vi.stubEnv('VLYNQ_QEMU', join(folder, 'qemu'));
    vi.stubEnv('VLYNQ_TOOLCHAIN', join(folder, 'cross'));
    expect(await ensureQemu()).toBe(join(folder, 'qemu'));
    expect(await ensureToolchain()).toBe(join(folder, 'cross'));
  });

  test.each([
    ['VLYNQ_QEMU', ensureQemu, 'is not a program'],
    ['VLYNQ_QEMU_TARBALL', ensureQemu, 'is not a file'],
    ['WASMTIME_DIR', ensureQemu, 'has no include/wasmtime.h'],
    ['VLYNQ_TOOLCHAIN', ensureToolchain, 'has no bin/tic6x-elf-gcc'],
    ['VLYNQ_GCC_TARBALL', ensureToolchain, 'is not a file'],
  ])('%s must name the right thing', async (variable, ensure, complaint) => {
    const folder = sandbox();
    vi.stubEnv(variable, folder);
    await expect(ensure()).rejects.toThrow(`${variable} names ${folder}, which ${complaint}`);
  });
});

test('a cache path with a space is refused before anything is fetched', async () => {
  vi.stubEnv('VLYNQ_CACHE', join(sandbox(), 'my cache'));
  await expect(ensureQemu()).rejects.toThrow('has " " in it: set VLYNQ_CACHE');
  await expect(ensureToolchain()).rejects.toThrow('has " " in it: set VLYNQ_CACHE');
});

test('a machine without a Debian mirror is told to name a tarball', async () => {
  writeFiles(sandbox(), { 'bin/apt-get': '#!/bin/sh' });
  const build = async (job) => void (await unpackSource(job, TOY));
  await expect(cachedBuild({ name: 'toy', inputs: 1, build })).rejects.toThrow(
    'no Debian mirror to get toy from: set VLYNQ_TOY_TARBALL',
  );
});

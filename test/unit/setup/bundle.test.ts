/** Finding a bundle, and refusing one that does not fit. `npm run bundle:prove` tries a real one. */
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { packagePath } from '../../../host/paths.js';
import { bundleName } from '../../../host/setup/bundle.js';
import { ensureCompiler, runtimeSources } from '../../../host/setup/compiler.js';
import { ensureGdb, gdbSources } from '../../../host/setup/gdb.js';
import { ensureQemu, qemuSources } from '../../../host/setup/qemu.js';
import { libcProblem } from '../../../host/setup/system.js';
import { ensureToolchain, toolchainSources } from '../../../host/setup/toolchain.js';
import * as ours from '../../../scripts/bundle/manifest.js';
import { problemsOf } from '../../../scripts/bundle/portable.js';
import { execute } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';
import { sandbox } from './sandbox.js';

const SOURCES = {
  qemu: qemuSources(),
  toolchain: toolchainSources(),
  runtime: runtimeSources(),
  gdb: gdbSources(),
};

/** Format 1, spelt out. */
const manifest = (sources = {}, rest = {}) =>
  JSON.stringify({
    version: '0.1.0',
    cpu: [process.arch],
    vlynq: { format: 1, glibc: '2.31', sources: { ...SOURCES, ...sources } },
    ...rest,
  });

function writeBundle(folder: string, json = manifest()): string {
  writeFiles(folder, {
    'package.json': json,
    'qemu/qemu-system-c6x': '#!/bin/sh',
    'toolchain/bin/tic6x-elf-gcc': '#!/bin/sh\ncase "$*" in *start.S*) touch start.o; esac',
    'toolchain/bin/tic6x-elf-ar': '#!/bin/sh',
    'gdb/tic6x-elf-gdb': '#!/bin/sh',
  });
  return folder;
}

/** Whatever tries to build instead finds no mirror. */
function nameBundle(json?: string): string {
  const folder = sandbox();
  writeFiles(folder, { 'bin/apt-get': '#!/bin/sh' });
  vi.stubEnv('VLYNQ_BUNDLE', join(folder, 'my bundle'));
  return writeBundle(join(folder, 'my bundle'), json);
}

test('one that is installed beside the package is used, until a source changes', async () => {
  const folder = sandbox();
  const modules = join(folder, 'my project/node_modules');
  for (const part of ['package.json', 'bin', 'dist', 'qemu-glue', 'host/setup/wasmtime.h'])
    cpSync(packagePath(part), join(modules, 'vlynq', part), { recursive: true });
  symlinkSync(packagePath('node_modules'), join(modules, 'vlynq/node_modules'));
  const bundle = writeBundle(join(modules, bundleName()));
  const setup = () =>
    execute(process.execPath, [join(modules, 'vlynq/bin/vlynq.js'), 'setup', '--gdb'], {
      env: { VLYNQ_BUNDLE: undefined },
    });

  const stdout = `${bundle}/qemu/qemu-system-c6x\n${bundle}/gdb/tic6x-elf-gdb\n`;
  expect(await setup()).toEqual({ status: 0, stdout, stderr: '' });
  expect(existsSync(join(folder, 'cache'))).toBe(false);

  const file = 'qemu-glue/hw/c6x/board.c';
  writeFiles(join(modules, 'vlynq'), { [file]: `${readFileSync(packagePath(file))} ` });
  expect(await setup()).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^vlynq: .* has a qemu made from other sources.*=none.*\n$/),
  });

  writeFiles(bundle, { 'package.json': '{' });
  expect((await setup()).stderr).toContain(`${bundle} has no readable package.json`);
});

describe('the one that VLYNQ_BUNDLE names', () => {
  test.each([
    ['qemu', ensureQemu, ensureGdb],
    ['toolchain', ensureToolchain, ensureQemu],
    ['gdb', ensureGdb, ensureToolchain],
  ])('is refused for a %s from other sources, and serves the rest', async (part, stale, fresh) => {
    const bundle = nameBundle(manifest({ [part]: 'other' }));
    await expect(stale()).rejects.toThrow(`has a ${part} made from other sources`);
    expect(await fresh()).toContain(bundle);
  });

  test.each([
    [{}, true],
    [{ runtime: 'other' }, false],
  ])('gives its run-time only if that is current: %j', async (sources, isUsed) => {
    const bundle = nameBundle(manifest(sources));
    const { command, args } = await ensureCompiler();
    expect(command).toBe(`${bundle}/toolchain/bin/tic6x-elf-gcc`);
    expect(args.includes(`-B${bundle}/runtime/`)).toBe(isUsed);
  });

  test.each([
    ['', 'has no readable package.json'],
    ['null', 'is not of format 1'],
    ['{ "name": "other" }', 'is not of format 1'],
    [manifest({}, { vlynq: { format: 2, sources: SOURCES } }), 'is not of format 1'],
    [manifest({}, { cpu: ['s390x'] }), `is for s390x, not ${process.arch}`],
  ])('must be a bundle for this machine: case %#', async (json, problem) => {
    const bundle = nameBundle(json);
    await expect(ensureQemu()).rejects.toThrow(`the bundle in ${bundle} ${problem}`);
  });

  test('must be whole', async () => {
    const folder = sandbox();
    writeFiles(folder, { 'package.json': manifest() });
    vi.stubEnv('VLYNQ_BUNDLE', folder);
    await expect(ensureGdb()).rejects.toThrow('lacks gdb/tic6x-elf-gdb');
  });

  test("gives way to the user's own sources, and to `none`", async () => {
    const bundle = nameBundle();
    vi.stubEnv('VLYNQ_GCC_TARBALL', join(bundle, 'package.json'));
    await expect(ensureToolchain()).rejects.toThrow('no Debian mirror to get binutils-source');
    expect(await ensureGdb()).toContain(bundle);
    vi.stubEnv('VLYNQ_BUNDLE', 'none');
    await expect(ensureGdb()).rejects.toThrow('no Debian mirror to get gdb-source');
  });
});

test('a source archive is made only for a bundle of the same sources', () => {
  const folder = sandbox();
  const check = () => ours.requireCurrent('x64', folder);
  expect(check).toThrow('run `npm run bundle -- --arch x64`');
  writeBundle(folder, ours.manifest('x64').replace(SOURCES.qemu, 'older'));
  expect(check).toThrow('is no bundle of these sources');
  writeBundle(folder, ours.manifest('x64'));
  expect(check).not.toThrow();
});

test.each([
  ['/lib/x86_64-linux-gnu/libc-2.28.so', 'glibc 2.28'],
  ['/lib/ld-musl-x86_64.so.1', 'musl'],
  ['/lib/x86_64-linux-gnu/libc-2.31.so', undefined],
  ['/usr/lib/x86_64-linux-gnu/libc.so.6', undefined],
])('the C library %s', (path, found) => {
  expect(libcProblem('2.31', `7f00-7f10 r-xp 00000000 fe:00 17 ${path}\n`)).toBe(
    found && `needs glibc 2.31 or later, and this system has ${found}`,
  );
});

test('a program that depends on the machine that built it is kept out of a bundle', () => {
  const listing = `
 0x01 (NEEDED)  Shared library: [libglib-2.0.so.0]
 0x01 (NEEDED)  Shared library: [libzstd.so.1]
 0x01 (NEEDED)  Shared library: [libc.so.6]
 0x0f (RPATH)   Library rpath: [$ORIGIN:/build/lib]
  0x0010:   Name: GLIBC_2.4  Flags: none  Version: 4
  0x0020:   Name: GLIBC_2.31  Flags: none  Version: 3
  0x0030:   Name: GLIBC_2.34  Flags: none  Version: 2
  0x0040:   Name: GLIBC_ABI_DT_RELR  Flags: none  Version: 5`;
  expect(problemsOf(listing, (name) => name.startsWith('libglib'))).toEqual([
    'needs libzstd.so.1',
    'needs glibc 2.34',
    'needs glibc ABI_DT_RELR',
    'looks for libraries in "/build/lib"',
  ]);
});

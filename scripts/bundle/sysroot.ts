/**
 * Debian 11's headers and libraries, for this machine's compilers to build against. What they
 * then make runs on glibc 2.31 and later. It takes neither root nor an emulator.
 */
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { CrossHost } from '../../host/setup/cross.js';
import { cachedBuild, type Job, shellQuote } from '../../host/setup/job.js';
import { ensurePackages } from '../../host/setup/packages.js';
import { unpackPackages } from '../../host/setup/sources.js';

export const SYSROOT_SUITE = 'bullseye';
export const GLIBC = '2.31';
const GCC_VERSION = 10;

export const ARCHITECTURES = {
  x64: { debian: 'amd64', cpu: 'x86_64', elfMachine: 62 },
  arm64: { debian: 'arm64', cpu: 'aarch64', elfMachine: 183 },
} as const;
export type Architecture = keyof typeof ARCHITECTURES;

/** A library whose shared form is not listed is linked statically. QEMU's plugins share its GLib. */
const PACKAGES = [
  ...['libc6', 'libc6-dev', 'linux-libc-dev'],
  ...[`libgcc-${GCC_VERSION}-dev`, `libstdc++-${GCC_VERSION}-dev`],
  ...['zlib1g-dev', 'libgmp-dev', 'libmpfr-dev', 'libmpc-dev', 'libexpat1-dev', 'libncurses-dev'],
  ...['libfdt-dev', 'libglib2.0-0', 'libglib2.0-dev', 'libpcre3', 'libpcre3-dev'],
];
const BINUTILS = ['ar', 'as', 'ld', 'nm', 'objcopy', 'objdump', 'ranlib', 'readelf', 'strip'];

/** Debian's name for the system, which its compilers and its folders of libraries go by. */
export const multiarch = (arch: string): string =>
  `${ARCHITECTURES[arch as Architecture].cpu}-linux-gnu`;

/** Points absolute links into the sysroot, and removes those that lead nowhere. */
export function mendLinks(root: string): void {
  const links = fs
    .readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isSymbolicLink())
    .map((entry) => join(entry.parentPath, entry.name));
  for (const link of links) {
    const target = fs.readlinkSync(link);
    if (!target.startsWith('/')) continue;
    fs.unlinkSync(link);
    fs.symlinkSync(relative(dirname(link), join(root, target)), link);
  }
  for (const link of links) if (!fs.existsSync(link)) fs.unlinkSync(link);
}

/** The compilers' own search paths lead to this machine's newer glibc and libstdc++. */
function writeTools(root: string, triplet: string, system: string): void {
  const script = (tool: string, ...words: string[]): void => {
    const text = `#!/bin/sh\nexec ${words.map(shellQuote).join(' ')} "$@"\n`;
    fs.writeFileSync(join(root, 'bin', `${triplet}-${tool}`), text, { mode: 0o755 });
  };
  const gccLibraries = join(root, `usr/lib/gcc/${system}/${GCC_VERSION}`);
  // Headers such as the intrinsics' belong to the compiler that reads them.
  fs.rmSync(join(gccLibraries, 'include'), { recursive: true });
  const builtIn = execFileSync(`${system}-gcc`, ['-print-file-name=include']).toString().trim();
  const include = (option: string, ...folders: string[]): string[] =>
    folders.flatMap((folder) => [option, resolve(root, 'usr/include', folder)]);
  const flags = [
    // They come last, since QEMU has newer headers of Linux.
    ...[`--sysroot=${root}`, '-nostdinc', ...include('-idirafter', builtIn, system, '.')],
    ...[`-B${gccLibraries}/`, `-B${root}/usr/lib/${system}/`, '-static-libgcc'],
  ];
  const cxx = include('-isystem', `c++/${GCC_VERSION}`, `${system}/c++/${GCC_VERSION}`);
  fs.mkdirSync(join(root, 'bin'), { recursive: true });
  script('gcc', `${system}-gcc`, ...flags);
  script('g++', `${system}-g++`, ...cxx, ...flags);
  for (const tool of BINUTILS) script(tool, `${system}-${tool}`);
  const pkgConfig = [`--define-variable=prefix=${root}/usr`];
  const libdir = `PKG_CONFIG_LIBDIR=${root}/usr/lib/${system}/pkgconfig`;
  script('pkg-config', 'env', libdir, 'pkg-config', ...pkgConfig);
}

async function build(job: Job, arch: Architecture, triplet: string): Promise<void> {
  fs.rmSync(job.out, { recursive: true });
  const from = { suite: SYSROOT_SUITE, arch: ARCHITECTURES[arch].debian };
  // The packages stay, since the bundle's notices give their versions.
  await unpackPackages(job, from, PACKAGES, job.out, join(job.out, 'debs'));
  const libraries = join(job.out, 'usr/lib', multiarch(arch));
  // These are linker scripts, which name the shared libraries.
  for (const name of ['ncurses', 'ncursesw'])
    fs.writeFileSync(join(libraries, `lib${name}.so`), `INPUT(lib${name}.a -ltinfo -ldl)\n`);
  fs.rmSync(join(libraries, 'libtermcap.so'));
  mendLinks(job.out);
  writeTools(job.out, triplet, multiarch(arch));
}

export async function ensureSysroot(arch: Architecture): Promise<CrossHost> {
  const cross = arch === process.arch ? [] : [`g++-${multiarch(arch).replace('_', '-')}`];
  await ensurePackages(['g++', ...cross, 'pkgconf']);
  // A vendor of its own makes configure cross-compile even for this machine's architecture.
  const triplet = `${ARCHITECTURES[arch].cpu}-bundle-linux-gnu`;
  const sysroot = await cachedBuild({
    name: `sysroot-${arch}`,
    inputs: [SYSROOT_SUITE, PACKAGES],
    build: (job) => build(job, arch, triplet),
  });
  return { arch, triplet, sysroot };
}

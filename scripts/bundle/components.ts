/** The programs and libraries of others that go into a bundle. */
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '../../host/setup/cache.js';
import type { CrossHost } from '../../host/setup/cross.js';
import { GDB } from '../../host/setup/gdb.js';
import { cachedBuild } from '../../host/setup/job.js';
import { announce } from '../../host/setup/progress.js';
import { QEMU } from '../../host/setup/qemu.js';
import { sourceTarball, tarballVariable, unpackPackages } from '../../host/setup/sources.js';
import { TOOLCHAIN_SOURCES } from '../../host/setup/toolchain.js';
import { SYSROOT_SUITE } from './sysroot.js';

const PROGRAMS = [QEMU, ...TOOLCHAIN_SOURCES, GDB];

/** Each program's licence, and the file of its source that gives its version. */
const PROGRAM_FACTS: Record<string, readonly [string, string]> = {
  qemu: ['GPL-2.0-only as a whole', 'VERSION'],
  binutils: ['GPL-3.0-or-later', 'bfd/configure'],
  gcc: ['GPL-3.0-or-later; libgcc has the GCC Runtime Library Exception', 'gcc/BASE-VER'],
  newlib: ['Several permissive licences', 'newlib/configure'],
  gdb: ['GPL-3.0-or-later', 'gdb/version.in'],
};

/** By Debian's source package: its licence, and a binary package with its copyright file. */
const LIBRARIES: Record<string, readonly [string, string]> = {
  'glib2.0': ['LGPL-2.1-or-later', 'libglib2.0-0'],
  gmp: ['LGPL-3.0-or-later', 'libgmp-dev'],
  mpfr4: ['LGPL-3.0-or-later', 'libmpfr-dev'],
  mpclib3: ['LGPL-3.0-or-later', 'libmpc-dev'],
  'device-tree-compiler': ['BSD-2-Clause, for libfdt', 'libfdt-dev'],
  pcre3: ['BSD-3-Clause', 'libpcre3'],
  expat: ['MIT', 'libexpat1-dev'],
  ncurses: ['X11', 'libtinfo6'],
  zlib: ['Zlib', 'zlib1g-dev'],
};
/** The GPL counts these as the system's libraries. */
const SYSTEM = ['glibc', 'linux', 'gcc-10'];

export interface Component {
  readonly name: string;
  /** A library's is that of Debian's source package. */
  readonly version: string;
  readonly terms: string;
  /** A folder with the texts. */
  readonly licences: string;
}

export interface Program extends Component {
  readonly tarball: string;
}

/** A bundle stands in for the build from Debian's sources, so it is made from nothing else. */
export function ignoreOwnSources(): void {
  const variables = [...PROGRAMS.map(({ name }) => tarballVariable(name)), 'WASMTIME_DIR'];
  for (const variable of [...variables, 'VLYNQ_WERROR'].filter((name) => process.env[name])) {
    announce(`a bundle is made without ${variable}`);
    delete process.env[variable];
  }
}

export async function programs(): Promise<Program[]> {
  const all: Program[] = [];
  for (const source of PROGRAMS) {
    const { name } = source;
    const tarball = await sourceTarball(source);
    const [terms = '', versionFile = ''] = PROGRAM_FACTS[name] ?? [];
    const folder = await cachedBuild({
      name: `licences-${name}`,
      inputs: [tarball, fs.statSync(tarball).size, versionFile],
      async build(job) {
        const members = ['COPYING*', versionFile, ...(source === QEMU ? ['LICENSE'] : [])];
        const flags = ['--no-same-owner', '--wildcards', '--no-wildcards-match-slash'];
        const args = [...flags, '--strip-components=1', ...members.map((file) => `*/${file}`)];
        const cwd = await job.freshFolder('top');
        await job.run('tar', ['-xf', tarball, ...args], { cwd });
        fs.renameSync(join(cwd, versionFile), join(job.out, 'version'));
        for (const file of listFiles(cwd)) fs.cpSync(join(cwd, file), join(job.out, 'texts', file));
      },
    });
    const text = fs.readFileSync(join(folder, 'version'), 'utf8');
    const version = /^(?:PACKAGE_VERSION=')?(\d+(?:\.\d+)+)/m.exec(text)?.[1];
    if (version === undefined) throw new Error(`${name}'s ${versionFile} has no version`);
    all.push({ name, version, terms, licences: join(folder, 'texts'), tarball });
  }
  return all;
}

function ensureCopyrightFiles(): Promise<string> {
  return cachedBuild({
    name: 'licences-libraries',
    inputs: [SYSROOT_SUITE, LIBRARIES],
    async build(job) {
      const root = await job.freshFolder('root');
      const packages = Object.values(LIBRARIES).map(([, binary]) => binary);
      await unpackPackages(job, { suite: SYSROOT_SUITE }, packages, root);
      for (const [name, [, binary]] of Object.entries(LIBRARIES))
        fs.cpSync(
          join(root, 'usr/share/doc', binary, 'copyright'),
          join(job.out, name, 'copyright'),
        );
    },
  });
}

/** Those that the host's sysroot supplies. */
export async function libraries({ sysroot }: CrossHost): Promise<Component[]> {
  const folder = await ensureCopyrightFiles();
  const all = new Map<string, Component>();
  for (const deb of fs.readdirSync(join(sysroot, 'debs'))) {
    const format = '--showformat=${source:Package} ${source:Version}';
    const shown = execFileSync('dpkg-deb', ['--show', format, join(sysroot, 'debs', deb)]);
    const [name = '', version = ''] = shown.toString().split(' ');
    if (SYSTEM.includes(name)) continue;
    const [terms] = LIBRARIES[name] ?? [];
    if (terms === undefined) throw new Error(`add the licence of ${name} to LIBRARIES`);
    all.set(name, { name, version, terms, licences: join(folder, name) });
  }
  return [...all.values()];
}

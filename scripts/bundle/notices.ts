/** A bundle's licences, and the archive of sources that the GPL has a distributor offer with it. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { packagePath } from '../../host/paths.js';
import { bundleName } from '../../host/setup/bundle.js';
import type { CrossHost } from '../../host/setup/cross.js';
import { GDB } from '../../host/setup/gdb.js';
import { cachedBuild } from '../../host/setup/job.js';
import { QEMU } from '../../host/setup/qemu.js';
import { downloadPackages, type Source, sourceTarball } from '../../host/setup/sources.js';
import { TOOLCHAIN_SOURCES } from '../../host/setup/toolchain.js';
import { ensureWasmtime, WASMTIME_VERSION } from '../../host/setup/wasmtime.js';
import { TAR_FLAGS, VERSION } from './script.js';
import { GLIBC, SYSROOT_SUITE } from './sysroot.js';

export const PROGRAMS = [QEMU, ...TOOLCHAIN_SOURCES, GDB];

/** By the name of a program, or of a library's source package in Debian. */
const TERMS: Partial<Record<string, string>> = {
  qemu: 'GPL-2.0-only as a whole',
  binutils: 'GPL-3.0-or-later',
  gcc: 'GPL-3.0-or-later; libgcc has the GCC Runtime Library Exception',
  newlib: 'Several permissive licences',
  gdb: 'GPL-3.0-or-later',
  'glib2.0': 'LGPL-2.1-or-later',
  gmp: 'LGPL-3.0-or-later',
  mpfr4: 'LGPL-3.0-or-later',
  mpclib3: 'LGPL-3.0-or-later',
  'device-tree-compiler': 'BSD-2-Clause, for libfdt',
  pcre3: 'BSD-3-Clause',
  expat: 'MIT',
  ncurses: 'X11',
  zlib: 'Zlib',
};
/** The GPL counts these as the system's libraries. */
const SYSTEM = ['glibc', 'linux', 'gcc-10'];

/** What `npm run bundle` needs of a checkout. */
const OUR_SOURCES = [
  ...['package.json', 'package-lock.json', 'tsconfig.json', 'asconfig.json', 'LICENSE', 'LICENSES'],
  ...['assembly', 'bin', 'docs/setup.md', 'host', 'qemu-glue', 'runtime', 'scripts', 'wit'],
];

interface Component {
  readonly name: string;
  /** A folder with its `licences/` and its `source/`. */
  readonly folder: string;
}

async function program(source: Source): Promise<Component> {
  const tarball = await sourceTarball(source);
  const folder = await cachedBuild({
    name: `notices-${source.name}`,
    inputs: [tarball, fs.statSync(tarball).size],
    async build(job) {
      const cwd = await job.freshFolder('top');
      const members = ['*/COPYING*', ...(source === QEMU ? ['*/LICENSE'] : [])];
      const flags = ['--no-same-owner', '--wildcards', '--no-wildcards-match-slash'];
      await job.run('tar', ['-xf', tarball, ...flags, ...members], { cwd });
      // The tarball's top folder has the version in its name.
      const [top = ''] = fs.readdirSync(cwd);
      fs.cpSync(join(cwd, top), join(job.out, 'licences'), { recursive: true });
      fs.mkdirSync(join(job.out, 'source'), { recursive: true });
      fs.copyFileSync(tarball, join(job.out, 'source', `${top}.tar.xz`));
    },
  });
  return { name: source.name, folder };
}

async function library(name: string, version: string): Promise<Component> {
  const folder = await cachedBuild({
    name: `notices-${name}`,
    inputs: version,
    async build(job) {
      const [source, cwd] = [join(job.out, 'source'), join(job.out, 'licences')];
      for (const path of [source, cwd]) fs.mkdirSync(path, { recursive: true });
      const from = { suite: SYSROOT_SUITE, type: 'deb-src' } as const;
      await downloadPackages(job, from, [`${name}=${version}`], source);
      const debian = fs.readdirSync(source).find((file) => file.includes('.debian.tar.')) ?? '';
      const flags = ['--no-same-owner', '--strip-components=1', 'debian/copyright'];
      await job.run('tar', ['-xf', join(source, debian), ...flags], { cwd });
    },
  });
  return { name, folder };
}

async function components({ sysroot }: CrossHost): Promise<Component[]> {
  const versions = new Map<string, string>();
  for (const deb of fs.readdirSync(join(sysroot, 'debs'))) {
    const format = '--showformat=${source:Package} ${source:Version}';
    const shown = execFileSync('dpkg-deb', ['--show', format, join(sysroot, 'debs', deb)]);
    const [name = '', version = ''] = shown.toString().split(' ');
    if (!SYSTEM.includes(name)) versions.set(name, version);
  }
  const all: Component[] = [];
  for (const source of PROGRAMS) all.push(await program(source));
  for (const [name, version] of versions) all.push(await library(name, version));
  return all;
}

function termsOf(name: string): string {
  const terms = TERMS[name];
  if (terms === undefined) throw new Error(`add the licence of ${name} to TERMS`);
  return terms;
}

function readme(host: CrossHost, all: readonly Component[], archive: string): string {
  const sums = all.flatMap(({ name, folder }) =>
    fs.readdirSync(join(folder, 'source')).map((file) => {
      const hash = createHash('sha256').update(fs.readFileSync(join(folder, 'source', file)));
      return `${hash.digest('hex')}  ${name}/${file}`;
    }),
  );
  return `# ${bundleName(host.arch)}

QEMU, Wasmtime, GCC, binutils, newlib and GDB for vlynq ${VERSION}, built for Linux on ${host.arch} with
glibc ${GLIBC} or later. Install it beside \`vlynq\`, which finds it. It comes with no warranty.

## Licences

\`licences/\` has the texts and the copyright notices.

| Part | Licence |
| --- | --- |
| vlynq | GPL-2.0-or-later for its part of QEMU; MIT for \`runtime/\` and \`vlynq.wasm\` |
| wasmtime | Apache-2.0 WITH LLVM-exception |
${all.map(({ name }) => `| ${name} | ${termsOf(name)} |`).join('\n')}

Your firmware may be under any licence. It is linked with \`runtime/\`, newlib and libgcc, and
some of newlib's licences ask for their notice in your product's documentation.

## Sources

The complete corresponding source is \`${archive}\`, which is made with this package.
Whoever passes this package on must offer that file from the same place, as the GPL requires.

Its \`vlynq/\` has our changes and the build scripts: \`npm run bundle\` there builds this package.
QEMU is changed by the files and patches of \`vlynq/qemu-glue/\`. GDB is changed by
\`vlynq/host/setup/gdb.ts\`, which removes one line of \`gdb/tic6x-tdep.c\`. The other parts are
unchanged, and all come from Debian's archive. These are their files, with SHA-256 sums:

\`\`\`
${sums.join('\n')}
\`\`\`

\`qemu/libwasmtime.so\` is the Bytecode Alliance's own build, from the Python package \`wasmtime\`
${WASMTIME_VERSION}. Its source is release ${WASMTIME_VERSION} of https://github.com/bytecodealliance/wasmtime.
`;
}

/** Writes the README and the licences into the bundle's folder, and gives the sources' path. */
export async function writeNotices(host: CrossHost, folder: string): Promise<string> {
  const all = await components(host);
  const licences = (from: string, name: string): void =>
    fs.cpSync(from, join(folder, 'licences', name), { recursive: true });
  for (const part of all) licences(join(part.folder, 'licences'), part.name);
  licences(packagePath('LICENSES'), 'vlynq');
  licences(join(await ensureWasmtime(host.arch), 'LICENSE'), 'wasmtime/LICENSE');

  const top = `${folder}-${VERSION}-sources`;
  const archive = `${top}.tar`;
  fs.writeFileSync(join(folder, 'README.md'), readme(host, all, basename(archive)));
  fs.rmSync(top, { recursive: true, force: true });
  for (const path of OUR_SOURCES)
    fs.cpSync(packagePath(path), join(top, 'vlynq', path), { recursive: true });
  for (const part of all) fs.symlinkSync(join(part.folder, 'source'), join(top, part.name));
  execFileSync('tar', ['-cf', archive, ...TAR_FLAGS, basename(top)], { cwd: join(top, '..') });
  fs.rmSync(top, { recursive: true });
  return archive;
}

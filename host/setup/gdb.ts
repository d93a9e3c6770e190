/** GDB for the C6000, which Debian's gdb-multiarch leaves out. */
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { bundled } from './bundle.js';
import { digest, ownProgram, place } from './cache.js';
import { crossFlags, type CrossHost, searchPath } from './cross.js';
import { cachedBuild, type Job, parallelism, type Recipe } from './job.js';
import { ownTarball, prepareBuild, type Source, sourceIdentity, unpackSource } from './sources.js';
import { BUNDLE_ADVICE } from './system.js';
import { TARGET } from './toolchain.js';

export const GDB: Source = { name: 'gdb', suite: 'bookworm', type: 'deb', package: 'gdb-source' };
const PROGRAM = `${TARGET}-gdb`;

/** With expat, GDB reads the stub's description of the registers. */
const PACKAGES = [
  ...['g++', 'make', 'bison', 'flex', 'xz-utils'],
  ...['libexpat1-dev', 'libgmp-dev', 'libncurses-dev', 'zlib1g-dev'],
];

const DISABLED = 'nls werror sim gdbserver gprofng libctf libbacktrace source-highlight unit-tests';
const WITHOUT = 'python guile debuginfod babeltrace intel-pt lzma xxhash zstd mpfr';

/** A debugger mostly waits, and without optimization it builds in half the time. */
const CONFIGURE = [
  ...[`--target=${TARGET}`, 'CFLAGS=-O0', 'CXXFLAGS=-O0', '--with-expat', '--with-system-zlib'],
  ...DISABLED.split(' ').map((feature) => `--disable-${feature}`),
  ...WITHOUT.split(' ').map((library) => `--without-${library}`),
];

/**
 * GDB steps a C6000 by guessing the next PC and running to it. The guess knows nothing of delay
 * slots, SPLOOP or compact instructions, so the program runs away. Without this line of GDB's, it
 * asks the stub to step.
 */
const SOFTWARE_STEP = /^ *set_gdbarch_software_single_step .*\n/m;

/** Most of GDB's files include most of these. Compiling them once halves the build's time. */
const COMMON_HEADERS = [
  ...['defs', 'symtab', 'gdbtypes', 'value', 'frame', 'target', 'gdbarch', 'objfiles'],
  ...['inferior', 'gdbthread', 'gdbcmd', 'breakpoint', 'regcache', 'language'],
];

/** make prefers a GNUmakefile to GDB's own Makefile. */
const PRECOMPILE = `include Makefile
common.h.gch: common.h | $(generated_files)
\t$(COMPILE.pre) $(INTERNAL_CFLAGS) $(CXXFLAGS) -x c++-header -c $< -o $@
$(COMMON_OBS): private COMPILE.pre += -include common.h
$(COMMON_OBS): | common.h.gch
`;

async function build(job: Job, host?: CrossHost): Promise<void> {
  const tree = await unpackSource(job, GDB, ['--exclude=*/gdb/testsuite/gdb.*/*']);
  const env = { PATH: searchPath(host?.sysroot) };
  await job.once('configuring gdb', async () => {
    const port = join(tree, 'gdb/tic6x-tdep.c');
    writeFileSync(port, readFileSync(port, 'utf8').replace(SOFTWARE_STEP, ''));
    const cwd = await job.freshFolder('build');
    const flags = host ? crossFlags(host) : [`--prefix=${job.out}`];
    await job.run('../gdb/configure', [...flags, ...CONFIGURE], { cwd, env });
  });
  await job.step('compiling gdb', async () => {
    const includes = COMMON_HEADERS.map((name) => `#include "${name}.h"\n`);
    place(join(job.work, 'build/gdb/common.h'), includes.join(''));
    place(join(job.work, 'build/gdb/GNUmakefile'), PRECOMPILE);
    await job.run('make', ['-C', 'build', 'MAKEINFO=true', parallelism(), 'all-gdb'], { env });
    copyFileSync(join(job.work, 'build/gdb/gdb'), join(job.out, PROGRAM));
  });
}

const inputs = (): unknown => [sourceIdentity(GDB), CONFIGURE, SOFTWARE_STEP.source];

export const gdbSources = (): string => digest(inputs());

/** GDB from source, for this machine or for another host. */
export function gdbRecipe(host?: CrossHost): Recipe {
  return {
    name: host ? `gdb-${host.arch}` : 'gdb',
    title: `the debugger${host ? ` for ${host.arch}` : ''} (about 8 minutes on 2 cores)`,
    inputs: host ? [inputs(), basename(host.sysroot)] : inputs(),
    prepare: () => prepareBuild([GDB], PACKAGES, host ? undefined : BUNDLE_ADVICE),
    build: (job) => build(job, host),
  };
}

/** The debugger's path: `VLYNQ_GDB`, a bundle's, or one that is built on first need. */
export async function ensureGdb(): Promise<string> {
  const own = ownProgram('VLYNQ_GDB');
  if (own !== undefined) return own;
  const finished = !ownTarball(GDB) && bundled('gdb', gdbSources, PROGRAM);
  return join(finished || (await cachedBuild(gdbRecipe())), PROGRAM);
}

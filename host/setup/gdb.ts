/** GDB for the C6000, which Debian's gdb-multiarch leaves out. */
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownProgram } from './cache.js';
import { cachedBuild, type Job, parallelism } from './job.js';
import { ensurePackages } from './packages.js';
import { type Source, sourceIdentity, unpackSource } from './sources.js';
import { TARGET } from './toolchain.js';

const GDB: Source = { name: 'gdb', suite: 'bookworm', type: 'deb', package: 'gdb-source' };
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

async function build(job: Job): Promise<void> {
  await ensurePackages(PACKAGES);
  const tree = await unpackSource(job, GDB, ['--exclude=*/gdb/testsuite/gdb.*/*']);
  await job.once('configuring gdb', async () => {
    const port = join(tree, 'gdb/tic6x-tdep.c');
    writeFileSync(port, readFileSync(port, 'utf8').replace(SOFTWARE_STEP, ''));
    const cwd = await job.freshFolder('build');
    await job.run(join(tree, 'configure'), [`--prefix=${job.out}`, ...CONFIGURE], { cwd });
  });
  await job.step('compiling gdb', async () => {
    await job.run('make', ['-C', 'build', 'MAKEINFO=true', parallelism(), 'all-gdb']);
    copyFileSync(join(job.work, 'build/gdb/gdb'), join(job.out, PROGRAM));
  });
}

/** The debugger's path: `VLYNQ_GDB`, or ours, which is built on first need. */
export async function ensureGdb(): Promise<string> {
  const own = ownProgram('VLYNQ_GDB');
  if (own !== undefined) return own;
  const folder = await cachedBuild({
    name: 'gdb',
    title: 'the debugger (about 8 minutes on 2 cores)',
    inputs: [sourceIdentity(GDB), CONFIGURE, SOFTWARE_STEP.source],
    build,
  });
  return join(folder, PROGRAM);
}

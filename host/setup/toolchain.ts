/** The tic6x-elf cross compiler: binutils, GCC and newlib. */
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { requirePlainCachePath, setting } from './cache.js';
import { cachedBuild, type Job, parallelism } from './job.js';
import { ensurePackages } from './packages.js';
import { type Source, sourceIdentity, unpackSource } from './sources.js';

export const TARGET = 'tic6x-elf';

const inBookworm = (name: string, debianName: string): Source => ({
  name,
  suite: 'bookworm',
  type: 'deb',
  package: debianName,
});
export const BINUTILS = inBookworm('binutils', 'binutils-source');
export const GCC = inBookworm('gcc', 'gcc-12-source');
const NEWLIB = inBookworm('newlib', 'newlib-source');

const TOOLCHAIN_PACKAGES = [
  ...['g++', 'make', 'bison', 'flex', 'xz-utils'],
  ...['libgmp-dev', 'libmpfr-dev', 'libmpc-dev', 'zlib1g-dev'],
];

const disable = (features: string): string[] => features.split(' ').map((f) => `--disable-${f}`);

/** -O1 builds the compiler far sooner than -O2 does, and firmware is small. */
const HOST_FLAGS = ['C', 'CXX'].flatMap((x) => [`${x}FLAGS=-O1`, `${x}FLAGS_FOR_BUILD=-O1`]);
const COMMON = [`--target=${TARGET}`, ...HOST_FLAGS, ...disable('nls multilib werror')];
const TARGET_FLAGS = 'CFLAGS_FOR_TARGET=-O2 -g -march=c64x+';

const CONFIGURE = {
  binutils: [
    ...disable('gdb gprof gprofng plugins libctf'),
    '--without-zstd',
    '--with-system-zlib',
  ],
  gcc: [
    ...disable('lto libssp shared threads libquadmath libgomp plugin analyzer gcov checking'),
    ...['--enable-languages=c', '--with-newlib', '--without-headers', '--without-isl'],
    ...['--without-zstd', '--with-system-zlib', TARGET_FLAGS],
  ],
  newlib: ['--enable-newlib-io-long-long', '--enable-newlib-io-c99-formats', TARGET_FLAGS],
};

async function build(job: Job): Promise<void> {
  requirePlainCachePath();
  await ensurePackages(TOOLCHAIN_PACKAGES);
  const env = { PATH: join(job.out, 'bin') + delimiter + process.env.PATH };
  const configure = async (source: Source, flags: readonly string[]): Promise<void> => {
    // Of GCC's many tests, its build needs only `selftests`.
    await unpackSource(job, source, ['--exclude=*/gcc/testsuite/[!s]*']);
    await job.once(`configuring ${source.name}`, async () => {
      const cwd = await job.freshFolder(`build-${source.name}`);
      const args = [`--prefix=${job.out}`, ...COMMON, ...flags];
      // A relative path, since newlib's assertions carry it into every image.
      await job.run(`../${source.name}/configure`, args, { cwd, env });
    });
  };
  // Debian strips the manuals' sources, hence MAKEINFO.
  const make = (source: Source, ...targets: string[]): Promise<void> =>
    job.run('make', ['-C', `build-${source.name}`, 'MAKEINFO=true', ...targets], { env });

  await configure(BINUTILS, CONFIGURE.binutils);
  await job.once('compiling binutils', async () => {
    await make(BINUTILS, parallelism(), 'all-gas', 'all-ld', 'all-binutils');
    await make(BINUTILS, 'install-gas', 'install-ld', 'install-binutils');
  });
  await configure(GCC, CONFIGURE.gcc);
  await job.once('compiling gcc', async () => {
    await make(GCC, parallelism(), 'all-gcc');
    // This stamp's rule compares two of the stripped manuals.
    writeFileSync(join(job.work, 'build-gcc/gcc/s-tm-texi'), '');
    await make(GCC, 'install-gcc');
  });
  await job.once('compiling libgcc', async () => {
    await make(GCC, parallelism(), 'all-target-libgcc');
    await make(GCC, 'install-target-libgcc');
  });
  await configure(NEWLIB, CONFIGURE.newlib);
  await job.once('compiling newlib', async () => {
    await make(NEWLIB, parallelism());
    await make(NEWLIB, 'install');
  });
}

/** The path of one of a toolchain's programs, such as `gcc` or `objdump`. */
export function toolPath(toolchain: string, tool: string): string {
  return join(toolchain, 'bin', `${TARGET}-${tool}`);
}

/** The cross compiler's prefix: `VLYNQ_TOOLCHAIN`, or ours, which is built on first need. */
export async function ensureToolchain(): Promise<string> {
  const own = setting('VLYNQ_TOOLCHAIN');
  if (own !== undefined) {
    if (existsSync(toolPath(own, 'gcc'))) return resolve(own);
    throw new VlynqError(`VLYNQ_TOOLCHAIN names ${own}, which has no bin/${TARGET}-gcc`);
  }
  return cachedBuild({
    name: 'toolchain',
    title: 'the cross compiler (about 12 minutes on 2 cores)',
    inputs: [[BINUTILS, GCC, NEWLIB].map(sourceIdentity), COMMON, CONFIGURE],
    build,
  });
}

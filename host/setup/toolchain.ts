/** The tic6x-elf cross compiler: binutils, GCC and newlib. */
import { existsSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { bundled } from './bundle.js';
import { digest, requirePlainCachePath, setting } from './cache.js';
import { crossFlags, type CrossHost, searchPath } from './cross.js';
import { cachedBuild, type Job, parallelism, type Recipe } from './job.js';
import { ownTarball, prepareBuild, type Source, sourceIdentity, unpackSource } from './sources.js';
import { BUNDLE_ADVICE } from './system.js';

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
export const TOOLCHAIN_SOURCES = [BINUTILS, GCC, NEWLIB];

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

/** Configures and makes one source after another in a job's work folder. */
class Builder {
  constructor(
    private readonly job: Job,
    private readonly flags: readonly string[],
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  async configure(source: Source, flags: readonly string[]): Promise<void> {
    const { job, env } = this;
    // Of GCC's many tests, its build needs only `selftests`.
    await unpackSource(job, source, ['--exclude=*/gcc/testsuite/[!s]*']);
    await job.once(`configuring ${source.name}`, async () => {
      const cwd = await job.freshFolder(`build-${source.name}`);
      const args = [...this.flags, ...COMMON, ...flags];
      // A relative path, since newlib's assertions carry it into every image.
      await job.run(`../${source.name}/configure`, args, { cwd, env });
    });
  }

  make(source: Source, ...targets: string[]): Promise<void> {
    // Debian strips the manuals' sources, hence MAKEINFO.
    const args = ['-C', `build-${source.name}`, 'MAKEINFO=true', ...targets];
    return this.job.run('make', args, { env: this.env });
  }

  /** What runs on the host. `install` is added to the arguments of `make install`. */
  async programs(...install: string[]): Promise<void> {
    await this.configure(BINUTILS, CONFIGURE.binutils);
    await this.job.once('compiling binutils', async () => {
      await this.make(BINUTILS, parallelism(), 'all-gas', 'all-ld', 'all-binutils');
      await this.make(BINUTILS, 'install-gas', 'install-ld', 'install-binutils', ...install);
    });
    await this.configure(GCC, CONFIGURE.gcc);
    await this.job.once('compiling gcc', async () => {
      await this.make(GCC, parallelism(), 'all-gcc');
      // This stamp's rule compares two of the stripped manuals.
      writeFileSync(join(this.job.work, 'build-gcc/gcc/s-tm-texi'), '');
      await this.make(GCC, 'install-gcc', ...install);
    });
  }

  /** What runs on the C6000. */
  async libraries(): Promise<void> {
    await this.job.once('compiling libgcc', async () => {
      await this.make(GCC, parallelism(), 'all-target-libgcc');
      await this.make(GCC, 'install-target-libgcc');
    });
    await this.configure(NEWLIB, CONFIGURE.newlib);
    await this.job.once('compiling newlib', async () => {
      await this.make(NEWLIB, parallelism());
      await this.make(NEWLIB, 'install');
    });
  }
}

const inputs = (): unknown => [TOOLCHAIN_SOURCES.map(sourceIdentity), COMMON, CONFIGURE];

export const toolchainSources = (): string => digest(inputs());

async function prepare(alternative?: string): Promise<void> {
  requirePlainCachePath();
  await prepareBuild(TOOLCHAIN_SOURCES, TOOLCHAIN_PACKAGES, alternative);
}

/** The cross compiler from source, for this machine. */
export function toolchainRecipe(): Recipe {
  return {
    name: 'toolchain',
    title: 'the cross compiler (about 12 minutes on 2 cores)',
    inputs: inputs(),
    prepare: () => prepare(BUNDLE_ADVICE),
    async build(job) {
      const builder = new Builder(job, [`--prefix=${job.out}`], { PATH: searchPath(job.out) });
      await builder.programs();
      await builder.libraries();
    },
  };
}

/**
 * Its programs for another host, below CROSS_PREFIX and without the C6000's libraries. GCC's
 * configure tries out the assembler and the linker of `native`, this machine's cross compiler.
 */
export function crossToolchainRecipe(host: CrossHost, native: string): Recipe {
  const env = { PATH: searchPath(host.sysroot, native) };
  return {
    name: `toolchain-${host.arch}`,
    title: `the cross compiler for ${host.arch} (about 10 minutes on 2 cores)`,
    inputs: [inputs(), basename(host.sysroot)],
    prepare,
    build: (job) => new Builder(job, crossFlags(host), env).programs(`DESTDIR=${job.out}`),
  };
}

/** The path of one of a toolchain's programs, such as `gcc` or `objdump`. */
export function toolPath(toolchain: string, tool: string): string {
  return join(toolchain, 'bin', `${TARGET}-${tool}`);
}

/** The cross compiler's prefix: `VLYNQ_TOOLCHAIN`, a bundle's, or one that is built on first need. */
export async function ensureToolchain(): Promise<string> {
  const own = setting('VLYNQ_TOOLCHAIN');
  if (own !== undefined) {
    if (existsSync(toolPath(own, 'gcc'))) return resolve(own);
    throw new VlynqError(`VLYNQ_TOOLCHAIN names ${own}, which has no bin/${TARGET}-gcc`);
  }
  const isStandard = !TOOLCHAIN_SOURCES.some(ownTarball);
  const finished = isStandard && bundled('toolchain', toolchainSources, toolPath('', 'gcc'));
  return finished || cachedBuild(toolchainRecipe());
}

/** Linux 5.10 for arch/c6x, with the board code, device tree, client driver and init of linux/. */
import { copyFileSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import { digestFiles, fileIdentity, requirePlainCachePath } from './cache.js';
import { cachedBuild, type Job, parallelism, type Recipe, shellQuote } from './job.js';
import { applyOverlay } from './overlay.js';
import { prepareBuild, type Source, sourceIdentity, unpackSource } from './sources.js';
import { ensureToolchain, toolPath } from './toolchain.js';

/** Debian 11 has the last long-term series that includes arch/c6x. */
const LINUX: Source = {
  name: 'linux',
  suite: 'bullseye',
  type: 'deb-src',
  package: 'linux',
};

const PACKAGES = ['gcc', 'libc6-dev', 'make', 'bc', 'bison', 'flex', 'patch', 'perl', 'xz-utils'];

const CONFIG = 'arch/c6x/configs/c6452.config';
/** Most of the tree's bulk, in folders that this configuration never enters. */
const UNUSED = ['*/drivers/gpu/*.[ch]', '*/drivers/net/*.[ch]', '*/arch/*/boot/dts/*/*', '*.rst'];

/** The same sources give the same kernel on every machine. */
const REPRODUCIBLE = {
  KBUILD_BUILD_USER: 'vlynq',
  KBUILD_BUILD_HOST: 'vlynq',
  KBUILD_BUILD_VERSION: '1',
  KBUILD_BUILD_TIMESTAMP: '1970-01-01 00:00 UTC',
};

export interface Linux {
  /** An ELF image with the device tree and the root file system inside. */
  readonly kernel: string;
  /** That device tree on its own, which a loader needs in order to pass arguments. */
  readonly dtb: string;
}

/** Kconfig drops an option whose dependencies are unmet, and does not say so. */
function checkConfig(tree: string): void {
  const lines = (file: string): string[] => readFileSync(join(tree, file), 'utf8').split('\n');
  const got = lines('.config');
  const lost = lines(CONFIG).filter((line) => line.startsWith('CONFIG_') && !got.includes(line));
  if (lost.length > 0) throw new VlynqError(`this kernel's Kconfig refuses ${lost.join(', ')}`);
}

async function buildInit(job: Job, toolchain: string, tree: string): Promise<void> {
  const source = (file: string): string => packagePath(`linux/init/${file}`);
  await job.run(toolPath(toolchain, 'gcc'), [
    ...['-march=c64x+', '-O2', '-Wall', '-Wextra', '-ffreestanding', '-mdsbt', '-fpic'],
    ...['-isystem', join(tree, 'usr/include'), '-nostdlib', '-T', source('init.ld')],
    ...[
      source('start.S'),
      source('init.c'),
      '-lgcc',
      '-Wl,--no-warn-rwx-segments,-z,noexecstack',
      '-o',
      'init',
    ],
  ]);
  copyFileSync(packagePath('linux/initramfs.list'), join(job.work, 'initramfs.list'));
}

/**
 * The variables of the kernel's makefiles that name the compiler. Those split paths at spaces,
 * which a bundle's may have, so it is reached through a link in `work`.
 */
export function compilerVariables(work: string, toolchain: string): string[] {
  if (shellQuote(toolchain) === toolchain) return [`CROSS_COMPILE=${toolPath(toolchain, '')}`];
  const link = join(work, 'toolchain');
  rmSync(link, { force: true });
  symlinkSync(toolchain, link);
  // GCC would otherwise follow the link when it tells where its headers are.
  return [`CROSS_COMPILE=${toolPath(link, '')}`, 'CC=$(CROSS_COMPILE)gcc -no-canonical-prefixes'];
}

async function build(job: Job, toolchain: string): Promise<void> {
  const unused = UNUSED.map((pattern) => `--exclude=${pattern}`);
  const tree = await unpackSource(job, LINUX, unused);
  await applyOverlay(job, packagePath('linux/kernel'), tree);
  const variables = ['ARCH=c6x', ...compilerVariables(job.work, toolchain)];
  const make = (...args: string[]): Promise<void> =>
    job.run('make', [parallelism(), ...variables, ...args], { cwd: tree, env: REPRODUCIBLE });

  await job.step('configuring linux', async () => {
    await make(`KCONFIG_ALLCONFIG=${CONFIG}`, 'allnoconfig');
    checkConfig(tree);
  });
  await job.step('compiling init', async () => {
    await make('headers');
    await buildInit(job, toolchain, tree);
  });
  await job.step('compiling linux', () => make('DTB=c6452', 'vmlinux'));
  copyFileSync(join(tree, 'vmlinux'), join(job.out, 'vmlinux'));
  copyFileSync(join(tree, 'arch/c6x/boot/dts/c6452.dtb'), join(job.out, 'c6452.dtb'));
}

export function linuxRecipe(toolchain: string): Recipe {
  return {
    name: 'linux',
    title: 'Linux (a few minutes the first time)',
    inputs: digestFiles(packagePath('linux')),
    workInputs: [sourceIdentity(LINUX), fileIdentity(toolPath(toolchain, 'gcc'))],
    async prepare() {
      requirePlainCachePath();
      await prepareBuild([LINUX], PACKAGES);
    },
    build: (job) => build(job, toolchain),
  };
}

/** Builds the cross compiler and the kernel on first need. */
export async function ensureLinux(): Promise<Linux> {
  const folder = await cachedBuild(linuxRecipe(await ensureToolchain()));
  return { kernel: join(folder, 'vmlinux'), dtb: join(folder, 'c6452.dtb') };
}

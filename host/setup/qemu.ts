/** qemu-system-c6x: QEMU 10.0 with qemu-glue/ laid over it. */
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { packagePath } from '../paths.js';
import { bundled } from './bundle.js';
import {
  digest,
  digestFiles,
  fileIdentity,
  ownProgram,
  place,
  requirePlainCachePath,
  setting,
} from './cache.js';
import { CROSS_PREFIX, type CrossHost, searchPath } from './cross.js';
import { cachedBuild, type Job, parallelism, type Recipe } from './job.js';
import { applyOverlay } from './overlay.js';
import {
  ownTarball,
  prepareBuild,
  type Source,
  sourceIdentity,
  unpackPackages,
  unpackSource,
} from './sources.js';
import { BUNDLE_ADVICE } from './system.js';
import {
  ensureWasmtime,
  installWasmtime,
  ownWasmtime,
  WASMTIME_LIBRARY,
  WASMTIME_VERSION,
  wasmtimeHeaderDigest,
  wasmtimeIdentity,
  wasmtimePackages,
} from './wasmtime.js';

export const QEMU: Source = { name: 'qemu', suite: 'trixie', type: 'deb-src', package: 'qemu' };

function qemuPackages(): string[] {
  return [
    ...['gcc', 'ninja-build', 'pkgconf', 'patch', 'xz-utils', 'flex', 'bison', 'python3-venv'],
    ...['libglib2.0-dev', 'libfdt-dev', 'zlib1g-dev'],
    ...wasmtimePackages(),
  ];
}

const BINARY = 'qemu-system-c6x';
/** From the binary's folder, as in QEMU's build folder. */
export const COVERAGE_PLUGIN = 'hw/c6x/harness/libc6x-coverage.so';
const PRODUCTS = [BINARY, COVERAGE_PLUGIN];

const CONFIGURE = [
  '--target-list=c6x-softmmu',
  '--without-default-features',
  ...['--disable-docs', '--disable-tools', '--disable-download', '--disable-install-blobs'],
  ...['--enable-fdt=system', '--enable-plugins', '--disable-debug-info'],
  ...['--disable-qom-cast-debug', '--disable-stack-protector'],
  // Wasmtime's library lies beside the binary, so the folder can be copied elsewhere.
  '--extra-ldflags=-Wl,-rpath,$ORIGIN',
];
/** Line tables are enough for a report, and -O1 halves the time that the build takes. */
const SANITIZE = ['--enable-asan', '--enable-ubsan', '-Doptimization=1', '--extra-cflags=-g1'];

export interface QemuOptions {
  /** A second, slower build, with AddressSanitizer and UBSan. */
  readonly sanitize?: boolean;
}

/** Debian strips the meson and pycotap that QEMU bundles, and Debian 12's meson is too old. */
async function fetchPythonTools(job: Job): Promise<void> {
  await unpackPackages(job, QEMU, ['meson', 'python3-pycotap'], await job.freshFolder('python'));
}

async function build(job: Job, flags: readonly string[], host?: CrossHost): Promise<void> {
  const wasmtime = join(job.work, 'wasmtime');
  installWasmtime(await ensureWasmtime(host?.arch), wasmtime);
  const tree = await unpackSource(job, QEMU, ['--exclude=*/roms/*/*']);
  const wheels = join(tree, 'python/wheels');
  if (!existsSync(wheels) || !readdirSync(wheels).some((name) => name.startsWith('meson')))
    await job.once('fetching meson', () => fetchPythonTools(job));
  await applyOverlay(job, packagePath('qemu-glue'), tree);

  const before = (path: string, name: string): string =>
    [path, setting(name)].filter(Boolean).join(delimiter);
  const env = {
    PATH: searchPath(join(job.work, 'python/usr'), host?.sysroot),
    PYTHONPATH: before(join(job.work, 'python/usr/lib/python3/dist-packages'), 'PYTHONPATH'),
    PKG_CONFIG_PATH: before(wasmtime, 'PKG_CONFIG_PATH'),
    // The cache may lie inside somebody's repository, whose version is not QEMU's.
    GIT_CEILING_DIRECTORIES: job.work,
  };
  const cwd = join(tree, 'out');
  await job.once('configuring qemu', async () => {
    await job.freshFolder('qemu/out');
    await job.run('../configure', flags, { cwd, env });
  });
  await job.step('compiling qemu', () =>
    job.run('ninja', [parallelism(), ...PRODUCTS], { cwd, env }),
  );

  for (const product of PRODUCTS) {
    mkdirSync(dirname(join(job.out, product)), { recursive: true });
    copyFileSync(join(cwd, product), join(job.out, product));
  }
  const library = join(job.out, 'libwasmtime.so');
  rmSync(library, { force: true });
  linkSync(join(wasmtime, WASMTIME_LIBRARY), library);
}

let sources: string | undefined;

/**
 * Stands for everything of ours that goes into QEMU. A suite asks for QEMU once for each image, and
 * should not read all of its source each time.
 */
export function qemuSources(): string {
  return (sources ??= digest([
    ...[digestFiles(packagePath('qemu-glue')), wasmtimeHeaderDigest()],
    ...[QEMU, WASMTIME_VERSION, CONFIGURE],
  ]));
}

function crossFlags({ triplet }: CrossHost): string[] {
  return [
    ...[`--prefix=${CROSS_PREFIX}`, `--cross-prefix=${triplet}-`],
    // The older kind of run path also serves the libraries that GLib needs.
    '--extra-ldflags=-Wl,--disable-new-dtags',
    // Wasmtime needs libgcc_s, which every system that runs Node has.
    '--extra-ldflags=-Wl,--allow-shlib-undefined',
  ];
}

/** QEMU from source, for this machine or for another host. */
export function qemuRecipe({ sanitize = false }: QemuOptions = {}, host?: CrossHost): Recipe {
  // A newer compiler's new warning must not stop a user's build.
  const werror = setting('VLYNQ_WERROR') === '1' ? '--enable-werror' : '--disable-werror';
  const flags = [...CONFIGURE, werror, ...(sanitize ? SANITIZE : host ? crossFlags(host) : [])];
  const [suffix, kind] = sanitize
    ? ['-sanitized', ' with sanitizers']
    : host
      ? [`-${host.arch}`, ` for ${host.arch}`]
      : ['', ''];
  const sysroot = host ? [basename(host.sysroot)] : [];
  return {
    name: `qemu${suffix}`,
    title: `QEMU${kind} (a few minutes the first time)`,
    inputs: qemuSources(),
    workInputs: [sourceIdentity(QEMU), wasmtimeIdentity(), flags, ...sysroot],
    async prepare() {
      requirePlainCachePath();
      await prepareBuild([QEMU], qemuPackages(), suffix ? undefined : BUNDLE_ADVICE);
    },
    build: (job) => build(job, flags, host),
  };
}

let placedModel: string | undefined;

/** Beside QEMU, which finds it there when run by hand. Reading it for every image costs memory. */
function placeModel(folder: string): void {
  const [model, copy] = [packagePath('build/vlynq.wasm'), join(folder, 'vlynq.wasm')];
  const identity = (): string => [model, copy].map(fileIdentity).join();
  if (placedModel === identity()) return;
  place(copy, readFileSync(model));
  placedModel = identity();
}

/** The path of qemu-system-c6x: `VLYNQ_QEMU`, a bundle's, or one that is built on first need. */
export async function ensureQemu({ sanitize = false }: QemuOptions = {}): Promise<string> {
  const own = ownProgram(sanitize ? 'VLYNQ_QEMU_SANITIZED' : 'VLYNQ_QEMU');
  if (own !== undefined) return own;
  const isStandard = !sanitize && !ownTarball(QEMU) && !ownWasmtime();
  const finished = isStandard && bundled('qemu', qemuSources, BINARY);
  if (finished) return join(finished, BINARY);
  const folder = await cachedBuild(qemuRecipe({ sanitize }));
  placeModel(folder);
  return join(folder, BINARY);
}

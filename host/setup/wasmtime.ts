/**
 * Wasmtime's C API, which Debian 12 lacks. The Bytecode Alliance publishes the library inside its
 * Python wheel and the headers inside a crate; pip and cargo fetch one version of both.
 */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { fileIdentity, setting } from './cache.js';
import { cachedBuild, type Job } from './job.js';

const VERSION = '48.0.0';
const CRATE = 'wasmtime-c-api-impl';
const CRATE_SHA256 = '32285488ca6e460147ccc2da567e2075a224261cf5f551eceabb116292a6cbb7';
const WHEELS: Partial<Record<string, { platform: string; cpu: string; sha256: string }>> = {
  x64: {
    platform: 'manylinux1_x86_64',
    cpu: 'x86_64',
    sha256: '58544d539053dff7bd4cf30c40d7a540862d683013c0dfa6ba46a063f5b682f7',
  },
  arm64: {
    platform: 'manylinux2014_aarch64',
    cpu: 'aarch64',
    sha256: '26fce3613fefbe29a28e9d659dca3326e800593858e5758cad086eb802b3b766',
  },
};

export const WASMTIME_LIBRARY = 'lib/libwasmtime.so';

function ownWasmtime(): string | undefined {
  const folder = setting('WASMTIME_DIR');
  if (folder === undefined) return undefined;
  for (const file of ['include/wasmtime.h', WASMTIME_LIBRARY]) {
    if (!existsSync(join(folder, file)))
      throw new VlynqError(`WASMTIME_DIR names ${folder}, which has no ${file}`);
  }
  return resolve(folder);
}

/** What a recipe that uses Wasmtime lists among its inputs. */
export function wasmtimeIdentity(): string {
  const own = ownWasmtime();
  return own === undefined ? VERSION : fileIdentity(join(own, WASMTIME_LIBRARY));
}

const works = (command: string, ...args: string[]): boolean =>
  spawnSync(command, args, { stdio: 'ignore' }).status === 0;

/** The Debian packages that fetching needs here. A pip or cargo from elsewhere does as well. */
export function wasmtimePackages(): string[] {
  if (ownWasmtime() !== undefined) return [];
  // Debian 12's plain cargo is too old to have `info`.
  const cargo = isDebian12() ? 'cargo-web' : 'cargo';
  return [
    ...(works('python3', '-m', 'pip', '--version') ? [] : ['python3-pip']),
    ...(works('cargo', 'info', '--help') ? [] : [cargo]),
  ];
}

function isDebian12(): boolean {
  const path = '/etc/debian_version';
  return existsSync(path) && readFileSync(path, 'utf8').startsWith('12.');
}

function verify(path: string, sha256: string): void {
  if (createHash('sha256').update(readFileSync(path)).digest('hex') !== sha256)
    throw new VlynqError(`${path} is not the published file: its SHA-256 is not ${sha256}`);
}

async function fetchLibrary(job: Job): Promise<void> {
  const wheel = process.platform === 'linux' ? WHEELS[process.arch] : undefined;
  if (wheel === undefined) {
    const host = `${process.platform} on ${process.arch}`;
    throw new VlynqError(`there is no ready-made Wasmtime for ${host}: set WASMTIME_DIR`);
  }
  const cwd = await job.freshFolder('wheel');
  const flags = ['--no-deps', '--only-binary=:all:', `--platform=${wheel.platform}`];
  await job.run('python3', ['-m', 'pip', 'download', ...flags, `wasmtime==${VERSION}`], { cwd });
  const file = join(cwd, `wasmtime-${VERSION}-py3-none-${wheel.platform}.whl`);
  verify(file, wheel.sha256);
  await job.run('python3', ['-m', 'zipfile', '-e', file, cwd]);
  cpSync(join(cwd, `wasmtime/linux-${wheel.cpu}/_libwasmtime.so`), join(job.out, WASMTIME_LIBRARY));
}

async function fetchHeaders(job: Job): Promise<void> {
  await job.run('cargo', ['info', `${CRATE}@${VERSION}`]);
  const downloads = join(setting('CARGO_HOME') ?? join(homedir(), '.cargo'), 'registry/cache');
  const crate = readdirSync(downloads)
    .map((registry) => join(downloads, registry, `${CRATE}-${VERSION}.crate`))
    .find((path) => existsSync(path));
  if (crate === undefined) throw new VlynqError(`cargo left no ${CRATE} in ${downloads}`);
  verify(crate, CRATE_SHA256);
  const members = `${CRATE}-${VERSION}/include`;
  await job.run('tar', ['-xf', crate, '--strip-components=1', '--no-same-owner', members], {
    cwd: job.out,
  });
  // CMake would fill in the library's features, and the wheel's has them all.
  const conf = join(job.out, 'include/wasmtime/conf.h');
  writeFileSync(conf, readFileSync(`${conf}.in`, 'utf8').replaceAll('#cmakedefine', '#define'));
}

/** A folder with `include/` and `lib/`: `WASMTIME_DIR`, or ours, fetched on first need. */
export async function ensureWasmtime(): Promise<string> {
  return (
    ownWasmtime() ??
    cachedBuild({
      name: 'wasmtime',
      inputs: [VERSION, process.arch],
      async build(job) {
        await fetchLibrary(job);
        await fetchHeaders(job);
      },
    })
  );
}

/** Copies a Wasmtime into the folder `into` and describes it there to pkg-config. */
export function installWasmtime(from: string, into: string): void {
  mkdirSync(join(into, 'lib'), { recursive: true });
  for (const part of ['include', WASMTIME_LIBRARY])
    cpSync(join(from, part), join(into, part), { recursive: true, dereference: true });
  const header = readFileSync(join(into, 'include/wasmtime.h'), 'utf8');
  const lines = [
    'Name: wasmtime',
    "Description: Wasmtime's C API",
    `Version: ${/#define WASMTIME_VERSION "(.*)"/.exec(header)?.[1] ?? '0'}`,
    `Cflags: -isystem ${into}/include`,
    // The library has no SONAME, so a plain -l, which meson turns into a path, would fix its place.
    `Libs: -Wl,-L${into}/lib -Wl,-lwasmtime`,
  ];
  writeFileSync(join(into, 'wasmtime.pc'), `${lines.join('\n')}\n`);
}

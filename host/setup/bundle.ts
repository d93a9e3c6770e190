/** Finds the finished tools in a bundle, the npm package that `npm run bundle` writes. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';
import { setting } from './cache.js';
import { CONTAINER_ADVICE, libcProblem } from './system.js';

/** Each is a folder of the bundle. */
export type Part = 'qemu' | 'toolchain' | 'runtime' | 'gdb';

export const BUNDLE_FORMAT = 1;

/** A bundle's package.json. */
export interface Manifest {
  readonly version: string;
  readonly cpu: readonly string[];
  readonly vlynq: {
    readonly format: number;
    /** The oldest that it runs on. */
    readonly glibc: string;
    /** A digest of what each part was made from. */
    readonly sources: Readonly<Record<Part, string>>;
  };
}

export interface Bundle extends Manifest {
  readonly folder: string;
}

export const bundleName = (arch: string = process.arch): string => `vlynq-linux-${arch}`;

function refuse(folder: string, problem: string): never {
  throw new VlynqError(
    `the bundle in ${folder} ${problem}. Install the ${bundleName()} that was made with this ` +
      'vlynq, or set VLYNQ_BUNDLE=none to build the tools from source',
  );
}

function installedFolder(): string | undefined {
  try {
    return dirname(createRequire(import.meta.url).resolve(`${bundleName()}/package.json`));
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND') return undefined;
    // Node could not parse its package.json, which `open` reports.
    if (path !== undefined) return dirname(path);
    throw error;
  }
}

function open(folder: string): Bundle {
  let manifest: Partial<Manifest> | undefined;
  try {
    manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
  } catch {
    refuse(folder, 'has no readable package.json');
  }
  const { version, cpu, vlynq } = manifest ?? {};
  if (!version || !Array.isArray(cpu) || vlynq?.format !== BUNDLE_FORMAT || !vlynq.sources)
    refuse(folder, `is not of format ${BUNDLE_FORMAT}`);
  if (!cpu.includes(process.arch)) refuse(folder, `is for ${cpu.join()}, not ${process.arch}`);
  const problem = libcProblem(vlynq.glibc);
  if (problem !== undefined) {
    throw new VlynqError(
      `the bundle in ${folder} ${problem}. ${CONTAINER_ADVICE}, ` +
        'or set VLYNQ_BUNDLE=none to build the tools from source',
    );
  }
  return { version, cpu, vlynq, folder };
}

/** By the value of VLYNQ_BUNDLE. A suite asks once for each image. */
const found = new Map<string | undefined, Bundle | undefined>();

/** The bundle that `VLYNQ_BUNDLE` names, or else the one that is installed beside this package. */
export function findBundle(): Bundle | undefined {
  const named = setting('VLYNQ_BUNDLE');
  if (named === 'none' || process.platform !== 'linux') return undefined;
  if (!found.has(named)) {
    const folder = named === undefined ? installedFolder() : resolve(named);
    found.set(named, folder === undefined ? undefined : open(folder));
  }
  return found.get(named);
}

/**
 * The folder of one part, if there is a bundle. That part must have been made from what `sources`
 * stands for, and must hold `file`.
 */
export function bundled(part: Part, sources: () => string, file: string): string | undefined {
  const bundle = findBundle();
  if (bundle === undefined) return undefined;
  const { folder, version, vlynq } = bundle;
  if (vlynq.sources[part] !== sources())
    refuse(folder, `(version ${version}) has a ${part} made from other sources than this vlynq's`);
  if (!existsSync(join(folder, part, file))) refuse(folder, `lacks ${join(part, file)}`);
  return join(folder, part);
}

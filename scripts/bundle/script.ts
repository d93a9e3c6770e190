/** What the scripts that make and try a bundle have in common. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { VlynqError } from '../../host/errors.js';
import { packagePath } from '../../host/paths.js';
import { bundleName } from '../../host/setup/bundle.js';
import { type Architecture, ARCHITECTURES } from './sysroot.js';

export const PACKAGE = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
  version: string;
  dependencies: Record<string, string>;
};
export const VERSION = PACKAGE.version;

/** An archive then depends only on its files' contents. npm would drop a link of either kind. */
export const TAR_FLAGS = [
  ...['--sort=name', '--owner=0', '--group=0', '--numeric-owner', '--mtime=2000-01-01 00:00Z'],
  ...['--mode=u+w,go-w,a+rX', '--dereference', '--hard-dereference'],
];

export const bundleFolder = (arch: Architecture): string =>
  packagePath(`build/${bundleName(arch)}`);
export const bundleTarball = (arch: Architecture): string => `${bundleFolder(arch)}-${VERSION}.tgz`;

export const sourcesName = (arch: string): string => `${bundleName(arch)}-${VERSION}-sources`;

export function report(path: string): void {
  console.log(`${path} (${Math.round(statSync(path).size / 1e6)} MB)`);
}

export function requireTarball(arch: Architecture): string {
  const path = bundleTarball(arch);
  if (existsSync(path)) return path;
  throw new VlynqError(`there is no ${path}: run \`npm run bundle -- --arch ${arch}\``);
}

export function architecture(name: string = process.arch): Architecture {
  if (Object.hasOwn(ARCHITECTURES, name)) return name as Architecture;
  throw new VlynqError(`--arch takes ${Object.keys(ARCHITECTURES).join(' or ')}, not ${name}`);
}

type Options = NonNullable<ParseArgsConfig['options']>;
type Arguments<T extends Options> = ReturnType<typeof parseArgs<{ options: T }>>;

/** Runs a script's body with its command line, and reports a foreseen failure without a stack. */
export async function script<T extends Options>(
  options: T,
  body: (args: Arguments<T>) => Promise<void> | void,
): Promise<void> {
  try {
    await body(parseArgs({ options }));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!(error instanceof VlynqError) && !code?.startsWith('ERR_PARSE_ARGS')) throw error;
    console.error(`vlynq: ${message}`);
    process.exitCode = 1;
  }
}

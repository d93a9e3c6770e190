/** Whether the tools can run on this system, and what to do where they cannot. */
import { existsSync, readFileSync } from 'node:fs';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';

const GUIDE = packagePath('docs/setup.md');

export const BUNDLE_ADVICE = `With a bundle of the finished tools nothing is built: see ${GUIDE}`;
export const CONTAINER_ADVICE = `Use the container that ${GUIDE} describes`;

const NAMES: Partial<Record<string, string>> = { darwin: 'macOS', win32: 'Windows' };

export function requireLinux(): void {
  const { platform } = process;
  if (platform === 'linux') return;
  throw new VlynqError(
    `QEMU and the cross compiler need Linux, and this is ${NAMES[platform] ?? platform}. ` +
      `${CONTAINER_ADVICE}${platform === 'win32' ? ', or WSL' : ''}. ` +
      'The link library, `vlynq bench tables` and `vlynq decode` work here as they are',
  );
}

/** Node's diagnostic report would name the C library too, but takes tens of milliseconds. */
function mappedFiles(): string {
  return existsSync('/proc/self/maps') ? readFileSync('/proc/self/maps', 'latin1') : '';
}

/** Why a program that needs this version of glibc cannot run here, if it cannot. */
export function libcProblem(needed: string, maps: string = mappedFiles()): string | undefined {
  // Only before 2.34 does the file's name have the version.
  const glibc = /\/libc-(2\.\d+)\.so/.exec(maps)?.[1];
  const minor = (version: string): number => parseInt(String(version).slice(2));
  const isOlder = glibc !== undefined && minor(glibc) < minor(needed);
  const library = maps.includes('/ld-musl-') ? 'musl' : isOlder ? `glibc ${glibc}` : undefined;
  return library && `needs glibc ${needed} or later, and this system has ${library}`;
}

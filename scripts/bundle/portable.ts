/** Checks that a bundle's programs need nothing of the machine that built them. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { listFiles } from '../../host/setup/cache.js';
import type { CrossHost } from '../../host/setup/cross.js';
import { GLIBC } from './sysroot.js';

/** glibc's own, and libgcc_s, without which Node does not run either. */
const SYSTEM_LIBRARY = /^(lib(c|m|dl|pthread|rt|util|gcc_s)|ld-linux-[\w-]+)\.so\.\d$/;

export const hostTool = (host: CrossHost, tool: string): string =>
  join(host.sysroot, 'bin', `${host.triplet}-${tool}`);

/** The 64-bit ELF files below a folder. The C6000's are 32-bit. */
export function hostPrograms(folder: string): string[] {
  return listFiles(folder)
    .map((file) => join(folder, file))
    .filter((path) => readFileSync(path).toString('latin1', 0, 5) === '\x7fELF\x02');
}

/** What stands against a file, from `readelf -dVW`. `isShipped` tells the bundle's libraries. */
export function problemsOf(listing: string, isShipped: (library: string) => boolean): string[] {
  const all = (pattern: RegExp): string[] => [...new Set(listing.match(pattern))];
  const minor = (version: string): number => parseInt(version.slice(2));
  return [
    ...all(/(?<=Shared library: \[).*(?=\])/g)
      .filter((library) => !SYSTEM_LIBRARY.test(library) && !isShipped(library))
      .map((library) => `needs ${library}`),
    ...all(/(?<=Name: GLIBC_)\S+/g)
      .filter((version) => !(minor(version) <= minor(GLIBC)))
      .map((version) => `needs glibc ${version}`),
    ...all(/(?<=Library r(?:un)?path: \[).*(?=\])/g)
      .flatMap((folders) => folders.split(':'))
      .filter((folder) => !folder.startsWith('$ORIGIN'))
      .map((folder) => `looks for libraries in "${folder}"`),
  ];
}

export function checkPortable(host: CrossHost, folder: string): void {
  const qemu = join(folder, 'qemu');
  const problems = hostPrograms(folder).flatMap((path) => {
    const options = { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' } } as const;
    const listing = execFileSync(hostTool(host, 'readelf'), ['-dVW', path], options);
    const isShipped = (library: string): boolean =>
      path.startsWith(qemu) && existsSync(join(qemu, library));
    return problemsOf(listing, isShipped).map((problem) => `  ${path} ${problem}`);
  });
  if (problems.length > 0)
    throw new VlynqError(['the bundle would not run everywhere:', ...problems].join('\n'));
}

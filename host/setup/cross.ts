/** Building the tools for another system than this one, as `npm run bundle` does. */
import { delimiter, join } from 'node:path';

/** What GNU's configure calls the host: the system on which the result runs. */
export interface CrossHost {
  /** As in `process.arch`. */
  readonly arch: string;
  readonly triplet: string;
  /** The host's headers and libraries. Its `bin/` has `TRIPLET-gcc` and the like, which use them. */
  readonly sysroot: string;
}

/** GNU's tools find their files from where they are run, so this need not exist anywhere. */
export const CROSS_PREFIX = '/opt/vlynq';

export function crossFlags(host: CrossHost): string[] {
  return [`--prefix=${CROSS_PREFIX}`, `--host=${host.triplet}`];
}

/** A search path with the `bin/` of each of these folders before the user's own. */
export function searchPath(...prefixes: readonly (string | undefined)[]): string {
  const folders = prefixes.flatMap((prefix) => (prefix === undefined ? [] : join(prefix, 'bin')));
  return [...folders, process.env.PATH].join(delimiter);
}

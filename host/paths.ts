import { fileURLToPath } from 'node:url';

/** A file of this package. `host/` and its build `dist/` lie at the same depth. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}

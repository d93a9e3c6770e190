import { packagePath } from '../../host/paths.js';
import { digest, place } from '../../host/setup/cache.js';
import * as library from '../../host/setup/compile.js';

export type SourceFile = library.SourceFile;

/** Builds as `vlynq cc -O2 -g -Wall -Werror SOURCES FLAGS` does and gives the cached ELF's path. */
export function compile(
  sources: SourceFile | readonly SourceFile[],
  flags: readonly string[] = [],
): Promise<string> {
  return library.compile(sources, ['-Wall', '-Werror', ...flags]);
}

/** Like `compile`, for a program given as text: C, or with `S` assembly. */
export function compileText(
  text: string,
  flags: readonly string[] = [],
  extension: 'c' | 'S' | 's' = 'c',
): Promise<string> {
  const path = packagePath(`build/firmware/text-${digest(text)}.${extension}`);
  place(path, `${text}\n`);
  return compile(path, flags);
}

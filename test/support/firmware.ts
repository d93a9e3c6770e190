import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { packagePath } from '../../host/paths.js';
import { digest, digestFiles, ensureCompiler } from '../../host/setup/index.js';

/** A source file: a path, or `new URL('a.c', import.meta.url)`. */
export type SourceFile = string | URL;

const FOLDER = packagePath('build/firmware');
const run = promisify(execFile);

/** Test files run in parallel, so a shared file appears whole or not at all. */
async function publish(path: string, write: (draft: string) => unknown): Promise<string> {
  if (existsSync(path)) return path;
  mkdirSync(FOLDER, { recursive: true });
  const draft = `${path}.${randomUUID()}`;
  try {
    await write(draft);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  return path;
}

/** Builds as `vlynq cc -O2 -g -Wall -Werror SOURCES FLAGS` does and gives the cached ELF's path. */
export async function compile(
  sources: SourceFile | readonly SourceFile[],
  flags: readonly string[] = [],
): Promise<string> {
  const files = [sources].flat().map((s) => (s instanceof URL ? fileURLToPath(s) : resolve(s)));
  const { command, args } = await ensureCompiler();
  const all = [...args, '-O2', '-g', '-Wall', '-Werror', ...files, ...flags];
  // GCC lists the headers; linker scripts and archives are among the flags.
  const { stdout } = await run(command, [...all, '-M', '-w']);
  const headers = stdout.split(/(?<!\\)\s+/).map((word) => word.replaceAll('\\ ', ' '));
  const named = flags.flatMap((flag) => flag.replace(/^-T/, '').split(','));
  const others = [...headers, ...named].filter((path) => extname(path) && existsSync(path));
  const name = basename(files[0], extname(files[0]));
  const elf = join(FOLDER, `${name}-${digest([all, digestFiles(...files, ...others)])}.elf`);
  return publish(elf, (draft) => run(command, [...all, '-o', draft]));
}

/** Like `compile`, for a program given as text: C, or with `S` assembly. */
export async function compileText(
  text: string,
  flags: readonly string[] = [],
  extension: 'c' | 'S' | 's' = 'c',
): Promise<string> {
  const path = join(FOLDER, `text-${digest(text)}.${extension}`);
  return compile(await publish(path, (draft) => writeFileSync(draft, `${text}\n`)), flags);
}

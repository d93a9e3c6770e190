/** Firmware from source, for tests: `vlynq cc` with the result cached by content. */
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { VlynqError } from '../errors.js';
import { cachePath, digest, digestFiles } from './cache.js';
import { ensureCompiler } from './compiler.js';

/** A source file: a path, or `new URL('a.c', import.meta.url)`. */
export type SourceFile = string | URL;

function gcc(command: string, args: readonly string[]): Promise<string> {
  return new Promise((done, fail) => {
    execFile(command, args, { maxBuffer: 64 << 20 }, (error, stdout, stderr) => {
      if (error) fail(new VlynqError(`the firmware does not compile:\n${stderr || error.message}`));
      else done(stdout);
    });
  });
}

/** The files that the linker may read on account of these flags: scripts, objects and libraries. */
function linkerInputs(flags: readonly string[]): string[] {
  const words = flags.flatMap((flag) => (flag.startsWith('-Wl,') ? flag.split(',') : [flag]));
  const values = (option: string): string[] =>
    words.flatMap((word, i) =>
      word.startsWith(option) ? [word.slice(2) || words[i + 1] || ''] : [],
    );
  const libraries = values('-l').flatMap((name) =>
    values('-L').map((f) => join(f, `lib${name}.a`)),
  );
  return [...words, ...values('-T'), ...libraries];
}

/**
 * Builds as `vlynq cc -O2 -g SOURCES FLAGS` does, and gives the ELF file's path. It compiles again
 * only after a source, a header or a flag has changed.
 */
export async function compile(
  sources: SourceFile | readonly SourceFile[],
  flags: readonly string[] = [],
): Promise<string> {
  const files = [sources].flat().map((s) => (s instanceof URL ? fileURLToPath(s) : resolve(s)));
  const [first] = files;
  if (first === undefined) throw new VlynqError('compile needs at least one source file');
  const missing = files.find((file) => !existsSync(file));
  if (missing !== undefined) throw new VlynqError(`there is no source file ${missing}`);

  const { command, args } = await ensureCompiler();
  const all = [...args, '-O2', '-g', ...files, ...flags];
  const rules = await gcc(command, [...all, '-M', '-w']);
  const headers = rules.split(/(?<!\\)\s+/).map((word) => word.replace(/\\([ #])|\$(\$)/g, '$1$2'));
  const others = [...headers, ...linkerInputs(flags)].filter(
    (path) => existsSync(path) && statSync(path).isFile(),
  );
  const key = digest([all, digestFiles(...files, ...others)]);
  const elf = cachePath('firmware', key, `${basename(first, extname(first))}.elf`);
  if (existsSync(elf)) return elf;
  // Tests run in parallel, so the image appears whole or not at all.
  const draft = `${elf}.${randomUUID()}`;
  mkdirSync(dirname(elf), { recursive: true });
  await gcc(command, [...all, '-o', draft]);
  renameSync(draft, elf);
  return elf;
}

/** Files that we write for the user, which must never take the place of something else. */
import { closeSync, openSync, readlinkSync, readSync, realpathSync, statSync } from 'node:fs';
import { writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { VlynqError } from '../errors.js';

/** A file is of a kind if it has the usual name for that, or begins as such files do. */
const KINDS = {
  'a JUnit report': { name: /\.xml$/i, start: /^(<\?xml[^>]*>\s*)?<testsuite/ },
  'an lcov file': { name: /\.(info|lcov)$/i, start: /^(TN|SF):/ },
  'a chart': { name: /\.svg$/i, start: /^(<\?xml[^>]*>\s*)?<svg/ },
  'a trace': { name: /\.(html|jsonl|pcapng|vcd)$/i, start: undefined },
  'a profile': { name: /\.(txt|html|callgrind|folded)$/i, start: undefined },
  'a snapshot': { name: /\.snap(shot)?$/i, start: /^VLYNQSNP/ },
} as const;

/** The first bytes of ELF, and of TI's COFF in its versions 1 and 2. */
export const IMAGE = /^(\x7fELF|[\xc1\xc2]\0)/;

export type Outputs = { readonly [kind in keyof typeof KINDS]?: string | readonly string[] };

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The same for every path that leads to one file, whether or not that exists yet. */
export function fileKey(path: string): string {
  const stats = attempt(() => statSync(path));
  if (stats) return `${stats.dev}:${stats.ino}`;
  const target = resolve(dirname(path), attempt(() => readlinkSync(path)) ?? basename(path));
  return join(attempt(() => realpathSync(dirname(target))) ?? dirname(target), basename(target));
}

export function firstBytes(path: string): string {
  const [fd, bytes] = [openSync(path, 'r'), Buffer.alloc(256)];
  try {
    return bytes.toString('latin1', 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}

/**
 * Refuses an output that is an input, another output, or an existing file of another kind. The last
 * catches `--junit *.elf`, where the shell has made the first image the option's value.
 */
export function checkOutputs(outputs: Outputs, inputs: readonly (string | undefined)[] = []): void {
  const taken = new Map<string, string>();
  for (const [kind, paths = []] of Object.entries(outputs)) {
    for (const path of [paths].flat()) {
      // Devices and pipes hold nothing that could be lost.
      if (/^\/dev\/(std|fd\/)/.test(path) || attempt(() => statSync(path).isFile()) === false)
        continue;
      if (taken.size === 0) {
        taken.set(fileKey('/dev/stdout'), 'standard output');
        for (const input of inputs) if (input) taken.set(fileKey(input), 'an input of this run');
      }
      const { name, start } = KINDS[kind as keyof Outputs];
      const content = attempt(() => firstBytes(path)) ?? '';
      const isOwn = content === '' || start?.test(content) || name.test(realpathSync(path));
      const other = IMAGE.test(content) ? 'an image' : isOwn ? undefined : 'a file of another kind';
      const loss = other ?? taken.get(fileKey(path));
      if (loss) throw new VlynqError(`will not write ${kind} over ${path}, which is ${loss}`);
      taken.set(fileKey(path), `to be ${kind} already`);
    }
  }
}

/** "no space left on device" for ENOSPC. Node's numbers are negative. */
export function describeErrno(errno: number): string {
  return getSystemErrorMap().get(-Math.abs(errno))?.[1] ?? `error ${errno}`;
}

/** Unlike Node's own, its error names the file when the disk is full. */
export function writeOutput(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch (cause) {
    const { errno = 0 } = cause as NodeJS.ErrnoException;
    throw new VlynqError(`cannot write ${path}: ${describeErrno(errno)}`, { cause });
  }
}

/** One output that fails must not cost the others. The first error is thrown at the end. */
export function attemptAll(writes: readonly (() => void)[]): void {
  const errors: unknown[] = [];
  for (const write of writes) {
    try {
      write();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

/** The per-user cache, whose entries are named after the inputs that they were built from. */
import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { VlynqError } from '../errors.js';

/** An environment variable's value. An empty one counts as unset. */
export function setting(name: string): string | undefined {
  return process.env[name] || undefined;
}

function homeFolder(): string {
  try {
    return homedir();
  } catch (cause) {
    // As in a container whose user is only a number.
    throw new VlynqError('this user has no home folder for the cache: set VLYNQ_CACHE', { cause });
  }
}

export function cachePath(...parts: readonly string[]): string {
  const own = setting('VLYNQ_CACHE');
  if (own !== undefined) return resolve(own, ...parts);
  return resolve(setting('XDG_CACHE_HOME') ?? join(homeFolder(), '.cache'), 'vlynq', ...parts);
}

/** The build systems of QEMU, GCC and Linux split paths at spaces and pass them to a shell. */
export function requirePlainCachePath(): void {
  const character = /[\s:;,'"`$#%&|<>()*?[\]\\]/.exec(cachePath())?.[0];
  if (character === undefined) return;
  throw new VlynqError(
    `cannot build in ${cachePath()}, since the path has ${JSON.stringify(character)} in it: ` +
      'set VLYNQ_CACHE to a plainer one',
  );
}

/** The user's own build of a program, if this environment variable names one. */
export function ownProgram(variable: string): string | undefined {
  const path = setting(variable);
  if (path === undefined) return undefined;
  try {
    accessSync(path, constants.X_OK);
    if (statSync(path).isFile()) return resolve(path);
  } catch {
    // It is reported below.
  }
  throw new VlynqError(`${variable} names ${path}, which is not a program`);
}

/** A short name for any value that JSON can hold. */
export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}

/** The files below a folder, relative to it and sorted, without hidden ones. */
export function listFiles(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.'))
    .flatMap((entry) =>
      entry.isDirectory()
        ? listFiles(join(folder, entry.name)).map((file) => join(entry.name, file))
        : [entry.name],
    )
    .sort();
}

/** A digest of the contents of these files and folders, wherever they lie. */
export function digestFiles(...paths: readonly string[]): string {
  const hash = createHash('sha256');
  for (const path of paths) {
    for (const file of statSync(path).isDirectory() ? listFiles(path) : ['']) {
      const content = readFileSync(join(path, file));
      hash.update(`${file}\0${content.length}\0`).update(content);
    }
  }
  return hash.digest('hex').slice(0, 12);
}

/** Tells one version of a large file from the next without reading it. */
export function fileIdentity(path: string): string {
  if (!existsSync(path)) return path;
  const { size, mtimeMs } = statSync(path);
  return `${resolve(path)}:${size}:${mtimeMs}`;
}

/** Gives a file this content, in one step so that nobody sees half of it, unless it has it. */
export function place(path: string, content: Uint8Array | string): void {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) return;
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${randomUUID()}`;
  writeFileSync(draft, content);
  renameSync(draft, path);
}

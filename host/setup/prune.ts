/** Removes from the cache what is unlikely to be needed again. */
import { closeSync, existsSync, lstatSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { VlynqError } from '../errors.js';
import { cachePath } from './cache.js';
import { gdbRecipe } from './gdb.js';
import { COMPLETE, finishedBuild } from './job.js';
import { linuxRecipe } from './linux.js';
import { tryLock } from './lock.js';
import { qemuRecipe } from './qemu.js';
import { toolchainRecipe } from './toolchain.js';

export interface PruneOptions {
  /** Keeps nothing. */
  readonly all?: boolean;
  /** Removes nothing. */
  readonly dryRun?: boolean;
}

export interface Removal {
  readonly path: string;
  readonly bytes: number;
}

const DAY_MS = 24 * 3600 * 1000;
const ENTRY = /^(.+)-[0-9a-f]{12}$/;
/** Folders of results that take a moment to make, with the names that we give them. */
const SMALL = {
  firmware: /^[0-9a-f]{12}(\.json)?$/,
  images: /^[0-9a-f]{12}$/,
  peers: /\.[0-9a-f]{8}\.[cm]js$/,
  wasm: /^[0-9a-f]{64}-.*\.cwasm$/,
  work: /^firmware-[0-9a-f-]{36}$/,
};

/** VLYNQ_CACHE may name a folder that has the user's files too, so we go by our own names. */
function list(folder: string, pattern: RegExp): string[] {
  const names = existsSync(cachePath(folder)) ? readdirSync(cachePath(folder)) : [];
  return names.filter((name) => pattern.test(name));
}

const lastUse = (path: string): number => lstatSync(path).mtimeMs;

/** Of each kind, all but the one that was used last. An unfinished one may yet be resumed. */
function superseded(folder: string, names: readonly string[]): string[] {
  const kinds = new Set<string>();
  return names
    .toSorted((a, b) => lastUse(cachePath(folder, b)) - lastUse(cachePath(folder, a)))
    .filter((name) => {
      const kind = `${ENTRY.exec(name)?.[1]} ${existsSync(cachePath(folder, name, COMPLETE))}`;
      return kinds.has(kind) || !kinds.add(kind);
    });
}

/** Makes the slow builds of this copy of vlynq the last used, whatever other copies did since. */
function useOwnBuilds(): void {
  const toolchain = finishedBuild(toolchainRecipe());
  if (toolchain !== undefined) finishedBuild(linuxRecipe(toolchain));
  for (const recipe of [qemuRecipe(), gdbRecipe()]) finishedBuild(recipe);
}

function choose(all: boolean): string[] {
  const pick = (folder: string, names: string[]): string[] =>
    all ? names : superseded(folder, names);
  const log = (name: string): string => cachePath('logs', `${name}.log`);
  const isOurs = (name: string): boolean =>
    existsSync(cachePath(name, COMPLETE)) || existsSync(log(name));
  const hasLock = (name: string): boolean => existsSync(cachePath('locks', name));
  const entries = pick('', list('', ENTRY).filter(isOurs));
  const trees = pick('work', list('work', ENTRY).filter(hasLock));
  const small = Object.entries(SMALL)
    .flatMap(([folder, pattern]) => list(folder, pattern).map((name) => cachePath(folder, name)))
    // A test that is running may be about to use a recent one.
    .filter((path) => all || Date.now() - lastUse(path) > DAY_MS);
  const lists = all ? list('apt', /./).filter((name) => hasLock(`apt-${name}`)) : [];
  return [
    ...entries.flatMap((name) => [cachePath(name), log(name)]),
    ...trees.map((name) => cachePath('work', name)),
    ...lists.map((name) => cachePath('apt', name)),
    ...small,
  ].filter((path) => existsSync(path));
}

/** The space that removing `path` frees. `links` counts what is left of each file's hard links. */
function spaceOf(path: string, links: Map<number, number>): number {
  const stats = lstatSync(path);
  const own = stats.blocks * 512;
  if (stats.isDirectory())
    return readdirSync(path).reduce((sum, name) => sum + spaceOf(join(path, name), links), own);
  const left = (links.get(stats.ino) ?? stats.nlink) - 1;
  if (stats.nlink > 1) links.set(stats.ino, left);
  return left === 0 ? own : 0;
}

/** Gives what was removed. No build can be under way meanwhile. */
export async function pruneCache({ all, dryRun }: PruneOptions = {}): Promise<Removal[]> {
  const held: number[] = [];
  try {
    for (const name of dryRun ? [] : list('locks', /./)) {
      const lock = await tryLock(name);
      if (lock === undefined)
        throw new VlynqError(
          `another vlynq is building ${name}: prune the cache when it has ended`,
        );
      held.push(lock);
    }
    useOwnBuilds();
    const links = new Map<number, number>();
    const removals = choose(all ?? false).map((path) => ({ path, bytes: spaceOf(path, links) }));
    for (const { path } of dryRun ? [] : removals) {
      // The hidden files mark finished builds and steps, so they go first in case we are stopped.
      if (lstatSync(path).isDirectory()) {
        for (const mark of readdirSync(path).filter((name) => name.startsWith('.')))
          rmSync(join(path, mark), { recursive: true });
      }
      rmSync(path, { recursive: true });
    }
    return removals;
  } finally {
    held.forEach((lock) => closeSync(lock));
  }
}

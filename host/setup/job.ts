/** Builds that are cached, locked against a second copy, logged, and resumed after interruption. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { VlynqError } from '../errors.js';
import { cachePath, digest, setting } from './cache.js';
import { withLock } from './lock.js';
import { announce, tail, withProgress } from './progress.js';
import { requireLinux } from './system.js';

export interface RunOptions {
  /** Default: the job's `work`. */
  readonly cwd?: string;
  /** Added to our own environment. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface Recipe {
  /** The start of the cache entry's name, such as `qemu`. */
  readonly name: string;
  /** What the user is told is being built. Without it the build is silent unless it fails. */
  readonly title?: string;
  /** Everything that the result depends on. */
  readonly inputs: unknown;
  /**
   * With this, the work folder outlives the build and serves all builds that agree on this value,
   * which makes them incremental.
   */
  readonly workInputs?: unknown;
  /** Finds what would stop the build, before the user is told that one has begun. */
  readonly prepare?: () => Promise<void>;
  /** Fills `job.out`. */
  readonly build: (job: Job) => Promise<void>;
}

/**
 * Runs a command whose whole process group ends when descriptor 3, a pipe from us, closes. No
 * compiler outlives us then, even after SIGKILL, and make gets to delete what was half written.
 */
const SUPERVISOR = '(read -r _ <&3; kill 0) & exec "$@" 3<&-';

/** The file that marks a finished entry of the cache. */
export const COMPLETE = '.complete';

/** `-j` for make and ninja. */
export function parallelism(): string {
  const jobs = setting('VLYNQ_JOBS') ?? String(availableParallelism());
  if (/^[1-9]\d{0,3}$/.test(jobs)) return `-j${jobs}`;
  throw new VlynqError(`VLYNQ_JOBS must be a whole number from 1 to 9999, not "${jobs}"`);
}

export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** One build in progress. */
export class Job {
  constructor(
    /** Where the result goes. This is its final place, so it can be a `--prefix`. */
    readonly out: string,
    /** Scratch space, which an interrupted build finds again as it left it. */
    readonly work: string,
    private readonly log: string,
    private readonly lock: number,
    private readonly silent: boolean,
  ) {}

  /** Runs `action` with a line of progress. */
  async step(title: string, action: () => Promise<unknown>): Promise<void> {
    appendFileSync(this.log, `\n== ${title}\n`);
    await (this.silent ? action() : withProgress(`  ${title}`, this.log, action));
  }

  /** A step that is skipped if it was ever completed in this work folder. */
  async once(title: string, action: () => Promise<unknown>): Promise<void> {
    const stamp = join(this.work, `.done-${digest(title)}`);
    if (existsSync(stamp)) return;
    await this.step(title, action);
    writeFileSync(stamp, title);
  }

  /** An empty folder of this name in `work`. */
  async freshFolder(name: string): Promise<string> {
    const path = join(this.work, name);
    await rm(path, { recursive: true, force: true });
    mkdirSync(path, { recursive: true });
    return path;
  }

  /** Runs a command with its output in the log, and throws with the log's end if it fails. */
  async run(command: string, args: readonly string[], options: RunOptions = {}): Promise<void> {
    appendFileSync(this.log, `$ ${[command, ...args].map(shellQuote).join(' ')}\n`);
    const log = openSync(this.log, 'a');
    const child = spawn('sh', ['-c', SUPERVISOR, 'sh', command, ...args], {
      cwd: options.cwd ?? this.work,
      // A make that calls `vlynq cc` must not pass its own variables and job server to our builds.
      env: { ...process.env, MAKEFLAGS: undefined, MAKELEVEL: undefined, ...options.env },
      stdio: ['ignore', log, log, 'pipe', this.lock],
      detached: true,
    });
    closeSync(log);
    const [status, signal] = await once(child, 'exit');
    child.stdio[3]?.destroy();
    if (status === 0) return;
    const lines = tail(this.log, 15).map((line) => `  ${line.slice(0, 200)}`);
    const cause = `${basename(command)} failed (${signal ?? `status ${status}`})`;
    throw new VlynqError([`${cause}. The end of ${this.log}:`, ...lines].join('\n'));
  }
}

/** Where a recipe's result and its scratch space are. */
function foldersOf({ name, inputs, workInputs }: Recipe): { out: string; work: string } {
  const entry = `${name}-${digest([inputs, workInputs])}`;
  const workName = workInputs === undefined ? entry : `${name}-${digest(workInputs)}`;
  return { out: cachePath(entry), work: cachePath('work', workName) };
}

/** `vlynq prune` tells by a folder's time when it was last used. */
function markUsed(...folders: readonly string[]): void {
  const now = new Date();
  try {
    for (const folder of folders) utimesSync(folder, now, now);
  } catch {
    // The cache may be read-only, and a result may have been copied in without its work folder.
  }
}

/** The folder that holds the recipe's result, if the cache has it. */
export function finishedBuild(recipe: Recipe): string | undefined {
  const { out, work } = foldersOf(recipe);
  if (!existsSync(join(out, COMPLETE))) return undefined;
  markUsed(...(recipe.workInputs === undefined ? [out] : [out, work]));
  return out;
}

/** The folder that holds the recipe's result, which is built now if the cache lacks it. */
export async function cachedBuild(recipe: Recipe): Promise<string> {
  const finished = finishedBuild(recipe);
  if (finished !== undefined) return finished;
  requireLinux();
  await recipe.prepare?.();

  const { title, workInputs } = recipe;
  const { out, work } = foldersOf(recipe);
  const complete = join(out, COMPLETE);
  const log = cachePath('logs', `${basename(out)}.log`);
  const build = async (lock: number): Promise<void> => {
    if (existsSync(complete)) return;
    // The stamps of earlier steps vouch for files in `out`, so they must not outlive it.
    if (workInputs === undefined && !existsSync(out))
      await rm(work, { recursive: true, force: true });
    for (const folder of [out, work, cachePath('logs')]) mkdirSync(folder, { recursive: true });
    if (title) announce(`building ${title}; the log is ${log}`);
    appendFileSync(log, `==== ${new Date().toISOString()}\n`);
    await recipe.build(new Job(out, work, log, lock, !title));
    writeFileSync(complete, '');
    markUsed(out, work);
    if (workInputs === undefined) await rm(work, { recursive: true, force: true });
  };
  await withLock(basename(work), build, () => {
    if (title) announce(`waiting for another vlynq, which is building ${title}`);
  });
  return out;
}

import { createHash, randomUUID } from 'node:crypto';
import { readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import { VlynqError } from '../errors.js';
import type { Diagnostic } from '../link/index.js';
import type { PeerState } from '../peer/journal.js';
import type { Verdict } from '../qemu/end-conditions.js';
import type { Ending as OwnEnding } from '../qemu/ending.js';
import type { Warning } from '../qemu/warnings.js';
import { checkOutputs } from '../util/output.js';
import type { ConsoleState } from './console.js';

const MAGIC = Buffer.from('VLYNQSNP');
const VERSION = 1;
/** The magic, the version, and the SHA-256 of the rest. */
const HEADER_SIZE = MAGIC.length + 4 + 32;
const MAX_SIZE = 2 ** 31 - 1;

export interface Ending extends OwnEnding {
  /** What `passOn`, `failOn` or `runFor` made of it. */
  readonly verdict?: Verdict;
}

export interface CoreState {
  readonly console: ConsoleState;
  readonly ending?: Ending;
  readonly stoppedAt?: number;
  readonly home?: number;
}

export interface SavedBoard {
  /** Of the images and options. The options are not stored, so a file cannot grant itself any. */
  readonly identity: string;
  /** The name of each core's chip. A file without them is of the C6452. */
  readonly chips?: readonly string[];
  readonly qemu: Uint8Array;
  readonly nowNs: number;
  readonly cores: readonly CoreState[];
  readonly diagnostics: readonly Diagnostic[];
  readonly warnings?: readonly Warning[];
  readonly peer?: PeerState;
  /** The lines that `passOn` and `failOn` have seen the start of. */
  readonly unfinished?: readonly string[];
}

const contents = new WeakMap<Snapshot, SavedBoard>();
const checksum = (payload: Uint8Array): Buffer => createHash('sha256').update(payload).digest();

/** The whole board at one instant: chips, link, peer and consoles. */
export class Snapshot {
  /** The virtual time at which it was taken. */
  get nowNs(): number {
    return unwrap(this).nowNs;
  }

  /** Writes it to a file, which appears whole or not at all. */
  async save(path: string): Promise<void> {
    checkOutputs({ 'a snapshot': path });
    const payload = serialize(unwrap(this));
    const version = Buffer.alloc(4);
    version.writeUInt32LE(VERSION);
    const draft = `${path}.${randomUUID()}`;
    try {
      await writeFile(draft, [MAGIC, version, checksum(payload), payload]);
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true }).catch(() => {});
      throw new VlynqError(`cannot write ${path}: ${(error as NodeJS.ErrnoException).code}`);
    }
  }

  static async load(path: string): Promise<Snapshot> {
    const refuse = (cause: string): never => {
      throw new VlynqError(`${path} ${cause}`);
    };
    const stats = await stat(path).catch(() => refuse('does not exist'));
    if (!stats.isFile()) refuse('is not a file');
    if (stats.size > MAX_SIZE) refuse('is larger than a snapshot can be (2 GiB)');
    const bytes = await readFile(path);
    if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) refuse('is not a snapshot');
    if (bytes.length < HEADER_SIZE) refuse('is damaged or cut short');
    const version = bytes.readUInt32LE(MAGIC.length);
    if (version !== VERSION) refuse(`has format ${version}; this version reads ${VERSION}`);
    const payload = bytes.subarray(HEADER_SIZE);
    if (!checksum(payload).equals(bytes.subarray(MAGIC.length + 4, HEADER_SIZE))) {
      refuse('is damaged or cut short');
    }
    return wrap(deserialize(payload) as SavedBoard);
  }
}

export function wrap(saved: SavedBoard): Snapshot {
  const snapshot = new Snapshot();
  contents.set(snapshot, saved);
  return snapshot;
}

export function unwrap(snapshot: Snapshot): SavedBoard {
  const saved = contents.get(snapshot);
  if (saved) return saved;
  throw new VlynqError('a snapshot comes from await board.snapshot() or Snapshot.load()');
}

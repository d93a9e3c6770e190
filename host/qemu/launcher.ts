/** Gives each image a QEMU, a peer and its streams, for `runImage`, `vlynq run` and `vlynq test`. */
import type { Readable } from 'node:stream';
import { VlynqError } from '../errors.js';
import { PeerModel } from '../peer/model.js';
import { isPeerDefinition } from '../peer/types.js';
import type { Tally } from '../profile/index.js';
import { ensureQemu } from '../setup/qemu.js';
import type { TraceWriter } from '../trace/index.js';
import { asOctets, type Bytes } from '../util/bytes.js';
import type { Keys } from '../util/keys.js';
import { attemptAll, checkOutputs } from '../util/output.js';
import { asBlock } from '../util/text.js';
import { checkMachine, defaultReader, type InputReader } from './command.js';
import { END_KEYS, EndConditions, type EndOptions, type Verdict } from './end-conditions.js';
import { Fd, Machine, type MachineSettings } from './machine.js';
import { checkOptionKeys, inputsOf, MACHINE_KEYS, type MachineOptions } from './options.js';
import { PeerProcess } from './peer-process.js';
import { profileFiles, Profiler } from './profiler.js';
import { Command } from './protocol.js';
import { servePeer } from './remote-peer.js';
import { failure, Run } from './run.js';
import type { Strictness, Warning } from './warnings.js';

/** Of each stream that is collected, so that a guest that prints for ever cannot fill memory. */
const MAX_OUTPUT_MIB = 64;
/** Node's timers hold no more than this. */
const MAX_TIMEOUT_SECONDS = 2_147_483;
/** Compiling a peer module can take longer than a short run may. */
const MIN_LOAD_SECONDS = 10;
const ENDED_BY_WARNING = 'the run is strict, so the warning ends it';

export interface RunOptions extends Omit<MachineOptions, 'image'>, EndOptions {
  /** A limit in wall-clock time. Default: none. */
  readonly timeoutSeconds?: number;
  /** Any warning ends the run with 125. `'all'`, as `boot` takes it, means the same. */
  readonly strict?: Strictness;
  /** The guest's standard input. Default: empty. */
  readonly input?: string | Bytes;
  /** Who reads it. Default: the C library if the image has one, and otherwise the UART. */
  readonly stdin?: InputReader;
  /** Gives the guest this process's own three streams. The result then holds no output. */
  readonly inheritStdio?: boolean;
  /** Captures the link in these files, whose extensions name their formats. */
  readonly trace?: string | readonly string[];
  /** Writes where the first DSP's cycles went: `.txt`, `.html`, `.callgrind` or `.folded`. */
  readonly profile?: string | readonly string[];
  /** Ends the run early. The promise is then rejected with the signal's reason. */
  readonly signal?: AbortSignal;
}

const RUN_KEYS: Keys<RunOptions> = {
  ...MACHINE_KEYS,
  ...END_KEYS,
  ...{ timeoutSeconds: 1, strict: 1, input: 1, stdin: 1, inheritStdio: 1, trace: 1, signal: 1 },
  profile: 1,
};

export interface RunResult extends Omit<Verdict, 'cause'> {
  readonly stdout: string;
  /** The guest's own, and the emulator's diagnostics. */
  readonly stderr: string;
}

/** What `vlynq test` needs besides. */
export interface Outcome extends RunResult, Verdict {
  readonly warnings: readonly Warning[];
  /** The backtraces of a failure, which a suite's `stderr` leaves out. */
  readonly callers: readonly string[];
}

/** @internal */
export interface LauncherSettings extends Pick<MachineSettings, 'onCounts'> {
  /** The far end is this file's peer, in a process of its own. */
  readonly peerModule?: string;
  /**
   * The images get no input, and only the end of their output is kept. They share a QEMU, whose
   * start costs more than a small test: each finds RAM zeroed and every device as at power-on.
   */
  readonly suite?: boolean;
  /** Sums the profiles of all the images. */
  readonly tally?: Tally;
}

/** What a stream gives during one run: up to the limit, or without `onFull` its last MiB or more. */
class Collector {
  bytes = 0;
  #chunks: Buffer[] = [];
  #kept = 0;

  constructor(
    private readonly stream: Readable | null,
    private readonly onFull?: () => void,
  ) {
    stream?.on('data', this.#add);
  }

  readonly #add = (data: Buffer): void => {
    const room = MAX_OUTPUT_MIB * 2 ** 20 - this.#kept;
    this.bytes += data.length;
    this.#kept += Math.min(room, data.length);
    if (room > 0) this.#chunks.push(data.subarray(0, room));
    if (data.length > room) this.onFull?.();
    if (this.onFull || this.#kept < 2 ** 21) return;
    this.#kept = 2 ** 20;
    this.#chunks = [Buffer.concat(this.#chunks).subarray(-this.#kept)];
  };

  end(): string {
    this.stream?.off('data', this.#add);
    return Buffer.concat(this.#chunks).toString();
  }
}

/** @internal */
export class Launcher {
  #machine?: Machine;
  #peer?: PeerProcess;

  constructor(
    private readonly options: RunOptions,
    private readonly settings: LauncherSettings = {},
  ) {
    if (options.timeoutSeconds === undefined) return;
    if (options.timeoutSeconds > 0 && options.timeoutSeconds <= MAX_TIMEOUT_SECONDS) return;
    throw new VlynqError(`timeoutSeconds must be above 0 and at most ${MAX_TIMEOUT_SECONDS}`);
  }

  /** What the user's own arguments ask of QEMU, such as a log, may last as long as it does. */
  get #reusable(): boolean {
    return Boolean(this.settings.suite) && !this.options.qemuArgs?.length;
  }

  /** Loads the peer module, if there is one and its process is not running. */
  async loadPeer(): Promise<void> {
    const { timeoutSeconds, signal } = this.options;
    const path = this.settings.peerModule;
    if (path === undefined || (this.#peer && this.#peer.ending === undefined)) return;
    await this.#retire();
    signal?.throwIfAborted();
    const peer = (this.#peer = new PeerProcess(path));
    let error: Error | undefined;
    peer.onError = (thrown) => (error ??= thrown);
    const kill = (): void => peer.kill();
    const timer =
      timeoutSeconds && setTimeout(kill, Math.max(timeoutSeconds, MIN_LOAD_SECONDS) * 1e3);
    signal?.addEventListener('abort', kill);
    await peer.request('sync');
    clearTimeout(timer);
    signal?.removeEventListener('abort', kill);
    signal?.throwIfAborted();
    if (error) throw error;
    if (peer.ending !== undefined) throw new VlynqError(`${path} did not finish loading`);
  }

  async #start(image: string, traces: readonly TraceWriter[]): Promise<Machine> {
    const { peer, inheritStdio, input, stdin } = this.options;
    const { suite, peerModule, onCounts } = this.settings;
    const stream = inheritStdio ? 'inherit' : 'pipe';
    const machine = await Machine.start(
      { ...this.options, image },
      {
        batch: true,
        reusable: this.#reusable,
        stdio: [suite ? 'ignore' : stream, stream, stream],
        reader: suite ? undefined : (stdin ?? defaultReader(image)),
        remotePeer: peerModule !== undefined || isPeerDefinition(peer),
        trace: (traces.find(({ detail }) => detail === 'symbols') ?? traces[0])?.detail,
        onCounts,
      },
    );
    // A guest may end without reading its input.
    machine.child.stdin?.on('error', () => {}).end(input && asOctets(input));
    return machine;
  }

  /** Runs an image from power-on to its end. */
  async run(image: string): Promise<Outcome> {
    const { options } = this;
    const paths = [...new Set([options.trace ?? []].flat())];
    const conditions = new EndConditions(options);
    // Nothing is built or overwritten for options that are refused.
    checkMachine({ ...options, image });
    const profile = await profileFiles(options.profile);
    checkOutputs({ 'a trace': paths, 'a profile': profile?.paths }, [
      ...inputsOf({ ...options, image }),
      this.settings.peerModule,
    ]);
    await ensureQemu();
    await this.loadPeer();
    const model = isPeerDefinition(options.peer) ? new PeerModel(options.peer) : undefined;
    const traces: TraceWriter[] = [];
    const tally = profile?.tally ?? this.settings.tally;
    try {
      options.signal?.throwIfAborted();
      for (const path of paths) traces.push((await import('../trace/index.js')).openTrace(path));
      return await this.#launch(image, conditions, traces, model, tally);
    } finally {
      attemptAll([...traces.map((trace) => () => trace.close()), () => profile?.write()]);
    }
  }

  async #launch(
    image: string,
    conditions: EndConditions,
    traces: readonly TraceWriter[],
    model?: PeerModel,
    tally?: Tally,
  ): Promise<Outcome> {
    const { gdbPort, qemuArgs, signal } = this.options;
    if (!this.#machine?.alive) await this.#retire();
    const kept = this.#machine;
    try {
      this.#machine ??= await this.#start(image, traces);
    } catch (error) {
      // An image that we refuse to convert ends as one that QEMU refuses to load.
      if (!(error instanceof VlynqError)) throw error;
      const stderr = this.#say('vlynq', error.message);
      return { ...failure(error.message), stdout: '', stderr, warnings: [], callers: [] };
    }
    const machine = this.#machine;
    const peer = this.#peer;
    const paused = gdbPort !== undefined || qemuArgs?.includes('-S');
    const run = new Run(machine, conditions, { ...this.options, paused }, peer);
    const fail = (error: unknown): void => run.fail(error);
    if (peer) peer.onError = fail;
    if (model) servePeer(machine.socket(Fd.Peer), () => model, fail);
    if (traces.length > 0) {
      const write = (records: Buffer): void => traces.forEach((trace) => trace.write(records));
      machine.socket(Fd.Trace).on('error', fail).on('data', write);
    }
    const { suite } = this.settings;
    const onFull = suite
      ? undefined
      : (): void => run.stop(failure(`the output passed ${MAX_OUTPUT_MIB} MiB`));
    const stdout = new Collector(machine.child.stdout, onFull);
    const stderr = new Collector(machine.child.stderr, onFull);

    let verdict = failure();
    let clean = false;
    let message = '';
    let callers: string[] = [];
    let profiler: Profiler | undefined;
    try {
      verdict = await run.finish(async () => {
        if (kept) await machine.load(image);
        else if (this.#reusable) await machine.request(Command.Save);
        if (peer) await peer.request('build', kept ? undefined : machine.socket(Fd.Peer));
        if (tally) profiler = await Profiler.start(machine, 0);
      });
      // A QEMU that has had anything to say is not used again.
      clean = !/failure|timeout/.test(verdict.end) && stderr.bytes === run.guestStderrBytes;
      for (const note of run.notes) message += this.#say('vlynq', note);
      if (verdict.end === 'warning') message += this.#say('vlynq', ENDED_BY_WARNING);
      else message += this.#say(machine.alive ? 'qemu-system-c6x' : 'vlynq', verdict.cause);
      callers = await run.callers(verdict, Boolean(suite));
      if (!suite) message += this.#print(asBlock(callers));
    } finally {
      if (tally) await profiler?.take([tally]);
      if (!clean || !this.#reusable) await this.#retire(verdict.status);
    }
    signal?.throwIfAborted();
    const { warnings } = machine;
    return { ...verdict, stdout: stdout.end(), stderr: stderr.end() + message, warnings, callers };
  }

  #say(speaker: string, text?: string): string {
    return this.#print(text ? `${speaker}: ${text}\n` : '');
  }

  /** Writes lines of ours on the standard error that the guest shares, or gives them to collect. */
  #print(lines: string): string {
    if (!this.options.inheritStdio) return lines;
    if (lines) process.stderr.write(lines);
    return '';
  }

  async #retire(status?: number): Promise<void> {
    await this.#machine?.quit(status);
    this.#machine = undefined;
  }

  async close(): Promise<void> {
    await Promise.all([this.#retire(), this.#peer?.close()]);
  }
}

/**
 * Boots an image in QEMU, which is built on first need, and runs it to its end. Whatever becomes of
 * the guest is in the result. A peer that throws, or a trace that cannot be written, rejects.
 */
export async function runImage(image: string, options: RunOptions = {}): Promise<RunResult> {
  // The options may be shared with `boot`, which takes the image among them.
  const isShared = 'image' in options && options.image === image;
  checkOptionKeys('runImage', options, isShared ? { ...RUN_KEYS, image } : RUN_KEYS);
  const { status, end, stdout, stderr } = await new Launcher(options).run(image);
  return { status, end, stdout, stderr };
}

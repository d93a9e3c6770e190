/** One run of an image to its end, in a QEMU that has the image loaded. */
import { setImmediate } from 'node:timers/promises';
import { VlynqError } from '../errors.js';
import { describeErrno } from '../util/output.js';
import { callersOfAll, callersOfCrashed, callersOfExit, EXIT_ABORT } from './callers.js';
import type { Message } from './channel.js';
import type { EndConditions, Verdict } from './end-conditions.js';
import { endingOf } from './ending.js';
import type { Machine } from './machine.js';
import type { PeerProcess } from './peer-process.js';
import { Command, Report, Stop } from './protocol.js';
import type { Strictness, Warning } from './warnings.js';

const EXIT_TIMEOUT = 124;
/** The run could not start, or its guest crashed or deadlocked. */
const EXIT_FAILURE = 125;
/** What a shell reports for a program whose reader has gone. */
const EXIT_SIGPIPE = 141;

const NO_DEADLINE = 2n ** 64n - 1n;
const EPIPE = 32;
/** How long QEMU may take to stop when it is told to. */
const STOP_MS = 2000;
const DEADLOCK = 'deadlock: no timer, transfer or input is left to wake the guest, which waits';

export const failure = (cause?: string): Verdict => ({
  status: EXIT_FAILURE,
  end: 'failure',
  cause,
});

export interface Limits {
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
  /** A debugger or the monitor starts the guest, and can always wake it. */
  readonly paused?: boolean;
  readonly strict?: Strictness;
}

/** " at PC ... in main and the peer at ...; it polls ...; VLYNQ has no link: ..." */
async function whereabouts(machine: Machine): Promise<string> {
  const [places, reasons] = [[] as string[], [] as string[]];
  for (let core = 0; core < machine.images.length; core++) {
    places.push(await machine.describe(Command.Where, core));
    const wait = await machine.describe(Command.ExplainWait, core);
    if (wait) reasons.push(core ? `peer: ${wait}` : wait);
  }
  const link = await machine.describe(Command.ExplainLink);
  if (link) reasons.push(`VLYNQ has no link: ${link}`);
  return [` at ${places.join(' and the peer at ')}`, ...reasons].join('; ');
}

/** A program may pass or fail on a placeholder's zeros, and the user has to know. */
async function listUnmodelled(machine: Machine): Promise<string[]> {
  const notes = [];
  for (const [core, who] of ['the program', 'the peer'].slice(0, machine.images.length).entries()) {
    const names = await machine.describe(Command.Unmodelled, core);
    if (names) notes.push(`${who} used what is not modelled: ${names}`);
  }
  return notes;
}

export class Run {
  /** What the guest wrote to QEMU's standard error. Anything more there is a diagnostic. */
  guestStderrBytes = 0;
  /** What to tell the user besides the verdict. */
  notes: string[] = [];

  /** What the guest brought about, and what we stopped it for. The first counts for more. */
  #ended?: Verdict;
  #stopped?: Verdict;
  #lostOutput?: Verdict;
  /** The core that crashed, exited or printed the line that ended the run. */
  #culprit?: number;
  #failure?: { readonly error: unknown };
  #goesOn = true;
  #hasRun = false;
  #hang?: string;
  #stopTimer?: NodeJS.Timeout;

  constructor(
    private readonly machine: Machine,
    private readonly conditions: EndConditions,
    private readonly limits: Limits,
    private readonly peer?: PeerProcess,
  ) {
    machine.ready.catch((error: unknown) => machine.alive && this.fail(error));
    machine.onEvent = (event) => {
      try {
        this.#onEvent(event);
      } catch (error) {
        this.fail(error);
      }
    };
  }

  /** Ends the run from outside. The cause is followed by where each core is. */
  stop(verdict: Verdict): void {
    if (this.#stopped) return;
    this.#stopped = verdict;
    this.machine.interrupt();
    void this.peer?.request('sync');
    this.#stopTimer = setTimeout(() => {
      this.#hang = this.peer?.busy
        ? `; a function of ${this.peer.path} has not returned`
        : '; QEMU does not answer, as when nothing reads its output';
      this.peer?.kill();
      this.machine.abort();
    }, STOP_MS);
  }

  /** Ends the run with an exception, such as the peer's. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.stop(failure());
  }

  #onEvent(event: Message): void {
    if (event.type === Report.Console) {
      this.conditions.append(event);
    } else if (event.type === Report.Ask) {
      if (!this.#failure && !this.#end(event, () => this.conditions.match())) this.machine.resume();
      else this.machine.interrupt();
    } else if (event.type === Report.End) {
      this.#onEnd(event);
    } else if (event.type === Report.Deadlock) {
      this.#stopped ??= failure(DEADLOCK);
    } else if (event.type === Report.WriteError) {
      const errno = Number(event.args[1]);
      this.#lostOutput ??=
        errno === EPIPE
          ? { status: EXIT_SIGPIPE, end: 'exit' }
          : failure(`cannot write the guest's output: ${describeErrno(errno)}`);
    }
  }

  /** The first verdict stands. Says whether there is one. */
  #end({ args }: Message, verdict: () => Verdict | undefined): boolean {
    if (!this.#ended && (this.#ended = verdict())) this.#culprit = Number(args[0]);
    return this.#ended !== undefined;
  }

  #onEnd(event: Message): void {
    const isPeer = event.args[0] > 0;
    const { status, message } = endingOf(event, this.machine.images);
    // The run belongs to the first DSP, so a second one that succeeds only stops.
    this.#goesOn = isPeer && status === 0;
    if (this.#goesOn) return;
    const ofPeer = message ? `peer: ${message}` : `the peer exited with status ${status}`;
    // A process has only eight bits of status, but a count of 256 failures must not pass.
    const wraps = status !== 0 && status % 256 === 0;
    const own = wraps ? `exited with status ${status}` : message;
    this.#end(event, () =>
      this.conditions.conclude({
        status: wraps ? 1 : status & 0xff,
        end: message ? 'failure' : 'exit',
        cause: isPeer ? ofPeer : own,
      }),
    );
  }

  /** `prepare` loads the image and builds the peer, within the time limit. */
  async finish(prepare: () => Promise<void>): Promise<Verdict> {
    const { timeoutSeconds: seconds, signal } = this.limits;
    const abort = (): void => this.stop(failure('interrupted'));
    const expire = (): void =>
      this.stop({ status: EXIT_TIMEOUT, end: 'timeout', cause: `timed out after ${seconds} s` });
    const timer = seconds === undefined ? undefined : setTimeout(expire, seconds * 1e3);
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    let verdict: Verdict;
    try {
      verdict = await this.#run(prepare).catch((error: unknown) => this.#refused(error));
      await this.peer?.request('sync');
      // QEMU wrote its streams before it replied, but Node may take one more turn to read them.
      await setImmediate();
      await setImmediate();
    } finally {
      clearTimeout(timer);
      clearTimeout(this.#stopTimer);
      signal?.removeEventListener('abort', abort);
      // Nothing is left to stop.
      this.#stopped ??= failure();
    }
    if (this.#failure) throw this.#failure.error;
    verdict = this.#lostOutput ?? this.#ended ?? this.conditions.conclude(verdict);
    // The guest runs on to the end of a block, and may exit there. A crash says more.
    const warning = verdict.end !== 'failure' && this.#fatalWarning;
    return warning ? { status: EXIT_FAILURE, end: 'warning', cause: warning.message } : verdict;
  }

  /** The backtraces that explain a failed run. An exit is a failure only to a suite, or by abort. */
  async callers({ status, end }: Verdict, isTest: boolean): Promise<string[]> {
    const { machine } = this;
    const core = this.#culprit;
    if (status === 0 || end === 'warning' || this.#lostOutput) return [];
    if (!this.#hasRun || !machine.alive) return [];
    if (core === undefined) return await callersOfAll(machine);
    if (end !== 'exit' || status === EXIT_ABORT) return await callersOfCrashed(machine, core);
    return isTest ? await callersOfExit(machine, core) : [];
  }

  get #fatalWarning(): Warning | undefined {
    return this.limits.strict ? this.machine.warnings[0] : undefined;
  }

  async #run(prepare: () => Promise<void>): Promise<Verdict> {
    const { machine, conditions } = this;
    await prepare();
    const { paused, strict } = this.limits;
    // Loading an image can draw a warning too.
    if (strict) await machine.ready;
    const flags =
      (conditions.readsOutput ? Stop.Ask : 0) |
      (paused ? 0 : Stop.Deadlock) |
      (strict ? Stop.Warning : 0);
    const deadline = conditions.runForNs ?? NO_DEADLINE;
    for (
      let start = paused ? Stop.Paused : 0;
      this.#goesOn && !this.#stopped && !this.#ended && !this.#fatalWarning;
      start = 0
    ) {
      this.#goesOn = false;
      const { args } = await machine.request(Command.Run, [0, deadline, flags | start]);
      this.#hasRun = true;
      this.guestStderrBytes += Number(args[1]);
    }
    const exited = this.#ended?.end === 'exit' && this.#ended.status === 0;
    if (!exited) this.notes = await listUnmodelled(machine);
    const stopped = this.#stopped;
    if (!stopped || this.#ended) return { status: 0, end: 'run-for' };
    return { ...stopped, cause: stopped.cause + (await whereabouts(machine)) };
  }

  /** QEMU has refused a request, or has ended by itself. */
  async #refused(error: unknown): Promise<Verdict> {
    if (!(error instanceof VlynqError)) throw error;
    if (this.machine.alive) return failure(error.message);
    await this.peer?.request('sync');
    if (this.#stopped) return { ...this.#stopped, cause: this.#stopped.cause + (this.#hang ?? '') };
    const { exitCode, signalCode } = this.machine.child;
    const ending = this.peer?.ending;
    if (typeof ending === 'number') return { status: ending, end: 'exit' };
    if (ending) return failure(`the process of ${this.peer?.path} was ended by ${ending}`);
    // A debugger or the monitor told it to quit.
    if (exitCode === 0) return { status: 0, end: 'exit' };
    // Otherwise it has said why.
    return failure(signalCode ? `QEMU was ended by ${signalCode}` : undefined);
  }
}

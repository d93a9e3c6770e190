/** One test's use of a machine: what it has seen so far, and the loop behind every wait. */
import { setImmediate } from 'node:timers/promises';
import { C6452 } from '../chips/index.js';
import { VlynqError } from '../errors.js';
import { TRACE_LEVELS, type TraceLevel } from '../link/index.js';
import { JournaledPeer } from '../peer/journal.js';
import type { PeerModel } from '../peer/model.js';
import { isPeerDefinition } from '../peer/types.js';
import type { ProfileFiles } from '../profile/index.js';
import { callersOfCrashed, callersOfExit, callersOfRunning } from '../qemu/callers.js';
import type { Message } from '../qemu/channel.js';
import { EndConditions, type Verdict } from '../qemu/end-conditions.js';
import { endingOf } from '../qemu/ending.js';
import { Command, Report, Stop } from '../qemu/protocol.js';
import type { TraceWriter } from '../trace/index.js';
import { hex } from '../util/hex.js';
import { checkKeys } from '../util/keys.js';
import { printable } from '../util/text.js';
import { formatTime, nanoseconds } from '../util/time.js';
import { Console } from './console.js';
import { LinkLog } from './link-log.js';
import type { BoardMachine, Listener } from './machine.js';
import type { BoardOptions, WaitOptions } from './options.js';
import { Profiling } from './profiling.js';
import { BoardError, formatReport } from './report.js';
import type { Ending, SavedBoard } from './snapshot.js';

const DEFAULT_TIMEOUT = '100ms';
export const EXIT_BREAKPOINT = 133;

export interface Core {
  readonly console: Console;
  ending?: Ending;
  /** The hook or interrupt that ended the last run. */
  stoppedAt?: number;
  interrupt?: number;
  /** The last symbol that a wait reached, from which functions are called. */
  home?: number;
}

export interface Wait<T> {
  readonly core: number;
  /** Completes "waiting for". */
  readonly what: string;
  readonly options?: WaitOptions;
  /** Gives the result, once there is one. It is asked first, and after every stop. */
  readonly check: () => T | undefined | Promise<T | undefined>;
  readonly stopOn?: number;
  readonly watch?: number;
  /** Stops this often as well. */
  readonly everyNs?: number;
  /** Whether it can still happen once the firmware has exited with status 0. */
  readonly outlivesProgram?: boolean;
}

function describeExit({ status, verdict }: Ending): string {
  if (!verdict) return `exited with status ${status}`;
  const cause = verdict.cause ?? (verdict.end === 'pass-on' ? 'by passOn' : 'by runFor');
  return `ended with status ${status} (${cause})`;
}

export class Session implements Listener {
  nowNs = 0;
  cores: Core[] = [];
  link = new LinkLog();
  peer?: JournaledPeer;
  readonly profiling: Profiling;

  #conditions: EndConditions;
  #trace?: TraceWriter;
  /** What went wrong during a run, away from the test's own call. */
  #failure?: { readonly error: unknown };
  #diagnosticsSeen = 0;
  #warningsSeen = 0;
  #waiting = false;
  #run?: Promise<unknown>;
  #ended = false;

  constructor(
    readonly machine: BoardMachine,
    private readonly options: BoardOptions,
    profile?: ProfileFiles,
  ) {
    this.profiling = new Profiling(machine, profile);
    this.#conditions = new EndConditions(options);
    this.forget();
    machine.listener = this;
  }

  /** Drops all that it has seen. */
  forget(): void {
    this.cores = this.machine.images.map(() => ({ console: new Console() }));
    this.link = new LinkLog();
    this.peer = this.#run = undefined;
  }

  /** Takes a machine that has not run yet. */
  async begin(): Promise<void> {
    if (isPeerDefinition(this.options.peer)) this.peer = new JournaledPeer(this.options.peer);
    await this.#setTrace('packets');
    await this.profiling.begin();
  }

  get images(): readonly string[] {
    return this.machine.images;
  }

  core(index: number): Core {
    const core = this.cores[index];
    if (core) return core;
    throw new VlynqError('there is no second DSP: that needs the option peer: { image }');
  }

  peerModel(): PeerModel | undefined {
    return this.peer?.model;
  }

  onPeerError(error: unknown): void {
    this.#failure ??= { error };
    this.machine.interrupt();
  }

  onEvent(event: Message): void {
    const { type, args, data } = event;
    const core = this.core(Number(args[0]));
    const value = Number(args[1]);
    try {
      if (type === Report.Console) {
        core.console.append(value, data);
        if (this.#isMatching) this.#conditions.append(event);
      } else if (type === Report.Ask) {
        this.#endProgram(this.#conditions.match());
        if (this.#isMatching) this.machine.resume();
        else this.machine.interrupt();
      } else if (type === Report.End) {
        this.#onEnd(core, endingOf(event, this.machine.images));
      } else if (type === Report.Hook) {
        core.stoppedAt = value;
      } else if (type === Report.Interrupt) {
        core.interrupt = value;
      } else {
        this.link.write(data);
        this.#trace?.write(data);
      }
    } catch (error) {
      this.onPeerError(error);
    }
  }

  get #isMatching(): boolean {
    return this.#conditions.readsOutput && !this.core(0).ending;
  }

  /** To the test, a verdict is the end of the first DSP's program. */
  #endProgram(verdict?: Verdict): void {
    if (verdict) this.core(0).ending ??= { status: verdict.status, verdict };
  }

  #onEnd(core: Core, ending: Ending): void {
    if (core === this.cores[0] && this.#isMatching) {
      const own = { status: ending.status, end: 'exit' } as const;
      const verdict = this.#conditions.conclude(own);
      if (verdict !== own) return this.#endProgram(verdict);
    }
    // A test may run on after a verdict, and must not miss a crash.
    if (!core.ending?.status) core.ending = ending;
  }

  async request(
    command: Command,
    args?: readonly (number | bigint)[],
    data?: Uint8Array,
  ): Promise<Message> {
    if (this.#ended) throw new VlynqError('the board is closed: is an await missing?');
    return await this.machine.request(command, args, data);
  }

  async #describe(command: Command, core: number = 0): Promise<string> {
    return String((await this.request(command, [core])).data);
  }

  /** Calls an export of wit/vlynq.wit that takes the time first. */
  async callLink(name: string, args: readonly number[] = []): Promise<number> {
    const call = Buffer.from([name, ...args].join(':'));
    return Number((await this.request(Command.LinkCall, [0], call)).args[0]);
  }

  async #setTrace(level: TraceLevel): Promise<void> {
    await this.callLink('set-trace', [TRACE_LEVELS.indexOf(level)]);
  }

  async startTrace(open: () => TraceWriter): Promise<void> {
    await this.#setTrace('off');
    this.#closeTrace();
    try {
      this.#trace = open();
    } finally {
      await this.#setTrace(this.#trace?.detail ?? 'packets');
    }
  }

  #closeTrace(): void {
    const trace = this.#trace;
    this.#trace = undefined;
    trace?.close();
  }

  async wait<T>(wait: Wait<T>): Promise<T> {
    if (this.#waiting) throw new VlynqError('the board is still running: is an await missing?');
    checkKeys('a wait', wait.options, { timeout: 1 });
    const start = this.nowNs;
    const deadline =
      start + nanoseconds(wait.options?.timeout ?? this.options.timeout ?? DEFAULT_TIMEOUT);
    this.#waiting = true;
    this.link.isInPlay = wait.stopOn === Stop.Trace;
    try {
      for (;;) {
        if (this.#failure) throw this.#failure.error;
        await this.#checkStrictly();
        const { verdict } = this.core(0).ending ?? {};
        if (verdict?.end === 'fail-on') await this.fail('fail-on', String(verdict.cause));
        const result = await wait.check();
        if (result !== undefined) return result;
        await this.#checkEndings(wait);
        if (this.nowNs >= deadline) {
          const span = `${formatTime(deadline - start)} of virtual time`;
          await this.fail('timeout', `timed out after ${span}, waiting for ${wait.what}`);
        }
        await this.#runOnce(wait, Math.min(deadline, this.nowNs + (wait.everyNs ?? Infinity)));
      }
    } finally {
      this.#waiting = false;
    }
  }

  async #runOnce({ core, stopOn = 0, watch = 0 }: Wait<unknown>, limitNs: number): Promise<void> {
    const endNs = this.core(0).ending ? Infinity : (this.#conditions.runForNs ?? Infinity);
    const untilNs = Math.max(this.nowNs, Math.min(limitNs, endNs));
    for (const each of this.cores) each.stoppedAt = each.interrupt = undefined;
    const { strict } = this.options;
    const mistakes = strict === 'all' ? Stop.Warning : strict ? Stop.Mistake : 0;
    const causes = stopOn | mistakes | (this.#isMatching ? Stop.Ask : 0);
    const run = this.request(Command.Run, [core, untilNs, causes, watch]);
    this.#run = run;
    // A core finishes its cycle, which must not make spans add up to more than their sum.
    this.nowNs = Math.min(untilNs, Number((await run).args[0]));
    if (this.peer) this.peer.model.nowNs = this.nowNs;
    if (this.nowNs >= endNs)
      this.#endProgram(this.#conditions.conclude({ status: 0, end: 'run-for' }));
  }

  async #checkStrictly(): Promise<void> {
    const { strict } = this.options;
    const diagnostic = this.link.diagnostics[this.#diagnosticsSeen];
    const warning = this.machine.warnings[this.#warningsSeen];
    this.#diagnosticsSeen = this.link.diagnostics.length;
    this.#warningsSeen = this.machine.warnings.length;
    // A crash says all that its diagnostic does, and more.
    if (!strict || this.cores.some((core) => core.ending?.message)) return;
    if (strict === 'all' && warning) await this.fail('warning', printable(warning.message));
    if (!diagnostic) return;
    const by = diagnostic.origin ? ` (PC ${hex(diagnostic.origin)})` : '';
    await this.fail('diagnostic', `${diagnostic.message}${by}`);
  }

  async #checkEndings({ core, what, outlivesProgram }: Wait<unknown>): Promise<void> {
    for (const [index, { ending }] of this.cores.entries()) {
      if (!ending) continue;
      const who = index ? "the second DSP's firmware" : 'the firmware';
      const when = `while the test waited for ${what}`;
      const how = ending.status === EXIT_BREAKPOINT ? 'stopped' : 'crashed';
      if (ending.message) await this.fail('crash', `${who} ${how} ${when}: ${ending.message}`);
      if (ending.status !== 0 || (index === core && !outlivesProgram)) {
        await this.fail('exit', `${who} ${describeExit(ending)} ${when}`);
      }
    }
  }

  async fail(reason: BoardError['reason'], summary: string): Promise<never> {
    throw new BoardError(reason, summary, await this.report());
  }

  async #callers(index: number): Promise<string[]> {
    const { ending } = this.core(index);
    if (!ending || ending.verdict) return await callersOfRunning(this, index);
    if (ending.message) return await callersOfCrashed(this, index);
    return await callersOfExit(this, index);
  }

  async report(): Promise<string> {
    const { nowNs, link, machine } = this;
    const cores = [];
    for (const [index, { console, ending }] of this.cores.entries()) {
      const pc = await this.#describe(Command.Where, index);
      const wait = !ending && (await this.#describe(Command.ExplainWait, index));
      const place = ending && !ending.message ? describeExit(ending) : wait ? `${pc}; ${wait}` : pc;
      const unmodelled = await this.#describe(Command.Unmodelled, index);
      const callers = await this.#callers(index);
      cores.push({ place, callers, unmodelled, console: console.state.text });
    }
    const linkTrouble = await this.#describe(Command.ExplainLink);
    // QEMU wrote its standard error before it replied, but Node may read that second.
    await setImmediate();
    const crashed = this.cores.some(({ ending }) => ending?.message);
    const bears = link.hasTrouble || (link.isInPlay && !crashed);
    const recent = bears ? link.recent : undefined;
    const { warnings, log } = machine;
    return formatReport({ nowNs, cores, linkTrouble, recent, warnings, log });
  }

  async reset(): Promise<void> {
    await this.request(Command.Reset);
    this.#conditions = new EndConditions(this.options);
    this.cores = this.cores.map(({ console }) => ({ console }));
  }

  async save(): Promise<SavedBoard> {
    const peer = this.peer?.save();
    const qemu = (await this.request(Command.Save)).data;
    this.machine.base = qemu;
    return {
      identity: this.machine.identity,
      chips: this.machine.chips,
      qemu,
      nowNs: this.nowNs,
      cores: this.cores.map((core) => ({ ...core, console: core.console.state })),
      diagnostics: [...this.link.diagnostics],
      warnings: [...this.machine.warnings],
      peer,
      ...(this.#isMatching && { unfinished: [...this.#conditions.unfinished] }),
    };
  }

  async restore(saved: SavedBoard): Promise<void> {
    const { machine, options } = this;
    const taken = (saved.chips ?? saved.cores.map(() => C6452.name)).join(' and a ');
    const own = machine.chips.join(' and a ');
    if (taken !== own && saved.cores.length === machine.chips.length) {
      throw new VlynqError(`the snapshot is of a ${taken}, but this board has a ${own}`);
    }
    if (saved.identity !== machine.identity) {
      throw new VlynqError('the snapshot was taken with another image, peer or options');
    }
    const definition = isPeerDefinition(options.peer) ? options.peer : undefined;
    const peer = definition && new JournaledPeer(definition, saved.peer);
    const isNew = machine.base !== saved.qemu;
    machine.base = undefined;
    machine.log = '';
    try {
      await this.request(Command.Restore, [], isNew ? saved.qemu : undefined);
    } catch (error) {
      if (machine.running || this.#ended) throw error;
      // Half of it may have been loaded. QEMU's log names the device.
      await machine.quit();
      throw new VlynqError(`${(error as Error).message}\n${machine.log}`.trim());
    }
    machine.base = saved.qemu;

    this.#closeTrace();
    this.peer = peer;
    this.#conditions = new EndConditions(options, saved.unfinished);
    this.nowNs = saved.nowNs;
    this.cores = saved.cores.map((core) => ({ ...core, console: new Console(core.console) }));
    this.link = new LinkLog([...saved.diagnostics]);
    this.#diagnosticsSeen = saved.diagnostics.length;
    machine.warnings = [...(saved.warnings ?? [])];
    this.#warningsSeen = machine.warnings.length;
    this.#failure = undefined;
    await this.#setTrace('packets');
  }

  /** Stops a wait that the test has left behind. Says whether there was one. */
  async halt(): Promise<boolean> {
    if (!this.#waiting) return false;
    this.#failure ??= { error: new VlynqError('the board was stopped: is an await missing?') };
    this.machine.interrupt();
    await this.#run?.catch(() => {});
    return true;
  }

  /** Gives up the machine. Says whether another test can use it. */
  async end(): Promise<boolean> {
    const abandoned = await this.halt();
    this.#ended = true;
    this.machine.listener = undefined;
    await this.profiling.end();
    this.#closeTrace();
    return !abandoned && this.machine.alive;
  }
}

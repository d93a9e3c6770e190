/** Walks from a core's state to its outermost frame, choosing for each frame a way that works. */
import type { CodeMap } from '../debuginfo/index.js';
import { hex } from '../util/hex.js';
import { type Caller, Callers, standsAt } from './caller.js';
import { Path, REGISTERS } from './path.js';
import type { Program } from './program.js';
import { afterCall, type Judge, Searcher } from './search.js';
import { type CoreState, type Instruction, Register } from './target.js';
import type { Backtrace, Frame } from './types.js';
import { isKnown } from './values.js';

export const MAX_DEPTH = 10_000;
/** How far up the stack a lost caller is looked for, and how many functions are tried. */
const SCAN = { words: 2048, functions: 16 } as const;
const PREDICATES = [0, 1, 2, 32, 33, 34];
const [TSR_INT, TSR_EXC, IER_NMIE] = [1 << 9, 1 << 10, 1 << 1];
/** What calls these is of no interest. The second begins a task of DSP/BIOS. */
const OUTERMOST = ['main', 'KNL_glue'];
const VECTOR_BYTES = 32;
const MASKABLE = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/** A function that is active, as opposed to one that is inlined. */
interface Activation {
  readonly address: number;
  readonly path: Path;
  /** Otherwise it is the innermost, or was interrupted, and may be in any cycle. */
  readonly isCalling?: boolean;
  readonly interrupted?: boolean;
  readonly guessed?: boolean;
  /** Only its function is known. */
  readonly isVague?: boolean;
  /** How to know its place in the code, if that is not where `path` stands. */
  readonly isHere?: Judge;
  /** Set where that is already known. */
  readonly caller?: Caller;
}

/** A string is the reason to stop early, and undefined the proper end. */
type Step = Activation | string | undefined;

/** A predicate may have been tested already, so the rest of its uses have to agree. */
function keepPredicates(path: Path): Path {
  for (const each of PREDICATES) {
    if (isKnown(path.get(each))) path.decided.set(each, path.get(each) !== 0);
  }
  return path;
}

/** Serves one backtrace. */
export class Unwinder {
  readonly #searcher: Searcher;
  readonly #callers: Callers;
  readonly #notes: string[] = [];
  /** The vectors through which the handler that is running may have been entered. */
  #vectors: readonly number[] = [];
  #lastBranch = 0;

  constructor(
    private readonly state: CoreState,
    private readonly map: CodeMap,
    private readonly program: Program,
  ) {
    this.#searcher = new Searcher(program, map);
    this.#callers = new Callers(program, map, this.#searcher);
  }

  /** The backtrace of what the core is running. */
  async ofCore(): Promise<Backtrace> {
    const { pc, next, nops, registers, inFlight, irp, nrp, tsr, ier, lastBranch } = this.state;
    const path = new Path(this.program, next, new Float64Array(REGISTERS).fill(NaN));
    path.registers.set(registers);
    path.set(Register.IRP, irp);
    path.set(Register.NRP, nrp);
    path.nops = nops;
    for (const { delay, value, register, origin } of inFlight) {
      const source = await this.program.instructionAt(origin ?? NaN);
      if (source || register !== undefined)
        path.inFlight.push({ cycle: delay, value, register, source });
    }
    if (tsr & TSR_INT) this.#vectors = ier & IER_NMIE ? MASKABLE : [1];
    if (tsr & TSR_EXC) this.#vectors = [1];
    this.#lastBranch = lastBranch;
    return this.#walk({ address: pc, path: keepPredicates(path) });
  }

  /** The callers of the function at `entry`, were it entered with just these registers known. */
  async ofCall(entry: number, known: Readonly<Record<number, number>>): Promise<Backtrace> {
    const registers = Float64Array.from({ length: REGISTERS }, (_, i) => known[i] ?? NaN);
    const path = new Path(this.program, entry, registers);
    return this.#walk(await this.#stepFrom({ address: entry, path }));
  }

  async #walk(start: Step): Promise<Backtrace> {
    const [frames, seen] = [[] as Frame[], new Set<string>()];
    let step = start;
    while (typeof step === 'object') {
      const { address, path, interrupted = false, guessed = false, isVague } = step;
      const places = this.map.placesAt(this.#inImage(address));
      const shown = isVague ? [{ function: places.at(-1)?.function }] : places;
      for (const [i, place] of shown.entries()) {
        const inlined = i < shown.length - 1;
        frames.push({ address, ...place, inlined, interrupted: interrupted && i === 0, guessed });
      }
      if (interrupted) this.#vectors = [];
      if (OUTERMOST.includes(places.at(-1)?.function ?? '')) step = undefined;
      else if (seen.size === seen.add(`${address} ${path.get(Register.SP)}`).size) {
        step = 'the stack leads round in a circle';
      } else if (seen.size >= MAX_DEPTH) step = `the limit is ${MAX_DEPTH} frames`;
      else step = await this.#stepFrom(step);
      this.#lastBranch = 0;
    }
    const notes = [...this.#notes, ...(this.map.damage ? [this.map.damage] : [])];
    return { frames, incomplete: step, notes };
  }

  /** Some chips have two addresses for their internal memory. */
  #inImage(address: number): number {
    const other = (address ^ this.state.globalBase) >>> 0;
    return !this.map.isCode(address) && this.map.isCode(other) ? other : address;
  }

  #nameOf(address: number): string {
    return (
      this.map.placesAt(this.#inImage(address)).at(-1)?.function ?? `the code at ${hex(address)}`
    );
  }

  async #stepFrom(frame: Activation): Promise<Step> {
    const { address, path } = frame;
    const mayBeWild = !frame.isCalling && !frame.isHere && !this.map.isCode(this.#inImage(address));
    if (
      mayBeWild &&
      !((await this.program.word(address)) && (await this.program.packetAt(path.next)))
    ) {
      return this.#fromNowhere(frame);
    }
    const caller = frame.caller ?? (await this.#callerOf(frame));
    if (caller?.wasInterrupted) {
      // DSP/BIOS's start-up code ends with a B IRP that is never reached.
      if (await this.#isOutermost(frame)) return undefined;
      return { address: caller.path.next, path: keepPredicates(caller.path), interrupted: true };
    }
    const calling = caller && (await this.#calling(caller.path, address));
    if (calling) return calling;
    if (caller && this.#startsTask(caller.path.next)) return undefined;
    if (await this.#isOutermost(frame)) return undefined;
    if (mayBeWild) return this.#fromNowhere(frame);
    if (caller) return this.#afterBadReturn(address, caller.path);
    if (this.#searcher.isExhausted) return 'the analysis has reached its limit';
    return `nothing shows where ${this.#nameOf(address)} returns to`;
  }

  /** The first answer that is a return address, or else the first. */
  async #callerOf({ address, path, isCalling, isHere }: Activation): Promise<Caller | undefined> {
    const [callers, goal] = [this.#callers, isHere ?? standsAt(path)];
    const start = this.map.functionAt(address)?.start;
    const ways = [
      () => (isHere ? undefined : callers.byReturning(path)),
      ...this.#vectors.map((n) => () => {
        const vector = this.state.istp + n * VECTOR_BYTES;
        return callers.fromEntry(vector, path, goal, n === 1 ? Register.NRP : Register.IRP);
      }),
      () => {
        const frame = isCalling ? this.map.callFrameAt(path.next - 1) : undefined;
        return frame && callers.byCallFrame(path, frame);
      },
      () => (start ? callers.fromEntry(start, path, goal) : this.#withoutSymbol(path, goal)),
    ];
    for (const [i, way] of ways.entries()) {
      const caller = await way();
      // Call frame information is not trusted with a bad return address.
      if (caller && (i !== ways.length - 2 || (await this.#calling(caller.path, address))))
        return caller;
    }
    return undefined;
  }

  /** The frame that waits where `path` stands, if a call leads there. `callee` is in its target. */
  async #calling(path: Path, callee: number): Promise<Activation | undefined> {
    const distance = ({ src2 }: Instruction): number => {
      // A call through a register may lead anywhere, so it loses only to a near one.
      const target = src2?.value ?? (this.map.functionAt(callee)?.start ?? callee) - 1;
      return (callee - target) >>> 0;
    };
    const [call] = (await this.program.callsBefore(path.next)).toSorted(
      (a, b) => distance(a) - distance(b),
    );
    return call && { address: call.address, path, isCalling: true };
  }

  /** DSP/BIOS makes up a task's first return addresses. */
  #startsTask(address: number): boolean {
    return ['KNL_glue', 'TSK_exit'].some((name) => this.map.addressOf(name) === address);
  }

  async #isOutermost({ address, path, isHere = standsAt(path) }: Activation): Promise<boolean> {
    const { entry } = this.map;
    if (entry === undefined) return false;
    if (this.map.functionAt(address)?.start === entry) return true;
    const start = new Path(this.program, entry, new Float64Array(REGISTERS).fill(NaN));
    return (await this.#searcher.find(start, isHere)) !== undefined;
  }

  /** The functions that the return addresses in B3 and in the stack show to have been called. */
  async #calledFunctions(path: Path): Promise<number[]> {
    const [found, sp] = [new Set<number>(), path.get(Register.SP)];
    for (let i = 0; i < SCAN.words && found.size < SCAN.functions; i++) {
      const word = i ? await path.word(sp + 4 * i) : (path.drained()[Register.B3] as number);
      if (this.map.entry !== undefined && !this.map.isCode(word)) continue;
      for (const { src2 } of await this.program.callsBefore(word)) {
        if (src2?.value) found.add(src2.value);
      }
    }
    return [...found];
  }

  /** Tries each as the start of this frame's function. It fits if the return is to a call of it. */
  async #tryEntries(
    entries: readonly number[],
    path: Path,
    goal: Judge,
  ): Promise<[number, Caller] | undefined> {
    for (const entry of entries) {
      const caller = await this.#callers.fromEntry(entry, path, goal);
      const calls = await this.program.callsBefore(caller?.path.next ?? NaN);
      if (caller && calls.some(({ src2 }) => src2?.value === entry)) return [entry, caller];
    }
    return undefined;
  }

  async #withoutSymbol(path: Path, goal: Judge): Promise<Caller | undefined> {
    const nearness = (entry: number): number => (path.next - entry) >>> 0;
    const entries = (await this.#calledFunctions(path)).sort((a, b) => nearness(a) - nearness(b));
    return (await this.#tryEntries(entries, path, goal))?.[1];
  }

  /** `path` has returned from the function at `address`, to somewhere that follows no call. */
  async #afterBadReturn(address: number, path: Path): Promise<Step> {
    const trouble = `the return address of ${this.#nameOf(address)} is ${hex(path.next)}, which follows no call`;
    const callee = this.map.functionAt(address)?.start;
    const isHere: Judge = (_, landing) =>
      landing?.isCall && (!callee || !isKnown(landing.value) || landing.value === callee)
        ? 'found'
        : 'go on';
    const [entry, caller] =
      (await this.#tryEntries(await this.#calledFunctions(path), path, isHere)) ?? [];
    if (!entry) return trouble;
    this.#notes.push(`${trouble}, so its caller was guessed from the rest of the stack`);
    return { address: entry, path, guessed: true, isVague: true, isHere, caller };
  }

  /** The core has jumped to where there is no code, so the registers are as the jump left them. */
  async #fromNowhere({ address, path: real }: Activation): Promise<Step> {
    const jump = await this.program.instructionAt(this.#lastBranch || NaN);
    const path = Object.assign(real.fork(), { next: real.get(Register.B3), nops: 0 });
    const calls = await this.program.callsBefore(path.next);
    afterCall(path);
    if (jump && calls.some((call) => call.address === jump.address)) {
      return { address: jump.address, path, isCalling: true };
    }
    if (jump && (this.map.isCode(jump.address) || this.map.entry === undefined)) {
      const isHere: Judge = (_, landing) =>
        landing?.source.address === jump.address ? 'found' : 'go on';
      const isReturn = jump.src2?.register === Register.B3;
      const caller = isReturn ? { path, wasInterrupted: false } : undefined;
      return { address: jump.address, path: isReturn ? path : real, isHere, caller };
    }
    const calling = await this.#calling(path, address);
    if (!calling) return `nothing shows how the core came to ${hex(address)}`;
    this.#notes.push(
      `the jump to ${hex(address)} left no trace, so the caller was guessed from B3`,
    );
    return { ...calling, guessed: true };
  }
}

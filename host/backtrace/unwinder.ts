/** Walks from a core's state to its outermost frame, choosing for each frame a way that works. */
import type { CodeMap } from '../debuginfo/index.js';
import { hex } from '../util/hex.js';
import { type Caller, Callers, standsAt } from './caller.js';
import { Path, REGISTERS } from './path.js';
import { isBranch, type Program } from './program.js';
import { StackScanner } from './scan.js';
import { afterCall, type Judge, Searcher } from './search.js';
import { TailCalls } from './tail-calls.js';
import { type CoreState, type Instruction, Register } from './target.js';
import type { Backtrace, Frame } from './types.js';
import { isKnown } from './values.js';

const MAX_DEPTH = 10_000;
const PREDICATES = [0, 1, 2, 32, 33, 34];
const [TSR_INT, TSR_EXC, IER_NMIE] = [1 << 9, 1 << 10, 1 << 1];
/** What calls these is of no interest. The others are DSP/BIOS's and Linux's. */
const OUTERMOST = ['main', 'KNL_glue', 'IDL_loop', 'ret_from_fork'];
/** DSP/BIOS makes up the return addresses at which a task's stack ends. */
const TASK_ENDS = ['KNL_glue', 'IDL_loop', 'TSK_exit'];
const VECTOR_BYTES = 32;
const MASKABLE = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/** A function that is active, as opposed to one that is inlined. */
interface Activation {
  readonly address: number;
  readonly path: Path;
  /** Otherwise it is the innermost, or was interrupted, and may be in any cycle. */
  readonly isCalling?: boolean;
  /** The function that it has called, if its code says. */
  readonly called?: number;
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
  readonly #scanner: StackScanner;
  readonly #tailCalls: TailCalls;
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
    this.#scanner = new StackScanner(program, map, this.#callers);
    this.#tailCalls = new TailCalls(program, map, this.#searcher);
  }

  /** The backtrace of what the core is running. */
  async ofCore(): Promise<Backtrace> {
    const { pc, next, nops, registers, inFlight, irp, nrp, tsr, ier, lastBranch } = this.state;
    const path = new Path(this.program, next);
    path.registers.set(registers);
    path.set(Register.IRP, irp);
    path.set(Register.NRP, nrp);
    path.nops = nops;
    for (const { delay, value, register, origin } of inFlight) {
      const source = await this.program.instructionAt(origin ?? NaN);
      if (source || register !== undefined)
        path.inFlight.push({ cycle: delay, value, register, source });
    }
    // It may stand in the delay slots of a call that has already set its return address.
    const calls = await this.program.callsBefore(path.get(Register.B3));
    path.hasLinked = path.branches.some(({ source }) =>
      calls.some(({ address }) => address >= source.address && address < next),
    );
    if (tsr & TSR_INT) this.#vectors = ier & IER_NMIE ? MASKABLE : [1];
    if (tsr & TSR_EXC) this.#vectors = [1];
    this.#lastBranch = lastBranch;
    return this.#walk({ address: pc, path: keepPredicates(path) });
  }

  /** The backtrace of the task that the function at `entry` switches to, given these registers. */
  async ofTask(entry: number, known: Readonly<Record<number, number>>): Promise<Backtrace> {
    const registers = Float64Array.from({ length: REGISTERS }, (_, i) => known[i] ?? NaN);
    const path = new Path(this.program, entry, registers);
    const resumed = await this.#searcher.find(path, (_, landing) =>
      landing?.source.src2?.register === undefined ? 'go on' : 'found',
    );
    // A new task begins at the start of a function, and not after a call.
    if (resumed && this.map.functionAt(resumed.next)?.start === resumed.next)
      return { frames: [], notes: [] };
    return this.#walk(await this.#stepFrom({ address: entry, path }));
  }

  /** As much of a backtrace as an address alone tells. */
  ofAddress(address: number): Backtrace {
    return { frames: this.#framesAt(address, {}), notes: [] };
  }

  /** One for each call that is inlined at an address, and one for the function. */
  #framesAt(address: number, flags: Partial<Frame>, isVague: boolean = false): Frame[] {
    const places = this.map.placesAt(this.#inImage(address));
    return (isVague ? [{ function: places.at(-1)?.function }] : places).map((place, i, all) => ({
      address,
      ...place,
      inlined: i < all.length - 1,
      tailCall: flags.tailCall ?? false,
      interrupted: i === 0 && (flags.interrupted ?? false),
      guessed: flags.guessed ?? false,
    }));
  }

  async #walk(start: Step): Promise<Backtrace> {
    const [frames, seen] = [[] as Frame[], new Set<string>()];
    let step = start;
    while (typeof step === 'object') {
      const { address, path, called = NaN, interrupted, guessed, isVague } = step;
      const jump = await this.#tailCalls.between(called, frames.at(-1)?.address ?? NaN);
      if (jump) frames.push(...this.#framesAt(jump, { tailCall: true }, jump === called));
      frames.push(...this.#framesAt(address, { interrupted, guessed }, isVague));
      if (interrupted) this.#vectors = [];
      if (OUTERMOST.includes(frames.at(-1)?.function ?? '')) step = undefined;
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
    const { address } = frame;
    const mayBeWild = !frame.isCalling && !frame.isHere && !this.map.isCode(this.#inImage(address));
    if (mayBeWild && !(await this.#canRun(frame))) return this.#fromNowhere(frame);
    const caller = frame.caller ?? (await this.#callerOf(frame));
    if (caller?.wasInterrupted) {
      // DSP/BIOS's start-up code ends with a B IRP that is never reached.
      if (await this.#isOutermost(frame)) return undefined;
      return { address: caller.path.next, path: keepPredicates(caller.path), interrupted: true };
    }
    const calling = caller && (await this.#calling(caller.path, address));
    if (calling) return calling;
    if (caller && this.#endsTask(caller.path.next)) return undefined;
    if (await this.#isOutermost(frame)) return undefined;
    if (mayBeWild) return this.#fromNowhere(frame);
    if (caller) return this.#afterBadReturn(address, caller.path);
    if (this.#searcher.isExhausted) return 'the analysis has reached its limit';
    return `nothing shows where ${this.#nameOf(address)} returns to`;
  }

  /** Code can be made or copied at run time, but zeros are not code. */
  async #canRun({ address, path }: Activation): Promise<boolean> {
    return Boolean((await this.program.word(address)) && (await this.program.packetAt(path.next)));
  }

  /** The ways to find a caller, the surest first. */
  async *#answers(frame: Activation): AsyncGenerator<Caller | undefined> {
    const { address, path, isCalling, isHere = standsAt(path) } = frame;
    if (!frame.isHere) yield this.#callers.byReturning(path);
    for (const n of this.#vectors) {
      const [vector, link] = [
        this.state.istp + n * VECTOR_BYTES,
        n === 1 ? Register.NRP : Register.IRP,
      ];
      yield this.#callers.fromEntry(vector, path, isHere, link);
    }
    const start = this.map.functionAt(address)?.start;
    yield start
      ? this.#callers.fromEntry(start, path, isHere)
      : (await this.#scanner.find(path, isHere))?.caller;
    // This comes last, since GCC's leaves out what `push_rts` has pushed.
    const rules = isCalling ? this.map.callFrameAt(path.next - 1) : undefined;
    if (rules) yield this.#callers.byCallFrame(path, rules);
  }

  /** The first answer that is a return address, or else the first. */
  async #callerOf(frame: Activation): Promise<Caller | undefined> {
    let doubtful: Caller | undefined;
    for await (const caller of this.#answers(frame)) {
      if (!caller) continue;
      const { wasInterrupted, path } = caller;
      if (wasInterrupted || this.#endsTask(path.next)) return caller;
      if ((await this.program.callsBefore(path.next)).length > 0) return caller;
      if (!isKnown(doubtful?.path.next ?? NaN)) doubtful = caller;
    }
    return doubtful;
  }

  /** The frame that waits where `path` stands, if a call leads there. `callee` is in its target. */
  async #calling(path: Path, callee: number): Promise<Activation | undefined> {
    const distance = ({ src2 }: Instruction): number => {
      // A call through a register may lead anywhere, so it loses only to a near one.
      const target = src2?.value ?? (this.map.functionAt(callee)?.start ?? callee) - 1;
      return (callee - target) >>> 0;
    };
    const calls = await this.program.callsBefore(path.next);
    const [call] = calls.toSorted((a, b) => distance(a) - distance(b));
    const called = call && calls.length === 1 && isBranch(call) ? call.src2?.value : undefined;
    return call && { address: call.address, path, isCalling: true, called };
  }

  #endsTask(address: number): boolean {
    const code = this.map.functionAt(address);
    return code?.start === address && TASK_ENDS.includes(code.name);
  }

  async #isOutermost({ address, path, isHere = standsAt(path) }: Activation): Promise<boolean> {
    const { entry } = this.map;
    if (entry === undefined) return false;
    if (this.map.functionAt(address)?.start === entry) return true;
    const start = new Path(this.program, entry);
    return (await this.#searcher.find(start, isHere)) !== undefined;
  }

  /** `path` has returned from the function at `address`, to somewhere that follows no call. */
  async #afterBadReturn(address: number, path: Path): Promise<Step> {
    const [name, destination] = [this.#nameOf(address), this.map.functionAt(path.next)];
    if (destination?.start === path.next) {
      this.#notes.push(
        `${name} returns to the start of ${destination.name}, as when a test has called it`,
      );
      return undefined;
    }
    const trouble = isKnown(path.next)
      ? `the return address of ${name} is ${hex(path.next)}, which follows no call`
      : `${name} has not kept its return address`;
    const callee = this.map.functionAt(address)?.start;
    const isHere: Judge = (_, landing) =>
      landing?.isCall && (!callee || !isKnown(landing.value) || landing.value === callee)
        ? 'found'
        : 'go on';
    const { entry, caller } = (await this.#scanner.find(path, isHere)) ?? {};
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
    // An exception forgets the last branch, but the call's register may still say where it led.
    const call = calls.find(({ address: at, src2 }) =>
      jump ? at === jump.address : real.get(src2?.register ?? NaN) === address,
    );
    if (call) return { address: call.address, path, isCalling: true };
    if (jump && this.map.mayBeCode(jump.address)) {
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

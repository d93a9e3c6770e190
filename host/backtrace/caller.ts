/** Three ways to find the state in which a function's caller goes on. */
import type { CallFrame, CodeMap } from '../debuginfo/index.js';
import { Path, REGISTERS } from './path.js';
import type { Program } from './program.js';
import { afterCall, type Judge, type Searcher } from './search.js';
import { Register } from './target.js';
import { add, isKnown, offsetFrom, onEntry, type Value } from './values.js';

export interface Caller {
  /** It stands at the return address, which may be any number, or unknown. */
  readonly path: Path;
  /** The return is from an interrupt or an exception. */
  readonly wasInterrupted: boolean;
}

/** DWARF has A0 to A15, B0 to B15, and from 37 the upper halves. */
function fromDwarf(number: number): number {
  if (number < 32) return number < 16 ? number : number + 16;
  if (number < 37 || number > 68) return NaN;
  return number < 53 ? number - 21 : number - 5;
}

/** Accepts a path that stands where `real` does, with the same branches in flight. */
export function standsAt(real: Path): Judge {
  const origins = (path: Path): string => String(path.branches.map(({ source }) => source.address));
  return (path) => (path.next === real.next && origins(path) === origins(real) ? 'found' : 'go on');
}

export class Callers {
  constructor(
    private readonly program: Program,
    private readonly map: CodeMap,
    private readonly searcher: Searcher,
  ) {}

  /**
   * Runs the function on to its return, which needs no debug information and is right in any cycle.
   * A return to an address that follows no call counts only if there is no other.
   */
  async byReturning(real: Path): Promise<Caller | undefined> {
    let [wasInterrupted, doubtful] = [false, undefined as Path | undefined];
    const found = await this.searcher.find(real, async (path, landing) => {
      if (!landing || landing.isCall || landing.source.src2?.value !== undefined) return 'go on';
      if (!isKnown(path.next)) return 'drop';
      const register = landing.source.src2?.register;
      wasInterrupted = register === undefined;
      if (wasInterrupted) return 'found';
      const own = path.ownReturn;
      if (path.next === own?.address && path.get(Register.SP) <= own.sp) return 'go on';
      const destination = this.map.functionAt(path.next);
      // A case of a switch can come straight after a call.
      const isLocal = destination && destination === this.map.functionAt(landing.source.address);
      if (register !== Register.B3 && isLocal) return 'go on';
      if ((await this.program.callsBefore(path.next)).length > 0) return 'found';
      if (register !== Register.B3) return 'go on';
      // DSP/BIOS and debuggers make up such return addresses.
      if (destination?.start === path.next) return 'found';
      doubtful ??= path;
      return 'drop';
    });
    const path = found ?? doubtful;
    if (!path) return undefined;
    if (!wasInterrupted) afterCall(path);
    path.leave();
    return { path, wasInterrupted };
  }

  /** The cases of a switch are behind a table, but they have the frame that its jump has. */
  async #reach(
    entry: number,
    real: Path,
    isHere: Judge,
    isFunction: boolean,
  ): Promise<Path | undefined> {
    const registers = Float64Array.from({ length: REGISTERS }, (_, i) => onEntry(i));
    const code = this.map.functionAt(real.next - Number(real.hasRunOn));
    let dispatch: Path | undefined;
    const found = await this.searcher.find(
      new Path(this.program, entry, registers),
      (path, landing) => {
        const register = landing?.isCall ? undefined : landing?.source.src2?.register;
        const hasFrame = path.get(Register.SP) !== onEntry(Register.SP);
        const isOwn = this.map.functionAt(landing?.source.address ?? NaN) === code;
        if (
          register !== undefined &&
          register !== Register.B3 &&
          isOwn &&
          (hasFrame || !dispatch)
        ) {
          dispatch = path.fork();
        }
        return isHere(path, landing);
      },
    );
    return found ?? (isFunction ? dispatch : undefined);
  }

  /**
   * Follows the code from `entry` until `isHere`, to learn where it has put the values that the
   * registers had. This serves a function that never returns. `link` held the return address.
   */
  async fromEntry(
    entry: number,
    real: Path,
    isHere: Judge,
    link: number = Register.B3,
  ): Promise<Caller | undefined> {
    const found = await this.#reach(entry, real, isHere, link === Register.B3);
    if (!found) return undefined;
    const [model, now] = [found.drained(), real.drained()];
    // After `alloca`, only the frame pointer says where the frame is.
    const cfa = [Register.SP, Register.A15]
      .map((each) => (now[each] as Value) - offsetFrom(Register.SP, model[each] as Value))
      .find(isKnown);

    const slots = new Map<Value, number>();
    for (const [address, value] of found.stores()) {
      // DSP/BIOS's exception handler has a stack of its own, where it saves the stack pointer too.
      const slot = isKnown(address) ? address : (cfa ?? NaN) + offsetFrom(Register.SP, address);
      if (isKnown(slot)) slots.set(value, slot);
    }
    const path = real.fork();
    for (let register = 0; register < REGISTERS; register++) {
      const slot = slots.get(onEntry(register)) ?? NaN;
      const holder =
        model[register] === onEntry(register) ? register : model.indexOf(onEntry(register));
      // What lies below the stack pointer may have been overwritten.
      const isSaved = slot > (now[Register.SP] as Value) || holder < 0;
      path.set(register, isSaved ? await real.word(slot) : (now[holder] as Value));
    }
    return this.#resume(path, cfa ?? path.get(Register.SP), link);
  }

  /** Call frame information is for a frame that waits in a call. It is not exact in delay slots. */
  async byCallFrame(real: Path, frame: CallFrame): Promise<Caller | undefined> {
    const cfa = add(real.get(fromDwarf(frame.cfa.register)), frame.cfa.offset);
    const path = real.fork();
    for (const [number, rule] of frame.rules) {
      const value =
        'offset' in rule ? await real.word(cfa + rule.offset) : real.get(fromDwarf(rule.register));
      path.set(fromDwarf(number), value);
    }
    return this.#resume(path, cfa, Register.B3);
  }

  #resume(path: Path, cfa: Value, link: number): Caller | undefined {
    Object.assign(path, { next: path.get(link), nops: 0, inFlight: [] });
    path.set(Register.SP, cfa);
    const wasInterrupted = link !== Register.B3;
    if (!wasInterrupted) afterCall(path);
    // A function that never returns may use B3 for something else. Its caller's frame is still there.
    return isKnown(cfa) && (isKnown(path.next) || !wasInterrupted)
      ? { path, wasInterrupted }
      : undefined;
  }
}

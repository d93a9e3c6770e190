/**
 * Follows a function's code down every path, stepping over its calls. At a condition it first goes
 * the way that the known values say, and comes back for the other, so it gets out of any loop.
 */
import type { CodeMap } from '../debuginfo/index.js';
import { type Branch, isCounted, type Path } from './path.js';
import type { Program } from './program.js';
import { Register } from './target.js';

/** For one search, and for all the searches of a backtrace. */
const MAX_CYCLES = { search: 40_000, backtrace: 1_000_000 } as const;
/** Zeros are NOPs, which would lead into whatever code comes after them. A delay has fewer. */
const MAX_IDLE_PACKETS = 256;

/** A branch that has just landed. After a call, the path stands at the return address. */
export interface Landing extends Branch {
  readonly isCall: boolean;
}

type Verdict = 'found' | 'go on' | 'drop';
/** Is asked between every two cycles. */
export type Judge = (path: Path, landing?: Landing) => Verdict | Promise<Verdict>;

/** What settles where a path goes, apart from the values of its registers. */
function signatureOf(path: Path): string {
  const branches = path.branches.map(
    ({ source, cycle }) => `${source.address}+${cycle - path.cycle}`,
  );
  return `${path.next} ${branches} ${[...path.decided].sort()}`;
}

export class Searcher {
  #cyclesLeft: number = MAX_CYCLES.backtrace;

  constructor(
    private readonly program: Program,
    private readonly map: CodeMap,
  ) {}

  get isExhausted(): boolean {
    return this.#cyclesLeft <= 0;
  }

  /** Gives the first path that `judge` accepts. */
  async find(start: Path, judge: Judge): Promise<Path | undefined> {
    const [waiting, seen] = [[start.fork()], new Set<string>()];
    const isNew = (path: Path, at: string): boolean =>
      seen.size < seen.add(`${at} ${signatureOf(path)}`).size;
    const limit = Math.max(this.#cyclesLeft - MAX_CYCLES.search, 0);
    for (let path; (path = waiting.pop());) {
      let landing: Landing | undefined;
      for (let idle = 0; ;) {
        if (this.#cyclesLeft-- <= limit) return undefined;
        const verdict = await judge(path, landing);
        if (verdict === 'found') return path;
        if (verdict === 'drop' || (landing && !isNew(path, 'jump'))) break;
        if (path.nops > 0) path.nops--;
        else {
          if (path.hasRunOn && this.#hasRunOut(path)) break;
          if (!(await this.#issue(path, waiting, (each) => isNew(each, 'condition')))) break;
          idle = path.inFlight.length > 0 ? 0 : idle + 1;
          if (idle > MAX_IDLE_PACKETS) break;
        }
        const branch = path.endCycle();
        landing = branch && this.#land(path, branch);
      }
    }
    return undefined;
  }

  /** A function can end with a call that does not return. */
  #hasRunOut(path: Path): boolean {
    const before = this.map.functionAt(path.next - 1);
    return before?.end === path.next && before.isSized && path.branches.length === 0;
  }

  /** Leaves the other outcome of each condition in `waiting`. False if the path ends here. */
  async #issue(path: Path, waiting: Path[], isNew: (path: Path) => boolean): Promise<boolean> {
    const packet = await this.program.packetAt(path.next);
    if (!packet) return false;
    for (const { predicate } of packet.instructions) {
      if (predicate === undefined || path.decided.has(predicate)) continue;
      if (!isNew(path)) return false;
      const [other, isSet] = [path.fork(), path.get(predicate) !== 0];
      other.decided.set(predicate, !isSet);
      path.decided.set(predicate, isSet);
      waiting.push(other);
    }
    if (packet.instructions.some(isCounted)) {
      const other = path.fork();
      await other.issue(packet, true);
      // The search spends one NOP on ending this cycle.
      other.nops++;
      waiting.push(other);
    }
    await path.issue(packet, false);
    return true;
  }

  #land(path: Path, branch: Branch): Landing {
    const link = path.get(Register.B3);
    const isCall = link === path.next && link !== branch.value;
    // `__push_rts` is called with A3 and moves the stack pointer, so it has to be followed. So has
    // a call in assembly that returns to somewhere else than the end of its delay slots.
    if (!isCall && path.get(Register.A3) === path.next) {
      path.ownReturn = { address: path.next, sp: Infinity };
    } else if (!isCall && path.hasLinked && link !== branch.value) {
      path.ownReturn = { address: link, sp: path.get(Register.SP) };
    }
    path.hasLinked = false;
    path.next = isCall ? link : branch.value;
    if (isCall) afterCall(path);
    return { ...branch, isCall };
  }
}

/**
 * The other registers stay as they are. Correct code reads only those that the callee preserves,
 * and the division helpers preserve more than the calling convention says.
 */
export function afterCall(path: Path): void {
  path.registers.set(path.drained());
  path.inFlight = [];
  path.decided.clear();
  path.hasRunOn = true;
  for (const register of [Register.B3, Register.A4, Register.A5]) path.set(register, NaN);
}

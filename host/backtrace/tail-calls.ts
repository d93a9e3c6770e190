/** A function that ends by jumping to another leaves no frame, but its caller's call names it. */
import type { CodeMap, CodeSymbol } from '../debuginfo/index.js';
import { Path } from './path.js';
import type { Program } from './program.js';
import type { Searcher } from './search.js';
import { Register } from './target.js';

/** That it looks through for a way from one function to another. */
const MAX_FUNCTIONS = 16;

export class TailCalls {
  readonly #known = new Map<CodeSymbol, Map<number, number>>();

  constructor(
    private readonly program: Program,
    private readonly map: CodeMap,
    private readonly searcher: Searcher,
  ) {}

  /** The jumps out of a function, by their addresses, and where each leads. */
  async #exitsOf(code: CodeSymbol): Promise<Map<number, number>> {
    const exits = new Map<number, number>();
    await this.searcher.find(new Path(this.program, code.start), (path, landing) => {
      const isInside = this.map.functionAt(path.next) === code;
      if (!landing || landing.isCall || isInside || path.ownReturn) return 'go on';
      const { address, src2 } = landing.source;
      const isOwn = this.map.functionAt(address) === code;
      if (isOwn && src2?.register !== Register.B3) exits.set(address, path.next);
      return 'drop';
    });
    return exits;
  }

  /** The jumps out of `from` that may lead to `to`, directly or through more tail calls. */
  async #jumpsTowards(from: CodeSymbol, to: CodeSymbol, seen: Set<CodeSymbol>): Promise<number[]> {
    if (seen.has(from) || seen.add(from).size > MAX_FUNCTIONS) return [];
    const exits = this.#known.get(from) ?? (await this.#exitsOf(from));
    this.#known.set(from, exits);
    const jumps = [];
    for (const [address, target] of exits) {
      const next = this.map.functionAt(target);
      const mayLead = next === to || !next || (await this.#jumpsTowards(next, to, seen)).length > 0;
      if (mayLead) jumps.push(address);
    }
    return jumps;
  }

  /**
   * Where the function at `called` jumped on to the one that holds `callee`: at the jump if only one
   * can be meant, and else at `called`. Undefined if they are the same, or if no jump leads there.
   */
  async between(called: number, callee: number): Promise<number | undefined> {
    const [from, to] = [this.map.functionAt(called), this.map.functionAt(callee)];
    if (from?.start !== called || !to || to === from) return undefined;
    const jumps = await this.#jumpsTowards(from, to, new Set());
    // A jump through a register may be that of a switch, with the call in one of its cases.
    const isSure =
      jumps.length === 1 && this.map.isCode(this.#known.get(from)?.get(jumps[0] as number) ?? NaN);
    return isSure || jumps.length === 0 ? jumps[0] : called;
  }
}

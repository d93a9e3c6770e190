/** A function that ends by jumping to another leaves no frame, but its caller's call names it. */
import type { CodeMap, CodeSymbol } from '../debuginfo/index.js';
import { Path } from './path.js';
import type { Program } from './program.js';
import type { Searcher } from './search.js';
import { Register } from './target.js';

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

  /**
   * Where the function at `called` jumped on to the one that holds `callee`: at the jump if only one
   * can be meant, and else at `called`. Undefined if they are the same function.
   */
  async between(called: number, callee: number): Promise<number | undefined> {
    const [from, to] = [this.map.functionAt(called), this.map.functionAt(callee)];
    if (from?.start !== called || !to || to === from) return undefined;
    const exits = this.#known.get(from) ?? (await this.#exitsOf(from));
    this.#known.set(from, exits);
    const direct = [...exits].filter(([, target]) => target === to.start);
    const [only, ...others] = direct.length > 0 ? direct : exits;
    return only && others.length === 0 ? only[0] : called;
  }
}

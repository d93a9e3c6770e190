/** Finds a frame's function where nothing names it, from the return addresses in the stack. */
import type { CodeMap } from '../debuginfo/index.js';
import type { Caller, Callers } from './caller.js';
import type { Path } from './path.js';
import type { Program } from './program.js';
import type { Judge } from './search.js';
import { Register } from './target.js';

/** How far up the stack it looks, and how many functions it tries. */
const MAX = { words: 2048, functions: 16 } as const;

export class StackScanner {
  constructor(
    private readonly program: Program,
    private readonly map: CodeMap,
    private readonly callers: Callers,
  ) {}

  /** The functions that B3 and the stack show to have been called. Some have long returned. */
  async #calledFunctions(path: Path): Promise<number[]> {
    const [found, sp] = [new Set<number>(), path.get(Register.SP)];
    for (let i = 0; i < MAX.words && found.size < MAX.functions; i++) {
      const word = i ? await path.word(sp + 4 * i) : (path.drained()[Register.B3] as number);
      if (!this.map.mayBeCode(word)) continue;
      for (const { src2 } of await this.program.callsBefore(word)) {
        if (src2?.value) found.add(src2.value);
      }
    }
    return [...found];
  }

  /** A function fits if its code leads here, and has saved the address of a call of itself. */
  async find(path: Path, isHere: Judge): Promise<{ entry: number; caller: Caller } | undefined> {
    for (const entry of await this.#calledFunctions(path)) {
      const caller = await this.callers.fromEntry(entry, path, isHere);
      const calls = await this.program.callsBefore(caller?.path.next ?? NaN);
      if (caller && calls.some(({ src2 }) => src2?.value === entry)) return { entry, caller };
    }
    return undefined;
  }
}

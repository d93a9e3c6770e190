/** An image's functions, as QEMU numbers them, and the names and lines of its addresses. */
import type { CodeMap } from '../debuginfo/index.js';
import { IN_INTERRUPT, IN_OTHERS, IN_STOPPED } from './counts.js';

/** These stand where no function does. No name in C has a bracket. */
export const OTHERS = '[others]';
export const STOPPED = '[stopped]';
const UNKNOWN = '[unknown]';

const NMI = 1;
/** C++'s names, by GCC or by TI. Any other symbol is better than what an assembler puts in DWARF. */
const MANGLED = /^_Z|.__(\d|Q\d|F)/;
/** GCC's copy of a function, for constant or fewer arguments. */
const CLONE = /\.(constprop|isra|lto_priv)\.\d+/g;
/** A name is repeated in every stack that it is in. */
const MAX_NAME = 300;

export interface Source {
  /** A full path. */
  readonly file?: string;
  readonly line?: number;
}

export interface Named extends Source {
  readonly name: string;
}

/** @internal */
export class Names {
  /** Of each function and of each gap between two, rising from 0. */
  readonly starts: readonly number[];
  readonly #functions = new Map<number, Named>();

  constructor(private readonly map: CodeMap) {
    const bounds = map.functions.flatMap(({ start, end }) => [start, end]);
    this.starts = [...new Set([0, ...bounds])].filter((at) => at < 2 ** 32).sort((a, b) => a - b);
  }

  /** What the reader of a profile has to know about its names. */
  get note(): string | undefined {
    const { damage, functions } = this.map;
    return damage ?? (functions.length > 0 ? undefined : 'the image has no symbols for its code');
  }

  function(number: number): Named {
    if (number === IN_OTHERS) return { name: OTHERS };
    if (number === IN_STOPPED) return { name: STOPPED };
    if (number === IN_INTERRUPT + NMI) return { name: '[NMI]' };
    if (number >= IN_INTERRUPT) return { name: `[INT${number - IN_INTERRUPT}]` };
    return this.functionAt(this.starts[number] as number);
  }

  functionAt(address: number): Named {
    const symbol = this.map.functionAt(address);
    if (!symbol) return { name: UNKNOWN };
    let named = this.#functions.get(symbol.start);
    if (!named) {
      const { function: name, file, line } = this.map.placesAt(symbol.start).at(-1) ?? {};
      const shown = name && MANGLED.test(symbol.name) ? name : symbol.name.replace(CLONE, '');
      named = { name: shown.slice(0, MAX_NAME), file, line };
      this.#functions.set(symbol.start, named);
    }
    return named;
  }

  /** In inlined code, the line of the function that was inlined. */
  sourceAt(address: number): Source {
    const { file, line } = this.map.placesAt(address)[0] ?? {};
    return file && line ? { file, line } : {};
  }
}

/** From an address of an image to its function, line and frame. It works around what is damaged. */
import { type CallFrame, CallFrames } from './call-frames.js';
import { type Unit, unitsOf } from './dwarf.js';
import { holds, type Range, rangeAt, rangesOf } from './ranges.js';
import { type Place, Scopes } from './scopes.js';
import { readImage, type Sections, sectionsOf } from './sections.js';
import { type CodeSymbol, functionsIn, type SymbolTable, symbolTableOf } from './symbols.js';

interface KnownUnit {
  readonly unit: Unit;
  /** Empty where the unit does not say, so that it may have code anywhere. */
  readonly ranges: readonly Range[];
  /** Read when it is first needed. Null if it is damaged. */
  scopes?: Scopes | null;
}

export class CodeMap {
  /** In the order of their addresses. */
  readonly functions: readonly CodeSymbol[];
  /** The first damage that a question has met, as a message. */
  damage?: string;

  readonly #table: SymbolTable;
  readonly #sections: Sections;
  #units?: KnownUnit[];
  #frames?: CallFrames | null;

  constructor(private readonly image: string) {
    const file = this.#guard(() => readImage(image), 'cannot be read') ?? Buffer.alloc(0);
    this.#table = this.#guard(() => symbolTableOf(file)) ?? { code: [], symbols: [] };
    this.#sections = this.#guard(() => sectionsOf(file)) ?? (() => Buffer.alloc(0));
    this.functions = functionsIn(this.#table);
  }

  #guard<T>(action: () => T, trouble: string = 'is damaged'): T | undefined {
    try {
      return action();
    } catch (error) {
      const cause = (error as Error).message;
      this.damage ??= `the debug information of ${this.image} ${trouble}: ${cause}`;
      return undefined;
    }
  }

  get entry(): number | undefined {
    return this.#table.entry;
  }

  isCode(address: number): boolean {
    return rangeAt(this.#table.code, address) !== undefined;
  }

  /** An image in another format does not say where its code is. */
  mayBeCode(address: number): boolean {
    return this.#table.code.length === 0 || this.isCode(address);
  }

  functionAt(address: number): CodeSymbol | undefined {
    return rangeAt(this.functions, address);
  }

  /** Of a function or a variable, by its name in C. */
  addressOf(name: string): number | undefined {
    return this.#table.symbols.find((symbol) => symbol.name === name)?.address;
  }

  /** Of the function or the variable that starts at an address. */
  nameAt(address: number): string | undefined {
    const names = this.#table.symbols.filter((each) => each.address === address && each.rank > 0);
    return names.sort((a, b) => b.rank - a.rank)[0]?.name;
  }

  /** Those before a damaged one still serve. */
  #readUnits(): KnownUnit[] {
    const units: KnownUnit[] = [];
    this.#guard(() => {
      for (const unit of unitsOf(this.#sections)) {
        units.push({ unit, ranges: rangesOf(unit.root, unit) });
      }
    });
    return units;
  }

  /** The calls that are inlined at an address, innermost first, and last the function itself. */
  placesAt(address: number): Place[] {
    const name = this.functionAt(address)?.name;
    for (const known of (this.#units ??= this.#readUnits())) {
      if (known.ranges.length > 0 && !known.ranges.some((range) => holds(range, address))) continue;
      if (known.scopes === undefined)
        known.scopes = this.#guard(() => new Scopes(known.unit)) ?? null;
      const places = known.scopes?.placesAt(address) ?? [];
      const last = places.at(-1);
      if (last) return places.with(-1, { ...last, function: last.function ?? name });
    }
    return [{ function: name }];
  }

  callFrameAt(address: number): CallFrame | undefined {
    if (this.#frames === undefined) {
      this.#frames = this.#guard(() => new CallFrames(this.#sections('.debug_frame'))) ?? null;
    }
    return this.#guard(() => this.#frames?.at(address));
  }
}

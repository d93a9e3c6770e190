/** A compilation unit's code by address: its functions, the calls inlined in them, and its lines. */
import { DW_AT, DW_TAG, type Entry, holderOf, numberOf, textOf, type Unit } from './dwarf.js';
import { lineTableOf } from './lines.js';
import { byStart, holds, type Range, rangeAt, rangesOf } from './ranges.js';

const NAMESPACES: readonly number[] = [DW_TAG.namespace, DW_TAG.class_type, DW_TAG.structure_type];

export interface Place {
  readonly function?: string;
  /** A full path. */
  readonly file?: string;
  readonly line?: number;
}

interface Scope extends Range {
  readonly entry: Entry;
}

interface Line extends Range {
  readonly file: string;
  readonly line: number;
}

export class Scopes {
  readonly #all: ReadonlyMap<number, Entry>;
  /** The class or namespace of each of C++'s members. */
  readonly #owners = new Map<Entry, Entry>();
  readonly #functions: readonly Scope[];
  /** In the order of the file, so that each comes after those that it is in. */
  readonly #inlined: readonly Scope[];
  readonly #files: readonly string[];
  readonly #lines: readonly Line[];

  constructor(unit: Unit) {
    const entries = unit.entries();
    const scopes = (tag: number): Scope[] =>
      entries
        .filter((entry) => entry.tag === tag)
        .flatMap((entry) => rangesOf(entry, unit).map((range) => ({ ...range, entry })));
    this.#all = new Map(entries.map((entry) => [entry.offset, entry]));
    for (const owner of entries.filter(({ tag }) => NAMESPACES.includes(tag))) {
      for (const member of owner.children ?? []) this.#owners.set(member, owner);
    }
    // TI's assembler names a function after any label, so the symbols know better.
    this.#functions = unit.isCompiled ? scopes(DW_TAG.subprogram).sort(byStart) : [];
    this.#inlined = scopes(DW_TAG.inlined_subroutine);
    const table = lineTableOf(unit);
    this.#files = table.files;
    this.#lines = table
      .rows()
      .filter(({ address, end }) => end > address)
      .map(({ address, end, path, line }) => ({ start: address, end, file: path, line }))
      .sort(byStart);
  }

  #nameOf(entry: Entry): string | undefined {
    const named = holderOf(entry, DW_AT.name, this.#all);
    const owner = this.#owners.get(named);
    const names = [owner, named].map((each) => each && textOf(each, DW_AT.name));
    return names.filter(Boolean).join('::') || undefined;
  }

  /** GCC can split a function and inline the rest, as if called from where it is declared. */
  #isOwnPart(call: Entry): boolean {
    const declaration = holderOf(call, DW_AT.decl_line, this.#all);
    const places = [
      [DW_AT.call_file, DW_AT.decl_file],
      [DW_AT.call_line, DW_AT.decl_line],
      [DW_AT.call_column, DW_AT.decl_column],
    ] as const;
    return places.every(
      ([from, to]) => numberOf(call, from) === (numberOf(declaration, to) ?? NaN),
    );
  }

  /** Innermost first. It is empty if the unit says nothing of the address. */
  placesAt(address: number): Place[] {
    const [outermost, row] = [rangeAt(this.#functions, address), rangeAt(this.#lines, address)];
    if (!outermost && !row) return [];
    const places = [];
    let source = { file: row?.file || undefined, line: row?.line || undefined };
    for (const { entry } of this.#inlined.filter((scope) => holds(scope, address)).reverse()) {
      if (this.#isOwnPart(entry)) continue;
      places.push({ function: this.#nameOf(entry), ...source });
      const file = this.#files[numberOf(entry, DW_AT.call_file) ?? NaN];
      source = { file, line: numberOf(entry, DW_AT.call_line) };
    }
    return [...places, { function: outermost && this.#nameOf(outermost.entry), ...source }];
  }
}

/** What DWARF says of an image's functions. */
import {
  DW_AT,
  DW_TAG,
  type Entry,
  entryPointOf,
  holderOf,
  numberOf,
  textOf,
  type Unit,
  unitsOf,
} from './dwarf.js';
import { lineTableOf } from './lines.js';
import { borrowSections } from './sections.js';

export interface DeclaredFunction {
  readonly name: string;
  readonly path: string;
  readonly line: number;
  /** Where each copy of it starts, inlined or not. */
  readonly entries: number[];
}

/** The functions that have code in a unit. */
export function functionsOf(unit: Unit): DeclaredFunction[] {
  const { files } = lineTableOf(unit);
  const all = new Map(unit.entries().map((entry) => [entry.offset, entry]));
  const holder = (entry: Entry, attribute: number): Entry => holderOf(entry, attribute, all);

  const functions = new Map<Entry, DeclaredFunction>();
  for (const entry of all.values()) {
    const address = entryPointOf(entry);
    if (address === undefined) continue;
    const named = holder(entry, DW_AT.name);
    const name = textOf(named, DW_AT.name);
    const path = files[numberOf(holder(entry, DW_AT.decl_file), DW_AT.decl_file) ?? NaN];
    const line = numberOf(holder(entry, DW_AT.decl_line), DW_AT.decl_line);
    if (!name || !path || !line) continue;
    const declared = functions.get(named) ?? { name, path, line, entries: [] };
    functions.set(named, declared);
    declared.entries.push(address);
  }
  return [...functions.values()];
}

function describesTypes(unit: Unit): boolean {
  return unit.isCompiled && !/ -g1\b/.test(textOf(unit.root, DW_AT.producer));
}

/** Whether the image's debug information shows that `main` returns nothing. */
export function mainIsVoid(image: string): boolean {
  try {
    for (const unit of unitsOf(borrowSections(image))) {
      const main = unit
        .entries()
        .find(
          (entry) =>
            entry.tag === DW_TAG.subprogram &&
            textOf(entry, DW_AT.name) === 'main' &&
            numberOf(entry, DW_AT.low_pc),
        );
      if (main) return describesTypes(unit) && !main.attributes.has(DW_AT.type);
    }
  } catch {
    // The program's status then stands as it is.
  }
  return false;
}

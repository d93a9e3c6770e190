/** The compilation units of DWARF 2 to 5, and their entries. What is damaged or unknown throws. */
import { resolve } from 'node:path';
import { Cursor } from './cursor.js';
import { DW_FORM, readValue, type Value } from './forms.js';
import type { Sections } from './sections.js';

export const DW_TAG = {
  ...{ array_type: 0x01, class_type: 0x02, enumeration_type: 0x04, formal_parameter: 0x05 },
  ...{ member: 0x0d, pointer_type: 0x0f, structure_type: 0x13, union_type: 0x17 },
  ...{ inlined_subroutine: 0x1d, subrange_type: 0x21, base_type: 0x24, subprogram: 0x2e },
  ...{ variable: 0x34, namespace: 0x39 },
} as const;
export const DW_AT = {
  ...{ location: 0x02, name: 0x03, byte_size: 0x0b, bit_offset: 0x0c, bit_size: 0x0d },
  ...{ stmt_list: 0x10, low_pc: 0x11, language: 0x13, comp_dir: 0x1b, producer: 0x25 },
  ...{ upper_bound: 0x2f, abstract_origin: 0x31, count: 0x37, data_member_location: 0x38 },
  ...{ decl_file: 0x3a, decl_line: 0x3b, encoding: 0x3e, specification: 0x47, type: 0x49 },
  ...{ high_pc: 0x12, entry_pc: 0x52, ranges: 0x55, call_file: 0x58, call_line: 0x59 },
  ...{ decl_column: 0x39, call_column: 0x57, data_bit_offset: 0x6b },
} as const;

const DW_UT_compile = 1;
/** C in its editions, and C++ in its. */
const COMPILED_LANGUAGES = [0x01, 0x02, 0x0c, 0x1d, 0x04, 0x1a, 0x21];
/** More than any compiler gives an entry. Some take no bytes, so the data alone is no bound. */
const MAX_ATTRIBUTES = 256;

export interface Entry {
  /** In `.debug_info`. References to it have this value. */
  readonly offset: number;
  readonly tag: number;
  readonly attributes: ReadonlyMap<number, Value>;
  /** Absent where there can be none. */
  readonly children?: Entry[];
}

interface Layout {
  readonly references: readonly { readonly at: number; readonly target: number }[];
  readonly terminator?: number;
  readonly end: number;
}

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly { attribute: number; form: number; constant?: number }[];
}

/** Reads a table only as far as it is asked to, since most units are passed over. */
class Abbreviations {
  readonly #known = new Map<number, Abbreviation>();

  constructor(private readonly table: Cursor) {}

  get(code: number): Abbreviation {
    for (;;) {
      const known = this.#known.get(code);
      if (known) return known;
      const next = this.table.leb();
      if (next === 0) throw new RangeError(`abbreviation ${code} is missing`);
      this.#known.set(next, this.#read());
    }
  }

  #read(): Abbreviation {
    const { table } = this;
    const [tag, hasChildren] = [table.leb(), table.uint(1) !== 0];
    const fields = [];
    while (fields.length < MAX_ATTRIBUTES) {
      const [attribute, form] = [table.leb(), table.leb()];
      if (attribute === 0) return { tag, hasChildren, fields };
      const constant = form === DW_FORM.implicit_const ? table.sleb() : undefined;
      fields.push({ attribute, form, constant });
    }
    throw new RangeError('an abbreviation has no end');
  }
}

export function textOf(entry: Entry, attribute: number): string {
  const value = entry.attributes.get(attribute);
  return typeof value === 'string' ? value : '';
}

export function numberOf(entry: Entry, attribute: number): number | undefined {
  const value = entry.attributes.get(attribute);
  return typeof value === 'number' ? value : undefined;
}

/** An inlined copy, its abstract function and a class's declaration of that, with room to spare. */
const MAX_ORIGINS = 8;

/** An entry leaves out what the one that it refers to has. This gives the one with the attribute. */
export function holderOf(start: Entry, attribute: number, all: ReadonlyMap<number, Entry>): Entry {
  let entry = start;
  for (let i = 0; i < MAX_ORIGINS && !entry.attributes.has(attribute); i++) {
    const next = numberOf(entry, DW_AT.abstract_origin) ?? numberOf(entry, DW_AT.specification);
    entry = all.get(next ?? NaN) ?? entry;
  }
  return entry;
}

/** Where a copy of a function starts, inlined or not. The linker leaves a discarded one at 0. */
export function entryPointOf(entry: Entry): number | undefined {
  if (entry.tag !== DW_TAG.subprogram && entry.tag !== DW_TAG.inlined_subroutine) return undefined;
  return (numberOf(entry, DW_AT.entry_pc) ?? numberOf(entry, DW_AT.low_pc)) || undefined;
}

export class Unit {
  /** The entry that describes the unit itself. */
  readonly root: Entry;
  readonly version: number;
  readonly #abbreviations: Abbreviations;
  readonly #firstChild: number;

  constructor(
    readonly sections: Sections,
    readonly offset: number,
    private readonly bytes: Cursor,
    abbreviationsAt: (offset: number) => Abbreviations,
  ) {
    const version = (this.version = bytes.uint(2));
    if (version < 2 || version > 5 || (version === 5 && bytes.uint(1) !== DW_UT_compile)) {
      throw new RangeError('the kind of unit is unknown');
    }
    // The size of an address comes before the offset in version 5, and after it in the others.
    if (version === 5) bytes.skip(1);
    this.#abbreviations = abbreviationsAt(bytes.uint(4));
    if (version < 5) bytes.skip(1);
    this.root = this.#read(bytes.at, bytes.leb());
    this.#firstChild = bytes.at;
  }

  /** The folder in which it was compiled. */
  get folder(): string {
    return resolve('/', textOf(this.root, DW_AT.comp_dir));
  }

  /** From C or C++, and not from assembly. */
  get isCompiled(): boolean {
    return COMPILED_LANGUAGES.includes(numberOf(this.root, DW_AT.language) ?? 0);
  }

  get source(): string {
    return resolve(this.folder, textOf(this.root, DW_AT.name));
  }

  /** Every entry below the root, in the order of the file. */
  entries(): Entry[] {
    const [entries, parents] = [[] as Entry[], [] as Entry[]];
    for (this.bytes.at = this.#firstChild; !this.bytes.done;) {
      const [offset, code] = [this.bytes.at, this.bytes.leb()];
      if (code === 0) {
        parents.pop();
        continue;
      }
      const entry = this.#read(offset, code);
      entries.push(entry);
      parents.at(-1)?.children?.push(entry);
      if (entry.children) parents.push(entry);
    }
    return entries;
  }

  /** Where its references of four bytes are, and the null entry that ends the root's children. */
  layout(): Layout {
    const { bytes } = this;
    const references = [];
    let [depth, terminator] = [1, undefined as number | undefined];
    for (bytes.at = this.#firstChild; !bytes.done;) {
      const code = bytes.leb();
      if (code === 0 && --depth === 0) terminator ??= bytes.at - 1;
      if (code === 0) continue;
      const { hasChildren, fields } = this.#abbreviations.get(code);
      if (hasChildren) depth++;
      for (const { form, constant } of fields) {
        const [at, value] = [bytes.at, constant ?? readValue(bytes, form, this)];
        if (form === DW_FORM.ref_addr || form === DW_FORM.ref4)
          references.push({ at, target: Number(value) });
      }
    }
    return { references, terminator, end: bytes.at };
  }

  #read(offset: number, code: number): Entry {
    const { tag, hasChildren, fields } = this.#abbreviations.get(code);
    const attributes = new Map<number, Value>();
    for (const { attribute, form, constant } of fields) {
      let value = constant ?? readValue(this.bytes, form, this);
      // Only the form tells a size from an address. Readers always get the address.
      if (attribute === DW_AT.high_pc && form !== DW_FORM.addr) {
        value = Number(attributes.get(DW_AT.low_pc)) + Number(value);
      }
      attributes.set(attribute, value);
    }
    return { offset, tag, attributes, children: hasChildren ? [] : undefined };
  }
}

export function* unitsOf(sections: Sections): Generator<Unit> {
  const tables = new Map<number, Abbreviations>();
  const abbreviationsAt = (at: number): Abbreviations => {
    const table = tables.get(at) ?? new Abbreviations(new Cursor(sections('.debug_abbrev'), at));
    tables.set(at, table);
    return table;
  };
  for (const info = new Cursor(sections('.debug_info')); !info.done;) {
    const offset = info.at;
    yield new Unit(sections, offset, info.take(info.uint(4)), abbreviationsAt);
  }
}

/**
 * Where in an image the code of some compilation units lies, from its DWARF 2 to 5. objdump can say
 * that too, but takes half as long over it as a small test takes to run.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { Cursor, sectionsOf } from './elf.js';

const FETCH_PACKET = 32;

const DW_UT_compile = 1;
const DW_AT = { name: 0x03, comp_dir: 0x1b } as const;
const DW_FORM = {
  ...{ addr: 0x01, data2: 0x05, data4: 0x06, data8: 0x07, string: 0x08, data1: 0x0b, flag: 0x0c },
  ...{ sdata: 0x0d, strp: 0x0e, udata: 0x0f, sec_offset: 0x17, flag_present: 0x19 },
  ...{ line_strp: 0x1f, implicit_const: 0x21 },
} as const;

export interface Span {
  readonly start: number;
  readonly stop: number;
}

type Strings = Readonly<Record<'strp' | 'line_strp', Buffer>>;

/** Steps over a value in one of the forms that describe a unit, and gives it if it is text. */
function readValue(entry: Cursor, form: number, strings: Strings): string | undefined {
  const skip = (size: number): undefined => void (entry.at += size);
  switch (form) {
    case DW_FORM.string:
      return entry.string();
    case DW_FORM.strp:
      return new Cursor(strings.strp, entry.uint(4)).string();
    case DW_FORM.line_strp:
      return new Cursor(strings.line_strp, entry.uint(4)).string();
    case DW_FORM.sdata:
    case DW_FORM.udata:
      return void entry.leb();
    case DW_FORM.flag_present:
    case DW_FORM.implicit_const:
      return undefined;
    case DW_FORM.flag:
    case DW_FORM.data1:
      return skip(1);
    case DW_FORM.data2:
      return skip(2);
    case DW_FORM.addr:
    case DW_FORM.data4:
    case DW_FORM.sec_offset:
      return skip(4);
    case DW_FORM.data8:
      return skip(8);
    default:
      throw new RangeError(`form ${form} is unknown`);
  }
}

/** Reads a unit's header, and gives the offset of its abbreviations. */
function readHeader(unit: Cursor): number {
  const version = unit.uint(2);
  if (version < 2 || version > 5 || (version === 5 && unit.uint(1) !== DW_UT_compile)) {
    throw new RangeError('the kind of unit is unknown');
  }
  // The size of an address comes before the offset in version 5, and after it in the others.
  if (version === 5) unit.at++;
  const offset = unit.uint(4);
  if (version < 5) unit.at++;
  return offset;
}

/** The path of a unit's source, which its first entry gives. */
function readSource(unit: Cursor, abbreviations: Buffer, strings: Strings): string {
  const table = new Cursor(abbreviations, readHeader(unit));
  const code = unit.leb();
  let [folder, name] = ['', ''];
  for (let found = false; !found;) {
    found = table.leb() === code;
    // The tag, and whether it has children.
    table.leb();
    table.at++;
    for (;;) {
      const attribute = table.leb();
      const form = table.leb();
      if (attribute === 0) break;
      if (form === DW_FORM.implicit_const) table.leb();
      const text = found ? (readValue(unit, form, strings) ?? '') : '';
      if (attribute === DW_AT.comp_dir) folder = text;
      if (attribute === DW_AT.name) name = text;
    }
    if (!found) folder = name = '';
  }
  return resolve('/', folder, name);
}

/** Reads `.debug_aranges`: the span of each unit, by its offset. One without code ends at 0. */
function readSpans(section: Cursor): Map<number, Span> {
  const spans = new Map<number, Span>();
  while (!section.done) {
    const table = section.take(section.uint(4));
    table.at = 2;
    const unit = table.uint(4);
    let { start, stop } = spans.get(unit) ?? { start: Infinity, stop: 0 };
    // The header is padded to 16 bytes, its length included.
    for (table.at = 12; !table.done;) {
      const [from, size] = [table.uint(4), table.uint(4)];
      if (size > 0) [start, stop] = [Math.min(start, from), Math.max(stop, from + size)];
    }
    spans.set(unit, { start, stop });
  }
  return spans;
}

function findSpan(file: Buffer, wanted: (path: string) => boolean): Span | undefined {
  const section = sectionsOf(file);
  const spans = readSpans(new Cursor(section('.debug_aranges')));
  const abbreviations = section('.debug_abbrev');
  const strings = { strp: section('.debug_str'), line_strp: section('.debug_line_str') };
  let [start, stop] = [Infinity, 0];
  for (const info = new Cursor(section('.debug_info')); !info.done;) {
    const span = spans.get(info.at);
    if (!wanted(readSource(info.take(info.uint(4)), abbreviations, strings))) continue;
    if (!span) return undefined;
    [start, stop] = [Math.min(start, span.start), Math.max(stop, span.stop)];
  }
  // Compact code is read with the header at the end of its fetch packet.
  return start < stop ? { start, stop: Math.ceil(stop / FETCH_PACKET) * FETCH_PACKET } : undefined;
}

let scratch = Buffer.alloc(0);

/** A file's contents, until the next call. Node would let a buffer for each image pile up. */
function borrowFile(path: string): Buffer {
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    if (size > scratch.length) scratch = Buffer.allocUnsafe(2 * size);
    return scratch.subarray(0, readSync(fd, scratch, 0, size, 0));
  } finally {
    closeSync(fd);
  }
}

/**
 * A span that holds every unit whose source is `wanted`. It gives nothing unless each of them says
 * where it is, in a way that is known here.
 */
export function spanOfUnits(image: string, wanted: (path: string) => boolean): Span | undefined {
  try {
    return findSpan(borrowFile(image), wanted);
  } catch {
    // objdump then lists the whole image, or refuses it.
    return undefined;
  }
}

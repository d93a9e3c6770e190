/** Ranges of addresses: those of a DWARF entry, and the search for one in a sorted list. */
import { Cursor } from './cursor.js';
import { DW_AT, type Entry, numberOf, type Unit } from './dwarf.js';

const DW_RLE = {
  end_of_list: 0,
  offset_pair: 4,
  base_address: 5,
  start_end: 6,
  start_length: 7,
} as const;
const SELECTS_BASE = 0xffffffff;

export interface Range {
  readonly start: number;
  readonly end: number;
}

export function holds({ start, end }: Range, address: number): boolean {
  return address >= start && address < end;
}

export function byStart(a: Range, b: Range): number {
  return a.start - b.start;
}

/** Of a list sorted by start, the last range that starts by `address`, if it holds that. */
export function rangeAt<T extends Range>(sorted: readonly T[], address: number): T | undefined {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as T).start <= address) low = middle + 1;
    else high = middle;
  }
  const found = sorted[low - 1];
  return found && holds(found, address) ? found : undefined;
}

function* readList(list: Cursor, base: number): Generator<Range> {
  for (;;) {
    const [start, end] = [list.uint(4), list.uint(4)];
    if (start === 0 && end === 0) return;
    if (start === SELECTS_BASE) base = end;
    else yield { start: base + start, end: base + end };
  }
}

function* readList5(list: Cursor, base: number): Generator<Range> {
  for (let kind; (kind = list.uint(1)) !== DW_RLE.end_of_list;) {
    if (kind === DW_RLE.base_address) base = list.uint(4);
    else if (kind === DW_RLE.offset_pair)
      yield { start: base + list.leb(), end: base + list.leb() };
    else if (kind === DW_RLE.start_end) yield { start: list.uint(4), end: list.uint(4) };
    else if (kind === DW_RLE.start_length) {
      const start = list.uint(4);
      yield { start, end: start + list.leb() };
    } else throw new RangeError(`range entry ${kind} is unknown`);
  }
}

/** Where an entry's code is. The linker leaves what it has discarded at 0. */
export function rangesOf(entry: Entry, unit: Unit): Range[] {
  const [start = 0, end = 0, at] = [DW_AT.low_pc, DW_AT.high_pc, DW_AT.ranges].map((attribute) =>
    numberOf(entry, attribute),
  );
  const base = numberOf(unit.root, DW_AT.low_pc) ?? 0;
  const [read, section] =
    unit.version >= 5 ? [readList5, '.debug_rnglists'] : [readList, '.debug_ranges'];
  const ranges =
    at === undefined ? [{ start, end }] : [...read(new Cursor(unit.sections(section), at), base)];
  return ranges.filter((range) => range.start > 0 && range.end > range.start);
}

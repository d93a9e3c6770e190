/** Where in an image the code of some compilation units lies, from objdump's dump of its DWARF. */
import { resolve } from 'node:path';

const FETCH_PACKET = 32;

export interface Span {
  readonly start: number;
  readonly stop: number;
}

function attribute(unit: string, name: string): string {
  const value = new RegExp(`DW_AT_${name} *: (?:\\(ind[^)]*\\): )?(.*)`).exec(unit);
  return value?.[1] ?? '';
}

/**
 * Reads the output of `objdump --dwarf=info,aranges --dwarf-depth=1`, and gives a span that holds
 * every unit whose source is `wanted`. It gives nothing unless each of them says where it is.
 */
export function spanOfUnits(dump: string, wanted: (path: string) => boolean): Span | undefined {
  const ranges = new Map<number, string>();
  for (const [, offset, table = ''] of dump.matchAll(
    /Offset into \.debug_info: +(\w+)\n[^]*?Length\n((?: {4}\w+ \w+ *\n)*)/g,
  )) {
    ranges.set(Number(offset), (ranges.get(Number(offset)) ?? '') + table);
  }
  let [start, stop] = [Infinity, 0];
  for (const unit of dump.split('Compilation Unit @ offset ').slice(1)) {
    if (!wanted(resolve('/', attribute(unit, 'comp_dir'), attribute(unit, 'name')))) continue;
    const table = ranges.get(parseInt(unit));
    if (table === undefined) return undefined;
    for (const [, address = '', length = ''] of table.matchAll(/(\w+) (\w+)/g)) {
      const [from, size] = [parseInt(address, 16), parseInt(length, 16)];
      if (size > 0) [start, stop] = [Math.min(start, from), Math.max(stop, from + size)];
    }
  }
  // Compact code is read with the header at the end of its fetch packet.
  return start < stop ? { start, stop: Math.ceil(stop / FETCH_PACKET) * FETCH_PACKET } : undefined;
}

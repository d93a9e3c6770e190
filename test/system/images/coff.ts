// Writes TI COFF as SPRAAO8 lays it out, for GNU's tools cannot.
export const STYP = { DSECT: 0x1, NOLOAD: 0x2, COPY: 0x10, TEXT: 0x20, DATA: 0x40, BSS: 0x80 };
export const F = { EXEC: 0x2, LITTLE: 0x100, BIG: 0x200 };

export interface Section {
  name: string;
  run: number;
  load?: number;
  flags: number;
  /** A number reserves that many bytes. */
  data: Buffer | number;
}

export interface Coff {
  entry: number;
  sections: Section[];
  /** Each lies in the section that holds its address, or else is absolute. */
  symbols?: { name: string; address: number; global: boolean }[];
  flags?: number;
  target?: number;
}

const SIZES = { header: 22, optional: 28, section: 48, symbol: 18 };
const sizeOf = ({ data }: Section) => (typeof data === 'number' ? data : data.length);

export function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

function halves(...values: number[]): Buffer {
  return Buffer.from(Uint16Array.from(values).buffer);
}

export function cinit(...records: [address: number, data: Buffer][]): Buffer {
  const pack = ([address, data]) => [
    words(data.length, address),
    data,
    Buffer.alloc(-data.length & 7),
  ];
  return Buffer.concat([...records.flatMap(pack), words(0)]);
}

export function writeCoff(coff: Coff): Buffer {
  const { entry, sections, symbols = [], flags = F.EXEC | F.LITTLE, target = 0x99 } = coff;
  let strings = '';
  const name = (text: string): Buffer => {
    if (text.length <= 8) return Buffer.from(text.padEnd(8, '\0'));
    const offset = 4 + strings.length;
    strings += `${text}\0`;
    return words(0, offset);
  };

  let offset = SIZES.header + SIZES.optional + SIZES.section * sections.length;
  const headers = sections.flatMap((section) => {
    const { run, load = run, data } = section;
    const at = typeof data === 'number' ? 0 : offset;
    offset += at && sizeOf(section);
    return [
      name(section.name),
      words(run, load, sizeOf(section), at, 0, 0, 0, 0, section.flags, 0),
    ];
  });

  // Each section has a symbol of its own, with one auxiliary entry that is no symbol.
  const table = sections.flatMap((section, index) => [
    ...[name(section.name), words(section.run), halves(index + 1, 0), Buffer.of(3, 1)],
    ...[name('_abort'), words(entry), halves(index + 1, 0), Buffer.of(2, 0)],
  ]);
  for (const { name: text, address, global } of symbols) {
    const index = sections.findIndex((s) => address >= s.run && address < s.run + sizeOf(s));
    const storageClass = global ? 2 : 3;
    table.push(name(text), words(address), halves(index + 1 || -1, 0), Buffer.of(storageClass, 0));
  }

  const symbolCount = Buffer.concat(table).length / SIZES.symbol;
  return Buffer.concat([
    ...[halves(0xc2, sections.length), words(0, offset, symbolCount)],
    ...[halves(SIZES.optional, flags, target), halves(0x108, 0), words(0, 0, 0, entry, 0, 0)],
    ...headers,
    ...sections.flatMap(({ data }) => (typeof data === 'number' ? [] : [data])),
    ...table,
    ...[words(4 + strings.length), Buffer.from(strings)],
  ]);
}

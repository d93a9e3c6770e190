/** The tables of a little-endian ELF file of 32 bits. What is damaged throws. */
import { Cursor } from './cursor.js';

const IDENT = '\x7fELF\x01\x01';
const SYMBOL_SIZE = 16;
const SHT_SYMTAB = 2;
const MAX_NAME = 512;

export interface ElfSection {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly size: number;
  readonly link: number;
  readonly data: Buffer;
}

export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly type: number;
  readonly isGlobal: boolean;
  readonly section?: ElfSection;
}

/** Many entries can share one string, so its length needs a bound. */
function nameAt(strings: Buffer, offset: number): string {
  if (offset >= strings.length) throw new RangeError('a name lies outside its table');
  const text = strings.subarray(offset, offset + MAX_NAME);
  return text.toString('utf8', 0, text.includes(0) ? text.indexOf(0) : text.length);
}

export function isElf(file: Buffer): boolean {
  return file.toString('latin1', 0, IDENT.length) === IDENT;
}

export class Elf {
  readonly entry: number;
  readonly sections: readonly ElfSection[];

  constructor(file: Buffer) {
    const [table, entrySize] = [file.readUInt32LE(32), file.readUInt16LE(46)];
    const headers = Array.from({ length: file.readUInt16LE(48) }, (_, i) => {
      const header = new Cursor(file, table + i * entrySize);
      const [name = 0, type = 0, flags = 0, address = 0, offset = 0, size = 0, link = 0] =
        Array.from({ length: 7 }, () => header.uint(4));
      return { name, type, flags, address, size, link, data: file.subarray(offset, offset + size) };
    });
    const names = headers[file.readUInt16LE(50)]?.data ?? Buffer.of(0);
    this.sections = headers.map((each) => ({
      ...each,
      name: nameAt(names, each.name),
    }));
    this.entry = file.readUInt32LE(24);
  }

  symbols(): ElfSymbol[] {
    const table = this.sections.find(({ type }) => type === SHT_SYMTAB);
    if (!table) return [];
    const [{ data }, names = Buffer.of(0)] = [table, this.sections[table.link]?.data];
    return Array.from({ length: Math.floor(data.length / SYMBOL_SIZE) }, (_, i) => {
      const at = i * SYMBOL_SIZE;
      const [info, section] = [data.readUInt8(at + 12), data.readUInt16LE(at + 14)];
      return {
        name: nameAt(names, data.readUInt32LE(at)),
        address: data.readUInt32LE(at + 4),
        size: data.readUInt32LE(at + 8),
        type: info & 15,
        isGlobal: info >> 4 !== 0,
        section: section ? this.sections[section] : undefined,
      };
    });
  }
}

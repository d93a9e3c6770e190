/** Reads the sections of a 32-bit little-endian ELF file. What is damaged throws. */
import { inflateSync } from 'node:zlib';

const IDENT = '\x7fELF\x01\x01';
const SHF_COMPRESSED = 0x800;
const CHDR_SIZE = 12;

export class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  uint(size: number): number {
    const value = this.bytes.readUIntLE(this.at, size);
    this.at += size;
    return value;
  }

  /** Unsigned LEB128. It steps over a signed one too. */
  leb(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  string(): string {
    const [start, end] = [this.at, this.bytes.indexOf(0, this.at)];
    if (end < 0) throw new RangeError('a string has no end');
    this.at = end + 1;
    return this.bytes.toString('utf8', start, end);
  }

  /** Steps over `size` bytes, and gives a cursor that has only those. */
  take(size: number): Cursor {
    if (!(this.at + size <= this.bytes.length)) throw new RangeError('a length passes the end');
    return new Cursor(this.bytes.subarray(this.at, (this.at += size)));
  }
}

/** Gives a function that finds a section's contents by its name. One that is absent is empty. */
export function sectionsOf(file: Buffer): (name: string) => Buffer {
  if (file.toString('latin1', 0, IDENT.length) !== IDENT) throw new RangeError('it is not ELF');
  const [table, entrySize] = [file.readUInt32LE(32), file.readUInt16LE(46)];
  const [count, namesIndex] = [file.readUInt16LE(48), file.readUInt16LE(50)];
  const field = (index: number, at: number): number =>
    file.readUInt32LE(table + index * entrySize + at);
  const contents = (index: number): Buffer => {
    const bytes = file.subarray(field(index, 16), field(index, 16) + field(index, 20));
    return field(index, 8) & SHF_COMPRESSED ? inflateSync(bytes.subarray(CHDR_SIZE)) : bytes;
  };
  const names = contents(namesIndex);
  const all = Array.from({ length: count }, (_, i) => new Cursor(names, field(i, 0)).string());
  return (name) => (all.includes(name) ? contents(all.indexOf(name)) : Buffer.alloc(0));
}

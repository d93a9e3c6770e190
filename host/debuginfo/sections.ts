/** Finds the sections of a little-endian ELF or TI COFF file. What is damaged throws. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { Coff, isCoff } from './coff.js';
import { Elf, type ElfSection, isElf } from './elf.js';

/** The loader's own limit on an image. */
const MAX_BYTES = 512 * 2 ** 20;

const SHF_COMPRESSED = 0x800;
const CHDR_SIZE = 12;

/** Gives a section's contents by its name. One that is absent is empty. */
export type Sections = (name: string) => Buffer;

function byName(names: readonly string[], contents: (index: number) => Buffer): Sections {
  const read = new Map<string, Buffer>();
  return (name) => {
    const index = names.indexOf(name);
    const bytes = read.get(name) ?? (index < 0 ? Buffer.alloc(0) : contents(index));
    read.set(name, bytes);
    return bytes;
  };
}

function elfSections({ sections }: Elf): Sections {
  return byName(
    sections.map(({ name }) => name),
    (i) => {
      const { data, flags } = sections[i] as ElfSection;
      if (!(flags & SHF_COMPRESSED)) return data;
      return inflateSync(data.subarray(CHDR_SIZE), { maxOutputLength: MAX_BYTES });
    },
  );
}

export function coffSections({ sections }: Coff): Sections {
  return byName(
    sections.map(({ name }) => name),
    (i) => sections[i]?.data ?? Buffer.alloc(0),
  );
}

export function sectionsOf(file: Buffer): Sections {
  if (isElf(file)) return elfSections(new Elf(file));
  return isCoff(file) ? coffSections(new Coff(file)) : () => Buffer.alloc(0);
}

export function readImage(
  path: string,
  allocate: (size: number) => Buffer = Buffer.allocUnsafe,
): Buffer {
  const fd = openSync(path, 'r');
  try {
    const { size } = fstatSync(fd);
    if (size > MAX_BYTES) throw new RangeError('it is too large');
    const room = allocate(size);
    return room.subarray(0, readSync(fd, room, 0, size, 0));
  } finally {
    closeSync(fd);
  }
}

/** The sections of an image. A file in another format has none. */
export function readSections(path: string): Sections {
  return sectionsOf(readImage(path));
}

let scratch = Buffer.alloc(0);

/** The same, but only until the next call. Node would let a buffer for each image pile up. */
export function borrowSections(path: string): Sections {
  return sectionsOf(
    readImage(path, (size) =>
      size > scratch.length ? (scratch = Buffer.allocUnsafe(2 * size)) : scratch,
    ),
  );
}

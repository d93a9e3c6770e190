/** TI's COFF as ELF, for GDB and objdump. It has the run addresses, and is not for loading. */
import {
  Coff,
  type CoffSection,
  coffSections,
  repairedFrames,
  repairedInfo,
  STYP,
} from '../debuginfo/index.js';
import { type Section, writeElf } from './elf.js';

/** ELF's own numbers for sections begin here. */
const MAX_SECTIONS = 0xff00 - 3;
/** Sections can share their bytes, so the file's size does not bound the result's. */
const MAX_BYTES = 2 ** 29;
/** The linker's marks of where sections start and end, which would pass for functions. */
const BOUNDS = /^(___\w+__|etext|edata|end)$/;

function convert(
  coff: Coff,
  { name, address, size, flags, data }: CoffSection,
): Section | undefined {
  if (size === 0) return undefined;
  if (name === '.debug_info') return { name, data: repairedInfo(coffSections(coff)) };
  if (name === '.debug_frame') return data && { name, data: repairedFrames(data) };
  // These only speed up a search, and hold offsets from before the repair.
  if (name.startsWith('.debug_pub')) return undefined;
  if (name.startsWith('.debug_')) return data && { name, data };
  if (flags & (STYP.DSECT | STYP.NOLOAD | STYP.COPY)) return undefined;
  return { name, address, data: data ?? size, isCode: Boolean(flags & STYP.TEXT) };
}

export function elfFromCoff(file: Buffer): Buffer {
  const coff = new Coff(file);
  const converted = new Map(coff.sections.map((section) => [section, convert(coff, section)]));
  const sections = [...converted.values()].filter((section) => section !== undefined);
  const bytes = coff.sections.reduce((sum, { data }) => sum + (data?.length ?? 0), 0);
  if (sections.length > MAX_SECTIONS || bytes > MAX_BYTES) throw new RangeError('it is too large');
  const symbols = coff.symbols().flatMap((symbol) => {
    const section = symbol.section && converted.get(symbol.section);
    // The others are the compiler's labels, and the names of sections.
    const isWanted = symbol.name.startsWith('_') || (symbol.isGlobal && !symbol.name.includes('$'));
    if (section?.address === undefined || !isWanted || BOUNDS.test(symbol.name)) return [];
    return [{ ...symbol, name: symbol.name.replace(/^_/, ''), section }];
  });
  return writeElf(coff.entry, sections, symbols);
}

/** What an image's symbol table says, in one form for ELF and COFF. What is damaged throws. */
import { Coff, isCoff, STYP } from './coff.js';
import { Elf, isElf } from './elf.js';
import { byStart, type Range, rangeAt } from './ranges.js';

const SHF_EXECINSTR = 4;
const STT_FUNC = 2;

/** The compiler's labels, and the names of sections. */
const LABEL = /^$|^\.|\$/;
/** The linker's marks of sections, and DSP/BIOS's of where interrupts are off. */
const MARK = /^(__\w+__|_?etext|_?edata|_?end|_[A-Z]+_lat\d(beg|end)\d?)$/;
/** DSP/BIOS's configuration names a function again for each role that it has. */
const ROLE = /^[A-Z_]+FXN$/;

export interface CodeSymbol extends Range {
  readonly name: string;
  /** Otherwise it is taken to end at the next symbol, and its code may run on into that. */
  readonly isSized: boolean;
}

interface Listed {
  /** As in C. */
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Of several names for one address, the highest is shown. At 0, none is. */
  readonly rank: number;
}

export interface SymbolTable {
  readonly entry?: number;
  /** The sections that hold code, in order. */
  readonly code: readonly Range[];
  /** Those that lie in a section. */
  readonly symbols: readonly Listed[];
}

function rankOf(name: string, isFromC: boolean, isGlobal: boolean): number {
  if (LABEL.test(name) || MARK.test(name)) return 0;
  return ROLE.test(name) ? 1 : 2 + 2 * Number(isFromC) + Number(isGlobal);
}

function extents(sections: readonly { address: number; size: number }[]): Range[] {
  return sections
    .filter(({ size }) => size > 0)
    .map(({ address, size }) => ({ start: address, end: address + size }))
    .sort(byStart);
}

function fromElf(elf: Elf): SymbolTable {
  return {
    entry: elf.entry,
    code: extents(elf.sections.filter(({ flags }) => flags & SHF_EXECINSTR)),
    symbols: elf
      .symbols()
      .filter(({ section }) => section)
      .map((each) => ({ ...each, rank: rankOf(each.name, each.type === STT_FUNC, each.isGlobal) })),
  };
}

function fromCoff(coff: Coff): SymbolTable {
  const unloaded = STYP.DSECT | STYP.COPY;
  return {
    entry: coff.entry,
    code: extents(coff.sections.filter(({ flags }) => flags & STYP.TEXT && !(flags & unloaded))),
    symbols: coff
      .symbols()
      .filter(({ section }) => section)
      .map(({ name: spelling, address, isGlobal }) => {
        const [name, isFromC] = [spelling.replace(/^_/, ''), spelling.startsWith('_')];
        // TI's assembler keeps every local label, so a function would be cut to pieces.
        const rank = isFromC || isGlobal ? rankOf(name, isFromC, isGlobal) : 0;
        return { name, address, size: 0, rank };
      }),
  };
}

/** A file in another format has none. */
export function symbolTableOf(file: Buffer): SymbolTable {
  if (isElf(file)) return fromElf(new Elf(file));
  return isCoff(file) ? fromCoff(new Coff(file)) : { code: [], symbols: [] };
}

/** In order, and one for each address. A label inside a function of known size is left out. */
export function functionsIn({ code, symbols }: SymbolTable): CodeSymbol[] {
  const sorted = symbols
    .filter(({ address, rank }) => rank > 0 && rangeAt(code, address))
    .sort((a, b) => a.address - b.address || b.rank - a.rank || b.size - a.size);
  const functions: { name: string; start: number; end: number; isSized: boolean }[] = [];
  for (const { name, address, size } of sorted) {
    const last = functions.at(-1);
    if (last && (last.start === address || (last.isSized && !size && address < last.end))) continue;
    if (last) last.end = Math.min(last.end, address);
    const end = size ? address + size : (rangeAt(code, address) as Range).end;
    functions.push({ name, start: address, end, isSized: size > 0 });
  }
  return functions;
}

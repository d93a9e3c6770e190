/** The layout of a fetch packet. */
export const PACKET_BYTES = 32;

export const HEADER = 0xe0000000;
export const PROT = 1 << 20;
export const RS = 1 << 19;
/** Where DSZ, BR and SAT start. */
export const MODE_SHIFT = 14;
export const compactWord = (n: number): number => 1 << (21 + n);
export const ALL_COMPACT = 0x7f << 21;

export interface Opcode {
  readonly bits: number;
  readonly compact: boolean;
  /** The header of its fetch packet, or 0. */
  readonly header: number;
}

/** Each instruction in these fetch packets, by its offset in bytes. */
export function opcodesIn(words: ArrayLike<number>): Map<number, Opcode> {
  const opcodes = new Map<number, Opcode>();
  for (let i = 0; i < words.length; i++) {
    const header = words[i | 7] >>> 28 === 0xe ? words[i | 7] : 0;
    if (header && i % 8 === 7) continue;
    const compact = (header & compactWord(i % 8)) !== 0;
    opcodes.set(i * 4, { bits: compact ? words[i] & 0xffff : words[i], compact, header });
    if (compact) opcodes.set(i * 4 + 2, { bits: words[i] >>> 16, compact, header });
  }
  return opcodes;
}

export const bytesOf = (words: ArrayLike<number>): Uint8Array =>
  new Uint8Array(Uint32Array.from(words).buffer);

export const wordsOf = (bytes: Uint8Array): Uint32Array =>
  new Uint32Array(Uint8Array.from(bytes).buffer);

export const hex = (value: number | bigint): string => value.toString(16).padStart(8, '0');

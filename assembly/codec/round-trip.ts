// Encodes a run and decodes it in one pass, for an undamaged wire whose ends agree on the disparity:
// each character is encoded, and its symbol is decoded and checked. Only the output is changed, so
// after FAILED the caller can still use codec.ts, which names the error.
import { Codec, CONTROL, FAILED, INPUT, INVALID } from './codec';
import { BLOCK, Simd } from './simd';

/** The longest run, which has room for any packet. */
export const MAX_RUN: u32 = 5 * BLOCK;
const SYMBOLS: usize = memory.data(2 * <i32>MAX_RUN, 16);

export class RoundTrip {
  /** Whole blocks of octets, each stored as a `Char`. The result is that of `run`. */
  static blocks<Char>(from: usize, to: usize, count: u32, positive: u32): u32 {
    const after = Simd.encode<Char>(from, SYMBOLS, count, positive);
    return Simd.decode<Char>(SYMBOLS, to, count, positive) == after ? after : FAILED;
  }

  /** What the receiver makes of a character's symbol. */
  @inline static arrival(char: u32, column: u32): u32 {
    return Codec.charOf(Codec.symbolOf(char, column), column);
  }

  @inline private static pass(octet: u32, column: u32, to: usize): u32 {
    const char = RoundTrip.arrival(octet, column);
    store<u16>(to, char);
    return char;
  }

  /** All the characters but the last must be octets. Returns FAILED, or the disparity after them. */
  @inline static run(positive: u32, from: usize, to: usize, count: u32): u32 {
    const last = from + 2 * (count - 1);
    if (count > BLOCK) {
      const inBlocks = (count - 1) & ~(BLOCK - 1);
      positive = RoundTrip.blocks<u16>(from, to, inBlocks, positive);
      if (positive == FAILED) return FAILED;
      from += 2 * inBlocks;
      to += 2 * inBlocks;
    }
    let column = Codec.column(positive);
    let seen: u32 = 0;
    for (; (last - from) & 6; from += 2, to += 2) {
      const octet: u32 = load<u8>(from);
      seen |= RoundTrip.pass(octet, column, to);
      column ^= Codec.charTurn(octet);
    }
    for (; from != last; from += 8, to += 8) {
      let octet: u32 = load<u8>(from);
      seen |= RoundTrip.pass(octet, column, to);
      column ^= Codec.charTurn(octet);
      octet = load<u8>(from, 2);
      seen |= RoundTrip.pass(octet, column, to + 2);
      column ^= Codec.charTurn(octet);
      octet = load<u8>(from, 4);
      seen |= RoundTrip.pass(octet, column, to + 4);
      column ^= Codec.charTurn(octet);
      octet = load<u8>(from, 6);
      seen |= RoundTrip.pass(octet, column, to + 6);
      column ^= Codec.charTurn(octet);
    }
    const final = (<u32>load<u16>(last)) & INPUT;
    const char = Codec.charOf(Codec.symbolOf(final, column) & INPUT, column);
    store<u16>(to, char);
    if (seen >= CONTROL) return FAILED;
    if (char >= INVALID) return FAILED;
    return Codec.disparity(column ^ Codec.charTurn(final));
  }

  /** The same for four octets in a register. Gives what arrives, or more than 32 bits on failure. */
  @inline static word(word: u32, column: u32): u64 {
    const first = RoundTrip.arrival(word & 0xff, column);
    column ^= Codec.charTurn(word & 0xff);
    const second = RoundTrip.arrival((word >> 8) & 0xff, column);
    column ^= Codec.charTurn((word >> 8) & 0xff);
    const third = RoundTrip.arrival((word >> 16) & 0xff, column);
    column ^= Codec.charTurn((word >> 16) & 0xff);
    const fourth = RoundTrip.arrival(word >> 24, column);
    const errors = <u64>((first | second | third | fourth) >> 8);
    return (errors << 32) | (first | (second << 8) | (third << 16) | (fourth << 24));
  }

  /** Their turn. It is apart from `word`, so that what follows need not wait for the decoder. */
  @inline static turn(word: u32): u32 {
    const low = Codec.charTurn(word & 0xff) ^ Codec.charTurn((word >> 8) & 0xff);
    return low ^ Codec.charTurn((word >> 16) & 0xff) ^ Codec.charTurn(word >> 24);
  }
}

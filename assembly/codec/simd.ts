// The 8b/10b code for sixteen octets at a time, in vectors. It knows no control codes, and finds
// errors without naming them: both are left to codec.ts, from whose tables it takes its own.
//
// A block on the wire is the 6-bit halves of its symbols, a byte each, and then their 4-bit halves.
import { Codec, FAILED, NEGATIVE_COLUMN, POSITIVE, POSITIVE_COLUMN } from './codec';

export const BLOCK: u32 = 16;

// Flags in a table's entry, above the half's code or value.
const REVERSES: u8 = 0x80;
/** The code is that for negative disparity, and positive takes its complement. */
const TWO_FORMS: u8 = 0x40;
const NOT_AT_NEGATIVE: u8 = 0x40;
const NOT_AT_POSITIVE: u8 = 0x20;
/** The two codes for 7, of which the alternate avoids five equal bits in a row. */
const PRIMARY_7: u8 = 0x10;
const ALTERNATE_7: u8 = 0x08;
const PRIMARY_TO_ALTERNATE: u8 = 0b1001;

const ENCODE_SIX: usize = memory.data(32, 16);
const ENCODE_FOUR: usize = memory.data(16, 16);
const DECODE_SIX: usize = memory.data(64, 16);
const DECODE_FOUR: usize = memory.data(16, 16);

function addDecoding(table: usize, value: u32, negative: u32, positive: u32, flag: u32): void {
  const twoForms = negative != positive;
  store<u8>(table + negative, value | flag | (twoForms ? NOT_AT_POSITIVE : 0));
  store<u8>(table + positive, value | flag | (twoForms ? NOT_AT_NEGATIVE : 0));
}

function buildTables(): void {
  memory.fill(DECODE_SIX, NOT_AT_NEGATIVE | NOT_AT_POSITIVE, 64);
  memory.fill(DECODE_FOUR, NOT_AT_NEGATIVE | NOT_AT_POSITIVE, 16);
  for (let x: u32 = 0; x < 32; x++) {
    const negative = Codec.symbolOf(x, NEGATIVE_COLUMN) >> 4;
    const positive = Codec.symbolOf(x, POSITIVE_COLUMN) >> 4;
    const reverses: u32 = popcnt(negative) != 3 ? REVERSES : 0;
    store<u8>(ENCODE_SIX + x, negative | reverses | (negative != positive ? TWO_FORMS : 0));
    addDecoding(DECODE_SIX, x, negative, positive, reverses);
  }
  for (let y: u32 = 0; y < 8; y++) {
    // The 6-bit half of D3.y keeps the disparity, and never calls for the alternate.
    const negative = Codec.symbolOf((y << 5) | 3, NEGATIVE_COLUMN) & 15;
    const positive = Codec.symbolOf((y << 5) | 3, POSITIVE_COLUMN) & 15;
    const reverses: u32 = popcnt(negative) != 2 ? REVERSES : 0;
    store<u8>(ENCODE_FOUR + y, negative | reverses | (negative != positive ? TWO_FORMS : 0));
    addDecoding(DECODE_FOUR, y, negative, positive, reverses | (y == 7 ? PRIMARY_7 : 0));
    if (y != 7) continue;
    const other = PRIMARY_TO_ALTERNATE;
    addDecoding(DECODE_FOUR, y, negative ^ other, positive ^ other, reverses | ALTERNATE_7);
  }
}

buildTables();

/** A disparity is the top bit of a lane, 1 for positive. The lane's other bits mean nothing. */
export class Simd {
  @inline private static and(lanes: v128, bits: u8): v128 {
    return v128.and(lanes, i8x16.splat(bits));
  }

  @inline private static xor(lanes: v128, bits: u8): v128 {
    return v128.xor(lanes, i8x16.splat(bits));
  }

  /** Fills each lane with its top bit. */
  @inline private static spread(lanes: v128): v128 {
    return i8x16.lt_s(lanes, i8x16.splat(0));
  }

  /** Looks up in 32 entries. A swizzle gives 0 for an index that is not among its sixteen. */
  @inline private static lookUp(low: v128, high: v128, index: v128): v128 {
    return v128.or(i8x16.swizzle(low, index), i8x16.swizzle(high, Simd.xor(index, 16)));
  }

  /** The disparity after each symbol: a running XOR that starts from `entering`. */
  // prettier-ignore
  @inline private static disparities(entering: v128, sum: v128): v128 {
    const zero = i8x16.splat(0);
    sum = v128.xor(sum, i8x16.shuffle(zero, sum, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30));
    sum = v128.xor(sum, i8x16.shuffle(zero, sum, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29));
    sum = v128.xor(sum, i8x16.shuffle(zero, sum, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27));
    sum = v128.xor(sum, i8x16.shuffle(zero, sum, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23));
    return v128.xor(sum, entering);
  }

  /** The last lane in every lane. */
  // prettier-ignore
  @inline private static last(lanes: v128): v128 {
    return i8x16.shuffle(lanes, lanes, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15);
  }

  /** Ones where a half is to be complemented. Doubling an entry brings TWO_FORMS to the top. */
  @inline private static complements(entries: v128, disparities: v128): v128 {
    return Simd.spread(v128.and(i8x16.add(entries, entries), disparities));
  }

  /** Ones where the 6-bit half ends as the primary 7 would begin. */
  @inline private static needsAlternate(sixes: v128, positive: v128): v128 {
    return i8x16.eq(Simd.and(v128.xor(sixes, positive), 3), i8x16.splat(3));
  }

  /** Like `Codec.encode`, for one or more whole blocks of octets, each stored as a `Char`. */
  @inline static encode<Char>(chars: usize, symbols: usize, count: u32, positive: u32): u32 {
    const sixLow = v128.load(ENCODE_SIX);
    const sixHigh = v128.load(ENCODE_SIX, 16);
    const fourAll = v128.load(ENCODE_FOUR);
    const end = chars + sizeof<Char>() * count;
    let disparity = i8x16.splat(<i8>(positive << 7));
    do {
      let octets = v128.load(chars);
      if (sizeof<Char>() == 2) octets = i8x16.narrow_i16x8_u(octets, v128.load(chars, 16));
      const y = Simd.and(i16x8.shr_u(octets, 5), 7);
      const six = Simd.lookUp(sixLow, sixHigh, Simd.and(octets, 31));
      const four = i8x16.swizzle(fourAll, y);
      const after = Simd.disparities(disparity, v128.xor(six, four));
      const between = v128.xor(after, four);
      const before = v128.xor(between, six);
      disparity = Simd.last(after);

      const sixes = Simd.and(v128.xor(six, Simd.complements(six, before)), 63);
      const complements = Simd.complements(four, between);
      const isSeven = i8x16.eq(y, i8x16.splat(7));
      const alternate = v128.and(isSeven, Simd.needsAlternate(sixes, complements));
      const primary = Simd.and(v128.xor(four, complements), 15);
      v128.store(symbols, sixes);
      v128.store(symbols, v128.xor(primary, Simd.and(alternate, PRIMARY_TO_ALTERNATE)), 16);
      symbols += 2 * BLOCK;
      chars += sizeof<Char>() * BLOCK;
    } while (chars < end);
    return (<u32>i8x16.bitmask(disparity)) & POSITIVE;
  }

  /** Like `Codec.decode`. It has FAILED unless every symbol is an octet's, at its disparity. */
  @inline static decode<Char>(symbols: usize, chars: usize, count: u32, positive: u32): u32 {
    const six0 = v128.load(DECODE_SIX);
    const six1 = v128.load(DECODE_SIX, 16);
    const six2 = v128.load(DECODE_SIX, 32);
    const six3 = v128.load(DECODE_SIX, 48);
    const fourAll = v128.load(DECODE_FOUR);
    const end = chars + sizeof<Char>() * count;
    let disparity = i8x16.splat(<i8>(positive << 7));
    // Each flag that an entry has where it must not, among bits that mean nothing.
    let misplaced = i8x16.splat(0);
    let wrongSevens = i8x16.splat(0);
    do {
      const sixes = v128.load(symbols);
      const six = v128.or(
        Simd.lookUp(six0, six1, sixes),
        Simd.lookUp(six2, six3, Simd.xor(sixes, 32)),
      );
      const four = i8x16.swizzle(fourAll, v128.load(symbols, 16));
      const after = Simd.disparities(disparity, v128.xor(six, four));
      const between = v128.xor(after, four);
      const before = v128.xor(between, six);
      disparity = Simd.last(after);

      const positiveBetween = Simd.spread(between);
      const wrongSix = v128.and(six, Simd.xor(Simd.spread(before), NOT_AT_NEGATIVE));
      const wrongFour = v128.and(four, Simd.xor(positiveBetween, NOT_AT_NEGATIVE));
      const alternate = Simd.needsAlternate(sixes, positiveBetween);
      misplaced = v128.or(misplaced, v128.or(wrongSix, wrongFour));
      wrongSevens = v128.or(wrongSevens, v128.and(four, Simd.xor(alternate, ALTERNATE_7)));

      const octets = v128.bitselect(six, i16x8.shl(four, 5), i8x16.splat(31));
      if (sizeof<Char>() == 1) v128.store(chars, octets);
      else {
        v128.store(chars, i16x8.extend_low_i8x16_u(octets));
        v128.store(chars, i16x8.extend_high_i8x16_u(octets), 16);
      }
      symbols += 2 * BLOCK;
      chars += sizeof<Char>() * BLOCK;
    } while (chars < end);
    const errors = v128.or(
      Simd.and(misplaced, NOT_AT_NEGATIVE | NOT_AT_POSITIVE),
      Simd.and(wrongSevens, PRIMARY_7 | ALTERNATE_7),
    );
    return ((<u32>i8x16.bitmask(disparity)) & POSITIVE) | (<u32>v128.any_true(errors) * FAILED);
  }
}

// The 8b/10b code (SPRUF89 A.1). A character is an octet, plus CONTROL for a K code; a symbol has
// the first bit on the wire in bit 9. Both are stored as u16.

export const CONTROL: u32 = 0x100;
/** What the decoder gives for ten bits that are no code group. */
export const INVALID: u32 = 0x200;
/** Added to a character whose code group belongs to the other running disparity. */
export const WRONG_DISPARITY: u32 = 0x400;

/** The ordered sets of Table A-2. */
export const PAUSE: u32 = CONTROL | 0x1c;
export const ERROR: u32 = CONTROL | 0x3c;
export const CONTINUE: u32 = CONTROL | 0x5c;
export const INIT0: u32 = CONTROL | 0x9c;
export const IDLE: u32 = CONTROL | 0xbc;
export const INIT1: u32 = CONTROL | 0xdc;
export const MASKED: u32 = CONTROL | 0xf7;
export const END: u32 = CONTROL | 0xfd;
export const LINK: u32 = CONTROL | 0xfe;

/** Bits of a run's result. */
export const POSITIVE: u32 = 1;
export const FAILED: u32 = 2;

// A table has a row for each of 1,024 inputs, with a u16 output in the column of each disparity.
// Then it has a byte for each input, its turn, which an XOR makes into the next column.
export const INPUT: u32 = 0x3ff;
export const NEGATIVE_COLUMN: u32 = 0;
export const POSITIVE_COLUMN: u32 = 2;
const AT_TURNS: usize = 4 * 1024;
const ENCODING: usize = memory.data(5 * 1024, 16);
const DECODING: usize = memory.data(5 * 1024, 16);
/** The encoder's output for a character that has no code group. No decoder accepts it. */
const NO_SYMBOL: u32 = 0x400;

/** The 5b/6b and 3b/4b sub-blocks at negative disparity. */
// prettier-ignore
const SIX: usize = memory.data<u8>([
  0b100111, 0b011101, 0b101101, 0b110001, 0b110101, 0b101001, 0b011001, 0b111000,
  0b111001, 0b100101, 0b010101, 0b110100, 0b001101, 0b101100, 0b011100, 0b010111,
  0b011011, 0b100011, 0b010011, 0b110010, 0b001011, 0b101010, 0b011010, 0b111010,
  0b110011, 0b100110, 0b010110, 0b110110, 0b001110, 0b101110, 0b011110, 0b101011,
]);
const FOUR: usize = memory.data<u8>([
  0b1011, 0b1001, 0b0101, 0b1100, 0b1101, 0b1010, 0b0110, 0b1110,
]);
const K28: u32 = 0b001111;
const ALTERNATE_7: u32 = 0b0111;

function isCharacter(char: u32): bool {
  const x = char & 31;
  return (
    char < CONTROL ||
    x == 28 ||
    (char >= (CONTROL | 0xe0) && (x == 23 || x == 27 || x == 29 || x == 30))
  );
}

function codeGroup(char: u32, positive: bool): u32 {
  const control = char >= CONTROL;
  if (control && positive) return codeGroup(char, false) ^ 0x3ff;
  const x = char & 31;
  const y = (char >> 5) & 7;
  let six: u32 = control && x == 28 ? K28 : load<u8>(SIX + x);
  const reverses = popcnt(six) != 3;
  if (positive && (reverses || x == 7)) six ^= 0x3f;
  positive = positive != reverses;
  // The alternate code avoids five equal bits in a row.
  const alternate = y == 7 && (control || (six & 3) == (positive ? 0 : 3));
  let four: u32 = alternate ? ALTERNATE_7 : load<u8>(FOUR + y);
  if (positive && (popcnt(four) != 2 || y == 3)) four ^= 0xf;
  return (six << 4) | four;
}

function setRow(table: usize, input: u32, negative: u32, positive: u32, reverses: bool): void {
  store<u16>(table + 4 * input, negative, NEGATIVE_COLUMN);
  store<u16>(table + 4 * input, positive, POSITIVE_COLUMN);
  store<u8>(table + input, reverses ? POSITIVE_COLUMN : 0, AT_TURNS);
}

function buildTables(): void {
  for (let i: u32 = 0; i < 1024; i++) {
    setRow(ENCODING, i, NO_SYMBOL, NO_SYMBOL, false);
    setRow(DECODING, i, INVALID, INVALID, false);
  }
  for (let char: u32 = 0; char < 2 * CONTROL; char++) {
    if (!isCharacter(char)) continue;
    const negative = codeGroup(char, false);
    const positive = codeGroup(char, true);
    const reverses = popcnt(negative) != 5;
    const other = negative == positive ? char : char | WRONG_DISPARITY;
    setRow(ENCODING, char, negative, positive, reverses);
    setRow(DECODING, negative, char, other, reverses);
    setRow(DECODING, positive, other, char, reverses);
  }
}

buildTables();

// Type arguments, which let a table's address be a constant in the instructions that read it.
class Encoding {}
class Decoding {}

export class Codec {
  @inline static column(positive: u32): u32 {
    return positive * POSITIVE_COLUMN;
  }
  @inline static disparity(column: u32): u32 {
    return column / POSITIVE_COLUMN;
  }

  @inline static symbolOf(char: u32, column: u32): u32 {
    return load<u16>(4 * char + column, ENCODING);
  }
  @inline static charTurn(char: u32): u32 {
    return load<u8>(char, ENCODING + AT_TURNS);
  }
  @inline static charOf(symbol: u32, column: u32): u32 {
    return load<u16>(4 * symbol + column, DECODING);
  }

  /**
   * Whether an input reverses the disparity does not depend on the disparity. So only an XOR links
   * one symbol to the next, and the look-ups overlap.
   */
  @inline
  private static translate<Way>(from: usize, to: usize, count: u32, positive: u32): u32 {
    const table = idof<Way>() == idof<Encoding>() ? ENCODING : DECODING;
    const errors = table == ENCODING ? NO_SYMBOL : INVALID | WRONG_DISPARITY;
    let column = Codec.column(positive);
    let seen: u32 = 0;
    const end = from + 2 * count;
    for (; from + 8 <= end; from += 8, to += 8) {
      const inputs = load<u64>(from) & 0x03ff03ff03ff03ff;
      const in0 = <u32>(<u16>inputs);
      const in1 = (<u32>inputs) >> 16;
      const in2 = <u32>(<u16>(inputs >> 32));
      const in3 = <u32>(inputs >> 48);
      const out0: u32 = load<u16>(4 * in0 + column, table);
      column ^= load<u8>(in0, table + AT_TURNS);
      const out1: u32 = load<u16>(4 * in1 + column, table);
      column ^= load<u8>(in1, table + AT_TURNS);
      const out2: u32 = load<u16>(4 * in2 + column, table);
      column ^= load<u8>(in2, table + AT_TURNS);
      const out3: u32 = load<u16>(4 * in3 + column, table);
      column ^= load<u8>(in3, table + AT_TURNS);
      store<u16>(to, out0);
      store<u16>(to, out1, 2);
      store<u16>(to, out2, 4);
      store<u16>(to, out3, 6);
      seen |= out0 | out1 | out2 | out3;
    }
    for (; from < end; from += 2, to += 2) {
      const input = (<u32>load<u16>(from)) & INPUT;
      const out: u32 = load<u16>(4 * input + column, table);
      column ^= load<u8>(input, table + AT_TURNS);
      store<u16>(to, out);
      seen |= out;
    }
    return Codec.disparity(column) | (seen & errors ? FAILED : 0);
  }

  /** Returns POSITIVE and FAILED. */
  static encode(chars: usize, symbols: usize, count: u32, positive: u32): u32 {
    return Codec.translate<Encoding>(chars, symbols, count, positive);
  }

  /** Returns POSITIVE and FAILED. */
  static decode(symbols: usize, chars: usize, count: u32, positive: u32): u32 {
    const result = Codec.translate<Decoding>(symbols, chars, count, positive);
    return result & FAILED ? Codec.decodeDamaged(symbols, chars, count, positive) : result;
  }

  /** After an error the disparity follows the bits received, so that one error is seen once. */
  private static decodeDamaged(symbols: usize, chars: usize, count: u32, positive: u32): u32 {
    for (let i: u32 = 0; i < count; i++) {
      const symbol = (<u32>load<u16>(symbols + 2 * i)) & INPUT;
      const char = Codec.charOf(symbol, Codec.column(positive));
      store<u16>(chars + 2 * i, char);
      const ones = popcnt(symbol);
      if (ones != 5) positive = <u32>(ones > 5);
      else if (char & WRONG_DISPARITY) positive ^= POSITIVE;
    }
    return positive | FAILED;
  }
}

import { Codec, CONTROL, END, FAILED, POSITIVE } from './codec';
import { RoundTrip } from './round-trip';
import { BLOCK, Simd } from './simd';

const MOST: u32 = 5 * BLOCK;
const CHARS = memory.data(2 * <i32>MOST, 16);
const SYMBOLS = memory.data(2 * <i32>MOST, 16);
const HALVES = memory.data(2 * <i32>MOST, 16);
const BACK = memory.data(2 * <i32>MOST, 16);

function fillChars(seed: u32): void {
  for (let i: u32 = 0; i < MOST; i++)
    store<u16>(CHARS + 2 * i, (((seed << 7) + i) * 0x9e3779b1 * (seed | 1)) >> 24);
}

/** Where a symbol's 6-bit half lies among the blocks. */
function halvesAt(index: u32): usize {
  return HALVES + 2 * (index & ~(BLOCK - 1)) + (index % BLOCK);
}

function splitSymbols(count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    store<u8>(halvesAt(i), load<u16>(SYMBOLS + 2 * i) >> 4);
    store<u8>(halvesAt(i), load<u16>(SYMBOLS + 2 * i) & 15, BLOCK);
  }
}

function encodesAsTheTable(count: u32, positive: u32): bool {
  let same =
    Simd.encode<u16>(CHARS, HALVES, count, positive) ==
    Codec.encode(CHARS, SYMBOLS, count, positive);
  for (let i: u32 = 0; i < count; i++) {
    const symbol = ((<u32>load<u8>(halvesAt(i))) << 4) | load<u8>(halvesAt(i), BLOCK);
    same = same && symbol == load<u16>(SYMBOLS + 2 * i);
  }
  return same;
}

/** It must fail where the table finds an error or a control code, and otherwise agree. */
function decodesAsTheTable(count: u32, positive: u32): bool {
  splitSymbols(count);
  const expected = Codec.decode(SYMBOLS, CHARS, count, positive);
  const result = Simd.decode<u16>(HALVES, BACK, count, positive);
  for (let i: u32 = 0; i < count; i++) {
    if (load<u16>(CHARS + 2 * i) >= CONTROL) return (result & FAILED) != 0;
  }
  return result == expected && memory.compare(CHARS, BACK, 2 * count) == 0;
}

describe('the codec in blocks', () => {
  it('encodes every octet, in every lane and at each disparity, as the table does', () => {
    let wrong = 0;
    for (let i: u32 = 0; i < 256 * 2 * BLOCK; i++) {
      fillChars(i >> 1);
      store<u16>(CHARS + 2 * ((i >> 1) % BLOCK), i / (2 * BLOCK));
      if (!encodesAsTheTable(BLOCK * (1 + ((i >> 1) % 4)), i & POSITIVE)) wrong++;
    }
    expect(wrong).toBe(0);
  });

  it('takes any ten bits, in every lane and at each disparity, as the table does', () => {
    let wrong = 0;
    let accepted = 0;
    for (let i: u32 = 0; i < 1024 * 2 * BLOCK; i++) {
      // Only the one symbol can be in error: those after it go on from the disparity it leaves.
      const count = BLOCK * (1 + ((i >> 1) % 3));
      const place = count - 1 - ((i >> 1) % BLOCK);
      const next = 2 * (place + 1);
      fillChars(i >> 1);
      Codec.encode(CHARS, SYMBOLS, place, i & POSITIVE);
      store<u16>(SYMBOLS + 2 * place, i / (2 * BLOCK));
      const after = Codec.decode(SYMBOLS, BACK, place + 1, i & POSITIVE) & POSITIVE;
      Codec.encode(CHARS + next, SYMBOLS + next, count - place - 1, after);
      if (!decodesAsTheTable(count, i & POSITIVE)) wrong++;
      if (!(Simd.decode<u16>(HALVES, BACK, count, i & POSITIVE) & FAILED)) accepted++;
    }
    expect(wrong).toBe(0);
    expect(accepted).toBe(256 * 2 * BLOCK);
  });
});

describe('a round trip', () => {
  it('delivers a run of any length, and fails if it ends in no character', () => {
    for (let count: u32 = 1; count <= 71; count++) {
      const positive = (count >> 1) & POSITIVE;
      fillChars(count);
      store<u16>(CHARS + 2 * (count - 1), CONTROL);
      expect(RoundTrip.run(positive, CHARS, BACK, count)).toBe(FAILED);

      store<u16>(CHARS + 2 * (count - 1), END);
      const result = RoundTrip.run(positive, CHARS, BACK, count);
      const after = Codec.encode(CHARS, SYMBOLS, count, positive);
      expect(memory.compare(CHARS, BACK, 2 * count)).toBe(0);
      expect(result).toBe(after);
    }
  });
});

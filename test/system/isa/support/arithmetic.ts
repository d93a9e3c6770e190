/**
 * What each arithmetic instruction computes, written plainly from TI's rules: lane by lane, in
 * unbounded integers, with none of the emulator's short cuts. TI's examples test it too.
 */

/** What an instruction sees besides its sources, which arrive unsigned. */
export interface Context {
  /** The sources as signed numbers of their own width, 32 or 40 bits. */
  readonly signedA: bigint;
  readonly signedB: bigint;
  readonly widthOfA: number;
  /** 32, or 40 for a pair. */
  readonly widthOfResult: number;
  readonly oldResult: bigint;
  /** The unit's own GPLYA or GPLYB. */
  readonly gply: bigint;
  readonly gfpgfr: bigint;
  /** Clamps to a signed range, and sets SAT if that changes the value. */
  sat(value: bigint, bits?: number): bigint;
}

type Rule = (a: bigint, b: bigint, c: Context) => bigint;
type Lanes = (x: bigint) => bigint[];

const signed = BigInt.asIntN;
const unsigned = BigInt.asUintN;
const min = (x: bigint, y: bigint): bigint => (x < y ? x : y);
const max = (x: bigint, y: bigint): bigint => (x > y ? x : y);
const abs = (x: bigint): bigint => max(x, -x);
const sum = (xs: bigint[]): bigint => xs.reduce((x, y) => x + y);
const flag = (condition: boolean): bigint => (condition ? 1n : 0n);
const clampU = (x: bigint, bits: number): bigint => max(0n, min(x, 2n ** BigInt(bits) - 1n));
export const clampS = (x: bigint, bits: number): bigint =>
  max(-(2n ** BigInt(bits - 1)), min(x, 2n ** BigInt(bits - 1) - 1n));

/** Lanes are listed from the most significant. */
const split =
  (bits: number, read = unsigned, width = 32): Lanes =>
  (x) =>
    Array.from({ length: width / bits }, (_, i) => read(bits, x >> BigInt(width - bits * (i + 1))));
const join = (bits: number, lanes: bigint[]): bigint =>
  lanes.reduce((all, lane) => (all << BigInt(bits)) | unsigned(bits, lane), 0n);

const [s16, u16, s8, u8] = [split(16, signed), split(16), split(8, signed), split(8)];
const bitsOf = split(1);
const [h, l] = [0, 1].map((i) => (x: bigint) => s16(x)[i]);
const [uh, ul] = [0, 1].map((i) => (x: bigint) => u16(x)[i]);
const halves = (x: bigint, y: bigint): bigint => join(16, [x, y]);
const pair = (odd: bigint, even: bigint): bigint => join(32, [odd, even]);
const products = (xs: bigint[], ys: bigint[]): bigint[] => xs.map((x, i) => x * ys[i]);

/** Applies `f` lane by lane, for results of `bits` each. */
const each =
  (bits: number, ofA: Lanes, f: (x: bigint, y: bigint, c: Context) => bigint, ofB = ofA): Rule =>
  (a, b, c) => {
    const ys = ofB(b);
    const results = ofA(a).map((x, i) => f(x, ys[i], c));
    return join(bits, results);
  };
const both =
  (odd: Rule, even: Rule): Rule =>
  (a, b, c) =>
    pair(odd(a, b, c), even(a, b, c));

/** How many of these bits come before the first that equals `bit`. */
const before = (bits: bigint[], bit: bigint): bigint =>
  BigInt(bits.includes(bit) ? bits.indexOf(bit) : bits.length);

const shiftSaturating = (x: bigint, left: bigint, c: Context): bigint =>
  c.sat(x << max(-31n, min(left, 31n)));

const [csta, cstb] = [(b: bigint) => (b >> 5n) & 31n, (b: bigint) => b & 31n];
const fieldMask = (b: bigint): bigint =>
  join(
    1,
    bitsOf(0n).map((_, i) => flag(31 - i >= csta(b) && 31 - i <= cstb(b))),
  );

/** The product of two polynomials over GF(2), modulo x^degree + `low`. */
function galois(x: bigint, y: bigint, degree: bigint, low: bigint): bigint {
  let product = 0n;
  for (let i = 0n; y >> i; i++) if ((y >> i) & 1n) product ^= x << i;
  const modulus = (1n << degree) | low;
  for (let i = 8n; i >= 0n; i--) if ((product >> (degree + i)) & 1n) product ^= modulus << i;
  return product;
}

function gmpy4(x: bigint, y: bigint, c: Context): bigint {
  const degree = ((c.gfpgfr >> 24n) & 7n) + 1n;
  const [p, q, low] = [x, y, c.gfpgfr].map((v) => unsigned(Number(degree), v));
  return galois(p, q, degree, low);
}

const add2 = each(16, s16, (x, y) => x + y);
const sub2 = each(16, s16, (x, y) => x - y);
const sadd2 = each(16, s16, (x, y) => clampS(x + y, 16));
const ssub2 = each(16, s16, (x, y) => clampS(x - y, 16));
const add: Rule = (_a, _b, c) => c.signedA + c.signedB;
const sub: Rule = (_a, _b, c) => c.signedA - c.signedB;
const mpyhir: Rule = (a, _b, c) => (h(a) * c.signedB + 0x4000n) >> 15n;
const mpylir: Rule = (a, _b, c) => (l(a) * c.signedB + 0x4000n) >> 15n;
const real: Rule = (a, b) => h(a) * h(b) - l(a) * l(b);
const imaginary: Rule = (a, b, c) => c.sat(h(a) * l(b) + l(a) * h(b));

const saturated =
  (rule: Rule): Rule =>
  (a, b, c) =>
    c.sat(rule(a, b, c));

/** The dot product of b with halves k + 1 and k of the pair a. */
const window =
  (k: number): Rule =>
  (a, b, c) =>
    c.sat(sum(products(s16(a >> BigInt(16 * k)), s16(b))));

/** Both results times `scale`, rounded to their upper halves. */
const rounded =
  (upper: Rule, lower: Rule, scale = 1n): Rule =>
  (a, b, c) =>
    join(
      16,
      [upper, lower].map((rule) => c.sat(rule(a, b, c) * scale + 0x8000n) >> 16n),
    );

export const RULES: Record<string, Rule> = {
  mv: (a) => a,
  mvd: (a) => a,
  mvk: (a) => a,
  mvkh: (a, _b, c) => halves(h(a), c.oldResult),
  dmv: pair,

  add,
  sub,
  addu: (a, b) => a + b,
  subu: (a, b) => a - b,
  addk: (a, _b, c) => a + c.oldResult,
  addsub: both(add, sub),
  subc: (a, b) => (a >= b ? 2n * (a - b) + 1n : 2n * a),
  abs: (_a, _b, c) => clampS(abs(c.signedA), c.widthOfResult),
  sadd: (a, b, c) => c.sat(add(a, b, c), c.widthOfResult),
  ssub: (a, b, c) => c.sat(sub(a, b, c), c.widthOfResult),
  saddsub: both(saturated(add), saturated(sub)),
  sat: (_a, _b, c) => c.sat(c.signedA),

  and: (a, b) => a & b,
  andn: (a, b) => a & ~b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  cmpeq: (_a, _b, c) => flag(c.signedA === c.signedB),
  cmpgt: (_a, _b, c) => flag(c.signedA > c.signedB),
  cmplt: (_a, _b, c) => flag(c.signedA < c.signedB),
  cmpgtu: (a, b) => flag(a > b),
  cmpltu: (a, b) => flag(a < b),

  shl: (a, b) => a << (b & 63n),
  shr: (_a, b, c) => c.signedA >> (b & 63n),
  shru: (a, b) => a >> (b & 63n),
  sshl: (_a, b, c) => c.sat(c.signedA << (b & 63n)),
  sshvl: (_a, _b, c) => shiftSaturating(c.signedA, c.signedB, c),
  sshvr: (_a, _b, c) => shiftSaturating(c.signedA, -c.signedB, c),
  rotl: (a, b) => pair(a, a) >> (32n - (b & 31n)),
  ext: (a, b) => signed(32, a << csta(b)) >> cstb(b),
  extu: (a, b) => unsigned(32, a << csta(b)) >> cstb(b),
  set: (a, b) => a | fieldMask(b),
  clr: (a, b) => a & ~fieldMask(b),
  norm: (a, _b, c) => before(split(1, unsigned, c.widthOfA)(a), flag(c.signedA >= 0n)) - 1n,
  lmbd: (a, b) => before(bitsOf(b), a & 1n),

  bitr: (a) => join(1, bitsOf(a).reverse()),
  deal: (a) =>
    join(
      1,
      [0, 1].flatMap((odd) => bitsOf(a).filter((_, i) => i % 2 === odd)),
    ),
  shfl: (a) =>
    join(
      1,
      bitsOf(a).map((_, i, bits) => bits[(i >> 1) + 16 * (i % 2)]),
    ),
  shfl3: (a, b) => {
    const [x, y] = [bitsOf(a), bitsOf(b)];
    return join(
      1,
      x.slice(0, 16).flatMap((bit, i) => [bit, x[16 + i], y[16 + i]]),
    );
  },

  add2,
  sub2,
  sadd2,
  ssub2,
  addsub2: both(add2, sub2),
  saddsub2: both(sadd2, ssub2),
  saddus2: each(16, u16, (x, y) => clampU(x + y, 16), s16),
  abs2: each(16, s16, (x) => clampS(abs(x), 16)),
  avg2: each(16, s16, (x, y) => (x + y + 1n) >> 1n),
  max2: each(16, s16, max),
  min2: each(16, s16, min),
  cmpeq2: each(1, s16, (x, y) => flag(x === y)),
  cmpgt2: each(1, s16, (x, y) => flag(x > y)),
  shr2: each(16, s16, (x, _y, c) => x >> (c.signedB & 31n)),
  shru2: each(16, u16, (x, _y, c) => x >> (c.signedB & 31n)),
  xpnd2: (a) =>
    join(
      16,
      bitsOf(a)
        .slice(-2)
        .map((bit) => -bit),
    ),

  add4: each(8, u8, (x, y) => x + y),
  sub4: each(8, u8, (x, y) => x - y),
  saddu4: each(8, u8, (x, y) => clampU(x + y, 8)),
  subabs4: each(8, u8, (x, y) => abs(x - y)),
  avgu4: each(8, u8, (x, y) => (x + y + 1n) >> 1n),
  maxu4: each(8, u8, max),
  minu4: each(8, u8, min),
  cmpeq4: each(1, u8, (x, y) => flag(x === y)),
  cmpgtu4: each(1, u8, (x, y) => flag(x > y)),
  bitc4: each(8, u8, (x) => sum(bitsOf(x))),
  xpnd4: (a) =>
    join(
      8,
      bitsOf(a)
        .slice(-4)
        .map((bit) => -bit),
    ),

  pack2: (a, b) => halves(l(a), l(b)),
  packh2: (a, b) => halves(h(a), h(b)),
  packhl2: (a, b) => halves(h(a), l(b)),
  packlh2: (a, b) => halves(l(a), h(b)),
  dpack2: (a, b) => join(16, [h(a), h(b), l(a), l(b)]),
  dpackx2: (a, b) => join(16, [l(b), h(a), l(a), h(b)]),
  spack2: (_a, _b, c) => halves(clampS(c.signedA, 16), clampS(c.signedB, 16)),
  rpack2: (_a, _b, c) => halves(h(c.sat(2n * c.signedA)), h(c.sat(2n * c.signedB))),
  packh4: (a, b) =>
    join(
      8,
      [...u8(a), ...u8(b)].filter((_, i) => i % 2 === 0),
    ),
  packl4: (a, b) =>
    join(
      8,
      [...u8(a), ...u8(b)].filter((_, i) => i % 2 === 1),
    ),
  spacku4: (a, b) =>
    join(
      8,
      [...s16(a), ...s16(b)].map((x) => clampU(x, 8)),
    ),
  unpkhu4: (a) => join(16, u8(a).slice(0, 2)),
  unpklu4: (a) => join(16, u8(a).slice(2)),
  swap4: (a) =>
    join(
      8,
      u8(a).map((_, i, bytes) => bytes[i ^ 1]),
    ),
  shlmb: (a, b) => (b << 8n) + (a >> 24n),
  shrmb: (a, b) => (b >> 8n) + (a << 24n),

  mpy: (a, b) => l(a) * l(b),
  mpyu: (a, b) => ul(a) * ul(b),
  mpyus: (a, b) => ul(a) * l(b),
  mpysu: (a, b) => l(a) * ul(b),
  mpyh: (a, b) => h(a) * h(b),
  mpyhu: (a, b) => uh(a) * uh(b),
  mpyhus: (a, b) => uh(a) * h(b),
  mpyhsu: (a, b) => h(a) * uh(b),
  mpyhl: (a, b) => h(a) * l(b),
  mpyhlu: (a, b) => uh(a) * ul(b),
  mpyhuls: (a, b) => uh(a) * l(b),
  mpyhslu: (a, b) => h(a) * ul(b),
  mpylh: (a, b) => l(a) * h(b),
  mpylhu: (a, b) => ul(a) * uh(b),
  mpyluhs: (a, b) => ul(a) * h(b),
  mpylshu: (a, b) => l(a) * uh(b),
  smpy: (a, b, c) => c.sat(2n * l(a) * l(b)),
  smpyh: (a, b, c) => c.sat(2n * h(a) * h(b)),
  smpyhl: (a, b, c) => c.sat(2n * h(a) * l(b)),
  smpylh: (a, b, c) => c.sat(2n * l(a) * h(b)),
  mpy2: each(32, s16, (x, y) => x * y),
  smpy2: each(32, s16, (x, y, c) => c.sat(2n * x * y)),
  mpyu4: each(16, u8, (x, y) => x * y),
  mpysu4: each(16, s8, (x, y) => x * y, u8),

  mpyhi: (a, _b, c) => h(a) * c.signedB,
  mpyli: (a, _b, c) => l(a) * c.signedB,
  mpyhir,
  mpylir,
  mpy2ir: both(saturated(mpyhir), saturated(mpylir)),
  mpy32: (_a, _b, c) => c.signedA * c.signedB,
  mpy32u: (a, b) => a * b,
  mpy32us: (a, _b, c) => a * c.signedB,
  mpy32su: (_a, b, c) => c.signedA * b,
  smpy32: (_a, _b, c) => c.sat(2n * c.signedA * c.signedB, 64) >> 32n,

  dotp2: (a, b) => sum(products(s16(a), s16(b))),
  dotpn2: real,
  dotprsu2: (a, b) => (h(a) * uh(b) + l(a) * ul(b) + 0x8000n) >> 16n,
  dotpnrsu2: (a, b) => (h(a) * uh(b) - l(a) * ul(b) + 0x8000n) >> 16n,
  dotpu4: (a, b) => sum(products(u8(a), u8(b))),
  dotpsu4: (a, b) => sum(products(s8(a), u8(b))),
  ddotp4: (a, b) =>
    join(
      32,
      [0, 2].map((i) => sum(products(s16(a), s8(b).slice(i)))),
    ),
  ddotph2: both(window(2), window(1)),
  ddotpl2: both(window(1), window(0)),
  ddotph2r: rounded(window(2), window(1)),
  ddotpl2r: rounded(window(1), window(0)),
  cmpy: both(real, imaginary),
  cmpyr: rounded(real, imaginary),
  cmpyr1: rounded(real, imaginary, 2n),

  gmpy: (a, b, c) => galois(a, b & 0x1ffn, 32n, c.gply),
  xormpy: (a, b) => galois(a, b & 0x1ffn, 32n, 0n),
  gmpy4: each(8, u8, gmpy4),
};

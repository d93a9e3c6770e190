// Loops for the tests that compare optimized code with plain code.
import { Random } from '../isa/support/random.js';
import { SEED } from '../../support/seed.js';
import { set, setControl, timed } from './snippets.js';

/** More than one batch, and not a whole number of vectors. */
const TRIPS = 601;

/** Operands a, b and d are words; A, B and D are pairs. */
export const FORMS: Record<string, string> = {
  '.l1 a, b, d': `add sub add2 sub2 add4 sub4 and andn or xor sadd ssub ssub2 subc subabs4 cmpeq
    cmpgt cmpgtu cmplt cmpltu max2 min2 maxu4 minu4 pack2 packh2 packhl2 packlh2 packh4 packl4
    shlmb shrmb lmbd`,
  '.l1 a, b, D': 'add addu sub subu addsub addsub2 saddsub saddsub2 dpack2 dpackx2',
  '.l1 a, B, D': 'add addu sadd',
  '.l1 a, B, d': 'cmpeq cmpgt cmpgtu cmplt cmpltu',
  '.l1 a, d': 'norm abs abs2 swap4 unpkhu4 unpklu4',
  '.l1 A, D': 'abs',
  '.l1 A, d': 'sat',
  '.s1 a, b, d': `shl shr shru sshl shr2 shru2 ext extu set clr sadd2 saddus2 saddu4 cmpeq2 cmpgt2
    cmpeq4 cmpgtu4 spack2 spacku4 rpack2`,
  '.s1 a, 7, d': 'shl shr shru sshl shr2 shru2',
  '.s1 A, b, D': 'shl shr shru',
  '.s1 A, 9, D': 'shl shr shru',
  '.s1 a, 3, 11, d': 'ext extu set clr',
  '.s1 a, 20, 4, d': 'ext extu',
  '.s1 a, b, D': 'dmv',
  '.d1 a, b, d': 'addab addah addaw addad subab subah subaw',
  '.m1 a, b, d': `mpy mpyu mpyus mpysu mpyh mpyhu mpyhus mpyhsu mpyhl mpyhlu mpyhuls mpyhslu mpylh
    mpylhu mpyluhs mpylshu smpy smpyh smpyhl smpylh mpyhir mpylir mpy32 smpy32 dotp2 dotpn2
    dotprsu2 dotpnrsu2 dotpu4 dotpsu4 cmpyr cmpyr1 avg2 avgu4 rotl sshvl sshvr`,
  '.m1 a, b, D': `mpy2 smpy2 mpyu4 mpysu4 mpyhi mpyli mpy2ir mpy32 mpy32u mpy32us mpy32su dotp2
    ddotp4 cmpy`,
  '.m1 a, 16, d': 'rotl',
  '.m1 A, b, D': 'ddotph2 ddotpl2',
  '.m1 A, b, d': 'ddotph2r ddotpl2r',
  '.m1 a, d': 'bitr bitc4 deal shfl xpnd2 xpnd4 mvd',
};
const REGISTERS = { a: 'a16', b: 'a20', d: 'a22', A: 'a17:a16', B: 'a21:a20', D: 'a23:a22' };

export const instructions = Object.entries(FORMS).flatMap(([form, names]) =>
  names.split(/\s+/).map((name) => {
    const operands = form.replace(/\b[abdABD]\b/g, (x) => REGISTERS[x as 'a']);
    return `${name} ${operands}`;
  }),
);

/**
 * Four words for each trip, rich in extremes. Only near the end do both factors of a product take
 * the most negative value, which makes a batch give up.
 */
export function operands(): string {
  const random = new Random(SEED);
  const edges = [0, 1, 31, 32, 40, 0x7f, 0x80, 0xff, 0x7fff, 0x8001, 0xffff];
  const half = () => (random.below(2) ? random.pick(edges) : random.below(0x8000) * 2 + 1);
  const words = Array.from({ length: 4 * TRIPS }, () => half() * 0x10000 + half());
  words.fill(0x80008000, 4 * (TRIPS - 40), 4 * (TRIPS - 39));
  words.fill(0x80000000, 4 * (TRIPS - 30), 4 * (TRIPS - 29));
  return `.data\n.balign 8\nOperands:\n${words.map((word) => `.word ${word}`).join('\n')}\n.text`;
}

/** The loop, and then SSR in B27. */
function loop(before: readonly string[], ii: number, body: string, trips = TRIPS): string {
  return [
    ...before,
    setControl('ilc', trips),
    'nop 3',
    timed(`sploop ${ii}\n${body}`),
    'nop 9\nnop 9\nmvc .s2 ssr, b27',
  ].join('\n');
}

export const computing = (instruction: string): string =>
  loop(
    [set('a4', 'Operands')],
    4,
    `lddw .d1t1 *a4++, a17:a16
    lddw .d1t1 *a4++, a21:a20
    nop 4
    ${instruction}
    nop 4
    spkernel 0, 0
    || stdw .d2t1 a23:a22, *b10++`,
  );

/** Loads at `from` and stores at `to`, both bytes into `data`, five cycles later. */
function moving(size: string, from: number, to: number, stride: number, trips = 150): string {
  const [value, n] = [size === 'dw' ? 'a17:a16' : 'a16', Math.abs(stride)];
  const step = `${stride < 0 ? '--' : '++'}`;
  return loop(
    [set('a4', `data + ${from}`), set('b4', `data + ${to}`), set('a6', n), set('b6', n)],
    2,
    `ld${size} .d1t1 *a4${step}[a6], ${value}
    nop 4
    spkernel 0, 0
    || st${size.replace('u', '')} .d2t1 ${value}, *b4${step}[b6]`,
    trips,
  );
}

/** Copies words into `data` from where RAM soon ends. */
const leaving = (from: number, step: string): string =>
  loop(
    [set('a4', from)],
    2,
    `ldw .d1t1 *a4${step}, a16\nnop 4\nspkernel 0, 0\n|| stw .d2t1 a16, *b10++`,
  );

const SIZES = Object.entries({ b: 1, bu: 1, h: 2, hu: 2, w: 4, dw: 8 });

export const strided = SIZES.flatMap(([size]) =>
  [0, 1, 2, 3, 4, 5, 9, -1, -2, -3].map((stride): [string, string] => [
    `ld${size} by ${stride}`,
    moving(size, stride < 0 ? 8184 : 8, stride < 0 ? 16376 : 8200, stride, 113),
  ]),
);

/** The store trails the load, meets it, or leads it by more and more. */
export const overlapping = SIZES.flatMap(([size, bytes]) =>
  [1, -1].flatMap((stride) =>
    [-50, -1, 0, 1, 2, 3, 4, 7, 18, 19, 130].map((lead): [string, string] => [
      `st${size} ${lead} ahead, by ${stride}`,
      moving(size, 8000, 8000 + lead * stride * bytes, stride, 600),
    ]),
  ),
);

/** From one line of L1D to another of the same set, or nearly, if it has 4 or 8 KiB. */
export const sharingSets = SIZES.flatMap(([size, bytes]) =>
  [1, -1].flatMap((stride) =>
    [0, 1, 5].map((lead): [string, string] => [
      `st${size} ${lead} ahead in the set, by ${stride}`,
      moving(size, 4000, 4000 + 8192 + lead * bytes, stride, 400),
    ]),
  ),
);

/** `steps` follow a load of A16. */
const recurring = (...steps: string[]): string =>
  loop(
    [set('a4', 'Operands'), set('a22', 0x12345678), set('a24', 77)],
    4,
    `ldw .d1t1 *a4++, a16\nnop 4\n${steps.join('\n')}\nspkernel 0, 0`,
  );
const KEEP = 'stw .d2t1 a22, *b10++';

export const recurrences: [string, string][] = [
  ...['add', 'sub', 'and', 'or', 'xor'].map((op): [string, string] => [
    `${op} over all trips`,
    recurring(`${op} .l1 a22, a16, a22`),
  ]),
  ['a sum in two parts', recurring('add .l1 a22, a16, a22', 'sub .l1 a22, a4, a22')],
  ['a sum that each trip stores', recurring('add .l1 a22, a16, a22', KEEP)],
  ['a sum under a predicate', recurring('cmpgt .l1 a16, a24, a0', '[a0] add .s1 a22, a16, a22')],
  ['a counter that each trip stores', recurring('add .l1 a22, a24, a22', KEEP)],
  ['a counter under a fixed predicate', recurring('[!a0] add .l1 3, a22, a22', KEEP)],
  ['the same operand each time', recurring('or .l1 a22, a24, a22')],
  ['the trip before', recurring(KEEP, 'mv .l1 a16, a22')],
  ['two copies of it', recurring('sub .l1 a22, a24, a26', 'mv .l1 a16, a22\n|| mv .s1 a16, a24')],
  [
    'CMTL under a predicate, with a link to another word',
    recurring(
      'nop 3\nadd .l2 4, b10, b4\n|| mvk .d2 0, b18',
      'll .d2t2 *b10, b16\nsl .d2t2 b17, *b10',
      '[!a0] cmtl .d2t2 *b4, b18',
    ),
  ],
  [
    'two writes under opposite predicates',
    recurring('and .l1 1, a16, a0', '[a0] mv .l1 a16, a22', '[!a0] mv .s1 a24, a22', 'nop', KEEP),
  ],
  ['a store under a predicate', recurring('and .l1 1, a16, a0', '[a0] stw .d2t1 a16, *+b10[3]')],
];

export const edges: [string, string][] = [
  ['off the start of DDR2', leaving(0xe0000000 + 2000, '--')],
  ['off its end', leaving(0xf0000000 - 2000, '++')],
  [
    'a product that saturates in the second batch, stored over its factor',
    loop(
      [set('a4', 'data'), set('a5', 'data + 2200'), set('a6', 0x8000), 'stw .d1t1 a6, *a5'],
      2,
      `ldw .d1t1 *a4++, a16
      nop 4
      smpy .m1 a16, a16, a22
      nop
      spkernel 0, 0
      || stw .d2t1 a22, *b10++`,
    ),
  ],
];

/** Loads at index B5 and stores at index B6, which `steps` make from the trip's number B7. */
const indexing = (size: string, to: number, ...steps: string[]): string => {
  const value = size === 'dw' ? 'a17:a16' : 'a16';
  return loop(
    [set('b4', `data + ${to}`), set('b8', 37), set('b9', 0x1ff), set('b16', 0xfe)],
    6,
    `ld${size} .d2t1 *+b10[b5], ${value}
    || add .l2 1, b7, b7
    ${[...steps, 'nop', 'nop', 'nop', 'nop'].slice(0, 4).join('\n')}
    spkernel 0, 0
    || st${size.replace('u', '')} .d2t1 ${value}, *+b4[b6]`,
    200,
  );
};

const WRAPPING = ['and .l2 b7, b16, b5', 'add .l2 1, b6, b6'];
const REVERSED = ['bitr .m2 b7, b17', 'mv .l2 b7, b5', 'shru .s2 b17, 24, b6'];
const RESTARTING = [
  'cmpeq .l2 b5, b8, b0',
  'add .l2 1, b5, b5',
  '[b0] mvk .s2 0, b5',
  'mv .l2 b7, b6',
];
const STRIDING = ['add .l2 b5, b8, b5', 'and .l2 b5, b9, b5', 'xor .l2 b5, b16, b6'];

/** Addresses that are in no stream. With the store at 0, it meets what later trips load. */
export const irregular = SIZES.flatMap(([size]) =>
  Object.entries({ WRAPPING, REVERSED, RESTARTING, STRIDING }).map(
    ([name, steps]): [string, string] => [`ld${size}, ${name}`, indexing(size, 8192, ...steps)],
  ),
);

export const irregularInPlace = SIZES.flatMap(([size]) =>
  Object.entries({ WRAPPING, REVERSED, RESTARTING, STRIDING }).flatMap(([name, steps]) =>
    [0, 8, 328].map((to): [string, string] => [
      `ld${size}, ${name}, to ${to}`,
      indexing(size, to, ...steps),
    ]),
  ),
);

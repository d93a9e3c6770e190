// Random routines around SUBC. Most divide; the others come close to it in some way.
import fc from 'fast-check';

const rarely = (usual: readonly string[], odd: readonly string[], weight: number) =>
  fc.oneof(
    { arbitrary: fc.constantFrom(...usual), weight },
    { arbitrary: fc.constantFrom(...odd), weight: 1 },
  );

const STEP = 'subc .l1x a4, b4, a4';
const ODD_STEPS = [
  ...['[b1]', '[!b1]', '[b2]', '[a0]', '[!b0]'].map((predicate) => `${predicate} ${STEP}`),
  ...['subc .l1 a4, a5, a4', 'subc .l1x a5, b4, a5', 'subc .l1x a4, b4, a6', 'subc .l1 a4, a4, a4'],
  ...['add .l1 1, a4, a4', 'cmpeq .l1x 0, b0, a0', 'cmpgt .l1 3, a5:a4, a0'],
];
const ON_L2 = [
  ...['cmpeq', 'cmpgt', 'cmpgtu', 'cmplt', 'cmpltu'].flatMap((op) => [
    `${op} .l2 5, b0, b2`,
    `${op} .l2 b0, b1, b2`,
  ]),
  ...['[b1] add .l2 -1, b1, b1', 'sub .l2 b0, b1, b2', 'mv .l2 b0, b1', '[b2] mvk .l2 0, b1'],
  ...[
    'mv .l2x a4, b5',
    'mv .l2x a0, b2',
    'or .l2 2, b0, b5',
    'add .l2 b4, b4, b4',
    'mv .l2 b0, b4',
  ],
];
const ON_S1 = [
  ...['mvk .s1 -3, a0', 'addk .s1 -1, a2', 'shl .s1 a2, 3, a2', 'shru .s1 a4, 1, a3'],
  ...[
    '[a2] mvk .s1 9, a5',
    '[!b0] mvk .s1 9, a4',
    '[b0] xor .s1 1, a0, a0',
    'sadd .s1 a6, a7, a6',
    'mpy .m1 a6, a7, a3',
  ],
];

/** No instruction of it writes B0, which alone ends a loop. */
const packet = fc
  .tuple(
    rarely([STEP, `[b0] ${STEP}`, '', ''], ODD_STEPS, 25),
    rarely([''], ON_L2, 7),
    rarely([''], ON_S1, 14),
  )
  .map((insns) => insns.filter(Boolean));

/** Each has what issues with a loop's branch, and then what issues a cycle later. */
const CLOSINGS = [
  [['bdec .s2 1b, b0'], []],
  [['bpos .s2 1b, b0'], ['sub .d2 b0, 1, b0']],
  [['[b0] b .s2 1b', '[b0] sub .d2 b0, 1, b0'], []],
  [['[b0] b .s2 1b'], ['[b0] addk .s2 -1, b0']],
];

const packets = (minLength: number, maxLength: number) =>
  fc.array(packet, { minLength, maxLength });
const lines = (list: string[][]) => list.map((insns) => insns.join('\n|| ') || 'nop');

/** The text of a routine, which ends if B0 is small. If A1 is set it may skip its loop. */
export const subcLoops = fc
  .record({
    skip: fc.constantFrom('', '[a1] b .s2 b3', '[a1] b .s2 2f', '[!a1] b .s2 1f'),
    before: packets(5, 5),
    head: packets(0, 2),
    closing: fc.constantFrom(...CLOSINGS),
    slots: packets(6, 6),
    after: packets(0, 3),
    jump: fc.option(packets(6, 6), { freq: 2 }),
  })
  .map(({ skip, before, head, closing, slots, after, jump }) =>
    [
      ...(skip ? [skip, ...lines(before)] : []),
      '1:',
      ...lines([...head, ...slots.map((insns, i) => [...insns, ...(closing[i] ?? [])])]),
      '2:',
      ...lines(after),
      ...(jump ? ['b .s2 3f', ...lines(jump), 'mvk .s1 77, a7', '3:'] : []),
      'bnop .s2 b3, 5',
    ].join('\n'),
  );

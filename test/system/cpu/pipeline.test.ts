// Delay slots, branches and clock counts, by the rules of SPRU732, chapters 3 and 4.
import { describeSnippets, set, setControl, timed, times } from './snippets.js';

const COUNT = 'add .l1 1, a1, a1';

describeSnippets('operand timing', [
  [
    'a packet reads all its operands before it writes any',
    `mvk .s1 1, a1
     mvk .s1 2, a2
     mv .l1 a1, a2
  || mv .s1 a2, a1`,
    { a1: 2, a2: 1 },
  ],
  [
    'a 16-bit multiply has one delay slot',
    `mvk .s1 6, a1
     mpy .m1 a1, a1, a2
     mv .l1 a2, a3
     mv .l1 a2, a4`,
    { a3: 0, a4: 36 },
  ],
  [
    'a 32-bit multiply has three',
    `mvk .s1 6, a1
     mpy32 .m1 a1, a1, a2
     nop 2
     mv .l1 a2, a3
     mv .l1 a2, a4`,
    { a3: 0, a4: 36 },
  ],
  [
    'a load has four, and its base register none',
    `ldw .d1t1 *++a10, a2
     mv .l1 a10, a5
     nop 2
     mv .l1 a2, a3
     mv .l1 a2, a4`,
    { a3: 0, a4: 101, a5: { data: 4 } },
  ],
  [
    'results land in order of arrival, not of issue',
    `ldw .d1t1 *a10, a2
     mvk .s1 7, a2
     mv .l1 a2, a3
     nop 2`,
    { a3: 7, a2: 100 },
  ],
  [
    'a predicate is read at issue',
    `mvk .s1 1, a0
     [a0] ldw .d1t1 *a10, a2
  || [!a0] ldw .d2t2 *b10++, b2
  || mvk .s1 0, a0
     nop 4`,
    { a2: 100, b2: 0, b10: { data: 0 } },
  ],
  [
    'a false predicate leaves a load that lands in the same cycle alone',
    `ldw .d1t1 *a10, a2
     nop 3
     [a0] mvk .s1 7, a2`,
    { a2: 100 },
  ],
  [
    'a load goes before the store of its cycle, and after the one before',
    `mvk .s1 7, a1
     stw .d1t1 a1, *a10
  || ldw .d2t2 *b10, b2
     ldw .d2t2 *b10, b4
     nop 4`,
    { b2: 100, b4: 7 },
  ],
  [
    'aligned accesses ignore the low address bits, which the base keeps',
    `add .l1 7, a10, a4
     ldw .d1t1 *a4++, a1
     ldh .d1t1 *a4, a2
     stdw .d1t1 a9:a8, *a4
     nop 4`,
    { a1: 101, a2: 0, a4: { data: 11 }, m1: 101, m2: 0, m3: 0, m4: 104 },
  ],
  [
    'a result stays in flight across a branch',
    `b .s1 target
     nop 4
     ldw .d1t1 *a10, a2
     mvk .s1 1, a1
target:
     nop 3
     mv .l1 a2, a3
     mv .l1 a2, a4`,
    { a1: 0, a3: 0, a4: 100 },
  ],
  [
    'CMTL stores only what SL gave for the address of LL',
    `ll .d2t2 *b10, b4
     mvk .s2 7, b5
     sl .d2t2 b5, *b10
     ldw .d2t2 *b10, b6
     cmtl .d2t2 *b10, b7
     mvk .s2 8, b5
     mvk .s2 9, b8
     sl .d2t2 b5, *b10
     cmtl .d2t2 *b10, b8
     nop 4`,
    { b4: 100, b6: 100, b7: 1, b8: 0, m0: 7 },
  ],
]);

describeSnippets('branches', [
  ['a branch has five delay slots', `b .s1 out\n${times(8, COUNT)}out:`, { a1: 5 }],
  [
    'with branches in two cycles running, the first target runs for one',
    `b .s1 first
     b .s1 second
     nop 4
first:
     ${times(3, COUNT)}
second:`,
    { a1: 1 },
  ],
  [
    'six branches in flight make a loop of one cycle',
    `mvk .s1 20, a0
     ${times(5, 'b .s1 loop')}
loop:
     [a0] b .s1 loop
  || [a0] sub .d1 a0, 1, a0
  || ${COUNT}`,
    { a1: 26 },
  ],
  [
    'of two branches in a packet, the true one is taken',
    `[a0] b .s1 first
  || [!a0] b .s2 second
     nop 5
first:
     ${COUNT}
second:
     ${COUNT}`,
    { a1: 1 },
  ],
  [
    'a branch into a packet leaves out its earlier instructions',
    `b .s1 first + 4
     nop 5
first:
     mvk .s1 1, a1
  || mvk .s2 2, b1`,
    { a1: 0, b1: 2 },
  ],
  [
    'a register branch reads its target at issue',
    `${set('b4', 'out')}
     b .s2 b4
     mvk .s2 0, b4
     nop 4
     ${COUNT}
out:`,
    { a1: 0 },
  ],
  ['a landing branch cuts a NOP short', timed('b .s1 out\nnop 9\nout:'), { b31: 6 }],
  ['and IDLE too', timed('b .s1 out\nidle\nout:'), { b31: 6 }],
  ['a taken BNOP 7 takes 6 cycles', timed('bnop .s1 out, 7\nout:'), { b31: 6 }],
  ['an untaken one takes 8', timed('[a0] bnop .s1 out, 7\nout:'), { b31: 8 }],
  [
    'CALLP takes 6 cycles and links the next packet',
    `${timed(`callp .s2 out, b3\n|| ${COUNT}\nhere:\n${COUNT}\nout:`)}
     sub .l2 b3, b19, b3`,
    { a1: 1, b3: 0, b31: 6 },
  ],
  [
    'BDEC loops while its counter is not negative',
    `mvk .s1 3, a2
loop:
     bdec .s1 loop, a2
     ${COUNT}
     nop 4`,
    { a1: 5, a2: -1 },
  ],
]);

describeSnippets('stalls', [
  [
    'a cross path stalls on a register written the cycle before',
    timed('mvk .s1 1, a1\nmv .l2x a1, b1'),
    { b1: 1, b31: 3 },
  ],
  ['but not a cycle later', timed('mvk .s1 1, a1\nnop\nmv .l2x a1, b1'), { b31: 3 }],
  ['nor on load data', timed('ldw .d1t1 *a10, a1\nnop 4\nmv .l2x a1, b1'), { b1: 100, b31: 6 }],
  [
    'the stall holds across a branch',
    timed('bnop .s1 out, 4\nmvk .s1 1, a1\nout:\nmv .l2x a1, b1'),
    { b31: 8 },
  ],
  [
    'results in flight wait out the stall',
    `ldw .d1t1 *a10, a2
     mvk .s1 1, a1
     mv .l2x a1, b1
     nop
     mv .l1 a2, a3`,
    { a3: 0, a2: 100 },
  ],
  [
    'addressing stalls right after a write to AMR',
    `mv .l1 a10, a4\n${timed('mvc .s2 b0, amr\nldw .d1t1 *a4, a1')}`,
    { b31: 3 },
  ],
]);

describeSnippets('circular addressing', [
  [
    "TI's example: LDW and ADDAH wrap in a block of 32 bytes",
    `${setControl('amr', 0x00040001)}
     mv .l1 a10, a4
     addah .d1 a4, 19, a2
     ldw .d1t1 *++a4[9], a1
     nop 4`,
    { a1: 101, a4: { data: 4 }, a2: { data: 6 } },
  ],
  [
    'each register has its mode and either block, and ADD never wraps',
    `${setControl('amr', (5 << 21) | (4 << 16) | (2 << 14) | (1 << 2))}
     mv .l1 a10, a5
  || mv .s1 a10, a6
  || mv .l2 b10, b7
     subaw .d1 a5, 1, a1
     subaw .d1 a6, 1, a2
     subaw .d2 b7, 1, b1
     sub .d1 a5, 4, a3`,
    { a1: { data: 28 }, a2: { data: -4 }, b1: { data: 60 }, a3: { data: -4 } },
  ],
  [
    'a non-aligned access wraps byte by byte',
    `${setControl('amr', 0x00040001)}
     addab .d1 a10, 29, a4
     ldnw .d1t1 *a4, a1
     ${set('a2', 0x44332211)}
     stnw .d1t1 a2, *a4
     nop 4`,
    { a1: 100 << 24, m0: 0x44, m7: 0x33221100 + 107, m8: 108 },
  ],
]);

const SATURATE = `${set('a1', 0x7fffffff)}\nsadd .l1 a1, a1, a2`;

describeSnippets('control registers', [
  ['CSR names a little-endian C64x+', 'mvc .s2 csr, b1', { b1: 0x10000100 }],
  [
    'SAT and SSR are set one cycle after the result',
    `${SATURATE}
     mvc .s2 csr, b1
     mvc .s2 csr, b2
     mvc .s2 ssr, b4`,
    { b1: 0x10000100, b2: 0x10000300, b4: 1 },
  ],
  [
    'saturation beats a clear in the same cycle',
    `${SATURATE}\nmvc .s2 b0, csr\nmvc .s2 csr, b1`,
    { b1: 0x10000300 },
  ],
  [
    'a false predicate cancels saturation',
    `${set('a1', 0x7fffffff)}\n[a0] sadd .l1 a1, a1, a2\nnop\nmvc .s2 ssr, b1`,
    { b1: 0 },
  ],
  [
    'each unit has its bit in SSR',
    `${set('b1', 0x80008000)}\nsmpy .m2 b1, b1, b2\n|| sadd .s2 b1, b1, b5\nnop 2\nmvc .s2 ssr, b4`,
    { b4: 0x28 },
  ],
  [
    'MVC cannot set CSR.SAT, and writes SSR freely',
    `${setControl('csr', 0x200)}\n${setControl('ssr', -1)}\nmvc .s2 csr, b1\nmvc .s2 ssr, b2`,
    { b1: 0x10000100, b2: 0x3f },
  ],
  [
    'GIE is one bit in CSR and TSR, and PGIE in CSR and ITSR',
    `${setControl('csr', 3)}\nmvc .s2 tsr, b1\nmvc .s2 itsr, b2`,
    { b1: 1, b2: 1 },
  ],
  [
    'DINT and RINT move GIE through SGIE',
    `${setControl('csr', 1)}\ndint\nmvc .s2 tsr, b1\nrint\nmvc .s2 tsr, b2`,
    { b1: 2, b2: 1 },
  ],
  ['MVC cannot clear NMIE', `${setControl('ier', 0)}\nmvc .s2 ier, b1`, { b1: 3 }],
  [
    'ISR and ICR reach IFR a cycle late, and ISTP shows the most urgent',
    `${setControl('isr', 0x1203)}
     mvc .s2 ifr, b1
     mvc .s2 ifr, b2
     mvc .s2 istp, b4
     extu .s2 b4, 22, 27, b4
     ${setControl('icr', 0x200)}
     mvc .s2 ifr, b5
     mvc .s2 ifr, b6`,
    { b1: 0, b2: 0x1200, b4: 9, b5: 0x1200, b6: 0x1000 },
  ],
  [
    "PCE1 is the address of the MVC's fetch packet",
    'here:\nnop\nnop\nmvc .s2 pce1, b1\nsub .l2 b1, b19, b1',
    { b1: 0 },
  ],
  ['MVC reads a new ILC at once', `${setControl('ilc', 9)}\nmvc .s2 ilc, b1`, { b1: 9 }],
  ['GFPGFR resets to the polynomial 11Dh', 'mvc .s2 gfpgfr, b1', { b1: 0x0700001d }],
  ['with GEE clear, SWE only sets SXF', 'swe\nmvc .s2 efr, b1', { b1: 1, b24: 0 }],
]);

/** Calls the routine at B5, which returns by B3. `beside` issues in the last delay slot. */
const call = (beside = 'nop') => `b .s2 b5\naddkpc .s2 1f, b3, 3\n${beside}\n1:`;
const repeat = (count: number, code: string) =>
  `${set('b0', count - 2)}\n2:\n${code}\nbdec .s2 2b, b0\nnop 5`;
const leaf = (label: string, code: string) =>
  `b .s1 1f\nnop 5\n${label}:\n${code}\nbnop .s2 b3, 5\n1:`;

describeSnippets('a branch to a register that has led to a block before', [
  [
    'keeps apart what is in flight',
    `mvk .s1 3, a3
     ${leaf('sum', 'nop\nadd .l1 a1, a2, a1\nmvk .s1 1, a2')}
     ${set('b5', 'sum')}
     ${repeat(3, `${call()}\n${call('mpy .m1 a3, a3, a2')}`)}`,
    { a1: 2 + 3 * 9 },
  ],
  [
    'keeps apart the addressing modes',
    `${leaf('step', 'addab .d1 a4, 5, a5\nadd .l1 a1, a5, a1')}
     ${set('b5', 'step')}
     ${repeat(3, `${setControl('amr', 0)}\n${call()}\n${setControl('amr', 0x1_0001)}\n${call()}`)}`,
    { a1: 3 * (5 + 1) },
  ],
  [
    'keeps apart addresses that differ only in high bits',
    `${leaf('first', COUNT)}
     b .s1 past
     nop 5
     .space 0x10000 - (. - first)
     second:
     add .l1 1, a2, a2
     bnop .s2 b3, 5
     past:
     ${repeat(3, `${set('b5', 'first')}\n${call()}\n${set('b5', 'second')}\n${call()}`)}`,
    { a1: 3, a2: 3 },
  ],
  [
    'returns to each caller, however often it has returned to another',
    `${leaf('count', COUNT)}
     ${set('b5', 'count')}
     ${[2, 3, 4, 5].map((n) => repeat(7000 * n, `${call()}\nadd .l1 1, a${n}, a${n}`)).join('\n')}`,
    { a1: 98_000, a2: 14_000, a3: 21_000, a4: 28_000, a5: 35_000 },
  ],
]);

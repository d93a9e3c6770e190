// The loop buffer, by the rules and examples of SPRU732, chapter 7.
import { describeSnippets, set, setControl, timed } from './snippets.js';

const COUNT = 'add .l1 1, a1, a1';
const ilc = (count: number): string => `${setControl('ilc', count)}\nnop 3`;

/** TI's Table 7-1, which here copies from `data` to its eighth word. */
const copy = (count: number, spkernel = '6, 0'): string => `
     addaw .d2 b10, 8, b4
     ${ilc(count)}
     ${timed(`sploop 1
       ldw .d1t1 *a10++, a2
       nop 4
       mv .l1 a2, a3
       spkernel ${spkernel}
    || stw .d2t1 a3, *b4++`)}
     nop 6`;

describeSnippets('SPLOOP', [
  [
    "TI's example: eight iterations, and the next packet at t=14",
    copy(8),
    { m8: 100, m15: 107, b4: { data: 64 }, b31: 15 },
  ],
  ["SPKERNEL's delay lets the next packet overlap the epilog", copy(8, '2, 0'), { b31: 11 }],
  ['a delay past the epilog ends with it', copy(8, '20, 0'), { b31: 15 }],
  ['an early exit runs exactly ILC iterations', copy(2), { m9: 101, m10: 110, b31: 9 }],
  ['a trip count of zero only walks the body', copy(0), { m8: 108, a10: { data: 0 }, b31: 8 }],
  [
    'the delay counts stages and cycles',
    `${ilc(5)}\n${timed(`sploop 3\n${COUNT}\nnop 9\nspkernel 1, 2`)}`,
    { a1: 5, b31: 1 + 5 * 3 + 5 },
  ],
  [
    'a counted loop ends with ILC at zero, and SPLX is set only inside it',
    `${ilc(3)}
     sploop 2
     spmask
  ||^ mvc .s2 tsr, b1
     spkernel 0, 0
  || ${COUNT}
     mvc .s2 ilc, b2
     mvc .s2 tsr, b4`,
    { a1: 3, b1: 0x4000, b2: 0, b4: 0 },
  ],
  [
    'the loop logic sees ILC only four cycles after the MVC',
    `${setControl('ilc', 5)}\nnop 2\nsploop 8\n${COUNT}\nspkernel 0, 0`,
    { a1: 0 },
  ],
  [
    'instructions beside SPLOOP run once',
    `${ilc(4)}\nsploop 1\n|| add .s1 1, a2, a2\nnop\nspkernel 0, 0\n|| ${COUNT}\nnop`,
    { a1: 4, a2: 1 },
  ],
  [
    'predicates are read afresh in each iteration',
    `${ilc(9)}\nsploop 1\nxor .s1 1, a0, a0\nspkernel 1, 0\n|| [a0] ${COUNT}`,
    { a1: 5 },
  ],
  ...[1, 2, 3, 4].map(
    (ii) =>
      [
        `SPLOOPD ${ii} runs ILC + ${Math.ceil(4 / ii)} iterations`,
        `mvk .s2 3, b1\nsploopd ${ii}\n|| mvc .s2 b1, ilc\n${COUNT}\nspkernel 1, 0`,
        { a1: 3 + Math.ceil(4 / ii) },
      ] as const,
  ),
  [
    'SPLOOPW sees its predicate three cycles late, leaves ILC alone and has no epilog',
    `${ilc(7)}
     mvk .s1 5, a0
     [a0] sploopw 1
     [a0] sub .d1 a0, 1, a0
  || ${COUNT}
     nop
     spkernel 0, 0
  || add .s1 1, a2, a2
     mvc .s2 ilc, b1`,
    { a1: 9, a2: 7, b1: 7 },
  ],
  [
    'a masked instruction runs once, in place of the buffered one on its unit',
    `${ilc(6)}
     sploop 1
     ${COUNT}
     spmask
  ||^ add .l1 1, a2, a2
     spkernel 2, 0`,
    { a1: 5, a2: 1 },
  ],
  [
    'masked instructions run even when the trip count is zero',
    `sploop 2\nspmask\n||^ add .s1 1, a2, a2\n|| ${COUNT}\nspkernel 0, 0`,
    { a1: 0, a2: 1 },
  ],
  [
    'SPMASK suppresses the epilog too',
    `${ilc(6)}\nsploop 1\nnop 2\nspkernel 0, 0\n|| ${COUNT}\nspmask l1\nnop 2`,
    { a1: 5 },
  ],
  [
    'a taken branch ends the loop as it lands',
    `${ilc(100)}\nb .s1 out\nsploop 1\n${COUNT}\nspkernel 0, 0\nout:\nmvc .s2 tsr, b1`,
    { a1: 4, b1: 0 },
  ],
  [
    'an untaken one does not',
    `${ilc(100)}\n[a0] b .s1 out\nsploop 1\n${COUNT}\nspkernel 1, 0\nout:`,
    { a1: 100 },
  ],
]);

/** Sums `outer` rows of eight words. The outer loop counts in A0 and adds to A5. */
const nested = (outer: number, inner: number, end: string, after: string): string => `
     mvk .s1 ${outer - 1}, a0
     ${setControl('rilc', inner)}
     ${ilc(8)}
     ${timed(`[a0] sploop 1
       ldw .d1t1 *a10++, a2
       nop 4
       add .l1 a1, a2, a1
       nop
       ${end}
  outer:
       ${after}
       [a0] b .s2 outer
       [a0] add .s1 -1, a0, a0
       add .s1 1, a5, a5
       nop 3`)}
     nop 4`;
const sum = (words: number): number => 100 * words + (words * (words - 1)) / 2;

describeSnippets('SPLOOP with reload', [
  [
    'SPKERNELR reloads at once, beside the outer loop',
    nested(3, 8, 'spkernelr', ''),
    { a1: sum(24), a5: 3, b31: 1 + 24 + 6 },
  ],
  [
    'SPMASKR reloads in the cycle after it',
    nested(3, 8, 'spkernel 0, 0', 'nop 2\nspmaskr'),
    { a1: sum(24), a5: 3, b31: 1 + 3 * 11 + 6 },
  ],
  ['RILC gives the later trip counts', nested(4, 11, 'spkernelr', ''), { a1: sum(41), a5: 4 }],
  ['a false predicate makes no reload', nested(1, 8, 'spkernelr', ''), { a1: sum(8), a5: 1 }],
  ['an RILC of zero skips the inner loop', nested(3, 0, 'spkernelr', ''), { a1: sum(8), a5: 3 }],
]);

/** Raises INT4 in the cycle of the SPLOOP, so that it is pending from t=1. */
const interrupted = (count: number, sploop: string, body: string): string => `
     ${setControl('csr', 1)}
     ${ilc(count)}
     ${set('b5', 0x10)}
here:
     ${sploop}
  || mvc .s2 b5, isr
  || add .s1 1, a3, a3
     ${body}`;
const SUM = `
     spmask
  ||^ add .s1 1, a4, a4
  || ldw .d1t1 *a10++, a2
     nop 4
     spkernel 5, 0
  || add .l1 a1, a2, a1`;

describeSnippets('SPLOOP and interrupts', [
  [
    'a loop drains once it has loaded, and resumes without its one-time instructions',
    interrupted(20, 'sploop 1', SUM),
    { a1: sum(20), a3: 1, a4: 1, b24: 4, b20: 0, b21: 0x4001, b22: 0x200, b28: 14 },
  ],
  [
    'SPLOOPD resumes as SPLOOP',
    interrupted(20, 'sploopd 1', SUM),
    { a1: sum(24), b21: 0x4001, b28: 18 },
  ],
  [
    'a loop with too few iterations left to load again finishes first',
    interrupted(11, 'sploop 1', SUM),
    { a1: sum(11), b24: 4, b21: 1, b28: 0 },
  ],
  [
    'SPLOOPW drains and resumes',
    `mvk .s1 30, a0
     ${interrupted(0, '[a0] sploopw 2', `[a0] sub .d1 a0, 1, a0\n|| [a0] ${COUNT}\nnop 2\nspkernel 0, 0`)}`,
    { a1: 30, a3: 1, b20: 0, b21: 0x4001 },
  ],
  [
    'interrupts are held for two cycles before a SPLOOP',
    `${setControl('csr', 1)}
     ${ilc(20)}
     ${setControl('isr', 0x10)}
     nop
     nop
     nop
here:
     sploop 1
     ${SUM}`,
    { a1: sum(20), b20: 0, b21: 0x4001 },
  ],
]);

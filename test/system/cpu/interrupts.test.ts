// Interrupts, exceptions and privilege, by SPRU732, chapters 5, 6 and 8.
import { expect, it } from 'vitest';
import { describeSnippets, runSnippets, set, setControl, times } from './snippets.js';

const COUNT = 'add .l1 1, a1, a1';
const GIE = setControl('csr', 1);
/** The flags are set two cycles after the MVC, which is this text's last cycle. */
const raise = (flags: number): string => setControl('isr', flags);

describeSnippets('interrupts', [
  [
    'IRP is the first packet not issued, and TSR is saved, changed and restored',
    `${GIE}\n${raise(0x20)}\n${COUNT}\nhere:\n${COUNT}\nmvc .s2 tsr, b1`,
    { a1: 2, b24: 5, b20: 0, b21: 1, b22: 0x200, b1: 1 },
  ],
  ['the lowest number goes first', `${GIE}\n${raise(0x8110)}\nnop\nnop`, { b24: 0x48f }],
  [
    'a flag waits for its enable bit',
    `${GIE}\n${setControl('ier', 0x20)}\n${raise(0x30)}\nnop\nnop\nmvc .s2 ifr, b1`,
    { b24: 5, b1: 0x10 },
  ],
  ['and for GIE', `${raise(0x10)}\nnop 5\n${GIE}\nhere:\nnop`, { b24: 4, b20: 0 }],
  [
    'none is taken right after DINT',
    `${GIE}\n${raise(0x10)}\ndint\nnop 3\nrint\nhere:\nnop`,
    { b24: 4, b20: 0 },
  ],
  [
    'nothing issues for nine cycles',
    `${GIE}\n${raise(0x10)}\nmvc .s2 tscl, b1\nnop\nsub .l2 b23, b1, b1`,
    { b1: 1 + 9 },
  ],
  [
    'results in flight land before the handler runs',
    `${GIE}\n${raise(0x10)}\nldw .d1t1 *a10, a2\nmv .l1 a2, a3`,
    { a3: 100 },
  ],
  [
    'the rest of a multicycle NOP is dropped',
    `${GIE}\n${raise(0x10)}\nnop 9\nhere:\nnop`,
    { b24: 4, b20: 0 },
  ],
  [
    'a branch holds interrupts until it lands',
    `${GIE}\n${raise(0x10)}\nb .s1 here\n${times(6, COUNT)}here:\nnop`,
    { a1: 5, b20: 0 },
  ],
  [
    'even if it is not taken',
    `${GIE}\n${raise(0x10)}\n[a0] b .s1 here\n${times(5, COUNT)}here:\nnop`,
    { b24: 4, b20: 0 },
  ],
  [
    'a loop of under six cycles is never interrupted',
    `${GIE}
     mvk .s1 50, a0
     ${raise(0x10)}
     bnop .s1 loop, 2
     bnop .s1 loop, 2
loop:
     [a0] bnop .s1 loop, 2
  || [a0] add .l1 -1, a0, a0
     nop 3
here:
     nop`,
    { b24: 4, b20: 0 },
  ],
  [
    'IDLE ends with an interrupt, which returns to the next packet',
    `${GIE}\n${raise(0x10)}\nidle\nhere:\n${COUNT}`,
    { a1: 1, b24: 4, b20: 0 },
  ],
]);

const GEE = setControl('tsr', 4);
const USER = `${GEE}
     ${setControl('itsr', 0x44)}
     ${setControl('irp', 'user')}
     b .s2 irp
     nop 5
user:`;
const [SXF, IXF] = [1, 2];
const [IFX, EPX, OPX, RCX, RAX, PRX, LBX, MSX] = [1, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x100];
const HWE = 0x10000;

const faults = (title: string, code: string, ierr: number) =>
  [title, `${GEE}\n${code}`, { b24: 1, b20: 0, b25: IXF, b26: ierr }] as const;

describeSnippets('exceptions', [
  [
    'SWE returns to the next packet',
    `${GEE}
     ${set('b27', 'handler')}
     swe
  || ${COUNT}
here:
     mvc .s2 tsr, b1
     bnop .s1 finish, 5
handler:
     b .s2 nrp
     nop 5`,
    { a1: 1, b24: 1, b20: 0, b21: 4, b22: 0x404, b25: SXF, b1: 4 },
  ],
  [
    'SWENR goes to REP and saves nothing',
    `${GEE}\n${setControl('nrp', 12)}\n${setControl('rep', 'out')}\nswenr\n${COUNT}
out:
     mvc .s2 nrp, b1
     mvc .s2 tsr, b2`,
    { a1: 0, b24: 0, b1: 12, b2: 0x404 },
  ],
  ['MVC cannot clear GEE', `${GEE}\n${setControl('tsr', 0)}\nmvc .s2 tsr, b1`, { b1: 4 }],
  ...['irp', 'nrp'].map(
    (register) =>
      [
        `nor can B ${register.toUpperCase()}`,
        `${GEE}\n${setControl(register, 'out')}\nb .s2 ${register}\nnop 5\nout:\nmvc .s2 tsr, b1`,
        { b1: 4 },
      ] as const,
  ),
  [
    'an illegal opcode annuls its packet, and earlier results land',
    `${GEE}\nldw .d1t1 *a10, a2\nhere:\n.word 0x00842059, 0xfffffffe`,
    { a1: 0, a2: 100, b20: 0, b21: HWE | 4, b25: IXF, b26: OPX },
  ],
  [
    'an exception in a delay slot loses the branch and says so',
    `${GEE}\nb .s1 here\nhere:\n.word 0xfffffffe`,
    { b21: HWE | 0x8004 },
  ],
  [
    'a fetch from nowhere',
    `${GEE}\n${set('b19', 0x40)}\nb .s2 b19\nnop 5`,
    { b20: 0, b25: IXF, b26: IFX },
  ],
  faults('a packet of nine instructions', 'here:\n.fill 8, 4, 1\n.word 0', EPX),
  faults('a unit used twice', 'here:\n.word 0x00842059, 0x01082058', RCX),
  faults('two registers on a cross path', 'here:\nmv .l1x b1, a1\n|| mv .s1x b2, a2', RCX),
  faults('two writes to a register', 'mpy .m1 a2, a2, a1\nhere:\nmvk .s1 1, a1', RCX),
  faults('two accesses on a data path', 'here:\nldw .d1t1 *a10, a1\n|| stw .d2t1 a2, *b10', RCX),
  faults(
    'a non-aligned access beside another',
    'here:\nldnw .d1t1 *a10, a1\n|| ldw .d2t2 *b10, b1',
    RCX,
  ),
  faults('an unmasked MVC in a loop', 'sploop 2\nhere:\nmvc .s2 csr, b1\nspkernel 0, 0', LBX),
  [
    'a stall that the loop buffer cannot make',
    `${GEE}\n${setControl('ilc', 9)}\nnop 3\nsploop 2\n${COUNT}\nspkernel 0, 0\n|| mv .l2x a1, b1`,
    { b21: HWE | 0x4004, b26: LBX | MSX },
  ],
]);

/** Makes the interrupt controller raise EXCEP for event 8, and then drops it. */
const INTC = 0x0180_0000;
const excep = (tsr: number): string => `${setControl('tsr', tsr)}
     ${set('a4', INTC)}
     ${set('b27', 'handler')}
     mvk .s1 0x100, a5
     not .l1 a5, a6
     addaw .d1 a4, 24, a7
     stw .d1t1 a6, *+a7[24]
     stw .d1t1 a5, *+a4[8]
here:
     nop 5
handler:
     mvc .s2 ier, b1
     stw .d1t1 a5, *+a4[16]`;

describeSnippets('the external exception', [
  ['waits for XEN', excep(4), { b24: 0 }],
  [
    'sets EXF, and clears XEN and NMIE',
    excep(0xc),
    { b24: 1, b20: 0, b21: HWE | 0xc, b22: 0x404, b25: 1 << 30, b1: 0xfff1 },
  ],
]);

it('an exception inside an exception handler would go to the boot ROM, and ends the run', async () => {
  const nested = `${GEE}\n${set('b27', 'handler')}\nswe\nhandler:\nswe`;
  await expect(runSnippets([nested])).rejects.toThrow(/125.*inside an exception handler at PC/);
});

describeSnippets('user mode', [
  [
    'begins at the target of B IRP, and SWE leaves it',
    `${GEE}
     ${setControl('itsr', 0x44)}
     ${setControl('irp', 'user')}
     b .s2 irp
     nop 4
     mvc .s2 ier, b1
user:
     mvc .s2 tsr, b4
     swe`,
    { b1: 0xfff3, b4: 0x44, b21: 0x44, b22: 0x404, b25: SXF },
  ],
  [
    'writes only GIE and SGIE of TSR',
    `${USER}\n${setControl('tsr', 0x1b)}\nmvc .s2 tsr, b1\nswe`,
    { b1: 0x47, b25: SXF },
  ],
  ['may not read IER', `${USER}\nhere:\nmvc .s2 ier, b1`, { b1: 0, b20: 0, b26: PRX | RAX }],
  ['unless the predicate is false', `${USER}\n[a0] mvc .s2 ier, b1\nswe`, { b25: SXF, b26: 0 }],
  ['may not IDLE', `${USER}\nidle`, { b26: PRX | OPX }],
  ['may not return from an interrupt', `${USER}\nb .s2 irp\nnop 5`, { b26: PRX | OPX }],
]);

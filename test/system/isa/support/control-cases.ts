/**
 * Short programs for the instructions that mean nothing alone.
 *
 * A line is an instruction, a label or `align`. `= XXXX` after an instruction gives its compact
 * opcode, and a program with any of those runs in both sizes. Every instruction is on the path.
 */
import { assemble } from './binutils.js';
import { compactWord, HEADER, type Opcode, opcodesIn } from './packet.js';
import { type Code, EXIT, type Job, MEMORY, type State } from './runner.js';

interface Program {
  readonly name: string;
  readonly text: string;
  /** A string is the address of that label. */
  readonly inputs: Record<string, number | string>;
  /** Some of the words that change. */
  readonly expected: Record<string, number | string>;
}

/** A loop that counts its iterations, at its first stage in A4 and at its last in A5. */
const counting = (ii: number, spkernel = 'spkernel 0,0 = 1c66'): string => `
  add .l1 1,a4,a4
  nop ${4 * ii}
  ${spkernel}
  || add .s1 1,a5,a5`;

const DRAIN = 'nop 9\n'.repeat(5);
const COUNTERS = { a4: 0, a5: 0 };

const PROGRAMS: Program[] = [
  {
    name: 'MVC writes and reads a control register',
    text: `mvc .s2 b5,ilc = daef
      mvc .s2x a5,gplyb
      nop 4
      mvc .s2 ilc,b6
      mvc .s2 gplyb,b7`,
    inputs: { a5: 0x1234, b5: 77 },
    expected: { b6: 77, b7: 0x1234 },
  },
  {
    name: 'SPLOOP runs ILC iterations',
    text: `mvc .s2 b4,ilc
      nop 3
      sploop 2 = 0ce6
      ${counting(2)}
      ${DRAIN}`,
    inputs: { ...COUNTERS, b4: 9 },
    expected: { a4: 9, a5: 9 },
  },
  {
    name: 'SPLOOPD at ii = 1 runs four more',
    text: `sploopd 1 = 0c67
      || mvc .s2 b4,ilc
      ${counting(1)}
      ${DRAIN}`,
    inputs: { ...COUNTERS, b4: 9 },
    expected: { a4: 13, a5: 13 },
  },
  {
    name: 'SPLOOPW at ii = 1 starts four iterations after its predicate turns',
    text: `[b0] sploopw 1
      add .l1 1,a4,a4
      || [b0] add .l2 -1,b0,b0
      spkernel 0,0
      ${DRAIN}`,
    inputs: { a4: 0, b0: 6 },
    expected: { a4: 10 },
  },
  {
    // Last stages issue from cycle 8, and the code after the loop in cycle 10 + 3.
    name: "SPKERNEL's stage says when the code after the loop starts",
    text: `mvc .s2 b4,ilc
      nop 3
      sploop 1
      add .l1 1,a4,a4
      nop 7
      spkernel 3,0 = 9c67
      || add .s1 1,a5,a5
      mv .d1 a5,a6
      ${DRAIN}`,
    inputs: { ...COUNTERS, b4: 10 },
    expected: { a5: 10, a6: 5 },
  },
  {
    name: 'SPMASK keeps the instructions on its units out of the buffer',
    text: `mvc .s2 b4,ilc
      nop 3
      sploop 1
      spmask L2,D1 = 6ce6
      || add .l2 1,b6,b6
      || add .d1 a6,1,a6
      || add .s2 1,b7,b7
      ${counting(1)}
      ${DRAIN}`,
    inputs: { ...COUNTERS, a6: 0, b6: 0, b7: 0, b4: 9 },
    expected: { a4: 9, a6: 1, b6: 1, b7: 9 },
  },
  {
    name: 'SPKERNELR reloads a predicated loop for RILC iterations',
    text: `mvc .s2 b5,rilc
      [a0] sploopd 1 = 8c66
      || mvc .s2 b4,ilc
      ${counting(1, 'spkernelr')}
      mvk .d1 0,a0
      ${DRAIN}`,
    inputs: { ...COUNTERS, a0: 1, b4: 8, b5: 15 },
    expected: { a4: 27, a5: 27 },
  },
  {
    name: 'SPMASKR does so later',
    text: `mvc .s2 b5,rilc
      [b0] sploopd 1 = 8c67
      || mvc .s2 b4,ilc
      ${counting(1)}
      mvk .d2 0,b0
      spmaskr = 3c66
      ${DRAIN}`,
    inputs: { ...COUNTERS, b0: 1, b4: 8, b5: 15 },
    expected: { a4: 27, a5: 27 },
  },
  {
    name: 'DINT moves GIE to SGIE and RINT moves it back',
    text: `mvc .s2 b4,csr
      dint
      mvc .s2 tsr,b5
      rint
      mvc .s2 tsr,b6`,
    inputs: { b4: 1 },
    expected: { b5: 2, b6: 1 },
  },
  {
    name: 'IDLE lasts until a branch lands',
    text: `b .s2 b4
      idle
      after:`,
    inputs: { b4: 'after' },
    expected: { cycles: 6 },
  },
  ...['irp', 'nrp'].map((register) => ({
    name: `B ${register.toUpperCase()} branches to that register`,
    text: `mvc .s2 b4,${register}
      b .s2 ${register}
      nop 9
      after:`,
    inputs: { b4: 'after' },
    expected: { cycles: 7 },
  })),
  {
    name: 'CMTL stores what SL offered after LL',
    text: `ll .d2t2 *b4,b6
      nop 4
      sl .d2t2 b5,*b4
      cmtl .d2t2 *b4,b7
      nop 4`,
    inputs: { b4: MEMORY, b5: 22, m0: 11 },
    expected: { b6: 11, b7: 1, m0: 22 },
  },
  // These two set TSR.GEE, which stays set, so they come last.
  {
    name: 'SWE enters vector 1 with NRP at the next packet',
    text: `start:
      mvc .s2 b4,istp
      mvc .s2 b5,tsr
      swe
      next:
      align
      mvc .s2 nrp,b6
      mvc .s2 efr,b7
      mvc .s2 b7,ecr
      mvc .s2 b5,tsr
      mvc .s2 tsr,b8`,
    inputs: { b4: 'start', b5: 4 },
    expected: { b6: 'next', b7: 1, b8: 4 },
  },
  {
    name: 'SWENR goes to REP',
    text: `mvc .s2 b4,rep
      mvc .s2 b5,tsr
      swenr
      align
      handler:
      mvc .s2 efr,b7
      mvc .s2 pce1,b6`,
    inputs: { b4: 'handler', b5: 4 },
    expected: { b6: 'handler', b7: 1 },
  },
];

const COMPACT_NOP = 0x0c6e;

/** Lays a program out in packets with headers. A compact opcode shares its word with a NOP. */
async function layOut(text: string, compact: boolean) {
  const lines = text.split('\n').flatMap((line) => line.trim() || []);
  const isInstruction = (line: string): boolean => line !== 'align' && !line.endsWith(':');
  const source = lines.filter(isInstruction).map((line) => line.replace(/=.*/, ''));
  const assembled = [...(await assemble(source.join('\n')))];
  const words: number[] = [];
  const labels: State = {};
  let header = HEADER;
  const emit = (word: number): void => {
    if (words.push(word) % 8 < 7) return;
    words.push(header >>> 0);
    header = HEADER;
  };
  for (const line of lines) {
    const opcode = compact ? /= (\w+)/.exec(line)?.[1] : undefined;
    if (line === 'align') while (words.length % 8) emit(0);
    else if (!isInstruction(line)) labels[line.slice(0, -1)] = 4 * words.length;
    else if (opcode === undefined) emit(assembled.shift()!);
    else {
      const n = words.length % 8;
      header |= compactWord(n) | ((1 | ((assembled.shift()! & 1) << 1)) << (2 * n));
      emit((COMPACT_NOP << 16) | parseInt(opcode, 16));
    }
  }
  EXIT.forEach(emit);
  while (words.length % 8) emit(0);
  return { words, labels, opcodes: [...opcodesIn(words).values()] };
}

export interface ControlCase extends Job {
  readonly name: string;
  readonly opcodes: Opcode[];
  readonly expected: State;
}

/** The interrupt service table's alignment. */
const ALIGNMENT = 1024;

export async function controlCases(code: Code): Promise<ControlCase[]> {
  const cases: ControlCase[] = [];
  for (const { name, text, inputs, expected } of PROGRAMS) {
    for (const compact of text.includes('=') ? [false, true] : [false]) {
      const { words, labels, opcodes } = await layOut(text, compact);
      const entry = code.place([[0, words]], ALIGNMENT);
      const resolve = (values: Program['inputs']): State =>
        Object.fromEntries(
          Object.entries(values).map(([k, v]) => [
            k,
            typeof v === 'string' ? entry + labels[v] : v,
          ]),
        );
      cases.push({
        name: compact ? `${name}, in compact form` : name,
        entry,
        opcodes,
        inputs: resolve(inputs),
        expected: resolve(expected),
      });
    }
  }
  return cases;
}

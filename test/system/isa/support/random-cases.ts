/**
 * Random instances of each form that the model knows, with what they must do.
 *
 * The instruction ends a fetch packet. Five probes follow it: copies of its result, which show
 * when that arrives, or after a branch increments, which count its delay slots. A branch lands in
 * a packet of compact increments, whose count shows exactly where.
 */
import { LISTING_BASE, objdump } from './binutils.js';
import { type Form, formOf, randomPacket } from './forms.js';
import * as model from './model.js';
import { ALL_COMPACT, compactWord, HEADER, hex, type Opcode, opcodesIn, RS } from './packet.js';
import type { Random } from './random.js';
import {
  type Code,
  EXIT,
  INITIAL,
  type Job,
  MEMORY,
  MEMORY_BYTES,
  REGISTERS,
  type State,
} from './runner.js';

export interface Case extends Job {
  readonly form: Form;
  readonly text: string;
  /** Whether the predicate lets it execute. */
  readonly enabled: boolean;
  /** The words that change, and the cycles taken. */
  readonly expected: State;
}

const PROBES = 5;
const PAD_BYTES = 28;

const number = (register: string): number => Number(register.slice(1));
const onL = (op: number, src1: number, src2: string, dst: string): number =>
  (number(dst) << 23) |
  (number(src2) << 18) |
  (src1 << 13) |
  (op << 5) |
  0x18 |
  (dst[0] === 'b' ? 2 : 0);
const copy = (from: string, to: string): number => onL(0x7e, 0, from, to);
const increment = (register: string): number => onL(0x02, 1, register, register);

/** Fourteen compact increments of one of A16 to A23, then the exit. */
function landingPad(counter: string): number[] {
  const twice = (0xb866 | ((number(counter) - 16) << 7)) * 0x10001;
  return [...Array(7).fill(twice >>> 0), (HEADER | ALL_COMPACT | RS) >>> 0, ...EXIT];
}

/** A packet that ends with the opcode, and the opcode's offset in it. */
function endingWith({ bits, compact, header }: Opcode): [words: number[], offset: number] {
  if (!header) return [[0, 0, 0, 0, 0, 0, 0, bits], 28];
  const layout = (header & ~ALL_COMPACT) | (compact ? compactWord(6) : 0);
  return [[0, 0, 0, 0, 0, 0, compact ? bits << 16 : bits, layout], compact ? 26 : 24];
}

const registersIn = (text: string): string[] => text.match(/\b[ab]\d+\b/g) ?? [];

function randomInputs(instruction: model.Instruction, random: Random): State {
  const { mnemonic, operands, predicate } = instruction;
  const inputs: State = {};
  // Equal operands, and operands that differ in one lane, need help to turn up.
  const common = random.below(5) === 0 ? random.operand() : undefined;
  for (const name of registersIn(operands.join())) {
    inputs[name] = common === undefined ? random.operand() : common;
    if (common !== undefined && random.below(3) === 0) inputs[name] ^= 1 << random.below(32);
  }
  // So does the edge of the 40-bit range, and of the 32-bit range inside it.
  for (const odd of operands.join().match(/\w+(?=:)/g) ?? []) {
    if (random.below(2)) inputs[odd] = (inputs[odd] & ~0xff) | random.pick([0, 0x7f, 0x80, 0xff]);
  }
  if (predicate) inputs[predicate.register] = random.below(2) ? 0 : random.operand();
  if (mnemonic === 'gmpy') Object.assign(inputs, { gplya: random.word(), gplyb: random.word() });
  if (mnemonic === 'gmpy4')
    inputs.gfpgfr = (random.word() & 0x070000ff) | ((random.below(2) * 7) << 24);

  const memory = model.addressing(instruction);
  const shift = model.amrShift(memory?.base ?? operands[0]);
  const circular = shift !== undefined && random.below(2) === 1;
  if (circular) {
    // Loads and stores get blocks of 32 or 64 bytes. Only they, ADDA and SUBA may heed AMR.
    const block = (): number => (memory ? 4 + random.below(2) : random.below(32));
    inputs.amr = ((1 + random.below(2)) << shift) | (block() << 16) | (block() << 21);
  }
  for (const name in inputs) inputs[name] >>>= 0;
  if (memory) {
    const address = MEMORY + random.below(circular ? MEMORY_BYTES : MEMORY_BYTES - 8);
    inputs[memory.base] = (circular || memory.post ? address : address - memory.step(inputs)) >>> 0;
  }
  return inputs;
}

/** One opcode in memory, and how to make a case of it. */
type Placed = (random: Random) => Omit<Case, 'form' | 'text'>;

/** `after` lists what the probes and the landing pad do. */
function outcome(
  instruction: model.Instruction,
  entry: number,
  inputs: State,
  after: (effect: model.Effect, state: State, nops: number) => State,
): ReturnType<Placed> {
  const state: State = Object.assign(Object.create(INITIAL), inputs);
  const effect = model.execute(instruction, state, entry - (entry % 32) + 32);
  const final = {
    ...Object.fromEntries(effect.writes.map(({ name, value }) => [name, value])),
    ...after(effect, state, model.nopCycles(instruction)),
  };
  const expected = Object.fromEntries(Object.entries(final).filter(([k, v]) => v !== state[k]));
  return { entry, inputs, expected, enabled: model.isEnabled(instruction, state) };
}

/** Registers from 16 up that the instruction leaves alone. */
const spare = (text: string, side: string): string[] =>
  REGISTERS.filter((r) => r[0] === side && number(r) >= 16 && !registersIn(text).includes(r));

/** Moves the address in the text along with the instruction, from the packet at `from`. */
const relocate = (text: string, from: number, to: number): model.Instruction =>
  model.parse(text.replace(/0x\w+/, (address) => `0x${hex(Number(address) - from + to)}`));

function placePlain(
  code: Code,
  opcode: Opcode,
  text: string,
  listedAt: number,
): Placed | undefined {
  const memory = model.addressing(model.parse(text));
  if (memory && memory.base === memory.offset) return undefined;
  const watched = registersIn(text.replace(/\*.*/, (s) => s.split(',')[1] ?? '')).at(-1) ?? 'a0';
  const probes = spare(text, watched[0]).slice(0, PROBES);
  const [packet, offset] = endingWith(opcode);
  const base = code.place([[0, [...packet, ...probes.map((to) => copy(watched, to)), ...EXIT]]]);
  const instruction = relocate(text, listedAt, base);

  return (random) =>
    outcome(
      instruction,
      base + offset,
      randomInputs(instruction, random),
      ({ writes }, state, nops) => {
        const seen = (i: number): number =>
          writes.findLast((w) => w.name === watched && w.delaySlots <= nops + i)?.value ??
          state[watched];
        return {
          ...Object.fromEntries(probes.map((to, i) => [to, seen(i)])),
          cycles: 1 + nops + PROBES,
        };
      },
    );
}

function placeBranch(
  code: Code,
  opcode: Opcode,
  text: string,
  listedAt: number,
): Placed | undefined {
  const [target] = model.parse(text).operands;
  const throughRegister = !target.startsWith('0x');
  const distance = throughRegister ? 0x1000 : Number(target) - listedAt;
  const pad = distance & ~31;
  if (distance - pad >= PAD_BYTES || (pad >= -32 && pad < 96)) return undefined;

  const [slots, landed] = spare(text, 'a');
  const [packet, offset] = endingWith(opcode);
  const base = code.place([
    [0, [...packet, ...Array(PROBES).fill(increment(slots)), ...EXIT]],
    [pad, landingPad(landed)],
  ]);
  const instruction = relocate(text, listedAt, base);

  return (random) => {
    const inputs = { ...randomInputs(instruction, random), [slots]: 0, [landed]: 0 };
    if (throughRegister) inputs[target] = base + pad + 2 * random.below(PAD_BYTES / 2);
    return outcome(instruction, base + offset, inputs, (effect, _state, nops) => {
      if (effect.target === undefined) return { [slots]: PROBES, cycles: 1 + nops + PROBES };
      const increments = (base + pad + PAD_BYTES - effect.target) / 2;
      return { [slots]: Math.max(5 - nops, 0), [landed]: increments, cycles: 6 + increments };
    });
  };
}

/** Places up to `opcodes` instances of each form in `code`, and makes `runs` cases of each. */
export async function randomCases(
  code: Code,
  forms: readonly Form[],
  random: Random,
  { opcodes, runs }: { opcodes: number; runs: number },
): Promise<Case[]> {
  const packets = forms.flatMap((form) =>
    Array.from({ length: opcodes }, () => ({ form, words: randomPacket(form, random) })),
  );
  const listing = await objdump(packets.flatMap(({ words }) => words));
  return packets.flatMap(({ form, words }, i) => {
    for (const [offset, opcode] of opcodesIn(words)) {
      const text = listing.get(32 * i + offset)!;
      if (offset >= 28 || text.startsWith('<') || formOf(opcode) !== form) continue;
      const place = model.isBranch(form.mnemonic) ? placeBranch : placePlain;
      const placed = place(code, opcode, text, LISTING_BASE + 32 * i);
      if (placed) return Array.from({ length: runs }, () => ({ form, text, ...placed(random) }));
    }
    return [];
  });
}

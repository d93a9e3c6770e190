/**
 * What one instruction does to the state. It works from objdump's text, so it shares neither the
 * emulator's decoder nor its arithmetic.
 */
import { clampS, RULES } from './arithmetic.js';
import { MEMORY, type State } from './runner.js';

export interface Instruction {
  readonly text: string;
  readonly predicate?: { readonly register: string; readonly zero: boolean };
  readonly mnemonic: string;
  /** Such as `L1`. */
  readonly unit: string;
  readonly operands: string[];
  readonly protectedLoad: boolean;
}

export interface Write {
  readonly name: string;
  readonly value: number;
  readonly delaySlots: number;
}

export interface Effect {
  /** In order of arrival. */
  readonly writes: Write[];
  /** Where a taken branch goes. */
  readonly target?: number;
}

export function parse(text: string): Instruction {
  const syntax = /^(?:\[(!?)(\w+)\] )?(\w+)(?: \.(\w\d)\w*)?(?: (\S+))?( ; protected)?$/;
  const [, not, register, mnemonic, unit, operands, mark] = syntax.exec(text)!;
  return {
    text,
    predicate: register ? { register, zero: not === '!' } : undefined,
    mnemonic,
    unit,
    operands: operands?.split(',') ?? [],
    protectedLoad: mark !== undefined,
  };
}

export const isEnabled = ({ predicate }: Instruction, state: State): boolean =>
  !predicate || (state[predicate.register] === 0) === predicate.zero;

/** The cycles that follow the first, whatever the predicate. */
export function nopCycles({ mnemonic, operands, protectedLoad }: Instruction): number {
  const last = Number(operands.at(-1));
  const cycles: State = { nop: last - 1, bnop: last, addkpc: last, callp: 5 };
  return cycles[mnemonic] ?? (protectedLoad ? 4 : 0);
}

/** A register, a pair or a constant. */
function read(operand: string, state: State): bigint {
  if (!/^[ab]/.test(operand)) return BigInt.asUintN(32, BigInt(operand));
  return operand.split(':').reduce((all, name) => (all << 32n) | BigInt(state[name]), 0n);
}

function write(operand: string, value: bigint, delaySlots = 0): Write[] {
  const names = operand.split(':').reverse();
  return names.map((name, i) => {
    return { name, value: Number(BigInt.asUintN(32, value >> BigInt(32 * i))), delaySlots };
  });
}

const SHORT_M_LATENCY = /^(s?mpy[hlsu]*|avg.*|bit.*|deal|shfl|rotl|sshv.|xpnd.)$/;
const HAS_LONG_OPERANDS = /^(abs|s?add|s?sub|addu|subu|cmp.*|norm|sat|sh[lr]u?)$/;
const SSR_UNITS = ['L1', 'L2', 'S1', 'S2', 'M1', 'M2'];

function arithmetic({ mnemonic, unit, operands }: Instruction, state: State): Write[] {
  const [first, ...others] = operands.slice(0, -1);
  const result = operands.at(-1)!;
  const long = unit[0] !== 'M' && HAS_LONG_OPERANDS.test(mnemonic);
  const width = (operand = ''): number => (!operand.includes(':') ? 32 : long ? 40 : 64);
  const a = BigInt.asUintN(width(first), read(first, state));
  // Two constants make csta:cstb.
  const second = others.reduce((all, operand) => (all << 5n) | read(operand, state), 0n);
  const b = BigInt.asUintN(width(others[0]), second);

  let saturated = false;
  const value = RULES[mnemonic](a, b, {
    signedA: BigInt.asIntN(width(first), a),
    signedB: BigInt.asIntN(width(others[0]), b),
    widthOfA: width(first),
    widthOfResult: width(result),
    oldResult: read(result, state),
    gply: BigInt(unit === 'M1' ? state.gplya : state.gplyb),
    gfpgfr: BigInt(state.gfpgfr),
    sat(x, bits = 32) {
      saturated ||= clampS(x, bits) !== x;
      return clampS(x, bits);
    },
  });
  const delaySlots = unit[0] !== 'M' ? 0 : SHORT_M_LATENCY.test(mnemonic) ? 1 : 3;
  const flags = [...write('sat', 1n), ...write('ssr', 1n << BigInt(SSR_UNITS.indexOf(unit)))];
  return [
    ...write(result, BigInt.asUintN(width(result), value), delaySlots),
    ...(saturated ? flags : []),
  ];
}

/** The position of a register's mode in AMR, if it has one. */
export function amrShift(register: string): number | undefined {
  const index = ['a4', 'a5', 'a6', 'a7', 'b4', 'b5', 'b6', 'b7'].indexOf(register);
  return index < 0 ? undefined : 2 * index;
}

/** `from + step`, kept inside the block if `register` is in circular mode. */
function advance(register: string, from: number, step: number, { amr }: State): number {
  const shift = amrShift(register);
  const mode = shift === undefined ? 0 : (amr >>> shift) & 3;
  const block = mode === 0 ? 2 ** 32 : 2 ** (((amr >>> (11 + 5 * mode)) & 31) + 1);
  return from - (from % block) + (((from + step) >>> 0) % block);
}

const SIZES: State = { b: 1, h: 2, w: 4, d: 8 };

/** The memory operand of a load or store. */
export function addressing({ mnemonic, operands }: Instruction) {
  const operand = operands.find((text) => text.startsWith('*'));
  if (operand === undefined) return undefined;
  const [, pre, base, post, bracket, offset] = /\*([-+]*)(\w+)([-+]*)(.)(\w+)/.exec(operand)!;
  const size = SIZES[/^..n?(.)/.exec(mnemonic)![1]];
  const scale = ((pre + post)[0] === '-' ? -1 : 1) * (bracket === '[' ? size : 1);
  const step = (state: State): number => Number(read(offset, state)) * scale;
  return { base, offset, size, step, modifies: (pre + post).length === 2, post: post !== '' };
}

function access(instruction: Instruction, state: State): Write[] {
  const { mnemonic, operands } = instruction;
  const { base, size, step, modifies, post } = addressing(instruction)!;
  const moved = advance(base, state[base], step(state), state);
  const address = post ? state[base] : moved;
  const start = mnemonic[2] === 'n' ? address : address - (address % size);
  const bytes = Array.from({ length: size }, (_, i) => {
    const offset = advance(base, start, i, state) - MEMORY;
    return { name: `m${offset >> 2}`, inWord: 8 * (offset & 3), inData: BigInt(8 * i) };
  });
  const writes = modifies ? write(base, BigInt(moved)) : [];

  if (mnemonic.startsWith('ld')) {
    let data = 0n;
    for (const { name, inWord, inData } of bytes) {
      data |= BigInt((state[name] >>> inWord) & 0xff) << inData;
    }
    if (!mnemonic.endsWith('u')) data = BigInt.asIntN(8 * size, data);
    return [...writes, ...write(operands[1], data, 4)];
  }
  const memory: State = {};
  for (const { name, inWord, inData } of bytes) {
    const byte = Number((read(operands[0], state) >> inData) & 0xffn);
    memory[name] = ((memory[name] ?? state[name]) & ~(0xff << inWord)) | (byte << inWord);
  }
  return [...writes, ...Object.entries(memory).flatMap(([name, x]) => write(name, BigInt(x)))];
}

function addressArithmetic({ mnemonic, operands }: Instruction, state: State): Write[] {
  const [base, offset, result] = operands;
  const step = Number(read(offset, state)) * SIZES[mnemonic[4]] * (mnemonic[0] === 's' ? -1 : 1);
  return write(result, BigInt(advance(base, state[base], step, state)));
}

export const isBranch = (mnemonic: string): boolean => /^(b|bnop|bdec|bpos|callp)$/.test(mnemonic);
const isAddressArithmetic = (mnemonic: string): boolean => /^(add|sub)a[bhwd]$/.test(mnemonic);

/** Whether `execute` knows this instruction. The rest need code around them. */
export const isModelled = (mnemonic: string): boolean =>
  mnemonic in RULES ||
  isBranch(mnemonic) ||
  isAddressArithmetic(mnemonic) ||
  /^(ld.*|st.*|addkpc|nop)$/.test(mnemonic);

/** `next` is the address of the next execute packet. */
export function execute(instruction: Instruction, state: State, next = 0): Effect {
  const { mnemonic, operands } = instruction;
  if (!isEnabled(instruction, state) || mnemonic === 'nop') return { writes: [] };
  if (mnemonic in RULES) return { writes: arithmetic(instruction, state) };
  if (isAddressArithmetic(mnemonic)) return { writes: addressArithmetic(instruction, state) };
  if (addressing(instruction)) return { writes: access(instruction, state) };

  const [target, register] = [Number(read(operands[0], state)), operands[1]];
  if (mnemonic === 'addkpc') return { writes: write(register, BigInt(target)) };
  if (mnemonic === 'callp') return { writes: write(register, BigInt(next)), target };
  if (mnemonic === 'b' || mnemonic === 'bnop') return { writes: [], target };
  if ((state[register] | 0) < 0) return { writes: [] };
  return { writes: mnemonic === 'bdec' ? write(register, read(register, state) - 1n) : [], target };
}

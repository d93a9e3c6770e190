/**
 * What is known of a word. It is a number below 2^32, or NaN if nothing is known, or else what a
 * register held when the function was entered, plus a constant.
 */
import type { Instruction } from './target.js';

export type Value = number;

const WORD = 2 ** 32;

export function isKnown(value: Value): boolean {
  return value < WORD;
}

export function onEntry(register: number): Value {
  return (register + 1) * WORD;
}

/** The constant, if the value is that of `register` on entry plus one. Else NaN. */
export function offsetFrom(register: number, value: Value): number {
  return value - (value % WORD) === onEntry(register) ? (value % WORD) | 0 : NaN;
}

export function add(a: Value, b: Value): Value {
  if (!(Math.min(a, b) < WORD)) return NaN;
  const base = Math.max(a, b) - (Math.max(a, b) % WORD);
  return base + (((a % WORD) + (b % WORD)) >>> 0);
}

export function times(value: Value, factor: number): Value {
  return isKnown(value) ? Math.imul(value, factor) >>> 0 : NaN;
}

/** Enough to follow addresses, and the conditions that choose between stacks. */
const OPERATIONS: Readonly<Record<string, (a: number, b: number) => number | boolean>> = {
  and: (a, b) => a & b,
  andn: (a, b) => a & ~b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => (b & 32 ? 0 : a << b),
  shru: (a, b) => (b & 32 ? 0 : a >>> b),
  mvkh: (a, b) => (a << 16) | (b & 0xffff),
  cmpeq: (a, b) => a === b,
  cmpgt: (a, b) => (a | 0) > (b | 0),
  cmplt: (a, b) => (a | 0) < (b | 0),
  cmpgtu: (a, b) => a > b,
  cmpltu: (a, b) => a < b,
};

/** The result of an instruction that makes no access. `old` is what its destination holds. */
export function evaluate({ op, stride }: Instruction, a: Value, b: Value, old: Value): Value {
  if (op === 'mv' || op === 'mvd' || op === 'mvk') return a;
  if (op === 'mvc' || op === 'addkpc') return b;
  if (op === 'add') return add(a, b);
  if (op === 'addk') return add(old, a);
  if (op === 'sub') return add(a, times(b, -1));
  if (/^(add|sub)a[bhwd]$/.test(op)) return add(b, times(a, stride));
  // These are how the assembler spells MV.
  if (op === 'or' && a === 0) return b;
  if (op === 'or' && b === 0) return a;
  const [operation, second] = [OPERATIONS[op], op === 'mvkh' ? old : b];
  return operation && isKnown(a) && isKnown(second) ? Number(operation(a, second)) >>> 0 : NaN;
}

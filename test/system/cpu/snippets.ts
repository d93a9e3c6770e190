// Runs pieces of assembly in QEMU. harness.S says what each starts with.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import type { RunOptions } from '../../../host/qemu/index.js';
import { compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

const HARNESS = ['harness.c', 'harness.S'].map((name) =>
  fileURLToPath(new URL(name, import.meta.url)),
);

/** `data` starts as the words 100, 101, 102... */
export const DATA_WORDS = 4096;

export interface Outcome {
  /** `a0` to `b31`, and `m0` to `m15` for the first words of `data`. */
  readonly values: Record<string, number>;
  /** The address of `data`. */
  readonly data: number;
  /** Of all its words. */
  readonly digest: number;
  /** How much each fast path did, in a mode that traces them. */
  readonly ran: Record<keyof typeof FAST_PATHS, number>;
}

/** The trace event of each, whose figures are an address in the code and an amount. */
const FAST_PATHS = {
  vectors: 'c6x_vector_run',
  hoisted: 'c6x_hoisted_run',
  packed: 'c6x_packed_block',
  reordered: 'c6x_reordered_block',
  accounted: 'c6x_accounted_run',
};

/** Without it there is no packed arithmetic, and there are vectors only on request. */
export const HAS_AVX2 = /\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'latin1'));

function assemble(codes: readonly string[]): string {
  const bodies = codes.map((code, i) => {
    // Each snippet has labels of its own.
    const labels = [...code.matchAll(/^\s*([a-z]\w*):/gm)].map((match) => match[1]);
    const own = labels.reduce(
      (text, label) => text.replaceAll(new RegExp(`\\b${label}\\b`, 'g'), `${label}_${i}`),
      code,
    );
    const here = labels.includes('here') ? '' : `here_${i}:`;
    return `.balign 32\nsnippet_${i}:\n${here}\n${own}\nb .s1 finish\nnop 5`;
  });
  const table = codes.map((_, i) => `.word snippet_${i}, here_${i}`);
  return ['.text', ...bodies, '.data', '.globl snippets', 'snippets:', ...table, '.word 0'].join(
    '\n',
  );
}

/** These hold whatever VLYNQ_OPTIMIZE says. */
export const OPTIMIZE = ['-global', 'c6x-cpu.optimize=on'];
export const PLAIN = ['-global', 'c6x-cpu.optimize=off'];

/** The oracle of the optimizations: none of them, and one cycle to a block. */
export const STEPPED = { qemuArgs: [...PLAIN, '-accel', 'tcg,one-insn-per-tb=on'] };

/** Neither the optimizations nor how the code is cut into blocks may change anything. */
export const MODES: readonly RunOptions[] = [
  { qemuArgs: OPTIMIZE },
  { qemuArgs: PLAIN },
  STEPPED,
  { args: ['timer=6'] },
];

/** Optimized, with these properties of the CPU, and with `ran` in each outcome. */
export const traced = (...properties: string[]) => ({
  qemuArgs: [
    ...OPTIMIZE,
    ...properties.flatMap((property) => ['-global', `c6x-cpu.${property}`]),
    ...Object.values(FAST_PATHS).flatMap((event) => ['-trace', event]),
  ],
});

/**
 * Vectors for runs of any length. A host that lacks a width takes the next that it has, and one
 * that has only the narrowest has no packed arithmetic.
 */
export const VECTOR_MODES = [16, 32, 64].map((bytes) =>
  traced(`x-vector-bytes=${bytes}`, 'x-vector-stages=1', `x-packed=${bytes > 16 ? 'on' : 'off'}`),
);

/** From what the harness printed, and QEMU's trace. */
export function parseOutcomes(output: string, trace: string): Outcome[] {
  const outcomes = output
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const [data, digest, ...words] = line.split(' ').map(Number);
      const named = words.map((word, i) => [`${'abm'[i >> 5]}${i & 31}`, word]);
      const values = Object.fromEntries(named) as Record<string, number>;
      return {
        data,
        digest,
        values,
        ran: { vectors: 0, hoisted: 0, packed: 0, reordered: 0, accounted: 0 },
      };
    });
  const end = (outcomes.at(-1)?.values.b19 ?? 0) + 512;
  for (const [path, event] of Object.entries(FAST_PATHS)) {
    for (const [, at, amount] of trace.matchAll(new RegExp(`${event} \\w+ (\\w+): (\\d+)`, 'g'))) {
      const outcome = outcomes.findLast(({ values }) => values.b19 <= Number(at));
      if (outcome && Number(at) < end) outcome.ran[path as 'vectors'] += Number(amount);
    }
  }
  return outcomes;
}

async function run(image: string, options: RunOptions): Promise<Outcome[]> {
  const { status, stdout, stderr } = await runImage(image, options);
  const outcomes = parseOutcomes(stdout, stderr);
  if (status !== 0) throw new Error(`status ${status} in snippet ${outcomes.length}: ${stderr}`);
  return outcomes;
}

export const compileSnippets = (codes: readonly string[], flags: readonly string[] = []) =>
  compileText(assemble(codes), [...HARNESS, ...flags], 's');

/** For each snippet, its outcome in each of the modes. */
export async function runSnippets(codes: readonly string[], modes = MODES): Promise<Outcome[][]> {
  const image = await compileSnippets(codes);
  const runs = await Promise.all(modes.map((options) => run(image, options)));
  return codes.map((_, i) => runs.map((outcomes) => outcomes[i]));
}

/** A number, or an offset from `data`. */
type Expected = number | { readonly data: number };
export type Case = readonly [title: string, code: string, expected: Record<string, Expected>];

/** One test for each case. */
export function describeSnippets(title: string, cases: readonly Case[]): void {
  describe(title, () => {
    let runs: Outcome[][];
    beforeAll(async () => {
      runs = await runSnippets(cases.map(([, code]) => code));
    });

    cases.forEach(([name, , expected], i) => {
      it(name, () => {
        for (const { values, data } of runs[i]) {
          const wanted = Object.entries(expected).map(([key, value]) => [
            key,
            (typeof value === 'number' ? value : data + value.data) >>> 0,
          ]);
          expect(values).toMatchObject(Object.fromEntries(wanted) as object);
        }
      });
    });
  });
}

/** Sets a register to any 32-bit value or symbol, in two cycles. */
export function set(register: string, value: number | string): string {
  const unit = register.startsWith('a') ? '.s1' : '.s2';
  return `mvkl ${unit} ${value}, ${register}\nmvkh ${unit} ${value}, ${register}`;
}

/** Writes a control register by way of B30, in three cycles. */
export function setControl(name: string, value: number | string): string {
  return `${set('b30', value)}\nmvc .s2 b30, ${name}`;
}

/** Leaves in B31 the clocks that `code` takes. */
export function timed(code: string): string {
  return `mvc .s2 tscl, b29
    ${code}
    mvc .s2 tscl, b31
    sub .l2 b31, b29, b31
    sub .l2 b31, 1, b31`;
}

export const times = (count: number, line: string): string => `${line}\n`.repeat(count);

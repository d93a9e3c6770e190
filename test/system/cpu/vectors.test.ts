// Kernels that run in the host's vector registers. The oracle is the same code at one cycle to a
// block, which test/system/isa holds to TI's definitions.
import { describe, expect, it } from 'vitest';
import {
  computing,
  edges,
  instructions,
  irregular,
  irregularInPlace,
  operands,
  overlapping,
  recurrences,
  strided,
} from './loop-cases.js';
import { HAS_AVX2, runSnippets, set, STEPPED, traced, VECTOR_MODES } from './snippets.js';

describe('in vectors of each width, registers, memory, SSR and cycles are as without', () => {
  it.for([
    ['each instruction', instructions.map((text) => [text, computing(text)] as const)],
    ['each size and stride', strided],
    ['a run that has to stop part-way', edges],
    ['each kind of recurrence', recurrences],
    ['addresses that wrap, restart or are reversed', irregular],
    ['a store into what the loop has yet to load', overlapping],
  ] as const)('%s', async ([, cases]) => {
    const codes = cases.map(([, code], i) => (i ? code : `${operands()}\n${code}`));
    const runs = await runSnippets(codes, [STEPPED, ...VECTOR_MODES]);
    runs.forEach(([{ values, digest }, ...others], i) => {
      for (const outcome of others) {
        expect(outcome, cases[i][0]).toMatchObject({ values, digest });
        expect(outcome.ran.vectors, cases[i][0]).toBeGreaterThan(0);
      }
    });
  });
});

it('irregular addresses give the same in vectors, hoisted, and with neither', async () => {
  const cases = [...irregular, ...irregularInPlace];
  const modes = [
    STEPPED,
    VECTOR_MODES[2],
    traced('x-vector-bytes=0'),
    traced('x-vector-bytes=0', 'x-hoist=off'),
  ];
  const runs = await runSnippets(
    cases.map(([, code]) => code),
    modes,
  );
  runs.forEach(([{ values, digest }, ...others], i) => {
    for (const outcome of others) expect(outcome, cases[i][0]).toMatchObject({ values, digest });
    expect(
      others.slice(1).map(({ ran }) => ran.hoisted > 0),
      cases[i][0],
    ).toEqual([true, false]);
  });
  expect(runs.slice(irregular.length).some(([, { ran }]) => ran.vectors)).toBe(true);
});

it('a loop is inspected once it has often started from the same values, and not before', async () => {
  const [, code] = irregular[irregular.length - 3];
  const repeated = (times: number) => `${set('b2', times)}
    again:
    ${['b5', 'b6', 'b7'].map((register) => set(register, 0)).join('\n')}
    ${code}
    sub .l2 b2, 1, b2
    [b2] bnop .s2 again, 5`;
  const [few, many] = await runSnippets([repeated(5), repeated(40)], [STEPPED, traced()]);
  expect(many[1]).toMatchObject({ values: many[0].values, digest: many[0].digest });
  expect(few[1].ran.vectors).toBe(0);
  expect(many[1].ran.vectors > 0).toBe(HAS_AVX2);
});

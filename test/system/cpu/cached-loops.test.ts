// With caches, optimized loops account for their accesses ahead and in bulk. The oracle is plain
// code, which calls the model for each cycle.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { boot } from '../../../host/index.js';
import { temporaryFolder } from '../../support/cli.js';
import { SEED } from '../../support/seed.js';
import { irregular, irregularInPlace, overlapping, sharingSets, strided } from './loop-cases.js';
import { FORMS, formText } from './loop-forms.js';
import { loops, loopText } from './loop-model.js';
import { compileSnippets, parseOutcomes, PLAIN, traced, VECTOR_MODES } from './snippets.js';

const some = (cases: [string, string][], numRuns: number, seed: number): string[] =>
  fc.sample(fc.constantFrom(...cases.map(([, code]) => code)), { seed, numRuns, unbiased: true });

function snippets(seed: number): string[] {
  const forms = Object.values(FORMS);
  return [
    ...some(strided, 15, seed),
    ...some(overlapping, 15, seed),
    ...some(sharingSets, 10, seed),
    ...some([...irregular, ...irregularInPlace], 10, seed),
    ...fc.sample(loops, { seed, numRuns: 40 }).map(loopText),
    ...fc
      .sample(loops, { seed: seed + 1, numRuns: 12 })
      .map((loop, i) => formText(forms[i % forms.length], loop)),
  ];
}

async function observe(image: string, args: string[], qemuArgs: string[]) {
  const log = join(temporaryFolder(), 'log');
  const board = await boot({ image, args, caches: true, qemuArgs: [...qemuArgs, '-D', log] });
  try {
    expect(await board.waitForExit({ timeout: '10s' })).toBe(0);
    const outcomes = parseOutcomes(board.console, readFileSync(log, 'latin1'));
    const total = (path: 'vectors' | 'accounted') =>
      outcomes.reduce((sum, { ran }) => sum + ran[path], 0);
    return {
      results: outcomes.map(({ values, digest }) => ({ values, digest })),
      totals: { cycles: await board.cycles(), ...(await board.events()) },
      vectors: total('vectors'),
      accounted: total('accounted'),
    };
  } finally {
    await board.close();
  }
}

const IN_L2 = ['-DDATA_PLACE=IN_L2'];

it.for(
  [
    ['L2 RAM', IN_L2, ['l1d=4']],
    ['L2 RAM and a small L1D', IN_L2, ['l1d=1']],
    ['L2 RAM and a timer', IN_L2, ['l1d=3', 'timer=3000']],
    ['L1D RAM', ['-DDATA_PLACE=IN_L1D'], ['l1d=1']],
    ['DDR2 that is not cacheable', [], ['l1d=4']],
    ['DDR2 behind L1D alone', [], ['l1d=2', 'cacheable=1']],
    ['DDR2 behind both caches', [], ['l1d=2', 'l2=1', 'cacheable=1']],
  ].map(([name, flags, args], n) => ({ name, flags, args, seed: SEED + 2 * n })) as {
    name: string;
    flags: string[];
    args: string[];
    seed: number;
  }[],
)(
  'with $name, data, cycles and counters are those of plain code',
  async ({ flags, args, seed }) => {
    const codes = snippets(seed);
    const image = await compileSnippets(codes, flags);
    const run = (qemuArgs: string[]) =>
      observe(image, [...args, `stir=${(seed >>> 1) + 1}`], qemuArgs);
    const plain = await run(PLAIN);
    const [blocks, vectors, off] = [
      await run(traced('x-vector-bytes=0').qemuArgs),
      await run(VECTOR_MODES[2].qemuArgs),
      await run(traced('x-account=off').qemuArgs),
    ];
    expect(plain.results).toHaveLength(codes.length);
    for (const { results, totals } of [blocks, vectors, off]) {
      results.forEach((result, i) => expect(result, codes[i]).toEqual(plain.results[i]));
      expect(totals).toEqual(plain.totals);
    }
    expect(blocks.accounted).toBeGreaterThan(1000);
    expect(vectors.vectors).toBeGreaterThan(1000);
    expect(off.accounted).toBe(0);
  },
);

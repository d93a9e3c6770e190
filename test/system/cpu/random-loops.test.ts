import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SEED } from '../../support/seed.js';
import { FORMS, formText } from './loop-forms.js';
import { loopOutcome, loops, loopText } from './loop-model.js';
import { MODES, runSnippets, STEPPED, traced, VECTOR_MODES } from './snippets.js';

it('random loops compute what their iterations would one by one, in as many cycles', async () => {
  const sample = fc.sample(loops, { seed: SEED, numRuns: 250 });
  const runs = await runSnippets(sample.map(loopText), [...MODES, ...VECTOR_MODES]);
  sample.forEach((loop, i) => {
    const expected = loopOutcome(loop, runs[i][0].data);
    for (const outcome of runs[i]) expect(outcome, loopText(loop)).toMatchObject(expected);
  });
  const inVectors = runs.filter((outcomes) => outcomes[MODES.length].ran.vectors);
  expect(inVectors.length).toBeGreaterThan(sample.length / 10);
});

it.for(Object.entries(FORMS))('with %s, they end as at one cycle to a block', async ([, form]) => {
  const codes = fc.sample(loops, { seed: SEED, numRuns: 50 }).map((loop) => formText(form, loop));
  const runs = await runSnippets(codes, [STEPPED, ...MODES.slice(0, 2), VECTOR_MODES[2]]);
  runs.forEach(([{ values, digest }, ...others], i) => {
    for (const outcome of others) expect(outcome, codes[i]).toMatchObject({ values, digest });
  });
});

it('they end the same whether or not their operations are reordered', async () => {
  const codes = fc.sample(loops, { seed: SEED + 1, numRuns: 100 }).map(loopText);
  const modes = ['on', 'off'].map((state) => traced('x-vector-bytes=0', `x-reorder=${state}`));
  const runs = await runSnippets(codes, modes);
  runs.forEach(([on, { values, digest, ran }], i) => {
    expect(on, codes[i]).toMatchObject({ values, digest });
    expect(ran.reordered).toBe(0);
  });
  expect(runs.filter(([on]) => on.ran.reordered).length).toBeGreaterThan(codes.length / 2);
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loopOutcome, loops, loopText } from './loop-model.js';
import { MODES, runSnippets, VECTOR_MODES } from './snippets.js';

const SEED = Number(process.env.VLYNQ_SEED ?? 6452);

it('random loops compute what their iterations would one by one, in as many cycles', async () => {
  const sample = fc.sample(loops, { seed: SEED, numRuns: 250 });
  const runs = await runSnippets(sample.map(loopText), [...MODES, ...VECTOR_MODES]);
  sample.forEach((loop, i) => {
    const expected = loopOutcome(loop, runs[i][0].data);
    for (const outcome of runs[i]) expect(outcome, loopText(loop)).toMatchObject(expected);
  });
  const inVectors = runs.filter((outcomes) => outcomes[MODES.length].vectorStages);
  expect(inVectors.length).toBeGreaterThan(sample.length / 10);
});

// A fixed sample of GCC's execution tests. `npm run torture` runs them all.
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/cli.js';
import { exclusionOf } from '../torture/exclusions.js';
import { LEVELS, Suite } from '../torture/suite.js';

const EVERY = 20;

const suite = await Suite.open();
const programs = suite.programs();

test('the suite is whole', () => {
  expect(programs.length).toBeGreaterThan(1600);
  expect(programs).toContain('ieee/rbug');
});

test.for(LEVELS.map((level, offset) => ({ level, offset })))(
  `every ${EVERY}th program passes at $level`,
  async ({ level, offset }) => {
    const dir = temporaryFolder();
    const sample = programs.filter((_, index) => index % EVERY === offset);
    let passed = 0;
    for (const name of sample) {
      const { verdict, detail } = await suite.check(name, level, dir);
      if (verdict === 'unbuilt') continue;
      expect
        .soft(verdict, `${name}: ${detail}`)
        .toBe(exclusionOf(name, level) ? 'failed' : 'passed');
      passed += Number(verdict === 'passed');
    }
    expect(passed).toBeGreaterThan(0.9 * sample.length);
  },
);

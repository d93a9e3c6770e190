import { expect } from 'vitest';
import { NO_LINK, OK, test } from './board.js';

test('gives up if there is no cable', async ({ board }) => {
  await board.link.inject({ kind: 'pull-cable' });
  expect(await board.call('adder_open')).toBe(NO_LINK);
  await expect(board).toPrint('no adder');
});

test('counts errors on the wire and carries on', async ({ board }) => {
  await board.link.inject({ kind: 'flip-bits', end: 'far', rate: 0.01 });
  await board.waitForValue('vlynq_counters', (errors) => errors > 0);
  await board.link.inject({ kind: 'flip-bits', end: 'far', rate: 0 });
  await board.runFor('100us');
  expect(await board.call('adder_sum', [1])).toBe(OK);
});

test('sets the peripheral up again after its reset', async ({ board }) => {
  await board.link.inject({ kind: 'reset', end: 'far', durationNs: 100_000 });
  await board.runFor('200us');
  await board.write('samples', [40, 2]);
  expect(await board.call('adder_sum', [2])).toBe(OK);
  await expect(board).toHold('total', 42);
});

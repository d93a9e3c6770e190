import { expect } from 'vitest';
import { ALARM, DONE } from './adder.js';
import { OK, test } from './board.js';

test('sleeps until the peripheral has the sum', async ({ board }) => {
  await board.write('samples', [1, 20, 300]);
  expect(await board.call('adder_sum', [3])).toBe(OK);
  await expect(board).toHold('total', 321);
  expect(board).toHaveReceived({ type: 'interrupt', data: [1 << DONE] });
});

test('serves two vectors that arrive together', async ({ board, adder }) => {
  await adder.raise((1 << DONE) | (1 << ALARM));
  await board.waitForInterrupt(4);
  await board.runFor('10us');
  expect(board).toHaveReceived({ type: 'interrupt' });
  expect(await board.read32('finished'), "calls of vector 0's handler").toBe(1);
  expect(await board.read32('alarms'), "calls of vector 1's handler").toBe(1);
});

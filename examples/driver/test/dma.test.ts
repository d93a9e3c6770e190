import { expect } from 'vitest';
import { BAD_ARGUMENT, OK, test } from './board.js';

test('sends by EDMA3 what the CPU has just written', async ({ board, adder }) => {
  expect(await board.call('adder_load_ramp', [1000])).toBe(OK);
  await board.runFor('10us');
  expect(await adder.readWords(256)).toEqual(Array.from({ length: 256 }, (_, i) => 1000 + i));
});

test('reads new data after each transfer by EDMA3', async ({ board, adder }) => {
  for (const word of [5, 7]) {
    await adder.write32(0x200, word);
    expect(await board.call('adder_audit')).toBe(OK);
    await expect(board).toHold('total', word);
  }
});

test('keeps the count that lies beside the buffer', async ({ board }) => {
  expect(await board.call('adder_audit')).toBe(OK);
  await expect(board).toHold('inbox.fetches', 1);
});

test('refuses a transfer by EDMA3 that leaves the regions', async ({ board }) => {
  expect(await board.call('vlynq_dma_read', [1024, 'inbox.words', 5])).toBe(BAD_ARGUMENT);
  expect(await board.call('vlynq_dma_write', [0, 'outbox', 0x4000])).toBe(BAD_ARGUMENT);
});

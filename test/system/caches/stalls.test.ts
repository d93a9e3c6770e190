// The figures are those of TI's SPRUFK5A, Tables 2-13 and 3-17, and of SPRU862B, section 3.4.7.
import { describe, expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import type { RunOptions } from '../../../host/qemu/index.js';
import { runImage } from '../../support/run.js';
import { buildCases } from '../soc/cases.js';

const source = new URL('firmware/stalls.c', import.meta.url);

async function measure(name: string, options: RunOptions = {}) {
  const image = await buildCases(source, options.chip, true);
  const { stdout, stderr } = await runImage(image, { ...options, caches: true, args: [name] });
  expect(stderr).toBe('');
  const rows = stdout.trim().split('\n');
  return Object.fromEntries(rows.map((row) => [row.split(' ')[0], Number(row.split(' ')[1])]));
}

/** Within 5%, or within `floor` of a figure that is near 0. */
function expectNear(measured: Record<string, number>, figures: Record<string, number>, floor = 0) {
  for (const [name, figure] of Object.entries(figures)) {
    const error = Math.abs(measured[name] - figure);
    expect
      .soft(error, `${name} is ${measured[name]}, not ${figure}`)
      .toBeLessThanOrEqual(Math.max(figure / 20, floor));
  }
}

const M = 32;

describe.each([
  {
    ...{ chip: 'dm6437', l2: 'ram', drain: 2 },
    misses: [10.5, 14.5, 10.5 + 3 * (M - 1), 6.5 + 3.5 * M],
    fetches: [0, 0.001, 0.501, 0.997, 1.499, 2.001, 2.497, 2.999],
  },
  {
    ...{ chip: 'dm6437', l2: 'cache', drain: 6 },
    misses: [12.5, 20.5, 12.5 + 7 * (M - 1), 4.5 + 7.5 * M],
    fetches: [0, 0.497, 1.247, 1.997, 2.747, 3.497, 4.247, 4.997],
  },
  {
    ...{ chip: 'c6452', l2: 'ram', drain: 2 },
    misses: [12.5, 16.5, 12.5 + 3 * (M - 1), 8.5 + 4 * M],
    fetches: [0, 0.167, 0.751, 1.329, 1.915, 2.501, 3.079, 3.665],
  },
  {
    ...{ chip: 'c6452', l2: 'cache', drain: 6 },
    misses: [14.5, 22.5, 14.5 + 7 * (M - 1), 6.5 + 7.5 * M],
    fetches: [0, 0.499, 1.249, 1.999, 2.749, 3.499, 4.249, 4.999],
  },
])('the $chip, from L2 as $l2', ({ chip, l2, drain, misses, fetches }) => {
  test("stalls as TI's tables say", async () => {
    const measured = await measure(l2, { chip });
    const [one, two_at_once, one_per_cycle, two_per_cycle] = misses;

    expectNear(measured, { one, two_at_once, one_per_cycle, two_per_cycle });
    expectNear(measured, Object.fromEntries(fetches.map((n, i) => [`width_${i + 1}`, n])), 0.02);
    // Each store waits for an entry, but four words in L2's RAM share one.
    const stores = 256 * (drain - 1);
    expectNear(measured, { stores, merging_stores: l2 === 'ram' ? 0 : stores });
  });
});

test("TI's worked vector add and dot product", async () => {
  expectNear(await measure('worked'), { vector_add: 863, dot_product: 1600 });
});

test('l2-wait-states chooses the other table', async () => {
  expectNear(await measure('ram', { memoryTiming: { l2WaitStates: 0 } }), { one: 10.5 });
});

test('two accesses to one bank cost a cycle, with the exceptions that TI lists', async () => {
  expect(await measure('banks')).toEqual({
    two_banks: 0,
    one_bank: 1,
    one_word: 0,
    upper_half_of_a_doubleword: 1,
    stores_to_one_word: 0,
    stores_to_one_bank: 1,
    load_and_store_in_one_word: 1,
    nonaligned: 0,
    stores_that_miss: 0,
  });
});

test('what lies outside the megamodule takes as long as its option says', async () => {
  const memoryTiming = {
    ddr2Load: 70,
    ddr2Store: 20,
    ddr2Fill: 200,
    ddr2WriteBack: 90,
    peripheralLoad: 45,
    peripheralStore: 30,
    registerAccess: 9,
    operationLine: 8,
  };
  const { ddr2WriteBack: writeBack, ...direct } = memoryTiming;

  expectNear(await measure('outside', { memoryTiming }), {
    ...direct,
    ddr2Store: 256 * (20 - 1),
    peripheralStore: 256 * (30 - 1),
    dirtyLine: writeBack + 8,
  });
});

test('the counters count each access once, and their stalls are all the time lost', async () => {
  const image = await buildCases(source, 'c6452', true);
  const run = async (caches: boolean) => {
    const board = await boot({ image, caches });
    onTestFinished(() => board.close());
    await board.waitForSymbol('main');
    const before = caches ? await board.events() : undefined;
    const start = await board.cycles();
    await board.call('vector_add', [0x00a0_0000, 0x00a0_2000]);
    return {
      cycles: (await board.cycles()) - start,
      events: before && (await board.events(before)),
    };
  };
  const { cycles, events = {} } = await run(true);

  expect(events).toMatchObject({
    'CPU.access.data.read': 512,
    'L1D.hit.read': 448,
    'L1D.miss.read': 64,
    'CPU.access.data.write': 512,
    'L1D.hit.write': 0,
    'L1D.miss.write': 512,
    'L1P.miss.summary': 129,
    'L2.miss.read': 129,
    'CPU.stall.mem.bank_conflict': 0,
  });
  expect(cycles - (await run(false)).cycles).toBe(
    events['CPU.stall.mem.L1P'] + events['CPU.stall.mem.L1D'],
  );
});

// Loops of SUBC run as one host division. Nothing but their speed may show it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { type Board, boot } from '../../../host/index.js';
import { addressesOf } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { SEED } from '../../support/seed.js';
import { OPTIMIZE, STEPPED } from './snippets.js';
import { subcLoops } from './subc-loops.js';

const sample = <T>(values: fc.Arbitrary<T>, numRuns: number, seed = SEED): T[] =>
  fc.sample(values, { seed, numRuns, unbiased: true });

const LOOPS = sample(subcLoops, 300);
const image = await compileText(
  LOOPS.map((text, i) => `random_${i}:\n${text}`).join('\n'),
  ['division.c', 'division.S'].map((name) => fileURLToPath(new URL(name, import.meta.url))),
  's',
);
const at = await addressesOf(image);

const REGISTERS = ['a', 'b'].flatMap((side) => [...Array(8).keys()].map((n) => `${side}${n}`));
/** In an outcome, `b3` is the clocks. */
type Registers = Record<string, number>;
type Trial = readonly [routine: string, registers: Registers];

async function start(...qemuArgs: string[]): Promise<Board> {
  const board = await boot({ image, qemuArgs: [...OPTIMIZE, ...qemuArgs] });
  onTestFinished(() => board.close());
  await board.waitForSymbol('serve');
  return board;
}

const startPlain = () => start(...STEPPED.qemuArgs);

const wordsOf = (trials: readonly Trial[]): number[] =>
  trials.flatMap(([routine, given]) => [
    at[routine],
    ...REGISTERS.map((r) => (given[r] ?? 0) >>> 0),
  ]);

async function run(board: Board, trials: readonly Trial[]): Promise<Registers[]> {
  const size = 1 + REGISTERS.length;
  await board.write('trials', wordsOf(trials));
  await board.call('run_trials', [trials.length]);
  const words = await board.readWords('trials', size * trials.length);
  return trials.map((_, i) =>
    Object.fromEntries(REGISTERS.map((name, n) => [name, words[size * i + 1 + n]])),
  );
}

/** Runs the trials twice, since a loop runs plainly when it meets a count for the first time. */
async function runChecked(trials: readonly Trial[]): Promise<Registers[]> {
  const [board, plain] = await Promise.all([start(), startPlain()]);
  const expected = await run(plain, trials);
  for (const outcomes of [await run(board, trials), await run(board, trials)]) {
    const wrong = outcomes.findIndex((o, i) => REGISTERS.some((r) => o[r] !== expected[i][r]));
    expect(outcomes[wrong], JSON.stringify(trials[wrong])).toEqual(expected[wrong]);
  }
  return expected;
}

/** SPRU732's definition. */
function subc(x: number, d: number, steps: number): number {
  for (let i = 0; i < steps; i++) x = (x >= d ? ((x - d) << 1) + 1 : x << 1) >>> 0;
  return x;
}

const word = fc.integer().map((n) => n >>> 0);
const near = fc.integer({ min: -1, max: 1 });
const anyWidth = fc.oneof(
  fc.tuple(word, fc.nat(31)).map(([n, shift]) => n >>> shift),
  fc.tuple(fc.nat(32), near).map(([bit, offset]) => (2 ** bit + offset) >>> 0),
  word.map((n) => -(n >>> (n % 32)) >>> 0),
);

/** Operands that are aligned for about so many steps, or are just out of range. */
function operands(steps: number): fc.Arbitrary<Registers> {
  return fc
    .tuple(anyWidth, fc.constantFrom(0, 0, 0, -1, 1), word, fc.option(near, { freq: 2 }))
    .map(([divisor, misfit, x, edge]) => {
      const b4 = (divisor << Math.max(steps - 1 + misfit, 0)) >>> 0;
      return { b4, a4: (edge === null || x % 2 ? x % (2 * b4) : 2 * b4 + edge) >>> 0 };
    });
}

const quotient = (a: number, b: number) => Math.trunc(a / b) >>> 0;
const remainder = (a: number, b: number) => (a % b) >>> 0;
const LIBGCC: Record<string, (a: number, b: number) => Registers> = {
  divu: (a, b) => ({ a4: quotient(a, b) }),
  remu: (a, b) => ({ a4: remainder(a, b) }),
  divremu: (a, b) => ({ a4: quotient(a, b), a5: remainder(a, b) }),
  divi: (a, b) => ({ a4: quotient(a | 0, b | 0) }),
  remi: (a, b) => ({ a4: remainder(a | 0, b | 0) }),
  divremi: (a, b) => ({ a4: quotient(a | 0, b | 0), a5: remainder(a | 0, b | 0) }),
};
const PAIRS = sample(fc.record({ a4: anyWidth, b4: anyWidth }), 3000);

it.each(Object.keys(LIBGCC))("libgcc's %s agrees with the host", async (name) => {
  const outcomes = await runChecked(PAIRS.map((pair) => [`__c6xabi_${name}`, pair]));
  PAIRS.forEach(({ a4, b4 }, i) => {
    if (b4) expect(outcomes[i], `${a4} by ${b4}`).toMatchObject(LIBGCC[name](a4, b4));
  });
});

/** The routines of division.S, with their steps for a count. */
const SHAPES: Record<string, (count: number) => number> = {
  unrolled: () => 16,
  by_bdec: (count) => count + 2,
  across_pages: (count) => count + 2,
  by_fours: (count) => 4 * (count + 1),
  tight: (count) => count,
  tight_swapped: (count) => count,
};
const counters = (count: number) => ({ b0: count, b1: Math.max(count - 6, 0) });

it.each(Object.keys(SHAPES))('%s takes its steps, whatever the operands', async (name) => {
  const trials = [...Array(36).keys()].flatMap((count) =>
    sample(operands(SHAPES[name](count)), 50, SEED + count).map((given): Trial => [
      name,
      { ...given, ...counters(count) },
    ]),
  );
  expect((await runChecked(trials)).map(({ a4 }) => a4)).toEqual(
    trials.map(([, { a4, b4, b0 }]) => subc(a4, b4, SHAPES[name](b0))),
  );
});

it('a routine may align its operands in any way, or fail to', async () => {
  const given = fc
    .tuple(anyWidth, anyWidth, fc.nat(30), fc.constantFrom(1, 1, 1, 0, 2), fc.nat(3), fc.nat(3))
    .map(([a4, b4, b0, extra, times, off]) => {
      const a6 = (times * 2 * (b4 << (b0 + extra)) + Number(!off)) >>> 0;
      return { a4, b4, b0, b1: b0 + extra, a6 };
    });
  const trials = sample(given, 8000);
  const outcomes = await runChecked(trials.map((registers) => ['aligning', registers]));
  expect(outcomes.map(({ a4 }) => a4)).toEqual(
    trials.map(({ a4, b4, b0, b1, a6 }) =>
      subc((a4 - a6) >>> 0, b1 < 32 ? (b4 << b1) >>> 0 : 0, b0 + 2),
    ),
  );
});

it('two counters need not agree, and the one for steps may be negative', async () => {
  const given = fc.record({ b0: fc.integer({ min: -3, max: 34 }), b1: fc.nat(34) });
  const trials = sample(given, 1500).map((counts): Trial => [
    'tight',
    { a4: 0x5a5a_5a5a, b4: 1 << 30, ...counts },
  ]);
  await runChecked(trials);
});

it('random loops end as they do one cycle at a time, in as many clocks', async () => {
  const small = fc.nat(9);
  const flag = fc.constantFrom(0, 0, 0, 1);
  const others = fc.record({ a0: flag, a1: flag, a2: small, a6: word, a7: word, b2: flag });
  // A divisor with few bits suits any number of steps.
  const given = fc
    .tuple(others, small, small, fc.integer({ min: 1, max: 7 }), word)
    .map(([rest, b0, b1, d, x]) => ({ ...rest, b0, b1, b4: d << 28, a4: x % (d * 2 ** 29) }));
  await runChecked(
    LOOPS.flatMap((_, i) =>
      sample(given, 24, SEED + i).map((registers): Trial => [`random_${i}`, registers]),
    ),
  );
});

it('with caches, the clocks and the counters are those of plain code too', async () => {
  const trials = [
    ...PAIRS.slice(0, 200).map((pair, i): Trial => [
      `__c6xabi_${Object.keys(LIBGCC)[i % 4]}`,
      pair,
    ]),
    ...Object.keys(SHAPES).flatMap((name) =>
      [1, 5, 5, 20, 20, 5].map((count): Trial => [
        name,
        { a4: 99, b4: 1 << 30, ...counters(count) },
      ]),
    ),
  ];
  const log = join(temporaryFolder(), 'log');
  const observe = async (...qemuArgs: string[]) => {
    const board = await start('-M', 'caches=on', ...qemuArgs);
    return { outcomes: await run(board, trials), events: await board.events() };
  };
  expect(await observe('-d', 'in_asm', '-D', log)).toEqual(await observe(...STEPPED.qemuArgs));
  expect(readFileSync(log, 'latin1')).toContain('and a loop of SUBC');
});

it('a division takes no more blocks for being longer', async () => {
  const log = join(temporaryFolder(), 'log');
  const board = await start('-d', 'exec,nochain', '-D', log);
  const logged = () => readFileSync(log, 'latin1').split('\n').length;
  const blocks = async (trial: Trial) => {
    await run(board, [trial]);
    const before = logged();
    await run(board, Array<Trial>(50).fill(trial));
    return (logged() - before) / 50;
  };
  const pairs = [
    ...Object.keys(LIBGCC).map((name) => [`__c6xabi_${name}`, { b4: 1 << 29 }, { b4: 3 }] as const),
    ...Object.keys(SHAPES).map((name) => [name, counters(1), counters(6)] as const),
    ...['tight', 'tight_swapped'].map((name) => [name, counters(1), counters(30)] as const),
  ];
  for (const [name, short, long] of pairs) {
    const given = { a4: 0x7654_3210, b4: 1 << 30 };
    const least = await blocks([name, { ...given, ...short }]);
    expect(await blocks([name, { ...given, ...long }]), name).toBeLessThan(least + 1);
  }
});

it.each([61, 233])('interrupts every %i timer clocks come at the same cycles', async (period) => {
  const names = ['__c6xabi_remu', '__c6xabi_divremi', ...Object.keys(SHAPES)];
  const trials = PAIRS.map((pair, i): Trial => {
    const name = names[i % names.length];
    return [name, name in SHAPES ? { a4: i, b4: 1 << 30, ...counters(i % 29) } : pair];
  });
  const observe = async (board: Board) => {
    await board.call('start_ticks', [period]);
    const outcomes = await run(board, trials);
    expect(await board.read32('ticks')).toBeGreaterThan(200);
    return { outcomes, stamps: await board.readWords('stamps') };
  };
  expect(await observe(await start())).toEqual(await observe(await startPlain()));
});

const GIVEN = { a4: 0x1234_5678, b4: 5 << 28, ...counters(10) };
const thrice = (routine: string, given: Registers = GIVEN) =>
  Array<Trial>(3).fill([routine, given]);

/** Has the DSP run the trials by itself, so that a test can wait for it. */
async function launch(board: Board, trials: readonly Trial[]): Promise<void> {
  await board.write('trials', wordsOf(trials));
  await board.write32('pending', trials.length);
}

async function expectStop(board: Board, label: string, steps: number): Promise<void> {
  await board.waitForSymbol(at[label]);
  expect((await board.registers()).A4).toBe(subc(GIVEN.a4, GIVEN.b4, steps));
}

it.each(['by_bdec', 'across_pages'])('a later breakpoint in %s stops each pass', async (name) => {
  const board = await start();
  await run(board, thrice(name));
  await launch(board, [[name, GIVEN]]);
  for (let pass = 1; pass <= 12; pass++) await expectStop(board, `${name}_spare`, pass);
});

it('a breakpoint stops a loop that was skipped before', async () => {
  const board = await start();
  await launch(board, [...thrice('skipping', { ...GIVEN, a1: 1 }), ['skipping', GIVEN]]);
  await expectStop(board, 'skipping_last', 15);
});

it.each(['by_bdec', 'across_pages'])('%s follows a change to its code', async (name) => {
  const board = await start();
  await run(board, thrice(name));
  const patch = { a6: at[`${name}_spare`], a7: await board.read32(at.second_step) };
  const [, ...outcomes] = await run(board, [['patch_before', patch], ...thrice(name)]);
  expect(outcomes.map(({ a4 }) => a4)).toEqual(Array(3).fill(subc(GIVEN.a4, GIVEN.b4, 24)));
});

it('a breakpoint stops a return that has gone there thousands of times', async () => {
  const board = await start();
  await run(board, Array<Trial>(8000).fill(['unrolled', GIVEN]));
  await launch(board, [['unrolled', GIVEN]]);
  await expectStop(board, 'trial_done', 16);
});

it.each(['before', 'after'])('a store %s a loop changes the code that follows', async (when) => {
  const [board, name] = [await start(), `patch_${when}`];
  const a7 = await board.read32(at.set_two);
  const outcomes = await run(board, [
    ...thrice(name, { ...GIVEN, a6: at.ticks }),
    [name, { ...GIVEN, a6: at[`${name}_tail`], a7 }],
  ]);
  expect(outcomes.map(({ a5 }) => a5)).toEqual([1, 1, 1, 2]);
});

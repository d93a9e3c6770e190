// The profiler's figures, against counted assembly, TSCL and the DSP's own counters.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boot, type BoardOptions } from '../../../host/index.js';
import { addressesOf, binutil } from '../../support/binutils.js';
import { SEED } from '../../support/seed.js';
import { writeCoff } from '../images/coff.js';
import { saved, toCoff } from '../images/samples.js';
import { bootProgram, counted, expectSums, firmware, program, stacksOf, sum } from './support.js';

const PLAIN = ['-global', 'c6x-cpu.optimize=off'];
const ONE_BY_ONE = ['-accel', 'tcg,one-insn-per-tb=on'];
const WINDOW = 0x3800_0000;

const linesOf = (name: string) => readFileSync(firmware(name), 'utf8').split('\n');

async function profileToExit(options: BoardOptions) {
  await using board = await boot(options);
  await board.startProfile();
  await board.waitForExit();
  const profile = await board.profile();
  expectSums(profile, await board.cycles());
  return profile;
}

async function asCoff(elf: string): Promise<string> {
  const coff = await toCoff(elf, /\$/);
  return saved(writeCoff({ ...coff, entry: (await addressesOf(elf))._start }));
}

async function stripped(option: string): Promise<string> {
  const path = saved('');
  await binutil('strip', option, counted, '-o', path);
  return path;
}

/** Calls, cycles of its own, and with its callees. */
const COUNTED = {
  main: [1, 43, 4212],
  'main;filter': [1, 44, 3083],
  'main;filter;fir': [3, 3039, 3039],
  'main;by_tail': [1, 6, 1019],
  'main;by_tail;fir': [1, 1013, 1013],
  'main;runs_on': [1, 2, 11],
  'main;runs_on;run_into': [1, 9, 9],
  'main;pushes': [1, 12, 29],
  'main;pushes;push_rts': [1, 6, 6],
  'main;pushes;pop_rts': [1, 11, 11],
  'main;countdown': [1, 27, 27],
};

test.for<[string, () => Promise<BoardOptions>, boolean]>([
  ['ELF', async () => ({ image: counted }), true],
  ['ELF, not optimized', async () => ({ image: counted, qemuArgs: PLAIN }), true],
  ['ELF, a cycle at a time', async () => ({ image: counted, qemuArgs: ONE_BY_ONE }), true],
  ['COFF', async () => ({ image: await asCoff(counted) }), true],
  ['symbols alone', async () => ({ image: await stripped('-g') }), false],
])('counted assembly, as %s', async ([, options, hasLines]) => {
  const profile = await profileToExit(await options());
  const stacks = [...stacksOf(profile)].filter(([path]) => path.startsWith('main'));
  expect(
    Object.fromEntries(stacks.map(([path, s]) => [path, [s.calls, s.self.cycles, s.total.cycles]])),
  ).toEqual(COUNTED);
  expect(profile.function('fir')).toMatchObject({ calls: 4, longest: 1013 });

  const expected = linesOf('counted.s').flatMap((text, i) => {
    const cycles = /^[^;]+; = (\d+)/.exec(text)?.[1];
    return cycles && hasLines ? [[i + 1, Number(cycles)]] : [];
  });
  const lines = profile.lines.filter(({ file }) => file?.endsWith('counted.s'));
  expect(Object.fromEntries(lines.map(({ line, self }) => [line, self.cycles]))).toEqual(
    Object.fromEntries(expected),
  );
});

test('an image without symbols is one function, and the profile says so', async () => {
  await using board = await boot({ image: await stripped('-s') });
  await board.startProfile();
  await board.runFor('2us');
  const profile = await board.profile();
  expectSums(profile, await board.cycles());
  expect(profile.functions.map(({ name }) => name)).toEqual(['[unknown]']);
  expect(String(profile)).toContain('Note: the image has no symbols');
});

test('totals are what TSCL says, and calls what the program counts', async () => {
  const board = await bootProgram();
  for (const [name, argument] of [
    ['dot', 4000],
    ['work', 100],
    ['descend', 40],
    ['fibonacci', 12],
  ] as const) {
    await board.write32('calls', 0);
    await board.startProfile();
    const start = await board.cycles();
    const cycles = await board.call('timed', [argument, name]);
    const profile = await board.profile();
    expectSums(profile, (await board.cycles()) - start);
    expect(profile.function(name)).toMatchObject({ total: { cycles }, longest: cycles });
    const { calls = 0 } = profile.functions.find((each) => each.name === 'fibonacci') ?? {};
    expect(calls).toBe(await board.read32('calls'));
  }
});

test('interrupts have stacks of their own, and are in no total of the code that they stop', async () => {
  const board = await bootProgram();
  const alone = await board.call('timed', [13, 'fibonacci']);
  await board.call('start_ticks', [211]);
  await board.startProfile();
  const [start, ticks] = [await board.cycles(), await board.read32('ticks')];
  expect(await board.call('timed', [13, 'fibonacci'])).toBeGreaterThan(alone + 1000);
  const profile = await board.profile();
  expectSums(profile, (await board.cycles()) - start);
  const count = (await board.read32('ticks')) - ticks;
  expect(profile.function('tick').calls).toBe(count);
  expect(profile.function('[INT4]').calls).toBe(count);
  expect([...stacksOf(profile).keys()].filter((path) => path.endsWith(';tick'))).toEqual([
    expect.stringMatching(/^\[INT4\];/),
  ]);
  // An interrupt cuts short the NOP cycles that it meets, which are five at most.
  const { total, longest } = profile.function('fibonacci');
  expect(longest).toBe(total.cycles);
  expect(alone - total.cycles).toBeGreaterThanOrEqual(0);
  expect(alone - total.cycles).toBeLessThanOrEqual(5 * count);
});

test('waiting for the link is a stall of the load', async () => {
  const board = await bootProgram();
  await board.call('open_link');
  const local = await board.call('timed', ['samples', 'sum_words']);
  await board.startProfile();
  const remote = await board.call('timed', [WINDOW, 'sum_words']);
  const profile = await board.profile();
  const stalled = { cycles: remote, link: remote - local, caches: 0, idle: 0 };
  expect(profile.function('sum_words').self).toEqual(stalled);
  expect(profile.function('timed')).toMatchObject({
    self: { link: 0 },
    total: { link: stalled.link },
  });
  expect(profile.lines.filter(({ self }) => self.link).map(({ line }) => line)).toEqual([
    linesOf('program.c').findIndex((text) => text.includes('/* the load */')) + 1,
  ]);
});

test('IDLE is a stall, which grows by just the time that the timer adds', async () => {
  const sleep = async (period: number) => {
    const board = await bootProgram();
    await board.call('start_ticks', [period]);
    await board.startProfile();
    const start = await board.cycles();
    await board.call('sleep_for', [10]);
    const profile = await board.profile();
    expectSums(profile, (await board.cycles()) - start);
    return profile.function('sleep_for').total.idle;
  };
  const longer = (await sleep(3000)) - (await sleep(1000));
  expect(longer).toBe(10 * 6 * 2000);
});

test("the caches' stalls are those that the caches count", async () => {
  const board = await bootProgram({ caches: true });
  await board.startProfile();
  const [start, before] = [await board.cycles(), await board.events()];
  await board.call('work', [30]);
  const profile = await board.profile();
  expectSums(profile, (await board.cycles()) - start);
  const events = Object.entries(await board.events(before));
  const stalls = sum(events.filter(([name]) => name.includes('.stall.')).map(([, n]) => n));
  expect(stalls).toBeGreaterThan(10_000);
  expect(profile.total.caches).toBe(stalls);

  const ideal = await bootProgram();
  await ideal.startProfile();
  await ideal.call('work', [30]);
  const { self } = profile.function('dot');
  expect(self.cycles - self.caches).toBe((await ideal.profile()).function('dot').self.cycles);
});

test('a profile changes no count, and no fast path or pause changes a profile', async () => {
  const run = async (period: number, rounds: number, qemuArgs: string[], pauseNs?: number) => {
    await using board = await boot({ image: program, qemuArgs });
    await board.waitForSymbol('ready');
    if (pauseNs !== 0) await board.startProfile();
    await board.call('start_ticks', [period]);
    await board.call('work', [rounds]);
    while (pauseNs && board.exitStatus === undefined) {
      await board.waitForExit({ timeout: pauseNs }).catch(() => board.profile());
    }
    await board.waitForExit();
    const counts = [await board.cycles(), await board.read32('ticks')];
    if (pauseNs === 0) return { counts };
    const { stacks, functions, lines } = await board.profile();
    return { counts, stacks, functions, lines };
  };
  const integer = (min: number, max: number) => fc.noShrink(fc.integer({ min, max }));
  await fc.assert(
    fc.asyncProperty(
      ...[integer(100, 3000), integer(5, 60), integer(3000, 9000)],
      async (period, rounds, pauseNs) => {
        const usual = await run(period, rounds, []);
        expect(usual).toMatchObject(await run(period, rounds, [], 0));
        expect(await run(period, rounds, PLAIN, pauseNs)).toEqual(usual);
      },
    ),
    { seed: SEED, numRuns: 3 },
  );
});

test('a profile goes on through a reset, a restore and the end of the program', async () => {
  const board = await bootProgram();
  const start = await board.snapshot();
  await board.startProfile();
  let cycles = -(await board.cycles());
  await board.waitForSymbol('gcd');
  cycles += await board.cycles();
  await board.restore(start);
  cycles -= await board.cycles();
  await board.waitForSymbol('dot');
  await board.reset();
  await board.waitForExit();
  const end = await board.cycles();
  await board.runFor('1us');
  const profile = await board.profile();
  expectSums(profile, cycles + (await board.cycles()));
  expect(profile.function('work').calls).toBe(3);
  expect(profile.function('[stopped]').self.cycles).toBe((await board.cycles()) - end);
  expect(stacksOf(profile).get('main;work')?.calls).toBeGreaterThan(0);
  expect([...stacksOf(profile).keys()].filter((path) => /;(_start|work;work)/.test(path))).toEqual(
    [],
  );
});

test('a second DSP has a profile of its own', async () => {
  await using board = await boot({ image: program, peer: { image: counted } });
  await Promise.all([board.startProfile(), board.secondDsp.startProfile()]);
  await board.waitForExit();
  const [first, second] = [await board.profile(), await board.secondDsp.profile()];
  expectSums(first, await board.cycles());
  expectSums(second, await board.secondDsp.cycles());
  expect(second.function('main').total.cycles).toBe(COUNTED.main[2]);
  expect(() => first.function('fir')).toThrow(/no function 'fir' ran/);
});

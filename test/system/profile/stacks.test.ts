// Who called whom, through tail calls, recursion, longjmp, task switches and interrupts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEED } from '../../support/seed.js';
import { bootProgram, expectSums, stacksOf } from './support.js';

/** As in program.c. */
const [CALL, TAIL, RETURN, TRY, THROW, YIELD, END] = [0, 3, 6, 7, 8, 9, 10];
const NAMES = ['a', 'b', 'c'];

interface Frame {
  name: string;
  /** It has replaced the frame before it. */
  isTail?: boolean;
}

/** Leaves out of `steps` what the program cannot do, and counts the calls that the rest make. */
function simulate(steps: number[]) {
  const calls = new Map<string, number>();
  const script: number[] = [];
  const tasks: Frame[][] = [[{ name: 'obey' }], [], []];
  let stack = tasks[0];
  const count = (name: string) => {
    const path = [...stack.map((frame) => frame.name), name].join(';');
    calls.set(path, (calls.get(path) ?? 0) + 1);
  };
  const call = (...names: string[]) => names.forEach((name) => (count(name), stack.push({ name })));
  const leaveTry = () => {
    stack.pop();
    if (stack.at(-1)?.name === 'task') call('try', 'a');
  };
  call('task', 'try', 'a');
  for (const step of steps) {
    const first = stack.findLastIndex(({ isTail }) => !isTail);
    if (step < TAIL) {
      call(NAMES[step - CALL]);
    } else if (step < RETURN) {
      const name = NAMES[step - TAIL];
      if (name === stack.at(-1)?.name) continue;
      count(name);
      // Functions that jump to each other in a ring do not make the stack grow.
      const again = stack.findIndex((frame, i) => i >= first && frame.name === name);
      if (again < 0) stack.push({ name, isTail: true });
      else stack.length = again + 1;
    } else if (step === RETURN) {
      stack.length = first;
      if (stack.at(-1)?.name === 'try') leaveTry();
    } else if (step === TRY) {
      call('try', 'a');
    } else if (step === THROW) {
      count('longjmp');
      stack.length = stack.findLastIndex(({ name }) => name === 'try') + 1;
      leaveTry();
    } else {
      count('yield');
      stack = tasks[(tasks.indexOf(stack) + 1) % tasks.length];
      if (stack.length === 0) call('task', 'try', 'a');
    }
    script.push(step);
  }
  return { script: [...script, END], calls };
}

test('random calls, tail calls, longjmp and task switches have the stacks of the script', async () => {
  const board = await bootProgram();
  const start = await board.snapshot();
  const steps = fc.array(fc.integer({ min: CALL, max: YIELD }), { minLength: 150, maxLength: 400 });
  await fc.assert(
    fc.asyncProperty(steps, fc.option(fc.integer({ min: 60, max: 150 })), async (all, period) => {
      const { script, calls } = simulate(all);
      await board.restore(start);
      await board.write('script', Uint8Array.from(script));
      if (period) await board.call('start_ticks', [period]);
      await board.restore(await board.snapshot());
      await board.startProfile();
      const cycles = await board.cycles();
      await expect(board.call('obey', [], { timeout: '200us' })).rejects.toThrow(/: finished /);
      const profile = await board.profile();
      expectSums(profile, (await board.cycles()) - cycles);
      const found = [...stacksOf(profile)].filter(([path]) =>
        /(^|;)(task|try|[abc]|yield|longjmp)$/.test(path),
      );
      expect(new Map(found.map(([path, stack]) => [path, stack.calls]))).toEqual(calls);
    }),
    { seed: SEED, numRuns: 25, endOnFailure: true },
  );
});

async function overflow(name: string, argument: number) {
  const board = await bootProgram();
  await board.startProfile();
  const start = await board.cycles();
  const cycles = await board.call('timed', [argument, name]);
  const profile = await board.profile();
  expectSums(profile, (await board.cycles()) - start);
  expect(profile.notes).toEqual([expect.stringContaining('too deep or too many')]);
  expect(profile.function(name)).toMatchObject({ total: { cycles }, longest: cycles });
  return { board, profile };
}

test.for([1000, 70_000])(
  'recursion %i deep is cut at 256, and keeps its figures',
  async (depth) => {
    const { profile } = await overflow('descend', depth);
    expect(profile.function('descend').calls).toBe(depth + 1);
    const { calls, self, longest } = profile.function('dot');
    expect([calls, longest]).toEqual([1, self.cycles]);
    const deepest = [...stacksOf(profile).keys()]
      .map((path) => path.split(';'))
      .find((s) => s[256]);
    expect(deepest).toEqual(['timed', ...Array(255).fill('descend'), '[others]']);
  },
);

test('a quarter of a million different stacks are cut at 100,000, and keep their figures', async () => {
  const { board, profile } = await overflow('left', 17);
  const calls = profile.function('left').calls + profile.function('right').calls;
  expect([calls, await board.read32('calls')]).toEqual([2 ** 18 - 1, 2 ** 18 - 1]);
  expect(stacksOf(profile).size).toBeLessThan(100_100);
});

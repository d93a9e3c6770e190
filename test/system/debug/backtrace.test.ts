// Backtraces against the true stack, and in the places where a stack is hard to read.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backtrace } from '../../../host/backtrace/backtrace.js';
import { formatBacktrace, formatTasks } from '../../../host/backtrace/index.js';
import { CodeMap } from '../../../host/debuginfo/index.js';
import { boot } from '../../../host/index.js';
import { targetOf } from '../../../host/qemu/inspect.js';
import { addressesOf, binutil } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { compile } from '../../support/firmware.js';
import { SEED } from '../../support/seed.js';
import { writeCoff } from '../images/coff.js';
import { saved, toCoff } from '../images/samples.js';
import { CallTracker } from './call-tracker.js';

const local = (name: string) => new URL(name, import.meta.url);
const names = ({ frames }) => frames.map((frame) => frame.function);

async function stripped(image: string, option = '--strip-all') {
  const path = join(temporaryFolder(), 'stripped.elf');
  await binutil('strip', option, image, '-o', path);
  return path;
}

async function track(image: string, from: string, args?: string[]) {
  const tracker = await CallTracker.start({ image, args }, (await addressesOf(image))[from]);
  onTestFinished(() => tracker.machine.quit());
  return tracker;
}

/** Compares in about one cycle of `every`, with each map. Gives the functions that it stopped in. */
async function compare(tracker: CallTracker, maps: CodeMap[], every: number) {
  const chances = fc.sample(fc.noBias(fc.nat(every - 1)), { seed: SEED, numRuns: 20_000 });
  const stops = new Set<string>();
  for (const chance of chances) {
    await tracker.step();
    if (tracker.ended) return stops;
    if (chance > 0) continue;
    const target = await tracker.target();
    for (const map of maps) {
      const found = await backtrace(target, map);
      // Without symbols it goes on to the caller of main, where the tracker did not begin.
      const frames = map.functions.length > 0 ? found.frames : found.frames.slice(0, -1);
      expect(tracker.agreesWith({ ...found, frames }, 0), formatBacktrace(found).join('\n')).toBe(
        true,
      );
    }
    stops.add(maps[0].functionAt(tracker.state.pc).name);
  }
  throw new Error('the program has not ended');
}

describe('in any cycle, with symbols and without, it has the callers that are on the stack', () => {
  test.for(['-O0', '-O2', '-Os'])('of code that GCC built with %s', async (level) => {
    const image = await compile(local('workload.c'), [level]);
    const maps = [image, await stripped(image)].map((path) => new CodeMap(path));
    const stops = await compare(await track(image, 'main'), maps, 12);
    expect([...stops]).toEqual(
      expect.arrayContaining(['__irq_entry', '__c6xabi_divu', 'fibonacci', 'qsort', 'serve']),
    );
  });

  test("of code in the manner of TI's compiler", async () => {
    const image = await compile(local('ti-idioms.S'));
    const maps = [image, await stripped(image)].map((path) => new CodeMap(path));
    const stops = await compare(await track(image, 'main'), maps, 1);
    expect([...stops]).toEqual(
      expect.arrayContaining(['push_regs', 'pop_regs', 'helper', 'handler', 'overlapped']),
    );
  });
});

describe('after a mishap', async () => {
  const image = await compile(local('mishaps.c'));
  const lineOf = (mark: string) =>
    readFileSync(local('mishaps.c'), 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(`/* ${mark} */`)) + 1;

  async function after(...args: string[]) {
    await using board = await boot({ image, args, timeout: '5ms' });
    await board.waitForExit().catch(() => {});
    return await board.backtrace();
  }

  test.for([
    ['null', [undefined, 'call_null', 'act', 'main']],
    ['tail', [undefined, 'jump_to_null', 'act', 'main']],
    ['handler', ['stuck_handler', '__irq_entry', 'await', 'act', 'main']],
  ] as const)('%s has all its callers', async ([how, callers]) => {
    const found = await after(how);
    expect(names(found)).toEqual(callers);
    expect(found).toMatchObject({ incomplete: undefined, notes: [] });
    expect(found.frames.some(({ guessed }) => guessed)).toBe(false);
  });

  test.for([
    ['0', ['crash']],
    ['1', [undefined, 'call_null']],
  ] as const)('an exception whose handler never returns leads to its cause', async ([n, cause]) => {
    const { frames } = await after('exception', n);
    const at = frames.findIndex(({ interrupted }) => interrupted);
    expect(names({ frames: frames.slice(at - 1) })).toEqual(['abort', ...cause, 'act', 'main']);
  });

  test('inlined calls have frames, each with its own line', async () => {
    expect((await after('inline')).frames.slice(1, 4)).toMatchObject([
      { function: 'inmost', line: lineOf('calls crash'), inlined: true },
      { function: 'inlined', line: lineOf('calls inmost'), inlined: true },
      { function: 'act', line: lineOf('calls inlined'), inlined: false },
    ]);
  });

  test('a function that a test has called is the outermost', async () => {
    await using board = await boot({ image, args: ['null'] });
    await board.waitForSymbol('main');
    await expect(board.call('ping', [0])).rejects.toThrow(
      /: ping .*\n +Note: ping returns to the start of main, as when a test has called it/,
    );
  });

  test('a tail call has a frame', async () => {
    expect((await after('relay')).frames.slice(0, 3)).toMatchObject([
      { function: 'crash', tailCall: false },
      { function: 'relay', line: lineOf('jumps to crash'), tailCall: true },
      { function: 'act', tailCall: false },
    ]);
  });

  test('the caller that an overflow has wiped out is marked as guessed', async () => {
    const found = await after('overflow', '24');
    expect(names(found)).toEqual([undefined, 'overflow', 'act', 'main']);
    expect(found.frames.map(({ guessed }) => guessed)).toEqual([false, false, true, false]);
    expect(found.notes).toEqual([expect.stringContaining('of overflow is 0x41414141')]);
    expect(names(await after('overflow', '25'))).toEqual(['crash', 'overflow', 'act', 'main']);
  });

  test('so is the caller of an endless loop that has reused B3', async () => {
    const found = await after('forget');
    expect(names(found)).toEqual(['forgetful', 'act', 'main']);
    expect(found.frames.map(({ guessed }) => guessed)).toEqual([false, true, false]);
  });

  test('a stack that is wiped out ends the backtrace, which says why', async () => {
    const found = await after('overflow', '128');
    expect(names(found)).toEqual([undefined, 'overflow']);
    expect(formatBacktrace(found).at(-1)).toBe(
      'The backtrace stops here: the return address of overflow is 0x41414141, which follows no call.',
    );
  });

  test('recursion is folded, and the depth has a limit', async () => {
    const found = await after('recursion', '50');
    expect(found.frames).toHaveLength(104);
    expect(formatBacktrace(found).slice(-3, -2)).toEqual(['... the last 2 frames 49 more times']);
    const deep = await after('recursion', '6000');
    expect([deep.frames.length, deep.incomplete]).toEqual([10_000, 'the limit is 10000 frames']);
  });

  async function stopped(...args: string[]) {
    const { machine } = await track(image, 'crash', args);
    return await targetOf(machine, 0);
  }

  test('COFF gives the same frames as ELF, and symbols alone give the names', async () => {
    const target = await stopped('inline');
    const coff = saved(
      writeCoff({ ...(await toCoff(image, /^$/)), entry: (await addressesOf(image))._start }),
    );
    expect(await backtrace(target, new CodeMap(coff))).toEqual(
      await backtrace(target, new CodeMap(image)),
    );
    const plain = await backtrace(target, new CodeMap(await stripped(image, '--strip-debug')));
    expect(formatBacktrace(plain).map((line) => line.slice(15))).toEqual(['crash', 'act', 'main']);
  });

  test('a loop around a switch is unwound, with call frame information or without', async () => {
    expect(names(await after('switch', '5'))).toEqual(['serve', 'act', 'main']);
    const target = await stopped('switch', '4');
    const found = await backtrace(target, new CodeMap(await stripped(image, '--strip-debug')));
    expect(names(found)).toEqual(['crash', 'serve', 'act', 'main']);
    const bare = await backtrace(target, new CodeMap(await stripped(image)));
    expect(bare.frames.slice(0, 4)).toMatchObject(found.frames.map(({ address }) => ({ address })));
  });

  test('damaged debug information is named, and symbols stand in', async () => {
    const path = join(temporaryFolder(), 'damaged.elf');
    const junk = saved(Buffer.alloc(64, 0x7f));
    const updates = ['info', 'frame'].map((name) => `--update-section=.debug_${name}=${junk}`);
    await binutil('objcopy', ...updates, image, path);
    const found = await backtrace(await stopped('inline'), new CodeMap(path));
    expect(names(found)).toEqual(['crash', 'act', 'main']);
    expect(found.notes).toEqual([
      expect.stringContaining(`debug information of ${path} is damaged`),
    ]);
  });

  test('any registers and any stack give a backtrace that ends', async () => {
    const [target, map] = [await stopped('recursion', '3'), new CodeMap(image)];
    const { start, end } = { start: map.functions[0].start, end: map.functions.at(-1).end };
    const sp = target.state.registers[47];
    const code = fc.integer({ min: start / 2, max: end / 2 }).map((n) => 2 * n);
    const returns = (await backtrace(target, map)).frames.map(({ address }) => address);
    const near = fc.tuple(fc.constantFrom(...returns, sp), fc.nat(8)).map(([at, n]) => at + 4 * n);
    const word = fc.oneof(code, near, fc.nat(2 ** 32 - 1));
    const words = fc.array(word, { minLength: 64, maxLength: 64 });
    const property = fc.asyncProperty(
      word,
      word,
      words,
      words,
      fc.nat(7),
      async (pc, lastBranch, registers, stack, mode) => {
        const state = { ...target.state, pc, next: pc, lastBranch, registers, tsr: mode << 8 };
        const read = async () => Buffer.from(Uint32Array.from(stack).buffer);
        const found = await backtrace({ ...target, state, read }, map);
        expect(found.frames[0].address).toBe(pc);
        const isWhole = ['main', '__c6452_main', '_start'].includes(names(found).at(-1));
        expect(isWhole || Boolean(found.incomplete ?? found.notes[0])).toBe(true);
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 40 });
  });
});

test('an exception handler with a stack of its own leads back to the other stack', async () => {
  await using board = await boot({ image: await compile(local('own-stack.S')) });
  await board.waitForSymbol('abort');
  expect(names(await board.backtrace())).toEqual(['abort', 'vectors', 'fault', 'main']);
});

test("under DSP/BIOS's data structures, it names the task and finds where the others wait", async () => {
  await using board = await boot({ image: await compile([local('tasks.c'), local('switch.S')]) });
  await board.waitForSymbol('work');
  const running = await board.backtrace();
  expect([running.task, running.incomplete, ...names(running)]).toEqual([
    'busy',
    undefined,
    'work',
    'worker',
  ]);
  const lines = formatTasks(await board.tasks()).map((line) => line.replace(/ 0x\w+:| \(.*/g, ''));
  expect(lines).toEqual([
    'Task sleeper is blocked:',
    '  at pend',
    '  by reader',
    'Task later has not started',
    'Tasks that have ended: done',
  ]);
});

test('names from an image cannot steer the terminal or add a line', () => {
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(...'a\n\r\x1b\x9b\x07/') }),
    (text) => {
      const frame = { address: 0, function: text, file: text, line: 1 };
      const backtrace = { frames: [frame], task: text, incomplete: text, notes: [text] };
      const tasks = ['blocked', 'terminated'].map((state) => ({ name: text, state, backtrace }));
      expect([...formatBacktrace(backtrace), ...formatTasks(tasks)].join('')).not.toMatch(
        /\p{Cc}/u,
      );
    },
  );
  fc.assert(property, { seed: SEED });
});

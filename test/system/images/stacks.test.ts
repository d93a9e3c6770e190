import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';
import { local, tiElf } from './samples.js';

const overflows = (stderr: string): string[] => stderr.match(/stack overflow.*/g) ?? [];

describe('the stack of vlynq cc', () => {
  const program = () => compile(local('stacks.c'), ['-Wl,--defsym=__stack_size=8192']);
  const run = async (...args: unknown[]) => runImage(await program(), { args: args.map(String) });

  test('draws one warning if and only if B15 goes below it, also after a switch of stacks', async () => {
    const near = fc.oneof(
      fc.tuple(fc.constantFrom('recurse', 'own'), fc.integer({ min: 235, max: 270 })),
      fc.tuple(fc.constant('allocate'), fc.integer({ min: 8000, max: 8200 })),
    );
    const seen = new Set<boolean>();
    await fc.assert(
      fc.asyncProperty(near, async (args) => {
        const { status, stdout, stderr } = await run(...args);
        const below = Number(stdout) < 0;
        seen.add(below);
        expect([status, overflows(stderr).length]).toEqual([0, Number(below)]);
      }),
      { seed: SEED, numRuns: 16 },
    );
    expect(seen.size).toBe(2);
  });

  test('says where, by how much and what to do, and fails under --strict', async () => {
    const { status, stdout, stderr } = await vlynq(['run', '--strict', await program(), 'large']);
    expect(overflows(stderr)).toEqual([
      expect.stringMatching(
        `^stack overflow at PC 0x\\w{8} in large_frame: the stack has 8192 bytes at 0xefffe000, ` +
          'and needs at least \\d+ more; link it with a larger -Wl,--defsym=__stack_size=N$',
      ),
    ]);
    expect(Number(/least (\d+)/.exec(stderr)![1])).toBeGreaterThan(100_000 - 8192);
    expect(status, stdout).not.toBe(0);
  });

  test("counts an interrupt's frame", async () => {
    expect(overflows((await run('interrupt')).stderr)).toEqual([
      expect.stringContaining(' in __irq_vectors: '),
    ]);
  });

  test('is watched again after a restore and after a reset', async () => {
    const board = await boot({ image: await program(), args: ['large'] });
    try {
      const start = await board.snapshot();
      for (const again of [() => board.restore(start), () => board.reset()]) {
        await board.waitForExit();
        await again();
      }
      const before = board.warnings.length;
      await board.waitForExit();
      expect(board.warnings.slice(before).map(({ message }) => message)).toEqual([
        expect.stringContaining('stack overflow'),
      ]);
    } finally {
      await board.close();
    }
  });
});

// B15 is 8 bytes above the end, B4 and A4 hold 16, B5 holds -16, B6 is B15 - 16 and B0 is 0.
test.each([
  ['addk .s2 -16, B15', 1],
  ['addk .s2 -8, B15', 0],
  ['add .l2 -16, B15, B15', 1],
  ['add .l2 B5, B15, B15', 1],
  ['add .s2 B15, B5, B15', 1],
  ['sub .d2 B15, 16, B15', 1],
  ['sub .l2x B15, A4, B15', 1],
  ['subaw .d2 B15, 4, B15', 1],
  ['addab .d2 B15, B5, B15', 1],
  ['stw .d2t2 B4, *B15--[4]', 1],
  ['stdw .d2t2 B5:B4, *--B15[2]', 1],
  ['[!B0] addk .s2 -16, B15', 1],
  ['[B0] addk .s2 -16, B15', 0],
  ['mv .l2 B6, B15', 0],
  ['sub .l2 B6, B4, B15', 0],
])('%s draws %i warnings', async (instruction, count) => {
  const source = `
    .globl _start, C$$EXIT, __stack_top, __stack_size
    __stack_top = 0xe1000000
    __stack_size = 0x100
    _start:
    mvkl .s2 0xe0ffff08, B15
    mvkh .s2 0xe0ffff08, B15
    mvk .s2 16, B4
    mvk .s1 16, A4
    mvk .s2 -16, B5
    mvk .s2 0, B0
    add .l2 B15, B5, B6
    ${instruction}
    mvk .s1 0, A4
    C$$EXIT: nop`;
  const flags = ['-nostdlib', `-T${local('ti-program.ld')}`, '-e', '_start'];
  const { status, stderr } = await runImage(await compileText(source, flags, 's'));
  expect([status, overflows(stderr).length]).toEqual([0, count]);
});

describe("DSP/BIOS's stacks", () => {
  const run = async (script: string) => {
    const { status, stderr } = await runImage(await tiElf('bios-tasks.c'), { args: [script] });
    expect(status).toBe(0);
    return overflows(stderr);
  };

  test('draw no warning from switches among tasks and the system stack', async () => {
    expect(await run('s7u7m7u7s7l7m7p2d4m3u7')).toEqual([]);
  });

  test.each([
    ['the system stack', 'm1s9', /in use: the stack has 1024 .*raise bios\.MEM\.STACKSIZE$/],
    ['a task with no name', 'm1u9', /the stack of task unnamed has 1024 .*a larger one$/],
    ['a task that lands in the last one', 'u1m9', /task work\\033er has 1024 /],
    ['a task that is being left', 'l9', /task work\\033er /],
    ['a task in the memory of a deleted one', 'm1d4m5', /task work\\033er has 512 /],
    ['a task that is preempted', 'u1m1p0', /in KNL_switch: .*task work\\033er .* 180 more/],
  ])('draw one for %s', async (_name, script, message) => {
    expect(await run(script)).toEqual([expect.stringMatching(message)]);
  });
});

test('a store through NULL says so, and fails under --strict', async () => {
  const image = await compileText(`
    struct { int a, b; } *volatile pointer;
    int main(void) { pointer->b = 5; }`);
  const { status, stderr } = await vlynq(['run', '--strict', image]);
  expect(stderr).toMatch(/a store to 0x00000004 through a NULL pointer at PC \w+ in main/);
  expect(status).not.toBe(0);
});

/** --pass-on, --fail-on, --run-for and software breakpoints, wherever they apply. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { type BoardOptions, boot, type RunOptions } from '../../../host/index.js';
import { vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';
import { messagesOf, runImage } from '../../support/run.js';

const image = await compile(new URL('guest.c', import.meta.url));
const script = (...steps: string[]) => ['do', ...steps];
const both = { passOn: /^PASS$/, failOn: /^FAIL/ };

describe('runImage', () => {
  test.for<[string, string[], RunOptions, number, string]>([
    ['a pass just before an exit', ['1PASS\n', 'x3'], both, 0, 'pass-on'],
    ['a pass just before a crash', ['uPASS\r\n', 'j'], both, 0, 'pass-on'],
    ['a pass just before SWBP', ['2PASS\n', 'b'], both, 0, 'pass-on'],
    ['a failure just before an exit', ['2FAIL 3\n', 'x0'], both, 1, 'fail-on'],
    ['the first line of one write', ['1PASS\nFAIL\n'], both, 0, 'pass-on'],
    ['a line that matches both', ['1PASS\n'], { ...both, failOn: 'SS' }, 1, 'fail-on'],
    ['any of several', ['1b\n'], { failOn: ['a', /b/g] }, 1, 'fail-on'],
    ['a line in pieces, among others', ['1PA', '2x\n', 'uy\n', '1SS\n', 's'], both, 0, 'pass-on'],
    ['LF CR, and a lone CR', ['ua\n\r50%\rPASS\n\r', 's'], both, 0, 'pass-on'],
    ['no newline before an exit', ['1FAIL'], both, 1, 'fail-on'],
    ['no newline before a deadlock', ['uPASS', 'd'], both, 0, 'pass-on'],
    ['an endless line', ['r16382', 'uBAD', 'r9999', 's'], { failOn: 'BAD' }, 1, 'fail-on'],
    ['an exit with no match', ['1PASSED\n'], both, 1, 'exit'],
    ['a bad exit with no match', ['x7'], both, 7, 'exit'],
    ['an exit with no failure', ['1fine\n'], { failOn: /FAIL/ }, 0, 'exit'],
    ['a diagnostic that would match', ['j'], { passOn: /0x60000000/ }, 125, 'failure'],
    ['a guest that spins', ['s'], { runFor: '1ms' }, 0, 'run-for'],
    ['a guest that sleeps', ['d'], { runFor: '1h' }, 0, 'run-for'],
    ['a guest that hangs on the bus', ['h'], { runFor: '1s' }, 125, 'failure'],
    ['an exit before the time', ['x4'], { runFor: '1s' }, 4, 'exit'],
    ['the time with no match', ['s'], { ...both, runFor: '1ms' }, 1, 'run-for'],
    ['SWBP', ['b'], {}, 133, 'failure'],
  ])('judges %s', async ([, steps, options, status, end]) => {
    const result = await runImage(image, { args: script(...steps), ...options });
    expect(result).toMatchObject({ status, end });
  });

  test('stops at the line, and says which it was', async () => {
    const args = script('1one\n', '2two\n', 'uFAIL \x1b\n', '1three\n');
    const { stdout, stderr } = await runImage(image, { args, ...both });
    expect({ stdout, stderr: messagesOf(stderr) }).toEqual({
      stdout: 'one\nFAIL \x1b\n',
      stderr: 'two\nqemu-system-c6x: a line matched /^FAIL/: FAIL \\x1b\n',
    });
  });

  test.for<[string, RunOptions, number]>([
    ['PASS', { passOn: /^\[peer\] PASS/ }, 0],
    ['PASS', both, 1],
    ['FAIL', { failOn: /^FAIL/ }, 1],
  ])("sees a second DSP's %s: case %#", async ([line, options, status]) => {
    const peer = { image, args: script(`1${line}\n`) };
    const result = await runImage(image, { args: ['doze'], peer, runFor: '5ms', ...options });
    expect(result).toMatchObject({ status, stdout: `[peer] ${line}\n` });
  });

  test('runs for the time to the cycle, and counts the same cycles with patterns', async () => {
    const clock = await compileText(`
      #include <c6452.h>
      #include <stdio.h>
      int main(void) {
        for (tsc_start(); ; delay_cycles(891000)) { printf("%u\\n", (unsigned)tsc_read()); fflush(stdout); }
      }`);
    const { stdout } = await runImage(clock, { runFor: '4.5ms' });
    expect(stdout.match(/\n/g)).toHaveLength(5);
    expect((await runImage(clock, { runFor: '4.5ms', failOn: 'x' })).stdout).toBe(stdout);
  });

  test.for<[RunOptions, RegExp]>([
    [{ passOn: '(' }, /Invalid regular expression/],
    [{ passOn: '' }, /not a regular expression/],
    [{ runFor: 0 }, /1 ns or more/],
    [{ failOn: /^(\.+)+x/ }, /takes over 3 s/],
  ])('refuses %o', async ([options, cause]) => {
    const args = script('r99', 'u\n', 's');
    await expect(runImage(image, { args, ...options })).rejects.toThrow(cause);
  });
});

test('a timeout and a report of the board say what the guest polls', async () => {
  const poller = await compileText(`
    #include <c6452.h>
    int main(void) { while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {} }`);
  const { stderr } = await runImage(poller, { timeoutSeconds: 1 });
  expect(stderr).toMatch(/in main; it polls 0x38000008.*; VLYNQ has no link: /);
  const board = await boot({ image: poller, timeout: '1ms' });
  onTestFinished(() => board.close());
  await expect(board.waitForExit()).rejects.toThrow(/DSP: PC \w+ in main; it polls 0x38000008/);
});

test('vlynq run and vlynq test agree', async () => {
  const flags = ['--pass-on', 'PASS', '--fail-on', 'FAIL', '--fail-on', 'BAD', '--run-for', '2ms'];
  const bodies = ['puts("PASS");', 'puts("FAIL");', '', '__asm__(".word 0x1001e000");'];
  const images = await Promise.all(
    bodies.map((body) =>
      compileText(`#include <stdio.h>\nint main(void) { ${body} fflush(stdout); for (;;) {} }`),
    ),
  );
  const alone = await Promise.all(images.map((each) => vlynq(['run', each, ...flags])));
  expect(alone.map(({ status }) => status)).toEqual([0, 1, 1, 133]);
  const { status, stdout } = await vlynq(['test', ...images, images[0], '-j1', ...flags]);
  expect(stdout.match(/^\[.*/gm)).toEqual([
    expect.stringMatching(/ok /),
    expect.stringMatching(/FAIL .*: a line matched \/FAIL\/: FAIL$/),
    expect.stringMatching(/FAIL .*: no line matched \/PASS\/ within 2 ms$/),
    expect.stringMatching(/ERROR .*: software breakpoint at PC \w+ in main/),
    expect.stringMatching(/ok /),
  ]);
  expect(status).toBe(1);
});

describe('the board', () => {
  async function start(steps: string[], options: Partial<BoardOptions> = {}) {
    const board = await boot({ image, args: script(...steps), ...options });
    onTestFinished(() => board.close());
    return board;
  }

  test.for<[string[], Partial<BoardOptions>, number]>([
    [['1PASS\n', 'j'], both, 0],
    [['1PASS', 'b'], both, 0],
    [['x0'], both, 1],
    [['s'], { runFor: '1ms' }, 0],
    [['s'], { ...both, runFor: '1ms' }, 1],
    [['b'], {}, 133],
  ])('ends the program as a run does: case %#', async ([steps, options, status]) => {
    expect(await (await start(steps, options)).waitForExit()).toBe(status);
  });

  test('fails any wait at a line that matches failOn, also across a snapshot', async () => {
    const board = await start(['uFA', 'uIL\n', 's'], both);
    await board.waitForText('FA');
    await board.restore(await board.snapshot());
    await expect(board.runFor('1ms')).rejects.toMatchObject({ reason: 'fail-on' });
    expect(board.exitStatus).toBe(1);
  });

  test('names a software breakpoint that cuts a wait short', async () => {
    const board = await start(['b']);
    await expect(board.waitForLine('never')).rejects.toThrow(/stopped .*: software breakpoint/);
  });
});

test('a verdict on a program that used a placeholder says so, but not on the next one', async () => {
  const user = await compileText(`
    #include <stdio.h>
    int main(void) { puts(*(volatile int *)0x02040000 ? "bad" : "good"); }`);
  const note = 'vlynq: the program used what is not modelled: mcasp\n';
  expect(await runImage(user, { passOn: 'good' })).toMatchObject({ status: 0, stderr: note });
  expect(await runImage(user)).toMatchObject({ status: 0, stderr: '' });

  const { stdout } = await vlynq(['test', user, image, '-j1', '--run-for=1ms', '--pass-on=none']);
  expect(stdout.match(/FAIL|not modelled: .*/g)).toEqual(['FAIL', 'not modelled: mcasp', 'FAIL']);
});

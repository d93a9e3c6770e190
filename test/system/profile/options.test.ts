// The option `profile` in each place that takes it, and cycle budgets in vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { boardTest } from '../../../host/vitest/index.js';
import { addressesOf } from '../../support/binutils.js';
import { temporaryFolder, VLYNQ, vlynq } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';
import { userProject, vitest } from '../../support/project.js';
import { Remote } from '../../support/remote.js';
import { runImage } from '../../support/run.js';
import { counted, parseFolded, program, sum } from './support.js';

const file = () => join(temporaryFolder(), 'a.folded');
const folded = (path: string) => parseFolded(readFileSync(path, 'utf8'));

test("runImage and boot write the same profile, whose sum is the DSP's clock count", async () => {
  const [ofRun, ofBoard] = [file(), file()];
  await runImage(counted, { profile: ofRun });
  const board = await boot({ image: counted, profile: ofBoard });
  await board.waitForSymbol('fir');
  // The file keeps what the test's own profile forgets.
  await board.startProfile();
  await board.waitForExit();
  const cycles = await board.cycles();
  await board.close();
  expect(folded(ofRun).get('main;filter;fir')).toBe(3039);
  expect(sum(folded(ofRun).values())).toBe(cycles);
  expect(folded(ofBoard)).toEqual(folded(ofRun));
});

test('vlynq test sums its images by name', async () => {
  const [all, one] = [file(), file()];
  const run = await vlynq(['test', counted, program, counted, '-j1', `--profile=${all}`]);
  expect(run.status).toBe(0);
  await runImage(program, { profile: one });
  expect(folded(all).get('main;filter;fir')).toBe(2 * 3039);
  expect(folded(all).get('main;work;dot')).toBe(folded(one).get('main;work;dot'));
  expect(folded(all).get('main')).toBe(2 * 43 + folded(one).get('main')!);
});

test.for([
  ['crash', { args: ['crash'] }, 125],
  ['deadlock', { args: ['deadlock'] }, 125],
  ['timeout', { args: ['spin'], timeoutSeconds: 3 }, 124],
] as const)('a %s leaves its profile', async ([, options, status]) => {
  const profile = file();
  expect(await runImage(program, { ...options, profile })).toMatchObject({ status });
  expect(folded(profile).get('main;misbehave')).toBeGreaterThan(0);
});

test('so does Ctrl-C', async () => {
  const image = await compileText('#include <stdio.h>\nint main(void) { puts("up"); for (;;); }');
  const profile = file();
  const child = spawn(process.execPath, [
    VLYNQ,
    'run',
    image,
    '--timeout=25',
    '--profile',
    profile,
  ]);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect(folded(profile).get('main;puts')).toBeGreaterThan(0);
});

test('so does a debugger that kills the run, and its stops cost nothing', async () => {
  const profile = file();
  const gdb = await Remote.start(counted, { profile });
  const { fir, by_tail } = await addressesOf(counted);
  await gdb.runTo(fir);
  await gdb.step();
  await gdb.runTo(by_tail);
  gdb.send('k');
  await gdb.result;
  expect(folded(profile).get('main;filter;fir')).toBe(3039);
  expect(folded(profile).has('main;by_tail')).toBe(false);
});

test('a file that cannot be written is refused before the run, and nothing is lost', async () => {
  const image = await compileText('#include <stdio.h>\nint main(void) { puts("ran"); }');
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'folder.txt'));
  symlinkSync(image, join(cwd, 'image.txt'));
  symlinkSync('nowhere/a.txt', join(cwd, 'dangling.txt'));
  const before = readdirSync(cwd);
  for (const [command, args, message] of [
    ['run', ['--profile=a.json'], /must end in \.txt, \.html, \.callgrind, \.folded/],
    ['test', ['--profile=a.txt', '--profile=a'], /must end in/],
    ['run', ['--profile=dangling.txt'], /cannot write dangling\.txt: no such file/],
    ['run', ['--profile=image.txt'], /which is an image/],
    ['run', ['--profile=a.html', '--trace=a.html'], /to be a trace already/],
  ] as const) {
    const { status, stdout, stderr } = await vlynq([command, image, ...args], { cwd });
    expect({ status, stdout }).toEqual({ status: command === 'run' ? 125 : 2, stdout: '' });
    expect(stderr).toMatch(message);
  }
  const profile = join(cwd, 'folder.txt');
  await expect(runImage(image, { profile })).rejects.toThrow(/cannot write .*folder\.txt/);
  await expect(boot({ image, profile })).rejects.toThrow(/cannot write .*folder\.txt/);
  await expect(boot({ image, profile: true as never })).rejects.toThrow(/name of a file, not true/);
  expect(readdirSync(cwd)).toEqual(before);
});

test('an image that is refused leaves the last profile as it was', async () => {
  const [profile, image] = [file(), join(temporaryFolder(), 'a.elf')];
  writeFileSync(profile, 'main 1\n');
  writeFileSync(image, '\x7fELF');
  expect(await runImage(image, { profile })).toMatchObject({ status: 125 });
  expect(readFileSync(profile, 'utf8')).toBe('main 1\n');
});

test("boardTest's file is the sum of its tests, and each test reads only its own", async () => {
  const cwd = userProject({
    'a.test.js': `
      import { expect } from 'vitest';
      import { boardTest } from 'vlynq/vitest';
      const test = boardTest({
        image: ${JSON.stringify(counted)},
        profile: 'a.folded',
        setup: (board) => board.waitForSymbol('main'),
      });
      for (const name of ['one', 'two']) test(name, async ({ board }) => {
        await board.waitForExit();
        expect((await board.profile()).function('fir').calls).toBe(4);
      });`,
  });
  const { status, stdout } = await vitest(cwd);
  expect(status, stdout).toBe(0);
  expect(folded(join(cwd, 'a.folded')).get('main;filter;fir')).toBe(2 * 3039);
});

const onBoard = boardTest({ image: counted, setup: (board) => board.waitForSymbol('main') });

onBoard('a budget holds for each call, to the cycle', async ({ board }) => {
  await board.startProfile();
  await board.call('fir');
  await board.call('fir');
  await board.call('filter');
  await expect(board).toTakeAtMost('fir', 1013);
  await expect(board).not.toTakeAtMost('fir', 1012);
  const profile = await board.profile();
  expect(profile.function('fir').calls).toBe(5);
  await expect(profile).toTakeAtMost('counted.s:filter', 3083);
  await expect(expect(profile).toTakeAtMost('filter', 3000)).rejects.toThrow(
    /filter took 3083 cycles, 83 over its budget of 3000\n.*1 call:\n +3039 +98.6% .*counted\.s:\d+ calls fir\n/,
  );
});

onBoard('a budget cannot pass for want of a profile or of a call', async ({ board }) => {
  await expect(expect(board).toTakeAtMost('fir', 1)).rejects.toThrow(/call startProfile/);
  await board.startProfile();
  await expect(expect(board).toTakeAtMost('fir', 1)).rejects.toThrow(/no function 'fir' ran/);
  await expect(expect(board).toTakeAtMost('fir', NaN)).rejects.toThrow(/budget/);
  await board.waitForSymbol('fir');
  await board.startProfile();
  await board.waitForSymbol('fir');
  // It has run, but its call began before the profile did.
  await expect(expect(board).toTakeAtMost('filter', 1e6)).rejects.toThrow(/timed no call/);
});

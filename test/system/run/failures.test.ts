/** Each way to fail gives its callers. How they are found is tested in test/system/debug. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

const source = new URL('failures.c', import.meta.url);
const image = await compile(source);
const lineOf = (mark: string) =>
  readFileSync(source, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(`/* ${mark} */`)) + 1;
const CALLERS = new RegExp(
  ['inner \\(\\S*failures.c:\\d+\\)', `outer \\(\\S*:${lineOf('calls inner')}\\)`]
    .concat(`main \\(\\S*:${lineOf('calls outer')}\\)`)
    .join('\\n.* by 0x\\w{8}: '),
);

async function start(...args: string[]) {
  const board = await boot({ image, args, timeout: '1ms' });
  onTestFinished(() => board.close());
  return board;
}

describe('a run', () => {
  test.for([
    ['crash', {}, 125],
    ['jump', {}, 125],
    ['breakpoint', {}, 133],
    ['deadlock', {}, 125],
    ['abort', {}, 134],
    ['spin', { timeoutSeconds: 2 }, 124],
    ['spin', { passOn: 'never', runFor: '1ms' }, 1],
    ['print', { failOn: 'FAIL' }, 1],
    ['warning', {}, 0],
    ['warning', { strict: true }, 125],
    ['diagnostic', {}, 0],
  ] as const)('that meets %s with %o shows the callers once', async ([how, options, status]) => {
    const result = await runImage(image, { args: [how], ...options });
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(CALLERS) });
    expect(result.stderr.match(/: main /g)).toHaveLength(1);
  });

  test("leaves a program's own status without comment", async () => {
    expect(await runImage(image, { args: ['exit'] })).toMatchObject({ status: 3, stderr: '' });
  });

  test("shows a second DSP's callers when it crashes, and both when they hang", async () => {
    const crash = await runImage(image, { args: ['spin'], peer: { image, args: ['crash'] } });
    expect(crash.stderr.match(/: main /g)).toHaveLength(1);
    const hang = await runImage(image, { args: ['deadlock'], peer: { image, args: ['deadlock'] } });
    const [, own, peers] = /^([^]*)The peer:([^]*)$/.exec(hang.stderr) ?? [];
    expect([own, peers]).toEqual([expect.stringMatching(CALLERS), expect.stringMatching(CALLERS)]);
  });
});

test('vlynq test shows the callers under an image, and gives them to JUnit', async () => {
  const given = (how: string) =>
    compileText(
      `#define main run\n#include "${source.pathname}"\n#undef main\n` +
        `int main(void) { return -run(2, (char *[]){ "", "${how}" }); }`,
    );
  const images = await Promise.all(['exit', 'warning', 'return'].map(given));
  const report = join(temporaryFolder(), 'report.xml');
  const { stdout } = await vlynq(['test', '-j1', ...images, '--junit', report]);
  const [, exit, warning, returned] = stdout.split(/^\[\d\/3\] /m);
  expect(exit).toMatch(/^FAIL .*status 3\n[^]*: inner [^]*: main /);
  expect(warning).toMatch(/^ok .*\n +warning: bus error.*\n +at .*: inner [^]*: main /);
  expect(returned).toMatch(/^FAIL .*status 255\n1 passed/);
  expect(readFileSync(report, 'utf8')).toMatch(/status 3">at [^<]*: inner [^<]*<\/failure>/);
});

describe('a board', () => {
  test.for(['crash', 'deadlock', 'spin', 'exit', 'warning'])('reports %s', async (how) => {
    await expect((await start(how)).waitForLine('never')).rejects.toThrow(CALLERS);
  });

  test.for(['crash', 'jump', 'breakpoint', 'exit'])('stops its clock at the %s', async (how) => {
    const board = await start(how);
    await board.waitForLine('never').catch(() => {});
    expect(Math.abs(board.nowNs - (await board.cycles()) / 0.891)).toBeLessThan(2);
  });

  test('gives the frames of a stopped DSP, and of each warning', async () => {
    const board = await start('warning');
    await board.waitForSymbol('inner');
    const stopped = await board.backtrace();
    await board.waitForExit();
    for (const { frames } of [stopped, board.warnings[0].backtrace]) {
      expect(frames.slice(0, 3)).toMatchObject([
        { function: 'inner', file: source.pathname },
        { function: 'outer', line: lineOf('calls inner') },
        { function: 'main', line: lineOf('calls outer') },
      ]);
    }
  });

  test('shows packets only where they bear on the failure', async () => {
    const crash = await start('crash', 'link');
    await expect(crash.waitForExit()).rejects.not.toThrow('Last packets');
    expect(crash.link.packets()).not.toEqual([]);

    const board = await start('spin', 'link');
    await expect(board.waitForExit()).rejects.toThrow(/Last packets:[^]*config-read/);
    await expect(board.waitForExit()).rejects.not.toThrow('Last packets');
    board.link.packets();
    expect(await board.report()).toContain('config-read');
    await expect(board.link.waitForPacket({ type: 'write' })).rejects.toThrow('config-read');
    await board.link.inject({ kind: 'pull-cable' });
    await board.runFor('1ms');
    await expect(board.waitForExit()).rejects.toThrow('injected: pull-cable');
  });
});

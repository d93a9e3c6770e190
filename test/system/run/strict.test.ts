import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { boot } from '../../../host/index.js';
import { boardTest } from '../../../host/vitest/index.js';
import { binutil } from '../../support/binutils.js';
import { temporaryFolder, vlynq } from '../../support/cli.js';
import { compile, compileText } from '../../support/firmware.js';
import { runImage } from '../../support/run.js';

const image = await compile(new URL('mistakes.c', import.meta.url));
const MISTAKES = [
  ['cpu', /bus error on a store to 0x60000000/],
  ['chip', /PINMUX is locked/],
  ['link', /REVID/],
] as const;

async function start(options) {
  const board = await boot({ image, ...options });
  onTestFinished(() => board.close());
  return board;
}

describe.for(MISTAKES)('a warning from the %s', ([source, message]) => {
  const args = [source];

  test('ends a strict run at once, and no other', async () => {
    const lax = await runImage(image, { args });
    expect(lax).toMatchObject({ status: 0, stdout: 'before\nafter\n' });
    const strict = await runImage(image, { args, strict: true });
    expect(strict).toMatchObject({ status: 125, end: 'warning', stdout: 'before\n' });
    for (const { stderr } of [lax, strict]) expect(stderr).toMatch(message);
  });

  test("fails a wait with strict: 'all', and with true only if it is the link's", async () => {
    const all = await start({ args, strict: 'all' });
    await expect(all.waitForExit()).rejects.toMatchObject({
      reason: 'warning',
      message: expect.stringMatching(message),
    });
    expect(all.console).toBe('before\n');
    const board = await start({ args, strict: true });
    const outcome = await board.waitForExit().catch((error) => error.reason);
    expect(outcome).toBe(source === 'link' ? 'diagnostic' : 0);
    expect(board.warnings).toMatchObject([{ core: 0, message: expect.stringMatching(message) }]);
  });
});

test('a strict run with no warning passes', async () => {
  expect(await vlynq(['run', '--strict', image])).toEqual({
    status: 0,
    stdout: 'before\nafter\n',
    stderr: '',
  });
});

test('a warning outweighs --pass-on', async () => {
  const { status } = await runImage(image, { args: ['cpu'], strict: 'all', passOn: 'after' });
  expect(status).toBe(125);
});

test("a second DSP's warning counts", async () => {
  const peer = { image, args: ['chip'] };
  const idle = await compileText('int main(void) { for (;;) __asm__("nop"); }');
  expect(await runImage(idle, { peer, strict: true })).toMatchObject({ end: 'warning' });
  const board = await start({ image: idle, peer });
  await board.secondDsp.waitForExit();
  expect(board.warnings.map(({ core }) => core)).toEqual([1]);
});

test('a warning about the image ends a strict run before it starts', async () => {
  const stripped = join(temporaryFolder(), 'stripped.elf');
  await binutil('objcopy', '--strip-all', image, stripped);
  const alone = await vlynq(['run', '--strict', stripped]);
  expect(alone).toMatchObject({ status: 125, stderr: expect.stringContaining('is stripped') });
  const suite = await vlynq(['test', '--strict', '-j1', image, stripped, image]);
  expect(suite.stdout).toMatch(/ok .*\n.*FAIL .*is stripped[^]*ok .*\n2 passed, 1 failed/);
});

test('vlynq test shows the warnings of an image that passed, and --strict fails it', async () => {
  const careless = await compileText('int main(void) { *(volatile int *)0x60000000 = 1; }');
  const lax = await vlynq(['test', '-j1', careless, image]);
  expect(lax.stdout).toMatch(/ok .*\n {4}warning: bus error on a store[^]*ok .*\n2 passed/);
  const strict = await vlynq(['test', '--strict', careless]);
  expect(strict.stdout).toMatch(/FAIL .*: bus error on a store to 0x60000000/);
  expect([lax.status, strict.status]).toEqual([0, 1]);
});

test('a guest cannot flood its user with warnings', async () => {
  const { stderr } = await runImage(image, { args: ['many'] });
  expect(stderr.match(/warning: bus error/g)).toHaveLength(32);
  expect(stderr.match(/only the first 32 warnings/g)).toHaveLength(1);
});

test('a snapshot holds the warnings before it, and a later one comes again', async () => {
  const board = await start({ args: ['cpu'] });
  const early = await board.snapshot();
  await board.waitForExit();
  const late = await board.snapshot();
  await board.restore(early);
  expect(board.warnings).toEqual([]);
  await board.waitForExit();
  expect(board.warnings).toHaveLength(1);
  await board.restore(late);
  expect(board.warnings).toHaveLength(1);
});

const each = boardTest({ image, args: ['cpu'], strict: 'all' });
each.for([1, 2])('test %d of a suite is told of its own mistake', async (_, { board }) => {
  await expect(board.waitForExit()).rejects.toThrow(/bus error/);
});

test("a misspelt 'all' is pointed out", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await start({ strict: 'any' });
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("'any' counts as true"));
});

// Stalls cross timers' deadlines in mid-block, yet nothing that watches a run may change it.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addressesOf } from '../../support/binutils.js';
import { temporaryFolder } from '../../support/cli.js';
import { POINT, Remote } from '../../support/remote.js';
import { runImage } from '../../support/run.js';
import { MODES } from '../cpu/snippets.js';
import { bootBusy, image, OPTIONS } from './busy.js';

const at = await addressesOf(image);
const expected = await runImage(image, OPTIONS);

test('the program is correct, and its digest depends on each stall', async () => {
  expect(expected).toMatchObject({ status: 0, stderr: '' });
  const other = await runImage(image, { ...OPTIONS, memoryTiming: { ddr2Fill: 161 } });
  expect(other.stdout).not.toBe(expected.stdout);
});

test('neither the optimizations nor how blocks are cut changes a cycle', async () => {
  for (const mode of MODES)
    expect(await runImage(image, { ...mode, ...OPTIONS })).toEqual(expected);
});

test.for([
  ['coverage', 'busy.lcov'],
  ['profile', 'busy.txt'],
])('nor does %s', async ([option, name]) => {
  const board = await bootBusy({ [option]: join(temporaryFolder(), name) });
  await board.waitForExit();
  expect(board.console).toBe(expected.stdout);
});

test('nor do steps, watchpoints and reads in a debugger', async () => {
  const gdb = await Remote.start(image, OPTIONS);
  await gdb.runTo(at.add);
  // By default a step holds interrupts back.
  await gdb.order('Qqemu.sstep=1');
  for (let step = 0; step < 100; step++) await gdb.step();
  await gdb.words(at.external, 256);
  for (const address of [at.external + 4000, at.external + 0x4000 + 6400, at.digest]) {
    await gdb.insert(POINT.access, address);
    expect(await gdb.ask('c')).toMatch(/^T05/);
    await gdb.remove(POINT.access, address);
  }
  await gdb.ask('c');
  expect((await gdb.result).stdout).toBe(expected.stdout);
});

test('a step issues a packet, even if it misses first', async () => {
  const gdb = await Remote.start(image, OPTIONS);
  const plain = await Remote.start(image, { ...OPTIONS, caches: false });
  for (let step = 0; step < 40; step++) expect(await gdb.step()).toBe(await plain.step());
});

test('a line of the window crosses the link in bursts', async () => {
  const board = await bootBusy();
  await board.waitForSymbol('done');
  const sizes = board.link.packets().map(({ type, length }) => `${type} ${length}`);
  const fill = ['read 64', 'response 64', 'read 64', 'response 64'];
  const writeBack = ['write 64', 'write 64'];
  expect(sizes.slice(2, 12)).toEqual([...fill, ...writeBack, ...fill]);
});

test("a debugger has the CPU's view, and what it writes reaches every copy", async () => {
  const gdb = await Remote.start(image, OPTIONS);
  await gdb.runTo(at.done);
  const call = async () => {
    await gdb.set('B3', at.done);
    await gdb.set('PC', at.dirty_word_and_run_code);
    await gdb.runTo(at.done);
    return gdb.get('A4');
  };
  expect(await call()).toBe(1);
  expect(await gdb.words(at.word, 1)).toEqual([1]);
  await gdb.poke(at.word, 10);
  await gdb.poke(at.code + 4, 0x0200_0028 | (2 << 7));
  expect(await call()).toBe(2);
  expect(await gdb.words(at.word, 1)).toEqual([11]);
  await gdb.set('PC', at._exit);
  await gdb.ask('c');
  expect((await gdb.result).stderr).toBe('');
});

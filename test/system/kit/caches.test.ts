/** The options and the board's methods for the caches. test/system/caches tests the model. */
import { expect, onTestFinished, test } from 'vitest';
import { boot } from '../../../host/index.js';
import { vlynq } from '../../support/cli.js';
import { compileText } from '../../support/firmware.js';

const image = await compileText(`#include <c6452.h>
  #include <stdio.h>
  struct { int head; volatile int words[255]; } state __attribute__((aligned(1024)));
  __attribute__((noipa)) void ready(void) {}
  __attribute__((noipa)) int touch(int n) { return state.words[n]; }
  __attribute__((noipa)) void put(int n, int value) { state.words[n] = value; }
  __attribute__((noipa)) void discard(void) { REG32(0x01844048) = (unsigned)&state.words[101]; REG32(0x0184404c) = 1; }
  __attribute__((noipa)) int peek(unsigned address) { return REG32(address); }
  int main(void) {
    REG32(0x01848000 + 4 * 0xe0) = 1; /* MAR224 */
    touch(100);
    for (;;) ready();
  }`);

async function start(options = {}) {
  const board = await boot({ image, ...options });
  onTestFinished(() => board.close());
  await board.waitForSymbol('ready');
  return board;
}

test('a test sees memory as the CPU does, or as a DMA engine would, and disturbs no line', async () => {
  const board = await start({ caches: true });
  await board.call('put', [100, 42]);
  const before = await board.events();
  expect(await board.get('state.words[100]')).toBe(42);
  expect(await board.dma.read32('state.words[100]')).toBe(0);
  await board.write32('state.words[101]', 7);
  expect(await board.dma.readWords('state.words[100]', 2)).toEqual([0, 7]);
  expect(await board.events()).toEqual(before);
  expect(await board.call('touch', [101])).toBe(7);
  expect(await board.events(before)).toMatchObject({ 'L1D.miss.read': 0, 'L1D.hit.read': 1 });
  expect(board.warnings).toEqual([]);
});

test('a warning gives the line of the earlier access that it blames', async () => {
  const board = await start({ caches: true });
  await board.call('put', [100, 42]);
  await board.call('discard');
  await board.runFor('1us');
  expect(board.warnings[0].message).toMatch(/discards the new value of state\+404/);
  expect(await board.report()).toMatch(/Earlier:\n.*: discard .*:7\)\n.*: put .*:6\)\n +Now:/);
});

test('that line is found when the code ran at the global address of L2', async () => {
  const program = await compileText(
    `#include <chip.h>
    __attribute__((noipa)) void put(void) { REG32(0x80001000) = 42; }
    int main(void) {
      REG32(0x01848000 + 4 * 0x80) = 1; /* MAR128 */
      (void)REG32(0x80001000);
      void (*volatile global)(void) = (void (*)(void))((unsigned)put ^ 0x10000000);
      global();
      REG32(0x01844048) = 0x80001004, REG32(0x0184404c) = 1;
      while (REG32(0x0184404c));
    }`,
    ['--chip', 'dm6437', '-Tdm6437-l2.ld'],
  );
  const { stderr } = await vlynq(['run', '--chip', 'dm6437', '--caches', program]);
  expect(stderr).toMatch(/Earlier:\n(.*\n)?.*: put .*:2\)\n/);
});

test('an address 2 GiB above the VLYNQ window is not taken for it', async () => {
  const board = await start({ caches: true });
  await board.call('peek', [0xcc00_0000]);
  const before = await board.events();
  await board.call('peek', [0xcc00_0000]);
  expect(await board.events(before)).toMatchObject({ 'L1D.miss.read': 1, 'L2.miss.read': 0 });
});

test('memoryTiming sets what a miss costs', async () => {
  const stall = async (ddr2Fill: number) => {
    const board = await start({ caches: true, memoryTiming: { ddr2Fill } });
    const before = await board.events();
    await board.call('touch', [200]);
    return (await board.events(before))['CPU.stall.mem.L1D'];
  };
  expect((await stall(1200)) - (await stall(200))).toBe(1000);
});

test('without caches the two views agree, and nothing is counted', async () => {
  const board = await start();
  await board.call('put', [100, 42]);
  expect(await board.dma.read32('state.words[100]')).toBe(42);
  await expect(board.events()).rejects.toThrow('only with the option caches');
});

test.for([
  [{ caches: 'on' }, "'caches' must be true or false"],
  [{ memoryTiming: { ddr2Fill: 1 } }, "only with 'caches'"],
  [{ caches: true, memoryTiming: { ddr2Fill: 10_001 } }, 'ddr2Fill must be from 0 to 10000'],
  [{ ramNoise: -1 }, "'ramNoise' must be from 0"],
])('%o is refused', async ([options, message]) => {
  await expect(boot({ image, ...options })).rejects.toThrow(message);
});

test.for([
  ['--memory-timing ddr2-fill=1', '--memory-timing needs --caches'],
  ['--caches --memory-timing ddr2=1', 'NAME is one of ddr2-load, ddr2-fill'],
  ['--caches --memory-timing l2-wait-states=2', 'For l2-wait-states'],
])('vlynq run %s is refused', async ([words, message]) => {
  const outcome = await vlynq(['run', image, ...words.split(' ')]);
  expect(outcome).toMatchObject({ status: 125, stderr: expect.stringContaining(message) });
});

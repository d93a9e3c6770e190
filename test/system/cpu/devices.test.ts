// The pipeline against what stops it from outside: stalls, timers and snapshots.
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { type Board, type BoardOptions, boot, definePeer } from '../../../host/index.js';
import { compile, compileText } from '../../support/firmware.js';
import { messagesOf, runImage } from '../../support/run.js';
import { SEED } from '../../support/seed.js';

const image = await compile(['devices.c', 'kernels.S'].map((f) => new URL(f, import.meta.url)));
const WINDOW = 0x3800_0200;
const SOURCE = Array.from({ length: 256 }, (_, i) => (i % 50) * 0x1_0003);

async function start<Controls>(options: Partial<BoardOptions<Controls>> = {}) {
  const board: Board<Controls> = await boot({ image, ...options });
  onTestFinished(() => board.close());
  await board.waitForSymbol('serve');
  await board.write('source', SOURCE);
  return board;
}

/** Its first 40 words note each access, and read as 1000, 1001... in the order read. */
const recorder = definePeer((device) => {
  const seen = { reads: [] as number[], writes: [] as number[][] };
  for (let i = 0; i < 40; i++) {
    device.register(0x8000_0000 + 4 * i, {
      latency: '300ns',
      read: () => 999 + seen.reads.push(i),
      write: (value) => void seen.writes.push([i, value]),
    });
  }
  return { seen: () => seen };
});

it('a packet that stalls on two accesses makes each once and loses nothing in flight', async () => {
  const board = await start({ peer: recorder });
  await board.call('open_link');
  // The second pass runs code that was translated for a device.
  for (const pass of [0, 1]) {
    const sum = await board.call('exchange', [WINDOW, WINDOW + 4, 7, 'source+4']);
    expect(sum).toBe(1000 + pass + 49 + SOURCE[1]);
  }
  await board.runFor('5us');
  expect(board.peer.seen()).toEqual({
    reads: [1, 1],
    writes: [
      [0, 7],
      [0, 7],
    ],
  });
});

it('a software-pipelined copy within the window moves each word once, in order', async () => {
  const board = await start({ peer: recorder });
  await board.call('open_link');
  await board.call('copy_words', [WINDOW + 80, WINDOW, 20]);
  await board.runFor('20us');
  const indices = [...Array(20).keys()];
  expect(board.peer.seen()).toEqual({
    reads: indices,
    writes: indices.map((i) => [20 + i, 1000 + i]),
  });
});

it('a timer wakes IDLE at the very clock, and TSC counts on meanwhile', async () => {
  const board = await start({ cpuMhz: 1000 });
  await board.call('start_ticks', [9999]);
  await board.call('sleep_ticks');
  const stamps = await board.readWords('stamps');
  expect(stamps.slice(1).map((stamp, i) => stamp - stamps[i])).toEqual(Array(7).fill(60_000));
});

const halves = SOURCE.flatMap((word) => [word & 0xffff, word >>> 16]);
const SUM_OF_DOTS = halves.reduce((sum, half, i) => sum + half * half * (511 - i), 0) | 0;

it.each([31, 47, 200])(
  'loops are right under an interrupt every %i timer clocks',
  async (period) => {
    const board = await start();
    await board.call('start_ticks', [period]);
    expect(await board.call('sum_of_dots')).toBe(SUM_OF_DOTS);
    expect(await board.read32('ticks')).toBeGreaterThan(200);
  },
);

it('a snapshot of any cycle resumes to the same registers at the same clock', async () => {
  const board = await start();
  await board.call('start_ticks', [61]);
  await board.write32('busy', 1);
  const future = async (): Promise<unknown[]> => {
    await board.runFor('3us');
    return [await board.registers(), await board.cycles(), await board.readWords('stamps')];
  };
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 900 }), async (ns) => {
      await board.runFor(ns);
      const snapshot = await board.snapshot();
      const expected = await future();
      await board.restore(snapshot);
      expect(await future()).toEqual(expected);
    }),
    { seed: SEED, numRuns: 40, endOnFailure: true },
  );
});

it('code runs on when the table of pipelines fills and is flushed', async () => {
  const { status, stderr } = await runImage(image, {
    args: ['copies'],
    qemuArgs: ['-trace', 'c6x_flush_pipelines'],
  });
  expect(stderr).toContain('the table of pipelines is full');
  expect(status).toBe(0);
});

it('a loop that polls a register does not restart its block in each pass', async () => {
  const poll = await compileText(`#include <c6452.h>
    int main(void) { for (int i = 0; i < 1000; i++) (void)VLYNQ->STAT; }`);
  const { stderr } = await runImage(poll, { qemuArgs: ['-trace', 'c6x_io_site'] });
  expect(stderr.match(/reaches more than RAM/g)?.length).toBeLessThan(5);
});

it('without exceptions, a resource conflict gets one warning and the code runs on', async () => {
  const clash = await compileText(`int main(void) {
    for (volatile int i = 0; i < 3; i++)
      __asm__ volatile("mpy .m1 a2, a2, a1\\nmvk .s1 1, a1" : : : "A1");
  }`);
  const { status, stderr } = await runImage(clash);
  expect(messagesOf(stderr)).toMatch(
    /^.*two results reach one register in one cycle at PC .* main: mvk.*\n$/,
  );
  expect(status).toBe(0);
});

it('an access that nothing answers is reported, reads zero and lets the code go on', async () => {
  const stray = await compileText(`#include <c6452.h>
    int main(void) { REG32(0x60000000) = 1; return REG32(0x60000000) + 5; }`);
  const { status, stderr } = await runImage(stray);
  expect(stderr).toMatch(/bus error on a store to 0x60000000 at PC 0x\w{8} in main/);
  expect(status).toBe(5);
});

it('a return into memory that has stopped is a fault, however often it went there', async () => {
  const stopper = await compileText(`#include <c6452.h>
    __attribute__((noipa, section(".l2"))) void set_ddr2(uint32_t state)
    { psc_set_state(PSC_MODULE_DDR2, state); }
    void (*volatile set)(uint32_t) = set_ddr2;
    __attribute__((section(".l2.data"))) uint32_t states[6000];
    int main(void) {
      void (*far)(uint32_t) = set;
      for (int i = 0; i < 6000; i++) states[i] = PSC_STATE_ENABLE;
      states[5000] = PSC_STATE_DISABLE;
      for (int i = 0; i < 6000; i++) far(states[i]);
    }`);
  const { status, stderr } = await runImage(stopper);
  expect(messagesOf(stderr)).toMatch(
    /^.*no memory to fetch from .* in main, after a jump .* in set_ddr2.*\n$/,
  );
  expect(status).toBe(125);
});

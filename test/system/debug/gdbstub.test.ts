import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { addressesOf } from '../../support/binutils.js';
import { compile, compileText } from '../../support/firmware.js';
import { POINT, Remote } from '../../support/remote.js';
import { runImage } from '../../support/run.js';

const image = await compile(new URL('debuggee.S', import.meta.url));
const at = await addressesOf(image);
const COPY = [11, 21, 31, 41, 51, 61, 71, 81];
const STATUS = 109;

async function stoppedAt(label: string): Promise<Remote> {
  const gdb = await Remote.start(image);
  expect(await gdb.runTo(at[label])).toBe(at[label]);
  return gdb;
}

/** Everything that the program has computed by `done`. B9 holds the cycles that it took. */
async function outcome(gdb: Remote) {
  if ((await gdb.get('PC')) !== at.done) await gdb.runTo(at.done);
  const names = ['A4', 'A7', 'B9', 'ILC'];
  const registers = {};
  for (const name of names) registers[name] = await gdb.get(name);
  return { ...registers, copy: await gdb.words(at.copy, 8), all: await gdb.ask('g') };
}

async function undisturbed() {
  const expected = await outcome(await Remote.start(image));
  expect(expected).toMatchObject({ A4: STATUS, A7: 0xffffffff, ILC: 0, copy: COPY });
  return expected;
}

describe('the stub', () => {
  test('waits at the entry point, and reports the exit status', async () => {
    const gdb = await Remote.start(image);
    expect(await gdb.get('PC')).toBe(at._start);
    expect(await gdb.ask('c')).toMatch(new RegExp(`^W${STATUS.toString(16)}`));
    expect((await gdb.result).status).toBe(STATUS);
  });

  test('listens on loopback alone', async () => {
    const { port } = await Remote.start(image);
    const digits = port.toString(16).toUpperCase().padStart(4, '0');
    const sockets = ['tcp', 'tcp6']
      .map((name) => readFileSync(`/proc/net/${name}`, 'utf8'))
      .join('');
    const listening = sockets.matchAll(new RegExp(`: (\\w+):${digits} \\w+:0000 0A `, 'g'));
    expect([...listening].map(([, address]) => address)).toEqual(['0100007F']);
  });

  test("numbers the registers as GDB's tic6x port does", async () => {
    const gdb = await stoppedAt('slot4');
    const file = (side, from) => Array.from({ length: 16 }, (_, i) => side + (from + i));
    expect(gdb.registerNames.slice(0, 69)).toEqual([
      ...[...file('A', 0), ...file('B', 0), 'CSR', 'PC'],
      ...[...file('A', 16), ...file('B', 16), 'TSR', 'ILC', 'RILC'],
    ]);
    const all = Buffer.from(await gdb.ask('g'), 'hex');
    const read = (number) => all.readUInt32LE(4 * number);
    expect([read(5), read(16 + 6), read(32) >>> 24, read(33)]).toEqual([
      at.source,
      8,
      0x10,
      at.slot4,
    ]);
  });

  test('keeps every register that it is given apart from the others', async () => {
    const gdb = await Remote.start(image);
    const names = gdb.registerNames.filter((name) => /^([AB]\d+|R?ILC|[IN]RP|GPLY.)$/.test(name));
    for (const [i, name] of names.entries()) await gdb.set(name, 0xc0de0000 + 4 * i);
    for (const [i, name] of names.entries())
      expect(await gdb.get(name), name).toBe(0xc0de0000 + 4 * i);
    expect(names).toHaveLength(70);
  });

  test('changes registers and memory that the program then uses', async () => {
    const gdb = await stoppedAt('slot1');
    await gdb.set('A4', 100);
    await gdb.poke(at.source, 15);
    expect((await outcome(gdb))['A4']).toBe(STATUS + 100 + 5);
  });

  test('refuses memory that is not there', async () => {
    expect(await (await Remote.start(image)).ask('m80000000,4')).toMatch(/^E/);
  });

  test('patches code that has already run', async () => {
    const gdb = await stoppedAt('done');
    const [mvk99] = await gdb.words(at.skipped, 1);
    await gdb.poke(at.whole, mvk99);
    await gdb.set('PC', at.main);
    await gdb.runTo(at.done);
    expect(await gdb.get('A4')).toBe(99);
  });

  test('lets the program finish when the debugger detaches', async () => {
    const gdb = await stoppedAt('slot3');
    await gdb.order('D');
    expect((await gdb.result).status).toBe(STATUS);
  });

  test.for([
    ['a busy loop', 'for (;;) spins++;'],
    ['IDLE', 'for (;;) __asm__("idle");'],
  ])('interrupts %s', async ([, code]) => {
    const spinner = await compileText(`volatile int spins; int main(void) { ${code} }`);
    const { main } = await addressesOf(spinner);
    const gdb = await Remote.start(spinner);
    await gdb.runTo(main);
    gdb.send('c');
    expect(await gdb.interrupt()).toMatch(/^T02/);
    expect((await gdb.get('PC')) - main).toSatisfy((offset) => offset >= 0 && offset < 64);
  });

  test('stops at a crash, where the run would have ended', async () => {
    const gdb = await stoppedAt('main');
    await gdb.poke(at.loaded, 0x56454314);
    expect(await gdb.ask('c')).toMatch(/^T/);
    expect(await gdb.get('PC')).toBe(at.loaded);
    expect(await gdb.get('A4')).toBe(2);
    await gdb.order('D');
    expect((await gdb.result).status).toBe(125);
  });
});

describe('stepping', () => {
  test('goes through the five delay slots, a packet at a time', async () => {
    const gdb = await stoppedAt('branch');
    for (const label of ['slot1', 'slot2', 'slot3', 'slot4', 'slot5', 'landed', 'loaded']) {
      expect(await gdb.step(), label).toBe(at[label]);
      expect(await gdb.get('A6'), label).toBe(label === 'loaded' ? 10 : 0xffffffff);
    }
  });

  test('enters compact code by a branch to a halfword', async () => {
    const gdb = await stoppedAt('after');
    const visited = [];
    while (visited.at(-1) !== at.whole && visited.length < 20) visited.push(await gdb.step());
    expect(visited.slice(-5)).toEqual([at.first, at.second, at.third, at.fourth, at.whole]);
    expect(await gdb.get('A4')).toBe(STATUS - 64);
  });

  test('enters compact code by a change of the PC', async () => {
    const gdb = await Remote.start(image);
    await gdb.set('PC', at.first);
    expect(await gdb.step()).toBe(at.second);
    expect(await gdb.get('A1')).toBe(18);
  });

  test("goes through a SPLOOP's first iteration, and then over the rest", async () => {
    const gdb = await stoppedAt('loop');
    for (const address of [at.body, at.body + 4, at.sum, at.kernel]) {
      expect(await gdb.step()).toBe(address);
    }
    expect(await gdb.words(at.copy, 1)).toEqual([0]);
    expect(await gdb.step()).toBe(at.after);
    expect(await gdb.words(at.copy, 8)).toEqual(COPY);
  });

  test('changes neither results nor cycles', async () => {
    const gdb = await stoppedAt('main');
    for (let steps = 0; (await gdb.step()) !== at.done; steps++) expect(steps).toBeLessThan(80);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('serves a CIO request once, with a breakpoint on it or without', async () => {
    const hello = await compileText('#include <stdio.h>\nint main(void) { puts("a"); puts("b"); }');
    const trap = (await addressesOf(hello))['C$$IO$$'];
    const gdb = await Remote.start(hello);
    await gdb.runTo(trap);
    await gdb.step();
    await gdb.runTo(trap - 4);
    for (let i = 0; i < 6; i++) await gdb.step();
    await gdb.ask('c');
    expect((await gdb.result).stdout).toBe('a\nb\n');
  });
});

describe('a breakpoint', () => {
  const LABELS = 'slot1 slot3 slot5 landed loop body sum kernel after first third whole'.split(' ');

  test('in a delay slot, a SPLOOP or compact code changes neither results nor cycles', async () => {
    const gdb = await Remote.start(image);
    for (const label of LABELS) expect(await gdb.runTo(at[label]), label).toBe(at[label]);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('is not hit in code that a branch passes over', async () => {
    const gdb = await Remote.start(image);
    for (const address of [at.skipped, at.compact]) await gdb.insert(POINT.hardware, address);
    expect(await gdb.runTo(at.done)).toBe(at.done);
  });

  test('inside an execute packet stops before the whole packet', async () => {
    const gdb = await Remote.start(image);
    expect(await gdb.runTo(at.slot3 + 4)).toBe(at.slot3 + 4);
    expect(await gdb.get('A4')).toBe(1);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('survives GDB writing all registers back, PC included, in a delay slot', async () => {
    const gdb = await stoppedAt('slot4');
    await gdb.order(`G${await gdb.ask('g')}`);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('forgets a branch in flight when the PC is moved', async () => {
    const gdb = await stoppedAt('slot4');
    await gdb.set('PC', at.first);
    expect([await gdb.step(), await gdb.step(), await gdb.step()]).toEqual([
      at.second,
      at.third,
      at.fourth,
    ]);
  });
});

describe('a watchpoint', () => {
  async function watch(kind: number, address: number) {
    const gdb = await stoppedAt('main');
    await gdb.insert(kind, address);
    const stop = await gdb.ask('c');
    await gdb.remove(kind, address);
    return { gdb, stop };
  }

  test('sees a store in a delay slot, and the branch still lands', async () => {
    const { gdb, stop } = await watch(POINT.write, at.watched);
    expect(stop).toContain(`;watch:${at.watched.toString(16)};`);
    expect(await gdb.get('PC')).toBe(at.slot5);
    expect(await gdb.words(at.watched, 1)).toEqual([2]);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('sees a load in a delay slot, whose result still arrives on time', async () => {
    const { gdb, stop } = await watch(POINT.read, at.source);
    expect(stop).toContain(`;rwatch:${at.source.toString(16)};`);
    expect(await gdb.get('PC')).toBe(at.slot3);
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test.for([0, 1, 4, 7])('stops a SPLOOP right after store %i', async (index) => {
    const { gdb } = await watch(POINT.access, at.copy + 4 * index);
    expect(await gdb.words(at.copy, 8)).toEqual(COPY.map((word, i) => (i <= index ? word : 0)));
    expect(await outcome(gdb)).toEqual(await undisturbed());
  });

  test('for stores ignores loads', async () => {
    const gdb = await stoppedAt('main');
    await gdb.insert(POINT.write, at.source);
    expect(await gdb.runTo(at.done)).toBe(at.done);
  });
});

describe('with time passing', async () => {
  const busy = await compileText(`#include <c6452.h>
    #include <stdio.h>
    volatile unsigned ticks;
    static void tick(void) { ticks++; }
    __attribute__((noipa)) void work(void) {
      REG32(VLYNQ_WINDOW) = ticks;
      ticks += REG32(VLYNQ_WINDOW);
      irq_wait();
    }
    int main(void) {
      VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR;
      while (!(VLYNQ->STAT & VLYNQ_STAT_LINK));
      VLYNQ->XAM = VLYNQ_WINDOW, VLYNQ->RRAMS1 = 0x1000, VLYNQ->RRAMO1 = 0x80000000;
      TIMER(0)->PRD12 = 50;
      TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
      TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
      irq_attach(4, EVENT_TIMER_LOW(0), tick);
      tsc_start();
      for (int i = 0; i < 5; i++) work();
      printf("%u ticks, %llu cycles", ticks, tsc_read());
    }`);
  const { work, tick } = await addressesOf(busy);

  test('steps that take interrupts leave the run as it was, through stalls and IDLE', async () => {
    const gdb = await Remote.start(busy);
    await gdb.order('Qqemu.sstep=1');
    await gdb.runTo(work);
    const visited = [];
    for (let i = 0; i < 400; i++) visited.push(await gdb.step());
    await gdb.ask('c');
    expect(visited).toEqual(expect.arrayContaining([tick, work]));
    expect((await gdb.result).stdout).toBe((await runImage(busy)).stdout);
  });

  test('by default steps keep out of handlers', async () => {
    const gdb = await Remote.start(busy);
    await gdb.runTo(work);
    for (let i = 0; (await gdb.get('IFR')) === 0; i++) {
      expect(i).toBeLessThan(20);
      await gdb.step();
    }
    expect((await gdb.step()) - work).toSatisfy((offset) => offset > 0 && offset < 0x80);
  });

  test('a second DSP is a second thread, with its own memory and breakpoints', async () => {
    const gdb = await Remote.start(busy, { peer: { image } });
    await gdb.order('Hc2');
    await gdb.order('Hg2');
    await gdb.insert(POINT.break, at.slot5);
    expect(await gdb.ask('c')).toMatch(/^T05thread:0*2;/);
    expect([await gdb.get('PC'), ...(await gdb.words(at.watched, 1))]).toEqual([at.slot5, 2]);
    await gdb.order('Hg1');
    expect(await gdb.words(at.watched, 1)).not.toEqual([2]);
  });
});

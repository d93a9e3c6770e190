// The exports that stand for many calls, against those calls made one by one.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SETTINGS } from '../../../host/link/calls.js';
import {
  Core,
  DEADLINE,
  FULL_UNTIL,
  NOW,
  OUTCOMES,
  RETRY_AT,
  VALUE,
} from '../../../host/link/core.js';
import { COUNTERS, Ctrl, ENDS, Reg } from '../../../host/link/index.js';
import { int, linked, pattern, RUNS } from './support.js';

const [DONE, RETRY] = [OUTCOMES.indexOf('done'), OUTCOMES.indexOf('retry')];
const SIDES = [0, 1];

/** Each bus has the module's RAM, the host's RAM, and a slow device. No region lies beyond. */
const PART = 0x1000;
const [HOST_RAM, DEVICE, UNMAPPED] = [PART, 2 * PART, 3 * PART];

const setups = fc.record({
  pins: fc.tuple(int(1, 4), int(1, 4)),
  compress: fc.boolean(),
  hostBus: fc.boolean(),
  ramLatency: fc.constantFrom(0, 0, 0, 700),
  faultAt: fc.option(int(0, 100_000), { freq: 2 }),
  clockMhz: fc.constantFrom(99, 99, 125, 33.3, 500),
  traced: fc.boolean(),
});

class Bench {
  /** Every import, with its arguments. */
  readonly log: unknown[][] = [];
  readonly core: Core = new Core({
    busRead: (...args) => this.#useBus(args.slice(0, 3)),
    busWrite: (time, side, address, data, length) =>
      this.#useBus([time, side, address, this.core.view(data, length).join()]),
    diagnostic: (...args) => void this.log.push(args.slice(0, 4)),
    trace: (records, length) => void this.log.push([this.core.view(records, length).join()]),
  });
  now = 300_000;

  constructor(setup) {
    const { api } = this.core;
    api.powerOn(0);
    for (const side of SIDES) {
      const set = (name, value) => api.configure(0, side, SETTINGS.indexOf(name), value);
      const ctrl = (side ? 0 : Ctrl.CLKDIR) | (setup.compress ? 0 : Ctrl.AOPTDISABLE);
      set('tx-pins', setup.pins[side]);
      set('module-hz', Math.round(1e6 * (setup.clockMhz ?? 99)));
      set('host-bus', Number(setup.hostBus));
      set('ram-latency', side * setup.ramLatency);
      api.addRam(side, 0, PART);
      api.writeRegister(0, side, Reg.RAMS1, 4, UNMAPPED, 0);
      api.writeRegister(0, side, Reg.CTRL, 4, ctrl, 0);
    }
    this.core.remap();
    for (const side of SIDES) this.#ram(side).set(pattern(PART, side));
    api.setTrace(this.now, Number(setup.traced ?? 1));
    if (setup.faultAt !== null) api.injectFault(this.now, 0, 0, this.now + setup.faultAt, 1);
  }

  #useBus(access) {
    this.log.push(access);
    return access[2] >= DEVICE ? 900 : 0;
  }

  #ram(side) {
    return this.core.view(this.core.api.ramPointer(side, 0), PART);
  }

  /** It differs between two runs of the same calls if packets went past the FIFOs in one. */
  snapshot() {
    return Buffer.from(this.core.view(this.core.buffer, this.core.api.save()));
  }

  /** When a DMA engine would be woken for a while, which decides whose turn it is. */
  #wakeUps() {
    const { api, buffer, bytes, times } = this.core;
    const wakeUps: number[] = [];
    bytes.fill(0, buffer, buffer + 64);
    while (wakeUps.length < 60) {
      if (api.writeBurst(this.now, 0, 0, buffer, 64, -1, -1, 0) === RETRY)
        wakeUps.push((this.now = Math.min(times[RETRY_AT], this.now + 1e5)));
    }
    return wakeUps;
  }

  outcome() {
    const { api } = this.core;
    const wakeUps = this.#wakeUps();
    const end = this.now + 1e6;
    api.flushTrace(end);
    const counters = (side) => COUNTERS.map((_, which) => api.readCounter(end, side, which));
    return [wakeUps, this.log, SIDES.map((side) => [counters(side), this.#ram(side).join()])];
  }
}

const rarely = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 25 }, rare);
const offsets = rarely(int(0, DEVICE - 64), int(0, UNMAPPED + 500));

describe('write-queued', () => {
  const burst = fc.record({ offset: offsets, length: rarely(fc.constant(64), int(1, 64)) });
  const bursts = fc.array(burst, { maxLength: 60, size: 'max' });

  /** Both ends write as fast as they can. With a `span`, queues go first for that long. */
  function write(setup, lists, span?: number) {
    const bench = new Bench(setup);
    const { api, bytes, buffer, times } = bench.core;
    const waiting = lists.map((list) =>
      list.map(({ offset, length }, i) => ({ offset, data: pattern(length, i) })),
    );
    const queues = SIDES.map((side) => new Uint32Array(bytes.buffer, buffer + side * 16384, 4096));
    let queued = 0;
    for (;;) {
      for (const side of SIDES) {
        for (let next; (next = waiting[side][0]); waiting[side].shift()) {
          const { offset, data } = next;
          bytes.set(data, buffer);
          const outcome = api.writeBurst(bench.now, side, offset, buffer, data.length, -1, -1, 7);
          if (outcome !== DONE) break;
        }
      }
      if (waiting.flat().length === 0)
        return { snapshot: bench.snapshot(), outcome: bench.outcome(), queued };
      if (span !== undefined) {
        queues.forEach((queue, side) => {
          queue.set([waiting[side].length, 0, 7, HOST_RAM, PART]);
          waiting[side].forEach(({ offset, data }, i) => {
            queue.set([offset, data.length], 8 + 20 * i);
            bytes.set(data, queue.byteOffset + 48 + 80 * i);
          });
        });
        const logged = bench.log.length;
        api.writeQueued(bench.now, bench.now + span);
        expect(times[NOW]).toBeLessThan(bench.now + span);
        const addresses = bench.log.slice(logged).map(([, , address]) => Number(address));
        expect(addresses.filter((at) => !(at >= HOST_RAM && at < DEVICE))).toEqual([]);
        for (const side of SIDES) queued += waiting[side].splice(0, queues[side][1]).length;
      }
      bench.now = times[RETRY_AT];
    }
  }

  test('takes each burst when write-burst would have, and calls on nothing but RAM', () => {
    let queued = 0;
    const spans = fc.oneof(int(1, 20_000), fc.constant(Infinity));
    fc.assert(
      fc.property(setups, fc.tuple(bursts, bursts), spans, (setup, lists, span) => {
        const batched = write(setup, lists, span);
        expect(batched.outcome).toEqual(write(setup, lists).outcome);
        queued += batched.queued;
      }),
      RUNS,
    );
    expect(queued).toBeGreaterThan(5 * RUNS.numRuns);
  });

  test('streams long queues of full bursts to the same effect', () => {
    let streamed = 0;
    const block = fc
      .tuple(int(0, 120), int(0, 127), fc.constantFrom(0, 64, 64, 68))
      .map(([length, start, stride]) =>
        Array.from({ length }, (_, i) => ({
          offset: (start * 61 + i * stride) % (DEVICE - 64),
          length: 64,
        })),
      );
    const spans = fc.oneof(int(1, 90_000), fc.constant(Infinity));
    fc.assert(
      fc.property(setups, fc.tuple(block, block), spans, (given, lists, span) => {
        const setup = { ...given, traced: false };
        const batched = write(setup, lists, span);
        expect(batched.outcome).toEqual(write(setup, lists).outcome);
        const traced = write({ ...setup, traced: true }, lists, span);
        if (!batched.snapshot.equals(traced.snapshot)) streamed++;
      }),
      RUNS,
    );
    expect(streamed).toBeGreaterThan(RUNS.numRuns / 10);
  });

  test.each([
    // This one could follow the burst before it at once, so that too is left.
    ['no bytes', 0, 0, 2],
    ['too many bytes', 0, 65, 3],
    ['an offset beyond the window', 1 << 26, 64, 3],
  ])('leaves a burst with %s to the host', (_, offset, length, taken) => {
    const { core, now } = new Bench({ pins: [4, 4], hostBus: true, ramLatency: 0, faultAt: null });
    while (core.api.writeBurst(now, 0, 0, core.buffer, 64, -1, -1, 0) === DONE);
    const queue = new Uint32Array(core.bytes.buffer, core.buffer);
    queue.set([0xffff_ffff, 99]);
    for (let i = 0; i < 9; i++) queue.set(i === 3 ? [offset, length] : [0, 64], 8 + 20 * i);
    core.api.writeQueued(now, Infinity);
    expect(queue[1]).toBe(taken);
  });
});

describe('read-window-until', () => {
  const reads = fc.array(fc.record({ offset: offsets, pause: int(0, 60) }), { size: 'medium' });

  function read(setup, list, span?: number) {
    const bench = new Bench(setup);
    const { api, times, words } = bench.core;
    const results: number[][] = [];
    let calls = 0;
    for (const { offset, pause } of list) {
      for (bench.now += pause; ; bench.now = times[RETRY_AT]) {
        const { now, log } = bench;
        const logged = log.length;
        const outcome =
          span === undefined
            ? api.readWindow(now, 0, offset & ~3, 4, 0)
            : api.readWindowUntil(now, now + span, 0, offset & ~3, 4, 0);
        calls++;
        expect(times[NOW]).toBeLessThan(now + (span ?? 1));
        // The bus is not used ahead of the host's time.
        for (const [time] of log.slice(logged).filter((entry) => entry.length === 3))
          expect(time).toBeLessThanOrEqual(now);
        if (outcome === RETRY) continue;
        results.push([(bench.now = times[NOW]), outcome, words[VALUE], times[DEADLINE]]);
        break;
      }
    }
    return { outcome: [results, bench.outcome()], calls };
  }

  test('gives the same answers at the same times as read-window, in fewer calls', () => {
    let saved = 0;
    const spans = fc.oneof(int(1, 1000), fc.constant(Infinity));
    fc.assert(
      fc.property(setups, reads, spans, (setup, list, span) => {
        const [plain, batched] = [read(setup, list), read(setup, list, span)];
        expect(batched.outcome).toEqual(plain.outcome);
        saved += plain.calls - batched.calls;
      }),
      RUNS,
    );
    expect(saved).toBeGreaterThan(RUNS.numRuns);
  });
});

describe("a CPU's loops of words", () => {
  const loop = fc.record({
    isRead: fc.boolean(),
    start: rarely(int(0, PART - 4), offsets),
    stride: fc.constantFrom(0, 4, 4, 260),
    count: int(1, 150),
    size: rarely(fc.constant(4), fc.constantFrom(1, 2)),
    pause: fc.oneof(int(0, 9), int(0, 400)),
    farWrites: rarely(fc.constant(false), fc.constant(true)),
  });

  function run(setup, loops, traced: boolean) {
    const bench = new Bench({ ...setup, traced });
    const { api, times, words } = bench.core;
    const results: number[][] = [];
    for (const { isRead, start, stride, count, size, pause, farWrites } of loops) {
      for (let i = 0; i < count; i++) {
        const offset = (start + ((i * stride) % 1024)) & -size;
        if (farWrites) api.writeWindow(bench.now, 1, 4 * i, 4, i, 0);
        for (bench.now += pause; ; bench.now = times[RETRY_AT]) {
          const outcome = isRead
            ? api.readWindowUntil(bench.now, bench.now + 2000, 0, offset, size, 0)
            : api.writeWindow(bench.now, 0, offset, size, Math.imul(bench.now, 0x9e3779b1), 0);
          results.push([
            outcome,
            words[VALUE],
            times[DEADLINE],
            times[RETRY_AT],
            times[FULL_UNTIL],
          ]);
          if (outcome !== RETRY) break;
        }
        bench.now = times[NOW];
      }
    }
    const snapshot = bench.snapshot();
    const [wakeUps, log, ends] = bench.outcome() as [unknown, unknown[][], unknown];
    const imports = log.filter((entry) => entry.length > 1);
    return { snapshot, outcome: JSON.stringify([results, wakeUps, imports, ends]) };
  }

  test.for([false, true])('do the same past the FIFOs as a trace sees: reads %s', (readsFirst) => {
    let direct = 0;
    const loops = fc.array(loop, { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(setups, loops, (setup, given) => {
        const list = given.with(0, { ...given[0], isRead: readsFirst });
        const [quick, traced] = [run(setup, list, false), run(setup, list, true)];
        expect(quick.outcome).toBe(traced.outcome);
        if (!quick.snapshot.equals(traced.snapshot)) direct++;
      }),
      RUNS,
    );
    expect(direct).toBeGreaterThan(RUNS.numRuns / 20);
  });
});

describe('the library', () => {
  const transfer = fc.record({
    end: fc.constantFrom(...ENDS),
    kind: fc.constantFrom('startWrite', 'startWrite', 'write', 'startRead', 'read32', 'advance'),
    offset: int(0, 100),
    length: int(1, 4100),
    burstWords: fc.oneof(fc.constant(16), int(1, 16)),
    timerNs: int(0, 60_000),
  });

  function use(pins: number, transfers, stepByStep: boolean) {
    const { link, nearRam, farRam } = linked({ far: { txPins: pins } });
    // A handler must be called at its time, so with one the library lets the core run on no more.
    if (stepByStep) link.onDiagnostic(() => {});
    const seen: unknown[] = [];
    const look = () => seen.push(link.nowNs, link.near.counters(), link.far.counters());
    transfers.forEach(({ end, kind, offset, length, burstWords, timerNs }, i) => {
      const port = link[end];
      link.at(link.nowNs + timerNs, look);
      if (kind === 'read32') seen.push(port.read32(4 * offset));
      else if (kind === 'advance') link.advance(10 * length);
      else if (kind === 'startRead') seen.push(port.startRead(offset, length, { burstWords }));
      else port[kind](offset, pattern(length, i), { burstWords });
      look();
    });
    link.drain();
    look();
    return JSON.stringify([seen, link.diagnostics, nearRam.join(), farRam.join()]);
  }

  test('does the same whether or not the core runs on by itself', () => {
    fc.assert(
      fc.property(int(1, 4), fc.array(transfer), (pins, transfers) => {
        expect(use(pins, transfers, false)).toBe(use(pins, transfers, true));
      }),
      RUNS,
    );
  });
});

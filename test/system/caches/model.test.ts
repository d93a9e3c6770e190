import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { type Board, boot } from '../../../host/index.js';
import { hex } from '../../../host/util/hex.js';
import { compile } from '../../support/firmware.js';
import { SEED } from '../../support/seed.js';
import { MemorySystem, type Operation, type Outcome } from './model.js';

const [L2CFG, L1DCFG, L1DCC, MAR0] = [0x0184_0000, 0x0184_0040, 0x0184_0044, 0x0184_8000];
const L2CFG_FREEZE = 8;

/** Each with its global register, and the address register of its block form. */
const OPERATIONS: Record<string, [Operation, number, number]> = {
  L1DWB: [{ level: 'L1D', writeBack: true, invalidate: false }, 0x0184_5040, 0x0184_4040],
  L1DWBINV: [{ level: 'L1D', writeBack: true, invalidate: true }, 0x0184_5044, 0x0184_4030],
  L1DINV: [{ level: 'L1D', writeBack: false, invalidate: true }, 0x0184_5048, 0x0184_4048],
  L2WB: [{ level: 'L2', writeBack: true, invalidate: false }, 0x0184_5000, 0x0184_4000],
  L2WBINV: [{ level: 'L2', writeBack: true, invalidate: true }, 0x0184_5004, 0x0184_4010],
  L2INV: [{ level: 'L2', writeBack: false, invalidate: true }, 0x0184_5008, 0x0184_4018],
};

/** Few and small, so that lines meet. Some share their sets in every mode, and some in a few. */
const AREA = 256;
const AREAS = [
  ...[0, 0x1_0000, 0x2_0000, 0x2000].map((offset) => 0xe100_0400 + offset),
  ...[0, 0x1_0000, 0x8000, 0x3_1000].map((offset) => 0xe200_0400 + offset),
  ...[0, 0x4800].map((offset) => 0x00a8_0400 + offset),
];

interface Pair {
  readonly board: Board;
  readonly model: MemorySystem;
  readonly seen: Set<string>;
}

/** Does one thing to both, and compares what it gives. */
interface Step {
  run(pair: Pair): Promise<unknown>;
  toString(): string;
}

const step = (text: string, run: Step['run']): Step => ({ run, toString: () => text });

/** The events that an access with this outcome counts, as a load. */
const EVENTS: Record<Outcome, string[]> = {
  'L1D hit': ['L1D.hit'],
  'L2 RAM': ['L1D.miss'],
  'L2 hit': ['L1D.miss', 'L2.hit'],
  'L2 miss': ['L1D.miss', 'L2.miss'],
  uncached: ['L1D.miss', 'L2.miss'],
};

async function counting(board: Board, action: () => Promise<unknown>): Promise<string[]> {
  const before: Record<string, number> = await board.events();
  await action();
  return Object.entries(await board.events())
    .filter(([name]) => /^(L1D|L2)\.(hit|miss)\.(read|write)$/.test(name))
    .flatMap(([name, count]) => Array<string>(count - before[name]).fill(name))
    .sort();
}

/** A word that is not aligned may lie in two lines. */
function piecesOf(address: number, size: number): [offset: number, size: number][] {
  const first = Math.min(size, 64 - (address % 64));
  const pieces: [number, number][] = [[0, first]];
  return first < size ? [...pieces, [first, size - first]] : pieces;
}

const access = (address: number, size: number, value: number | undefined): Step => {
  const [name, kind] = value === undefined ? ['load', 'read'] : ['store', 'write'];
  return step(`${name}${size} ${hex(address)}`, async ({ board, model, seen }) => {
    const word = Buffer.alloc(4);
    word.writeUInt32LE(value ?? 0);
    const outcomes = piecesOf(address, size).map(([offset, length]) => {
      const part = word.subarray(offset, offset + length);
      if (value !== undefined) return model.store(address + offset, part);
      const { data, outcome } = model.load(address + offset, length);
      part.set(data);
      return outcome;
    });
    const events = await counting(board, async () => {
      const result = await board.call(name + size, [address, value ?? 0].slice(0, name.length - 3));
      if (value === undefined) expect(hex(result >>> 0)).toBe(hex(word.readUInt32LE()));
    });
    if (outcomes.length === 1) {
      expect(events, outcomes[0]).toEqual(EVENTS[outcomes[0]].map((event) => `${event}.${kind}`));
    }
    seen.add(`${name}: ${outcomes[0]}`);
  });
};

const transfer = (from: number, to: number, bytes: number): Step =>
  step(`edma3 ${hex(from)} to ${hex(to)}, ${bytes} bytes`, ({ board, model }) => {
    model.dmaWrite(to, model.dmaView(from, bytes));
    return board.call('edma3', [from, to, bytes]);
  });

const operate = (name: string, start?: number, bytes = 0): Step =>
  step(start ? `${name} ${hex(start)}, ${bytes} bytes` : name, ({ board, model }) => {
    const [operation, global, block] = OPERATIONS[name];
    model.operate(operation, start, start && start + bytes);
    return start ? board.call('block', [block, start, bytes]) : board.call('global', [global]);
  });

const setL1d = (mode: number): Step =>
  step(`L1D mode ${mode}`, ({ board, model }) => {
    model.setMode(model.l1d, mode);
    return board.call('set_register', [L1DCFG, mode]);
  });

const freezeL1d = (frozen: boolean): Step =>
  step(`L1D ${frozen ? 'frozen' : 'thawed'}`, ({ board, model }) => {
    model.l1d.frozen = frozen;
    return board.call('set_register', [L1DCC, Number(frozen)]);
  });

/** Without a mode, it keeps the one that it has. */
const setL2 = (mode: number | undefined, frozen: boolean): Step =>
  step(`L2 mode ${mode ?? 'kept'}${frozen ? ', frozen' : ''}`, async ({ board, model }) => {
    const next = mode ?? (await board.read32(L2CFG)) & 7;
    model.setMode(model.l2, next);
    model.l2.frozen = frozen;
    return board.call('set_register', [L2CFG, next | (frozen ? L2CFG_FREEZE : 0)]);
  });

const setMar = (n: number, on: boolean): Step =>
  step(`MAR${n} = ${Number(on)}`, ({ board, model }) => {
    model.cacheable[on ? 'add' : 'delete'](n);
    return board.call('set_register', [MAR0 + 4 * n, Number(on)]);
  });

const spread =
  <Args extends unknown[]>(make: (...args: Args) => Step) =>
  (args: Args) =>
    make(...args);
const evenly = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
const area = fc.noBias(fc.constantFrom(...AREAS));
const mode = evenly(0, 4);
const seldom = evenly(0, 3).map((n) => n === 3);
const operation = fc.noBias(fc.constantFrom(...Object.keys(OPERATIONS)));
/** Half of them fall in one line of L2, to make hits as likely as misses. */
const offset = fc.oneof(evenly(0, 67), evenly(0, AREA - 4));
const range = fc
  .tuple(offset, evenly(1, AREA))
  .map(([start, bytes]) => [start, Math.min(bytes, AREA - start)]);

const accesses = fc
  .tuple(area, offset, fc.constantFrom(1, 2, 4), fc.boolean(), evenly(0, 2 ** 32 - 1))
  .map(([base, at, size, stores, value]) =>
    access(base + (size === 2 ? at & ~1 : at), size, stores ? value : undefined),
  );
const transfers = fc
  .tuple(area, area, range, evenly(0, AREA))
  .filter(([from, to]) => from !== to)
  .map(([from, to, [at, bytes], other]) =>
    transfer(from + (other % (AREA - bytes + 1)), to + at, bytes),
  );
const blocks = fc
  .tuple(operation, area, range)
  .map(([name, base, [at, bytes]]) => operate(name, base + at, bytes));
const settings = fc.oneof(
  operation.map((name) => operate(name)),
  mode.map(setL1d),
  seldom.map(freezeL1d),
  fc.tuple(fc.option(mode, { nil: undefined, freq: 2 }), seldom).map(spread(setL2)),
  fc.tuple(evenly(0xe1, 0xe2), seldom).map(([n, off]) => setMar(n, !off)),
);
const anyStep = fc.oneof(
  { arbitrary: accesses, weight: 28 },
  { arbitrary: transfers, weight: 5 },
  { arbitrary: blocks, weight: 4 },
  { arbitrary: settings, weight: 3 },
);

async function compareViews({ board, model, seen }: Pair, address: number): Promise<void> {
  const show = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
  const [cpu, dma] = [model.cpuView(address, AREA), model.dmaView(address, AREA)].map(show);
  expect(show(await board.read(address, AREA)), `the CPU's ${hex(address)}`).toBe(cpu);
  expect(show(await board.dma.read(address, AREA)), `a DMA's ${hex(address)}`).toBe(dma);
  if (cpu !== dma) seen.add('views that differ');
}

test('random loads, stores, transfers, operations and settings do as in a plain model', async () => {
  const image = await compile(new URL('firmware/steps.c', import.meta.url), ['-Tc6452-l2.ld']);
  const board = await boot({ image, caches: true, ramNoise: 1 });
  onTestFinished(() => board.close());
  await board.waitForSymbol('main');
  await board.call('global', [OPERATIONS.L2WBINV[1]]);
  const start = await board.snapshot();
  const seen = new Set<string>();

  const sequences = fc.tuple(mode, mode, fc.array(anyStep, { maxLength: 200, size: 'max' }));
  await fc.assert(
    fc.asyncProperty(sequences, async ([l1d, l2, steps]) => {
      await board.restore(start);
      const pair = { board, model: new MemorySystem(), seen };
      for (const address of AREAS) pair.model.fill(address, await board.read(address, AREA));
      const setUp = [setL1d(l1d), setL2(l2, false), setMar(0xe1, true), setMar(0xe2, true)];
      for (const [n, each] of [...setUp, ...steps].entries()) {
        await each.run(pair);
        await compareViews(pair, AREAS[n % AREAS.length]);
      }
      for (const address of AREAS) await compareViews(pair, address);
    }),
    { seed: SEED, numRuns: 30 },
  );
  // Loads and stores with each outcome, and views that differ.
  expect(seen.size).toBe(2 * Object.keys(EVENTS).length + 1);
});

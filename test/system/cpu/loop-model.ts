// Random software-pipelined loops, and what TI's definition says they compute: iteration k
// issues offset c of the body in cycle k * ii + c, and each result lands after its delay slots.
import fc from 'fast-check';
import { DATA_WORDS, set, timed } from './snippets.js';

interface Machine {
  readonly regs: Record<string, number>;
  readonly memory: DataView;
  readonly data: number;
  write(reg: string, value: number, delay: number): void;
}

interface Insn {
  readonly text: string;
  readonly stores?: boolean;
  run(machine: Machine): void;
}

export interface Loop {
  readonly ii: number;
  /** The same code runs twice, since a block may assume the count that it first saw. */
  readonly trips: readonly [number, number];
  /** The instructions at each offset. */
  readonly body: readonly (readonly Insn[])[];
  /** Random numbers for the first values of registers. */
  readonly seeds: readonly number[];
}

const VALUES = [16, 17, 20, 21, 22, 23, 24, 25, 26, 27];
const BASES = [4, 5];
const MIDDLE = DATA_WORDS * 2;

const ARITHMETIC = {
  add: { units: 'ls', delay: 0, f: (a: number, b: number) => a + b },
  sub: { units: 'ls', delay: 0, f: (a: number, b: number) => a - b },
  xor: { units: 'ls', delay: 0, f: (a: number, b: number) => a ^ b },
  mpy: { units: 'm', delay: 1, f: (a: number, b: number) => ((a << 16) >> 16) * ((b << 16) >> 16) },
  mpy32: { units: 'm', delay: 3, f: Math.imul },
};
const SIZES = { b: 1, h: 2, w: 4, dw: 8 };

/** Takes choices from a list of random numbers. */
type Pick = <T>(choices: readonly T[]) => T;

function arithmetic(pick: Pick, unit: string, dst: string, sources: readonly number[]): Insn {
  const choices = Object.entries(ARITHMETIC).filter(([, op]) => op.units.includes(unit[0]));
  const [name, { delay, f }] = pick(choices);
  const own = name === 'add' && pick([true, false]);
  const a = own ? dst : dst[0] + pick(sources);
  const b = dst[0] + pick([...sources, ...sources, ...BASES]);
  return {
    text: `${name} .${unit} ${a}, ${b}, ${dst}`,
    run: (m) => m.write(dst, f(m.regs[a], m.regs[b]), delay),
  };
}

function compare(pick: Pick, unit: string, side: string, sources: readonly number[]): Insn {
  const [a, b] = [side + pick(sources), side + pick(sources)];
  return {
    text: `cmpgtu .${unit} ${a}, ${b}, ${side}0`,
    run: (m) => m.write(`${side}0`, Number(m.regs[a] > m.regs[b]), 0),
  };
}

function access(pick: Pick, unit: string, side: string, pair: number, alone: boolean): Insn {
  const stores = pick([false, false, true]);
  const [suffix, size] = pick(Object.entries(SIZES));
  const nonaligned = alone && size >= 4 && pick([true, false]);
  const base = side + pick(BASES);
  const [mode, sign] = [pick(['offset', 'pre', 'post', 'post']), pick([1, 1, -1])];
  const step = sign * (nonaligned && size === 8 ? pick([1, 3, 8]) : size * pick([1, 1, 8 / size]));
  const [s, n] = [sign > 0 ? '+' : '-', Math.abs(step)];
  const address = { offset: `*${s}${base}`, pre: `*${s}${s}${base}`, post: `*${base}${s}${s}` }[
    mode
  ];
  const words = (size === 8 ? [pair, pair + 1] : [pair]).map((reg) => side + reg);
  const operands = [`${address}(${n})`, [...words].reverse().join(':')];
  const name = `${stores ? 'st' : 'ld'}${nonaligned ? 'n' : ''}${suffix}`;
  return {
    text: `${name} .${unit}t${unit[1]} ${(stores ? operands.reverse() : operands).join(', ')}`,
    stores,
    run(m) {
      const exact = m.regs[base] + (mode === 'post' ? 0 : step) - m.data;
      const at = nonaligned ? exact : exact & -size;
      const type = `Int${8 * Math.min(size, 4)}` as 'Int32';
      words.forEach((reg, i) => {
        if (stores) m.memory[`set${type}`](at + 4 * i, m.regs[reg], true);
        else m.write(reg, m.memory[`get${type}`](at + 4 * i, true), 4);
      });
      if (mode !== 'offset') m.write(base, m.regs[base] + step, 0);
    },
  };
}

function predicated(pick: Pick, insn: Insn): Insn {
  const [reg, zero] = [pick(['a0', 'b0']), pick([true, false])];
  return {
    ...insn,
    text: `[${zero ? '!' : ''}${reg}] ${insn.text}`,
    run: (m) => (m.regs[reg] === 0) === zero && insn.run(m),
  };
}

/** If `flowing`, few results depend on their own past, so the stages may run side by side. */
function makeBody(pick: Pick, ii: number, length: number, flowing: boolean): Insn[][] {
  const body = Array.from({ length }, (): Insn[] => []);
  const accessed = new Map<number, boolean>();
  for (const [side, n] of [['a', 1] as const, ['b', 2] as const]) {
    // No two instructions write one register, so no two results can collide.
    const pairs = [16, 20, 22, 24, 26];
    let compared = false;
    let accesses = 0;
    for (const letter of 'dmls') {
      for (let slot = 0; slot < Math.min(ii, length) && pairs.length; slot++) {
        if (pick([true, false, ii > 2])) continue;
        const unit = `${letter}${n}`;
        const sources = VALUES.filter((reg) => !flowing || !pairs.includes(reg));
        let insn: Insn;
        if (letter === 'd') {
          if (accessed.get(slot) || ++accesses > 3) continue;
          insn = access(pick, unit, side, pairs.pop() as number, !accessed.has(slot));
          accessed.set(slot, /^(ld|st)n/.test(insn.text));
          // The stores of one cycle have no defined order.
          if (insn.stores && n === 2 && body.some((at, c) => c % ii === slot && at[0]?.stores)) {
            continue;
          }
        } else if (letter === 'l' && !compared && pick([true, false])) {
          compared = true;
          insn = compare(pick, unit, side, sources);
        } else {
          insn = arithmetic(pick, unit, side + (pairs.pop() as number), sources);
        }
        const offsets = [...body.keys()].filter((offset) => offset % ii === slot);
        const guarded = pick([false, false, !flowing || /^st.*\*[+-][ab]/.test(insn.text)]);
        body[pick(offsets)].push(guarded ? predicated(pick, insn) : insn);
      }
    }
  }
  // SPKERNEL needs a place in the last packet.
  body[length - 1].splice(7);
  return body;
}

const counts = fc.oneof(fc.nat(12), fc.nat(80), fc.noBias(fc.nat(300)), fc.noBias(fc.nat(300)));

export const loops: fc.Arbitrary<Loop> = fc
  .record({
    ii: fc.constantFrom(1, 1, 2, 2, 3, 4, 5, 9, 14),
    length: fc.integer({ min: 1, max: 30 }),
    trips: fc.tuple(counts, counts),
    flowing: fc.boolean(),
    seeds: fc.noBias(fc.array(fc.nat(2 ** 32 - 1), { minLength: 400, maxLength: 400 })),
  })
  .map(({ ii, length, trips, flowing, seeds }) => {
    let next = 0;
    const pick: Pick = (choices) => choices[seeds[next++ % seeds.length] % choices.length];
    return { ii, trips, seeds, body: makeBody(pick, ii, length, flowing) };
  });

/** The first values. A base is an offset from `data`, and now and then not aligned. */
function start({ seeds }: Loop): [name: string, value: number, isBase: boolean][] {
  return ['a', 'b']
    .flatMap((side) => [...VALUES, ...BASES].map((n) => [side + n, n < 16] as const))
    .map(([name, isBase], i) => {
      const offset = MIDDLE - 512 + (seeds[i] & (seeds[i] >>> 29 ? 0x3f8 : 0x3ff));
      return [name, isBase ? offset : seeds[i], isBase];
    });
}

/** Runs `code` twice from the first values, with each trip count in B28. */
export function twice(loop: Loop, code: string): string {
  return [
    set('b28', loop.trips[0]),
    'again:',
    ...start(loop).map(([name, value, isBase]) => set(name, isBase ? `data + ${value}` : value)),
    code,
    '[!b1] b .s1 again',
    set('b28', loop.trips[1]),
    'mvk .s2 1, b1',
    'nop 2',
  ].join('\n');
}

export function bodyText(packets: readonly (readonly string[])[], end: string): string {
  return packets
    .map((packet, i) => [...(i === packets.length - 1 ? [end] : []), ...packet].join('\n|| '))
    .map((packet) => packet || 'nop')
    .join('\n');
}

export const spkernel = ({ body, ii }: Loop): string =>
  `spkernel ${Math.ceil(body.length / ii) - 1}, 0`;

export function loopText(loop: Loop): string {
  const packets = loop.body.map((insns) => insns.map((insn) => insn.text));
  const code = `sploop ${loop.ii}\n${bodyText(packets, spkernel(loop))}`;
  return twice(loop, `mvc .s2 b28, ilc\nnop 3\n${timed(code)}`);
}

function runOnce(loop: Loop, trips: number, { regs, memory, data }: Omit<Machine, 'write'>): void {
  const { ii, body } = loop;
  for (const [name, value, isBase] of start(loop)) regs[name] = value + (isBase ? data : 0);

  const end = trips * ii + body.length + 5;
  const landing = Array.from({ length: end + 5 }, (): [string, number][] => []);
  for (let t = 0; t < end; t++) {
    const machine: Machine = {
      regs,
      data,
      memory,
      write: (reg, value, delay) => landing[t + delay].push([reg, value >>> 0]),
    };
    const issued = body
      .filter((_, c) => t >= c && (t - c) % ii === 0 && (t - c) / ii < trips)
      .flat();
    for (const insn of issued) if (!insn.stores) insn.run(machine);
    for (const insn of issued) if (insn.stores) insn.run(machine);
    for (const [reg, value] of landing[t]) regs[reg] = value;
  }

  const loaded = Math.ceil(body.length / ii) * ii;
  regs.b31 = 1 + Math.max(loaded, trips * ii + Math.max(0, body.length - ii));
}

/** The registers and the digest of memory after the loop. B31 has its clocks. */
export function loopOutcome(loop: Loop, data: number) {
  const words = Uint32Array.from({ length: DATA_WORDS }, (_, i) => 100 + i);
  const regs: Record<string, number> = { a0: 0, b0: 0 };
  for (const trips of loop.trips) {
    runOnce(loop, trips, { regs, data, memory: new DataView(words.buffer) });
  }
  return {
    values: regs,
    digest: words.reduce((sum, word) => (Math.imul(sum, 31) + word) >>> 0, 0),
  };
}

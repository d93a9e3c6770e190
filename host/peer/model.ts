/**
 * A peer as a state machine: events go in, and answers and a plan come out. It knows neither the
 * bare link nor QEMU, which is why it behaves the same with both.
 */
import { VlynqError } from '../errors.js';
import { Reg } from '../link/index.js';
import { asOctets, toBytes, toWord } from '../util/bytes.js';
import { checkInteger, checkWord } from '../util/check.js';
import { hex } from '../util/hex.js';
import { type Duration, formatTime, nanoseconds } from '../util/time.js';
import { DeviceBus, synchronous } from './bus.js';
import type { Cancel, Device, PeerDefinition } from './types.js';

const WINDOW_SIZE = 64 * 2 ** 20;
const LAST_REGISTER = 0x1fc;
const MAX_BURST = 64;
/** Past these, a peer is in a loop that would otherwise take the host's time or memory. */
const MAX_STEPS_AT_ONCE = 100_000;
const MAX_QUEUED = 2 ** 20 + 1024;

export type PeerEvent = { readonly atNs: number } & (
  | { readonly kind: 'read'; readonly address: number; readonly length: number }
  | {
      readonly kind: 'write';
      readonly address: number;
      readonly data: Uint8Array;
      readonly enables: bigint;
    }
  /** Reads and writes that QEMU has served from its copy of the peer's memory. */
  | { readonly kind: 'log'; readonly data: Uint8Array }
  | { readonly kind: 'interrupt' | 'wake' }
  /** The plan's access has been made. */
  | { readonly kind: 'done'; readonly data: Uint8Array }
  // The rest come from a test.
  | { readonly kind: 'poke'; readonly address: number; readonly data: Uint8Array }
  | { readonly kind: 'set'; readonly key: string; readonly value: unknown }
  | { readonly kind: 'call'; readonly key: string; readonly args: readonly unknown[] }
);

export interface Answer {
  readonly latencyNs?: number;
  readonly data?: Uint8Array;
  /** Of a call. */
  readonly result?: unknown;
}

/** In the order of remote-peer.c. */
export const ACCESS_KINDS = ['none', 'read', 'write', 'read-reg', 'write-reg', 'line'] as const;

/** An access of the peer's own. */
export interface Access {
  readonly kind: Exclude<(typeof ACCESS_KINDS)[number], 'none'>;
  readonly offset: number;
  /** For a burst, its length. */
  readonly value: number;
  readonly data?: Uint8Array;
  readonly done?: (data: Uint8Array) => void;
}

interface Timer {
  readonly atNs: number;
  readonly action: () => void;
}

/** Sees each event that can have changed the peer, with the answer to it. */
export type Observer = (event: PeerEvent, answer: Answer) => void;

export class PeerModel<Controls = unknown> {
  /** What the user's `build` returned. */
  readonly controls: Controls;
  readonly bus: DeviceBus;
  nowNs = 0;
  observer?: Observer;
  /** Hears of a change of plan that no event caused. */
  onPlan?: () => void;

  readonly #timers: Timer[] = [];
  readonly #interruptHandlers: (() => void)[] = [];
  #accesses: Access[] = [];
  #made = 0;
  #steps = 0;
  #busy = true;

  /** `clock` gives the time, where that can move without an event. */
  constructor(
    definition: PeerDefinition<Controls>,
    private readonly clock?: () => number,
  ) {
    this.bus = new DeviceBus((address, data) => {
      if (!this.#busy) this.observer?.({ kind: 'poke', atNs: this.nowNs, address, data }, {});
    });
    this.controls = synchronous(definition.build(this.#device()));
    this.#busy = false;
  }

  /** When it wants a `wake` event. */
  get wakeNs(): number | undefined {
    return this.#timers[0]?.atNs;
  }

  /** What it wants done, until a `done` event. */
  get access(): Access | undefined {
    return this.#accesses[this.#made];
  }

  handle(event: PeerEvent): Answer {
    if (event.atNs > this.nowNs) this.#steps = 0;
    this.nowNs = Math.max(this.nowNs, event.atNs);
    if (event.kind === 'wake' && (this.wakeNs ?? Infinity) > this.nowNs) return {};
    this.#busy = true;
    try {
      const answer = this.#dispatch(event) ?? {};
      this.observer?.(event, answer);
      return answer;
    } finally {
      this.#busy = false;
    }
  }

  #dispatch(event: PeerEvent): Answer | void {
    const controls = this.controls as Record<string, unknown>;
    switch (event.kind) {
      case 'read': {
        const data = new Uint8Array(event.length);
        return { latencyNs: this.bus.read(event.address, data), data };
      }
      case 'write':
        return { latencyNs: this.bus.write(event.address, event.data, event.enables) };
      case 'log':
        return { data: this.bus.replay(event.data) };
      case 'interrupt':
        return this.#interruptHandlers.forEach((handler) => synchronous(handler()));
      case 'wake':
        return this.#wake();
      case 'done':
        return this.#done(event.data);
      case 'poke':
        return this.bus.poke(event.address, event.data);
      case 'set':
        controls[event.key] = event.value;
        return;
      case 'call':
        return { result: Reflect.apply(controls[event.key] as () => void, controls, event.args) };
    }
  }

  #now(): number {
    return this.clock?.() ?? this.nowNs;
  }

  #step(): void {
    if (++this.#steps <= MAX_STEPS_AT_ONCE) return;
    throw new VlynqError(
      `the peer is in a loop at ${formatTime(this.nowNs)} and lets no time pass: ` +
        'poll with device.every() or a delay above 0',
    );
  }

  #wake(): void {
    while ((this.wakeNs ?? Infinity) <= this.nowNs) {
      this.#step();
      synchronous(this.#timers.shift()?.action());
    }
  }

  #done(data: Uint8Array): void {
    const access = this.#accesses[this.#made++];
    if (2 * this.#made >= this.#accesses.length) {
      this.#accesses = this.#accesses.slice(this.#made);
      this.#made = 0;
    }
    this.#step();
    synchronous(access?.done?.(data));
  }

  #after(delay: Duration, action: () => void): Cancel {
    const timer = { atNs: this.#now() + nanoseconds(delay), action };
    const place = this.#timers.findLastIndex(({ atNs }) => atNs <= timer.atNs) + 1;
    this.#timers.splice(place, 0, timer);
    this.onPlan?.();
    return () => {
      if (this.#timers.includes(timer)) this.#timers.splice(this.#timers.indexOf(timer), 1);
    };
  }

  #every(period: Duration, action: () => void): Cancel {
    if (nanoseconds(period) === 0) throw new VlynqError('a period must be 1 ns or more');
    const tick = (): void => {
      cancel = this.#after(period, tick);
      return action();
    };
    let cancel = this.#after(period, tick);
    return () => cancel();
  }

  #queue(access: Access): void {
    if (this.#accesses.length - this.#made >= MAX_QUEUED) {
      throw new VlynqError('the peer has queued a million accesses that the link has not taken');
    }
    this.#accesses.push(access);
    this.onPlan?.();
  }

  #register(kind: Access['kind'], offset: number, value: number, done?: Access['done']): void {
    if (checkInteger('the register offset', offset, 0, LAST_REGISTER) % 4) {
      throw new VlynqError(`the register offset ${hex(offset)} is not word-aligned`);
    }
    this.#queue({ kind, offset, value: checkWord('the value', value), done });
  }

  /** Calls `burst` with the start and length of each packet's part of a transfer. */
  #split(offset: number, length: number, burst: (at: number, size: number) => void): void {
    checkInteger('the length', length, 1, WINDOW_SIZE);
    checkInteger('the window offset', offset, 0, WINDOW_SIZE - length);
    for (let at = 0; at < length; at += MAX_BURST) burst(at, Math.min(MAX_BURST, length - at));
  }

  #read(offset: number, length: number, then: (data: Uint8Array) => void): void {
    let whole: Uint8Array | undefined;
    this.#split(offset, length, (at, size) => {
      const done = (data: Uint8Array): void => {
        (whole ??= new Uint8Array(length)).set(data, at);
        return at + size === length ? then(whole) : undefined;
      };
      this.#queue({ kind: 'read', offset: offset + at, value: size, done });
    });
  }

  #write(offset: number, data: Uint8Array): void {
    const copy = new Uint8Array(data);
    this.#split(offset, data.length, (at, size) => {
      const part = copy.subarray(at, at + size);
      this.#queue({ kind: 'write', offset: offset + at, value: size, data: part });
    });
  }

  #device(): Device {
    const now = (): number => this.#now();
    return {
      get nowNs() {
        return now();
      },
      memory: (address, size, options) => this.bus.addMemory(address, size, options),
      register: (address, options) => this.bus.addRegister(address, options),
      onStray: (handler) => void (this.bus.onStray = handler),
      after: (delay, action) => this.#after(delay, action),
      every: (period, action) => this.#every(period, action),
      interrupt: (vector) =>
        this.#register('write-reg', Reg.INTPENDSET, 2 ** checkInteger('the vector', vector, 0, 31)),
      setLine: (line, high) =>
        this.#queue({ kind: 'line', offset: checkInteger('the line', line, 0, 7), value: +!!high }),
      onInterrupt: (handler) => void this.#interruptHandlers.push(handler),
      readReg: (offset, then) => this.#register('read-reg', offset, 0, (d) => then(toWord(d))),
      writeReg: (offset, value) => this.#register('write-reg', offset, value),
      dsp: {
        read: (offset, length, then) => this.#read(offset, length, then),
        read32: (offset, then) => this.#read(offset, 4, (data) => then(toWord(data))),
        write: (offset, data) => this.#write(offset, asOctets(data)),
        write32: (offset, value) => this.#write(offset, toBytes([value])),
      },
    };
  }
}

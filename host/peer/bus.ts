/** The memories and registers of a device, and the routing of the DSP's bursts to them. */
import { VlynqError } from '../errors.js';
import { ADDRESS_SPACE, asOctets, type Bytes, toBytes, toWord, toWords } from '../util/bytes.js';
import { checkInteger, checkWord } from '../util/check.js';
import { hex } from '../util/hex.js';
import { checkKeys, type Keys } from '../util/keys.js';
import { nanoseconds } from '../util/time.js';
import type { Memory, MemoryOptions, Register, RegisterOptions, StrayAccess } from './types.js';

const MAX_MEMORY = 2 ** 30;
const MAX_LATENCY_NS = 1e9;
const TARGETS_LISTED = 8;
const MEMORY_KEYS: Keys<MemoryOptions> = { latency: 1 };
const REGISTER_KEYS: Keys<RegisterOptions> = { ...MEMORY_KEYS, value: 1, read: 1, write: 1 };

/** In a log of accesses, a record is an address, a length and the data of a write. */
const RECORD_SIZE = 8;
/** Added to the length. */
const LOG_WRITE = 2 ** 31;
/** Fewer bytes are quicker to copy one by one. */
const LONG_COPY = 48;

/** A memory, or a register with no callback: an access to it does nothing else. */
export interface Storage {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly latencyNs: number;
}

interface Target extends Storage {
  readonly register?: RegisterOptions;
}

/** A callback that is `async` would finish at a moment that virtual time knows nothing of. */
export function synchronous<T>(result: T): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new VlynqError("a peer's functions cannot be async: use device.after() and callbacks");
}

/** Without `enables`, every byte is. */
const isEnabled = (enables: bigint | undefined, i: number): boolean =>
  enables === undefined || ((enables >> BigInt(i)) & 1n) === 1n;

const holds = ({ address, bytes }: Storage, at: number): boolean =>
  at >= address && at < address + bytes.length;

function copy(from: Uint8Array, start: number, length: number, to: Uint8Array, at: number): void {
  if (length >= LONG_COPY) to.set(from.subarray(start, start + length), at);
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i]!;
}

const describe = ({ address, bytes, register }: Target): string =>
  register
    ? `a register at ${hex(address)}`
    : `memory from ${hex(address)} to ${hex(address + bytes.length - 1)}`;

export class DeviceBus {
  readonly #targets: Target[] = [];
  onStray?: (access: StrayAccess) => void;
  /** Hears of each store but those of `replay`. */
  onChange?: (storage: Storage, offset: number, length: number) => void;

  /** `onPoke` hears of each store that does not come over the link. */
  constructor(private readonly onPoke: (address: number, data: Uint8Array) => void) {}

  addMemory(address: number, size: number, options: MemoryOptions = {}): Memory {
    checkKeys("a peer's memory", options, MEMORY_KEYS);
    const { bytes } = this.#add(address, checkInteger('the size', size, 1, MAX_MEMORY), options);
    const within = (offset: number, length: number): number =>
      checkInteger('the offset', offset, 0, size - checkInteger('the length', length, 0, size));
    const read = (offset: number, length: number): Uint8Array =>
      bytes.slice(within(offset, length), offset + length);
    const write = (offset: number, given: Bytes): void => {
      const data = asOctets(given);
      this.poke(address + within(offset, data.length), data);
    };
    return {
      address,
      size,
      read,
      write,
      read32: (offset) => toWord(read(offset, 4)),
      write32: (offset, value) => write(offset, toBytes([value])),
      readWords: (offset, count) => toWords(read(offset, 4 * count)),
    };
  }

  addRegister(address: number, options: RegisterOptions = {}): Register {
    checkKeys("a peer's register", options, REGISTER_KEYS);
    if (address % 4) throw new VlynqError(`a register at ${hex(address)} is not word-aligned`);
    const { bytes } = this.#add(address, 4, options, options);
    const poke = (value: number): void => this.poke(address, toBytes([value]));
    bytes.set(toBytes([options.value ?? 0]));
    return {
      address,
      get value() {
        return toWord(bytes);
      },
      set value(value) {
        poke(value);
      },
    };
  }

  #add(address: number, size: number, options: MemoryOptions, register?: RegisterOptions): Target {
    checkInteger('the address', address, 0, ADDRESS_SPACE - size);
    const latencyNs = nanoseconds(options.latency ?? 0);
    if (latencyNs > MAX_LATENCY_NS) throw new VlynqError('a latency can be one second at most');
    const target = { address, bytes: new Uint8Array(size), latencyNs, register };
    const other = this.#targets.find(
      (t) => t.address < address + size && address < t.address + t.bytes.length,
    );
    if (other) throw new VlynqError(`${describe(target)} overlaps ${describe(other)}`);
    this.#targets.push(target);
    return target;
  }

  #find(address: number): Target | undefined {
    return this.#targets.find((target) => holds(target, address));
  }

  storageAt(address: number): Storage | undefined {
    const target = this.#find(address);
    return target?.register?.read || target?.register?.write ? undefined : target;
  }

  /** Makes the accesses that a copy of some storage has served. Gives all that they read. */
  replay(log: Uint8Array): Uint8Array {
    const records = new DataView(log.buffer, log.byteOffset, log.length);
    let read = new Uint8Array(log.length);
    let filled = 0;
    let target: Storage | undefined;
    for (let at = 0; at < log.length;) {
      const address = records.getUint32(at, true);
      const word = records.getUint32(at + 4, true);
      const length = word % LOG_WRITE;
      at += RECORD_SIZE;
      if (!target || !holds(target, address)) target = this.storageAt(address);
      if (!target) throw new VlynqError(`the peer no longer has memory at ${hex(address)}`);
      const offset = address - target.address;
      if (word >= LOG_WRITE) {
        copy(log, at, length, target.bytes, offset);
        at += length;
      } else {
        if (filled + length > read.length) read = Buffer.concat([read], 2 * (filled + length));
        copy(target.bytes, offset, length, read, filled);
        filled += length;
      }
    }
    return read.subarray(0, filled);
  }

  poke(address: number, data: Uint8Array): void {
    const target = this.#find(address);
    if (target) {
      target.bytes.set(data, address - target.address);
      this.onChange?.(target, address - target.address, data.length);
    }
    this.onPoke(address, data);
  }

  /** Visits each target under a burst. The burst takes as long as the slowest. */
  #route(
    access: StrayAccess,
    enables: bigint | undefined,
    visit: (target: Target, offset: number, from: number, to: number) => void,
  ): number {
    let latencyNs = 0;
    let stray: number | undefined;
    for (let from = 0; from < access.length;) {
      const address = access.address + from;
      const target = isEnabled(enables, from) && this.#find(address);
      if (!target) {
        if (target === undefined) stray ??= address;
        from++;
        continue;
      }
      const offset = address - target.address;
      const to = Math.min(access.length, from + target.bytes.length - offset);
      visit(target, offset, from, to);
      latencyNs = Math.max(latencyNs, target.latencyNs);
      from = to;
    }
    if (stray !== undefined) this.#stray(access, stray);
    return latencyNs;
  }

  #stray(access: StrayAccess, missing: number): void {
    if (this.onStray) return synchronous(this.onStray(access));
    const distance = (target: Target): number => Math.abs(target.address - missing);
    const nearest = this.#targets.toSorted((a, b) => distance(a) - distance(b));
    const listed = nearest.slice(0, TARGETS_LISTED).map(describe).join(', ');
    throw new VlynqError(
      `the DSP's ${access.kind} of ${access.length} bytes at ${hex(access.address)} found ` +
        `nothing at the peer's ${hex(missing)}. The peer has ${listed || 'no memory or register'}` +
        `${nearest.length > TARGETS_LISTED ? ' and more' : ''}.`,
    );
  }

  /** Fills `data` and gives the latency. */
  read(address: number, data: Uint8Array): number {
    const access = { kind: 'read', address, length: data.length } as const;
    return this.#route(access, undefined, (target, offset, from, to) => {
      const read = target.register?.read;
      if (!read) return copy(target.bytes, offset, to - from, data, from);
      const word = synchronous(read());
      // The message costs more than all the rest.
      const isPlain = typeof word === 'number' && word >>> 0 === word;
      const value = isPlain ? word : checkWord(`what ${describe(target)} read as`, word);
      for (let i = from; i < to; i++) data[i] = value >>> (8 * offset++);
    });
  }

  write(address: number, data: Uint8Array, given: bigint): number {
    const access = { kind: 'write', address, length: data.length } as const;
    const enables = BigInt.asUintN(data.length, ~given) === 0n ? undefined : given;
    return this.#route(access, enables, (target, offset, from, to) => {
      const write = target.register?.write;
      let [value, mask] = [0, 0];
      for (let i = from, at = offset; i < to; i++, at++) {
        if (!isEnabled(enables, i)) continue;
        if (!write) target.bytes[at] = data[i]!;
        value |= data[i]! << (8 * at);
        mask |= 0xff << (8 * at);
      }
      if (write) synchronous(write(value >>> 0, mask >>> 0));
      else this.onChange?.(target, offset, to - from);
    });
  }
}

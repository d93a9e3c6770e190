// L1D and L2 as TI's megamodule guide describes them, with a copy of the data in every line. It
// shares no design with the emulator's model, and knows nothing of time.

const KIB = 1024;
const EXTERNAL = 0x8000_0000;

interface Line {
  readonly address: number;
  readonly data: Uint8Array;
  dirty: boolean;
}

/** Where an access was served. `uncached` is external memory that the MARs keep out of caches. */
export type Outcome = 'L1D hit' | 'L2 RAM' | 'L2 hit' | 'L2 miss' | 'uncached';

export interface Operation {
  readonly level: 'L1D' | 'L2';
  readonly writeBack: boolean;
  readonly invalidate: boolean;
}

class Cache {
  bytes = 0;
  frozen = false;
  /** The least recently used comes first. */
  lines: Line[] = [];

  constructor(
    readonly ways: number,
    readonly lineSize: number,
  ) {}

  get allocates(): boolean {
    return this.bytes > 0 && !this.frozen;
  }

  start(address: number): number {
    return address - (address % this.lineSize);
  }

  find(address: number): Line | undefined {
    return this.lines.find((line) => line.address === this.start(address));
  }

  /** Finds a line for the CPU, which makes it the most recently used. */
  use(address: number): Line | undefined {
    const line = this.find(address);
    if (line && !this.frozen) {
      this.drop(line);
      this.lines.push(line);
    }
    return line;
  }

  /** The line that one for this address would replace, unless its set has a free way. */
  victim(address: number): Line | undefined {
    const way = this.bytes / this.ways;
    const set = this.lines.filter((line) => (line.address - this.start(address)) % way === 0);
    return set.length === this.ways ? set[0] : undefined;
  }

  drop(line: Line | undefined): void {
    this.lines = this.lines.filter((other) => other !== line);
  }

  touching(start: number, end: number): Line[] {
    return this.lines.filter(({ address }) => address < end && address + this.lineSize > start);
  }
}

const byteOf = (line: Line | undefined, address: number): number | undefined =>
  line?.data[address - line.address];

export class MemorySystem {
  readonly l1d = new Cache(2, 64);
  readonly l2 = new Cache(4, 128);
  /** The numbers of the MARs that are set. */
  readonly cacheable = new Set<number>();
  readonly #memory = new Map<number, number>();

  /** Puts bytes into L2 RAM or external memory, past the caches. */
  fill(address: number, data: Uint8Array): void {
    data.forEach((byte, i) => this.#memory.set(address + i, byte));
  }

  #bytes(address: number, length: number, cached: (at: number) => number | undefined): Uint8Array {
    return Uint8Array.from({ length }, (_, i) => {
      const byte = cached(address + i) ?? this.#memory.get(address + i);
      if (byte === undefined) throw new Error(`nothing was put at ${(address + i).toString(16)}`);
      return byte;
    });
  }

  /** What loads would give. */
  cpuView(address: number, length: number): Uint8Array {
    const cached = (at: number) => byteOf(this.l1d.find(at) ?? this.l2.find(at), at);
    return this.#bytes(address, length, cached);
  }

  /** Other masters snoop L1D, but only for L2 RAM. */
  dmaView(address: number, length: number): Uint8Array {
    return this.#bytes(address, length, (at) => {
      const line = at < EXTERNAL ? this.l1d.find(at) : undefined;
      return line?.dirty ? byteOf(line, at) : undefined;
    });
  }

  dmaWrite(address: number, data: Uint8Array): void {
    this.fill(address, data);
    for (const [i, byte] of data.entries()) {
      const line = address < EXTERNAL ? this.l1d.find(address + i) : undefined;
      line?.data.set([byte], address + i - line.address);
    }
  }

  /** L1D's data goes to L2 if that has the line, and allocates nothing there. */
  #writeBack(cache: Cache, line: Line | undefined): void {
    if (!line?.dirty) return;
    const below = cache === this.l1d ? this.l2.find(line.address) : undefined;
    if (below) this.#change(below, line.address, line.data);
    else this.fill(line.address, line.data);
    line.dirty = false;
  }

  #change(line: Line, address: number, data: Uint8Array): void {
    line.data.set(data, address - line.address);
    line.dirty = true;
  }

  #allocate(cache: Cache, address: number): void {
    if (!cache.allocates) return;
    const start = cache.start(address);
    const data = this.#bytes(start, cache.lineSize, (at) => byteOf(this.l2.find(at), at));
    const victim = cache.victim(address);
    this.#writeBack(cache, victim);
    cache.drop(victim);
    cache.lines.push({ address: start, data, dirty: false });
  }

  /** What L2 does when L1D has missed, for a load or a store alike. */
  #askL2(address: number): Outcome {
    if (address < EXTERNAL) return 'L2 RAM';
    if (this.l2.use(address)) return 'L2 hit';
    if (!this.cacheable.has(address >>> 24)) return 'uncached';
    this.#allocate(this.l2, address);
    return 'L2 miss';
  }

  /** The bytes of a load or a store lie in one line of L1D. */
  load(address: number, length: number): { data: Uint8Array; outcome: Outcome } {
    const outcome = this.l1d.use(address) ? 'L1D hit' : this.#askL2(address);
    if (outcome === 'uncached') this.#writeBack(this.l1d, this.l1d.victim(address));
    else if (outcome !== 'L1D hit') this.#allocate(this.l1d, address);
    return { data: this.cpuView(address, length), outcome };
  }

  store(address: number, data: Uint8Array): Outcome {
    const outcome = this.l1d.use(address) ? 'L1D hit' : this.#askL2(address);
    const line = this.l1d.find(address) ?? this.l2.find(address);
    if (line) this.#change(line, address, data);
    else this.fill(address, data);
    return outcome;
  }

  #sweep(cache: Cache, { writeBack, invalidate }: Omit<Operation, 'level'>, lines: Line[]): void {
    for (const line of lines) {
      if (writeBack) this.#writeBack(cache, line);
      if (invalidate) cache.drop(line);
    }
  }

  /** Without a range, it is global. One of L2 does the same to L1D first. */
  operate(operation: Operation, start = 0, end = 2 ** 32): void {
    const outer = operation.level === 'L2' ? this.l2.touching(start, end) : [];
    // TI does not say whether all of a line of L2 counts as touched. docs/caches.md assumes so.
    const first = Math.min(start, ...outer.map(({ address }) => address));
    const last = Math.max(end, ...outer.map(({ address }) => address + this.l2.lineSize));
    this.#sweep(this.l1d, operation, this.l1d.touching(first, last));
    this.#sweep(this.l2, operation, outer);
  }

  /** Modes are from 0 to 4. */
  setMode(cache: Cache, mode: number): void {
    const bytes = mode && (cache === this.l1d ? 2 * KIB : 16 * KIB) << mode;
    if (bytes === cache.bytes) return;
    this.#sweep(cache, { writeBack: true, invalidate: true }, cache.lines);
    cache.bytes = bytes;
  }
}

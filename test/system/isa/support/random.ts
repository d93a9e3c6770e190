const CORNERS: Record<number, number[]> = {
  8: [0, 1, 0x7f, 0x80, 0x81, 0xfe, 0xff],
  16: [0, 1, 0xff, 0x100, 0x3fff, 0x4000, 0x7fff, 0x8000, 0x8000, 0x8001, 0xc000, 0xffff],
  32: [0, 1, 0x7fff, 0x8000, 0x7fffffff, 0x80000000, 0x80000001, 0x80008000, 0xffffffff],
};

/** A seeded source of opcodes and operands. */
export class Random {
  constructor(private state: number) {}

  /** A Weyl sequence through MurmurHash3's finalizer. */
  word(): number {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (x ^ (x >>> 16)) >>> 0;
  }

  below(limit: number): number {
    return this.word() % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** A register's value, often at the edge of a lane's range or of a shift count's. */
  operand(): number {
    const lanes = (bits: number): number => {
      let value = 0;
      for (let at = 0; at < 32; at += bits) value |= this.pick(CORNERS[bits]) << at;
      return value;
    };
    const kinds = [
      () => this.word(),
      () => this.word(),
      () => this.word() >> this.below(32),
      () => this.below(110) - 40,
      () => lanes(8),
      () => lanes(16),
      () => lanes(32),
    ];
    return this.pick(kinds)() >>> 0;
  }
}

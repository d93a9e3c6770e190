/** Reads little-endian values one after another. A read past the end throws a RangeError. */
export class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  uint(size: number): number {
    const value = this.bytes.readUIntLE(this.at, size);
    this.at += size;
    return value;
  }

  /** Unsigned LEB128. It steps over a signed one too. */
  leb(): number {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  string(): string {
    const [start, end] = [this.at, this.bytes.indexOf(0, this.at)];
    if (end < 0) throw new RangeError('a string has no end');
    this.at = end + 1;
    return this.bytes.toString('utf8', start, end);
  }

  skip(size: number): undefined {
    if (!(this.at + size <= this.bytes.length)) throw new RangeError('a length passes the end');
    this.at += size;
  }

  /** Signed LEB128. */
  sleb(): number {
    const [start, value] = [this.at, this.leb()];
    const range = 128 ** (this.at - start);
    return value < range / 2 ? value : value - range;
  }

  block(size: number): Buffer {
    this.skip(size);
    return this.bytes.subarray(this.at - size, this.at);
  }

  rest(): Buffer {
    return this.block(this.bytes.length - this.at);
  }

  /** Steps over `size` bytes, and gives a cursor that ends with them. Offsets stay as they are. */
  take(size: number): Cursor {
    const start = this.at;
    this.skip(size);
    return new Cursor(this.bytes.subarray(0, this.at), start);
  }
}

import { closeSync, openSync, writeSync } from 'node:fs';
import type { TraceRecord } from '../link/records.js';

const BUFFER_SIZE = 1 << 16;
/** The most bytes that UTF-8 takes for one element of a string. */
const BYTES_PER_CHARACTER = 3;

/** One kind of trace file. Its memory must not grow with the number of records. */
export interface Format {
  add(record: TraceRecord): void;
  finish?(): void;
}

/** A file written in large blocks. Writes wait for the disk, so a slow one holds up the link. */
export class Output {
  private readonly descriptor: number;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private used = 0;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'w');
  }

  text(text: string): void {
    const most = text.length * BYTES_PER_CHARACTER;
    if (this.used + most > BUFFER_SIZE) this.flush();
    if (most > BUFFER_SIZE) this.writeAll(Buffer.from(text));
    else this.used += this.buffer.write(text, this.used);
  }

  byte(value: number): void {
    if (this.used === BUFFER_SIZE) this.flush();
    this.buffer[this.used++] = value;
  }

  /** The next `size` bytes of the file, up to 64 KiB, zeroed. Fill them before the next call. */
  reserve(size: number): Buffer {
    if (this.used + size > BUFFER_SIZE) this.flush();
    this.used += size;
    return this.buffer.subarray(this.used - size, this.used).fill(0);
  }

  close(): void {
    try {
      this.flush();
    } finally {
      closeSync(this.descriptor);
    }
  }

  flush(): void {
    const bytes = this.buffer.subarray(0, this.used);
    this.used = 0;
    this.writeAll(bytes);
  }

  private writeAll(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) at += writeSync(this.descriptor, bytes, at);
  }
}

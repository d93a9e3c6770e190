/** The core's `write-queued`, which takes many bursts of both ends in one call. */
import type { Core } from './core.js';
import { BURST_HEADER, QUEUE_HEADER } from './generated/wit.js';

const STRIDE = 16384;
const FIRST_BURST = QUEUE_HEADER.nextAt + 8;
const MAX_BURSTS = 200;

/** Bursts of one length that follow each other, in the window and in the core's buffer. */
export class Queue {
  readonly #header: number;

  constructor(
    private readonly core: Core,
    side: number,
  ) {
    this.#header = side * STRIDE;
  }

  #set(field: number, value: number): void {
    this.core.records.setUint32(this.#header + field, value, true);
  }

  /** The buffer has other uses, so no field keeps its value from one call to the next. */
  clear(): void {
    for (let field = 0; field < FIRST_BURST; field += 4) this.#set(field, 0);
  }

  offer(offset: number, burstBytes: number, count: number, data: number): void {
    this.#set(QUEUE_HEADER.count, Math.min(count, MAX_BURSTS));
    this.#set(QUEUE_HEADER.block, data);
    this.#set(FIRST_BURST + BURST_HEADER.offset, offset);
    this.#set(FIRST_BURST + BURST_HEADER.length, burstBytes);
  }

  /** How many bursts the core took. */
  get taken(): number {
    return this.core.records.getUint32(this.#header + QUEUE_HEADER.taken, true);
  }

  /** When to offer it more. */
  get nextAt(): number {
    return this.core.records.getFloat64(this.#header + QUEUE_HEADER.nextAt, true);
  }
}

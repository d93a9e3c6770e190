/** Block transfers through the window, one burst after another, as a DMA engine makes them. */
import { VlynqError } from '../errors.js';
import { BUFFER_SIZE, FULL_UNTIL, OUTCOMES, RETRY_AT } from './core.js';
import type { Timeline, Worker } from './timeline.js';
import type { Transfer } from './types.js';

const DONE = OUTCOMES.indexOf('done');
const RETRY = OUTCOMES.indexOf('retry');

/** Each end passes its data through a quarter of the core's buffer; text and queues use the first half. */
const STAGE_SIZE = BUFFER_SIZE / 4;

export interface Job extends Transfer {
  readonly isRead: boolean;
  readonly offset: number;
  readonly burstBytes: number;
  readonly enables: Uint8Array | undefined;
  position: number;
  done: boolean;
}

function enableBits(enables: Uint8Array, from: number): number {
  let bits = 0;
  for (let i = 0; i < 32; i++) if (enables[from + i]) bits |= 1 << i;
  return bits;
}

export class Dma implements Worker {
  readonly #jobs: Job[] = [];
  readonly #stage: number;
  /** The part of the first job that is in the stage. */
  #stagedFrom = 0;
  #stagedTo = 0;

  constructor(
    private readonly timeline: Timeline,
    private readonly side: number,
    private readonly failure: (outcome: number) => Error,
  ) {
    this.#stage = timeline.core.buffer + (2 + side) * STAGE_SIZE;
  }

  start(job: Job): void {
    if (job.done) return;
    if (this.#jobs.push(job) === 1) this.timeline.workers.push(this);
    this.pump();
  }

  /** Gives up the transfers that are under way. */
  cancel(): void {
    while (this.#jobs.length > 0) this.#remove();
  }

  #remove(): void {
    const { workers } = this.timeline;
    this.#jobs.shift();
    this.#stagedTo = 0;
    if (this.#jobs.length === 0) workers.splice(workers.indexOf(this), 1);
  }

  pump(): number {
    const { timeline } = this;
    let finished = false;
    for (let job = this.#jobs[0]; job; job = this.#jobs[0]) {
      const outcome = job.isRead ? this.#read(job) : this.#write(job);
      // Whoever waits for a job that is done must see it before time moves on.
      if (outcome === RETRY) return finished ? timeline.now : timeline.core.times[RETRY_AT]!;
      if (outcome !== DONE) {
        this.cancel();
        throw this.failure(outcome);
      }
      job.done = finished = true;
      this.#remove();
    }
    return timeline.now;
  }

  offer(): boolean {
    const { isRead, enables, offset, position, burstBytes } = this.#jobs[0]!;
    const count = Math.floor((this.#stagedTo - position) / burstBytes);
    if (isRead || enables || count < 2) return false;
    const data = this.#stage + position - this.#stagedFrom;
    this.timeline.queues[this.side]!.offer(offset + position, burstBytes, count, data);
    return true;
  }

  sent(): void {
    const job = this.#jobs[0]!;
    job.position += this.timeline.queues[this.side]!.taken * job.burstBytes;
  }

  #write(job: Job): number {
    const { core, now } = this.timeline;
    const { data, enables } = job;
    while (job.position < data.length) {
      const at = job.position;
      const length = Math.min(job.burstBytes, data.length - at);
      if (at + length > this.#stagedTo) {
        this.#stagedFrom = at;
        this.#stagedTo = Math.min(at + STAGE_SIZE, data.length);
        core.bytes.set(data.subarray(at, this.#stagedTo), this.#stage);
      }
      const source = this.#stage + at - this.#stagedFrom;
      const low = enables ? enableBits(enables, at) : -1;
      const high = enables ? enableBits(enables, at + 32) : -1;
      const outcome = core.api.writeBurst(
        now,
        this.side,
        job.offset + at,
        source,
        length,
        low,
        high,
        0,
      );
      if (outcome !== DONE) return outcome;
      job.position += length;
      if (core.times[FULL_UNTIL]! > now && job.position + length <= data.length) return RETRY;
    }
    return DONE;
  }

  #read(job: Job): number {
    const { core, now } = this.timeline;
    const { data } = job;
    while (job.position < data.length) {
      const at = job.position;
      const length = Math.min(job.burstBytes, data.length - at);
      const outcome = core.api.readBurst(now, this.side, job.offset + at, this.#stage, length, 0);
      if (outcome !== DONE) return outcome;
      for (let i = 0; i < length; i++) data[at + i] = core.bytes[this.#stage + i]!;
      job.position += length;
    }
    return DONE;
  }

  wait(job: Job): void {
    const { timeline } = this;
    let since = timeline.now;
    try {
      while (!job.done) {
        if (this.#jobs.length === 0) throw new VlynqError('the transfer was abandoned');
        since = timeline.wait(this.side, Infinity, since);
      }
    } finally {
      if (!job.done) this.cancel();
    }
  }
}

/** Virtual time on the host's side: what is waiting for it, and the steps in which it passes. */
import { VlynqError } from '../errors.js';
import { type Core, DEADLINE, NOW, RETRY_AT } from './core.js';
import { Queue } from './queue.js';

/** Something that uses the link in the background. */
export interface Worker {
  /** Does what can be done now, and says when more can be. */
  pump(): number;
  /** Lists the writes that it will make next in its end's queue. False if it cannot tell. */
  offer(): boolean;
  /** The core has taken some of them. */
  sent(): void;
}

/** How long an access may wait before we look whether it has a link to wait for. */
const PATIENCE_NS = 1e9;

export class Timeline {
  now = 0;
  /** Whether someone must be told of an import at its very time, and may answer it. */
  reactive = false;
  /** Whether a handler of traces or diagnostics could see in which steps time passes. */
  watched = false;
  /** Whether a handler is running inside a call to the core. */
  inImport = false;
  readonly workers: Worker[] = [];
  /** Callbacks for the next time at which the link may have moved on. */
  waiters: (() => void)[] = [];
  /** The soonest is last. */
  #timers: { readonly at: number; readonly fn: () => void }[] = [];
  /** The time of the soonest. It is a field because Node 20 is slow to call a private getter. */
  #nextTimer = Infinity;
  /** When the core next wants to be offered queues. */
  #queueAt = 0;

  readonly queues: readonly [Queue, Queue];

  constructor(readonly core: Core) {
    this.queues = [new Queue(core, 0), new Queue(core, 1)];
  }

  at(at: number, fn: () => void): void {
    const timers = this.#timers;
    let [low, high] = [0, timers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (timers[middle]!.at > at) low = middle + 1;
      else high = middle;
    }
    timers.splice(low, 0, { at, fn });
    this.#nextTimer = Math.min(this.#nextTimer, at);
  }

  /** Moves to a restored time, for which nothing is waiting. */
  restart(now: number): void {
    this.now = now;
    this.#queueAt = 0;
    this.#timers = [];
    this.#nextTimer = Infinity;
    this.waiters = [];
  }

  /** Runs a user's handler inside an import. An exception must not unwind the core. */
  guard<T>(handler: () => T, fallback: T): T {
    this.inImport = true;
    try {
      return handler();
    } catch (error) {
      this.at(-Infinity, () => {
        throw error;
      });
      return fallback;
    } finally {
      this.inImport = false;
    }
  }

  checkOutsideImport(): void {
    if (!this.inImport) return;
    throw new VlynqError(
      'a bus or trace handler cannot use the link; call link.at(link.nowNs, fn)',
    );
  }

  /** Runs the callbacks that are due. Every call to the core is followed by this. */
  dispatch(): boolean {
    if (this.#nextTimer > this.now) return false;
    this.#runTimers();
    return true;
  }

  #runTimers(): void {
    while (this.#nextTimer <= this.now) {
      const { fn } = this.#timers.pop()!;
      this.#nextTimer = this.#timers.at(-1)?.at ?? Infinity;
      fn();
    }
  }

  /**
   * Lets time pass to `limit`, or less far if something happens. False if nothing ever will.
   * With `lazy`, the caller's next call to the core does the catching up.
   */
  step(limit: number, lazy = false): boolean {
    if (this.workers.length > 0) limit = Math.min(limit, this.#pump(limit));
    if (this.dispatch()) return true;
    if (this.waiters.length > 0) {
      this.core.api.advance(this.now);
      limit = Math.min(limit, this.core.times[RETRY_AT]!);
    }
    const deadline = this.reactive ? this.core.times[DEADLINE]! : Infinity;
    const next = Math.min(limit, deadline, this.#nextTimer);
    if (next === Infinity) return false;
    if (this.waiters.length > 0 && next > this.now) {
      for (const waiter of this.waiters.splice(0)) this.at(next, waiter);
    }
    this.now = next;
    if (lazy && next === limit && next < deadline && next < this.#nextTimer) return true;
    this.core.api.advance(next);
    this.dispatch();
    return true;
  }

  #pump(limit: number): number {
    let next = Infinity;
    // A worker that finishes takes itself out.
    for (let i = this.workers.length; i-- > 0;) next = Math.min(next, this.workers[i]!.pump());
    if (this.now < this.#queueAt) return next;
    const until = Math.min(limit, this.#horizon());
    if (next <= this.now || next >= until) return next;
    return this.#writeQueued(until) ? this.core.times[RETRY_AT]! : next;
  }

  /** Has the core take the workers' next bursts by itself, which spares a step for each. */
  #writeQueued(until: number): boolean {
    const { core, queues, workers } = this;
    for (const queue of queues) queue.clear();
    for (const worker of workers) if (!worker.offer()) return false;
    core.api.writeQueued(this.now, until);
    for (const worker of workers) worker.sent();
    this.#queueAt = queues[0].nextAt;
    this.followCore();
    return true;
  }

  /** The time before which the core may run on by itself, as nobody here needs a turn. */
  #horizon(): number {
    return this.watched || this.waiters.length > 0 ? 0 : this.#nextTimer;
  }

  /** The same for a read, during which an import or a transfer could also need one. */
  readHorizon(): number {
    return this.reactive || this.workers.length > 0 ? 0 : this.#horizon();
  }

  /** After a call that may have run on. */
  followCore(): void {
    const now = this.core.times[NOW]!;
    if (now > this.now) this.now = now;
  }

  runTo(time: number): void {
    this.checkOutsideImport();
    do this.step(time);
    while (this.now < time);
    // What the last step made possible belongs to this moment too.
    if (this.workers.length > 0) this.step(this.now);
  }

  /** Why an end has no link, or nothing if it has one. */
  linkProblem(side: number): string {
    const { core } = this;
    return core.text(core.buffer, core.api.explainLink(this.now, side));
  }

  /**
   * One step of a wait that began at `since`. Returns what to pass as `since` next time. Throws
   * once the wait is hopeless.
   */
  wait(side: number, retryAt: number, since: number): number {
    const moved = this.step(retryAt, true);
    if (moved && this.now - since < PATIENCE_NS) return since;
    const problem = this.linkProblem(side);
    if (moved && !problem) return this.now;
    throw new VlynqError(
      `the link is stalled: ${problem || 'the peer has stopped this end for good'}`,
    );
  }
}

// Runs the link's events in order of time, each on the fast path or the plain one.
import { clock, MAX_NS } from '../base/clock';
import { cable } from '../cable/cable';
import { Events } from '../cable/events';
import { faults } from '../cable/faults';
import { FastPath } from '../fast/path';

/** Its parts are methods so that they can be inlined: a call is a tenth of a short packet's cost. */
export class Engine {
  private static afterPlainPath(): void {
    Events.finish();
    FastPath.review();
  }

  private static runEvents(tick: i64): void {
    do {
      clock.enterEvent(tick);
      if (FastPath.active) FastPath.run(tick);
      else Events.run(tick);
      if (!FastPath.active) Engine.afterPlainPath();
      tick = Events.next;
    } while (tick <= clock.reached);
    clock.enterHost();
  }

  @inline static runTo(ns: f64): void {
    const next = Events.next;
    clock.moveTo(ns, clock.tickAt(ns));
    if (next <= clock.reached) Engine.runEvents(next);
  }

  private static runFaults(until: f64): void {
    while (faults.due <= until) {
      Engine.runTo(faults.due);
      FastPath.active = false;
      faults.expire();
      Engine.afterPlainPath();
    }
  }

  /** Whether a loop inside one call may go on to this time. */
  @inline static isAhead(ns: f64, until: f64): bool {
    return ns < until && ns > clock.now && ns <= MAX_NS;
  }

  /** Brings the link up to the host's time. */
  @inline static catchUp(now: f64): void {
    if (now > clock.now) {
      now = now < MAX_NS ? floor(now) : MAX_NS;
      if (faults.due <= now) Engine.runFaults(now);
      Engine.runTo(now);
    }
  }

  /** Runs the events that the host's own change has made due. Returns the tick of the next. */
  @inline static runDue(): i64 {
    const next = Events.next;
    if (next > clock.reached) return next;
    Engine.runEvents(next);
    return Events.next;
  }

  /** Takes in what the host's call has changed. Returns the tick of the next event. */
  @inline static takeIn(): i64 {
    if (!FastPath.active) Engine.takeInChanges();
    return Engine.runDue();
  }

  private static takeInChanges(): void {
    if (cable.needsUpdate) cable.update();
    Engine.afterPlainPath();
  }
}

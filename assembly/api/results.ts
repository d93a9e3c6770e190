// Tells the host when the link next needs it. wit/vlynq.wit documents the fields.
import { clock } from '../base/clock';
import { faults } from '../cable/faults';
import { FastPath } from '../fast/path';
import { Results } from '../generated/wit';
import { far, near, Port } from '../port/port';
import { Initiator } from '../port/slave';

/** How long traffic that only reaches RAM may go unattended. It bounds a diagnostic's delay. */
const QUIET_NS: f64 = 50_000;

export const results = changetype<Results>(memory.data(<i32>offsetof<Results>(), 8));

export class Deadlines {
  /** `next` is the tick of the next event, and `reader` a port whose read was just refused. */
  @inline static fill(next: i64, reader: Port | null): void {
    if (!FastPath.active) Deadlines.fillPlain(next, reader);
    else if (!(FastPath.hasWork(near) | FastPath.hasWork(far))) Deadlines.postIdle();
    else {
      let answer: i64 = 0;
      if (reader && !FastPath.hasWork(reader.otherEnd))
        answer = reader.slave.earliestAnswer(reader.otherEnd);
      Deadlines.postTraffic(next, answer, FastPath.importsDue(near) | FastPath.importsDue(far));
    }
  }

  private static fillPlain(next: i64, reader: Port | null): void {
    if (!near.isSteady || (far.present && !far.isSteady))
      Deadlines.post(clock.dueNs(next), clock.dueNs(next));
    else if (!near.hasWork && !far.hasWork) Deadlines.postIdle();
    else {
      const answer =
        reader && !reader.remote.hasWork ? reader.slave.earliestAnswer(reader.remote) : 0;
      Deadlines.postTraffic(next, answer, near.importsDue | far.importsDue);
    }
  }

  /** A read is spared the steps before its `answer`, if that tick is known. */
  @inline private static postTraffic(next: i64, answer: i64, importsDue: u32): void {
    const skips = answer != 0 && answer > next;
    const retryAt = clock.dueNs(skips ? answer : next);
    let deadline = retryAt;
    if (!importsDue) deadline += QUIET_NS;
    else if (skips) deadline = clock.dueNs(next);
    Deadlines.post(deadline, retryAt);
  }

  /** For a CPU that has filled FIFO3 with writes to RAM. */
  @inline static postFull(next: i64): void {
    const retryAt = clock.nsAt(next);
    Deadlines.post(retryAt + QUIET_NS, retryAt);
    results.fullUntil = results.retryAt;
  }

  @inline static postIdle(): void {
    Deadlines.post(Infinity, Infinity);
  }

  @inline private static post(deadline: f64, retryAt: f64): void {
    const fault = faults.due;
    results.deadline = deadline;
    results.retryAt = retryAt;
    if (fault < deadline) results.deadline = fault;
    if (fault < retryAt) results.retryAt = fault;
    results.statUntil = results.fullUntil = 0;
    results.now = clock.now;
  }

  /** After `fill`, says how long STAT will stay as it is. */
  static holdStat(port: Port): void {
    const inbound = port.remote.wire;
    const firstArrival = inbound.start + inbound.slot;
    results.statUntil = results.retryAt;
    if (port.remote.hasWork && firstArrival > clock.reached) {
      results.statUntil = min(results.retryAt, clock.dueNs(firstArrival));
    }
  }

  /** After `fill`, says how long FIFO3 will have no room for another such write. */
  @inline static holdFull(port: Port, initiator: Initiator, words: u32): void {
    if (!port.training.up) return;
    if (!port.slave.hasRoom(initiator, words)) results.fullUntil = results.retryAt;
  }
}

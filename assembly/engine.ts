// Runs the link's events in order of time, and tells the host when it is next needed.
import { LossCause } from './abi';
import { board } from './board';
import { clock, MAX_NS, NEVER } from './clock';
import { Express } from './express';
import { faults } from './faults';
import { far, near, Port } from './port';
import { Trace } from './trace';
import { State } from './training';

/** How long traffic that only reaches RAM may go unattended. It bounds a diagnostic's delay. */
const QUIET_NS: f64 = 50_000;

/** wit/vlynq.wit documents the fields. */
@unmanaged
class Mailbox {
  deadline: f64;
  retryAt: f64;
  statUntil: f64;
  value: u32;
  now: f64;
  fullUntil: f64;
}

export const mailbox = changetype<Mailbox>(memory.data(<i32>offsetof<Mailbox>(), 8));

function expireTimers(port: Port): void {
  if (port.master.due <= clock.tick) port.master.resume();
  const training = port.training;
  if (training.due > clock.tick) return;
  board.interruptRuns();
  if (training.state == State.Width) board.touched = true;
  training.restart(State.Init0, LossCause.Timeout);
}

function alarm(): void {
  expireTimers(near);
  expireTimers(far);
  if (board.touched) board.update();
  clock.alarm = NEVER;
  clock.setAlarm(min(near.master.due, far.master.due));
  clock.setAlarm(min(near.training.due, far.training.due));
}

/** Its parts are methods so that they can be inlined: a call is a tenth of a short packet's cost. */
export class Engine {
  @inline static nextEvent(): i64 {
    return min(min(near.wire.due, far.wire.due), clock.alarm);
  }

  private static afterChange(): void {
    if (board.savesPower) board.managePower();
    if (Trace.symbols) Trace.fifos();
    Express.review();
  }

  /** At one tick the near wire goes first, then the far one, then the timers. */
  private static runEvents(tick: i64): void {
    do {
      clock.enterEvent(tick);
      if (near.wire.due == tick) Engine.endRun(near);
      else if (far.wire.due == tick) Engine.endRun(far);
      else alarm();
      if (!Express.open) Engine.afterChange();
      tick = Engine.nextEvent();
    } while (tick <= clock.reached);
  }

  @inline private static endRun(port: Port): void {
    if (Express.open) Express.complete(port);
    else port.wire.complete();
    if (Express.open) Express.plan(port);
    else port.transmitter.plan();
  }

  @inline static runTo(ns: f64): void {
    const next = Engine.nextEvent();
    clock.now = ns;
    clock.reached = clock.tickAt(ns);
    if (next <= clock.reached) Engine.runEvents(next);
    clock.enterHost();
  }

  private static runFaults(until: f64): void {
    while (faults.due <= until) {
      Engine.runTo(faults.due);
      faults.expire();
      Engine.afterChange();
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

  /** Not 0 if the commands on their way to this end may call an import, other than a diagnostic. */
  @inline private static expectedImports(port: Port, express: bool): u32 {
    const coming = Express.partner(port, express).fifo3;
    if (port.hostBus) return coming.count | (express ? 0 : port.fifo1.count);
    return coming.moduleWrites | (express ? 0 : port.fifo1.moduleWrites);
  }

  /** Runs the events that the host's own change has made due. Returns the tick of the next. */
  @inline static runDue(): i64 {
    const next = Engine.nextEvent();
    if (next > clock.reached) return next;
    Engine.runEvents(next);
    clock.enterHost();
    return Engine.nextEvent();
  }

  /** Ends a call: takes in what the host changed, and fills the mailbox. `reader` was refused. */
  @inline static publish(reader: Port | null): void {
    if (!Express.open) Engine.takeInChanges();
    const next = Engine.runDue();
    if (Express.open) Engine.postSteady(next, reader, true);
    else Engine.postAny(next, reader);
  }

  private static takeInChanges(): void {
    if (board.touched) board.update();
    Engine.afterChange();
  }

  private static postAny(next: i64, reader: Port | null): void {
    if (near.isSteady && (far.isSteady || !far.present)) Engine.postSteady(next, reader, false);
    else Engine.post(clock.dueNs(next), clock.dueNs(next));
  }

  @inline private static postSteady(next: i64, reader: Port | null, express: bool): void {
    let retryAt: f64 = Infinity;
    let deadline: f64 = Infinity;
    if ((<u32>Express.hasWork(near, express)) | (<u32>Express.hasWork(far, express))) {
      // A read is spared the steps before its answer.
      retryAt = clock.dueNs(reader ? max(next, reader.slave.earliestAnswer(express)) : next);
      if (!(Engine.expectedImports(near, express) | Engine.expectedImports(far, express)))
        deadline = retryAt + QUIET_NS;
      else deadline = reader ? clock.dueNs(next) : retryAt;
    }
    Engine.post(deadline, retryAt);
  }

  @inline private static post(deadline: f64, retryAt: f64): void {
    const fault = faults.due;
    mailbox.deadline = deadline;
    mailbox.retryAt = retryAt;
    if (fault < deadline) mailbox.deadline = fault;
    if (fault < retryAt) mailbox.retryAt = fault;
    mailbox.statUntil = mailbox.fullUntil = 0;
    mailbox.now = clock.now;
  }

  /** After `publish`, says how long STAT will stay as it is. */
  static holdStat(port: Port): void {
    const inbound = port.partner.wire;
    const firstArrival = inbound.start + inbound.slot;
    mailbox.statUntil = mailbox.retryAt;
    if (port.partner.hasWork && firstArrival > clock.reached) {
      mailbox.statUntil = min(mailbox.retryAt, clock.dueNs(firstArrival));
    }
  }
}

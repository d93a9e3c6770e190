// Runs the link's events in order of time, and tells the host when it is next needed.
import { LossCause } from './abi';
import { board } from './board';
import { clock, MAX_NS, NEVER } from './clock';
import { faults } from './faults';
import { far, near, Port } from './port';
import { Trace } from './trace';
import { State } from './training';

/** How long traffic that only reaches RAM may go unattended. It bounds a diagnostic's delay. */
const QUIET_NS: f64 = 50_000;

@unmanaged
export class Mailbox {
  deadline: f64;
  retryAt: f64;
  statUntil: f64;
  value: u32;
  now: f64;
  fullUntil: f64;
}

export const mailbox = changetype<Mailbox>(memory.data(<i32>offsetof<Mailbox>(), 8));

function nextEvent(): i64 {
  return min(min(near.wire.due, far.wire.due), clock.alarm);
}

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
  clock.setAlarm(
    min(min(near.master.due, far.master.due), min(near.training.due, far.training.due)),
  );
}

function afterChange(): void {
  if (board.savesPower) board.managePower();
  if (Trace.symbols) Trace.fifos();
}

/** At one tick the near wire goes first, then the far one, then the timers. */
function runEvents(): void {
  do {
    const tick = nextEvent();
    clock.enterEvent(tick);
    if (near.wire.due == tick || far.wire.due == tick)
      (near.wire.due == tick ? near : far).wire.complete();
    else alarm();
    afterChange();
  } while (nextEvent() <= clock.reached);
}

function runTo(ns: f64): void {
  clock.now = ns;
  clock.reached = clock.tickAt(ns);
  if (nextEvent() <= clock.reached) runEvents();
  clock.enterHost();
}

/** Brings the link up to the host's time. */
export function catchUp(now: f64): void {
  if (!(now > clock.now)) return;
  now = now < MAX_NS ? floor(now) : MAX_NS;
  while (faults.due <= now) {
    runTo(faults.due);
    faults.expire();
    afterChange();
  }
  runTo(now);
}

/** Whether nothing can go wrong at this end unless the host makes it. */
function isSteady(port: Port): bool {
  if (!port.present) return true;
  return port.training.up && port.wire.heard && !port.wire.suspect && !port.noise.active;
}

/** Whether the commands on their way to this end may call an import, other than a diagnostic. */
function expectsImport(port: Port): bool {
  const coming = port.partner.fifo3;
  if (port.hostBus) return (coming.count | port.fifo1.count) != 0;
  return (coming.moduleWrites | port.fifo1.moduleWrites) != 0;
}

/** Ends a call: takes in what the host changed, and fills the mailbox. */
export function publish(): void {
  if (board.touched) board.update();
  afterChange();
  if (nextEvent() <= clock.reached) {
    runEvents();
    clock.enterHost();
  }
  const steady = isSteady(near) && isSteady(far);
  let retryAt = faults.due;
  let deadline = retryAt;
  if (!steady || near.hasWork || far.hasWork) {
    const next = clock.dueNs(nextEvent());
    if (next < retryAt) retryAt = next;
    const quiet = steady && !expectsImport(near) && !expectsImport(far);
    const needed = quiet ? next + QUIET_NS : next;
    if (needed < deadline) deadline = needed;
  }
  mailbox.deadline = deadline;
  mailbox.retryAt = retryAt;
  mailbox.statUntil = mailbox.fullUntil = 0;
  mailbox.now = clock.now;
}

/** After `publish`, spares a waiting read the steps before its answer. */
export function postponeRetry(port: Port): void {
  const answer = port.slave.earliestAnswer;
  if (answer >= NEVER || !isSteady(near) || !isSteady(far)) return;
  const ns = clock.nsAt(answer);
  mailbox.retryAt = ns < faults.due ? ns : faults.due;
}

/** After `publish`, says how long STAT will stay as it is. */
export function holdStat(port: Port): void {
  const inbound = port.partner.wire;
  const firstArrival = inbound.start + inbound.slot;
  mailbox.statUntil = mailbox.retryAt;
  if (port.partner.hasWork && firstArrival > clock.reached) {
    mailbox.statUntil = min(mailbox.retryAt, clock.dueNs(firstArrival));
  }
}

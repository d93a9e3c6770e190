// Tells the host when the link next needs it. wit/vlynq.wit documents the fields.
import { clock } from './clock';
import { Express } from './express';
import { faults } from './faults';
import { far, near, Port } from './port';
import { Initiator } from './slave';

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

  /** `next` is the tick of the next event, and `reader` a port whose read was just refused. */
  @inline static fill(next: i64, reader: Port | null): void {
    if (Express.open) Mailbox.fillSteady(next, reader, true);
    else Mailbox.fillAny(next, reader);
  }

  private static fillAny(next: i64, reader: Port | null): void {
    if (near.isSteady && (far.isSteady || !far.present)) Mailbox.fillSteady(next, reader, false);
    else Mailbox.post(clock.dueNs(next), clock.dueNs(next));
  }

  @inline private static fillSteady(next: i64, reader: Port | null, express: bool): void {
    let retryAt: f64 = Infinity;
    let deadline: f64 = Infinity;
    if ((<u32>Express.hasWork(near, express)) | (<u32>Express.hasWork(far, express))) {
      // A read is spared the steps before its answer.
      retryAt = clock.dueNs(reader ? max(next, reader.slave.earliestAnswer(express)) : next);
      if (!(Mailbox.expectedImports(near, express) | Mailbox.expectedImports(far, express)))
        deadline = retryAt + QUIET_NS;
      else deadline = reader ? clock.dueNs(next) : retryAt;
    }
    Mailbox.post(deadline, retryAt);
  }

  /** Not 0 if the commands on their way to this end may call an import, other than a diagnostic. */
  @inline private static expectedImports(port: Port, express: bool): u32 {
    const coming = Express.partner(port, express).fifo3;
    if (port.hostBus) return coming.count | (express ? 0 : port.fifo1.count);
    return coming.moduleWrites | (express ? 0 : port.fifo1.moduleWrites);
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

  /** After `fill`, says how long STAT will stay as it is. */
  static holdStat(port: Port): void {
    const inbound = port.partner.wire;
    const firstArrival = inbound.start + inbound.slot;
    mailbox.statUntil = mailbox.retryAt;
    if (port.partner.hasWork && firstArrival > clock.reached) {
      mailbox.statUntil = min(mailbox.retryAt, clock.dueNs(firstArrival));
    }
  }

  /** After `fill`, says how long FIFO3 will have no room for another such write. */
  @inline static holdFull(port: Port, initiator: Initiator, words: u32): void {
    if (!port.training.up) return;
    if (!port.slave.hasRoom(initiator, words)) mailbox.fullUntil = mailbox.retryAt;
  }
}

export const mailbox = changetype<Mailbox>(memory.data(<i32>offsetof<Mailbox>(), 8));

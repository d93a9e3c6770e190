// What every call that takes the time does before and after its work.
import { Outcome } from './abi';
import { Engine, mailbox } from './engine';
import { far, Port } from './port';
import { Initiator } from './slave';
import { Trace } from './trace';

export enum Phase {
  Unpowered,
  Ready,
  InCall,
}

/** The methods are inlined into the exports that carry traffic. The rest share the functions. */
export class Call {
  static phase: Phase = Phase.Unpowered;

  @inline static hasModule(end: u32): bool {
    return end <= <u32>far.present;
  }

  /** Begins a call, unless the link is not there or is in the middle of one. */
  @inline static enter(now: f64, end: u32): bool {
    if (Call.phase != Phase.Ready) return false;
    if (!Call.hasModule(end)) return false;
    Call.phase = Phase.InCall;
    Engine.catchUp(now);
    return true;
  }

  @inline static leave(reader: Port | null = null): void {
    Engine.publish(reader);
    Call.phase = Phase.Ready;
  }

  @inline static leaveRead(port: Port, outcome: Outcome): Outcome {
    if (outcome == Outcome.Retry) Call.leave(port);
    else Call.leave();
    return outcome;
  }

  /** Whether a refused read can be repeated at `retryAt` before the host has to have its turn. */
  @inline static mayWait(retryAt: f64, until: f64): bool {
    if (retryAt >= mailbox.deadline) return false;
    // A symbol trace records when the answer was collected, which is for the host to say.
    return !Trace.symbols && Engine.isAhead(retryAt, until);
  }

  @inline static leaveWrite(
    port: Port,
    initiator: Initiator,
    words: u32,
    outcome: Outcome,
  ): Outcome {
    Call.leave();
    if (!port.training.up) return outcome;
    if (!port.slave.hasRoom(initiator, words)) mailbox.fullUntil = mailbox.retryAt;
    return outcome;
  }
}

export function enter(now: f64, end: u32): bool {
  return Call.enter(now, end);
}

export function leave(): void {
  Call.leave();
}

export function leaveWith<T>(result: T): T {
  leave();
  return result;
}

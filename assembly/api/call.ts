// What every call that takes the time does before and after its work.
import { clock, MAX_NS } from '../base/clock';
import { faults } from '../cable/faults';
import { FastPath } from '../fast/path';
import { Outcome } from '../generated/wit';
import { far, Port } from '../port/port';
import { Trace } from '../trace/trace';
import { Engine } from './engine';
import { Deadlines, results } from './results';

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

  /** Whether a call at this time would be on the fast path, with no fault or rounding on the way. */
  @inline static isPlain(now: f64): bool {
    if (Call.phase != Phase.Ready) return false;
    if (!FastPath.active) return false;
    if (!(now >= clock.now)) return false;
    if (now >= faults.due) return false;
    if (now >= MAX_NS / 2) return false;
    return floor(now) == now;
  }

  /** Ends a call. `reader` is a port whose read it refused. */
  @inline static leave(reader: Port | null = null): void {
    Deadlines.fill(Engine.takeIn(), reader);
    Call.phase = Phase.Ready;
  }

  /** Whether a refused read can be repeated at `retryAt` before the host has to have its turn. */
  @inline static mayWait(retryAt: f64, until: f64): bool {
    if (retryAt >= results.deadline) return false;
    // A symbol trace records when the answer was collected, which is for the host to say.
    return !Trace.symbols && Engine.isAhead(retryAt, until);
  }
}

export function enter(now: f64, end: u32): bool {
  return Call.enter(now, end);
}

/** Begins a call that may do more than make traffic, which the fast path would not notice. */
export function enterToChange(now: f64, end: u32): bool {
  if (!enter(now, end)) return false;
  FastPath.active = false;
  return true;
}

export function leave(reader: Port | null = null): void {
  Call.leave(reader);
}

export function leaveRead(port: Port, outcome: Outcome): Outcome {
  leave(outcome == Outcome.Retry ? port : null);
  return outcome;
}

export function leaveWith<T>(result: T): T {
  leave();
  return result;
}

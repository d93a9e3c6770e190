// A CPU's accesses to the window. The near end's words, which are nearly all, try fast/words.ts.
import { clock } from '../base/clock';
import { Events } from '../cable/events';
import { faults } from '../cable/faults';
import { Words } from '../fast/words';
import { Outcome } from '../generated/wit';
import { far, near, Port } from '../port/port';
import { WINDOW_SIZE } from '../port/register-map';
import { Initiator } from '../port/slave';
import { Access, isWordAccess } from './access';
import { Call } from './call';
import { Deadlines, results } from './results';

export class Window {
  @inline static isNearWord(end: u32, offset: u32, size: u32): bool {
    return !(end | (size ^ 4) | (offset & ~(WINDOW_SIZE - 4)));
  }

  @inline static readAtOnce(now: f64, until: f64, offset: u32): bool {
    if (!Call.isPlain(now)) return false;
    const word = Words.read(now, faults.due < until ? faults.due : until, offset);
    if (word < 0) return false;
    results.value = <u32>word;
    Deadlines.postIdle();
    return true;
  }

  static read(now: f64, until: f64, end: u32, offset: u32, size: u32, origin: u32): Outcome {
    if (!isWordAccess(offset, size, WINDOW_SIZE)) return Outcome.Invalid;
    const port = Port.at(end);
    while (Call.enter(now, end)) {
      const outcome = Access.readWindow(port, offset, size, origin);
      Call.leave(outcome == Outcome.Retry ? port : null);
      if (outcome != Outcome.Retry) return outcome;
      now = results.retryAt;
      if (!Call.mayWait(now, until)) return outcome;
    }
    return Outcome.Invalid;
  }

  @inline static writeAtOnce(now: f64, offset: u32, value: u32, origin: u32): bool {
    if (!Call.isPlain(now)) return false;
    if (far.fifo3.count | (<u32>far.hostBus) | near.fifo3.moduleWrites) return false;
    const tick = clock.tickAt(now);
    if (!Words.write(tick, offset, value, origin)) return false;
    clock.moveTo(now, tick);
    Deadlines.postFull(Events.next);
    return true;
  }

  static write(now: f64, end: u32, offset: u32, size: u32, value: u32, origin: u32): Outcome {
    if (!isWordAccess(offset, size, WINDOW_SIZE)) return Outcome.Invalid;
    if (!Call.enter(now, end)) return Outcome.Invalid;
    const port = Port.at(end);
    const outcome = Access.writeWindow(port, offset, size, value, origin);
    Call.leave();
    Deadlines.holdFull(port, Initiator.Cpu, 1);
    return outcome;
  }
}

// The middle of a long queue of full bursts. FIFO3 then always holds the last two that were taken,
// and the wire never idles. So the bursts can go straight from the queue to the other end's RAM,
// with no event but the end of each and the alarm, and the FIFOs are filled again afterwards.
import { clock, MAX_NS, NEVER } from '../base/clock';
import { runTimers } from '../cable/events';
import { Codec, FAILED } from '../codec/codec';
import { RoundTrip } from '../codec/round-trip';
import { Direct } from '../fast/direct';
import { busWrite, Counter } from '../generated/wit';
import { ALL_BYTES, MAX_DATA, PacketType, symbolsOf } from '../packet/packet';
import { far, near, Port } from '../port/port';
import { noteWritten } from '../port/ram';
import { Run } from '../port/wire';
import { Access, isBurst } from './access';
import { Queue } from './burst-queue';

const ARRIVED: usize = memory.data(<i32>MAX_DATA, 16);

export class Stream {
  @inline private static isIdle(port: Port): bool {
    return !(Queue.of(port).count | port.fifo3.count) && port.wire.run == Run.Idles;
  }

  /** Whether the port has just such a FIFO, and has sent none of its head; or has nothing to do. */
  @inline static isReady(port: Port): bool {
    const queue = Queue.of(port);
    if (port.fifo3.count != 2) return Stream.isIdle(port);
    if (queue.taken < 2) return false;
    if (queue.length(queue.taken - 2) + queue.length(queue.taken - 1) != 2 * MAX_DATA) return false;
    if (port.transmitter.commandSent | (port.wire.run ^ Run.Command)) return false;
    return Direct.reaches(port) && port.transmitter.pulseIsInTime(port.otherEnd);
  }

  @inline private static headAddress(port: Port): u32 {
    const queue = Queue.of(port);
    return port.registers.packetAddress(queue.offset(queue.taken - 2));
  }

  /** When the head's /T/ arrives. A link pulse that falls due before that takes a symbol's time. */
  @inline private static headEnd(port: Port): i64 {
    const wire = port.wire;
    const mask = port.transmitter.maskOf(Stream.headAddress(port));
    const end = wire.start + symbolsOf(PacketType.Write, mask, MAX_DATA) * wire.slot;
    return end - wire.slot < port.transmitter.pulseAt ? end : end + wire.slot;
  }

  /** When the next link pulse ends, if the wire stays busy. */
  @inline private static pulseEnd(port: Port): i64 {
    const wire = port.wire;
    return wire.start + (wire.symbolsBefore(port.transmitter.pulseAt) + 1) * wire.slot;
  }

  /** Lets the receiver hear a pulse that has come by `tick`, although its packet has not ended. */
  private static hearPulse(port: Port, tick: i64): void {
    if (!port.fifo3.count || Stream.pulseEnd(port) > tick) return;
    port.otherEnd.training.heardPulse(Stream.pulseEnd(port));
  }

  /** An alarm only sets the next. Hosts are woken by each, so it must set the very same one. */
  private static passAlarm(): bool {
    const tick = clock.alarm;
    Stream.hearPulse(near, tick);
    Stream.hearPulse(far, tick);
    if (min(near.training.due, far.training.due) <= tick) return false;
    clock.enterEvent(tick);
    runTimers();
    clock.enterHost();
    return true;
  }

  /** Delivers the head at `end` and takes another burst, unless that is not one for a stream. */
  @inline private static step(port: Port, end: i64): bool {
    const queue = Queue.of(port);
    const wire = port.wire;
    const remote = port.otherEnd;
    const taken = queue.taken;
    if (queue.isLast(taken)) return false;
    if (queue.length(taken) != MAX_DATA || queue.length(taken + 1) - 1 >= MAX_DATA) return false;
    if (!isBurst(queue.offset(taken), queue.data(taken), MAX_DATA)) return false;
    if (!Queue.reachesRam(port, port.registers.packetAddress(queue.offset(taken)), MAX_DATA))
      return false;

    const sent = Stream.headAddress(port);
    const mask = port.transmitter.maskOf(sent);
    let column = Codec.column(wire.positive);
    const parsed = Direct.header(port, column, PacketType.Write, mask, MAX_DATA, sent);
    column ^= Direct.headerTurn(PacketType.Write, mask, MAX_DATA, sent);
    const positive = RoundTrip.blocks<u8>(
      queue.data(taken - 2),
      ARRIVED,
      MAX_DATA,
      Codec.disparity(column),
    );
    if (positive == FAILED) return false;
    column = Codec.column(positive);
    if ((parsed ^ sent) | Direct.end(column)) return false;

    let symbols = symbolsOf(PacketType.Write, mask, MAX_DATA);
    if (end != wire.start + symbols * wire.slot) {
      wire.carryPulse(Stream.pulseEnd(port));
      symbols++;
    }
    Direct.noteAddress(port, sent, <u32>parsed);
    Direct.sent(port, column, symbols, end);
    queue.taken = taken + 1;
    Stream.store(remote, <u32>remote.registers.translate(<u32>parsed), end);
    return true;
  }

  @inline private static store(port: Port, address: u32, tick: i64): void {
    const ram = port.ram.find(address, MAX_DATA);
    port.count(Counter.BytesWritten, MAX_DATA);
    if (ram) {
      for (let at: u32 = 0; at < MAX_DATA; at += 16) v128.store(ram + at, v128.load(ARRIVED + at));
      noteWritten(ram, MAX_DATA);
    } else
      busWrite(
        clock.nsAt(tick),
        port.side,
        address,
        ARRIVED,
        MAX_DATA,
        u32.MAX_VALUE,
        u32.MAX_VALUE,
      );
  }

  private static refill(port: Port): void {
    if (!port.fifo3.count) return;
    const queue = Queue.of(port);
    port.fifo3.clear();
    for (let i = queue.taken - 2; i < queue.taken; i++)
      Access.submitBurst(port, queue.offset(i), queue.data(i), MAX_DATA, ALL_BYTES, queue.origin);
    port.transmitter.plan();
  }

  /**
   * For ports that are both ready. Gives the time of the last thing that it did, or 0. The
   * link has yet to be run to that time, for a pulse within a packet that has not ended.
   */
  static run(until: f64): f64 {
    let limit = clock.tickAt(ceil(min(until, MAX_NS)) - 1);
    if (!near.fifo3.count) limit = min(limit, near.wire.due - 1);
    if (!far.fifo3.count) limit = min(limit, far.wire.due - 1);
    let nearEnd = near.fifo3.count ? Stream.headEnd(near) : NEVER;
    let farEnd = far.fifo3.count ? Stream.headEnd(far) : NEVER;
    let last: i64 = 0;
    while (min(nearEnd, farEnd) <= limit) {
      if (clock.alarm < min(nearEnd, farEnd)) {
        const alarm = clock.alarm;
        if (!Stream.passAlarm()) break;
        last = alarm;
      } else if (nearEnd <= farEnd) {
        if (!Stream.step(near, nearEnd)) break;
        last = nearEnd;
        nearEnd = Stream.headEnd(near);
      } else {
        if (!Stream.step(far, farEnd)) break;
        last = farEnd;
        farEnd = Stream.headEnd(far);
      }
    }
    if (!last) return 0;
    Stream.refill(near);
    Stream.refill(far);
    return clock.nsAt(last);
  }
}

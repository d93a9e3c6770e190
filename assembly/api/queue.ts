// Many bursts of both ends in one call, each taken when a host would have got it in by repeating
// `write-burst` at every retry-at. wit/vlynq.wit defines the queues, and where the call stops.
import { clock } from '../base/clock';
import { Events } from '../cable/events';
import { faults } from '../cable/faults';
import { FastPath } from '../fast/path';
import { FIFO_WORDS } from '../packet/fifo';
import { ALL_BYTES, DATA, MAX_DATA, PacketType, wordsIn } from '../packet/packet';
import { far, near, Port } from '../port/port';
import { Initiator } from '../port/slave';
import { Access, isBurst } from './access';
import { Queue } from './burst-queue';
import { Engine } from './engine';
import { Stream } from './stream';

/** Filling a queue costs more than it saves unless this many bursts are taken. */
const ENOUGH_BURSTS: u32 = 8;
/** After each such waste the hosts wait for twice as many bursts to pass, up to this. */
const MAX_BACKOFF: u32 = 255;
let backoff: u32 = 0;

export class Queues {
  private static hasOnlyWritesToRam(port: Port): bool {
    for (let i: u32 = 0; i < port.fifo3.count; i++) {
      const packet = port.fifo3.packet(i);
      if (packet.type > PacketType.WriteWord) return false;
      if (!Queue.reachesRam(port, packet.address, packet.length)) return false;
    }
    return !port.slave.reading && !port.transmitter.responseReady;
  }

  /** Takes the port's next burst if there is room. False if the host must see to it instead. */
  @inline private static serve(port: Port): bool {
    const queue = Queue.of(port);
    if (!queue.count) return true;
    const taken = queue.taken;
    const length = queue.length(taken);
    if (!port.slave.hasRoom(Initiator.Dma, wordsIn(length))) return true;
    if (queue.isLast(taken)) return false;
    const offset = queue.offset(taken);
    const data = queue.data(taken);
    const nextWords = wordsIn(queue.length(taken + 1));
    if (!isBurst(offset, data, length)) return false;
    // Without a packet on its way out, this one will be, and that takes no room.
    const queued = port.fifo3.count ? port.slave.queuedWords + wordsIn(length) : 0;
    if (queued + nextWords <= FIFO_WORDS) return false;
    if (!Queue.reachesRam(port, port.registers.packetAddress(offset), length)) return false;

    port.slave.admit(Initiator.Dma);
    Access.submitBurst(port, offset, data, length, ALL_BYTES, queue.origin);
    queue.taken = taken + 1;
    Engine.runDue();
    return true;
  }

  /** False if it stopped with something for the host to do at once. */
  static write(until: f64): bool {
    const first = Queue.of(near);
    const second = Queue.of(far);
    first.taken = second.taken = 0;
    const settled = Queues.take(until);
    const paid = first.taken + second.taken >= ENOUGH_BURSTS;
    const symbols = min((first.count ? first : second).length(0), MAX_DATA) + DATA + 1;
    const rest = paid ? 0 : <i64>(backoff * symbols * near.transmitter.slot);
    first.nextAt = second.nextAt = clock.exactNs(clock.reached + rest);
    backoff = paid ? 0 : min(2 * backoff + 1, MAX_BACKOFF);
    return settled;
  }

  @inline private static take(until: f64): bool {
    if (!FastPath.active) return true;
    if (!Queues.hasOnlyWritesToRam(near) || !Queues.hasOnlyWritesToRam(far)) return true;
    until = min(until, faults.due);
    while (near.fifo3.count | far.fifo3.count) {
      let retryAt = clock.nsAt(Events.next);
      if (!Engine.isAhead(retryAt, until)) break;
      if (Stream.isReady(near) && Stream.isReady(far)) retryAt = max(retryAt, Stream.run(until));
      Engine.runTo(retryAt);
      if (!FastPath.active) return false;
      if (!Queues.serve(near)) return false;
      if (!Queues.serve(far)) return false;
    }
    return true;
  }
}

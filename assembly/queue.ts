// Many bursts of both ends in one call, each taken when a host would have got it in by repeating
// `write-burst` at every retry-at. wit/vlynq.wit defines the queues, and where the call stops.
import { Access, isBurst } from './access';
import { clock } from './clock';
import { Engine } from './engine';
import { Express } from './express';
import { faults } from './faults';
import { FIFO_WORDS } from './fifo';
import { BUFFER } from './layout';
import { ALL_BYTES, PacketType, wordsIn } from './packet';
import { far, near, Port } from './port';
import { Initiator } from './slave';

const QUEUE_SIZE: u32 = 16384;
const AT_BURSTS: usize = 32;
const BURST_SIZE: u32 = 80;
const AT_DATA: usize = 16;
const MAX_BURSTS: u32 = 200;

@unmanaged
class Burst {
  offset: u32;
  length: u32;
}

@unmanaged
class Queue {
  count: u32;
  taken: u32;
  origin: u32;
  /** Where this end's host bus has plain RAM. */
  ramBase: u32;
  ramSize: u32;
  /** If not 0, the data of bursts that follow on from the first, which alone is listed. */
  private block: usize;

  @inline static of(port: Port): Queue {
    return changetype<Queue>(BUFFER + port.side * QUEUE_SIZE);
  }

  @inline private burst(index: u32): Burst {
    const listed = this.block ? 0 : index;
    return changetype<Burst>(changetype<usize>(this) + AT_BURSTS + listed * BURST_SIZE);
  }

  @inline length(index: u32): u32 {
    return this.burst(index).length;
  }

  @inline offset(index: u32): u32 {
    return this.burst(index).offset + (this.block ? index * this.length(index) : 0);
  }

  @inline data(index: u32): usize {
    if (this.block) return this.block + index * this.length(index);
    return changetype<usize>(this.burst(index)) + AT_DATA;
  }
}

export class Queues {
  /** Whether a write from this port will land in RAM, where it can set nothing off. */
  @inline private static reachesRam(port: Port, packetAddress: u32, length: u32): bool {
    const peer = port.peer;
    const address = peer.registers.translate(packetAddress);
    if (address < 0) return false;
    if (peer.ram.find(<u32>address, length)) return true;
    const queue = Queue.of(peer);
    return peer.hostBus && <u64>(<u32>address - queue.ramBase) + length <= queue.ramSize;
  }

  private static hasOnlyWritesToRam(port: Port): bool {
    for (let i: u32 = 0; i < port.fifo3.count; i++) {
      const packet = port.fifo3.packet(i);
      if (packet.type > PacketType.WriteWord) return false;
      if (!Queues.reachesRam(port, packet.address, packet.length)) return false;
    }
    return !port.slave.reading && !port.transmitter.responseReady;
  }

  /** Takes the port's next burst if there is room. False if the host must see to it instead. */
  @inline private static serve(port: Port): bool {
    const queue = Queue.of(port);
    if (!queue.count) return true;
    const taken = queue.taken;
    const offset = queue.offset(taken);
    const length = queue.length(taken);
    const data = queue.data(taken);
    const nextWords = wordsIn(queue.length(taken + 1));
    if (!port.slave.hasRoom(Initiator.Dma, wordsIn(length))) return true;
    if (taken + 1 >= min(queue.count, MAX_BURSTS)) return false;
    if (!isBurst(offset, data, length)) return false;
    // Without a packet on its way out, this one will be, and that takes no room.
    const queued = port.fifo3.count ? port.slave.queuedWords + wordsIn(length) : 0;
    if (queued + nextWords <= FIFO_WORDS) return false;
    if (!Queues.reachesRam(port, port.registers.packetAddress(offset), length)) return false;

    port.slave.admit(Initiator.Dma);
    Access.submitBurst(port, offset, data, length, ALL_BYTES, queue.origin);
    queue.taken = taken + 1;
    Engine.runDue();
    return true;
  }

  /** False if it stopped with something for the host to do at once. */
  static write(until: f64): bool {
    Queue.of(near).taken = Queue.of(far).taken = 0;
    if (!Express.open) return true;
    if (!Queues.hasOnlyWritesToRam(near) || !Queues.hasOnlyWritesToRam(far)) return true;
    until = min(until, faults.due);
    while (near.fifo3.count | far.fifo3.count) {
      const retryAt = clock.nsAt(Engine.nextEvent());
      if (!Engine.isAhead(retryAt, until)) break;
      Engine.runTo(retryAt);
      if (!Express.open) return false;
      if (!Queues.serve(near)) return false;
      if (!Queues.serve(far)) return false;
    }
    return true;
  }
}

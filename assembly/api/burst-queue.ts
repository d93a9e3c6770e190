// An end's queue of `write-queued`, as it lies in the buffer.
import { MarkedRam } from '../fast/marked-ram';
import { BurstHeader, QueueHeader } from '../generated/wit';
import { MAX_DATA } from '../packet/packet';
import { Port } from '../port/port';
import { BUFFER } from './buffer';

const QUEUE_STRIDE: u32 = 16384;
const MAX_BURSTS: u32 = 200;

@unmanaged
export class Queue extends QueueHeader {
  @inline static of(port: Port): Queue {
    return changetype<Queue>(BUFFER + port.side * QUEUE_STRIDE);
  }

  @inline private burst(index: u32): BurstHeader {
    const listed = this.block ? 0 : index;
    const size = <u32>offsetof<BurstHeader>() + MAX_DATA;
    return changetype<BurstHeader>(changetype<usize>(this) + offsetof<Queue>() + size * listed);
  }

  @inline length(index: u32): u32 {
    return this.burst(index).length;
  }

  @inline offset(index: u32): u32 {
    return this.burst(index).offset + (this.block ? index * this.length(index) : 0);
  }

  @inline data(index: u32): usize {
    if (this.block) return this.block + index * this.length(index);
    return changetype<usize>(this.burst(index)) + offsetof<BurstHeader>();
  }

  /** The last burst is left to the host. */
  @inline isLast(index: u32): bool {
    return index + 1 >= min(this.count, MAX_BURSTS);
  }

  /** Whether a write from this port will land in RAM, where it can set nothing off. */
  @inline static reachesRam(port: Port, packetAddress: u32, length: u32): bool {
    const remote = port.otherEnd;
    const address = remote.registers.translate(packetAddress);
    if (address < 0) return false;
    if (remote.ram.find(<u32>address, length)) return true;
    const queue = Queue.of(remote);
    if (!remote.hostBus) return false;
    if (<u64>(<u32>address - queue.ramBase) + length <= queue.ramSize) return true;
    return MarkedRam.of(remote).holds(<u32>address, length);
  }
}

// The ranges of a host's bus that `mark-ram` has named. Nobody watches them, so packets for them can
// be delivered whenever the host next calls, like those for the module's own RAM.
import { PacketType } from '../packet/packet';
import { Port } from '../port/port';
import { Initiator } from '../port/slave';

const MAX_RANGES: u32 = 8;
/** The ranges follow the fields, each as a base and a size. */
const AT_RANGES: u32 = <u32>offsetof<MarkedRam>();
const SIZE: u32 = AT_RANGES + 8 * MAX_RANGES;
const ENDS: usize = memory.data(2 * <i32>SIZE, 4);

const BUS_ACCESSES: u32 =
  (1 << PacketType.Write) |
  (1 << PacketType.WriteWord) |
  (1 << PacketType.Read) |
  (1 << PacketType.ReadWord);

@unmanaged
export class MarkedRam {
  count: u32;
  /** The packets in the other end's FIFO3 are known to be for these ranges up to this `front`. */
  private checked: u32;

  @inline static of(port: Port): MarkedRam {
    return changetype<MarkedRam>(ENDS + port.side * SIZE);
  }

  @inline private range(index: u32): usize {
    return changetype<usize>(this) + AT_RANGES + 8 * index;
  }

  mark(base: u32, size: u32): void {
    if (this.count == MAX_RANGES || this.holds(base, size)) return;
    const range = this.range(this.count++);
    store<u32>(range, base);
    store<u32>(range, size, 4);
  }

  /** True if packets have been put off. */
  clear(port: Port): bool {
    const late = port.otherEnd.fifo3.count != 0 && !this.unsure(port);
    this.count = 0;
    this.recheck(port);
    return late;
  }

  @inline holds(address: u32, length: u32): bool {
    for (let i: u32 = 0; i < this.count; i++) {
      const range = this.range(i);
      if (<u64>(address - load<u32>(range)) + length <= load<u32>(range, 4)) return true;
    }
    return false;
  }

  /** The ranges, the regions or the FIFO may have changed. */
  @inline recheck(port: Port): void {
    this.checked = port.otherEnd.fifo3.front;
  }

  /**
   * How many of the packets on their way to `port` may be for something else. None behind a
   * configuration write is looked at, since that can move the regions.
   */
  unsure(port: Port): u32 {
    const coming = port.otherEnd.fifo3;
    // DMA engines take turns each time that they are woken, which fewer calls would change.
    if (port.otherEnd.slave.readOf(Initiator.Dma).isUnderWay) return coming.count;
    let sure = this.checked - coming.front;
    if (sure > coming.count) sure = 0;
    for (; sure < coming.count; sure++) {
      const packet = coming.packet(sure);
      if (!((BUS_ACCESSES >> packet.type) & 1)) break;
      const address = port.registers.translate(packet.address);
      if (address < 0) break;
      if (!this.holds(<u32>address, packet.length)) break;
    }
    this.checked = coming.front + sure;
    return coming.count - sure;
  }
}

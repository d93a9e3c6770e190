import { Packet, PACKET_SIZE } from './packet';

/** The depth of each FIFO (SPRUF89 2.10). */
export const FIFO_WORDS: u32 = 16;

/** The ring's slots, which follow the fields. */
const FIFO_PACKETS: u32 = 32;
const AT_PACKETS: u32 = <u32>offsetof<Fifo>();
export const FIFO_SIZE: u32 = AT_PACKETS + FIFO_PACKETS * PACKET_SIZE;

/** FIFO1 or FIFO3: a ring of packets that counts their words. Its users keep to the depth. */
@unmanaged
export class Fifo {
  count: u32;
  words: u32;
  /** How many of the packets are `touchesModule`. */
  moduleWrites: u32;
  /** How many have been taken out, modulo 2^32. */
  front: u32;

  @inline packet(index: u32): Packet {
    const slot = (this.front + index) & (FIFO_PACKETS - 1);
    return changetype<Packet>(changetype<usize>(this) + AT_PACKETS + slot * PACKET_SIZE);
  }

  @inline get head(): Packet {
    return this.packet(0);
  }

  /** The free slot in which the next packet is built, before `push`. */
  @inline get tail(): Packet {
    return this.packet(this.count);
  }

  @inline push(packet: Packet): void {
    this.words += packet.words;
    if (packet.touchesModule) this.moduleWrites++;
    this.count++;
  }

  /** Takes out `head`, which stays readable until the ring comes round. */
  @inline pop(head: Packet): Packet {
    this.words -= head.words;
    if (head.touchesModule) this.moduleWrites--;
    this.count--;
    this.front++;
    return head;
  }

  clear(): void {
    this.count = this.words = this.moduleWrites = 0;
  }

  get isValid(): bool {
    if (this.count > FIFO_PACKETS - 8) return false;
    let words: u32 = 0;
    let moduleWrites: u32 = 0;
    for (let i: u32 = 0; i < this.count; i++) {
      const packet = this.packet(i);
      if (!packet.isValid) return false;
      words += packet.words;
      moduleWrites += <u32>packet.touchesModule;
    }
    return words == this.words && moduleWrites == this.moduleWrites;
  }
}

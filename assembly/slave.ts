// The slave port: turns this chip's accesses into packets (SPRUF89 2.5).
import { LossCause, Outcome } from './abi';
import * as diagnostics from './diagnostics';
import { FIFO_WORDS } from './fifo';
import { AT_READS, READ_SIZE } from './layout';
import { MAX_DATA, Packet, PacketType } from './packet';
import { Unit } from './unit';
import { Run } from './wire';

/** The chip's two kinds of bus master. */
export enum Initiator {
  Cpu,
  Dma,
}

enum Progress {
  None,
  Queued,
  Sent,
  Answered,
}

/** Why no read can be answered any more. */
export enum Hang {
  None,
  NoLink,
  LinkLost,
  PacketLost,
}

/** An initiator's read, kept from the first attempt until it is collected. */
@unmanaged
export class Read {
  offset: u32;
  address: u32;
  origin: u32;
  type: PacketType;
  length: u32;
  progress: Progress;

  @inline get data(): usize {
    return changetype<usize>(this) + 32;
  }

  get isSound(): bool {
    const isRead =
      this.type == PacketType.Read ||
      this.type == PacketType.ReadWord ||
      this.type == PacketType.ConfigRead;
    return this.progress == Progress.None || (isRead && this.length - 1 < MAX_DATA);
  }
}

@unmanaged
export class Slave extends Unit {
  hang: Hang;
  lossCause: LossCause;
  private lastWriter: Initiator;
  /** The length of the response that is due, or 0. One read finishes before the next starts. */
  private expected: u8;
  private stallReported: bool;

  @inline readOf(initiator: Initiator): Read {
    return this.port.unit<Read>(AT_READS + initiator * READ_SIZE);
  }

  reset(): void {
    this.hang = Hang.None;
    this.expected = 0;
    this.readOf(Initiator.Cpu).progress = this.readOf(Initiator.Dma).progress = Progress.None;
  }

  /** STAT.SPEND: a read waits, or a write that FIFO3 has no room for yet. */
  get pending(): bool {
    return this.expected != 0 || this.hang != Hang.None || this.port.fifo3.words > FIFO_WORDS;
  }

  /** The words in FIFO2 that wait to be collected. */
  get answeredWords(): u32 {
    let words: u32 = 0;
    for (let initiator = Initiator.Cpu; initiator <= Initiator.Dma; initiator++) {
      const read = this.readOf(initiator);
      if (read.progress == Progress.Answered) words += (read.length + 3) >> 2;
    }
    return words;
  }

  /**
   * Whether a write can be taken. The packet going out frees its words as fast as another brings
   * them. The initiators take turns at a full FIFO, so that neither starves the other.
   */
  @inline hasRoom(initiator: Initiator, words: u32): bool {
    const fifo = this.port.fifo3;
    const up = this.port.training.up;
    const queued = up && fifo.count ? fifo.words - fifo.head.words : fifo.words;
    if (queued + words <= FIFO_WORDS) return true;
    return up && initiator != this.lastWriter && queued <= FIFO_WORDS;
  }

  @inline admits(initiator: Initiator, words: u32, origin: u32): bool {
    const port = this.port;
    if (this.hasRoom(initiator, words)) {
      this.lastWriter = initiator;
      this.stallReported = false;
      return true;
    }
    if (!port.training.up && !this.stallReported)
      this.stallReported = diagnostics.writeStalled(port, origin);
    return false;
  }

  /** Starts a read or looks at its progress. When it is done, the data is in `readOf(initiator)`. */
  @inline read(
    initiator: Initiator,
    type: PacketType,
    offset: u32,
    length: u32,
    origin: u32,
  ): Outcome {
    const read = this.readOf(initiator);
    const again =
      read.progress != Progress.None &&
      read.offset == offset &&
      read.type == type &&
      read.length == length;
    if (again && read.progress == Progress.Answered) {
      read.progress = Progress.None;
      return Outcome.Done;
    }
    if (!again) {
      read.offset = offset;
      read.address =
        type == PacketType.ConfigRead ? offset : this.port.registers.packetAddress(offset);
      read.type = type;
      read.length = length;
      read.origin = origin;
      read.progress = Progress.Queued;
      if (!this.hang && !this.port.training.up) this.hang = Hang.NoLink;
      if (!this.hang && !this.expected) this.send(read);
    } else if (
      !this.hang &&
      !this.port.hasWork &&
      !this.port.partner.hasWork &&
      this.port.wire.heard
    ) {
      this.hang = Hang.PacketLost;
    }
    if (!this.hang) return Outcome.Retry;
    diagnostics.readDeadlock(this.port, read);
    return Outcome.Deadlock;
  }

  private send(read: Read): void {
    const packet = this.port.fifo3.tail;
    packet.begin(read.type, read.address, read.length, read.origin);
    read.progress = Progress.Sent;
    this.expected = <u8>read.length;
    this.port.transmitter.submit(packet);
  }

  /** False if this is not the response that is due. */
  @inline answered(response: Packet): bool {
    if (this.hang) return true;
    if (response.length != this.expected) return false;
    this.expected = 0;
    const cpu = this.readOf(Initiator.Cpu);
    const dma = this.readOf(Initiator.Dma);
    const read = cpu.progress == Progress.Sent ? cpu : dma;
    if (read.progress == Progress.Sent) {
      response.copyData(read.data);
      read.progress = Progress.Answered;
    }
    if (cpu.progress == Progress.Queued) this.send(cpu);
    else if (dma.progress == Progress.Queued) this.send(dma);
    return true;
  }

  /** Nothing repeats a request or a response that was on its way. */
  linkLost(cause: LossCause): void {
    if (!this.expected || this.hang) return;
    this.hang = Hang.LinkLost;
    this.lossCause = cause;
  }

  /** A tick before which a request that is next in line cannot be answered, or else 0. */
  @inline get earliestAnswer(): i64 {
    const port = this.port;
    const wire = port.wire;
    const partner = port.partner;
    const request = port.fifo3.head;
    if (port.fifo3.count != 1 || !request.isRead || partner.hasWork) return 0;
    let arrival = wire.due;
    if (wire.run == Run.Idles && !port.transmitter.paused && !port.transmitter.commandSent) {
      arrival +=
        <i64>(2 + <u32>request.hasCount + popcnt(port.transmitter.addressMask(request))) *
        wire.slot;
    } else if (wire.run != Run.Command) return 0;
    return arrival + <i64>(3 + this.expected) * partner.transmitter.slot;
  }

  get isSound(): bool {
    return this.readOf(Initiator.Cpu).isSound && this.readOf(Initiator.Dma).isSound;
  }
}

// The slave port: turns this chip's accesses into packets (SPRUF89 2.5).
import { clock, NEVER } from '../base/clock';
import { LossCause, Outcome } from '../generated/wit';
import { FIFO_WORDS } from '../packet/fifo';
import { DATA, firstIndex, MAX_DATA, Packet, PacketType, wordsIn } from '../packet/packet';
import { AT_READS, Port } from './port';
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
  /** Its data is in FIFO2, and the local bus is still taking it. */
  Held,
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
  heldUntil: i64;

  @inline get data(): usize {
    return changetype<usize>(this) + offsetof<Read>();
  }

  /** Whether it has been started and not yet collected. */
  @inline get isUnderWay(): bool {
    return this.progress != Progress.None;
  }

  get isValid(): bool {
    const isRead =
      this.type == PacketType.Read ||
      this.type == PacketType.ReadWord ||
      this.type == PacketType.ConfigRead;
    return this.progress == Progress.None || (isRead && this.length - 1 < MAX_DATA);
  }
}

/** Its data follows its fields. */
export const READ_SIZE: u32 = <u32>offsetof<Read>() + MAX_DATA;

@unmanaged
export class Slave extends Unit {
  hang: Hang;
  lossCause: LossCause;
  private lastWriter: Initiator;
  /** The length of the response that is due, or 0. One read finishes before the next starts. */
  private expected: u8;
  stallReported: bool;
  /** Whether FIFO2 holds a response for a slow local bus (SPRUF89 B.2). */
  holding: bool;

  @inline readOf(initiator: Initiator): Read {
    return this.port.unit<Read>(AT_READS + initiator * READ_SIZE);
  }

  reset(): void {
    this.hang = Hang.None;
    this.expected = 0;
    this.holding = false;
    const cpu = this.readOf(Initiator.Cpu);
    const dma = this.readOf(Initiator.Dma);
    cpu.progress = dma.progress = Progress.None;
    cpu.heldUntil = dma.heldUntil = 0;
  }

  @inline get due(): i64 {
    if (!this.holding) return NEVER;
    return max(this.readOf(Initiator.Cpu).heldUntil, this.readOf(Initiator.Dma).heldUntil);
  }

  /** STAT.SPEND: a read waits, or a write that FIFO3 has no room for yet. */
  get pending(): bool {
    return this.expected != 0 || this.hang != Hang.None || this.port.fifo3.words > FIFO_WORDS;
  }

  get reading(): bool {
    return this.readOf(Initiator.Cpu).isUnderWay || this.readOf(Initiator.Dma).isUnderWay;
  }

  /** Whether a new read would go out at once, and be the only one. */
  @inline get isAtRest(): bool {
    const progress = this.readOf(Initiator.Cpu).progress | this.readOf(Initiator.Dma).progress;
    return !(progress | this.hang | this.expected);
  }

  /** The words in FIFO2 that wait to be collected. */
  get answeredWords(): u32 {
    let words: u32 = 0;
    for (let initiator = Initiator.Cpu; initiator <= Initiator.Dma; initiator++) {
      const read = this.readOf(initiator);
      if (read.progress >= Progress.Answered) words += wordsIn(read.length);
    }
    return words;
  }

  /**
   * Whether a write can be taken. The packet going out frees its words as fast as another brings
   * them. The initiators take turns at a full FIFO, so that neither starves the other.
   */
  @inline hasRoom(initiator: Initiator, words: u32): bool {
    const fifo = this.port.fifo3;
    if (!this.port.training.up) return fifo.words + words <= FIFO_WORDS;
    if (!fifo.count) return true;
    return this.queuedWords + (initiator == this.lastWriter ? words : 0) <= FIFO_WORDS;
  }

  /** Whether the CPU has filled FIFO3, so that it has room for a word when one has gone. */
  @inline get tradesWords(): bool {
    const fifo = this.port.fifo3;
    return !(
      (fifo.count ^ (FIFO_WORDS + 1)) |
      (fifo.words ^ fifo.count) |
      (this.lastWriter ^ Initiator.Cpu)
    );
  }

  /** The words behind FIFO3's head. */
  @inline get queuedWords(): u32 {
    return this.port.fifo3.words - this.port.fifo3.head.words;
  }

  @inline admit(initiator: Initiator): void {
    this.lastWriter = initiator;
    this.stallReported = false;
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
    const differences = (read.offset ^ offset) | (read.type ^ type) | (read.length ^ length);
    const progress = differences ? Progress.None : read.progress;
    if (progress == Progress.Answered) {
      read.progress = Progress.None;
      return Outcome.Done;
    }
    if (progress == Progress.None) {
      read.offset = offset;
      read.address =
        type == PacketType.ConfigRead ? offset : this.port.registers.packetAddress(offset);
      read.type = type;
      read.length = length;
      read.origin = origin;
      read.progress = Progress.Queued;
      if (!this.port.training.up) this.hang = this.hang ? this.hang : Hang.NoLink;
      else if (!(this.hang | this.expected | (<u32>this.holding))) this.send(read);
    } else if (!this.hang && this.hasNothingComing) this.hang = Hang.PacketLost;
    return this.hang ? Outcome.Deadlock : Outcome.Retry;
  }

  private get hasNothingComing(): bool {
    return !this.port.hasWork && !this.port.remote.hasWork && this.port.wire.heard;
  }

  @inline private send(read: Read): void {
    const packet = this.port.fifo3.tail;
    packet.begin(read.type, read.address, read.length, read.origin);
    packet.setNoData();
    read.progress = Progress.Sent;
    this.expected = <u8>read.length;
    this.port.transmitter.submit(packet);
  }

  @inline private get hasQueuedRead(): bool {
    return (
      this.readOf(Initiator.Cpu).progress == Progress.Queued ||
      this.readOf(Initiator.Dma).progress == Progress.Queued
    );
  }

  private sendQueued(): void {
    const cpu = this.readOf(Initiator.Cpu);
    this.send(cpu.progress == Progress.Queued ? cpu : this.readOf(Initiator.Dma));
  }

  /** False if this is not the response that is due. */
  @inline answered(response: Packet): bool {
    if (this.hang) return true;
    if (response.length != this.expected) return false;
    this.expected = 0;
    const cpu = this.readOf(Initiator.Cpu);
    const read = cpu.progress == Progress.Sent ? cpu : this.readOf(Initiator.Dma);
    if (read.progress == Progress.Sent) {
      response.copyData(read.data);
      if (this.port.readDataLatency) {
        this.hold(read);
        return true;
      }
      read.progress = Progress.Answered;
    }
    if (this.hasQueuedRead) this.sendQueued();
    return true;
  }

  private hold(read: Read): void {
    this.holding = true;
    read.progress = Progress.Held;
    read.heldUntil = clock.tick + clock.ticksIn(this.port.readDataLatency);
    clock.setAlarm(read.heldUntil);
    this.port.receiver.controlResponses(wordsIn(read.length));
  }

  /** The local bus has emptied FIFO2, so the next read can start. */
  release(): void {
    this.holding = false;
    for (let initiator = Initiator.Cpu; initiator <= Initiator.Dma; initiator++) {
      const read = this.readOf(initiator);
      if (read.progress == Progress.Held) read.progress = Progress.Answered;
    }
    this.port.receiver.controlResponses(0);
    if (!this.hang && this.hasQueuedRead) this.sendQueued();
  }

  /** Nothing repeats a request or a response that was on its way. */
  linkLost(cause: LossCause): void {
    if (this.hang || !(this.expected || this.hasQueuedRead)) return;
    this.hang = Hang.LinkLost;
    this.lossCause = cause;
  }

  /** The first tick at which an idle `remote` can answer a request that is next in line; or 0. */
  @inline earliestAnswer(remote: Port): i64 {
    const port = this.port;
    const wire = port.wire;
    const transmitter = port.transmitter;
    const request = port.fifo3.head;
    if (port.fifo3.count != 1) return 0;
    if (!request.isRead) return 0;
    let arrival = wire.due;
    if (wire.run != Run.Command) {
      if (wire.run != Run.Idles) return 0;
      if (transmitter.paused | transmitter.commandSent) return 0;
      const command = (request.type << 4) | transmitter.addressMask(request);
      arrival += <i64>(DATA + 1 - firstIndex(command)) * wire.slot;
    }
    return arrival + <i64>(3 + this.expected) * remote.transmitter.slot;
  }

  get isValid(): bool {
    return this.readOf(Initiator.Cpu).isValid && this.readOf(Initiator.Dma).isValid;
  }
}

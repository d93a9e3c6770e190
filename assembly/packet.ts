// Packets (SPRUF89 A.3):  cmd1 | bytecnt? | 0-4 address bytes | up to 64 data bytes | /T/
import { END, MASKED } from './codec';

/** PKTTYPE. Every even value is reserved. */
export enum PacketType {
  Write = 0b0001,
  WriteWord = 0b0011,
  ConfigWrite = 0b0101,
  Interrupt = 0b0111,
  Read = 0b1001,
  ReadWord = 0b1011,
  ConfigRead = 0b1101,
  Response = 0b1111,
}

/** Responses travel in one channel and everything else in the other. Each is stopped alone. */
export enum Channel {
  None,
  Command,
  Response,
}

export const MAX_DATA: u32 = 64;
/** The index of the first data character. A header of any length ends just before it. */
export const DATA: u32 = 6;
export const ALL_BYTES: u64 = u64.MAX_VALUE;

/** Sets of types, as bit masks. */
const WITH_COUNT: u32 =
  (1 << PacketType.Write) |
  (1 << PacketType.ConfigWrite) |
  (1 << PacketType.Read) |
  (1 << PacketType.ConfigRead) |
  (1 << PacketType.Response);
const WITHOUT_ADDRESS: u32 = (1 << PacketType.Interrupt) | (1 << PacketType.Response);
const READS: u32 =
  (1 << PacketType.Read) | (1 << PacketType.ReadWord) | (1 << PacketType.ConfigRead);

const AT_CHARS: usize = 36;

export function channelOf(command: u32): Channel {
  return command >> 4 == PacketType.Response ? Channel.Response : Channel.Command;
}

/** A packet as the characters that cross the wire, so that a whole run goes to the codec at once. */
@unmanaged
export class Packet {
  /** When its first symbol began. */
  start: i64;
  address: u32;
  /** The host's tag for the access, which travels beside the wire for diagnostics. */
  origin: u32;
  type: PacketType;
  /** The bytes carried, or asked for. */
  length: u32;
  /** The indexes of cmd1 and of /T/. */
  first: u32;
  last: u32;
  /** cmd1: PKTTYPE and ADRMASK. */
  command: u8;
  /** Whether any data character is /M/. */
  masked: bool;

  @inline get hasCount(): bool {
    return ((WITH_COUNT >> this.type) & 1) != 0;
  }
  @inline get hasAddress(): bool {
    return ((WITHOUT_ADDRESS >> this.type) & 1) == 0;
  }
  @inline get isRead(): bool {
    return ((READS >> this.type) & 1) != 0;
  }
  @inline get dataLength(): u32 {
    return this.last - DATA;
  }

  /** Whether it can make the far module interrupt or change its clock. */
  @inline get touchesModule(): bool {
    return (this.type | 2) == PacketType.Interrupt;
  }

  /** Its room in a FIFO. A read request takes one word. */
  @inline get words(): u32 {
    return max<u32>(1, (this.dataLength + 3) >> 2);
  }

  @inline at(index: u32): usize {
    return changetype<usize>(this) + AT_CHARS + 2 * index;
  }
  @inline char(index: u32): u32 {
    return load<u16>(this.at(index));
  }
  @inline setChar(index: u32, char: u32): void {
    store<u16>(this.at(index), char);
  }

  /** Completes cmd1, and with it where the header starts. */
  @inline setCommand(addressMask: u32): void {
    const command = (this.type << 4) | addressMask;
    this.command = <u8>command;
    const addressBytes = this.hasAddress ? popcnt(addressMask) : 0;
    const first = DATA - 1 - <u32>this.hasCount - addressBytes;
    this.first = first;
    this.setChar(first, command);
  }

  /** Starts a packet to be sent. `setData` or `setWord` completes any but a read. */
  @inline begin(type: PacketType, address: u32, length: u32, origin: u32): void {
    this.type = type;
    this.address = address;
    this.length = length;
    this.origin = origin;
    this.masked = false;
    this.first = 0;
    this.endAt(DATA);
  }

  @inline private endAt(index: u32): void {
    this.last = index;
    this.setChar(index, END);
  }

  /** Takes `length` bytes, and may read seven more. */
  @inline setData(bytes: usize): void {
    const length: u32 = this.length;
    for (let i: u32 = 0; i < length; i += 8)
      v128.store(this.at(DATA + i), v128.load8x8_u(bytes + i));
    this.endAt(DATA + length);
  }

  @inline setWord(word: u32): void {
    v128.store(this.at(DATA), i16x8.extend_low_i8x16_u(i32x4.splat(word)));
    this.endAt(DATA + this.length);
  }

  /** Puts /M/ in place of each byte that is not enabled. */
  disableBytes(enables: u64): void {
    for (let i: u32 = 0; i < this.dataLength; i++) {
      if ((enables >> i) & 1) continue;
      this.setChar(DATA + i, MASKED);
      this.masked = true;
    }
  }

  get enables(): u64 {
    const length = this.dataLength;
    let enables: u64 = length ? ALL_BYTES >> (64 - length) : 0;
    for (let i: u32 = 0; this.masked && i < length; i++) {
      if (this.char(DATA + i) == MASKED) enables ^= (<u64>1) << i;
    }
    return enables;
  }

  /** Stores the data bytes, and leaves alone those that are masked. */
  @inline copyData(to: usize): void {
    const length = this.dataLength;
    let i: u32 = 0;
    if (!this.masked) {
      for (; i + 16 <= length; i += 16) {
        const from = this.at(DATA + i);
        v128.store(to + i, i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16)));
      }
      for (; i + 4 <= length; i += 4) {
        const four = v128.load64_zero(this.at(DATA + i));
        v128.store32_lane(to + i, i8x16.narrow_i16x8_u(four, four), 0);
      }
    }
    for (; i < length; i++) {
      const char = this.char(DATA + i);
      if (char != MASKED) store<u8>(to + i, char);
    }
  }

  /** Writes the header. Bit n of `addressMask` (ADRMASK) puts in byte n of the address. */
  @inline frame(addressMask: u32): void {
    this.setCommand(addressMask);
    let index: u32 = this.first + 1;
    if (this.hasCount) this.setChar(index++, this.length);
    for (let rest = addressMask; rest; rest &= rest - 1) {
      this.setChar(index++, (this.address >> (8 * ctz(rest))) & 0xff);
    }
  }

  /** Reads the header of a packet that ended at `last`. False if it is not of the length it says. */
  @inline unframe(previousAddress: u32): bool {
    let index: u32 = this.first + 1;
    const length = this.hasCount ? this.char(index++) : 4;
    if (length - 1 >= MAX_DATA || this.dataLength != (this.isRead ? 0 : length)) return false;
    this.length = length;
    let address: u32 = 0;
    if (this.hasAddress) {
      address = previousAddress;
      for (let rest: u32 = this.command & 15; rest; rest &= rest - 1) {
        const shift = 8 * ctz(rest);
        address = (address & ~(0xff << shift)) | (this.char(index++) << shift);
      }
    }
    this.address = address;
    return true;
  }

  equals(other: Packet): bool {
    return (
      this.type == other.type &&
      this.address == other.address &&
      this.length == other.length &&
      memory.compare(this.at(DATA), other.at(DATA), 2 * this.dataLength) == 0
    );
  }

  get hasKnownType(): bool {
    return (this.type & ~0b1110) == 1;
  }

  get isSound(): bool {
    return (
      this.hasKnownType &&
      this.length - 1 < MAX_DATA &&
      this.first < DATA &&
      this.dataLength == (this.isRead ? 0 : this.length)
    );
  }
}

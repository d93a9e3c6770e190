// Packets (SPRUF89 A.3):  cmd1 | bytecnt? | 0-4 address bytes | up to 64 data bytes | /T/
import { END, MASKED } from '../codec/codec';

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

/** The characters follow the fields, with room for a vector store that starts at the last. */
const AT_CHARS: u32 = (<u32>offsetof<Packet>() + 3) & ~3;
export const PACKET_SIZE: u32 = (AT_CHARS + 2 * (DATA + MAX_DATA + 8) + 15) & ~15;
/** ADRMASK for all four bytes. */
export const FULL_ADDRESS: u32 = 15;

function isAmong(types: u32, type: PacketType): bool {
  return ((types >> type) & 1) != 0;
}

export function hasAddress(type: PacketType): bool {
  return isAmong(~WITHOUT_ADDRESS, type);
}

export function hasCount(type: PacketType): bool {
  return isAmong(WITH_COUNT, type);
}

/** Those of a whole packet, from cmd1 to /T/. */
export function symbolsOf(type: PacketType, addressMask: u32, length: u32): i64 {
  return popcnt(addressMask) + 2 + <u32>hasCount(type) + (isAmong(READS, type) ? 0 : length);
}

const FIRST: usize = memory.data(256);
for (let command: u32 = 0; command < 256; command++) {
  const type = command >> 4;
  const addressBytes = hasAddress(type) ? popcnt(command & 15) : 0;
  const header = 1 + <u32>hasCount(type) + addressBytes;
  store<u8>(command, type & 1 ? DATA - header : DATA, FIRST);
}

/** Where this cmd1 lies in its packet. A reserved type gives DATA, where none does. */
export function firstIndex(command: u32): u32 {
  return load<u8>(command, FIRST);
}

export function wordsIn(bytes: u32): u32 {
  return (bytes + 3) >> 2;
}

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

  @inline get hasAddress(): bool {
    return hasAddress(this.type);
  }
  @inline get isRead(): bool {
    return isAmong(READS, this.type);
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
    return max<u32>(1, wordsIn(this.dataLength));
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

  /** Puts cmd1 where the header starts, and returns that index. */
  @inline setCommand(command: u32): u32 {
    const first = firstIndex(command);
    this.command = <u8>command;
    this.first = first;
    this.setChar(first, command);
    return first;
  }

  /** Starts a packet to be sent. `setData`, `setWord` or `setNoData` completes it. */
  @inline begin(type: PacketType, address: u32, length: u32, origin: u32): void {
    this.type = type;
    this.address = address;
    this.length = length;
    this.origin = origin;
    this.masked = false;
    this.first = 0;
  }

  @inline setNoData(): void {
    this.endAt(DATA);
  }

  @inline private endAt(index: u32): void {
    this.last = index;
    this.setChar(index, END);
  }

  /** Takes the bytes, and may read fifteen more. */
  @inline setData(bytes: usize, length: u32): void {
    const end = bytes + length;
    let to = this.at(DATA);
    do {
      v128.store(to, v128.load8x8_u(bytes));
      v128.store(to, v128.load8x8_u(bytes, 8), 16);
      to += 32;
      bytes += 16;
    } while (bytes < end);
    this.endAt(DATA + length);
  }

  @inline setWord(word: u32, length: u32 = 4): void {
    this.spread(DATA, word);
    this.endAt(DATA + length);
  }

  /** Makes four characters of a word. */
  @inline private spread(index: u32, word: u32): void {
    v128.store64_lane(this.at(index), i16x8.extend_low_i8x16_u(i32x4.splat(word)), 0);
  }

  /** The reverse. A wider load would have to wait for the stores that decoded them. */
  @inline gather(index: u32): u32 {
    return (
      this.char(index) |
      (this.char(index + 1) << 8) |
      (this.char(index + 2) << 16) |
      (this.char(index + 3) << 24)
    );
  }

  /** Puts /M/ in place of each byte that is not enabled. */
  disableBytes(enables: u64): void {
    for (let i: u32 = 0; i < this.dataLength; i++) {
      if ((enables >> i) & 1) continue;
      this.setChar(DATA + i, MASKED);
      this.masked = true;
    }
  }

  @inline get enables(): u64 {
    const length = this.dataLength;
    const all: u64 = length ? ALL_BYTES >> (64 - length) : 0;
    return this.masked ? all ^ this.maskedBytes : all;
  }

  private get maskedBytes(): u64 {
    let bits: u64 = 0;
    for (let i: u32 = 0; i < this.dataLength; i++)
      bits |= (<u64>(this.char(DATA + i) == MASKED)) << i;
    return bits;
  }

  /** Stores the data bytes, and leaves alone those that are masked. */
  @inline copyData(to: usize): void {
    const length = this.dataLength;
    let done: u32 = 0;
    if (!this.masked) {
      done = length & ~15;
      if (done) this.copyVectors(to, to + done);
      for (; done + 4 <= length; done += 4) store<u32>(to + done, this.gather(DATA + done));
    }
    if (done != length) this.copyEach(to, done);
  }

  @inline private copyVectors(to: usize, end: usize): void {
    let from = this.at(DATA);
    do {
      v128.store(to, i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16)));
      from += 32;
      to += 16;
    } while (to != end);
  }

  private copyEach(to: usize, from: u32): void {
    for (let i = from; i < this.dataLength; i++) {
      const char = this.char(DATA + i);
      if (char != MASKED) store<u8>(to + i, char);
    }
  }

  /**
   * Writes the header, and returns the number of characters. Bit n of `addressMask` (ADRMASK) puts
   * in byte n of the address. The type is an argument for the callers that know it.
   */
  @inline frame(type: PacketType, addressMask: u32): u32 {
    const first = this.setCommand((type << 4) | addressMask);
    if (hasCount(type)) this.setChar(first + 1, this.length);
    if (addressMask == FULL_ADDRESS) this.spread(DATA - 4, this.address);
    else {
      for (let rest = addressMask; rest; rest &= rest - 1)
        this.setChar(DATA - popcnt(rest), (this.address >> (8 * ctz(rest))) & 0xff);
    }
    return this.last + 1 - first;
  }

  /** Takes in the end of a packet, and its bytecnt. False if it is not of the length it says. */
  @inline measure(type: PacketType, first: u32, last: u32): bool {
    const length = hasCount(type) ? this.char(first + 1) : 4;
    this.last = last;
    if (length - 1 >= MAX_DATA) return false;
    this.length = length;
    return last == (isAmong(READS, type) ? DATA : DATA + length);
  }

  /** The address in the header, with the bytes that it leaves out from the one before. */
  @inline headerAddress(addressMask: u32, address: u32): u32 {
    if (addressMask == FULL_ADDRESS) return this.gather(DATA - 4);
    for (let rest = addressMask; rest; rest &= rest - 1) {
      const shift = 8 * ctz(rest);
      address = (address & ~(0xff << shift)) | (this.char(DATA - popcnt(rest)) << shift);
    }
    return address;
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

  get isValid(): bool {
    return (
      this.hasKnownType &&
      this.length - 1 < MAX_DATA &&
      (hasCount(this.type) || this.length == 4) &&
      this.first < DATA &&
      this.dataLength == (this.isRead ? 0 : this.length)
    );
  }
}

// The chip's reads and writes, and the checks that their arguments must first have passed.
import { notEnabled, readDeadlock, writeStalled } from '../cable/explain';
import { Outcome } from '../generated/wit';
import { ALL_BYTES, MAX_DATA, PacketType, wordsIn } from '../packet/packet';
import { Port } from '../port/port';
import { Reg, REMOTE, WINDOW_SIZE } from '../port/register-map';
import { Initiator } from '../port/slave';
import { State } from '../port/training';
import { checkWrite } from '../port/write-checks';
import { BUFFER, BUFFER_SIZE } from './buffer';
import { results } from './results';

export function isWordAccess(offset: u32, size: u32, limit: u32): bool {
  return (size == 4 || size - 1 < 2) && !(offset & (size - 1)) && offset < limit;
}

export function isBurst(offset: u32, data: usize, length: u32): bool {
  if (length - 1 >= MAX_DATA) return false;
  return offset <= WINDOW_SIZE - length && data - BUFFER <= BUFFER_SIZE - length;
}

function lanesOf(size: u32): u32 {
  return u32.MAX_VALUE >> (32 - 8 * size);
}

/** Only an aligned word is read as a word, since reading a device's other bytes may have effects. */
function readType(offset: u32, length: u32): PacketType {
  return length == 4 && !(offset & 3) ? PacketType.ReadWord : PacketType.Read;
}

/** Inlined into the exports, as Wasmtime passes arguments beyond the fourth slowly. */
export class Access {
  /** A module that is off ignores writes and reads as zeros. */
  @inline private static responds(port: Port, origin: u32): bool {
    if (port.training.state != State.Off) return true;
    if (port.isOn) return true;
    notEnabled(port, origin);
    return false;
  }

  @inline private static admits(port: Port, initiator: Initiator, words: u32, origin: u32): bool {
    const slave = port.slave;
    if (slave.hasRoom(initiator, words)) {
      slave.admit(initiator);
      return true;
    }
    if (!port.training.up && !slave.stallReported) slave.stallReported = writeStalled(port, origin);
    return false;
  }

  @inline private static readRemote(
    port: Port,
    type: PacketType,
    offset: u32,
    size: u32,
    origin: u32,
  ): Outcome {
    const outcome = port.slave.read(Initiator.Cpu, type, offset, size, origin);
    if (outcome == Outcome.Done)
      results.value = load<u32>(port.slave.readOf(Initiator.Cpu).data) & lanesOf(size);
    else if (outcome == Outcome.Deadlock) readDeadlock(port, Initiator.Cpu);
    return outcome;
  }

  @inline static readRegister(port: Port, offset: u32, size: u32, origin: u32): Outcome {
    results.value = 0;
    if (!Access.responds(port, origin) || offset >= 2 * REMOTE) return Outcome.Done;
    if (offset >= REMOTE)
      return Access.readRemote(port, PacketType.ConfigRead, offset - REMOTE, size, origin);
    if (port.unmuxed && !port.internalLoop && offset == Reg.STAT) notEnabled(port, origin);
    results.value = Access.readLocal(port, offset, size);
    return Outcome.Done;
  }

  @inline static readLocal(port: Port, offset: u32, size: u32): u32 {
    return (port.registers.read(offset & ~3) >> (8 * (offset & 3))) & lanesOf(size);
  }

  @inline static writeRegister(
    port: Port,
    offset: u32,
    size: u32,
    value: u32,
    origin: u32,
  ): Outcome {
    if (!Access.responds(port, origin)) return Outcome.Done;
    if (offset - REMOTE < REMOTE) {
      if (!Access.admits(port, Initiator.Cpu, 1, origin)) return Outcome.Retry;
      const packet = port.fifo3.tail;
      packet.begin(PacketType.ConfigWrite, offset - REMOTE, size, origin);
      packet.setWord(value, size);
      port.transmitter.submit(packet);
    } else {
      const shift = 8 * (offset & 3);
      checkWrite(port, false, offset & ~3, value << shift, lanesOf(size) << shift, origin);
      port.registers.write(offset & ~3, value << shift, lanesOf(size) << shift);
    }
    return Outcome.Done;
  }

  @inline static readWindow(port: Port, offset: u32, size: u32, origin: u32): Outcome {
    results.value = 0;
    if (!Access.responds(port, origin)) return Outcome.Done;
    return Access.readRemote(port, readType(offset, size), offset, size, origin);
  }

  /** A byte or a halfword goes as its word, with /M/ for the rest. */
  @inline static writeWindow(port: Port, offset: u32, size: u32, value: u32, origin: u32): Outcome {
    if (!Access.responds(port, origin)) return Outcome.Done;
    if (!Access.admits(port, Initiator.Cpu, 1, origin)) return Outcome.Retry;
    const packet = port.fifo3.tail;
    packet.begin(PacketType.WriteWord, port.registers.packetAddress(offset & ~3), 4, origin);
    packet.setWord(value << (8 * (offset & 3)));
    if (size < 4) packet.disableBytes(((1 << size) - 1) << (offset & 3));
    port.transmitter.submit(packet);
    return Outcome.Done;
  }

  @inline static readBurst(
    port: Port,
    initiator: Initiator,
    offset: u32,
    data: usize,
    length: u32,
    origin: u32,
  ): Outcome {
    if (!Access.responds(port, origin)) {
      memory.fill(data, 0, length);
      return Outcome.Done;
    }
    const outcome = port.slave.read(initiator, readType(offset, length), offset, length, origin);
    if (outcome == Outcome.Done) memory.copy(data, port.slave.readOf(initiator).data, length);
    else if (outcome == Outcome.Deadlock) readDeadlock(port, initiator);
    return outcome;
  }

  @inline static writeBurst(
    port: Port,
    offset: u32,
    data: usize,
    length: u32,
    enables: u64,
    origin: u32,
  ): Outcome {
    if (!Access.responds(port, origin)) return Outcome.Done;
    if (!Access.admits(port, Initiator.Dma, wordsIn(length), origin)) return Outcome.Retry;
    Access.submitBurst(port, offset, data, length, enables, origin);
    return Outcome.Done;
  }

  @inline static submitBurst(
    port: Port,
    offset: u32,
    data: usize,
    length: u32,
    enables: u64,
    origin: u32,
  ): void {
    const packet = port.fifo3.tail;
    const type = length == 4 && !(offset & 3) ? PacketType.WriteWord : PacketType.Write;
    packet.begin(type, port.registers.packetAddress(offset), length, origin);
    packet.setData(data, length);
    if (~enables & (ALL_BYTES >> (64 - length))) packet.disableBytes(enables);
    port.transmitter.submit(packet);
  }
}

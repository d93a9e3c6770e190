// The parts of a packet that goes from one end to the other in the host's registers, without the
// FIFOs. Each has a function for what the receiver decodes, and one for its turn of the disparity,
// so that the next part need not wait for the decoder.
import { Codec, END } from '../codec/codec';
import { RoundTrip } from '../codec/round-trip';
import { Counter } from '../generated/wit';
import { hasAddress, hasCount, PacketType } from '../packet/packet';
import { Port } from '../port/port';
import { Trace } from '../trace/trace';

export class Direct {
  /**
   * The bits of the address bytes that ADRMASK puts in. The others are coded as zeros, which is
   * quicker than leaving them out, and the same: D0.0 keeps the disparity.
   */
  @inline private static lanes(mask: u32): u32 {
    return ((mask * 0x204081) & 0x01010101) * 0xff;
  }

  /** The address that `port`'s receiver parses, or more than 32 bits if it parses something else. */
  @inline static header(
    port: Port,
    column: u32,
    type: PacketType,
    mask: u32,
    length: u32,
    address: u32,
  ): u64 {
    const command = (type << 4) | mask;
    let errors = RoundTrip.arrival(command, column) ^ command;
    column ^= Codec.charTurn(command);
    if (hasCount(type)) {
      errors |= RoundTrip.arrival(length, column) ^ length;
      column ^= Codec.charTurn(length);
    }
    if (!hasAddress(type)) return (<u64>errors) << 32;
    const lanes = Direct.lanes(mask);
    const rest = port.otherEnd.parser.address & ~lanes;
    return ((<u64>errors) << 32) | RoundTrip.word(address & lanes, column) | rest;
  }

  @inline static headerTurn(type: PacketType, mask: u32, length: u32, address: u32): u32 {
    const turn = Codec.charTurn((type << 4) | mask) ^ (hasCount(type) ? Codec.charTurn(length) : 0);
    return hasAddress(type) ? turn ^ RoundTrip.turn(address & Direct.lanes(mask)) : turn;
  }

  /** Not 0 if /T/ does not arrive. */
  @inline static end(column: u32): u32 {
    return RoundTrip.arrival(END, column) ^ END;
  }

  /** Accounts for a packet whose /T/, in `column`, is the last of so many symbols and ends at `tick`. */
  @inline static sent(port: Port, column: u32, symbols: i64, tick: i64): void {
    const remote = port.otherEnd;
    port.count(Counter.SymbolsSent, symbols);
    port.count(Counter.PacketsSent);
    remote.count(Counter.PacketsReceived);
    port.wire.positive = remote.receiver.positive = Codec.disparity(column ^ Codec.charTurn(END));
    port.wire.start = tick;
  }

  /** Both ends keep a command's address, for the next one's ADRMASK. */
  @inline static noteAddress(port: Port, sent: u32, parsed: u32): void {
    port.transmitter.noteAddress(sent);
    port.otherEnd.parser.address = parsed;
  }

  /** Whether a port's packets can arrive this way: whole, unseen, and on a bus that stays free. */
  @inline static reaches(port: Port): bool {
    const remote = port.otherEnd;
    return !(
      (<u32>Trace.on) |
      remote.ramLatency |
      remote.parser.commandFill |
      remote.parser.responseFill
    );
  }
}

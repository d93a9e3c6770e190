// Loops of loads or stores by the near end's CPU, to RAM at the far end. The events of each access
// follow each other in straight code. A function leaves the link as path.ts would, but for what
// lies in the FIFOs' free slots; or it changes nothing.
import { clock } from '../base/clock';
import { Codec } from '../codec/codec';
import { RoundTrip } from '../codec/round-trip';
import { Counter } from '../generated/wit';
import { DATA, FULL_ADDRESS, PacketType, symbolsOf } from '../packet/packet';
import { far, near, Port } from '../port/port';
import { noteWritten } from '../port/ram';
import { Initiator } from '../port/slave';
import { ENDLESS, Run } from '../port/wire';
import { Direct } from './direct';

export class Words {
  @inline private static ramAt(packetAddress: u32): usize {
    const address = far.registers.translate(packetAddress);
    return address < 0 ? 0 : far.ram.find(<u32>address, 4);
  }

  /**
   * A store at `tick` to a FIFO of such stores, whose head has just gone. Delivers that, starts the
   * next, and puts the new one in their place.
   */
  @inline static write(tick: i64, offset: u32, value: u32, origin: u32): bool {
    const wire = near.wire;
    const fifo = near.fifo3;
    const start = wire.due;
    if (wire.run != Run.Command) return false;
    if (start > tick) return false;
    if (tick >= min(far.wire.due, clock.alarm)) return false;
    if (!Direct.reaches(near)) return false;
    if (!near.slave.tradesWords) return false;
    const head = fifo.head;
    const next = fifo.packet(1);
    if ((head.type ^ PacketType.WriteWord) | (next.type ^ PacketType.WriteWord)) return false;
    if ((<u32>head.masked) | near.transmitter.commandSent | (<u32>near.transmitter.responseReady))
      return false;
    const mask = head.command & FULL_ADDRESS;
    const symbols = symbolsOf(PacketType.WriteWord, mask, 4);
    if (wire.count != symbols) return false;
    const due = start + symbolsOf(PacketType.WriteWord, 0, 4) * wire.slot;
    if (due <= tick) return false;
    if (due + 4 * wire.slot >= near.transmitter.pulseAt) return false;

    const sent = head.address;
    const word = head.gather(DATA);
    let column = Codec.column(wire.positive);
    const address = Direct.header(near, column, PacketType.WriteWord, mask, 4, sent);
    column ^= Direct.headerTurn(PacketType.WriteWord, mask, 4, sent);
    const data = RoundTrip.word(word, column);
    column ^= RoundTrip.turn(word);
    if (((address | data) >> 32) | Direct.end(column)) return false;
    const ram = Words.ramAt(<u32>address);
    if (!ram) return false;

    store<u32>(ram, <u32>data);
    noteWritten(ram, 4);
    far.count(Counter.BytesWritten, 4);
    Direct.noteAddress(near, sent, <u32>address);
    Direct.sent(near, column, symbols, start);
    wire.begin(
      Run.Command,
      next.frame(PacketType.WriteWord, near.transmitter.maskOf(next.address)),
    );
    const packet = fifo.tail;
    packet.begin(PacketType.WriteWord, near.registers.packetAddress(offset), 4, origin);
    packet.setWord(value);
    fifo.front++;
    near.slave.admit(Initiator.Cpu);
    return true;
  }

  /** Whether an end can idle, send a packet and idle again up to `tick`, with no pulse. */
  @inline private static isFree(port: Port, tick: i64): bool {
    if (port.wire.run != Run.Idles) return false;
    if (tick >= min(port.wire.due, port.transmitter.pulseAt)) return false;
    if (!Direct.reaches(port)) return false;
    return port.transmitter.pulseIsInTime(port.otherEnd);
  }

  /** Each idle reverses the disparity. */
  @inline private static afterIdles(port: Port, idles: i64): u32 {
    return Codec.column(port.wire.positive ^ ((<u32>idles) & 1));
  }

  @inline private static sent(port: Port, column: u32, idles: i64, symbols: i64, tick: i64): void {
    port.count(Counter.IdlesSent, idles);
    Direct.sent(port, column, idles + symbols, tick);
    port.wire.begin(Run.Idles, ENDLESS);
  }

  /** A whole load that starts at `now` on an idle link and ends before `until`. Gives its word, or -1. */
  @inline static read(now: f64, until: f64, offset: u32): i64 {
    if (near.wire.run != Run.Idles) return -1;
    if (!near.slave.isAtRest) return -1;
    if (near.readDataLatency | (<u32>far.hostBus)) return -1;
    const sent = near.registers.packetAddress(offset);
    const mask = near.transmitter.maskOf(sent);
    const requestSymbols = symbolsOf(PacketType.ReadWord, mask, 4);
    const responseSymbols = symbolsOf(PacketType.Response, 0, 4);
    const nearIdles = near.wire.symbolsBefore(clock.firstTickOf(now));
    const asked = near.wire.start + (nearIdles + requestSymbols) * near.wire.slot;
    const farIdles = far.wire.symbolsBefore(asked);
    const answered = far.wire.start + (farIdles + responseSymbols) * far.wire.slot;
    if (!Words.isFree(near, answered)) return -1;
    if (!Words.isFree(far, answered)) return -1;
    const end = clock.nsAt(answered);
    if (!(end < until)) return -1;
    const reached = clock.tickAt(end);
    if (reached >= clock.alarm) return -1;

    let request = Words.afterIdles(near, nearIdles);
    const address = Direct.header(near, request, PacketType.ReadWord, mask, 4, sent);
    request ^= Direct.headerTurn(PacketType.ReadWord, mask, 4, sent);
    const ram = Words.ramAt(<u32>address);
    if (!ram) return -1;
    const word = load<u32>(ram);
    let response = Words.afterIdles(far, farIdles);
    const header = Direct.header(far, response, PacketType.Response, 0, 4, 0);
    response ^= Direct.headerTurn(PacketType.Response, 0, 4, 0);
    const data = RoundTrip.word(word, response);
    response ^= RoundTrip.turn(word);
    if (((address | header | data) >> 32) | Direct.end(request) | Direct.end(response)) return -1;

    far.count(Counter.BytesRead, 4);
    Direct.noteAddress(near, sent, <u32>address);
    Words.sent(near, request, nearIdles, requestSymbols, asked);
    Words.sent(far, response, farIdles, responseSymbols, answered);
    clock.moveTo(end, reached);
    return <u32>data;
  }
}

// The fast path: the events of a link in its usual state, which is up at both ends, with no damage,
// no busy bus and no flow control. There a run is nearly always a whole packet or a stretch of
// idles, and most of what the wire, the transmitter and the parser would ask has a known answer.
//
// Every step leaves the state as cable/events.ts would, so either can take the next event. The
// plain path knows nothing of this file. Each port has an inlined copy, with constant addresses.
import { cable } from '../cable/cable';
import { runTimers } from '../cable/events';
import { END, FAILED, LINK } from '../codec/codec';
import { RoundTrip } from '../codec/round-trip';
import { Counter } from '../generated/wit';
import { Channel, channelOf, firstIndex, Packet, PacketType } from '../packet/packet';
import { Parser } from '../packet/parser';
import { far, near, Port } from '../port/port';
import { State } from '../port/training';
import { ENDLESS, Run } from '../port/wire';
import { Trace } from '../trace/trace';
import { MarkedRam } from './marked-ram';

export class FastPath {
  /** Whether the link is known to be in that state. It is no part of a snapshot. */
  static active: bool = false;

  /** To be called after the plain path has run, or the host has changed something. */
  static review(): void {
    MarkedRam.of(near).recheck(near);
    MarkedRam.of(far).recheck(far);
    const eventful = cable.needsUpdate || cable.savesPower || Trace.symbols;
    FastPath.active = !eventful && FastPath.isClear(near) && FastPath.isClear(far);
  }

  private static isClear(port: Port): bool {
    const wire = port.wire;
    const transmitter = port.transmitter;
    if (!port.isSteady || port.looped || FastPath.isDisturbed(port)) return false;
    // A /P/ may be on its way although the receiver has stopped wanting it.
    if (transmitter.controlsFlow || wire.run == Run.Flow) return false;
    return !wire.struck && wire.slot == transmitter.slot && wire.inStep;
  }

  /** Everything that a timer, or an undamaged run at its receiver, can do to end that state. */
  @inline private static isDisturbed(port: Port): bool {
    const busy = (<u32>port.master.busy) | (<u32>port.slave.holding);
    return (busy | (<u32>port.ctrlWritten) | (port.training.state ^ State.Up)) != 0;
  }

  /** In place of `Port.hasWork`. */
  @inline static hasWork(port: Port): u32 {
    return port.fifo3.count | (<u32>port.transmitter.responseReady);
  }

  /** In place of `Port.importsDue`. */
  @inline static importsDue(port: Port): u32 {
    const coming = port.otherEnd.fifo3;
    if (!port.hostBus) return coming.moduleWrites;
    if (!coming.count) return 0;
    return MarkedRam.of(port).count ? MarkedRam.of(port).unsure(port) : coming.count;
  }

  /** In place of `Events.run`. */
  @inline static run(tick: i64): void {
    if (near.wire.due == tick) FastPath.endRun(near);
    else if (far.wire.due == tick) FastPath.endRun(far);
    else {
      runTimers();
      if (FastPath.isDisturbed(near) || FastPath.isDisturbed(far)) FastPath.active = false;
    }
  }

  @inline private static endRun(port: Port): void {
    if (port.wire.run == Run.Idles) FastPath.endIdles(port);
    else {
      FastPath.endSymbols(port);
      if (FastPath.isDisturbed(port.otherEnd)) {
        FastPath.active = false;
        port.transmitter.plan();
        return;
      }
    }
    FastPath.plan(port);
  }

  @inline private static endIdles(port: Port): void {
    const wire = port.wire;
    const start = wire.start;
    const count = wire.count;
    wire.start = wire.due;
    if (!count) return;
    port.count(Counter.SymbolsSent, count);
    wire.carryIdles(start, count, port.otherEnd, true);
  }

  @inline private static endSymbols(port: Port): void {
    const run = port.wire.run;
    if (run == Run.Command) {
      if (FastPath.carry(port, Channel.Command)) return;
    } else if (run == Run.Response) {
      if (FastPath.carry(port, Channel.Response)) return;
    }
    port.wire.complete();
  }

  /** Decodes a packet into its FIFO. False, with nothing done, unless the run is all of it. */
  @inline private static carry(port: Port, channel: Channel): bool {
    const wire = port.wire;
    const remote = port.otherEnd;
    const receiver = remote.receiver;
    const sent = port.transmitter.packet(channel);
    const first = sent.first;
    const last = sent.last;
    const count = last + 1 - first;
    if (wire.count != count) return false;
    if ((<u32>sent.masked) | remote.parser.commandFill | remote.parser.responseFill) return false;

    const received = channel == Channel.Command ? remote.fifo1.tail : remote.fifo2;
    const positive = RoundTrip.run(wire.positive, sent.at(first), received.at(first), count);
    if (positive == FAILED) return false;
    if (!FastPath.parse(remote.parser, received, channel, first, last)) return false;

    wire.positive = receiver.positive = positive;
    received.start = wire.start;
    wire.start = wire.due;
    wire.stop();
    port.count(Counter.SymbolsSent, count);
    port.transmitter.sentWhole(channel, sent);
    receiver.accept(received, sent.origin, false);
    if (channel == Channel.Response) receiver.takeResponse();
    else {
      remote.master.execute(received);
      if (remote.master.busy) receiver.controlFlow();
    }
    return true;
  }

  /** In place of `Parser.feed`. False, with the parser as it was, unless it is such a packet. */
  @inline private static parse(
    parser: Parser,
    packet: Packet,
    channel: Channel,
    first: u32,
    last: u32,
  ): bool {
    const command = packet.char(first);
    if ((firstIndex(command) ^ first) | (packet.char(last) ^ END)) return false;
    if (channelOf(command) != channel) return false;
    const type = channel == Channel.Response ? PacketType.Response : command >> 4;
    if (!packet.measure(type, first, last)) return false;
    packet.type = type;
    packet.command = <u8>command;
    packet.first = first;
    packet.masked = false;
    parser.takeAddress(packet, type, command);
    return true;
  }

  /** In place of `Transmitter.plan`. */
  @inline private static plan(port: Port): void {
    const wire = port.wire;
    const transmitter = port.transmitter;
    if (wire.start >= transmitter.pulseAt) wire.beginChar(Run.Pulse, LINK);
    else if (transmitter.commandSent | transmitter.responseSent) FastPath.planRest(port);
    else if (transmitter.responseReady) FastPath.planPacket(port, Channel.Response);
    else if (port.fifo3.count) FastPath.planPacket(port, Channel.Command);
    else if (transmitter.pulseIsInTime(port.otherEnd)) wire.begin(Run.Idles, ENDLESS);
    else transmitter.plan();
  }

  @inline private static planPacket(port: Port, channel: Channel): void {
    port.wire.begin(channel, port.transmitter.beforePulse(port.transmitter.frame(channel)));
  }

  /** A packet goes on after a link pulse. One that was stopped needs its resume byte first. */
  private static planRest(port: Port): void {
    const transmitter = port.transmitter;
    const channel = transmitter.channel;
    if (channel == Channel.None) transmitter.plan();
    else {
      const unsent = transmitter.unsent(channel, transmitter.packet(channel));
      port.wire.begin(channel, transmitter.beforePulse(unsent));
    }
  }
}

// Decides what goes on the wire next (SPRUF89 2.10 and A.4). `plan` changes nothing that lasts, as
// a run may be cut to nothing; `take` and `sentChar` account for what really went.
import { ticksPerSymbol } from '../base/clock';
import { CONTINUE, CONTROL, IDLE, LINK, PAUSE } from '../codec/codec';
import { Counter } from '../generated/wit';
import {
  Channel,
  channelOf,
  DATA,
  FULL_ADDRESS,
  MAX_DATA,
  Packet,
  PacketType,
} from '../packet/packet';
import { Trace } from '../trace/trace';
import { Port } from './port';
import { Ctrl } from './register-map';
import { PULSE_PERIOD } from './training';
import { Unit } from './unit';
import { ENDLESS, Run } from './wire';

/** The byte after /P/ or /C/. */
const COMMAND_CHANNEL: u32 = PacketType.Write << 4;
const RESPONSE_CHANNEL: u32 = PacketType.Response << 4;

@unmanaged
export class Transmitter extends Unit {
  /** The first symbol that begins at or after this tick is /L/. */
  pulseAt: i64;
  /** The ticks that a symbol takes at the present width. */
  slot: u32;
  private lastAddress: u32;
  private addressKnown: bool;
  /** The channel whose packet the receiver expects to go on without a resume byte. */
  channel: Channel;
  /** The characters of each channel's packet that have gone. */
  commandSent: u32;
  responseSent: u32;
  /** Bit n is set while the remote module has stopped Channel n. */
  paused: u32;
  /** Whether FIFO0 holds a response. */
  responseReady: bool;
  /** The Channels, as bits, that the receiver wants stopped, and that have been told to stop. */
  stopWanted: u8;
  stopSent: u8;
  private channelByteDue: bool;
  /** Whether the /P/ or /C/ that was planned last is for responses. */
  private flowIsForResponses: bool;

  /** The link is down. Commands wait in FIFO3; a response is of no more use. */
  linkLost(): void {
    this.slot = ticksPerSymbol(1);
    this.paused = 0;
    this.responseReady = false;
    this.stopWanted = 0;
  }

  /** Training has ended, so a packet that was cut off goes again from its start. */
  rewind(pins: u32, now: i64): void {
    this.slot = ticksPerSymbol(pins);
    this.pulseAt = now + PULSE_PERIOD;
    this.channel = Channel.None;
    this.commandSent = this.responseSent = 0;
    this.addressKnown = this.channelByteDue = false;
    this.stopSent = 0;
  }

  @inline get hasWork(): bool {
    return this.responseReady || this.channelByteDue || this.stopWanted != this.stopSent;
  }

  /** Whether either end has stopped the other, or has yet to say that it no longer does. */
  @inline get controlsFlow(): bool {
    return (this.paused | this.stopWanted | this.stopSent) != 0 || this.channelByteDue;
  }

  @inline packet(channel: Channel): Packet {
    return channel == Channel.Command ? this.port.fifo3.head : this.port.fifo0;
  }

  @inline private sent(channel: Channel): u32 {
    return channel == Channel.Command ? this.commandSent : this.responseSent;
  }

  @inline unsent(channel: Channel, packet: Packet): i32 {
    return <i32>(packet.last + 1 - packet.first - this.sent(channel));
  }

  /** Puts the packet built in FIFO3's tail in line. */
  @inline submit(packet: Packet): void {
    const port = this.port;
    port.fifo3.push(packet);
    if (<u32>(port.wire.run - Run.Idles) <= <u32>(Run.Idle - Run.Idles)) port.wire.cut();
  }

  setPaused(channel: Channel, paused: bool): void {
    this.paused = (this.paused & ~(1 << channel)) | ((<u32>paused) << channel);
    this.port.wire.cut();
  }

  /** Begins the wire's next run. */
  plan(): void {
    const port = this.port;
    const wire = port.wire;
    const clean = port.noise.active ? port.noise.cleanSymbols : ENDLESS;
    wire.slot = this.slot;
    wire.struck = clean == 0;
    if (!port.training.up && port.training.plan()) return;
    if (this.channelByteDue)
      wire.beginChar(Run.Flow, this.flowIsForResponses ? RESPONSE_CHANNEL : COMMAND_CHANNEL);
    else if (this.stopWanted != this.stopSent) this.planFlow();
    else if (wire.start >= this.pulseAt) wire.beginChar(Run.Pulse, LINK);
    else {
      const channel = port.training.up ? this.nextChannel() : Channel.None;
      if (channel == Channel.None) this.planIdle(clean);
      else this.planPacket(channel, clean);
    }
  }

  @inline private get flowChannel(): Channel {
    return this.flowIsForResponses ? Channel.Response : Channel.Command;
  }

  private planFlow(): void {
    this.flowIsForResponses = !((this.stopWanted ^ this.stopSent) & Channel.Command);
    this.port.wire.beginChar(Run.Flow, this.stopWanted & this.flowChannel ? PAUSE : CONTINUE);
  }

  /** A packet goes on until it is stopped. Then an idle comes before anything else. */
  @inline private nextChannel(): Channel {
    const paused = this.paused;
    if (this.channel != Channel.None)
      return paused & (1 << this.channel) ? Channel.None : this.channel;
    const interleaves = this.port.training.interleaves;
    if (
      this.responseReady &&
      !(paused & (1 << Channel.Response)) &&
      (interleaves || !this.commandSent)
    ) {
      return Channel.Response;
    }
    if (
      this.port.fifo3.count &&
      !(paused & (1 << Channel.Command)) &&
      (interleaves || !this.responseSent)
    ) {
      return Channel.Command;
    }
    return Channel.None;
  }

  @inline addressMask(packet: Packet): u32 {
    return packet.hasAddress ? this.maskOf(packet.address) : 0;
  }

  /** ADRMASK for an address: the bytes that differ from the last one's. */
  @inline maskOf(address: u32): u32 {
    if (this.port.registers.ctrl & Ctrl.AOPTDISABLE) return FULL_ADDRESS;
    if (!((<u32>this.addressKnown) & (<u32>this.port.training.interleaves))) return FULL_ADDRESS;
    const same = i8x16.eq(i32x4.splat(address), i32x4.splat(this.lastAddress));
    return ~i8x16.bitmask(same) & FULL_ADDRESS;
  }

  /** Writes the header of the channel's packet, and returns the number of its characters. */
  @inline frame(channel: Channel): u32 {
    const packet = this.packet(channel);
    if (channel == Channel.Response) return packet.frame(PacketType.Response, 0);
    return packet.frame(packet.type, this.addressMask(packet));
  }

  /** How many of so many symbols can go before the link pulse that is next due. */
  @inline beforePulse(count: i64): i64 {
    const wire = this.port.wire;
    if (wire.start + (count - 1) * wire.slot < this.pulseAt) return count;
    return wire.symbolsBefore(this.pulseAt);
  }

  /** Whether the remote module's link timer leaves time for that pulse to be delivered late. */
  @inline pulseIsInTime(remote: Port): bool {
    return remote.training.timer > this.pulseAt + 2 * this.port.wire.slot;
  }

  @inline private planPacket(channel: Channel, clean: i64): void {
    const wire = this.port.wire;
    const remote = this.port.remote;
    const packet = this.packet(channel);
    if (!this.sent(channel)) this.frame(channel);
    else if (this.channel == Channel.None) {
      wire.beginChar(Run.Resume, packet.command);
      return;
    }
    let count = this.beforePulse(min<i64>(this.unsent(channel, packet), clean));
    if (wire.heard) {
      if (wire.suspect || !remote.training.up) count = 1;
      else if (remote.master.busy && channel == Channel.Command)
        count = min(count, remote.receiver.safeSymbols);
    }
    wire.begin(channel, Trace.symbols ? 1 : max<i64>(count, 1));
  }

  @inline private planIdle(clean: i64): void {
    const port = this.port;
    const wire = port.wire;
    let uneventful = this.channel == Channel.None && port.training.up && clean != 0;
    if (uneventful && wire.heard) {
      uneventful = wire.inStep && port.remote.training.up && this.pulseIsInTime(port.remote);
    }
    if (Trace.symbols) {
      uneventful = uneventful && Trace.showsIdle(port.side);
      clean = min(clean, wire.symbolsBefore(this.pulseAt));
    }
    if (uneventful) wire.begin(Run.Idles, clean);
    else wire.beginChar(Run.Idle, IDLE);
  }

  /** Accounts for the next characters of a packet, and returns where they are. */
  @inline take(channel: Channel, packet: Packet, count: u32): usize {
    const before = this.sent(channel);
    const finished = <i32>count == this.unsent(channel, packet);
    const after = finished ? 0 : before + count;
    this.channel = finished ? Channel.None : channel;
    if (channel == Channel.Command) this.commandSent = after;
    else this.responseSent = after;
    if (finished) this.sentWhole(channel, packet);
    else if (channel == Channel.Command && packet.hasAddress) this.noteAddress(packet.address);
    return packet.at(packet.first + before);
  }

  @inline noteAddress(address: u32): void {
    this.lastAddress = address;
    this.addressKnown = true;
  }

  @inline sentWhole(channel: Channel, packet: Packet): void {
    const port = this.port;
    port.count(Counter.PacketsSent);
    if (channel == Channel.Response) this.responseReady = false;
    else {
      if (packet.hasAddress) this.noteAddress(packet.address);
      port.fifo3.pop(packet);
      if (packet.type == PacketType.Interrupt) port.interrupts.packetSent();
    }
  }

  sentChar(run: Run, char: u32): void {
    const port = this.port;
    if (run == Run.Idle) {
      this.channel = Channel.None;
      port.count(Counter.IdlesSent);
    } else if (run == Run.Pulse) {
      this.pulseAt += PULSE_PERIOD;
      port.count(Counter.LinkPulsesSent);
    } else if (run == Run.Resume) {
      this.channel = channelOf(char);
    } else if (run == Run.Flow) {
      this.channelByteDue = char >= CONTROL;
      if (this.channelByteDue) this.stopSent ^= <u8>this.flowChannel;
      if (char == PAUSE) port.count(Counter.PausesSent);
    } else port.training.sent(char);
  }

  get isValid(): bool {
    const port = this.port;
    if (this.slot < ticksPerSymbol(4) || this.slot > ticksPerSymbol(1)) return false;
    if (<u32>this.channel > <u32>Channel.Response || (<u64>this.pulseAt) >> 58) return false;
    if ((this.stopWanted | this.stopSent) > <u8>(Channel.Command | Channel.Response)) return false;
    if ((this.responseReady || port.master.answering) && !port.fifo0.isValid) return false;
    // Until the link is trained again, what is left of the last one is not used.
    if (!port.training.carriesTraffic) return !this.responseReady;
    if (max(this.commandSent, this.responseSent) > DATA + MAX_DATA) return false;
    if (this.channel != Channel.None && !this.sent(this.channel)) return false;
    if (port.wire.run == Run.Resume && !this.sent(channelOf(port.wire.char))) return false;
    return (
      (!this.commandSent ||
        (port.fifo3.count != 0 && this.unsent(Channel.Command, port.fifo3.head) > 0)) &&
      (!this.responseSent || (this.responseReady && this.unsent(Channel.Response, port.fifo0) > 0))
    );
  }
}

// One direction of the cable.
//
// The transmitter plans a run: symbols of which only the last can have an effect beyond the
// receiver's parser. Nothing happens until the run is due. Then all of it is encoded, decoded and
// parsed. Whatever changes the transmitter's mind cuts the run short at the next symbol boundary,
// so the outcome is that of sending symbols one at a time, as a symbol trace does.
import { clock, NEVER, ticksPerSymbol } from '../base/clock';
import { Codec, FAILED, IDLE, LINK, POSITIVE } from '../codec/codec';
import { RoundTrip } from '../codec/round-trip';
import { Counter } from '../generated/wit';
import { DATA, MAX_DATA, Packet } from '../packet/packet';
import { Trace } from '../trace/trace';
import { commandLost } from './diagnostics';
import { Port } from './port';
import { CHARS } from './receiver';
import { PULSE_PERIOD } from './training';
import { Unit } from './unit';

export enum Run {
  None,
  /** Part of that channel's packet. The numbers are those of Channel. */
  Command,
  Response,
  /** Idles, with the link pulses that fall due among them. It is crossed in one step. */
  Idles,
  /** The rest are one character: an idle, a pulse, a resume byte, flow control, training. */
  Idle,
  Pulse,
  Resume,
  Flow,
  Training,
}

/** The length of a run that does not end by itself. */
export const ENDLESS: i64 = (<i64>1) << 54;

const SYMBOLS: usize = memory.data(2 * <i32>(DATA + MAX_DATA + 2), 16);
const NO_PACKET = changetype<Packet>(0);

@unmanaged
export class Wire extends Unit {
  /** When the run's first symbol begins and its last one ends. */
  start: i64;
  due: i64;
  count: i64;
  /** The ticks that each of its symbols takes. */
  slot: i64;
  /** A run of one character. */
  char: u16;
  run: Run;
  positive: u32;
  /** Whether the run is one symbol that noise will strike. */
  struck: bool;
  /** Whether this end and its remote module hear each other. Neither hears unless both do. */
  heard: bool;
  /** Set from the first damage until the link is trained again: any symbol may now be an error. */
  suspect: bool;

  @inline begin(run: Run, count: i64): void {
    this.run = run;
    this.count = count;
    this.due = this.start + count * this.slot;
  }

  @inline beginChar(run: Run, char: u32): void {
    this.char = <u16>char;
    this.begin(run, 1);
  }

  /** Falls silent at once. A symbol that is on its way is lost. */
  @inline stop(): void {
    this.run = Run.None;
    this.due = NEVER;
  }

  /** Whether the receiver will take a stretch of idles without an error. */
  @inline get inStep(): bool {
    const remote = this.port.remote;
    return this.positive == remote.receiver.positive && !remote.parser.flow;
  }

  /** Ends the run with the symbol that is on its way, so that the transmitter thinks again. */
  @inline cut(): void {
    if (this.run == Run.None) return;
    const tick = clock.tick;
    if (tick < this.due) this.begin(this.run, this.symbolsBefore(tick));
  }

  /** How many symbols of the run begin before a tick. */
  @inline symbolsBefore(tick: i64): i64 {
    const ticks = tick - this.start;
    return ticks <= 0 ? 0 : <i64>(<u64>(ticks + this.slot - 1) / <u64>this.slot);
  }

  /** Delivers the symbols that have arrived, for whoever is about to look at the far end. */
  settle(): void {
    if (this.run == Run.None) return;
    const start = this.start;
    const arrived = min((clock.elapsed - start) / this.slot, this.count - 1);
    if (arrived <= 0) return;
    this.start += arrived * this.slot;
    this.count -= arrived;
    this.carry(this.run, start, arrived);
  }

  /** The run is due. The transmitter must then plan the next. */
  complete(): void {
    const run: Run = this.run;
    const start = this.start;
    this.start = this.due;
    this.stop();
    if (this.count) this.carry(run, start, this.count);
  }

  @inline private carry(run: Run, start: i64, count: i64): void {
    const port = this.port;
    port.count(Counter.SymbolsSent, count);
    if (port.noise.active) port.noise.pass(count);
    if (run <= Run.Response) {
      const packet = port.transmitter.packet(run);
      const received = port.remote.counter(Counter.PacketsReceived);
      this.send(port.transmitter.take(run, packet, <u32>count), <u32>count, packet);
      const arrived = port.remote.counter(Counter.PacketsReceived) != received;
      if (!arrived && run == Run.Command && !port.transmitter.commandSent)
        commandLost(port, packet);
    } else if (run == Run.Idles && (count > 1 || !this.suspect))
      this.carryIdles(start, count, port.remote, this.heard);
    else this.carryChar(run, start);
  }

  private carryChar(run: Run, start: i64): void {
    const transmitter = this.port.transmitter;
    if (run == Run.Idles) {
      // The cable has changed under this one symbol, so the receiver must see it.
      run = start >= transmitter.pulseAt ? Run.Pulse : Run.Idle;
      this.char = <u16>(run == Run.Pulse ? LINK : IDLE);
    }
    transmitter.sentChar(run, this.char);
    this.send(changetype<usize>(this) + offsetof<Wire>('char'), 1, NO_PACKET);
  }

  /** The symbols that have just ended. Wasmtime would pass their start, too, in memory. */
  private send(chars: usize, count: u32, packet: Packet): void {
    const start = this.start - <i64>count * this.slot;
    const receiver = this.port.remote.receiver;
    if (!this.sendUndamaged(chars, count, packet)) {
      if (this.struck) chars = this.port.noise.substitute(chars);
      this.positive = Codec.encode(chars, SYMBOLS, count, this.positive) & POSITIVE;
      if ((this.struck || Trace.symbols) && !this.inspect(load<u16>(chars), start)) return;
      if (!this.heard) return;
      receiver.decode(SYMBOLS, count);
    }
    receiver.parse(count, start, packet);
  }

  /** Encodes and decodes in one pass, unless something must look at the symbols on their way. */
  @inline private sendUndamaged(chars: usize, count: u32, packet: Packet): bool {
    const receiver = this.port.remote.receiver;
    if ((<u32>this.struck) | (<u32>Trace.symbols) | (<u32>!this.heard)) return false;
    if (count > 1 && packet.masked) return false;
    if (this.positive != receiver.positive) return false;
    const positive = RoundTrip.run(this.positive, chars, CHARS, count);
    if (positive == FAILED) return false;
    this.positive = receiver.positive = positive;
    return true;
  }

  /** Lets noise and the trace at a run of one symbol. False if the symbol is lost. */
  private inspect(char: u32, start: i64): bool {
    const sent: u32 = load<u16>(SYMBOLS);
    let symbol = <i32>sent;
    if (this.struck) {
      this.suspect = true;
      symbol = this.port.noise.strike(sent);
    }
    if (symbol >= 0) store<u16>(SYMBOLS, symbol);
    if (Trace.symbols) Trace.symbol(this.port.side, start, char, sent, symbol);
    return symbol >= 0;
  }

  /**
   * The idles that have just ended. Each /I/ reverses the disparity and each /L/ keeps it, so only
   * their numbers matter.
   */
  @inline carryIdles(start: i64, count: i64, remote: Port, heard: bool): void {
    const port = this.port;
    let idles = count;
    if (this.start - this.slot >= port.transmitter.pulseAt) idles -= this.carryPulses(start);
    port.count(Counter.IdlesSent, idles);
    this.positive ^= <u32>(idles & 1);
    if (!heard) return;
    remote.receiver.positive ^= <u32>(idles & 1);
    if (idles) remote.parser.idle();
  }

  /** Sends a link pulse, which ends at `tick`, to a receiver that is in step. */
  carryPulse(tick: i64): void {
    this.port.transmitter.sentChar(Run.Pulse, LINK);
    this.port.remote.training.heardPulse(tick);
  }

  /** Sends the link pulses that fell due among the idles since `start`, and counts them. */
  private carryPulses(start: i64): i64 {
    const port = this.port;
    const transmitter = port.transmitter;
    const pulses = (this.start - this.slot - transmitter.pulseAt) / PULSE_PERIOD + 1;
    const lastDue = transmitter.pulseAt + (pulses - 1) * PULSE_PERIOD;
    const before = (lastDue - start + this.slot - 1) / this.slot;
    if (this.heard) port.remote.training.heardPulse(start + (before + 1) * this.slot);
    transmitter.pulseAt = lastDue + PULSE_PERIOD;
    port.count(Counter.LinkPulsesSent, pulses);
    return pulses;
  }

  get isValid(): bool {
    if (this.positive > POSITIVE) return false;
    if (this.run == Run.None) return this.due == NEVER;
    if (<u32>this.run > <u32>Run.Training) return false;
    let longest: i64 = this.run == Run.Idles ? ENDLESS : 1;
    if (this.run <= Run.Response) {
      const transmitter = this.port.transmitter;
      if (this.run == Run.Command && !this.port.fifo3.count) return false;
      if (!transmitter.packet(this.run).isValid) return false;
      longest = transmitter.unsent(this.run, transmitter.packet(this.run));
    }
    return (
      this.slot >= <i64>ticksPerSymbol(4) &&
      this.slot <= <i64>ticksPerSymbol(1) &&
      <u64>this.count <= <u64>longest &&
      <u64>this.start <= <u64>(clock.reached + this.slot) &&
      this.due == this.start + this.count * this.slot &&
      this.due >= clock.reached
    );
  }
}

// What the link records of itself. None of this is part of a snapshot.
import { LossCause, Mistake, RecordKind, TraceLevel } from './abi';
import { board } from './board';
import { clock } from './clock';
import { IDLE } from './codec';
import { FIFO_WORDS } from './fifo';
import { DATA, Packet } from './packet';
import { Parser } from './parser';
import { far, near, Port } from './port';
import * as records from './records';
import { Text } from './text';

const DAMAGED: u32 = 1 << 30;
const LOST: u32 = 1 << 31;

// What was last recorded, so that only changes are.
const FIFO_LEVELS: usize = memory.data(8, 4);
let lastHz: i64 = -1;
let idleSides: u32 = 0;
let lastTime: f64 = 0;

/** A change of clock rounds to a whole nanosecond, which must not put records out of order. */
function now(): f64 {
  return (lastTime = max(lastTime, clock.inEvent ? clock.exactNs(clock.tick) : clock.now));
}

/** The data words of a packet that are yet to be sent. */
function wordsLeft(packet: Packet, sent: u32): u32 {
  const gone = max<i32>(0, <i32>(packet.first + sent - DATA));
  return max<i32>(1, <i32>packet.words - (gone >> 2));
}

function fifoLevels(port: Port): u32 {
  const transmitter = port.transmitter;
  const fifo3 = port.fifo3;
  const out = fifo3.count
    ? fifo3.words - fifo3.head.words + wordsLeft(fifo3.head, transmitter.commandSent)
    : 0;
  const responding = transmitter.responseReady
    ? wordsLeft(port.fifo0, transmitter.responseSent)
    : 0;
  const returned = Parser.wordsAt(port.parser.responseFill) + port.slave.answeredWords;
  return (
    responding |
    (port.receiver.level << 8) |
    (min(returned, FIFO_WORDS) << 16) |
    (min(out, FIFO_WORDS) << 24)
  );
}

export class Trace {
  static on: bool = false;
  static symbols: bool = false;

  static setLevel(level: TraceLevel): void {
    records.flush();
    Trace.on = level != TraceLevel.Off;
    Trace.symbols = level == TraceLevel.Symbols;
    if (!Trace.on) return;
    lastTime = 0;
    lastHz = -1;
    idleSides = 0;
    store<i64>(FIFO_LEVELS, -1);
    records.addStart(level, now());
    Trace.clock();
    Trace.link(near, LossCause.None);
    if (far.present) Trace.link(far, LossCause.None);
  }

  static get level(): TraceLevel {
    return <i32>Trace.on + <i32>Trace.symbols;
  }

  static event(kind: RecordKind, port: Port, value: u32): void {
    if (Trace.on) records.add(kind, port.side, value, now());
  }

  static clock(): void {
    const hz = board.clocked && !clock.asleep ? <i64>nearest(clock.hz) : 0;
    if (hz != lastHz) Trace.event(RecordKind.Clock, near, <u32>hz);
    lastHz = hz;
  }

  static link(port: Port, cause: LossCause): void {
    const training = port.training;
    const widths = ((<u32>training.pinsOut) << 8) | ((<u32>training.pinsIn) << 12);
    Trace.event(RecordKind.Link, port, training.up ? 1 | widths : cause << 16);
  }

  static packet(sender: Port, packet: Packet, corrupted: bool): void {
    const time = now();
    const start = min(time, max(0, clock.exactNs(packet.start)));
    records.addPacket(sender.side, packet, start, time, corrupted ? records.CORRUPTED : 0);
  }

  /** Whether the last symbol recorded for this sender is an idle, so that more need not be. */
  static showsIdle(sender: Port): bool {
    return ((idleSides >> sender.side) & 1) != 0;
  }

  /** `arrived` is negative if the symbol was lost. */
  static symbol(sender: Port, start: i64, char: u32, sent: u32, arrived: i32): void {
    const idle = char == IDLE && arrived == sent;
    if (idle && Trace.showsIdle(sender)) return;
    idleSides = (idleSides & ~(1 << sender.side)) | ((<u32>idle) << sender.side);
    const fate = arrived < 0 ? sent | LOST : arrived | (arrived == sent ? 0 : DAMAGED);
    const time = now();
    const record = records.add(
      RecordKind.Symbol,
      sender.side,
      fate | ((char & 0x1ff) << 16),
      time,
      8,
    );
    store<f64>(record, min(time, max(0, clock.exactNs(start))), 16);
  }

  static fifos(): void {
    for (let side: u32 = 0; side <= <u32>far.present; side++) {
      const levels = fifoLevels(Port.at(side));
      if (levels != load<u32>(FIFO_LEVELS + 4 * side))
        Trace.event(RecordKind.Fifo, Port.at(side), levels);
      store<u32>(FIFO_LEVELS + 4 * side, levels);
    }
  }

  static diagnostic(port: Port, mistake: Mistake, origin: u32, text: Text): void {
    if (!Trace.on) return;
    const record = records.add(RecordKind.Diagnostic, port.side, mistake, now(), 8 + text.length);
    store<u32>(record, origin, 16);
    store<u32>(record, text.length, 20);
    memory.copy(record + 24, text.bytes, text.length);
  }
}

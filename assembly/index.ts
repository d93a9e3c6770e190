// The exports of wit/vlynq.wit, which documents them. Each checks its arguments, brings the link up
// to the host's time, does its work and leaves the results. The build gives them their WIT names.
import { Access, isBurst, isWordAccess } from './api/access';
import { BUFFER, BUFFER_SIZE } from './api/buffer';
import { Call, enter, enterToChange, leave, leaveRead, leaveWith, Phase } from './api/call';
import { Queues } from './api/queue';
import { Deadlines, results } from './api/results';
import * as snapshot from './api/snapshot';
import { Window } from './api/window';
import { Text } from './base/text';
import { cable } from './cable/cable';
import * as explain from './cable/explain';
import { faults } from './cable/faults';
import { setTraceLevel } from './cable/observe';
import { Codec, FAILED } from './codec/codec';
import { MAX_RUN, RoundTrip } from './codec/round-trip';
import { MarkedRam } from './fast/marked-ram';
import { FastPath } from './fast/path';
import {
  Counter,
  COUNTER_CASES,
  Fault,
  INTERFACE_VERSION,
  Outcome,
  Peer,
  RestoreResult,
  Setting,
  TraceLevel,
} from './generated/wit';
import { wordsIn } from './packet/packet';
import { addRegister } from './port/diagnostics';
import { LINES } from './port/interrupts';
import { MAX_INJECTED } from './port/noise';
import { far, near, Port } from './port/port';
import { isRam, writtenFlag } from './port/ram';
import { Reg, REGISTERS_SIZE, REMOTE } from './port/register-map';
import { Initiator } from './port/slave';
import * as capture from './trace/capture';
import * as records from './trace/records';
import { Trace } from './trace/trace';

const PEER_RAM_BASE: u32 = 0x80000000;
const PEER_RAM_SIZE: u32 = 64 << 20;
const MAX_SYMBOLS: u32 = BUFFER_SIZE / 4;

export function hasModule(end: u32): bool {
  return Call.hasModule(end);
}

export function interfaceVersion(): u32 {
  return INTERFACE_VERSION;
}

export function mailbox(): usize {
  return changetype<usize>(results);
}

export function buffer(): usize {
  return BUFFER;
}

export function powerOn(peer: Peer): bool {
  if (Call.phase == Phase.InCall || <u32>peer > <u32>Peer.None) return false;
  Call.phase = Phase.InCall;
  Trace.setLevel(TraceLevel.Off);
  FastPath.active = false;
  snapshot.clear();
  MarkedRam.of(near).count = MarkedRam.of(far).count = 0;
  faults.powerOn();
  cable.powerOn(peer);
  return leaveWith(peer != Peer.Memory || far.ram.add(PEER_RAM_BASE, PEER_RAM_SIZE, near.ram) != 0);
}

export function configure(now: f64, end: u32, which: Setting, value: u32): bool {
  if (!enterToChange(now, end)) return false;
  const conflict = cable.clockConflict;
  const accepted = cable.configure(Port.at(end), which, value);
  if (!conflict) explain.checkClocks(Port.at(end));
  return leaveWith(accepted);
}

export function addRam(end: u32, base: u32, size: u32): usize {
  if (Call.phase != Phase.Ready || !hasModule(end)) return 0;
  return Port.at(end).ram.add(base, size, Port.at(end).otherEnd.ram);
}

export function ramPointer(end: u32, address: u32): usize {
  return hasModule(end) ? Port.at(end).ram.find(address, 1) : 0;
}

export function writtenPages(ram: usize): usize {
  return isRam(ram) ? writtenFlag(ram) : 0;
}

export function markRam(end: u32, base: u32, size: u32): void {
  if (hasModule(end)) MarkedRam.of(Port.at(end)).mark(base, size);
}

export function unmarkRam(end: u32): bool {
  return hasModule(end) && MarkedRam.of(Port.at(end)).clear(Port.at(end));
}

export function advance(now: f64): void {
  if (Call.enter(now, 0)) Call.leave();
}

export function reset(now: f64, end: u32): void {
  if (!enterToChange(now, end)) return;
  const conflict = cable.clockConflict;
  cable.interruptRuns();
  Port.at(end).hardReset();
  cable.update();
  if (!conflict) explain.checkClocks(Port.at(end));
  leave();
}

export function setLine(now: f64, end: u32, line: u32, high: bool): void {
  if (line >= LINES || !enterToChange(now, end)) return;
  Port.at(end).interrupts.setLine(line, high);
  leave();
}

export function readRegister(now: f64, end: u32, offset: u32, size: u32, origin: u32): Outcome {
  if (!isWordAccess(offset, size, REGISTERS_SIZE) || !enter(now, end)) return Outcome.Invalid;
  const port = Port.at(end);
  const outcome = leaveRead(port, Access.readRegister(port, offset, size, origin));
  if (offset == Reg.STAT && size == 4) Deadlines.holdStat(port);
  return outcome;
}

export function writeRegister(
  now: f64,
  end: u32,
  offset: u32,
  size: u32,
  value: u32,
  origin: u32,
): Outcome {
  if (!isWordAccess(offset, size, REGISTERS_SIZE) || !enterToChange(now, end))
    return Outcome.Invalid;
  return leaveWith(Access.writeRegister(Port.at(end), offset, size, value, origin));
}

export function readWindow(now: f64, end: u32, offset: u32, size: u32, origin: u32): Outcome {
  return readWindowUntil(now, 0, end, offset, size, origin);
}

export function readWindowUntil(
  now: f64,
  until: f64,
  end: u32,
  offset: u32,
  size: u32,
  origin: u32,
): Outcome {
  if (Window.isNearWord(end, offset, size) && Window.readAtOnce(now, until, offset))
    return Outcome.Done;
  return Window.read(now, until, end, offset, size, origin);
}

export function writeWindow(
  now: f64,
  end: u32,
  offset: u32,
  size: u32,
  value: u32,
  origin: u32,
): Outcome {
  if (Window.isNearWord(end, offset, size) && Window.writeAtOnce(now, offset, value, origin))
    return Outcome.Done;
  return Window.write(now, end, offset, size, value, origin);
}

export function readBurst(
  now: f64,
  end: u32,
  offset: u32,
  data: usize,
  length: u32,
  origin: u32,
): Outcome {
  if (!isBurst(offset, data, length) || !enter(now, end)) return Outcome.Invalid;
  const port = Port.at(end);
  return leaveRead(port, Access.readBurst(port, Initiator.Dma, offset, data, length, origin));
}

export function readLine(
  now: f64,
  end: u32,
  offset: u32,
  data: usize,
  length: u32,
  origin: u32,
): Outcome {
  if (!isBurst(offset, data, length) || !enter(now, end)) return Outcome.Invalid;
  const port = Port.at(end);
  return leaveRead(port, Access.readBurst(port, Initiator.Cpu, offset, data, length, origin));
}

export function writeBurst(
  now: f64,
  end: u32,
  offset: u32,
  data: usize,
  length: u32,
  enablesLow: u32,
  enablesHigh: u32,
  origin: u32,
): Outcome {
  if (!isBurst(offset, data, length)) return Outcome.Invalid;
  if (!Call.enter(now, end)) return Outcome.Invalid;
  const port = Port.at(end);
  const enables = ((<u64>enablesHigh) << 32) | enablesLow;
  const outcome = Access.writeBurst(port, offset, data, length, enables, origin);
  Call.leave();
  Deadlines.holdFull(port, Initiator.Dma, wordsIn(length));
  return outcome;
}

export function writeQueued(now: f64, until: f64): void {
  if (!enter(now, 0)) return;
  if (!leaveWith(Queues.write(until))) results.retryAt = results.now;
}

export function peekRegister(now: f64, end: u32, offset: u32): u32 {
  return isWordAccess(offset, 4, REMOTE) && enter(now, end)
    ? leaveWith(Port.at(end).registers.read(offset))
    : 0;
}

export function inspectRegister(now: f64, end: u32, offset: u32, size: u32): f64 {
  if (!isWordAccess(offset, size, REGISTERS_SIZE) || offset - REMOTE < REMOTE) return -1;
  if (Call.phase == Phase.Unpowered || !hasModule(end)) return -1;
  // Inside an import the link is at the import's time already.
  if (enter(now, end)) leave();
  return Access.readLocal(Port.at(end), offset, size);
}

function toBuffer(text: Text): u32 {
  memory.copy(BUFFER, text.bytes, text.length);
  return text.length;
}

export function explainLink(now: f64, end: u32): u32 {
  if (!enter(now, end)) return 0;
  const text = Text.begin();
  if (!Port.at(end).training.up) explain.explainLink(text, Port.at(end));
  return leaveWith(toBuffer(text));
}

export function explainInterrupts(now: f64, end: u32): u32 {
  if (!enter(now, end)) return 0;
  const text = Text.begin();
  explain.explainInterrupts(text, Port.at(end));
  return leaveWith(toBuffer(text));
}

export function registerName(offset: u32): u32 {
  if (Call.phase == Phase.InCall || offset >= REGISTERS_SIZE) return 0;
  return toBuffer(addRegister(Text.begin(), offset & ~3));
}

/** The cable and the clock belong to neither end, so it does not matter which is named. */
function faultEnd(end: u32, kind: Fault): u32 {
  return kind == Fault.PullCable || kind == Fault.StopClock ? 0 : end;
}

export function injectFault(now: f64, end: u32, kind: Fault, at: f64, argument: f64): bool {
  end = faultEnd(end, kind);
  return enterToChange(now, end) && leaveWith(faults.schedule(Port.at(end), kind, at, argument));
}

export function setFaultRate(
  now: f64,
  end: u32,
  kind: Fault,
  rate: f64,
  argument: f64,
  seed: u32,
): bool {
  end = faultEnd(end, kind);
  return (
    enterToChange(now, end) && leaveWith(faults.setRate(Port.at(end), kind, rate, argument, seed))
  );
}

export function injectSymbols(now: f64, end: u32, count: u32): bool {
  if (count > MAX_INJECTED || !enterToChange(now, end)) return false;
  cable.interruptRuns();
  Port.at(end).noise.inject(BUFFER, count);
  return leaveWith(true);
}

export function readCounter(now: f64, end: u32, which: Counter): f64 {
  if (<u32>which >= COUNTER_CASES || !enter(now, end)) return 0;
  Port.at(end).wire.settle();
  return leaveWith(<f64>Port.at(end).counter(which));
}

export function setTrace(now: f64, level: TraceLevel): void {
  if (<u32>level > <u32>TraceLevel.Symbols || !enterToChange(now, 0)) return;
  cable.interruptRuns();
  setTraceLevel(level);
  leave();
}

export function flushTrace(now: f64): void {
  if (!enter(now, 0)) return;
  records.flush();
  leave();
}

export function save(): u32 {
  return Call.phase == Phase.Ready ? snapshot.save() : 0;
}

export function restore(length: u32): RestoreResult {
  if (Call.phase == Phase.InCall) return RestoreResult.Damaged;
  const result = snapshot.restore(length);
  if (result != RestoreResult.Restored) return result;
  Call.phase = Phase.InCall;
  FastPath.active = false;
  // Time may have gone back, so a trace begins a new stream.
  const level = Trace.level;
  Trace.setLevel(TraceLevel.Off);
  cable.interruptRuns();
  setTraceLevel(level);
  return leaveWith(result);
}

export function captureBegin(): void {
  if (Call.phase != Phase.InCall) capture.begin();
}

export function captureSymbols(count: u32): void {
  if (Call.phase != Phase.InCall) capture.take(BUFFER, min(count, MAX_SYMBOLS));
}

export function captureEnd(): void {
  if (Call.phase != Phase.InCall) capture.end();
}

export function encode(count: u32, positive: bool): u32 {
  return Codec.encode(BUFFER, BUFFER + BUFFER_SIZE / 2, min(count, MAX_SYMBOLS), <u32>positive);
}

export function decode(count: u32, positive: bool): u32 {
  return Codec.decode(BUFFER, BUFFER + BUFFER_SIZE / 2, min(count, MAX_SYMBOLS), <u32>positive);
}

export function roundTrip(runs: u32, length: u32, positive: bool): u32 {
  if (length - 1 >= MAX_RUN || runs > MAX_SYMBOLS / length) return FAILED;
  let result = <u32>positive;
  for (let from = BUFFER; runs && result != FAILED; runs--, from += 2 * length)
    result = RoundTrip.run(result, from, from + BUFFER_SIZE / 2, length);
  return result;
}

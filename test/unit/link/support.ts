import { Ctrl, Link, Reg, Stat } from '../../../host/link/index.js';
import type {
  LinkOptions,
  PacketRecord,
  Port,
  TraceLevel,
  TraceRecord,
} from '../../../host/link/index.js';

export const RAM_BASE = 0x8000_0000;
export const RAM_SIZE = 0x1000;
/** One serial clock, and one symbol on four pins, at 99 MHz. */
export const CLOCK_NS = 1000 / 99;
export const SYMBOL_NS = 2.5 * CLOCK_NS;

export function mapRam(port: Port) {
  port.writeReg(Reg.RAMS1, RAM_SIZE);
  port.writeReg(Reg.RAMO1, RAM_BASE);
  return port.attachMemory(RAM_BASE, RAM_SIZE);
}

/** A link that is up, clocked by the near end, with each end's RAM at the other's window offset 0. */
export function linked(options: LinkOptions = {}) {
  const link = new Link({ ...options, near: { drivesClock: true, ...options.near } });
  const { near, far } = link;
  const [nearRam, farRam] = [mapRam(near), mapRam(far)];
  link.waitForLink();
  return { link, near, far, nearRam, farRam };
}

export function setBits(port: Port, offset: number, bits: number) {
  port.writeReg(offset, (port.readReg(offset) | bits) >>> 0);
}

export function clearBits(port: Port, offset: number, bits: number) {
  port.writeReg(offset, (port.readReg(offset) & ~bits) >>> 0);
}

export const stat = (port: Port, bits: number) => port.readReg(Reg.STAT) & bits;
export const isLinked = (port: Port) => stat(port, Stat.LINK) !== 0;

/** Has interrupts, remote ones included, reach this end's VLQINT. Returns the count of its pulses. */
export function takeInterrupts(port: Port) {
  port.writeReg(Reg.INTPTR, Reg.INTPENDSET);
  setBits(port, Reg.CTRL, Ctrl.INTLOCAL | Ctrl.INT2CFG);
  return () => port.counters().interrupts;
}

/** Starts a trace. The result gives the records of one kind so far. */
export function record(link: Link, level: TraceLevel = 'packets') {
  const records: TraceRecord[] = [];
  link.onRecord((one) => records.push(one), level);
  return <Kind extends TraceRecord['kind']>(kind: Kind) => {
    link.flushTrace();
    return records.filter((one): one is Extract<TraceRecord, { kind: Kind }> => one.kind === kind);
  };
}

export const shapeOf = ({ type, address, length, symbols }: PacketRecord) => [
  type,
  address,
  length,
  symbols,
];

export const pattern = (length: number, seed = 1) =>
  Uint8Array.from({ length }, (_, i) => seed * 31 + i * 7 + (i >> 8));

export const mistakes = (link: Link) => link.diagnostics.map(({ mistake }) => mistake);

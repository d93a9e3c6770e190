/** What `vlynq decode` prints. Positions count symbols, so the file's layout does not change them. */
import type { TraceRecord } from '../../link/records.js';
import { describe } from '../describe.js';
import { JSONL_VERSION, toJson } from '../jsonl.js';
import { type Capture, decodeCapture } from './capture.js';

const NAME_WIDTH = 12;
const TIME_WIDTH = 14;
/** How many errors' lines the summary names. */
const LINES_NAMED = 10;

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

export class Listing {
  errors = 0;
  private packets = 0;
  private readonly errorLines = new Set<number>();

  constructor(private readonly capture: Capture) {}

  *text(): Generator<string> {
    const { symbols, times } = this.capture;
    const width = Math.max(String(symbols.length).length, 'Symbol'.length);
    const columns = (symbol: string, time: string, name: string, text: string): string =>
      `${symbol.padStart(width)}  ${times ? `${time.padStart(TIME_WIDTH)}  ` : ''}${name.padEnd(NAME_WIDTH)}  ${text}\n`;
    yield columns('Symbol', 'Time', 'Type', 'Contents');
    for (const [record, index] of this.records()) {
      const { name, text } = describe(record) ?? { name: record.kind, text: '' };
      const time = String(times?.[index]);
      yield record.kind === 'error'
        ? columns(String(index), time, 'ERROR', `${name}: ${text} (${this.bitsAt(index)})`)
        : columns(String(index), time, name, text);
    }
  }

  *json(): Generator<string> {
    yield `${JSON.stringify({ kind: 'header', format: 'vlynq-decode', version: JSONL_VERSION })}\n`;
    for (const [record, index] of this.records()) {
      const line = {
        kind: record.kind,
        symbol: index,
        time: this.capture.times?.[index],
        ...toJson(record),
        ...{ timeNs: undefined, startNs: undefined, end: undefined },
        lastSymbol: record.kind === 'packet' ? record.timeNs : undefined,
        bits: record.kind === 'error' ? this.bitsAt(index) : undefined,
      };
      yield `${JSON.stringify(line)}\n`;
    }
  }

  /** Valid once the listing has been read to its end. */
  summary(): string {
    const { symbols, layout } = this.capture;
    const lines = [...this.errorLines];
    const more = lines.length > LINES_NAMED ? ' and more' : '';
    const where = ` on line${lines.length > 1 ? 's' : ''} ${lines.slice(0, LINES_NAMED).join(', ')}${more}`;
    const errors = this.errors === 0 ? 'no errors' : counted(this.errors, 'error') + where;
    return `${counted(symbols.length, 'symbol')} (${layout}): ${counted(this.packets, 'packet')}, ${errors}`;
  }

  /** Each record, with the index of a packet's first symbol or of the symbol to blame. */
  private *records(): Generator<[TraceRecord, number]> {
    const { symbols, lines } = this.capture;
    for (const record of decodeCapture(this.capture)) {
      if (record.kind === 'start') continue;
      const index = Math.min(
        record.kind === 'packet' ? record.startNs : record.timeNs,
        symbols.length - 1,
      );
      if (record.kind === 'packet') this.packets++;
      if (record.kind === 'error') {
        this.errors++;
        if (this.errorLines.size <= LINES_NAMED) this.errorLines.add(lines[index] ?? 0);
      }
      yield [record, index];
    }
  }

  /** As the manual prints a code group. */
  private bitsAt(index: number): string {
    const bits = (this.capture.symbols[index] ?? 0).toString(2).padStart(10, '0');
    return `${bits.slice(0, 6)} ${bits.slice(6)}`;
  }
}

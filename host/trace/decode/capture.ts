/** The symbols of one direction of a link, read from a file. */
import { VlynqError } from '../../errors.js';
import { CaptureDecoder } from '../../link/index.js';
import { RecordParser, type TraceRecord } from '../../link/records.js';
import { chooseReading, firstLine, parseSymbol, quote, type ReadOptions } from './reading.js';
import { Table } from './table.js';

export const MAX_CAPTURE_BYTES = 64 << 20;

/** What is not a plain number, such as `1.5 us` or a date, stays as it was written. */
export type Time = number | string;

export interface Capture {
  /** The first bit on the wire is bit 9. */
  readonly symbols: Uint16Array;
  /** Where each symbol is in the file. */
  readonly lines: readonly number[];
  /** From a column whose name says that it is the time, in that column's unit. */
  readonly times: readonly Time[] | undefined;
  /** How the file was understood, in words. */
  readonly layout: string;
}

function parseTime(cell: string = ''): Time {
  const text = cell.slice(0, 40);
  // Of several marks the last is the decimal one, and the others group the digits.
  const time = Number(text.replace(/[ ']|[.,](?=.*[.,])/g, '').replace(',', '.'));
  const grouped = /^[^.,]*([.,])\d+\1\d+$/.test(text);
  return text !== '' && Number.isFinite(time) && !grouped ? time : text;
}

export function readCapture(bytes: Uint8Array, options: ReadOptions = {}): Capture {
  const table = new Table(bytes);
  const reading = chooseReading(table, options);
  const timeColumn = table.header?.findIndex((name) => /time|^t\b/i.test(name)) ?? -1;
  const symbols: number[] = [];
  const lines: number[] = [];
  const times: Time[] = [];
  table.forEach(firstLine(table, reading), (row) => {
    for (const token of reading.source.tokens(row)) {
      const symbol = parseSymbol(token, reading);
      if (symbol === undefined) {
        throw new VlynqError(
          `line ${row.line}: ${quote(token)} is not a 10-bit symbol like the others`,
        );
      }
      symbols.push(symbol);
      lines.push(row.line);
      if (timeColumn >= 0) times.push(parseTime(row.cells[timeColumn]));
    }
  });
  const first = reading.firstBit === 'msb' ? 'highest' : 'lowest';
  return {
    symbols: Uint16Array.from(symbols),
    lines,
    times: timeColumn >= 0 ? times : undefined,
    layout: `${reading.source.label} from line ${lines[0]}, ${first} bit first`,
  };
}

/** Runs the symbols through the link's own receiver. A record's times are indexes of symbols. */
export function* decodeCapture({ symbols }: Capture): Generator<TraceRecord> {
  const records: TraceRecord[] = [];
  const parser = new RecordParser((record) => records.push(record));
  const decoder = new CaptureDecoder((bytes) => parser.write(bytes));
  const step = 1 << 14;
  for (let at = 0; at < symbols.length; at += step) {
    decoder.write(symbols.subarray(at, at + step));
    yield* records.splice(0);
  }
  decoder.end();
  yield* records;
}

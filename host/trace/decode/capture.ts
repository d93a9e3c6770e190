/** The symbols of one direction of a link, read from a file. */
import { VlynqError } from '../../errors.js';
import { CaptureDecoder } from '../../link/index.js';
import { RecordParser, type TraceRecord } from '../../link/records.js';
import { chooseReading, parseSymbol, quote, type ReadOptions } from './reading.js';
import { Table } from './table.js';

export const MAX_CAPTURE_BYTES = 64 << 20;

export interface Capture {
  /** The first bit on the wire is bit 9. */
  readonly symbols: Uint16Array;
  /** Where each symbol is in the file. */
  readonly lines: readonly number[];
  /** From a column whose name says that it is the time, in that column's unit. */
  readonly times: readonly number[] | undefined;
  /** How the file was understood, in words. */
  readonly layout: string;
}

export function readCapture(bytes: Uint8Array, options: ReadOptions = {}): Capture {
  const table = new Table(bytes);
  const reading = chooseReading(table, options);
  const timeColumn = table.header?.findIndex((name) => /time|^t\b/i.test(name)) ?? -1;
  const symbols: number[] = [];
  const lines: number[] = [];
  const times: number[] = [];
  table.forEach((row) => {
    for (const token of reading.source.tokens(row)) {
      const symbol = parseSymbol(token, reading);
      if (symbol === undefined) {
        throw new VlynqError(
          `line ${row.line}: ${quote(token)} is not a 10-bit symbol like the others`,
        );
      }
      symbols.push(symbol);
      lines.push(row.line);
      if (timeColumn >= 0) times.push(Number(row.cells[timeColumn]?.replace(',', '.') || NaN));
    }
  });
  const first = reading.firstBit === 'msb' ? 'highest' : 'lowest';
  return {
    symbols: Uint16Array.from(symbols),
    lines,
    times: times.some(Number.isFinite) ? times : undefined,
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

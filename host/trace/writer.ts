import { extname } from 'node:path';
import { VlynqError } from '../errors.js';

/** How much the link must record. Only a waveform needs every symbol and FIFO level. */
export type TraceDetail = 'packets' | 'symbols';

/** Turns the link's trace records into a file as they arrive. */
export interface TraceWriter {
  readonly detail: TraceDetail;
  /** Takes the next bytes of the record stream, cut anywhere. It keeps no reference to them. */
  write(records: Uint8Array): void;
  /** Completes the file. A second call does nothing. */
  close(): void;
}

/** Creates a trace in the format that the extension names: .jsonl, .pcapng, .vcd or .html. */
export function openTrace(path: string): TraceWriter {
  throw new VlynqError(`${path}: no writer for the trace format "${extname(path)}"`);
}

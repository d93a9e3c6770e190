import type { TraceRecord } from '../link/records.js';
import { dataBytes, hasAddress } from './describe.js';
import type { Format, Output } from './output.js';
import { roundTime } from './time.js';

/** It changes when a field goes or changes its meaning. New fields and kinds do not change it. */
export const JSONL_VERSION = 1;

/** A record as plain JSON values. A field that does not apply is undefined. */
export function toJson(record: TraceRecord): Record<string, unknown> {
  const timeNs = roundTime(record.timeNs);
  if (record.kind !== 'packet') return { ...record, timeNs };
  return {
    kind: record.kind,
    timeNs,
    end: record.end,
    startNs: roundTime(record.startNs),
    type: record.type,
    command: record.command,
    address: hasAddress(record) ? record.address : undefined,
    length: record.length,
    data: record.data.length > 0 ? dataBytes(record) : undefined,
    symbols: record.symbols,
    corrupted: record.corrupted || undefined,
    partialAddress: record.partialAddress || undefined,
  };
}

export class JsonLines implements Format {
  constructor(private readonly output: Output) {
    this.line({ kind: 'header', format: 'vlynq-trace', version: JSONL_VERSION });
  }

  add(record: TraceRecord): void {
    if (record.kind !== 'start') this.line(toJson(record));
  }

  private line(value: object): void {
    this.output.text(`${JSON.stringify(value)}\n`);
  }
}

/**
 * A page that needs nothing else. The viewer comes first and the entries follow in compressed
 * chunks, so the file of a run that was killed still opens.
 */
import { basename } from 'node:path';
import { deflateSync } from 'node:zlib';
import type { PacketRecord, TraceRecord } from '../link/records.js';
import { pageStart } from '../util/page.js';
import { dataWords, describe, hasAddress, registerName } from './describe.js';
import type { Format, Output } from './output.js';
import type { Entry } from './page/model.js';
import { ForwardTime, roundTime } from './time.js';

const VERSION = 1;
const CHUNK_BYTES = 1 << 18;
/** A record has at most 64 KiB, and JSON writes a byte as at most six. */
const MAX_ENTRY_BYTES = 7 << 16;
/** Beyond this a browser runs short of memory, and the list grows taller than it can scroll. */
const MAX_ENTRIES = 500_000;
const MODULES = [
  '../../util/hex',
  'format',
  'model',
  'filter',
  'tracks',
  'view',
  'overview',
  'timeline',
  'list',
  'details',
  'main',
];

function packetFields(packet: PacketRecord): Pick<Entry, 'name' | 'text' | 'packet'> {
  const { type, address, length, command, symbols, corrupted } = packet;
  return {
    name: type,
    text: dataWords(packet),
    packet: {
      address: hasAddress(packet) ? address : undefined,
      register: registerName(packet),
      length,
      command,
      symbols,
      corrupted: corrupted || undefined,
    },
  };
}

/** What a page that is full still takes: whatever went wrong, and what the link did about it. */
function isTrouble(record: TraceRecord): boolean {
  if (record.kind === 'packet') return record.corrupted;
  return ['error', 'diagnostic', 'control', 'fault', 'link'].includes(record.kind);
}

export class Html implements Format {
  private readonly time = new ForwardTime();
  /** Text that waited here as strings would make the heap grow. */
  private readonly chunk = Buffer.allocUnsafe(CHUNK_BYTES + MAX_ENTRY_BYTES);
  private used = 0;
  private count = 0;
  private omitted = 0;
  /** The channels whose last entry is a /P/. Without its /C/ it would seem to last for ever. */
  private readonly stopped = new Set<string>();

  constructor(
    private readonly output: Output,
    private readonly maxEntries: number = MAX_ENTRIES,
  ) {
    output.text(
      pageStart({
        title: basename(output.path),
        generator: `vlynq trace format ${VERSION}`,
        folder: 'trace/page',
        modules: MODULES,
      }),
    );
  }

  add(record: TraceRecord): void {
    const { kind, end, timeNs } = record;
    const offset = this.time.offsetAt(timeNs);
    if (kind === 'start' || kind === 'symbol' || kind === 'fifo') return;
    const resumes = kind === 'flow' && !record.stop && this.stopped.delete(end + record.channel);
    if (++this.count > this.maxEntries && !isTrouble(record) && !resumes) {
      this.omitted++;
      return;
    }
    if (kind === 'flow' && record.stop) this.stopped.add(end + record.channel);
    const from = roundTime((kind === 'packet' ? record.startNs : timeNs) + offset);
    const fields = kind === 'packet' ? packetFields(record) : describe(record);
    const channel = kind === 'flow' ? record.channel : undefined;
    const to = roundTime(timeNs + offset);
    const entry = JSON.stringify({ kind, end, from, to, channel, ...fields });
    this.used += this.chunk.write((this.used === 0 ? '[' : ',') + entry, this.used);
    if (this.used >= CHUNK_BYTES) this.writeChunk();
  }

  finish(): void {
    this.writeChunk();
    this.output.text(`<data id="omitted" value="${this.omitted}"></data>\n</html>\n`);
  }

  private writeChunk(): void {
    if (this.used === 0) return;
    const json = this.chunk.subarray(0, this.used + this.chunk.write(']', this.used));
    const packed = deflateSync(json, { level: 1 }).toString('base64');
    this.output.text(`<script type="text/plain" class="chunk">${packed}</script>\n`);
    this.used = 0;
  }
}

import { type Diagnostic, type PacketRecord, RecordParser } from '../link/index.js';
import type { TraceRecord } from '../link/index.js';
import { predicate, type PacketFilter } from './packets.js';

/** The log keeps between this many and twice this many of the last packets. */
const PACKETS_KEPT = 10_000;
const DIAGNOSTICS_KEPT = 1000;
const RECENT = 12;
const REPORTED = new Set(['packet', 'link', 'error', 'fault', 'interrupt']);

/** What a test and a failure report want to know of the link's past, in bounded memory. */
export class LinkLog {
  packets: PacketRecord[] = [];
  /** How many packets came before `packets[0]`. */
  dropped = 0;
  /** The last packets, and the link's other events among them. */
  readonly recent: TraceRecord[] = [];
  /** Since the last wait began, the link has been used, or the test has looked at it or its peer. */
  isInPlay = false;
  #consumed = 0;
  #startNs = 0;
  readonly #parser = new RecordParser((record) => this.#add(record));

  constructor(readonly diagnostics: Diagnostic[] = []) {}

  write(records: Uint8Array): void {
    this.#parser.write(records);
  }

  #add(record: TraceRecord): void {
    if (record.kind === 'diagnostic' && this.diagnostics.length < DIAGNOSTICS_KEPT) {
      const { timeNs, end, mistake, origin, message } = record;
      this.diagnostics.push({ timeNs, end, mistake, origin, message });
    }
    // A stream begins with the link's state, which is no event.
    if (record.kind === 'start') this.#startNs = record.timeNs;
    const isNews = record.kind !== 'link' || record.cause || record.timeNs > this.#startNs;
    if (isNews && REPORTED.has(record.kind)) {
      if (this.recent.push(record) > RECENT) this.recent.shift();
      this.isInPlay = true;
    }
    if (record.kind === 'packet' && this.packets.push(record) === 2 * PACKETS_KEPT) {
      this.packets = this.packets.slice(PACKETS_KEPT);
      this.dropped += PACKETS_KEPT;
    }
  }

  /** The link has had a fault or an error of late, or its driver has made a mistake. */
  get hasTrouble(): boolean {
    const troubled = ({ kind }: TraceRecord): boolean => kind === 'error' || kind === 'fault';
    return this.diagnostics.length > 0 || this.recent.some(troubled);
  }

  clear(): void {
    this.packets = [];
    this.dropped = this.#consumed = 0;
  }

  /** Gives a function that takes the next packet that matches, once there is one. */
  seek(filter: PacketFilter): () => PacketRecord | undefined {
    const matches = predicate(filter);
    let next = this.#consumed;
    return () => {
      next = Math.max(next, this.dropped);
      for (let packet; (packet = this.packets[next - this.dropped]);) {
        next++;
        if (!matches(packet)) continue;
        this.#consumed = next;
        return packet;
      }
      return undefined;
    };
  }
}

/** The trace as the page holds it. */

export type Side = 'near' | 'far';

export interface PacketFields {
  readonly address?: number;
  readonly register?: string;
  readonly length: number;
  readonly command: number;
  readonly symbols: number;
  readonly corrupted?: boolean;
}

/** A packet or an event. Times are in nanoseconds. */
export interface Entry {
  readonly kind: string;
  readonly end: Side;
  readonly from: number;
  readonly to: number;
  readonly name: string;
  /** A packet's data, or an event in words. */
  readonly text: string;
  readonly packet?: PacketFields;
  /** What a flow-control code stops or resumes. */
  readonly channel?: 'command' | 'response';
  /** A read's response, or a response's read. */
  partner?: Entry;
}

/** `write` for both kinds of write, and so on. */
export function familyOf(name: string): string {
  return name.split('-', 1)[0] ?? name;
}

/** The name of a colour in page.css. */
export function toneOf({ kind, name, packet }: Entry): string {
  if (packet?.corrupted || kind === 'error' || kind === 'control') return 'error';
  if (packet || kind === 'interrupt') return familyOf(name);
  return kind === 'clock' ? 'link' : kind;
}

export function otherSide(side: Side): Side {
  return side === 'near' ? 'far' : 'near';
}

export function directionOf({ kind, end }: Entry): string {
  if (kind === 'clock') return '';
  return ['packet', 'flow', 'control'].includes(kind) ? `${end} → ${otherSide(end)}` : end;
}

/** The packet that has the address: a response has that of its read. */
export function addressed(entry: Entry): PacketFields | undefined {
  return entry.name === 'response' ? entry.partner?.packet : entry.packet;
}

/** The index of the first item for which `reached` holds, as it does for all after it. */
export function bisect<T>(items: readonly T[], reached: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function pairReads(entries: readonly Entry[]): void {
  const waiting: Partial<Record<Side, Entry>> = {};
  for (const entry of entries) {
    if (entry.name === 'link-down') waiting[entry.end] = undefined;
    if (!entry.packet) continue;
    if (entry.name.includes('read')) waiting[entry.end] = entry;
    if (entry.name !== 'response') continue;
    // In loopback an end answers itself.
    const read = waiting[otherSide(entry.end)] ?? waiting[entry.end];
    if (!read) continue;
    [read.partner, entry.partner] = [entry, read];
    waiting[read.end] = undefined;
  }
}

async function unpack(chunk: Element): Promise<Entry[]> {
  const packed = atob(chunk.textContent);
  const bytes = new Uint8Array(packed.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = packed.charCodeAt(at);
  chunk.remove();
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return (await new Response(stream).json()) as Entry[];
}

/** The entries in the order in which they began, and whether the file had all of its chunks. */
export async function loadEntries(): Promise<{ entries: Entry[]; whole: boolean }> {
  const chunks = await Promise.allSettled(Array.from(document.querySelectorAll('.chunk'), unpack));
  const entries = chunks.flatMap((chunk) => (chunk.status === 'fulfilled' ? chunk.value : []));
  pairReads(entries);
  entries.sort((a, b) => a.from - b.from);
  return { entries, whole: chunks.every(({ status }) => status === 'fulfilled') };
}

/** What the caches count, under the names of TI's simulators. docs/caches.md explains each. */
import { VlynqError } from '../errors.js';

export type CacheEvent =
  | `CPU.access.data.${'read' | 'write'}`
  | 'L1P.hit'
  | 'L1P.miss.summary'
  | `${'L1D' | 'L2'}.${'hit' | 'miss'}.${'read' | 'write'}`
  | `CPU.stall.mem.${'L1P' | 'L1D' | 'bank_conflict'}`;

export type CacheEvents = Readonly<Record<CacheEvent, number>>;

/** Reads the reply to `Command.Events`, and takes away the counts of an earlier one. */
export function parseEvents(text: string, since?: CacheEvents): CacheEvents {
  if (!text) throw new VlynqError('events are counted only with the option caches: true');
  const counts = [...text.matchAll(/^(\S+) (\d+)$/gm)].map(([, name, count]) => [
    name,
    Number(count) - (since?.[name as CacheEvent] ?? 0),
  ]);
  return Object.fromEntries(counts) as CacheEvents;
}

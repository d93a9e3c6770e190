/** Has objdump list many images at once, since it takes longer to start than to list a small one. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { type Listing, ListingParser } from './listing.js';
import type { Span } from './units.js';

/** At this much code in one run, objdump's start no longer matters. */
const BATCH_BYTES = 64 * 1024;
const HEADING = /: {5}file format \S+$/;

export interface Subject {
  readonly image: string;
  /** The part to list. Default: all. */
  readonly span?: Span;
}

/** objdump has one span for all its files. These share a start, and at most double each other. */
export function inBatches<T extends Subject>(subjects: readonly T[]): T[][] {
  const batches: T[][] = [];
  const open = new Map<string, T[]>();
  for (const subject of subjects) {
    const { start = 0, stop = Infinity } = subject.span ?? {};
    const key = `${start} ${Math.ceil(Math.log2(stop - start))}`;
    let batch = open.get(key);
    if (!batch || batch.length * (stop - start) >= BATCH_BYTES) {
      batches.push((batch = []));
      open.set(key, batch);
    }
    batch.push(subject);
  }
  return batches;
}

/** The listing of each image of a batch, or nothing for one that objdump refuses. */
export async function readListings(
  objdump: string,
  batch: readonly Subject[],
): Promise<(Listing | undefined)[]> {
  const start = batch[0]?.span?.start;
  const stops = batch.map(({ span }) => span?.stop ?? Infinity);
  const bounds =
    start === undefined ? [] : [`--start-address=${start}`, `--stop-address=${Math.max(...stops)}`];
  const files = batch.map(({ image }) => resolve(image));
  const child = spawn(objdump, ['-dlz', '--no-show-raw-insn', ...bounds, ...files], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const parsers: ListingParser[] = [];
  createInterface({ input: child.stdout }).on('line', (row) => {
    if (HEADING.test(row)) parsers.push(new ListingParser(stops[parsers.length]));
    else parsers.at(-1)?.add(row);
  });
  const [status] = await once(child, 'close');
  if (status === 0 && parsers.length === batch.length) return parsers.map(({ listing }) => listing);
  if (batch.length === 1) return [undefined];
  const listings = [];
  for (const subject of batch) listings.push(...(await readListings(objdump, [subject])));
  return listings;
}

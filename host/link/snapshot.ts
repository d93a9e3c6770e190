/**
 * A link's snapshot file: the core's own snapshot, and the pages of RAM that are not all zeros.
 * It is little-endian u32 throughout:
 *
 *     "VLYN", version, CRC-32 of the rest, the core's length, the core's snapshot,
 *     then for each block of RAM: end, base, size, pages, and for each page: offset, its bytes
 */
import { crc32 } from 'node:zlib';
import { VlynqError } from '../errors.js';

const MAGIC = 0x4e594c56;
const VERSION = 1;
const PAGE = 4096;
const ZEROS = new Uint8Array(PAGE);

export interface Page {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export interface SavedRam {
  readonly side: number;
  readonly base: number;
  readonly size: number;
  readonly pages: readonly Page[];
}

export interface Snapshot {
  readonly core: Uint8Array;
  readonly ram: readonly SavedRam[];
}

export function refuseSnapshot(reason: 'not-a-snapshot' | 'other-version' | 'damaged'): never {
  throw new VlynqError(
    {
      'not-a-snapshot': 'this is not a snapshot of a VLYNQ link',
      'other-version': 'the snapshot is in a format of another version of vlynq',
      damaged: 'the snapshot is damaged or cut short',
    }[reason],
  );
}

/** Views of the pages that hold something. The rest are only read, so they stay unallocated. */
export function usedPages(memory: Uint8Array): Page[] {
  const pages: Page[] = [];
  for (let offset = 0; offset < memory.length; offset += PAGE) {
    const bytes = memory.subarray(offset, offset + PAGE);
    if (Buffer.compare(bytes, ZEROS.subarray(0, bytes.length)) !== 0) pages.push({ offset, bytes });
  }
  return pages;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32LE(value, 4 * i));
  return bytes;
}

export function packSnapshot({ core, ram }: Snapshot): Uint8Array {
  const bytes = Buffer.concat([
    words(MAGIC, VERSION, 0, core.length),
    core,
    ...ram.flatMap(({ side, base, size, pages }) => [
      words(side, base, size, pages.length),
      ...pages.flatMap((page) => [words(page.offset), page.bytes]),
    ]),
  ]);
  bytes.writeUInt32LE(crc32(bytes.subarray(12)), 8);
  return bytes;
}

export function unpackSnapshot(snapshot: Uint8Array): Snapshot {
  if (!(snapshot instanceof Uint8Array)) refuseSnapshot('not-a-snapshot');
  const bytes = Buffer.from(snapshot.buffer, snapshot.byteOffset, snapshot.length);
  let at = 0;
  const take = (length: number): Buffer =>
    length >= 0 && at + length <= bytes.length
      ? bytes.subarray(at, (at += length))
      : refuseSnapshot('damaged');
  const word = (): number => take(4).readUInt32LE();

  if (bytes.length < 4 || word() !== MAGIC) refuseSnapshot('not-a-snapshot');
  if (word() !== VERSION) refuseSnapshot('other-version');
  if (word() !== crc32(bytes.subarray(at))) refuseSnapshot('damaged');
  const core = take(word());
  const ram: SavedRam[] = [];
  while (at < bytes.length) {
    const [side, base, size] = [word(), word(), word()];
    if (side > 1) refuseSnapshot('damaged');
    const pages: Page[] = [];
    for (let count = word(); count > 0; count--) {
      const offset = word();
      pages.push({ offset, bytes: take(Math.min(PAGE, size - offset)) });
    }
    ram.push({ side, base, size, pages });
  }
  return { core, ram };
}

/** What QEMU holds of a peer's memory: the Node end of qemu-glue/hw/c6x/harness/peer-cache.h. */
import type { DeviceBus, Storage } from '../peer/bus.js';
import { toBytes } from '../util/bytes.js';

/** Pages are counted from the start of their storage. */
const PAGE_SIZE = 2 ** 16;
/** Twice what the window can show. Past this QEMU starts afresh. */
const MAX_PAGES = 2048;
/** So it does past this, since fetching what the DSP still uses is then likely to cost less. */
const MAX_CHANGED_BYTES = 2 ** 18;

interface Range {
  readonly storage: Storage;
  readonly offset: number;
  length: number;
}

const TAKE_BACK = toBytes([0, 0, 0, 0, 0]);

export class PeerCache {
  #bus?: DeviceBus;
  /** The address of each page that QEMU has. */
  readonly #pages = new Set<number>();
  /** What QEMU has yet to be told. The bytes are taken only then, after its log. */
  #takeBack = false;
  #ranges: Range[] = [];
  #changedBytes = 0;

  /** Turns to another peer, or to none. False if that is the one that the pages are from. */
  follow(bus?: DeviceBus): boolean {
    if (bus === this.#bus) return false;
    if (this.#bus) this.#bus.onChange = undefined;
    if (bus) bus.onChange = (storage, offset, length) => this.#change(storage, offset, length);
    this.#bus = bus;
    this.#clear();
    return true;
  }

  #clear(): void {
    this.#takeBack ||= this.#pages.size > 0;
    this.#pages.clear();
    this.#ranges = [];
  }

  /** Lends the page of an address that the DSP has used, if it is plain storage. */
  lend(address: number): void {
    const storage = this.#bus?.storageAt(address);
    if (!storage) return;
    const page = address - ((address - storage.address) % PAGE_SIZE);
    if (this.#pages.has(page)) return;
    if (this.#pages.size === MAX_PAGES) this.#clear();
    this.#pages.add(page);
    const offset = page - storage.address;
    this.#ranges.push({
      storage,
      offset,
      length: Math.min(PAGE_SIZE, storage.bytes.length - offset),
    });
  }

  #change(storage: Storage, start: number, count: number): void {
    for (let offset = start, length; offset < start + count; offset += length) {
      const within = offset % PAGE_SIZE;
      length = Math.min(PAGE_SIZE - within, start + count - offset);
      if (!this.#pages.has(storage.address + offset - within)) continue;
      const last = this.#ranges.at(-1);
      const gap = last?.storage === storage ? offset - last.offset : -1;
      // It extends the last change if it starts in that, or just after it, in the same page.
      if (last && gap >= 0 && gap <= Math.min(last.length, within)) {
        last.length = Math.max(last.length, gap + length);
      } else this.#ranges.push({ storage, offset, length });
      if ((this.#changedBytes += length) > MAX_CHANGED_BYTES) this.#clear();
    }
  }

  /** The updates that bring QEMU's copy up to date. */
  take(): Uint8Array[] {
    const updates: Uint8Array[] = this.#takeBack ? [TAKE_BACK] : [];
    this.#takeBack = false;
    this.#changedBytes = 0;
    for (const { storage, offset, length } of this.#ranges.splice(0)) {
      const { address, bytes, latencyNs } = storage;
      updates.push(
        toBytes([address + offset, length, address, bytes.length, latencyNs]),
        bytes.subarray(offset, offset + length),
      );
    }
    return updates;
  }
}

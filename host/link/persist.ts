/** Takes a link's state and RAM out of its core, and puts them back. */
import { BUFFER_SIZE, type Core, RESTORE_RESULTS } from './core.js';
import type { PortState } from './port.js';
import {
  packSnapshot,
  refuseSnapshot,
  type SavedRam,
  unpackSnapshot,
  usedPages,
} from './snapshot.js';

function usedRam(core: Core, states: readonly PortState[]): SavedRam[] {
  return states.flatMap(({ ram }, side) =>
    ram.map(({ base, size }) => {
      const pages = usedPages(core.view(core.api.ramPointer(side, base), size));
      return { side, base, size, pages };
    }),
  );
}

export function saveLink(core: Core, states: readonly PortState[]): Uint8Array {
  return packSnapshot({
    core: core.view(core.buffer, core.api.save()),
    ram: usedRam(core, states),
  });
}

function restoreCore(core: Core, bytes: Uint8Array, buffer: Uint8Array): void {
  core.bytes.set(bytes.subarray(0, BUFFER_SIZE), core.buffer);
  const result = RESTORE_RESULTS[core.api.restore(bytes.length)]!;
  core.remap();
  core.bytes.set(buffer, core.buffer);
  if (result !== 'restored') refuseSnapshot(result);
}

/** Throws, with nothing changed, if the snapshot is refused. */
export function restoreLink(core: Core, states: readonly PortState[], snapshot: Uint8Array): void {
  const { api } = core;
  const saved = unpackSnapshot(snapshot);
  // Transfers keep their data in the buffer, and go on if the snapshot is refused.
  const buffer = core.view(core.buffer, BUFFER_SIZE).slice();
  const before = core.view(core.buffer, api.save()).slice();
  const oldPages = usedRam(core, states).flatMap(({ pages }) => pages);
  restoreCore(core, saved.core, buffer);
  const isMapped = ({ side, base, size }: SavedRam): boolean => {
    const start = api.ramPointer(side, base);
    return start !== 0 && api.ramPointer(side, base + size - 1) === start + size - 1;
  };
  if (!saved.ram.every(isMapped)) {
    restoreCore(core, before, buffer);
    refuseSnapshot('damaged');
  }

  for (const page of oldPages) page.bytes.fill(0);
  for (const { side, base, pages } of saved.ram) {
    for (const page of pages) core.bytes.set(page.bytes, api.ramPointer(side, base) + page.offset);
  }
  states.forEach((state, side) => {
    state.present = api.hasModule(side) !== 0;
    state.ram = saved.ram
      .filter((block) => block.side === side)
      .map(({ base, size }) => ({ base, size }));
  });
}

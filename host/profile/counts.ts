/** What QEMU has counted, as qemu-glue/include/hw/c6x/profile.h describes it. */
import type { Cost } from './cost.js';

/** In place of a function's number. */
export const IN_OTHERS = 0xfffffffe;
export const IN_STOPPED = 0xfffffffd;
export const IN_INTERRUPT = 0xffffff00;

export interface CountedNode {
  /** Its index in the list, which is lower than this one's, or -1. */
  readonly parent: number;
  readonly function: number;
  /** The address of the call, or 0. */
  readonly site: number;
  readonly calls: number;
  readonly cost: Cost;
}

export interface Counts {
  readonly functions: readonly { readonly calls: number; readonly longest: number }[];
  readonly nodes: readonly CountedNode[];
  readonly addresses: readonly { readonly address: number; readonly cost: Cost }[];
}

export function parseCounts(data: Buffer): Counts {
  let at = -8;
  const next = (): number => data.readUInt32LE((at += 8)) + data.readUInt32LE(at + 4) * 2 ** 32;
  const cost = (): Cost => ({ cycles: next(), link: next(), caches: next(), idle: next() });
  const table = <T>(row: () => T): T[] => Array.from({ length: next() }, row);
  return {
    functions: table(() => ({ calls: next(), longest: next() })),
    nodes: table(() => ({
      parent: next() - 1,
      function: next(),
      site: next(),
      calls: next(),
      cost: cost(),
    })),
    addresses: table(() => ({ address: next(), cost: cost() })),
  };
}

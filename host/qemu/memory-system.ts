/** The options for the caches, and for what RAM holds at power-on. */
import { inspect } from 'node:util';
import { VlynqError } from '../errors.js';
import { checkInteger, MAX_WORD } from '../util/check.js';
import { checkKeys, type Keys } from '../util/keys.js';

/** The figures that TI does not publish, in CPU cycles. docs/caches.md has their defaults. */
export interface MemoryTiming {
  /** A load from DDR2 that is not cacheable. */
  readonly ddr2Load?: number;
  /** Fetching a line from DDR2. */
  readonly ddr2Fill?: number;
  /** A store to DDR2 that no cache takes. */
  readonly ddr2Store?: number;
  /** Writing a line back to DDR2. */
  readonly ddr2WriteBack?: number;
  readonly peripheralLoad?: number;
  readonly peripheralStore?: number;
  /** An access to a register of the megamodule. */
  readonly registerAccess?: number;
  /** For each line that a cache operation examines. */
  readonly operationLine?: number;
  /** 0 or 1, which chooses between TI's two tables of stalls. */
  readonly l2WaitStates?: number;
}

export interface MemoryOptions {
  /** The caches hold data, and memory takes time. Default: false. */
  readonly caches?: boolean;
  /** Needs `caches`. */
  readonly memoryTiming?: MemoryTiming;
  /** A seed, from which RAM is filled with noise at power-on. Default: RAM is zeroed. */
  readonly ramNoise?: number;
}

export const MEMORY_KEYS: Keys<MemoryOptions> = { caches: 1, memoryTiming: 1, ramNoise: 1 };

const MAX_CYCLES = 10_000;

/** Each figure's name on a command line, ours or QEMU's, and its greatest value. */
export const TIMINGS: Readonly<Record<keyof MemoryTiming, readonly [string, number]>> = {
  ddr2Load: ['ddr2-load', MAX_CYCLES],
  ddr2Fill: ['ddr2-fill', MAX_CYCLES],
  ddr2Store: ['ddr2-store', MAX_CYCLES],
  ddr2WriteBack: ['ddr2-write-back', MAX_CYCLES],
  peripheralLoad: ['peripheral-load', MAX_CYCLES],
  peripheralStore: ['peripheral-store', MAX_CYCLES],
  registerAccess: ['register-access', MAX_CYCLES],
  operationLine: ['operation-line', MAX_CYCLES],
  l2WaitStates: ['l2-wait-states', 1],
};

/** The properties of QEMU's machine. */
export function memoryProperties({
  caches,
  ramNoise,
}: MemoryOptions): Record<string, number | boolean | undefined> {
  if (caches !== undefined && typeof caches !== 'boolean') {
    throw new VlynqError(`'caches' must be true or false, not ${inspect(caches)}`);
  }
  if (ramNoise !== undefined) checkInteger("the seed 'ramNoise'", ramNoise, 0, MAX_WORD);
  return { caches, 'ram-noise': ramNoise };
}

/** The properties of QEMU's "c6x-cache". */
export function cacheProperties({ caches, memoryTiming }: MemoryOptions): Record<string, number> {
  if (memoryTiming === undefined) return {};
  if (!caches) throw new VlynqError("memory takes time only with 'caches'");
  checkKeys('memoryTiming', memoryTiming, TIMINGS);
  return Object.fromEntries(
    Object.entries(TIMINGS).flatMap(([key, [name, max]]) => {
      const value = memoryTiming[key as keyof MemoryTiming];
      return value === undefined ? [] : [[name, checkInteger(key, value, 0, max)]];
    }),
  );
}

/** Cycles, and the stalls among them. */

/** In the order of C6xStall, in qemu-glue/target/c6x/profile/profile.h. */
export const STALLS = ['link', 'caches', 'idle'] as const;

export interface Cost {
  /** With the stalls. */
  readonly cycles: number;
  /** Waiting for the VLYNQ port to take or answer an access. */
  readonly link: number;
  /** Waiting for a cache or for memory. */
  readonly caches: number;
  /** In the IDLE instruction. */
  readonly idle: number;
}

export const NO_COST: Cost = { cycles: 0, link: 0, caches: 0, idle: 0 };

export function add(a: Cost, b: Cost): Cost {
  return {
    cycles: a.cycles + b.cycles,
    link: a.link + b.link,
    caches: a.caches + b.caches,
    idle: a.idle + b.idle,
  };
}

/** The cycles, and then each of `STALLS`. */
export function figuresOf(cost: Cost): number[] {
  return [cost.cycles, ...STALLS.map((cause) => cost[cause])];
}

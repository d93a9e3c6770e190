/** The Node end of qemu-glue/hw/c6x/harness/warnings.c. */
import { inspect } from 'node:util';

/** A mistake of the firmware's, as the link, the chip, the CPU or the caches saw it. */
export interface Warning {
  /** 0, or 1 for a second DSP. */
  readonly core: number;
  readonly message: string;
}

/** `true` and `'all'` differ only for a board, whose `true` is older than most warnings. */
export type Strictness = boolean | 'all';

export function checkStrictness(strict?: Strictness): void {
  // A misspelt 'all' would pass for true, and other values have always meant what they do in an if.
  if (typeof strict !== 'string' || strict === 'all' || strict === '') return;
  console.warn(
    `vlynq: warning: 'strict' is true, false or 'all', so ${inspect(strict)} counts as true`,
  );
}

import { mainIsVoid } from '../debuginfo/index.js';
import type { Message } from './channel.js';

/** How one DSP's program ended. */
export interface Ending {
  readonly status: number;
  /** Of a crash or a software breakpoint. */
  readonly message?: string;
}

/**
 * Reads a `Report.End`. A `void main` leaves whatever A4 held, which is no status.
 * @internal
 */
export function endingOf({ args, data }: Message, images: readonly string[]): Ending {
  const [core, status, fromMain] = [Number(args[0]), Number(args[1]) | 0, args[2] > 0];
  const isVoid = status !== 0 && fromMain && mainIsVoid(images[core] ?? '');
  return { status: isVoid ? 0 : status, message: String(data) };
}

/** The Node end of qemu-glue/hw/c6x/harness/warnings.c. */
import { inspect } from 'node:util';
import { type Backtrace, formatBacktrace } from '../backtrace/index.js';
import { hex } from '../util/hex.js';
import { indent, printable } from '../util/text.js';

/** A mistake of the firmware's, as the link, the chip, the CPU or the caches saw it. */
export interface Warning {
  /** 0, or 1 for a second DSP. */
  readonly core: number;
  readonly message: string;
  /** Where the core was. A warning about the image, or about a test's own access, has none. */
  readonly backtrace?: Backtrace;
}

/** The lines that go under a warning. */
export function callersOfWarning({ message, backtrace }: Warning): string[] {
  if (!backtrace) return [];
  const blamed = /\bPC (0x[\da-f]{8})/.exec(message)?.[1];
  // A posted write, for one, fails some time after its store.
  const isLater = blamed && backtrace.frames[0] && blamed !== hex(backtrace.frames[0].address);
  const lines = formatBacktrace(backtrace);
  return isLater ? ['By the time that this was found, the core was', ...indent(lines)] : lines;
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

export function describeWarning(warning: Warning): string[] {
  return [`warning: ${printable(warning.message)}`, ...indent(callersOfWarning(warning))];
}

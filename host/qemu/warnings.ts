/** The Node end of qemu-glue/hw/c6x/harness/warnings.c. */
import { inspect } from 'node:util';
import { type Backtrace, formatBacktrace } from '../backtrace/index.js';
import { indent, printable } from '../util/text.js';
import { backtraceOf, type Inspectable, placeOf } from './inspect.js';

/** A mistake of the firmware's, as the link, the chip, the CPU or the caches saw it. */
export interface Warning {
  /** 0, or 1 for a second DSP. */
  readonly core: number;
  readonly message: string;
  /** Where the core was. A warning about the image, or about a test's own access, has none. */
  readonly backtrace?: Backtrace;
  /** The other PCs in the message, such as that of a store whose line was never written back. */
  readonly earlier?: readonly Backtrace[];
}

/** Adds the places in the source, while the core waits. @internal */
export async function locateWarning(machine: Inspectable, warning: Warning): Promise<Warning> {
  const backtrace = await backtraceOf(machine, warning.core);
  const pcs = new Set(warning.message.match(/(?<=\bPC )0x[\da-f]{8}/g)?.map(Number));
  pcs.delete(backtrace.frames[0]?.address ?? NaN);
  const earlier = [];
  for (const pc of pcs) earlier.push(await placeOf(machine, warning.core, pc));
  return { ...warning, backtrace, earlier };
}

/** The lines that go under a warning. */
export function callersOfWarning({ backtrace, earlier = [] }: Warning): string[] {
  const now = backtrace ? formatBacktrace(backtrace) : [];
  if (earlier.length === 0) return now;
  return ['Earlier:', ...indent(earlier.flatMap(formatBacktrace)), 'Now:', ...indent(now)];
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

const WARNINGS_SHOWN = 5;

function describeWarning(warning: Warning): string[] {
  return [`warning: ${printable(warning.message)}`, ...indent(callersOfWarning(warning))];
}

/** The first is often the cause of the others, which are only counted, as in "and 3 `others`". */
export function describeWarnings(warnings: readonly Warning[], others: string): string[] {
  const shown = warnings.slice(0, WARNINGS_SHOWN).flatMap(describeWarning);
  const count = warnings.length - WARNINGS_SHOWN;
  return count > 0 ? [...shown, `and ${count} ${others}`] : shown;
}

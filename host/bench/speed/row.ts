import { isDeepStrictEqual, inspect } from 'node:util';
import { VlynqError } from '../../errors.js';

/** One side of a comparison. It does its work once, checks the result, and returns its figure. */
export type Trial = () => number | Promise<number>;

/** What a row compares, once everything that is not to be measured has been built. */
export interface Contest {
  readonly subject: Trial;
  /** A number is a figure of the real hardware, or a fixed limit. */
  readonly baseline: Trial | number;
  /** For a row that names a `reference`. */
  readonly reference?: Trial;
  readonly dispose?: () => void | Promise<void>;
}

/** A bound on the subject's median divided by the baseline's. */
export type Target = { readonly atLeast: number } | { readonly atMost: number };

/** One line of `vlynq bench speed`. */
export interface Row {
  /** Words joined by `/`, the widest first, such as `link/burst/node`. Any prefix selects it. */
  readonly id: string;
  readonly work: string;
  readonly baseline: string;
  /**
   * Where the baseline is the real hardware, work that the host does in the same run. A ratio to
   * real time says as much about the host as about us; a ratio to this says less.
   */
  readonly reference?: string;
  /** The unit of all figures, such as `MB/s` or `ms`. */
  readonly unit: string;
  readonly target: Target;
  /** Takes minutes, so it runs only once, and only when it is asked for by name. */
  readonly long?: boolean;
  readonly prepare: () => Contest | Promise<Contest>;
}

/** Runs `work` and gives its result with the wall-clock time that it took. */
export async function timed<T>(
  work: () => T | Promise<T>,
): Promise<{ result: T; seconds: number }> {
  const start = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - start) / 1000 };
}

/** Fails the row unless the measured work gave the right result. */
export function checkResult(what: string, actual: unknown, expected: unknown): void {
  if (!isDeepStrictEqual(actual, expected)) {
    throw new VlynqError(`${what} is ${inspect(actual)}, not ${inspect(expected)}`);
  }
}

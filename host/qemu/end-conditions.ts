/** `--pass-on`, `--fail-on` and `--run-for`, for a run to the end and for the board alike. */
import { StringDecoder } from 'node:string_decoder';
import { inspect, types } from 'node:util';
import { type Context, createContext, Script } from 'node:vm';
import { VlynqError } from '../errors.js';
import type { Keys } from '../util/keys.js';
import { showLine } from '../util/text.js';
import { type Duration, formatTime, nanoseconds } from '../util/time.js';
import type { Message } from './channel.js';

/** A regular expression or its source, or several of which any one may match. */
export type Expressions = string | RegExp | readonly (string | RegExp)[];

export interface EndOptions {
  /** Ends with status 0 at the first line of output that matches. Any other end is a failure. */
  readonly passOn?: Expressions;
  /** Ends with status 1 at the first line of output that matches. */
  readonly failOn?: Expressions;
  /** Ends with status 0 this long after power-on, in virtual time. */
  readonly runFor?: Duration;
}

export const END_KEYS: Keys<EndOptions> = { passOn: 1, failOn: 1, runFor: 1 };

/** How a run ended. */
export interface Verdict {
  /**
   * The guest's exit status, or that of `passOn`, `failOn` or `runFor`. It is 124 after a timeout,
   * 125 after a crash, a deadlock or a warning in a strict run, and 133 at a software breakpoint.
   */
  readonly status: number;
  /** Tells those apart from a guest that exits with the same number. */
  readonly end: 'exit' | 'timeout' | 'failure' | 'pass-on' | 'fail-on' | 'run-for' | 'warning';
  /** What to tell the user, where the status does not say it all. */
  readonly cause?: string;
}

/** A longer line is matched in pieces, which overlap so that a match is not cut in two. */
const MAX_LINE = 16_384;
const OVERLAP = 1024;
const MAX_MATCH_SECONDS = 3;
/** As a second DSP's lines are shown. */
const PEER_LABEL = '[peer] ';
const STREAMS = 3;

export function toRegExp(given: string | RegExp): RegExp {
  if (types.isRegExp(given)) return given;
  // An empty string, such as an unset variable of the shell, would match every line.
  if (typeof given !== 'string' || given === '') {
    throw new VlynqError(`${inspect(given)} is not a regular expression`);
  }
  try {
    return new RegExp(given);
  } catch (error) {
    throw new VlynqError((error as Error).message);
  }
}

let sandbox: { context: Context; script: Script } | undefined;

/** It repeats a group, or has several quantifiers. */
const MAY_BACKTRACK = /\)[*+{]|[*+?{].*[*+?{]/s;

/** Backtracking can take years. Only `vm` can break it off, at the cost of a thread each time. */
function matches(expression: RegExp, lines: readonly string[]): boolean {
  const test = (): boolean => lines.some((line) => line.search(expression) >= 0);
  if (!MAY_BACKTRACK.test(expression.source)) return test();
  const { context, script } = (sandbox ??= { context: createContext(), script: new Script('f()') });
  context.f = test;
  try {
    return script.runInContext(context, { timeout: MAX_MATCH_SECONDS * 1e3 }) as boolean;
  } catch {
    throw new VlynqError(
      `${expression} takes over ${MAX_MATCH_SECONDS} s to match a line of output`,
    );
  }
}

/** @internal */
export class EndConditions {
  readonly runForNs?: number;
  /** The line that each stream of each core has begun. */
  readonly unfinished: string[];

  readonly #passOn: RegExp[];
  readonly #failOn: RegExp[];
  readonly #decoders: StringDecoder[] = [];
  #lines: { readonly source: number; readonly text: string }[] = [];

  constructor(
    { passOn = [], failOn = [], runFor }: EndOptions,
    unfinished: readonly string[] = [],
  ) {
    this.unfinished = [...unfinished];
    this.#passOn = [passOn].flat().map(toRegExp);
    this.#failOn = [failOn].flat().map(toRegExp);
    if (runFor !== undefined) this.runForNs = nanoseconds(runFor);
    if (this.runForNs === 0) throw new VlynqError('the time to run for must be 1 ns or more');
  }

  get readsOutput(): boolean {
    return this.#passOn.length + this.#failOn.length > 0;
  }

  /** Takes a `Report.Console`. */
  append({ args, data }: Message): void {
    const source = Number(args[0]) * STREAMS + Number(args[1]);
    const fresh = (this.#decoders[source] ??= new StringDecoder()).write(data);
    const lines = fresh.split('\n');
    lines[0] = (this.unfinished[source] ?? '') + lines[0];
    let rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE) {
      lines.push(rest);
      rest = rest.slice(-OVERLAP);
    }
    this.unfinished[source] = rest;
    for (const text of lines) this.#lines.push({ source, text });
  }

  /** The verdict of the first line that matches, of those finished since the last call. */
  match(): Verdict | undefined {
    for (const { source, text } of this.#lines.splice(0)) {
      // A CR may come before the LF, after it, or alone to start the line again.
      const bare = text.match(/[^\r]+/g) ?? [''];
      const shown = source < STREAMS ? bare : bare.map((line) => PEER_LABEL + line);
      // The label keeps a second DSP from passing for the first, but must not hide its failure.
      const failure = this.#failOn.find((each) => matches(each, [...new Set([...shown, ...bare])]));
      if (failure) {
        const cause = `a line matched ${failure}: ${showLine(shown.join(' '))}`;
        return { status: 1, end: 'fail-on', cause };
      }
      if (this.#passOn.some((each) => matches(each, shown))) return { status: 0, end: 'pass-on' };
    }
    return undefined;
  }

  /** The verdict of a run that has ended in another way than by a match. */
  conclude(verdict: Verdict): Verdict {
    this.unfinished.splice(0).forEach((text, source) => text && this.#lines.push({ source, text }));
    const match = this.match();
    if (match || this.#passOn.length === 0 || verdict.status !== 0) return match ?? verdict;
    const end =
      verdict.end === 'run-for'
        ? `within ${formatTime(this.runForNs ?? 0)}`
        : 'before the program exited';
    return { ...verdict, status: 1, cause: `no line matched ${this.#passOn.join(' or ')} ${end}` };
  }
}

/** A finished profile, which is what a test reads and what each format shows. */
import { inspect } from 'node:util';
import { VlynqError } from '../errors.js';
import type { Cost } from './cost.js';
import type { Named, Source } from './names.js';

export interface FunctionProfile extends Named {
  readonly calls: number;
  /** In its own code. */
  readonly self: Cost;
  /** With all that it called. Interrupts and other tasks are not in it. */
  readonly total: Cost;
  /** The total cycles of the call that took the most. */
  readonly longest: number;
}

/** A function's code from one line. Without a line, its code that has none. */
export interface LineProfile extends Source {
  readonly function: FunctionProfile;
  readonly self: Cost;
}

/** The calls from one line to one function. */
export interface CallProfile extends Source {
  readonly caller: FunctionProfile;
  readonly callee: FunctionProfile;
  readonly calls: number;
  /** A recursive call adds nothing, since the outer one has its cycles. */
  readonly total: Cost;
}

/** A function, as it was called by way of the nodes above it. */
export interface StackProfile {
  readonly name: string;
  readonly calls: number;
  readonly self: Cost;
  readonly total: Cost;
  /** In the order of their names. */
  readonly callees: readonly StackProfile[];
}

export interface ProfileData {
  /** The whole, which is the sum of `self` over the functions, the lines or the stacks. */
  readonly total: Cost;
  /** Those that ran. These and the lines begin with the most cycles of their own. */
  readonly functions: readonly FunctionProfile[];
  readonly lines: readonly LineProfile[];
  readonly calls: readonly CallProfile[];
  /** The roots: `main`, start-up code, each interrupt and each task. */
  readonly stacks: readonly StackProfile[];
  /** What it lacks, such as symbols. */
  readonly notes: readonly string[];
}

/** `name` may follow the end of a path, as in `dsp.c:fir`. */
export function findFunction({ functions }: ProfileData, name: string): FunctionProfile {
  const found = functions.filter(
    (each) => each.name === name || `/${each.file}:${each.name}`.endsWith(`/${name}`),
  );
  if (found.length === 1) return found[0] as FunctionProfile;
  throw new VlynqError(
    found.length === 0
      ? `no function ${inspect(name)} ran while the profile was taken: was it inlined?`
      : `${name} could be ${found.map((each) => `${each.file}:${each.name}`).join(' or ')}`,
  );
}

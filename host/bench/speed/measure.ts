import { VlynqError } from '../../errors.js';
import type { Row, Target, Trial } from './row.js';

/** The figures of one side, in the order in which they were taken. */
export interface Figures {
  readonly median: number;
  readonly min: number;
  readonly max: number;
  readonly samples: readonly number[];
}

interface Heading {
  readonly id: string;
  readonly work: string;
  readonly against: string;
  readonly unit: string;
  readonly target: Target;
}

export interface Comparison {
  readonly baseline: Figures;
  /** The subject's median divided by the baseline's. */
  readonly ratio: number;
  /** The least and the greatest ratio of one turn's two figures. */
  readonly range: readonly [number, number];
}

export interface Measurement extends Heading, Comparison {
  readonly subject: Figures;
  readonly met: boolean;
  readonly reference?: Comparison & { readonly against: string };
}

/** A row that could not be built, or whose work gave a wrong result. */
export interface Failure extends Heading {
  readonly error: string;
}

export type Outcome = Measurement | Failure;

/** The rows under any of `prefixes`, or with none, all but the long ones. */
export function selectRows(rows: readonly Row[], prefixes: readonly string[]): Row[] {
  if (prefixes.length === 0) return rows.filter((row) => !row.long);
  const groups = prefixes.map((prefix) => {
    const folder = prefix.toLowerCase().replace(/\/?\*?$/, '/');
    const group = rows.filter((row) => `${row.id}/`.startsWith(folder));
    if (group.length === 0) throw new VlynqError(`no row is named "${prefix}"; --list shows them`);
    return group;
  });
  return rows.filter((row) => groups.some((group) => group.includes(row)));
}

function summarize(samples: readonly number[]): Figures {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1);
  const median = middle.reduce((sum, figure) => sum + figure) / middle.length;
  return { median, min: Math.min(...samples), max: Math.max(...samples), samples };
}

async function sample(side: Trial | number): Promise<number> {
  const figure = typeof side === 'number' ? side : await side();
  if (!Number.isFinite(figure) || figure <= 0) throw new VlynqError(`a trial measured ${figure}`);
  return figure;
}

/** The sides take turns, so that a change in the machine's load reaches all of them. */
async function takeTurns(row: Row, runs: number): Promise<number[][]> {
  const { subject, baseline, reference, dispose } = await row.prepare();
  try {
    const warmUps = row.long ? 0 : 1;
    const sides = [subject, baseline, ...(reference ? [reference] : [])];
    const samples = sides.map((): number[] => []);
    for (let run = 0; run < warmUps + (row.long ? 1 : runs); run++) {
      for (const [i, side] of sides.entries()) samples[i]?.push(await sample(side));
    }
    return samples.map((side) => side.slice(warmUps));
  } finally {
    await dispose?.();
  }
}

function compare(subject: Figures, samples: readonly number[]): Comparison {
  const baseline = summarize(samples);
  const { min, max } = summarize(samples.map((theirs, i) => Number(subject.samples[i]) / theirs));
  return { baseline, ratio: subject.median / baseline.median, range: [min, max] };
}

/** Measures a row. A failure is returned, so that it does not cost the other rows' figures. */
export async function measure(row: Row, runs: number): Promise<Outcome> {
  const { id, work, unit, target } = row;
  const heading = { id, work, against: row.baseline, unit, target };
  try {
    const [ours = [], theirs = [], host] = await takeTurns(row, runs);
    const subject = summarize(ours);
    const main = compare(subject, theirs);
    const met = 'atLeast' in target ? main.ratio >= target.atLeast : main.ratio <= target.atMost;
    const reference = host && { against: String(row.reference), ...compare(subject, host) };
    return { ...heading, subject, ...main, met, ...(reference && { reference }) };
  } catch (error) {
    return { ...heading, error: error instanceof Error ? error.message : String(error) };
  }
}

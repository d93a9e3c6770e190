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

export interface Measurement extends Heading {
  readonly subject: Figures;
  readonly baseline: Figures;
  /** The subject's median divided by the baseline's. */
  readonly ratio: number;
  readonly met: boolean;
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

/** The sides take turns, so that a change in the machine's load reaches both. */
async function compare(row: Row, runs: number): Promise<[Figures, Figures]> {
  const contest = await row.prepare();
  try {
    const warmUps = row.long ? 0 : 1;
    const subject: number[] = [];
    const baseline: number[] = [];
    for (let run = 0; run < warmUps + (row.long ? 1 : runs); run++) {
      subject.push(await sample(contest.subject));
      baseline.push(await sample(contest.baseline));
    }
    return [summarize(subject.slice(warmUps)), summarize(baseline.slice(warmUps))];
  } finally {
    await contest.dispose?.();
  }
}

/** Measures a row. A failure is returned, so that it does not cost the other rows' figures. */
export async function measure(row: Row, runs: number): Promise<Outcome> {
  const { id, work, unit, target } = row;
  const heading = { id, work, against: row.baseline, unit, target };
  try {
    const [subject, baseline] = await compare(row, runs);
    const ratio = subject.median / baseline.median;
    const met = 'atLeast' in target ? ratio >= target.atLeast : ratio <= target.atMost;
    return { ...heading, subject, baseline, ratio, met };
  } catch (error) {
    return { ...heading, error: error instanceof Error ? error.message : String(error) };
  }
}

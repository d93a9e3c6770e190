import { availableParallelism, cpus } from 'node:os';
import type { Comparison, Figures, Outcome } from './measure.js';
import type { Row, Target } from './row.js';

const FIGURE_WIDTH = 26;
const RATIO_WIDTH = 9;
const RANGE_WIDTH = 20;
const digits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3, useGrouping: false });

function describeTarget(target: Target): string {
  return 'atLeast' in target ? `>= ${target.atLeast}x` : `<= ${target.atMost}x`;
}

/** The median, and half the range of the samples as a share of it. */
function describeFigures({ median, min, max }: Figures, unit: string): string {
  const spread = min === max ? '' : `±${Math.ceil(((max - min) / 2 / median) * 100)}%`;
  return `${digits.format(median)} ${unit} ${spread.padEnd(5)}`;
}

/** The text report. Its columns are fixed, so that each line can be printed as it is measured. */
export class Report {
  private readonly idWidth: number;

  constructor(private readonly rows: readonly Row[]) {
    this.idWidth = Math.max(...rows.map((row) => row.id.length));
  }

  /** What each row compares. */
  list(): string {
    const entries = this.rows.map(
      (row) =>
        `${row.id.padEnd(this.idWidth)}  ${row.work}${row.long ? ' (only when named)' : ''}\n` +
        `${''.padEnd(this.idWidth)}  ${describeTarget(row.target)} ${row.baseline}` +
        (row.reference ? `; and beside ${row.reference}` : ''),
    );
    return entries.join('\n');
  }

  header(runs: number): string {
    const processor = cpus()[0]?.model.trim() ?? process.arch;
    return (
      `${processor}, ${availableParallelism()} cores, Node ${process.versions.node}; ` +
      `medians of ${runs}, ± half the range\n\n` +
      this.columns('Row', ['Measured      ', 'Baseline      ', 'Ratio', 'Range'], 'Target')
    );
  }

  line(outcome: Outcome): string {
    if ('error' in outcome) return `${outcome.id.padEnd(this.idWidth)}  FAILED: ${outcome.error}`;
    const { id, subject, unit, target, met, reference } = outcome;
    const cells = ({ baseline, ratio, range }: Comparison): string[] => [
      describeFigures(baseline, unit),
      `${digits.format(ratio)}x`,
      range.map((end) => digits.format(end)).join(' to '),
    ];
    const verdict = `${describeTarget(target).padEnd(8)} ${met ? 'met' : 'MISSED'}`;
    const line = this.columns(id, [describeFigures(subject, unit), ...cells(outcome)], verdict);
    if (!reference) return line;
    return `${line}\n${this.columns('', ['', ...cells(reference)], reference.against)}`;
  }

  private columns(id: string, cells: readonly string[], last: string): string {
    const widths = [FIGURE_WIDTH, FIGURE_WIDTH, RATIO_WIDTH, RANGE_WIDTH];
    const figures = cells.map((cell, i) => cell.padStart(widths[i] ?? 0)).join('');
    return `${id.padEnd(this.idWidth)}${figures}  ${last}`;
  }
}

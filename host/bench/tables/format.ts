/** The tables as text, Markdown, CSV and JSON. */
import { overheadBytes } from './manual.js';
import type { Throughput } from './measure.js';
import type { Section } from './plan.js';

export const FORMATS = ['text', 'markdown', 'csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

type Column = readonly [heading: string, cell: (row: Throughput) => string];

const TEXT_WIDTH = 96;

const fixed = (value: number | null): string => value?.toFixed(2) ?? '-';

function percent(value: number | null): string {
  if (value === null) return '-';
  const rounded = Number(value.toFixed(2));
  return `${rounded > 0 ? '+' : ''}${rounded.toFixed(2)}%`;
}

const gap = (value: number, from: number | null): string =>
  percent(from === null ? null : 100 * (value / from - 1));

function tiFigure({ printedMbitPerS, formulaMbitPerS }: Throughput): string {
  return printedMbitPerS === null && formulaMbitPerS !== null
    ? `(${fixed(formulaMbitPerS)})`
    : fixed(printedMbitPerS);
}

function columnsOf({ kind, rows }: Section): Column[] {
  const words: Column = ['Words', (row) => String(row.burstWords)];
  if (kind === 'scaling') {
    const tiFactor = (row: Throughput): number =>
      (400 * row.burstWords) / (4 * row.burstWords + overheadBytes(row));
    return [
      words,
      ['Data bytes', (row) => String(4 * row.burstWords)],
      ['Overhead', (row) => String(row.overheadBytes)],
      ['TI', (row) => String(overheadBytes(row))],
      ['Factor', (row) => `${fixed(row.scalingPercent)}%`],
      ['TI', (row) => `${fixed(tiFactor(row))}%`],
      ['Difference', (row) => gap(row.scalingPercent, tiFactor(row))],
    ];
  }
  const showsLatency = kind === 'read' || rows.some((row) => row.latencyUs > 0);
  const measured: Column[] = [
    ['Pins', (row) => String(row.pins)],
    words,
    ...(showsLatency ? [['Latency us', (row) => String(row.latencyUs)] satisfies Column] : []),
    ['Mbit/s', (row) => fixed(row.mbitPerS)],
    ['Mbyte/s', (row) => fixed(row.mbytePerS)],
  ];
  if (kind === 'read') {
    return [
      ...measured,
      ['TI Mbit/s', (row) => fixed(row.printedMbitPerS)],
      ['Difference', (row) => gap(row.mbitPerS, row.printedMbitPerS)],
      ['Formula', (row) => fixed(row.formulaMbitPerS)],
      ['Difference', (row) => gap(row.mbitPerS, row.formulaMbitPerS)],
    ];
  }
  return [
    ...measured,
    ['TI Mbit/s', tiFigure],
    ['Difference', (row) => percent(row.differencePercent)],
    ['Link pulses', (row) => `${fixed(row.linkPulsePercent)}%`],
    [
      'Without pulses',
      (row) => (row.latencyUs > 0 ? '-' : fixed(row.mbitPerS / (1 - row.linkPulsePercent / 100))),
    ],
  ];
}

/** The headings and then the rows, each cell padded to its column's width. */
function grid(section: Section): string[][] {
  const columns = columnsOf(section);
  const cells = [
    columns.map(([heading]) => heading),
    ...section.rows.map((row) => columns.map(([, cell]) => cell(row))),
  ];
  const widths = columns.map((_, i) => Math.max(3, ...cells.map((line) => line[i]!.length)));
  return cells.map((line) => line.map((cell, i) => cell.padStart(widths[i]!)));
}

const wrap = (note: string): string =>
  note.replace(new RegExp(`(.{1,${TEXT_WIDTH}})( |$)`, 'g'), '$1\n').trimEnd();

function text(section: Section): string {
  const lines = grid(section).map((line) => `  ${line.join('  ')}`);
  return [section.title, lines.join('\n'), ...section.notes.map(wrap)].join('\n\n');
}

function markdown(section: Section): string {
  const [headings = [], ...rows] = grid(section);
  const rule = headings.map((heading) => ':'.padStart(heading.length, '-'));
  const lines = [headings, rule, ...rows].map((line) => `| ${line.join(' | ')} |`);
  return [`### ${section.title}`, lines.join('\n'), ...section.notes.map(wrap)].join('\n\n');
}

/** Drops the last digits, which are only the rounding of floating point. */
const tidy = (value: unknown): unknown =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(9)) : value;

export function formatTables(sections: readonly Section[], format: Format): string {
  if (format === 'text' || format === 'markdown')
    return sections.map(format === 'text' ? text : markdown).join('\n\n');
  // Table B-1 is another view of rows of B-2.
  const rows = sections.flatMap(({ kind, rows }) => (kind === 'scaling' ? [] : rows));
  if (format === 'json') return JSON.stringify(rows, (_, value) => tidy(value), 2);
  return [Object.keys(rows[0]!), ...rows.map((row) => Object.values(row).map(tidy))]
    .map((line) => line.join(','))
    .join('\n');
}

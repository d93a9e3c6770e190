/** Tables of the functions and of the lines, in plain text. */
import { STALLS } from '../cost.js';
import type { FunctionProfile, ProfileData } from '../profile.js';
import { escaped, percent, showSource, VERSION } from './show.js';
import { summaryOf, type Table, tablesOf, TEXT_COLUMNS } from './tables.js';

/** A longer name pushes its own row's source along, and not every row's. */
const MAX_WIDTH = 32;
const PARTS_SHOWN = 8;

function* align({ heads, rows }: Table): Generator<string> {
  const widths = heads.map((head, i) =>
    rows.reduce((width, row) => Math.max(width, row[i]?.length ?? 0), head.length),
  );
  for (const row of [heads, ...rows]) {
    const cells = row.map((cell, i) => {
      const width = Math.min(widths[i] ?? 0, MAX_WIDTH);
      return i < heads.length - TEXT_COLUMNS ? cell.padStart(width) : cell.padEnd(width);
    });
    yield `${cells.join('  ').trimEnd()}\n`;
  }
}

export function* text(profile: ProfileData): Generator<string> {
  yield `vlynq profile, format ${VERSION}\n`;
  for (const line of summaryOf(profile)) yield `${line}\n`;
  for (const table of tablesOf(profile)) {
    yield `\n${table.title}\n`;
    yield* align(table);
  }
}

/** A function's total, and the lines and calls that have the most of it. */
export function explain({ lines, calls }: ProfileData, subject: FunctionProfile): string {
  const { total } = subject;
  const parts = [
    ...lines
      .filter((line) => line.function === subject)
      .map((line) => ({ cycles: line.self.cycles, what: showSource(line) || 'its own code' })),
    ...calls
      .filter((call) => call.caller === subject && call.total.cycles > 0)
      .map((call) => ({
        cycles: call.total.cycles,
        what: `${showSource(call)} calls ${call.callee.name}`.trim(),
      })),
  ].sort((a, b) => b.cycles - a.cycles);
  const stalls = STALLS.filter((cause) => total[cause]).map((cause) => `${cause} ${total[cause]}`);
  const count = subject.calls === 1 ? '1 call' : `${subject.calls} calls`;
  return [
    `${total.cycles} cycles in ${count}${stalls.length > 0 ? ` (stalls: ${stalls.join(', ')})` : ''}:`,
    ...parts.slice(0, PARTS_SHOWN).map(({ cycles, what }) => {
      const figure = String(cycles).padStart(String(total.cycles).length);
      return `  ${figure}  ${percent(cycles, total.cycles).padStart(6)}  ${escaped(what)}`;
    }),
  ].join('\n');
}

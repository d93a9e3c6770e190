/** The summary and the two tables, which the text and the page both show. */
import { type Cost, STALLS } from '../cost.js';
import type { ProfileData } from '../profile.js';
import { escaped, percent, showSource } from './show.js';

export interface Table {
  readonly title: string;
  /** The last two columns are text, and the others figures. */
  readonly heads: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export const TEXT_COLUMNS = 2;
const STALL_HEADS = ['Link', 'Caches', 'IDLE'];

const stalls = (cost: Cost): string[] => STALLS.map((cause) => String(cost[cause]));

export function summaryOf({ total, notes }: ProfileData): string[] {
  const share = (cycles: number): string => `${cycles} (${percent(cycles, total.cycles)})`;
  return [
    `${total.cycles} cycles, of which ${share(total.link)} waiting for the link, ` +
      `${share(total.caches)} for the caches and ${share(total.idle)} in IDLE`,
    ...notes.map((note) => `Note: ${escaped(note)}`),
  ];
}

export function tablesOf({ total: whole, functions, lines }: ProfileData): Table[] {
  const cycles = (cost: Cost): string[] => [
    String(cost.cycles),
    percent(cost.cycles, whole.cycles),
  ];
  return [
    {
      title: 'Functions',
      heads: ['Self', '%', 'Total', '%', 'Calls', 'Longest', ...STALL_HEADS, 'Function', 'Source'],
      rows: functions.map((each) => [
        ...[...cycles(each.self), ...cycles(each.total), String(each.calls), String(each.longest)],
        ...[...stalls(each.self), escaped(each.name), escaped(showSource(each))],
      ]),
    },
    {
      title: 'Lines',
      heads: ['Self', '%', ...STALL_HEADS, 'Function', 'Line'],
      rows: lines.map((each) => [
        ...[...cycles(each.self), ...stalls(each.self)],
        ...[escaped(each.function.name), escaped(showSource(each))],
      ]),
    },
  ];
}

/** What a failure shows: where each DSP stands, what it last printed, and any trouble. */
import { VlynqError } from '../errors.js';
import type { TraceRecord } from '../link/index.js';
import { describeWarnings, type Warning } from '../qemu/warnings.js';
import { indent, lastLines, printable } from '../util/text.js';
import { formatTime } from '../util/time.js';
import { describeRecord } from './packets.js';

const OPENING = 'The board at ';

/** A wait that did not end as the test wanted. Its message ends with a report of the board. */
export class BoardError extends VlynqError {
  override readonly name: string = 'BoardError';

  constructor(
    readonly reason: 'timeout' | 'exit' | 'crash' | 'diagnostic' | 'warning' | 'fail-on',
    summary: string,
    report: string,
  ) {
    super(`${summary}\n\n${report}`);
  }
}

interface CoreReport {
  readonly place: string;
  readonly callers: readonly string[];
  /** The placeholders that it has used. */
  readonly unmodelled: string;
  readonly console: string;
}

export interface BoardState {
  readonly nowNs: number;
  readonly cores: readonly CoreReport[];
  /** Left out where the link has no part in the failure. */
  readonly recent?: readonly TraceRecord[];
  /** Why there is no link, if the firmware wants one and there is none. */
  readonly linkTrouble: string;
  readonly warnings: readonly Warning[];
  readonly log: string;
}

function section(title: string, lines: readonly string[], otherwise?: string): string[] {
  if (lines.length > 0) return [`  ${title}:`, ...indent(lines, 4)];
  return otherwise ? [`  ${title}: ${otherwise}`] : [];
}

/** QEMU's log has the warnings too, but no callers. */
function diagnostics({ warnings, log }: BoardState): string[] {
  return [
    ...describeWarnings(warnings, 'more warnings'),
    ...lastLines(log.replace(/^\S*qemu-system-c6x: (warning: .*\n)?/gm, '')),
  ];
}

export function formatReport(state: BoardState): string {
  const { nowNs, cores, recent, linkTrouble } = state;
  return [
    `${OPENING}${formatTime(nowNs)}:`,
    ...cores.flatMap(({ place, callers, unmodelled, console }, i) => [
      `  ${i ? 'Second DSP' : 'DSP'}: ${printable(place)}`,
      ...indent(callers, 4),
      ...section('It used what is not modelled', [], unmodelled),
      ...section(i ? 'Its console' : 'Console', lastLines(console), 'empty'),
    ]),
    ...section('No link', [], linkTrouble),
    ...(recent ? section('Last packets', recent.map(describeRecord), 'none') : []),
    ...section('Diagnostics', diagnostics(state)),
  ].join('\n');
}

/** Ends an error's message with the report of a board, unless it has one already. */
export async function addReport(
  error: { name?: string; message: string; stack?: string },
  board: { report(): Promise<string> },
): Promise<void> {
  if (error.message.includes(`\n\n${OPENING}`)) return;
  // A board that has died has said so in the error.
  const report = await board.report().catch(() => undefined);
  if (report === undefined) return;
  // Some reporters show only the stack, which for a timeout does not begin with the message.
  const frames = error.stack?.match(/\n +at .*$/s)?.[0] ?? '';
  error.message += `\n\n${report}`;
  error.stack = `${error.name}: ${error.message}${frames}`;
}

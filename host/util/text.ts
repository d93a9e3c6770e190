/** Keeps the user's and the guest's text as text, in a report or on a command line. */
import { hex } from './hex.js';

const LINES_SHOWN = 10;
const LINE_WIDTH = 300;

/** The guest's text must not steer the terminal that shows the report. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (c) => `\\${hex(c.charCodeAt(0), 2).slice(1)}`);
}

export function showLine(line: string): string {
  return printable(line.length > LINE_WIDTH ? `${line.slice(0, LINE_WIDTH)}...` : line);
}

export function lastLines(text: string, count: number = LINES_SHOWN): string[] {
  const lines = text.slice(-count * 4 * LINE_WIDTH).trimEnd();
  return lines ? lines.split(/\r?\n/).slice(-count).map(showLine) : [];
}

/** Protects text inside one of QEMU's comma-separated option lists. */
export function escapeCommas(text: string): string {
  return text.replaceAll(',', ',,');
}

export function indent(lines: readonly string[], spaces: number = 2): string[] {
  return lines.map((line) => ' '.repeat(spaces) + line);
}

/** Whole lines, to go under a message. */
export function asBlock(lines: readonly string[]): string {
  return indent(lines, 4)
    .map((line) => `${line}\n`)
    .join('');
}

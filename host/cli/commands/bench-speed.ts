import type { Command } from 'commander';
import { integer } from '../parsers.js';

interface Options {
  readonly json?: boolean;
  readonly list?: boolean;
  readonly runs: number;
}

const HELP = `
Each row is measured in turns with its baseline, and checks the result of its work. The exit
status is 1 if a row could not run or gave a wrong result. A missed target is only reported.

Examples:
  vlynq bench speed
  vlynq bench speed cpu/portable link --runs 9
  vlynq bench speed --json > speed.json`;

async function benchSpeed(names: readonly string[], { json, list, runs }: Options): Promise<void> {
  const { measure, Report, ROWS, selectRows } = await import('../../bench/speed/index.js');
  const rows = list && names.length === 0 ? ROWS : selectRows(ROWS, names);
  const report = new Report(rows);
  if (list) {
    console.log(json ? JSON.stringify(rows, null, 2) : report.list());
    return;
  }
  // With --json the table is the progress display.
  const print = json ? console.error : console.log;
  print(report.header(rows.every((row) => row.long) ? 1 : runs));
  const outcomes = [];
  for (const row of rows) {
    const outcome = await measure(row, runs);
    print(report.line(outcome));
    outcomes.push(outcome);
  }
  if (json) console.log(JSON.stringify(outcomes, null, 2));
  if (outcomes.some((outcome) => 'error' in outcome)) process.exitCode = 1;
}

export function register(bench: Command): void {
  bench
    .command('speed')
    .description("measure the emulator's own speed and memory, beside baselines")
    .argument('[rows...]', 'rows or groups of rows, such as cpu or cpu/portable (default: all)')
    .option('--list', 'say what each row compares, and measure nothing')
    .option('--runs <count>', 'measurements of each side, after one to warm up', integer(1, 999), 5)
    .option('--json', 'print the figures as JSON')
    .addHelpText('after', HELP)
    .action(benchSpeed);
}

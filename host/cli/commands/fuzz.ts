import type { Command } from 'commander';
import { integer } from '../parsers.js';

interface Options {
  readonly symbols: number;
  readonly seed: number;
  readonly json?: boolean;
}

const HELP = `
Each round builds a random link and feeds it random symbols, register writes, faults and damaged
snapshots. The core must neither trap nor hang, and the link must come back once the noise stops.
The exit status is 1 if a round fails. It needs no QEMU.

Example:
  vlynq fuzz --symbols 1e8 --seed 7`;

async function run({ symbols, seed, json }: Options): Promise<void> {
  const { fuzz } = await import('../../fuzz/index.js');
  const show = (done: number): void =>
    void process.stderr.write(`\r${Math.floor((100 * done) / symbols)}%`);
  const report = fuzz(symbols, seed, process.stderr.isTTY ? show : undefined);
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  const { failure, ...counts } = report;
  if (json) console.log(JSON.stringify(report, null, 2));
  else {
    for (const [name, count] of Object.entries(counts)) {
      const label = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
      console.log(`${count.toLocaleString('en-US').padStart(13)}  ${label}`);
    }
    console.log(
      failure
        ? `FAILED: ${failure.message}. To repeat it: vlynq fuzz --symbols 1 --seed ${failure.seed}`
        : 'No trap and no hang, and the link came back after every round.',
    );
  }
  if (failure) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command('fuzz')
    .description('feed the VLYNQ model noise, and check that it recovers')
    .option('--symbols <count>', 'random symbols to put on the wire', integer(1), 1_000_000)
    .option('--seed <number>', 'the same seed gives the same run', integer(0, 2 ** 32 - 1), 1)
    .option('--json', 'print the counts as JSON')
    .addHelpText('after', HELP)
    .action(run);
}

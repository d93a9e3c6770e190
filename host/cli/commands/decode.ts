import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import type { Command } from 'commander';
import { VlynqError } from '../../errors.js';
import type { ReadOptions } from '../../trace/decode/index.js';
import { choice, inputFile } from '../parsers.js';

interface Options extends ReadOptions {
  readonly json?: boolean;
}

const HELP = `
The file holds one direction of a link, as a list or as a logic analyser's CSV. A symbol is written
as 0011111010, 001111 1010, 0x0FA, 0FA or 250, or in ten columns of bits. The column, the base and
the order of the bits are those that give valid code groups; if several do, you are asked to choose.
Symbols are counted from 0. The exit status is 1 if the capture has errors.

Examples:
  vlynq decode symbols.txt
  vlynq decode capture.csv --column TX --json`;

async function readUpTo(limit: number, file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
    size += chunk.length;
    if (size > limit) throw new VlynqError(`it is larger than ${limit >> 20} MiB; split it`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function print(lines: Iterable<string>): Promise<void> {
  let block = '';
  for (const line of lines) {
    block += line;
    if (block.length < 1 << 16) continue;
    if (!process.stdout.write(block)) await once(process.stdout, 'drain');
    block = '';
  }
  process.stdout.write(block);
}

async function decode(file: string, options: Options): Promise<void> {
  const { Listing, MAX_CAPTURE_BYTES, readCapture } = await import('../../trace/decode/index.js');
  try {
    const listing = new Listing(readCapture(await readUpTo(MAX_CAPTURE_BYTES, file), options));
    await print(options.json ? listing.json() : listing.text());
    console.error(listing.summary());
    if (listing.errors > 0) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof VlynqError)) throw error;
    throw new VlynqError(`${file === '-' ? 'standard input' : file}: ${error.message}`);
  }
}

export function register(program: Command): void {
  program
    .command('decode')
    .description('turn captured 10-bit symbols into packets, with the position of each error')
    .argument('<file>', 'text or CSV, or - for standard input', (path) =>
      path === '-' ? path : inputFile(path),
    )
    .option('--column <name>', "the symbols' column, by name or number from 1, or all")
    .option(
      '--radix <base>',
      'binary, decimal or hex, for numbers that do not say',
      choice('binary', 'decimal', 'hex'),
    )
    .option(
      '--first-bit <end>',
      'msb or lsb: the bit of a number that is first on the wire',
      choice('msb', 'lsb'),
    )
    .option('--json', 'print JSON lines')
    .addHelpText('after', HELP)
    .action(decode);
}

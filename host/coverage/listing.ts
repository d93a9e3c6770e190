/** Which execute packets make up each source line, from objdump's listing of an image. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { normalize, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { VlynqError } from '../errors.js';
import { ensureToolchain, toolPath } from '../setup/index.js';

export interface SourceFunction {
  readonly name: string;
  readonly line: number;
  readonly address: number;
}

export interface SourceMap {
  /** For each line, the addresses of the packets that hold its instructions. */
  readonly lines: Map<number, Set<number>>;
  readonly functions: SourceFunction[];
}

/** By the source file's path. */
export type Listing = Map<string, SourceMap>;

const LABEL = /^[\da-f]+ <(.+)>:$/;
const FUNCTION = /^(\S+)\(\):$/;
const PLACE = /^(.+):(\d+)(?: \(discriminator \d+\))?$/;
const INSTRUCTION = /^ *([\da-f]+):\s+(\|\|)?(.*)$/;

/** Reads the output of `objdump -dlz --no-show-raw-insn`. */
export async function parseListing(text: AsyncIterable<string> | string[]): Promise<Listing> {
  const listing: Listing = new Map();
  let label: string | undefined;
  let owner: string | undefined;
  let entering: string | undefined;
  let place: { source: SourceMap; line: number } | undefined;
  let packet = 0;
  for await (const row of text) {
    let match;
    if ((match = INSTRUCTION.exec(row))) {
      if (match[3]?.includes('<fetch packet header')) continue;
      if (!match[2]) packet = parseInt(match[1] ?? '', 16);
      // A NOP waits for the line before it, or pads a function and never runs.
      const isNop = /^\s*nop\b/.test(match[3] ?? '');
      if (place && entering) {
        place.source.functions.push({ name: entering, line: place.line, address: packet });
      }
      entering = label = undefined;
      if (!place || isNop) continue;
      const { source, line } = place;
      source.lines.set(line, (source.lines.get(line) ?? new Set<number>()).add(packet));
    } else if ((match = LABEL.exec(row))) {
      label = match[1];
    } else if ((match = FUNCTION.exec(row))) {
      // Code without line information gets a name and no place.
      if (match[1] !== owner) place = undefined;
      owner = match[1];
      entering = label;
    } else if ((match = PLACE.exec(row))) {
      const path = normalize(match[1] ?? '');
      const source = listing.get(path) ?? { lines: new Map(), functions: [] };
      listing.set(path, source);
      place = { source, line: Number(match[2]) };
    }
  }
  return listing;
}

export async function readListing(image: string): Promise<Listing> {
  const objdump = toolPath(await ensureToolchain(), 'objdump');
  const child = spawn(objdump, ['-dlz', '--no-show-raw-insn', resolve(image)], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [listing, [status]] = await Promise.all([
    parseListing(createInterface({ input: child.stdout })),
    once(child, 'close'),
  ]);
  if (status === 0) return listing;
  throw new VlynqError(`${image}: coverage needs an ELF image with DWARF line information`);
}

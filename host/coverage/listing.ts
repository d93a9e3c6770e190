/** Which execute packets make up each source line, from objdump's listing of an image. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { normalize, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { VlynqError } from '../errors.js';
import { ensureToolchain, toolPath } from '../setup/index.js';
import { spanOfUnits } from './units.js';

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
export async function parseListing(rows: AsyncIterable<string> | string[]): Promise<Listing> {
  const listing: Listing = new Map();
  let label: string | undefined;
  let owner: string | undefined;
  let entering: string | undefined;
  let place: { source: SourceMap; line: number } | undefined;
  let packet = 0;
  for await (const row of rows) {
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

async function objdump<T>(
  image: string,
  flags: readonly string[],
  read: (output: Readable) => Promise<T>,
): Promise<T> {
  const child = spawn(toolPath(await ensureToolchain(), 'objdump'), [...flags, resolve(image)], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [result, [status]] = await Promise.all([read(child.stdout), once(child, 'close')]);
  if (status === 0) return result;
  throw new VlynqError(`${image}: coverage needs an ELF image with DWARF line information`);
}

/** The listing of the source files that are `wanted`. */
export async function readListing(
  image: string,
  wanted: (path: string) => boolean,
): Promise<Listing> {
  // Most of a small image is the C library, which takes ten times longer to list than a test to run.
  const units = await objdump(image, ['--dwarf=info,aranges', '--dwarf-depth=1'], text);
  const span = spanOfUnits(units, wanted);
  const bounds = span ? [`--start-address=${span.start}`, `--stop-address=${span.stop}`] : [];
  const listing = await objdump(image, ['-dlz', '--no-show-raw-insn', ...bounds], (input) =>
    parseListing(createInterface({ input })),
  );
  return new Map([...listing].filter(([path]) => wanted(path)));
}

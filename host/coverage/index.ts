/** Line coverage of firmware: the plugin's counts of execute packets, written as lcov. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, sep } from 'node:path';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import { ensureToolchain } from '../setup/index.js';
import { type Listing, readListing } from './listing.js';
import { type Counts, sumCounts } from './probe.js';

/** The sources of the C library and of GCC's own. */
const LIBRARIES = /\/(newlib|libgloss|libgcc)\//;

interface FileCounts {
  readonly lines: Map<number, number>;
  readonly functions: Map<string, { readonly line: number; readonly calls: number }>;
}

function formatFile(path: string, { lines, functions }: FileCounts): string {
  const named = [...functions].sort(([, a], [, b]) => a.line - b.line);
  const counted = [...lines].sort(([a], [b]) => a - b);
  return [
    `SF:${path}`,
    ...named.map(([name, { line }]) => `FN:${line},${name}`),
    ...named.map(([name, { calls }]) => `FNDA:${calls},${name}`),
    `FNF:${named.length}`,
    `FNH:${named.filter(([, { calls }]) => calls > 0).length}`,
    ...counted.map(([line, count]) => `DA:${line},${count}`),
    `LF:${counted.length}`,
    `LH:${counted.filter(([, count]) => count > 0).length}`,
    'end_of_record\n',
  ].join('\n');
}

/** In order, though as many are read at a time as there are cores. */
async function* readListings(
  images: string[],
  wanted: (path: string) => boolean,
): AsyncGenerator<[string, Listing]> {
  while (images.length > 0) {
    const batch = images.splice(0, availableParallelism());
    yield* await Promise.all(
      batch.map(async (image): Promise<[string, Listing]> => [
        image,
        await readListing(image, wanted),
      ]),
    );
  }
}

/** The sum of any number of runs, of any number of images. */
export class Coverage {
  /** For each image, the runs of which it was a part, and on which core. */
  readonly #images = new Map<string, [Counts, number][]>();

  add(counts: Counts): void {
    for (const [core, image] of counts.images.entries()) {
      // An image that never ran, such as one that was refused, is left out.
      if (!new RegExp(`^${core} `, 'm').test(counts.text)) continue;
      const runs = this.#images.get(image) ?? [];
      runs.push([counts, core]);
      this.#images.set(image, runs);
    }
  }

  async #byFile(): Promise<Map<string, FileCounts>> {
    const ours = [packagePath('runtime'), await ensureToolchain()];
    const isUsers = (path: string): boolean =>
      !LIBRARIES.test(path) && !ours.some((folder) => path.startsWith(folder + sep));
    const files = new Map<string, FileCounts>();
    for await (const [image, listing] of readListings([...this.#images.keys()], isUsers)) {
      const counts = new Map<number, number>();
      for (const [run, core] of this.#images.get(image) ?? []) sumCounts(run, core, counts);
      if (listing.size === 0) {
        throw new VlynqError(`${image} has no line information for coverage: compile it with -g`);
      }
      for (const [path, { lines, functions }] of listing) {
        const file: FileCounts = files.get(path) ?? { lines: new Map(), functions: new Map() };
        files.set(path, file);
        for (const [line, packets] of lines) {
          const most = [...packets].reduce((n, at) => Math.max(n, counts.get(at) ?? 0), 0);
          file.lines.set(line, (file.lines.get(line) ?? 0) + most);
        }
        for (const { name, line, address } of functions) {
          const calls = (file.functions.get(name)?.calls ?? 0) + (counts.get(address) ?? 0);
          file.functions.set(name, { line, calls });
        }
      }
    }
    return files;
  }

  /** Writes an lcov tracefile, and says how many lines there are and how many of them ran. */
  async write(path: string): Promise<{ lines: number; hit: number }> {
    const files = [...(await this.#byFile())].sort(([a], [b]) => (a < b ? -1 : 1));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, files.map(([source, counts]) => formatFile(source, counts)).join(''));
    const counts = files.flatMap(([, { lines }]) => [...lines.values()]);
    return { lines: counts.length, hit: counts.filter(Boolean).length };
  }
}

/** Line coverage of firmware: the plugin's counts of execute packets, written as lcov. */
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { VlynqError } from '../errors.js';
import { packagePath } from '../paths.js';
import { escapeCommas } from '../qemu/command.js';
import { ensureQemu, ensureToolchain } from '../setup/index.js';
import { readListing } from './listing.js';

/** Beside QEMU's binary, as in its build folder. */
const PLUGIN = 'hw/c6x/harness/libc6x-coverage.so';
/** The sources of the C library and of GCC's own. */
const LIBRARIES = /\/(newlib|libgloss|libgcc)\//;

/** The plugin, set up for one run of QEMU. */
export interface Probe {
  readonly arguments: readonly string[];
  /** The image of each core. */
  readonly images: readonly string[];
  /** What the plugin wrote. Nothing is left on disk afterwards. */
  take(): string;
  discard(): void;
}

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

/** The sum of any number of runs, of any number of images. */
export class Coverage {
  /** For each image, how often each packet ran. */
  readonly #images = new Map<string, Map<number, number>>();

  static async probe(images: readonly string[]): Promise<Probe> {
    const plugin = join(dirname(realpathSync(await ensureQemu())), PLUGIN);
    if (!existsSync(plugin)) throw new VlynqError(`coverage needs the plugin ${plugin}`);
    const folder = mkdtempSync(join(tmpdir(), 'vlynq-coverage-'));
    const file = join(folder, 'counts');
    const discard = (): void => rmSync(folder, { recursive: true, force: true });
    return {
      arguments: ['-plugin', `file=${escapeCommas(plugin)},out=${escapeCommas(file)}`],
      images,
      discard,
      take() {
        const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
        discard();
        return text;
      },
    };
  }

  add(probe: Probe): void {
    for (const row of probe.take().split('\n')) {
      const [core = NaN, address = 0, count] = row.split(' ').map(Number);
      const image = probe.images[core];
      if (image === undefined || count === undefined) continue;
      const counts = this.#images.get(image) ?? new Map<number, number>();
      this.#images.set(image, counts.set(address, (counts.get(address) ?? 0) + count));
    }
  }

  async #byFile(): Promise<Map<string, FileCounts>> {
    const ours = [packagePath('runtime'), await ensureToolchain()];
    const isUsers = (path: string): boolean =>
      !LIBRARIES.test(path) && !ours.some((folder) => path.startsWith(folder + sep));
    const files = new Map<string, FileCounts>();
    for (const [image, counts] of this.#images) {
      const sources = [...(await readListing(image))].filter(([path]) => isUsers(path));
      if (sources.length === 0) {
        throw new VlynqError(`${image} has no line information for coverage: compile it with -g`);
      }
      for (const [path, { lines, functions }] of sources) {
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

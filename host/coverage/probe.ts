/** The Node end of qemu-glue/hw/c6x/harness/coverage.c. */
import { existsSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { VlynqError } from '../errors.js';
import { escapeCommas } from '../qemu/command.js';
import { COVERAGE_PLUGIN, ensureQemu } from '../setup/qemu.js';

/** How often each execute packet ran. */
export interface Counts {
  /** The image of each core. */
  readonly images: readonly string[];
  /** As the plugin wrote it, which is smaller than a table would be. */
  readonly text: string;
}

/** Adds one core's counts to `sums`, by address. */
export function sumCounts({ text }: Counts, core: number, sums: Map<number, number>): void {
  for (const row of text.split('\n')) {
    if (!row.startsWith(`${core} `)) continue;
    const [, address = 0, count = 0] = row.split(' ').map(Number);
    sums.set(address, (sums.get(address) ?? 0) + count);
  }
}

export async function findPlugin(): Promise<string> {
  const plugin = join(dirname(realpathSync(await ensureQemu())), COVERAGE_PLUGIN);
  if (existsSync(plugin)) return plugin;
  throw new VlynqError(`coverage needs the plugin ${plugin}`);
}

/** The plugin, set up for one QEMU. */
export class Probe {
  readonly arguments: readonly string[];
  readonly #folder = mkdtempSync(join(tmpdir(), 'vlynq-coverage-'));
  readonly #file = join(this.#folder, 'counts');

  constructor(plugin: string) {
    this.arguments = ['-plugin', `file=${escapeCommas(plugin)},out=${escapeCommas(this.#file)}`];
  }

  /** The counts since the last call. QEMU must have ended, or have just loaded another image. */
  take(images: readonly string[]): Counts {
    if (!existsSync(this.#file)) return { images, text: '' };
    const text = readFileSync(this.#file, 'latin1');
    truncateSync(this.#file);
    return { images, text };
  }

  /** Leaves nothing on disk. */
  discard(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

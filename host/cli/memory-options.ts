/** The options for the caches, and for what RAM holds at power-on. */
import type { Command } from 'commander';
import { VlynqError } from '../errors.js';
import { type MemoryOptions, type MemoryTiming, TIMINGS } from '../qemu/memory-system.js';
import { MAX_WORD } from '../util/check.js';
import { fields, type Fields, split } from './fields.js';
import { integer } from './parsers.js';

const TIMING_FIELDS = Object.fromEntries(
  Object.entries(TIMINGS).map(([key, [name, max]]) => [name, [key, integer(0, max)]]),
) as Fields<MemoryTiming>;

function timing(text: string, earlier?: MemoryTiming): MemoryTiming {
  return { ...earlier, ...fields(split(text), TIMING_FIELDS) };
}

export function addMemoryOptions(command: Command): Command {
  return command
    .optionsGroup('Memory:')
    .option('--caches', 'the caches hold data, and memory takes time')
    .option(
      '--memory-timing <name=cycles,...>',
      `the figures that TI does not publish: ${Object.keys(TIMING_FIELDS).join(', ')}`,
      timing,
    )
    .option(
      '--ram-noise <seed>',
      'fill RAM with noise at power-on, not zeros',
      integer(0, MAX_WORD),
    );
}

export function memoryOptions({ caches, memoryTiming, ramNoise }: MemoryOptions): MemoryOptions {
  if (memoryTiming && !caches) throw new VlynqError('--memory-timing needs --caches');
  return { caches, memoryTiming, ramNoise };
}

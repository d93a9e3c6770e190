/** `npm run torture [-- NAME...]`: all of GCC's execution tests, or those named, at each level. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parallelism } from '../../host/setup/index.js';
import { exclusionOf } from './exclusions.js';
import { LEVELS, type Level, Suite } from './suite.js';

const PROGRESS_EVERY = 250;

const suite = await Suite.open();
const all = suite.programs();
const named = process.argv.slice(2);
const unknown = named.filter((name) => !all.includes(name));
if (unknown.length > 0) {
  console.error(
    `no program is called ${unknown.join(' or ')}; names are like ${all[0]}, ieee/rbug`,
  );
  process.exit(2);
}

const names = named.length > 0 ? named : all;
const queue = names.flatMap((name) => LEVELS.map((level) => ({ name, level })));
const total = queue.length;
const counts = Object.fromEntries(
  LEVELS.map((level) => [level, { passed: 0, failed: 0, excluded: 0, unbuilt: 0 }]),
);

async function judge(name: string, level: Level, dir: string): Promise<void> {
  const { verdict, detail } = await suite.check(name, level, dir);
  const exclusion = verdict === 'unbuilt' ? undefined : exclusionOf(name, level);
  const stale = exclusion !== undefined && verdict === 'passed';
  const result = stale ? 'failed' : exclusion ? 'excluded' : verdict;
  const why = stale ? 'it passes, yet is excluded' : (exclusion?.cause ?? detail);
  counts[level][result]++;
  if (result !== 'passed')
    console.log(`${result} ${name} ${level}: ${why.replaceAll('\n', '\n  ')}`);
}

async function work(): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'vlynq-torture-'));
  try {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const started = total - queue.length;
      if (started % PROGRESS_EVERY === 0) console.error(`${started} of ${total}`);
      await judge(next.name, next.level, dir);
    }
  } finally {
    rmSync(dir, { recursive: true });
  }
}

await Promise.all(Array.from({ length: Number(parallelism().slice('-j'.length)) }, work));
console.table(counts);
process.exitCode = Object.values(counts).some(({ failed }) => failed > 0) ? 1 : 0;

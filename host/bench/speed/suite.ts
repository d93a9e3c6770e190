/** What the rows that run many tests have in common. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureQemu } from '../../setup/index.js';
import { checkResult, timed } from './row.js';

const STARTS = 20;

export const NO_MACHINE = 'starting and quitting QEMU with -M none';

/** The milliseconds that QEMU takes to start with `-M none`, and to quit from the monitor. */
export async function startAndQuit(): Promise<number> {
  const qemu = await ensureQemu();
  const args = ['-M', 'none', '-nodefaults', '-display', 'none', '-monitor', 'stdio'];
  const { seconds } = await timed(async () => {
    for (let i = 0; i < STARTS; i++) {
      const child = spawn(qemu, args, { stdio: ['pipe', 'ignore', 'inherit'] });
      child.stdin.end('quit\n');
      checkResult("QEMU's end", await once(child, 'close'), [0, null]);
    }
  });
  return (1000 * seconds) / STARTS;
}

/** To `vlynq test`, each copy is another image. */
export function copies(image: string, count: number, folder: string): string[] {
  const paths = Array.from({ length: count }, (_, n) => join(folder, `${n}.elf`));
  for (const path of paths) copyFileSync(image, path);
  return paths;
}

/** Fails the row unless an lcov file has counted every run. */
export function checkCoverage(file: string, runs: number): void {
  const calls = readFileSync(file, 'utf8').match(/^FNDA:\d+,main$/gm);
  checkResult("the count of main's calls", [...(calls ?? [])], [`FNDA:${runs},main`]);
}

/** The time and memory that a command of ours takes, with the QEMUs that it starts. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { packagePath } from '../../paths.js';
import { Output } from './firmware.js';
import { timed } from './row.js';

const POLL_MS = 10;

export interface Footprint {
  readonly output: Output;
  /** The greatest sum of the peak resident sizes of the processes alive at one time. */
  readonly mebibytes: number;
}

function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    // The process has just ended.
    return '';
  }
}

/** The kernel keeps each process's peak, so polling misses only what its last moments add. */
function peakKibibytes(pid: string): number {
  const peak = Number(/^VmHWM:\s*(\d+)/m.exec(readProc(`${pid}/status`))?.[1] ?? 0);
  const program = readProc(`${pid}/cmdline`);
  const children = readProc(`${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  // Between fork and exec, a child shows its parent's memory as its own.
  const started = children.filter((child) => readProc(`${child}/cmdline`) !== program);
  return started.reduce((sum, child) => sum + peakKibibytes(child), peak);
}

/** Runs `vlynq` with these arguments. It must exit with status 0. */
export async function runCommand(args: readonly string[]): Promise<Footprint> {
  let peak = 0;
  const { result, seconds } = await timed(() => {
    const run = promisify(execFile)(process.execPath, [packagePath('bin/vlynq.js'), ...args]);
    const poll = (): number => (peak = Math.max(peak, peakKibibytes(String(run.child.pid))));
    const timer = setInterval(poll, POLL_MS);
    return run.finally(() => clearInterval(timer));
  });
  return { output: new Output(result.stdout, seconds), mebibytes: peak / 1024 };
}

/** The backtraces that a failure shows, as lines of text. */
import { formatBacktrace, formatTasks } from '../backtrace/index.js';
import { indent } from '../util/text.js';
import { backtraceOf, type Inspectable, tasksOf } from './inspect.js';

/** What a shell reports for a process that `abort` ended, as QEMU does for a guest. */
export const EXIT_ABORT = 134;

/** A core that hangs may be waiting for any of its tasks. */
export async function callersOfRunning(machine: Inspectable, core: number): Promise<string[]> {
  const own = formatBacktrace(await backtraceOf(machine, core));
  return [...own, ...formatTasks(await tasksOf(machine, core))];
}

export async function callersOfCrashed(machine: Inspectable, core: number): Promise<string[]> {
  return formatBacktrace(await backtraceOf(machine, core));
}

/** Once `main` has returned, only the start-up code is left to show. */
export async function callersOfExit(machine: Inspectable, core: number): Promise<string[]> {
  const backtrace = await backtraceOf(machine, core);
  const { task, frames } = backtrace;
  const isOwn = task || frames.some((frame) => frame.function === 'main' || frame.interrupted);
  return isOwn ? formatBacktrace(backtrace) : [];
}

export async function callersOfAll(machine: Inspectable): Promise<string[]> {
  const first = await callersOfRunning(machine, 0);
  if (machine.images.length === 1) return first;
  return [...first, 'The peer:', ...indent(await callersOfRunning(machine, 1))];
}

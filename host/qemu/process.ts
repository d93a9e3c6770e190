import { type ChildProcess, type IOType, spawn } from 'node:child_process';

/** A descriptor of the child: a new pipe, one of ours, or nothing. */
export type Descriptor = IOType | number;

/**
 * Starts QEMU. `stdio[n]` becomes its descriptor n. QEMU watches one more pipe, whose other end
 * only this process holds, so it ends when we do, even by SIGKILL.
 */
export function spawnQemu(
  binary: string,
  args: readonly string[],
  stdio: readonly Descriptor[],
): ChildProcess {
  const lifeline = ['-device', `lifeline,fd=${stdio.length}`];
  return spawn(binary, [...args, ...lifeline], { stdio: [...stdio, 'pipe'] });
}

/** Starts and stops QEMU: the Node end of qemu-glue/hw/c6x/harness/lifeline.c. */
import { type ChildProcess, type IOType, spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { optionList } from './command.js';

/** A descriptor of the child: a new pipe, one of ours, or nothing. */
export type Descriptor = IOType | number;

export interface Supervision {
  /** Nobody attends the run, so it ends when the guest can never wake. */
  readonly batch?: boolean;
  /** The id of a chardev that can wake the guest until its input ends. */
  readonly input?: string;
}

/** The socket whose other end QEMU watches. */
export function lifelineOf(child: ChildProcess): Duplex {
  return child.stdio.at(-1) as Duplex;
}

/**
 * Starts QEMU. `stdio[n]` becomes its descriptor n. QEMU watches one more pipe, whose other end
 * only this process holds, so it ends when we do, even by SIGKILL.
 */
export function spawnQemu(
  binary: string,
  args: readonly string[],
  stdio: readonly Descriptor[],
  supervision: Supervision = {},
): ChildProcess {
  const lifeline = optionList('lifeline', { fd: stdio.length, ...supervision });
  const child = spawn(binary, [...args, '-device', lifeline], { stdio: [...stdio, 'pipe'] });
  // It fails only when QEMU has gone, which the process itself reports.
  lifelineOf(child)
    .on('error', () => {})
    .resume();
  return child;
}

/** QEMU gives itself 6 s to end. This covers one that is stuck before it watches the lifeline. */
const KILL_AFTER_MS = 7000;

/** Ends QEMU in good order. With a `cause` it first prints that, and where each core is. */
export function stopQemu(child: ChildProcess, cause = ''): void {
  const lifeline = lifelineOf(child);
  if (lifeline.writableEnded) return;
  lifeline.end(cause);
  setTimeout(() => child.kill('SIGKILL'), KILL_AFTER_MS).unref();
}

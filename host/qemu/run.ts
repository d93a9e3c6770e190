import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { qemuArguments } from './command.js';
import type { MachineOptions } from './options.js';
import { spawnQemu } from './process.js';

/** The exit status of a run that met its time limit. */
export const EXIT_TIMEOUT = 124;
/** The exit status of a run that could not start, or whose guest crashed or deadlocked. */
export const EXIT_FAILURE = 125;

export interface RunOptions extends Omit<MachineOptions, 'image'> {
  /** A limit in wall-clock time. Default: none. */
  readonly timeoutSeconds?: number;
  /** The guest's standard input. Default: empty. */
  readonly input?: string | Uint8Array;
  /** Captures the link in this file, whose extension names the format. */
  readonly trace?: string;
  /** Ends the run early. */
  readonly signal?: AbortSignal;
}

export interface RunResult {
  /** The guest's exit status, 124 after a timeout, or 125 after a crash or a deadlock. */
  readonly status: number;
  readonly stdout: string;
  /** The guest's own, and the emulator's diagnostics. */
  readonly stderr: string;
}

/** Boots an image in QEMU and runs it to its end. */
export async function runImage(image: string, options: RunOptions = {}): Promise<RunResult> {
  const binary = process.env.VLYNQ_QEMU ?? 'qemu-system-c6x';
  const child = spawnQemu(binary, qemuArguments({ ...options, image }), ['pipe', 'pipe', 'pipe']);
  child.stdin?.end(options.input);
  const timer = setTimeout(() => child.kill('SIGKILL'), (options.timeoutSeconds ?? 1e6) * 1000);
  const [stdout, stderr] = await Promise.all([
    text(child.stdout as Readable),
    text(child.stderr as Readable),
    once(child, 'exit'),
  ]);
  clearTimeout(timer);
  return { status: child.exitCode ?? EXIT_TIMEOUT, stdout, stderr };
}

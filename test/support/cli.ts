import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../host/paths.js';

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface ExecuteOptions extends Pick<SpawnOptions, 'cwd' | 'uid'> {
  /** Added to our own environment. */
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string | Uint8Array;
}

export const VLYNQ = packagePath('bin/vlynq.js');

/** Runs any program to its end. */
export async function execute(
  command: string,
  args: readonly string[],
  { env, input, ...options }: ExecuteOptions = {},
): Promise<Outcome> {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
  // A program may end without reading its input.
  child.stdin.on('error', () => {}).end(input);
  const [[status], stdout, stderr] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]);
  return { status, stdout, stderr };
}

/** Runs the `vlynq` command as a user does. */
export function vlynq(args: readonly string[], options?: ExecuteOptions): Promise<Outcome> {
  return execute(process.execPath, [VLYNQ, ...args], options);
}

/** An empty folder that lasts until the current test ends. */
export function temporaryFolder(): string {
  const path = mkdtempSync(join(tmpdir(), 'vlynq-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

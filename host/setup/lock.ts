import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { VlynqError } from '../errors.js';
import { cachePath } from './cache.js';

async function flock(descriptor: number, ...flags: readonly string[]): Promise<boolean> {
  const child = spawn('flock', [...flags, '0'], { stdio: [descriptor, 'ignore', 'ignore'] });
  try {
    const [status] = await once(child, 'exit');
    return status === 0;
  } catch {
    throw new VlynqError('building needs the flock command, which is part of util-linux');
  }
}

/** Every build begins here, so this is where an unusable cache shows. */
function openLock(path: string): number {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'a');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new VlynqError(
      `cannot write in ${cachePath()} (${code}): set VLYNQ_CACHE to another folder`,
    );
  }
}

/**
 * Runs `action` while no other process has the lock of this name. The kernel ties the lock to
 * the descriptor, so it cannot go stale, and a child that inherits it holds it until it is gone.
 */
export async function withLock<T>(
  name: string,
  action: (descriptor: number) => Promise<T>,
  onWait?: () => void,
): Promise<T> {
  const path = cachePath('locks', name);
  const descriptor = openLock(path);
  try {
    if (!(await flock(descriptor, '--nonblock'))) {
      onWait?.();
      if (!(await flock(descriptor))) throw new VlynqError(`cannot lock ${path}`);
    }
    return await action(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Takes the lock of this name unless another process has it. Closing the result releases it. */
export async function tryLock(name: string): Promise<number | undefined> {
  const descriptor = openLock(cachePath('locks', name));
  // The commands of a build that has just ended hold it for a moment longer.
  if (await flock(descriptor, '--timeout', '3')) return descriptor;
  closeSync(descriptor);
  return undefined;
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync } from 'node:fs';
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

/**
 * Runs `action` while no other process has the lock of this name. The kernel ties the lock to
 * the descriptor, so it cannot go stale, and a child that inherits it holds it until it is gone.
 */
export async function withLock<T>(
  name: string,
  action: (descriptor: number) => Promise<T>,
  onWait?: () => void,
): Promise<T> {
  mkdirSync(cachePath('locks'), { recursive: true });
  const path = cachePath('locks', name);
  const descriptor = openSync(path, 'a');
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

/** The system packages that builds and tests need. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { VlynqError } from '../errors.js';
import { cachePath } from './cache.js';
import { withLock } from './lock.js';
import { tail, withProgress } from './progress.js';

/** Those of the packages that dpkg lacks. Without dpkg we cannot tell, and let the build try. */
function missingPackages(names: readonly string[]): string[] {
  const format = '${db:Status-Status} ${Package}\n';
  const query = spawnSync('dpkg-query', ['-W', '-f', format, ...names], { encoding: 'utf8' });
  if (query.error) return [];
  const lines = query.stdout.split('\n');
  return names.filter((name) => !lines.includes(`installed ${name}`));
}

async function aptGet(args: readonly string[], log: string): Promise<boolean> {
  const output = openSync(log, 'a');
  // Detached, so that Ctrl-C does not leave the system's packages half configured.
  const child = spawn('apt-get', ['-o', 'DPkg::Lock::Timeout=600', ...args], {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    stdio: ['ignore', output, output],
    detached: true,
  });
  closeSync(output);
  const [status] = await once(child, 'exit');
  return status === 0;
}

/**
 * Installs these Debian packages as root. Any other user is told the line to run, and of the
 * `alternative` to it.
 */
export async function ensurePackages(
  names: readonly string[],
  alternative?: string,
): Promise<void> {
  if (missingPackages(names).length === 0) return;
  const failure = (cause: string): Error =>
    new VlynqError([cause, alternative].filter(Boolean).join('\n'));
  await withLock('packages', async () => {
    const missing = missingPackages(names);
    if (missing.length === 0) return;
    if (process.getuid?.() !== 0) {
      const line = `sudo apt-get update && sudo apt-get install ${missing.join(' ')}`;
      throw failure(`system packages are missing. Run this, then try again: ${line}`);
    }
    mkdirSync(cachePath('logs'), { recursive: true });
    const log = cachePath('logs', 'packages.log');
    await withProgress(`installing ${missing.join(' ')}`, log, async () => {
      // One unreachable third-party source fails the update, though Debian's lists did arrive.
      await aptGet(['update'], log);
      const flags = ['--yes', '--no-install-recommends', '--no-remove'];
      if (await aptGet(['install', ...flags, ...missing], log)) return;
      throw failure(`apt-get failed: ${tail(log, 1).join('')} (the log is ${log})`);
    });
  });
}

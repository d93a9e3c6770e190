/** Debian systems in folders, which hold what debootstrap's smallest variant installs, and Node. */
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { VlynqError } from '../../host/errors.js';
import { cachedBuild } from '../../host/setup/job.js';
import { ensurePackages } from '../../host/setup/packages.js';
import { debianServers } from '../../host/setup/sources.js';

export const SUITES = { 11: 'bullseye', 12: 'bookworm', 13: 'trixie' } as const;

/** The Node that runs this script, which must be one of Node's own builds, and its npm. */
function installNode(root: string): void {
  const npm = realpathSync(execFileSync('sh', ['-c', 'command -v npm']).toString().trim());
  const modules = join(root, 'usr/local/lib/node_modules');
  cpSync(process.execPath, join(root, 'usr/local/bin/node'));
  cpSync(resolve(npm, '../..'), join(modules, 'npm'), { recursive: true, dereference: true });
  for (const name of ['npm', 'npx'])
    symlinkSync(`../lib/node_modules/npm/bin/${name}-cli.js`, join(root, 'usr/local/bin', name));
}

export async function ensureRoot(suite: string): Promise<string> {
  if (process.getuid?.() !== 0) throw new VlynqError('only root can make and enter a Debian root');
  const folder = await cachedBuild({
    name: `root-${suite}`,
    title: `a bare root of Debian's ${suite}`,
    inputs: process.version,
    prepare: () => ensurePackages(['debootstrap']),
    async build(job) {
      const root = join(job.out, 'root');
      const bootstrap = (url: string): Promise<void> => {
        rmSync(root, { recursive: true, force: true });
        // What debootstrap mounts must not outlive it.
        return job.run('unshare', [
          '--mount',
          'debootstrap',
          '--variant=minbase',
          suite,
          root,
          url,
        ]);
      };
      const [mirror, archive] = debianServers({ suite, type: 'deb' }, ['a root']);
      await job.step('running debootstrap', () =>
        bootstrap(mirror).catch((error) => bootstrap(archive).catch(() => Promise.reject(error))),
      );
      installNode(root);
      mkdirSync(join(root, 'home/user'));
    },
  });
  return join(folder, 'root');
}

export const USER_ID = 1000;

const ENTER = `root=$1 home=$2; shift 2
mount -t proc proc "$root/proc" && mount -t tmpfs tmp "$root/tmp" &&
  mount --bind "$home" "$root/home/user" &&
  exec chroot --userspec=${USER_ID}:${USER_ID} "$root" "$@"`;

/** The arguments of `unshare` that run a command in a root, as an ordinary user with no network. */
export function enter(root: string, home: string, command: readonly string[]): string[] {
  const namespaces = ['--mount', '--net', '--pid', '--fork', '--kill-child'];
  const env = ['HOME=/home/user', 'PATH=/usr/local/bin:/usr/bin:/bin', 'NO_COLOR=1'];
  return [...namespaces, 'sh', '-c', ENTER, 'sh', root, home, 'env', '-i', ...env, ...command];
}

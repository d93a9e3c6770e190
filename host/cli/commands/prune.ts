import type { Command } from 'commander';
import type { PruneOptions } from '../../setup/prune.js';

const HELP = `
It keeps the QEMU, cross compiler, GDB and Linux of this copy of vlynq, the last used of every other
kind of build, and firmware that was compiled in the last day. What it removes is built again on need.

Examples:
  vlynq prune --dry-run
  vlynq prune --all`;

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

export function register(program: Command): void {
  program
    .command('prune')
    .description('remove outdated builds from the cache')
    .option('--all', 'remove every build and download')
    .option('--dry-run', 'list what would be removed, and remove nothing')
    .addHelpText('after', HELP)
    .action(async (options: PruneOptions) => {
      const { cachePath } = await import('../../setup/cache.js');
      const removals = await (await import('../../setup/prune.js')).pruneCache(options);
      for (const { path, bytes } of options.dryRun ? removals : [])
        console.log(`${megabytes(bytes).padStart(10)}  ${path}`);
      const total = megabytes(removals.reduce((sum, { bytes }) => sum + bytes, 0));
      console.log(`${options.dryRun ? 'Would free' : 'Freed'} ${total} in ${cachePath()}`);
    });
}

import type { Command } from 'commander';

const HELP = `
Other commands build what they need on first use; this one does it beforehand. It prints where
each program is. Builds go to ~/.cache/vlynq, or to VLYNQ_CACHE.

Examples:
  vlynq setup
  vlynq setup --toolchain`;

interface Options {
  readonly toolchain?: boolean;
}

export function register(program: Command): void {
  program
    .command('setup')
    .description('build QEMU, and on request the cross compiler')
    .option('--toolchain', 'also build binutils, GCC and newlib')
    .addHelpText('after', HELP)
    .action(async (options: Options) => {
      const setup = await import('../../setup/index.js');
      console.log(await setup.ensureQemu());
      if (options.toolchain) console.log((await setup.ensureCompiler()).command);
    });
}

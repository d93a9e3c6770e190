import type { Command } from 'commander';

const HELP = `
Other commands build what they need on first use; this one does it beforehand. It prints where
each program is. Builds go to ~/.cache/vlynq, or to VLYNQ_CACHE. With a bundle installed, only
Linux is built.

Examples:
  vlynq setup
  vlynq setup --toolchain --gdb`;

interface Options {
  readonly toolchain?: boolean;
  readonly gdb?: boolean;
  readonly linux?: boolean;
}

export function register(program: Command): void {
  program
    .command('setup')
    .description('build QEMU, and on request the cross compiler, GDB and Linux')
    .option('--toolchain', 'also build binutils, GCC and newlib')
    .option('--gdb', 'also build GDB for the C6000')
    .option('--linux', 'also build the kernel of `vlynq linux`, and the compiler for it')
    .addHelpText('after', HELP)
    .action(async (options: Options) => {
      const setup = await import('../../setup/index.js');
      console.log(await setup.ensureQemu());
      if (options.toolchain) console.log((await setup.ensureCompiler()).command);
      if (options.gdb) console.log(await setup.ensureGdb());
      if (options.linux) console.log((await setup.ensureLinux()).kernel);
    });
}

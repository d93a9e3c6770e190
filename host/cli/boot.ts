/** Boots an image on this process's own streams, for `vlynq run` and the commands built on it. */
import type { Command } from 'commander';
import { VlynqError } from '../errors.js';
import type { InputReader, RunOptions } from '../qemu/index.js';
import { imagesOf } from '../qemu/options.js';
import {
  addMachineOptions,
  type CommandOptions,
  type MachineFlags,
  machineOptions,
} from './machine-options.js';
import { choice, each, inputFile, integer, outputFile, seconds } from './parsers.js';

export interface RunFlags extends MachineFlags {
  readonly timeout?: number;
  readonly trace?: string[];
  readonly profile?: string[];
  readonly gdb?: number;
  readonly stdin?: InputReader;
  readonly dtb?: string;
  readonly initrd?: string;
  readonly printCommand?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

async function printCommand(
  image: string,
  options: CommandOptions,
  flags: RunFlags,
): Promise<void> {
  const { defaultReader, qemuArguments } = await import('../qemu/command.js');
  const { ensureQemu, shellQuote } = await import('../setup/index.js');
  const { timeout, trace, passOn, failOn, runFor, strict, profile } = flags;
  if (options.peerModule ?? timeout ?? trace ?? passOn ?? failOn ?? runFor ?? strict ?? profile) {
    throw new VlynqError(
      'QEMU alone has no --timeout, --trace, --profile, --pass-on, --fail-on, --run-for, ' +
        '--strict or peer module, so --print-command cannot show them',
    );
  }
  const args = qemuArguments({ ...options, image }, flags.stdin ?? defaultReader(image));
  console.log([await ensureQemu(), ...args].map(shellQuote).join(' '));
}

/** A signal ends QEMU and completes the trace first, and then ends us as it would have. */
async function run(image: string, options: RunOptions & CommandOptions): Promise<void> {
  const { Launcher } = await import('../qemu/launcher.js');
  // Until QEMU has been built, a signal needs no help.
  await (await import('../setup/qemu.js')).ensureQemu();
  if (options.gdbPort !== undefined) {
    const { debuggableImage } = await import('../images/index.js');
    for (const path of imagesOf({ image, peer: options.peer })) {
      const elf = debuggableImage(path);
      if (elf !== path) process.stderr.write(`vlynq: for ${path}, give GDB ${elf}\n`);
    }
    process.stderr.write(`vlynq: waiting for a debugger on 127.0.0.1:${options.gdbPort}\n`);
  }
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of SIGNALS) process.on(name, abort);
  const launcher = new Launcher({ ...options, signal, inheritStdio: true }, options);
  try {
    process.exitCode = (await launcher.run(image)).status;
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    await launcher.close();
    for (const name of SIGNALS) process.off(name, abort);
  }
  if (signal.aborted) process.kill(process.pid, signal.reason as NodeJS.Signals);
}

/** Adds every option of `vlynq run`. `boot` acts on them. */
export function addRunOptions(command: Command): Command {
  command
    .option('--timeout <seconds>', 'a limit in wall-clock time', seconds)
    .option(
      '--trace <file>',
      'capture the link as .pcapng, .vcd, .html or .jsonl (repeatable)',
      each(outputFile),
    )
    .option(
      '--profile <file>',
      'write where the cycles went as .txt, .html, .callgrind or .folded (repeatable)',
      each(outputFile),
    )
    .option('--gdb <port>', 'wait for a debugger on this port of 127.0.0.1', integer(1, 65535))
    .option('--stdin <reader>', 'who reads standard input: cio or uart', choice('cio', 'uart'))
    .option('--dtb <file>', 'a device tree for Linux', inputFile)
    .option('--initrd <file>', 'a RAM disk for Linux', inputFile)
    .option('--print-command', "print QEMU's command line and do not run it");
  return addMachineOptions(command);
}

export async function boot(image: string, args: readonly string[], flags: RunFlags): Promise<void> {
  const { dtb, initrd, trace, profile, stdin } = flags;
  const options = { ...machineOptions(flags), args, dtb, initrd, gdbPort: flags.gdb };
  if (flags.printCommand) await printCommand(image, options, flags);
  else await run(image, { ...options, trace, profile, stdin, timeoutSeconds: flags.timeout });
}

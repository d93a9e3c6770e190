import type { Command } from 'commander';
import { VlynqError } from '../../errors.js';
import type { InputReader, MachineOptions, RunOptions } from '../../qemu/index.js';
import { addMachineOptions, type MachineFlags, machineOptions } from '../machine-options.js';
import { choice, inputFile, integer, outputFile, seconds } from '../parsers.js';

interface Flags extends MachineFlags {
  readonly timeout?: number;
  readonly trace?: string;
  readonly gdb?: number;
  readonly stdin?: InputReader;
  readonly dtb?: string;
  readonly initrd?: string;
  readonly printCommand?: boolean;
}

const HELP = `
The guest's output goes to standard output and diagnostics to standard error. The exit status is
the guest's; 124 after a timeout; 125 if the run cannot start, or the guest crashes or deadlocks.

Examples:
  vlynq run a.elf
  vlynq run a.elf --peer b.elf --trace link.html --timeout 10
  vlynq run a.elf --pins 2 --fault pull-cable,at=1ms,for=50us
  vlynq run a.elf --dir data -- --verbose input.bin`;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

async function printCommand(options: MachineOptions, flags: Flags): Promise<void> {
  const { defaultReader, qemuArguments } = await import('../../qemu/command.js');
  const { isPeerDevice } = await import('../../qemu/options.js');
  const { ensureQemu, shellQuote } = await import('../../setup/index.js');
  if (isPeerDevice(options.peer) || flags.trace !== undefined || flags.timeout !== undefined) {
    throw new VlynqError(
      'QEMU alone has no --timeout, --trace or peer module, so --print-command cannot show them',
    );
  }
  const args = qemuArguments(options, flags.stdin ?? defaultReader(options.image));
  console.log([await ensureQemu(), ...args].map(shellQuote).join(' '));
}

/** A signal ends QEMU and completes the trace first, and then ends us as it would have. */
async function run(image: string, options: RunOptions): Promise<void> {
  const { runImage } = await import('../../qemu/index.js');
  // Until QEMU has been built, a signal needs no help.
  await (await import('../../setup/qemu.js')).ensureQemu();
  if (options.gdbPort !== undefined) {
    process.stderr.write(`vlynq: waiting for a debugger on 127.0.0.1:${options.gdbPort}\n`);
  }
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of SIGNALS) process.on(name, abort);
  try {
    process.exitCode = (await runImage(image, { ...options, signal, inheritStdio: true })).status;
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    for (const name of SIGNALS) process.off(name, abort);
  }
  if (signal.aborted) process.kill(process.pid, signal.reason as NodeJS.Signals);
}

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('boot an image on the C6452 board')
    .argument('<image>', 'ELF, TI COFF or a raw binary', inputFile)
    .argument('[arguments...]', "the guest's arguments; put -- before any that begin with -")
    .option('--timeout <seconds>', 'a limit in wall-clock time', seconds)
    .option('--trace <file>', 'capture the link as .pcapng, .vcd, .html or .jsonl', outputFile)
    .option('--gdb <port>', 'wait for a debugger on this port of 127.0.0.1', integer(1, 65535))
    .option('--stdin <reader>', 'who reads standard input: cio or uart', choice('cio', 'uart'))
    .option('--dtb <file>', 'a device tree for Linux', inputFile)
    .option('--initrd <file>', 'a RAM disk for Linux', inputFile)
    .option('--print-command', "print QEMU's command line and do not run it");
  addMachineOptions(command)
    .addHelpText('after', HELP)
    .action(async (image: string, args: string[], flags: Flags) => {
      const { dtb, initrd, trace, stdin } = flags;
      const options = { ...(await machineOptions(flags)), args, dtb, initrd, gdbPort: flags.gdb };
      if (flags.printCommand) await printCommand({ ...options, image }, flags);
      else await run(image, { ...options, trace, stdin, timeoutSeconds: flags.timeout });
    });
}

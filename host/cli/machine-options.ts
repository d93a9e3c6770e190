/** The options that describe the board, for every command that boots one. */
import { type Command, InvalidArgumentError } from 'commander';
import { CHIPS } from '../chips/index.js';
import { findChip } from '../chips/names.js';
import { MIB } from '../chips/types.js';
import { VlynqError } from '../errors.js';
import type { Fault, PortOptions } from '../link/types.js';
import { isPeerModule } from '../peer/load.js';
import { type EndOptions, toRegExp } from '../qemu/end-conditions.js';
import type { EvmOptions } from '../qemu/evm.js';
import type { MemoryOptions } from '../qemu/memory-system.js';
import type { MachineOptions, PeerOption } from '../qemu/options.js';
import { addEvmOptions, evmOptions } from './evm-options.js';
import { farSettings, fault, moduleClock, nearSettings, pins } from './link-parsers.js';
import { addMemoryOptions, memoryOptions } from './memory-options.js';
import { address, clock, each, folder, inputFile, integer, nanoseconds } from './parsers.js';

/** What commander makes of those options. */
export interface MachineFlags extends EndOptions, EvmOptions, MemoryOptions {
  readonly strict?: boolean;
  readonly chip?: string;
  readonly peer: string;
  readonly peerChip?: string;
  readonly peerArg?: string[];
  readonly peerHostBoot?: boolean;
  readonly cold?: boolean;
  readonly memory?: number;
  readonly cpuClock?: number;
  readonly vlynqClock?: number;
  readonly externalClock?: number;
  readonly pins?: number;
  readonly near?: PortOptions;
  readonly far?: PortOptions;
  readonly fault?: Fault[];
  readonly dir?: string;
  readonly env?: [string, string][];
  readonly epoch?: number;
  readonly loadAddress?: number;
  readonly entry?: number;
  readonly model?: string;
  readonly qemuArg?: string[];
}

const BUILT_IN_PEERS = ['memory', 'loopback', 'none'] as const;
type BuiltInPeer = (typeof BUILT_IN_PEERS)[number];

const builtInPeer = (text: string): BuiltInPeer | undefined =>
  BUILT_IN_PEERS.find((name) => name === text.trim().toLowerCase());

function peer(text: string): string {
  try {
    return builtInPeer(text) ?? inputFile(text);
  } catch (error) {
    const kinds = `Expected ${BUILT_IN_PEERS.join(', ')}, an image or a peer module.`;
    throw new InvalidArgumentError(`${(error as Error).message} ${kinds}`);
  }
}

function chip(text: string): string {
  try {
    return findChip(text).name;
  } catch (error) {
    const { message } = error as Error;
    throw new InvalidArgumentError(`${message.charAt(0).toUpperCase()}${message.slice(1)}.`);
  }
}

const memory = integer(1, Math.max(...CHIPS.map(({ ddr2 }) => ddr2.maxSize / MIB)));

function variable(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Expected NAME=VALUE.');
  return [text.slice(0, at), text.slice(at + 1)];
}

function expression(text: string): RegExp {
  try {
    return toRegExp(text);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

function virtualTime(text: string): number {
  const ns = nanoseconds(text);
  if (ns === 0) throw new InvalidArgumentError('Expected 1 ns or more.');
  return ns;
}

/** Adds the options to `command`. `machineOptions` reads them. */
export function addMachineOptions(command: Command): Command {
  command
    .optionsGroup('When the run ends:')
    .option(
      '--pass-on <regex>',
      'with 0 at the first line of output that matches; any other end fails',
      each(expression),
    )
    .option(
      '--fail-on <regex>',
      'with 1 at the first line of output that matches',
      each(expression),
    )
    .option('--run-for <time>', 'with 0 after this much virtual time', virtualTime)
    .option('--strict', 'with 125 at the first warning')
    .optionsGroup('The link:')
    .option('--peer <peer>', 'memory, loopback, none, an image or a .ts/.js module', peer, 'memory')
    .option('--peer-chip <name>', "the second DSP's chip (default: the first one's)", chip)
    .option('--peer-arg <word>', "an argument for the peer's image (repeatable)", each(String))
    .option('--peer-host-boot', 'the second DSP waits to be loaded and started over the link')
    .option('--vlynq-clock <MHz>', "the VLYNQ module's clock (default: 99)", moduleClock)
    .option('--external-clock <MHz>', "an oscillator on the link's clock pin", moduleClock)
    .option('--pins <count>', 'data pins each way (default: 4)', pins)
    .option(
      '--near <name=value,...>',
      "the DSP's end: pins, tx-pins, rx-pins, revision, chipver, clkdir",
      nearSettings,
    )
    .option('--far <name=value,...>', "the peer's end: the same, clock and latency", farSettings)
    .option(
      '--fault <kind,name=value,...>',
      'flip-bits, lose-symbol, pull-cable, stop-clock or reset, with at, for, rate, seed, end, ' +
        'bits (repeatable)',
      each(fault),
    )
    .optionsGroup('The chip and the program:')
    .option('--chip <name>', 'a chip that vlynq chips lists (default: c6452)', chip)
    .option('--cold', 'leave PLL, PSC, pin mux and UART as reset does')
    .option('--cpu-clock <MHz>', "the CPU's clock (default: as vlynq chips shows)", clock(1, 1500))
    .option('--memory <MiB>', 'the size of DDR2 (default: as vlynq chips shows)', memory)
    .option('--dir <folder>', 'the one folder in which the guest may open files', folder)
    .option('--env <name=value>', "a variable for the guest's getenv (repeatable)", each(variable))
    .option('--epoch <seconds>', "the guest's time() at power-on (default: 0)", integer(0))
    .option('--load-address <address>', 'where a raw binary goes', address)
    .option('--entry <address>', "start here and not at the image's entry point", address);
  return addEvmOptions(addMemoryOptions(command))
    .optionsGroup('The emulator:')
    .option('--model <file>', 'another build of vlynq.wasm', inputFile)
    .option('--qemu-arg <word>', "a word for QEMU's command line (repeatable)", each(String));
}

/** The library's options, but for a peer module, which is loaded in a process of its own. */
export type CommandOptions = Omit<MachineOptions, 'image'> &
  EndOptions & { readonly strict?: boolean; readonly peerModule?: string };

function peerOptions(flags: MachineFlags): { peer?: PeerOption; peerModule?: string } {
  const builtIn = builtInPeer(flags.peer);
  if (!builtIn && !isPeerModule(flags.peer)) {
    const { peer: image, peerChip: chip, peerArg: args, peerHostBoot: hostBoot } = flags;
    return { peer: { image, chip, args, hostBoot } };
  }
  if (flags.peerChip) throw new VlynqError('--peer-chip needs a second DSP: add --peer IMAGE');
  if (flags.peerArg || flags.peerHostBoot) {
    throw new VlynqError('--peer-arg and --peer-host-boot need a second DSP: add --peer IMAGE');
  }
  return builtIn ? { peer: builtIn } : { peerModule: flags.peer };
}

export function machineOptions(flags: MachineFlags): CommandOptions {
  const { title, ddr2 } = findChip(flags.chip);
  if ((flags.memory ?? 0) * MIB > ddr2.maxSize) {
    throw new VlynqError(`--memory can be at most ${ddr2.maxSize / MIB} on the ${title}`);
  }
  return {
    ...peerOptions(flags),
    ...evmOptions(flags),
    ...memoryOptions(flags),
    strict: flags.strict,
    chip: flags.chip,
    passOn: flags.passOn,
    failOn: flags.failOn,
    runFor: flags.runFor,
    cold: flags.cold,
    memoryMib: flags.memory,
    cpuMhz: flags.cpuClock,
    vlynqMhz: flags.vlynqClock,
    link: {
      near: { pins: flags.pins, ...flags.near },
      far: flags.far,
      externalClockMhz: flags.externalClock,
    },
    faults: flags.fault,
    dir: flags.dir,
    env: Object.fromEntries(flags.env ?? []),
    epoch: flags.epoch,
    loadAddress: flags.loadAddress,
    entry: flags.entry,
    model: flags.model,
    qemuArgs: flags.qemuArg,
  };
}

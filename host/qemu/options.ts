import type { Chip } from '../chips/index.js';
import { findChip } from '../chips/names.js';
import type { Fault, LinkOptions } from '../link/index.js';
import type { PeerDefinition } from '../peer/types.js';
import { checkKeys, type Keys } from '../util/keys.js';
import { EVM_KEYS, type EvmOptions } from './evm.js';
import { MEMORY_KEYS, type MemoryOptions } from './memory-system.js';

/** A second DSP at the far end of the link. */
export interface PeerChip {
  readonly image: string;
  /** Default: the first DSP's. */
  readonly chip?: string;
  /** Its `argv[1]` onwards. */
  readonly args?: readonly string[];
  /** It waits to be loaded and started over the link, and `image` gives only its symbols. */
  readonly hostBoot?: boolean;
}

/** What is at the far end of the link. */
export type PeerOption =
  /** A VLYNQ module with 64 MiB of RAM at its 8000 0000h. */
  | 'memory'
  /** TX wired to RX. */
  | 'loopback'
  /** Nothing. */
  | 'none'
  | PeerChip
  /** A device written in TypeScript. */
  | PeerDefinition;

/** The board and what it boots. */
export interface MachineOptions extends EvmOptions, MemoryOptions {
  /** ELF, TI COFF or, with `loadAddress`, a raw binary. */
  readonly image: string;
  /** A name that `vlynq chips` lists. Default: `c6452`. */
  readonly chip?: string;
  /** Where a raw binary is loaded and entered. */
  readonly loadAddress?: number;
  /** Starts here and not at the image's own entry point. */
  readonly entry?: number;
  /** The guest's `argv[1]` onwards. */
  readonly args?: readonly string[];
  /** What the guest's `getenv` finds. Default: nothing. */
  readonly env?: Readonly<Record<string, string>>;
  /** The guest's `time()` at power-on, in seconds since 1970. Default: 0. */
  readonly epoch?: number;
  /** The one folder in which the guest may open files. Default: none. */
  readonly dir?: string;
  /** A device tree for Linux, and with it a RAM disk. */
  readonly dtb?: string;
  readonly initrd?: string;
  /** Default: `memory`. */
  readonly peer?: PeerOption;
  /** Leaves PLL, PSC, pin mux and UART as reset does. */
  readonly cold?: boolean;
  /** The size of DDR2. Default: that of the chip's evaluation board. */
  readonly memoryMib?: number;
  /** Default: that of the chip's evaluation board. */
  readonly cpuMhz?: number;
  /** The VLYNQ module clock of each chip. Default: 99. */
  readonly vlynqMhz?: number;
  /** Pins, revisions and clocks of the two ends. */
  readonly link?: Omit<LinkOptions, 'peer'>;
  /** Their times count from power-on. */
  readonly faults?: readonly Fault[];
  /** Another build of vlynq.wasm. */
  readonly model?: string;
  /** Waits for a debugger on this port of 127.0.0.1. */
  readonly gdbPort?: number;
  /** Added to QEMU's command line as they are. */
  readonly qemuArgs?: readonly string[];
}

export const MACHINE_KEYS: Keys<Omit<MachineOptions, 'image'>> = {
  ...{ loadAddress: 1, entry: 1, args: 1, env: 1, epoch: 1, dir: 1, dtb: 1, initrd: 1 },
  ...{ peer: 1, cold: 1, memoryMib: 1, cpuMhz: 1, vlynqMhz: 1, link: 1, faults: 1 },
  ...{ chip: 1, model: 1, gdbPort: 1, qemuArgs: 1 },
  ...EVM_KEYS,
  ...MEMORY_KEYS,
};
const PEER_KEYS: Keys<PeerChip> = { image: 1, chip: 1, args: 1, hostBoot: 1 };
const LINK_KEYS: Keys<NonNullable<MachineOptions['link']>> = {
  near: 1,
  far: 1,
  externalClockMhz: 1,
};

/** Warns of misspelt keys in the options of `owner`, whose own keys are `known`. */
export function checkOptionKeys(
  owner: string,
  options: Pick<MachineOptions, 'link' | 'peer'>,
  known: object,
): void {
  checkKeys(owner, options, known);
  checkKeys(`${owner}'s link`, options.link, LINK_KEYS);
  if (isPeerChip(options.peer)) checkKeys(`${owner}'s peer`, options.peer, PEER_KEYS);
}

export function isPeerChip(peer: PeerOption | undefined): peer is PeerChip {
  return typeof peer === 'object' && peer !== null && 'image' in peer;
}

/** The image of each core. */
export function imagesOf({ image, peer }: Pick<MachineOptions, 'image' | 'peer'>): string[] {
  return isPeerChip(peer) ? [image, peer.image] : [image];
}

/** The chip of each core. */
export function chipsOf({ chip, peer }: Pick<MachineOptions, 'chip' | 'peer'>): [Chip, ...Chip[]] {
  return isPeerChip(peer) ? [findChip(chip), findChip(peer.chip ?? chip)] : [findChip(chip)];
}

/** The files that the machine reads. */
export function inputsOf(options: MachineOptions): (string | undefined)[] {
  const { dtb, initrd, model, flash, eeprom } = options;
  return [...imagesOf(options), dtb, initrd, model, flash, eeprom];
}

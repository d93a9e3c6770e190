import type { Fault, LinkOptions } from '../link/index.js';
import type { PeerDefinition } from '../peer/index.js';

/** A second C6452 at the far end of the link. */
export interface PeerChip {
  readonly image: string;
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
export interface MachineOptions {
  /** ELF, TI COFF or, with `loadAddress`, a raw binary. */
  readonly image: string;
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
  /** DDR2, from 1 to 512. Default: 256. */
  readonly memoryMib?: number;
  /** Default: 891. */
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

export function isPeerChip(peer: PeerOption | undefined): peer is PeerChip {
  return typeof peer === 'object' && peer !== null && 'image' in peer;
}

/** The image of each core. */
export function imagesOf({ image, peer }: Pick<MachineOptions, 'image' | 'peer'>): string[] {
  return isPeerChip(peer) ? [image, peer.image] : [image];
}

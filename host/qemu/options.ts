/** What is at the far end of the link. */
export type PeerOption =
  /** A VLYNQ module with 64 MiB of RAM at its 8000 0000h. */
  | 'memory'
  /** TX wired to RX. */
  | 'loopback'
  /** Nothing. */
  | 'none'
  /** A second C6452 that runs this image. */
  | { readonly image: string };

/** The board and what it boots. */
export interface MachineOptions {
  /** ELF, TI COFF or, with `loadAddress`, a raw binary. */
  readonly image: string;
  /** Where a raw binary is loaded and entered. */
  readonly loadAddress?: number;
  /** The guest's `argv[1]` onwards. */
  readonly args?: readonly string[];
  /** The one folder in which the guest may open files. Default: none. */
  readonly dir?: string;
  /** Default: `memory`. */
  readonly peer?: PeerOption;
  /** Leaves PLL, PSC, pin mux and UART as reset does. */
  readonly cold?: boolean;
  /** Default: 891. */
  readonly cpuMhz?: number;
  /** The VLYNQ module clock. Default: 99. */
  readonly vlynqMhz?: number;
  /** Waits for a debugger on this port of 127.0.0.1. */
  readonly gdbPort?: number;
  /** Added to QEMU's command line as they are. */
  readonly qemuArgs?: readonly string[];
}

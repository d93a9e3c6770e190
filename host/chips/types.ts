/** What tells one C64x+ chip from another. Addresses are the CPU's, and sizes are in bytes. */

export const KIB = 1024;
export const MIB = 1024 * KIB;

/** `count` consecutive numbers. */
export const sequence = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, n) => first + n);

export interface Range {
  readonly base: number;
  readonly size: number;
}

export interface Memory extends Range {
  /** A second, global address of the same bytes. */
  readonly alias?: number;
}

/** A block that is not modelled. It reads 0 and ignores writes. */
export interface Placeholder extends Range {
  /** Programs work without it, so its use explains no failure. */
  readonly harmless?: boolean;
}

export interface Peripheral {
  /** The address of its registers. */
  readonly base: number;
  /** Its module number in the Power and Sleep Controller. */
  readonly lpsc: number;
}

export interface MemoryController extends Peripheral {
  /** Default: the C6452's. */
  readonly registers?: readonly Register[];
}

export interface Emifa extends MemoryController {
  /** Each is a placeholder of this name. */
  readonly chipSelects: Readonly<Record<string, Range>>;
}

/** A peripheral has its pins while `PINMUX[word] & mask` equals `select & mask`. */
export interface Pins {
  readonly word: number;
  readonly mask: number;
  /** The bits that software usually sets. */
  readonly select: number;
  /** The bit of VDD3P3V_PWDN that must be 0 as well. */
  readonly powerDown?: number;
}

/** A sixth of the CPU's clock, or the PLL's input. */
export type PeripheralClock = 'peripheral-clk' | 'aux-clk';

export interface Timer extends Peripheral {
  /** The system events of the low half and of the high half. */
  readonly events: readonly number[];
  /** The EDMA3 channels that they trigger. */
  readonly dma: readonly number[];
  /** False if its time-out as a watchdog cannot reset the chip. */
  readonly watchdog?: false;
}

export interface Uart extends Peripheral {
  readonly event: number;
  /** The EDMA3 channels for receiving and for transmitting. */
  readonly dma: readonly [number, number];
  readonly pins: Pins;
}

export interface I2c extends Peripheral {
  readonly event: number;
  /** The EDMA3 channels for receiving and for transmitting. */
  readonly dma: readonly [number, number];
}

/** The lists go by the number of the pin, or of the bank of 16 pins. */
export interface Gpio extends Peripheral {
  readonly pins: number;
  readonly pinEvents: readonly number[];
  readonly bankEvents: readonly (number | undefined)[];
  readonly pinDma: readonly (number | undefined)[];
  readonly bankDma: readonly number[];
}

export interface Vlynq extends Peripheral {
  readonly event: number;
  /** Each view of the 64 MiB window. The registers may hide the start of one. */
  readonly windows: readonly [number, ...number[]];
  readonly pins: Pins;
  /** CHIPVER. Default: 2Eh at the near end of the link and 2Fh at the far end. */
  readonly chipVersion?: number;
}

export interface TransferController extends Peripheral {
  /** The event for its errors. */
  readonly event: number;
  /** The most bytes that it reads or writes at a time. */
  readonly burst: 16 | 32 | 64;
}

export interface Edma3 extends Peripheral {
  readonly pid: number;
  readonly sets: 128 | 256 | 512;
  readonly regions: 4 | 8;
  /** Whether it has DCHMAP and memory protection. Without them, channel n has set n. */
  readonly channelMap: boolean;
  /** Up to four. */
  readonly controllers: readonly TransferController[];
  readonly globalEvent: number;
  /** The completion events of the shadow regions that have one. */
  readonly regionEvents: readonly number[];
  readonly errorEvent: number;
}

export interface Pll {
  readonly base: number;
  /** What a normal start leaves in it. Without this it stays bypassed. */
  readonly multiplier?: number;
  /** The ratios in PLLDIV1 onward after reset. If they are given, PLLDIV1 divides every output. */
  readonly dividers?: readonly number[];
}

export interface Psc {
  readonly base: number;
  /** The CPU's module number. */
  readonly cpu: number;
  /** The modules that run after reset. */
  readonly enabled: readonly number[];
  /** The modules of power domain 1. The others are in domain 0. */
  readonly domain1: readonly number[];
}

export interface Register {
  readonly name: string;
  readonly offset: number;
  /** For an array of registers. */
  readonly count?: number;
  /** Default: 0. */
  readonly reset?: number;
  /** The bits that a write stores. Default: all. */
  readonly writable?: number;
}

export interface DeviceConfiguration {
  readonly base: number;
  /** In order of offset, which is also their order in a snapshot. */
  readonly registers: readonly Register[];
  /** PINMUX takes writes only while the register at this offset holds this value. */
  readonly key?: { readonly offset: number; readonly value: number };
  /** The words of PINMUX after a normal start. */
  readonly pinmux: readonly number[];
  /** The offset of VDD3P3V_PWDN, which a normal start clears. */
  readonly powerDown?: number;
  /** The offset of TIMERCTL, if a watchdog resets the chip only while its bit 0 is set. */
  readonly watchdogEnable?: number;
  /** BOOTCFG's mode when a host loads the chip over VLYNQ. */
  readonly hostBootMode: number;
}

export interface Chip {
  /** Of QEMU's machine, the C header and the linker scripts. */
  readonly name: string;
  readonly title: string;
  /** The clocks of the CPU and of the VLYNQ module, with PLL1 at its multiplier. */
  readonly cpuHz: number;
  readonly vlynqHz: number;
  /** Of the timers and the UARTs. */
  readonly peripheralClock: PeripheralClock;

  /** The CPU starts here. Its contents are not modelled. */
  readonly rom: Memory;
  readonly memories: { readonly l2: Memory; readonly l1p: Memory; readonly l1d: Memory };
  /** Chooses among TI's tables of stalls. */
  readonly l2WaitStates: 0 | 1;
  /** `size` is the evaluation board's, and `maxSize` is the room in the map. */
  readonly ddr2: Range & { readonly maxSize: number; readonly controller: MemoryController };
  /** The peripherals' registers that IDMA's channel 0 can reach. */
  readonly configSpace: Range;

  readonly plls: readonly [Pll & { readonly multiplier: number }, ...Pll[]];
  /** The value of PLLCTL.PLLRST that holds a PLL in reset. */
  readonly pllResetLevel: 0 | 1;
  /** Default: the C6452's. */
  readonly pllRegisters?: readonly Register[];
  readonly psc: Psc;
  readonly devcfg: DeviceConfiguration;
  readonly emifa: Emifa;
  readonly vlynq: Vlynq;
  readonly edma3: Edma3;
  readonly timers: readonly Timer[];
  /** What EMUMGT_CLKSPD reports as the number of CPU cycles in a timer's tick. */
  readonly timerClockRatio: number;
  /** The first is the console. */
  readonly uarts: readonly [Uart, ...Uart[]];
  readonly gpio: Gpio;
  readonly i2c: I2c;

  readonly placeholders: Readonly<Record<string, Placeholder>>;
}

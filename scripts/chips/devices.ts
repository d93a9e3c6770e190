// Turns a chip into the QEMU devices that model it. include/hw/c6x/devices.h lists each type's
// properties, regions and outputs.
import { evmOf } from '../../host/chips/evms.js';
import { MEGAMODULE } from '../../host/chips/megamodule.js';
import type { Chip, Pins, Placeholder, Register } from '../../host/chips/types.js';

/** Connects an output to an input of a device, or of the chip itself if `to` is missing. */
export interface Wire {
  readonly output?: string;
  readonly n: number;
  readonly to?: string;
  readonly input?: string;
  readonly line: number;
}

/** Where sysbus region `index` appears. A `backdrop` lies under what overlaps it. */
export interface Region {
  readonly index: number;
  readonly base: number;
  readonly title: string;
  readonly backdrop?: boolean;
  /** Default: the device's. */
  readonly lpsc?: number;
}

export interface Device {
  readonly name: string;
  readonly type: string;
  readonly title: string;
  readonly base: number;
  readonly lpsc?: number;
  /** An output of the first PLL. */
  readonly clock?: string;
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly registers?: readonly Register[];
  /** Those after its registers. */
  readonly regions?: readonly Region[];
  readonly wires?: readonly Wire[];
}

/** Where each line of an output goes, if anywhere. */
type Lines = readonly (number | undefined)[];

const wires = (to: string, output: string | undefined, lines: Lines): Wire[] =>
  lines.flatMap((line, n) => (line === undefined ? [] : [{ output, n, to, line }]));
const events = (lines: Lines, output = 'sysbus-irq'): Wire[] => wires('intc', output, lines);
const bitMask = (bits: readonly number[]): number => bits.reduce((sum, bit) => sum + 2 ** bit, 0);
const uartName = (n: number): string => `uart${n || ''}`;

const vlynqPlaces = ({ base, windows }: Chip['vlynq']): Record<string, number> => ({
  'vlynq-regs': base,
  'vlynq-windows': bitMask(windows.map((window) => window >>> 26)),
});

function pinAdvice({ word, mask, select, powerDown }: Pins): string {
  const field = mask | select;
  const [high, low] = [field, field & -field].map((bits) => 31 - Math.clz32(bits)) as [
    number,
    number,
  ];
  const bits = high === low ? `bit ${low}` : `bits ${high}:${low}`;
  const power = powerDown ? `, and clear bit ${Math.log2(powerDown)} of VDD3P3V_PWDN` : '';
  return `set ${bits} of PINMUX${word || ''} to ${select >>> low}${power}`;
}

function megamodule({ memories, configSpace, l2WaitStates, vlynq }: Chip): Device[] {
  const { intc, idma, cache } = MEGAMODULE;
  // EXCEP, and INT4 to INT15.
  const lines = [2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
  const reach = Object.values(memories).flatMap(({ base, size, alias }) =>
    alias === undefined ? [base, size] : [base, size, alias, size],
  );
  return [
    {
      ...{ name: 'intc', type: 'c6x-intc', title: 'Interrupt controller', base: intc.base },
      wires: lines.map((line) => ({ n: line, to: 'cpu', line })),
    },
    {
      ...{ name: 'idma', type: 'c6x-idma', title: 'IDMA', base: idma.base },
      properties: { memories: reach, peripherals: [configSpace.base, configSpace.size] },
      wires: events([...idma.events, idma.errorEvent]),
    },
    {
      ...{ name: 'cache', type: 'c6x-cache', title: 'Cache control', base: cache.base },
      properties: { 'chip-wait-states': l2WaitStates, ...vlynqPlaces(vlynq) },
    },
  ];
}

function plls(chip: Chip): Device[] {
  return chip.plls.map(({ base, multiplier = 0, dividers }, n) => ({
    ...{ name: `pll${n + 1}`, type: 'c6x-pll', title: `PLL controller ${n + 1}`, base },
    registers: chip.pllRegisters,
    properties: {
      multiplier,
      dividers,
      nominal: chip.plls[0].multiplier,
      'reset-level': chip.pllResetLevel,
    },
  }));
}

function systemControl({ psc, devcfg, vlynq, uarts, edma3: dma }: Chip): Device[] {
  const pins = [vlynq.pins, ...uarts.map((uart) => uart.pins)];
  const muxed = ['vlynq', ...uarts.map((_, n) => uartName(n))];
  return [
    {
      ...{ name: 'psc', type: 'c6x-psc', title: 'PSC', base: psc.base, clock: 'peripheral-clk' },
      properties: {
        'cpu-module': psc.cpu,
        enabled: bitMask(psc.enabled),
        domain1: bitMask(psc.domain1),
      },
      wires: [
        { output: 'module-gate', n: psc.cpu, input: 'core', line: 0 },
        { output: 'module-reset', n: psc.cpu, input: 'core', line: 1 },
        { output: 'local-reset', n: 0, input: 'core', line: 2 },
        // A transfer controller with no module of its own follows the channel controller.
        ...dma.controllers.flatMap(({ lpsc: n }, tc) =>
          (n === dma.lpsc ? [] : ['gate', 'reset']).map((input) => ({
            output: `module-${input}`,
            n,
            to: `edma3/tc[${tc}]`,
            input,
            line: 0,
          })),
        ),
      ],
    },
    {
      ...{ name: 'devcfg', type: 'c6x-devcfg', title: 'Device configuration', base: devcfg.base },
      registers: devcfg.registers,
      properties: {
        key: devcfg.key?.value,
        'key-offset': devcfg.key?.offset,
        pinmux: devcfg.pinmux,
        pins: pins.flatMap((p) => [p.word, p.mask, (p.select & p.mask) >>> 0, p.powerDown ?? 0]),
        'power-down-offset': devcfg.powerDown,
        'watchdog-offset': devcfg.watchdogEnable,
        'host-boot-mode': devcfg.hostBootMode,
      },
      wires: [
        { output: 'boot-complete', n: 0, input: 'boot-complete', line: 0 },
        { output: 'watchdog-reset', n: 0, input: 'watchdog', line: 0 },
        ...muxed.map((to, n) => ({ output: 'unmuxed', n, to, input: 'unmuxed', line: 0 })),
      ],
    },
  ];
}

function memoryControllers({ ddr2, emifa }: Chip): Device[] {
  const { base, lpsc, registers } = emifa;
  return [
    {
      ...{ name: 'ddr2-control', type: 'c6x-ddr2', title: 'DDR2 controller', ...ddr2.controller },
      properties: { size: ddr2.maxSize },
      regions: [{ index: 1, base: ddr2.base, title: 'DDR2' }],
    },
    { name: 'emifa', type: 'c6x-emifa', title: 'EMIFA registers', base, lpsc, registers },
  ];
}

function vlynqPort({ vlynq }: Chip): Device {
  const title = 'VLYNQ window, 64 MiB';
  return {
    ...{ name: 'vlynq', type: 'vlynq-port', title: 'VLYNQ registers', clock: 'vlynq-clk' },
    ...{ base: vlynq.base, lpsc: vlynq.lpsc },
    properties: { 'chip-version': vlynq.chipVersion },
    regions: vlynq.windows.map((base) => ({ index: 1, base, title, backdrop: true })),
    wires: events([vlynq.event]),
  };
}

function edma3({ edma3: dma, vlynq }: Chip): Device {
  const errors = dma.controllers.map(({ event }) => event);
  return {
    ...{ name: 'edma3', type: 'c6x-edma3', title: 'EDMA3 channel controller', clock: 'fabric-clk' },
    ...{ base: dma.base, lpsc: dma.lpsc },
    properties: {
      pid: dma.pid,
      sets: dma.sets,
      regions: dma.regions,
      controllers: dma.controllers.length,
      bursts: dma.controllers.map(({ burst }) => burst),
      'tc-modules': dma.controllers.map(({ lpsc }) => lpsc),
      'channel-map': dma.channelMap,
      ...vlynqPlaces(vlynq),
    },
    regions: dma.controllers.map(({ base, lpsc }, n) => ({
      index: 1 + n,
      base,
      lpsc,
      title: `EDMA3 TC${n}`,
    })),
    wires: [
      ...events([dma.globalEvent], 'global'),
      ...events(dma.regionEvents, 'region'),
      ...events([dma.errorEvent], 'error'),
      ...events(errors, 'tc-error'),
    ],
  };
}

function timersAndUarts({
  timers,
  uarts,
  timerClockRatio,
  peripheralClock: clock,
}: Chip): Device[] {
  return [
    ...timers.map(({ base, lpsc, events: lines, dma, watchdog = true }, n) => ({
      ...{ name: `timer${n}`, type: 'c6x-timer64', title: `Timer ${n}`, base, lpsc, clock },
      properties: { 'clock-ratio': timerClockRatio },
      wires: [
        ...events(lines),
        ...wires('edma3', 'dma', dma),
        ...(watchdog
          ? [{ output: 'watchdog', n: 0, to: 'devcfg', input: 'watchdog', line: 0 }]
          : []),
      ],
    })),
    ...uarts.map(({ base, lpsc, event, dma, pins }, n) => ({
      ...{ name: uartName(n), type: 'c6x-uart', title: uartName(n).toUpperCase() },
      ...{ base, lpsc, clock },
      properties: { 'pin-advice': pinAdvice(pins) },
      wires: [...events([event]), ...wires('edma3', 'dma', dma)],
    })),
  ];
}

function gpioAndI2c({ gpio, i2c, peripheralClock: clock }: Chip): Device[] {
  return [
    {
      ...{ name: 'gpio', type: 'c6x-gpio', title: 'GPIO', base: gpio.base, lpsc: gpio.lpsc },
      properties: { pins: gpio.pins },
      wires: [
        ...events(gpio.bankEvents, 'bank-event'),
        ...events(gpio.pinEvents, 'pin-event'),
        ...wires('edma3', 'pin-dma', gpio.pinDma),
        ...wires('edma3', 'bank-dma', gpio.bankDma),
      ],
    },
    {
      ...{ name: 'i2c', type: 'c6x-i2c', title: 'I2C', base: i2c.base, lpsc: i2c.lpsc, clock },
      wires: [...events([i2c.event]), ...wires('edma3', 'dma', i2c.dma)],
    },
  ];
}

/**
 * The first makes the clocks. A snapshot numbers its sections in this order, so a new device goes
 * at the end.
 */
export function devicesOf(chip: Chip): Device[] {
  return [
    ...plls(chip),
    ...megamodule(chip),
    ...systemControl(chip),
    ...memoryControllers(chip),
    vlynqPort(chip),
    edma3(chip),
    ...timersAndUarts(chip),
    ...gpioAndI2c(chip),
  ];
}

export const BOOT_ROM = 'boot-rom';

/** In order of address, the boot ROM included. */
export function placeholdersOf(chip: Chip): [name: string, Placeholder][] {
  const { rom, emifa, placeholders } = chip;
  // The board's flash begins the first chip select.
  const chipSelects = Object.entries(emifa.chipSelects).map(([name, { base, size }], n) => {
    const used = n === 0 ? (evmOf(chip).flash?.size ?? 0) : 0;
    return [name, { base: base + used, size: size - used }] as [string, Placeholder];
  });
  const megamodule = Object.entries(MEGAMODULE.placeholders);
  const roms = [rom.base, rom.alias ?? []]
    .flat()
    .map((base) => [BOOT_ROM, { ...rom, base }] as const);
  return [
    ...[...roms, ...megamodule].map(([name, block]): [string, Placeholder] => [
      name,
      { ...block, harmless: true },
    ]),
    ...chipSelects,
    ...Object.entries(placeholders),
  ].sort(([, a], [, b]) => a.base - b.base);
}

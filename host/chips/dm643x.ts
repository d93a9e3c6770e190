/** The DM643x and C642x, which share one design. docs/chips.md says where the figures come from. */
import { DDR2_REGISTERS, EMIFA_REGISTERS, PLL_REGISTERS, systemRegisters } from './dm643x-regs.js';
import { type Chip, KIB, type Memory, MIB, sequence, type Uart } from './types.js';

const memory = (base: number, kib: number): Memory => ({
  base,
  size: kib * KIB,
  alias: 0x1000_0000 + base,
});

const ROM = memory(0x0010_0000, 64);

const UART0: Uart = {
  ...{ base: 0x01c2_0000, lpsc: 19, event: 84, dma: [22, 23] },
  pins: { word: 1, mask: 0x100, select: 0x100, powerDown: 0x400 },
};
const UART1: Uart = {
  ...{ base: 0x01c2_0400, lpsc: 20, event: 85, dma: [24, 25] },
  pins: { word: 1, mask: 0x30_0000, select: 0x20_0000, powerDown: 0x200 },
};

/** The placeholders that every member has, and those that some lack. */
const COMMON = {
  emulation: { base: 0x01bc_0000, size: 0x200, harmless: true },
  pwm: { base: 0x01c2_2000, size: 3 * 0x400 },
  'ddr2-vtp': { base: 0x01c4_2038, size: 4, harmless: true },
  hpi: { base: 0x01c6_7800, size: 0x800 },
  ethernet: { base: 0x01c8_0000, size: 0x4000 },
  mdio: { base: 0x01c8_4000, size: 0x800 },
  mcbsp0: { base: 0x01d0_0000, size: 0x800 },
  mcbsp1: { base: 0x01d0_0800, size: 0x800 },
  mcasp: { base: 0x01d0_1000, size: 0x400 },
  'mcasp-data': { base: 0x01d0_1400, size: 0x400 },
};
const PCI = {
  pci: { base: 0x01c1_a000, size: 0x800 },
  'pci-window': { base: 0x3000_0000, size: 256 * MIB },
};
const CAN = { can: { base: 0x01c2_3000, size: 0x2400 } };
const VIDEO_CONTROL = { 'video-control': { base: 0x01c7_3000, size: 0x1000 } };
const VIDEO_INPUT = { 'video-input': { base: 0x01c7_0000, size: 0x2000 }, ...VIDEO_CONTROL };
const VIDEO_OUTPUT = { 'video-output': { base: 0x01c7_2000, size: 0x1000 }, ...VIDEO_CONTROL };

export const DM6437: Chip = {
  name: 'dm6437',
  title: 'TMS320DM6437',
  cpuHz: 594_000_000,
  vlynqHz: 99_000_000,
  peripheralClock: 'aux-clk',

  rom: ROM,
  memories: {
    l2: memory(0x0080_0000, 128),
    l1p: memory(0x00e0_8000, 32),
    l1d: memory(0x00f0_4000, 80),
  },
  l2WaitStates: 0,
  ddr2: {
    base: 0x8000_0000,
    size: 128 * MIB,
    maxSize: 256 * MIB,
    controller: { base: 0x2000_0000, lpsc: 13, registers: DDR2_REGISTERS },
  },
  configSpace: { base: 0x01c0_0000, size: 4 * MIB },

  plls: [
    { base: 0x01c4_0800, multiplier: 22, dividers: [1, 3, 6] },
    { base: 0x01c4_0c00, multiplier: 24, dividers: [2, 12] },
  ],
  pllResetLevel: 0,
  pllRegisters: PLL_REGISTERS,
  psc: { base: 0x01c4_1000, cpu: 39, enabled: [29, 39], domain1: [] },
  devcfg: {
    base: 0x01c4_0000,
    registers: systemRegisters(ROM.base),
    pinmux: [0x0014_8001, 0x0161_8530],
    powerDown: 0x48,
    watchdogEnable: 0x84,
    hostBootMode: 10,
  },
  emifa: {
    base: 0x01e0_0000,
    lpsc: 14,
    registers: EMIFA_REGISTERS,
    chipSelects: {
      'emifa-cs2': { base: 0x4200_0000, size: 32 * MIB },
      'emifa-cs3': { base: 0x4400_0000, size: 32 * MIB },
      'emifa-cs4': { base: 0x4600_0000, size: 32 * MIB },
      'emifa-cs5': { base: 0x4800_0000, size: 32 * MIB },
    },
  },
  vlynq: {
    base: 0x01e0_1000,
    lpsc: 11,
    event: 55,
    windows: [0x4c00_0000],
    pins: { word: 1, mask: 0x60, select: 0x20, powerDown: 0x10 },
    chipVersion: 0x2d,
  },
  edma3: {
    base: 0x01c0_0000,
    lpsc: 2,
    pid: 0x4001_5300,
    sets: 128,
    regions: 4,
    channelMap: false,
    controllers: [
      { base: 0x01c1_0000, lpsc: 3, event: 38, burst: 16 },
      { base: 0x01c1_0400, lpsc: 4, event: 39, burst: 32 },
      { base: 0x01c1_0800, lpsc: 5, event: 40, burst: 64 },
    ],
    globalEvent: 34,
    regionEvents: [35, 36],
    errorEvent: 37,
  },
  timers: [
    { base: 0x01c2_1400, lpsc: 27, events: [4, 5], dma: [48, 49], watchdog: false },
    { base: 0x01c2_1800, lpsc: 28, events: [6, 7], dma: [50, 51], watchdog: false },
    { base: 0x01c2_1c00, lpsc: 29, events: [8], dma: [] },
  ],
  timerClockRatio: 0,
  uarts: [UART0, UART1],
  gpio: {
    base: 0x01c6_7000,
    lpsc: 26,
    pins: 111,
    pinEvents: sequence(64, 8),
    bankEvents: sequence(72, 7),
    pinDma: sequence(32, 8),
    bankDma: sequence(40, 7),
  },
  i2c: { base: 0x01c2_1000, lpsc: 18, event: 83, dma: [28, 29] },

  placeholders: { ...COMMON, ...PCI, ...CAN, ...VIDEO_INPUT, ...VIDEO_OUTPUT },
};

export const DM6435: Chip = {
  ...DM6437,
  name: 'dm6435',
  title: 'TMS320DM6435',
  placeholders: { ...COMMON, ...CAN, ...VIDEO_INPUT },
};

export const DM6433: Chip = {
  ...DM6437,
  name: 'dm6433',
  title: 'TMS320DM6433',
  uarts: [UART0],
  placeholders: { ...COMMON, ...PCI, ...VIDEO_OUTPUT },
};

export const C6424: Chip = {
  ...DM6437,
  name: 'c6424',
  title: 'TMS320C6424',
  placeholders: { ...COMMON, ...PCI, ...CAN },
};

export const C6421: Chip = {
  ...C6424,
  name: 'c6421',
  title: 'TMS320C6421',
  memories: {
    l2: memory(0x0081_0000, 64),
    l1p: memory(0x00e0_c000, 16),
    l1d: memory(0x00f0_c000, 48),
  },
};

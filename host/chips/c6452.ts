import { type Chip, KIB, MIB, sequence } from './types.js';

const ROM = { base: 0x0080_0000, size: 768 * KIB };

/** docs/assumptions.md says where the figures come from. */
export const C6452: Chip = {
  name: 'c6452',
  title: 'TMS320C6452',
  cpuHz: 891_000_000,
  vlynqHz: 99_000_000,
  peripheralClock: 'peripheral-clk',

  rom: ROM,
  memories: {
    l2: { base: 0x00a0_0000, size: 1408 * KIB },
    l1p: { base: 0x00e0_0000, size: 32 * KIB },
    l1d: { base: 0x00f0_0000, size: 32 * KIB },
  },
  l2WaitStates: 1,
  ddr2: {
    base: 0xe000_0000,
    size: 256 * MIB,
    maxSize: 512 * MIB,
    controller: { base: 0x7800_0000, lpsc: 7 },
  },
  configSpace: { base: 0x0200_0000, size: 16 * MIB },

  plls: [{ base: 0x020e_0000, multiplier: 27 }, { base: 0x0212_0000 }],
  pllResetLevel: 1,
  psc: { base: 0x0204_6000, cpu: 33, enabled: [32, 33], domain1: [34] },
  devcfg: {
    base: 0x0204_9000,
    registers: [
      { name: 'PINMUX', offset: 0x00 },
      { name: 'DSPBOOTADDR', offset: 0x08, reset: ROM.base, writable: 0xffff_fc00 },
      { name: 'BOOTCMPLT', offset: 0x0c, writable: 1 },
      { name: 'BOOTCFG', offset: 0x14, writable: 0 },
      { name: 'JTAGID', offset: 0x18, reset: 0x0b77_a02f, writable: 0 },
      { name: 'PRI_ALLOC', offset: 0x1c },
      { name: 'KEY_REG', offset: 0x54 },
      { name: 'SERDES', offset: 0xa8, count: 6 },
      { name: 'MAC', offset: 0xc4, count: 5 },
    ],
    key: { offset: 0x54, value: 0xaddd_ecaf },
    pinmux: [0xb030],
    hostBootMode: 2,
  },
  emifa: {
    base: 0x7000_0000,
    lpsc: 25,
    chipSelects: {
      'emifa-ce2': { base: 0xa000_0000, size: 64 * MIB },
      'emifa-ce3': { base: 0xb000_0000, size: 64 * MIB },
    },
  },
  vlynq: {
    base: 0x3800_0000,
    lpsc: 9,
    event: 50,
    windows: [0x3800_0000, 0x4c00_0000],
    pins: { word: 0, mask: 0x30, select: 0x30 },
  },
  edma3: {
    base: 0x02a0_0000,
    lpsc: 0,
    pid: 0x4001_1b00,
    sets: 512,
    regions: 8,
    channelMap: true,
    controllers: [0, 1, 2, 3].map((n) => ({
      base: 0x02a2_0000 + n * 0x8000,
      lpsc: 0,
      event: 81 + n,
      burst: 64,
    })),
    globalEvent: 24,
    regionEvents: [71, 72, 73, 74, 75, 76, 77, 78],
    errorEvent: 79,
  },
  timers: [
    { base: 0x0204_4400, lpsc: 11, events: [67, 68], dma: [1, 2] },
    { base: 0x0204_4800, lpsc: 12, events: [69, 70], dma: [16, 17] },
    { base: 0x0204_4c00, lpsc: 26, events: [19, 20], dma: [3, 4] },
    { base: 0x0204_5000, lpsc: 27, events: [21, 22], dma: [5, 6] },
  ],
  timerClockRatio: 6,
  uarts: [
    {
      base: 0x0204_7000,
      lpsc: 30,
      event: 36,
      dma: [18, 19],
      pins: { word: 0, mask: 0x2000, select: 0x3000 },
    },
  ],
  gpio: {
    base: 0x0204_8000,
    lpsc: 10,
    pins: 32,
    pinEvents: sequence(51, 16),
    bankEvents: [undefined, 42],
    pinDma: sequence(0, 16).map((pin) => (pin < 6 ? undefined : 48 + pin)),
    bankDma: [],
  },
  i2c: { base: 0x0204_7c00, lpsc: 18, event: 16, dma: [44, 45] },

  placeholders: {
    hpi: { base: 0x0200_0000, size: 0x1000 },
    mcasp: { base: 0x0204_0000, size: 0x4000 },
    'mcasp-data': { base: 0x0204_4000, size: 0x400 },
    spi: { base: 0x0204_7800, size: 0x400 },
    pci: { base: 0x0204_8400, size: 0x400 },
    // The DSP/BIOS clock enables its timer as it would on a C6455.
    'c6455-percfg': { base: 0x02ac_0004, size: 8, harmless: true },
    'ethernet-descriptors': { base: 0x02d0_0000, size: 0x2000 },
    'ethernet-control': { base: 0x02d0_2000, size: 0x1000 },
    'ethernet-switch': { base: 0x02d0_3000, size: 0x1000 },
    mdio: { base: 0x02d0_4000, size: 0x800 },
    sgmii0: { base: 0x02d0_4800, size: 0x400 },
    sgmii1: { base: 0x02d0_4c00, size: 0x400 },
    'pci-window': { base: 0x4000_0000, size: 192 * MIB },
  },
};

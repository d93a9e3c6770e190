// What `vlynq cc` needs for a chip: its headers, its linker scripts and GCC's specs.
import { type Chip, CHIPS, type Memory, type Pins, type Register } from '../../host/chips/index.js';
import { MEGAMODULE } from '../../host/chips/megamodule.js';
import { hex } from '../../host/util/hex.js';

const VLYNQ_REGS_SIZE = 0x200;
const VLYNQ_WINDOW_SIZE = 0x400_0000;

const word = (value: number): string => `${hex(value)}u`;
const pointer = (type: string, address: string): string => `((${type}Regs *)${address})`;

const memoriesOf = ({ memories, ddr2 }: Chip): [name: string, Memory][] =>
  Object.entries<Memory>({ ...memories, ddr2 }).map(([name, at]) => [name.toUpperCase(), at]);

/** What the specs define. TI's libraries have taken CHIP_DM648 and the like. */
const chipMacro = ({ name }: Chip): string => `VLYNQ_CHIP_${name.toUpperCase()}`;

type Macros = Record<string, string | number | undefined>;

const defines = (macros: Macros): string =>
  Object.entries(macros)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `#define ${name} ${value}`)
    .join('\n');

/** A constant expression for `values[n]`, with one term for each evenly spaced run. */
function indexed(values: readonly number[], show: (value: number) => string = String): string {
  const from = (start: number): string => {
    const first = values[start] ?? 0;
    const step = (values[start + 1] ?? first) - first;
    const end = values.findIndex((value, n) => n > start && value !== first + step * (n - start));
    const term = `${show(first - step * start)} + ${show(step)} * (n)`;
    return end < 0 ? term : `(n) < ${end} ? ${term} : ${from(end)}`;
  };
  return `(${from(0)})`;
}

function members(registers: readonly Register[]): string[] {
  let end = 0;
  return registers.flatMap(({ name, offset, count }) => {
    const gap = offset > end ? [`C6452_RESERVED(${hex(end, 2)}, ${hex(offset, 2)});`] : [];
    end = offset + 4 * (count ?? 1);
    return [...gap, `reg32 ${name}${count ? `[${count}]` : ''};`];
  });
}

function macros(chip: Chip): Macros {
  const { cache, intc, idma } = MEGAMODULE;
  const { devcfg, edma3, timers, vlynq } = chip;
  const [uart, uart1] = chip.uarts;
  const hidden = vlynq.windows[0] === vlynq.base ? VLYNQ_REGS_SIZE : 0;
  const each = <T>(items: readonly T[], value: (item: T) => number, show?: typeof word): string =>
    indexed(items.map(value), show);
  const memories = memoriesOf(chip).flatMap(([name, { base, size, alias }]) => [
    [`${name}_BASE`, word(alias ?? base)] as const,
    [`${name}_LOCAL_BASE`, alias && word(base)] as const,
    [`${name}_SIZE`, word(size)] as const,
  ]);
  const plls = chip.plls.map(({ base }, n) => [`PLL${n + 1}`, pointer('Pll', word(base))] as const);
  return {
    CPU_HZ: `${chip.cpuHz}u`,
    ...Object.fromEntries([...memories, ...plls]),
    INTC: pointer('Intc', word(intc.base)),
    IDMA: pointer('Idma', word(idma.base)),
    C6X_CACHE_BASE: word(cache.base),
    PSC: pointer('Psc', word(chip.psc.base)),
    UART: pointer('Uart', word(uart.base)),
    UART1: uart1 && pointer('Uart', word(uart1.base)),
    DEVCFG: pointer('Devcfg', word(devcfg.base)),
    EDMA3: pointer('Edma3', word(edma3.base)),
    'EDMA3_TC(n)': pointer(
      'Edma3Tc',
      each(edma3.controllers, ({ base }) => base, word),
    ),
    'TIMER(n)': pointer(
      'Timer',
      each(timers, ({ base }) => base, word),
    ),
    VLYNQ_BASE: word(vlynq.base),
    VLYNQ_WINDOW: word(vlynq.windows[0] + hidden),
    VLYNQ_WINDOW_SIZE: word(VLYNQ_WINDOW_SIZE - hidden),
    VLYNQ_CSL_WINDOW: word(vlynq.windows.at(-1) ?? 0),

    EVENT_IDMA0: idma.events[0],
    EVENT_IDMA1: idma.events[1],
    EVENT_IDMA_ERROR: idma.errorEvent,
    EVENT_INTERR: intc.droppedEvent,
    EVENT_UART: uart.event,
    EVENT_UART1: uart1?.event,
    EVENT_VLYNQ: vlynq.event,
    'EVENT_TIMER_LOW(n)': each(timers, ({ events }) => events[0] ?? 0),
    EVENT_EDMA3_GLOBAL: edma3.globalEvent,
    'EVENT_EDMA3_REGION(n)': indexed(edma3.regionEvents),
    EVENT_EDMA3_ERROR: edma3.errorEvent,
    'EVENT_EDMA3_TC_ERROR(n)': each(edma3.controllers, ({ event }) => event),

    PSC_MODULE_CPU: chip.psc.cpu,
    PSC_MODULE_DDR2: chip.ddr2.controller.lpsc,
    PSC_MODULE_EDMA3: edma3.lpsc,
    'PSC_MODULE_TIMER(n)': each(timers, ({ lpsc }) => lpsc),
    PSC_MODULE_UART: uart.lpsc,
    PSC_MODULE_UART1: uart1?.lpsc,
    PSC_MODULE_VLYNQ: vlynq.lpsc,

    DEVCFG_KEY: devcfg.key && word(devcfg.key.value),
    DEVCFG_PINMUX_VLYNQ: word(vlynq.pins.select),
    DEVCFG_PINMUX_UART: word(uart.pins.select),
    DEVCFG_PINMUX_UART1: uart1 && word(uart1.pins.select),
    DEVCFG_TIMERCTL_WDRST: devcfg.watchdogEnable && '0x1u',
    PLL_DIVIDER_COUNT: chip.plls[0].dividers?.length,
  };
}

/** Every chip's map has the same guard, so the headers in c6452/ serve whichever came first. */
function mapHeader(chip: Chip): string {
  // The run-time library is built with no specs.
  const wrong =
    chip === CHIPS[0]
      ? `defined(VLYNQ_CHIP) && !defined(${chipMacro(chip)})`
      : `!defined(${chipMacro(chip)})`;
  return `/* The ${chip.title}'s addresses, system events and PSC modules */
#ifndef C6X_MAP_H
#define C6X_MAP_H

#if ${wrong}
#error "<${chip.name}.h> needs --chip ${chip.name}; <chip.h> is the header of whichever chip --chip names"
#endif

#include "../c6452/register.h"

${defines(macros(chip))}

/* Device configuration. */
typedef struct {
    ${members(chip.devcfg.registers).join('\n    ')}
} DevcfgRegs;

#endif
`;
}

const mainHeader = ({ name, title }: Chip): string =>
  `/* The ${title} for C programs: registers by TI's names, the time-stamp counter, interrupts */
#ifndef ${name.toUpperCase()}_H
#define ${name.toUpperCase()}_H

#include "${name}/map.h"
#include "c6452/cache.h"
#include "c6452/chip.h"
#include "c6452/cpu.h"
#include "c6452/edma3.h"
#include "c6452/vlynq.h"

#endif
`;

function pinFunction({ devcfg }: Chip, name: string, pins: Pins): string {
  const register = (offset: number): string =>
    `DEVCFG->${devcfg.registers.find((entry) => entry.offset === offset)?.name}`;
  const pinmux = register(4 * pins.word);
  const steps = [
    devcfg.key && `${register(devcfg.key.offset)} = DEVCFG_KEY;`,
    `${pinmux} = (${pinmux} & ~${word(pins.mask | pins.select)}) | ${word(pins.select)};`,
    devcfg.powerDown && `${register(devcfg.powerDown)} &= ~${word(pins.powerDown ?? 0)};`,
  ].filter(Boolean);
  return `static __inline__ void pinmux_select_${name}(void)\n{\n    ${steps.join('\n    ')}\n}`;
}

function gpioAndI2c({ gpio, i2c, emifa }: Chip): Macros {
  // The first pins or banks may have no line.
  const lines = (all: readonly (number | undefined)[]): string | undefined => {
    const first = all.findIndex((line) => line !== undefined);
    return first < 0 ? undefined : `(${(all[first] as number) - first} + (n))`;
  };
  return {
    GPIO: pointer('Gpio', word(gpio.base)),
    GPIO_PIN_COUNT: gpio.pins,
    'EVENT_GPIO_PIN(n)': lines(gpio.pinEvents),
    'EVENT_GPIO_BANK(n)': lines(gpio.bankEvents),
    'EDMA3_CHANNEL_GPIO_PIN(n)': lines(gpio.pinDma),
    'EDMA3_CHANNEL_GPIO_BANK(n)': lines(gpio.bankDma),
    PSC_MODULE_GPIO: gpio.lpsc,
    I2C: pointer('I2c', word(i2c.base)),
    EVENT_I2C: i2c.event,
    EDMA3_CHANNEL_I2C_RX: i2c.dma[0],
    EDMA3_CHANNEL_I2C_TX: i2c.dma[1],
    PSC_MODULE_I2C: i2c.lpsc,
    EMIFA_MEMORY: word(Object.values(emifa.chipSelects)[0]?.base ?? 0),
  };
}

/** What a source for any chip needs beyond the chip's own header. */
function portablePart(chip: Chip): string {
  const { cpuHz, edma3, plls } = chip;
  const divisor = chip.peripheralClock === 'aux-clk' ? plls[0].multiplier : 6;
  return `#include "${chip.name}.h"
${defines({
  CHIP_NAME: `"${chip.name}"`,
  TIMER_COUNT: chip.timers.length,
  TIMER_HZ: `${cpuHz / divisor}u`,
  EDMA3_SET_COUNT: edma3.sets,
  EDMA3_TC_COUNT: edma3.controllers.length,
  'PSC_MODULE_EDMA3_TC(n)': indexed(edma3.controllers.map(({ lpsc }) => lpsc)),
  ...gpioAndI2c(chip),
})}
${pinFunction(chip, 'vlynq', chip.vlynq.pins)}
${pinFunction(chip, 'uart', chip.uarts[0].pins)}
`;
}

/** <chip.h>. The first chip is the default. */
export function portableHeader(chips: readonly Chip[]): string {
  const parts = chips.map((chip, n) => {
    const test = `defined(${chipMacro(chip)})`;
    return `${n ? `#elif ${test}` : `#if ${test} || !defined(VLYNQ_CHIP)`}\n${portablePart(chip)}\n`;
  });
  return `/* The header of whichever chip vlynq cc --chip names */
#ifndef C6X_ANY_CHIP_H
#define C6X_ANY_CHIP_H

#include "c6452/gpio.h"
#include "c6452/i2c.h"

${parts.join('')}#endif

#endif
`;
}

/** At the global addresses, which every bus master can use. */
function memoryScript(chip: Chip): string {
  const lines = memoriesOf(chip).map(
    ([name, { base, size, alias }]) =>
      `    ${name} : ORIGIN = ${hex(alias ?? base)}, LENGTH = ${size / 1024}K\n`,
  );
  return `MEMORY\n{\n${lines.join('')}}\n`;
}

const layout = ({ name }: Chip, memory: string, stackSize: number): string =>
  `/* Everything in ${memory}, with the stack at its end. */
INCLUDE ${name}-memory.ld
REGION_ALIAS("PROGRAM", ${memory});
PROVIDE(__stack_size = ${stackSize / 1024}K);
INCLUDE c6452-sections.ld
`;

const specs = ({ name, cpuHz }: Chip, macro: string): string => `%rename link ${name}_link
%rename cpp ${name}_cpp

*cpp:
%(${name}_cpp) -D_CLOCKS_PER_SEC_=${cpuHz} -DVLYNQ_CHIP -D${macro}

*link:
%(${name}_link) %{!r:--default-script=${name}.ld%s --no-warn-rwx-segments}

*startfile:
start%O%s crti%O%s crtbegin%O%s

*lib:
--start-group -lc6452 -lc -lm --end-group
`;

/** The text of each file, by its path in runtime/. */
export function runtimeFiles(chip: Chip): Record<string, string> {
  const { name, memories } = chip;
  return {
    [`include/${name}.h`]: mainHeader(chip),
    [`include/${name}/map.h`]: mapHeader(chip),
    [`${name}-memory.ld`]: memoryScript(chip),
    [`${name}.ld`]: layout(chip, 'DDR2', 0x80_0000),
    [`${name}-l2.ld`]: layout(chip, 'L2', Math.min(0x1_0000, memories.l2.size / 8)),
    [`${name}.specs`]: specs(chip, chipMacro(chip)),
  };
}

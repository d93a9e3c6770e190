/*
 * The devices that chips are made of
 *
 * Each is a "c6x-module", with the additions to its QEMU interface that are
 * listed here. None knows an address outside its own registers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_DEVICES_H
#define HW_C6X_DEVICES_H

#include "qemu/units.h"
#include "hw/c6x/module.h"

/*
 *  + Unnamed GPIO inputs: the system events, which count on a rising edge
 *  + Unnamed GPIO outputs: one for each input of the core
 */
#define TYPE_C6X_INTC "c6x-intc"
OBJECT_DECLARE_SIMPLE_TYPE(C6xIntc, C6X_INTC)

/*
 *  + Properties "memories", "peripherals": what it reaches, as arrays with a
 *    base and a size for each range
 *  + sysbus IRQs 0, 1: the channels' completion; 2: illegal parameters
 */
#define TYPE_C6X_IDMA "c6x-idma"
OBJECT_DECLARE_SIMPLE_TYPE(C6xIdma, C6X_IDMA)

#define TYPE_C6X_EMIFA "c6x-emifa"

/*
 *  + Properties "ddr2", "size": the memory, and the room for it in the map
 *  + sysbus MMIO 1: to lie over the memory, which it hides while stopped
 */
#define TYPE_C6X_DDR2 "c6x-ddr2"
OBJECT_DECLARE_SIMPLE_TYPE(C6xDdr2, C6X_DDR2)

/* If not, a use of the memory warns until software has set it up. */
void c6x_ddr2_set_configured(C6xDdr2 *s, bool configured);

/*
 *  + Property "clock-ratio": what EMUMGT_CLKSPD reports
 *  + sysbus IRQs 0, 1: the low and the high half's event
 *  + Named GPIO outputs "dma": the same two, for EDMA3
 *  + Named GPIO output "watchdog": pulses on a time-out, from a timer callback
 */
#define TYPE_C6X_TIMER "c6x-timer64"
OBJECT_DECLARE_SIMPLE_TYPE(C6xTimer, C6X_TIMER)

/*
 *  + Property "chardev"
 *  + Property "pin-advice": how to get its pins, for a warning
 *  + sysbus IRQ 0
 *  + Named GPIO outputs "dma": the receive and the transmit event
 *  + Named GPIO input "unmuxed": high while PINMUX gives its pins away
 */
#define TYPE_C6X_UART "c6x-uart"
OBJECT_DECLARE_SIMPLE_TYPE(C6xUart, C6X_UART)

/*
 *  + Property "cpu-module": the one with a local reset
 *  + Properties "enabled", "domain1": masks of the modules that run after
 *    reset, and of those in power domain 1
 *  + Named GPIO outputs "module-gate", "module-reset": one for each module
 *  + Named GPIO output "local-reset": the core's
 */
#define TYPE_C6X_PSC "c6x-psc"
OBJECT_DECLARE_SIMPLE_TYPE(C6xPsc, C6X_PSC)

#define C6X_PSC_MODULES 40

/* Has a module running, or else reset and unclocked, with no delay. */
void c6x_psc_preset(C6xPsc *s, unsigned lpsc, bool running);

/*
 *  + Properties "cpu-frequency", "vlynq-frequency": in Hz, when the PLL
 *    multiplies by the property "nominal"
 *  + Property "multiplier": of the preset, or 0 to leave it bypassed
 *  + Property "dividers": the ratios in PLLDIV1 onward after reset. If there
 *    are any, PLLDIV1 divides the outputs
 *  + Property "reset-level": the value of PLLCTL.PLLRST that holds it in reset
 *  + Clock outputs "cpu-clk", "fabric-clk" (a third of it), "peripheral-clk"
 *    (a sixth), "vlynq-clk" and "aux-clk" (its input)
 */
#define TYPE_C6X_PLL "c6x-pll"
OBJECT_DECLARE_SIMPLE_TYPE(C6xPll, C6X_PLL)

/* The bits of RSTYPE. */
typedef enum C6xResetCause {
    C6X_RESET_POWER_ON = 1 << 0,
    C6X_RESET_PIN = 1 << 1,
    C6X_RESET_WATCHDOG = 1 << 2,
} C6xResetCause;

void c6x_pll_set_reset_cause(C6xPll *s, C6xResetCause cause);

/*
 * Its table of registers is the chip's.
 *
 *  + Properties "host-boot", "host-boot-mode": what the boot mode pins say
 *  + Properties "key", "key-offset": what unlocks PINMUX, if "key" is not 0
 *  + Property "pinmux": the preset, an array of one or two words
 *  + Property "pins": for each peripheral, VLYNQ first, a word of PINMUX, a
 *    mask, the value under that mask which gives it its pins, and the bits of
 *    VDD3P3V_PWDN that take them away
 *  + Properties "power-down-offset", "watchdog-offset": of VDD3P3V_PWDN and of
 *    TIMERCTL, or 0 if the chip has none
 *  + Named GPIO input "watchdog" and output "watchdog-reset": a time-out, and
 *    the same if TIMERCTL lets it through
 *  + Named GPIO outputs "unmuxed": one for each of those
 *  + Named GPIO output "boot-complete": pulses when BOOTCMPLT is set
 */
#define TYPE_C6X_DEVCFG "c6x-devcfg"
OBJECT_DECLARE_SIMPLE_TYPE(C6xDevcfg, C6X_DEVCFG)

/* Gives VLYNQ its pins, as the boot ROM does for a host. */
void c6x_devcfg_select_vlynq(C6xDevcfg *s);

/* True, with DSPBOOTADDR in @entry, once a host has set BOOTCMPLT. */
bool c6x_devcfg_boot_complete(C6xDevcfg *s, uint32_t *entry);

/*
 * The channel controller, which holds the transfer controllers.
 *
 *  + Properties "pid", "sets", "regions", "controllers", "channel-map": see
 *    Edma3 in host/chips/types.ts
 *  + Properties "bursts", "tc-modules": for each transfer controller, its burst
 *    size and its number in the PSC. Where that is not the channel
 *    controller's, connect the inputs "gate" and "reset" of the child "tc[n]"
 *  + Properties "vlynq", "vlynq-regs": the port, and its registers' address
 *  + Property "vlynq-windows": bit n is set if the n-th 64 MiB is its window
 *  + sysbus MMIO 1 + n: the registers of transfer controller n
 *  + Unnamed GPIO inputs: the channels' triggers, which pulse
 *  + Named GPIO outputs "global", "region", "error", "tc-error"
 */
#define TYPE_C6X_EDMA3 "c6x-edma3"
OBJECT_DECLARE_SIMPLE_TYPE(C6xEdma3, C6X_EDMA3)

#endif

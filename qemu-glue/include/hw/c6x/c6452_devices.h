/*
 * The peripherals of the TMS320C6452
 *
 * Each is a "c6452-module", with the additions to its QEMU interface that are
 * listed here. Their resets are the hardware's; the *_preset() functions do
 * what a debugger's start-up script does before it loads a program.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_C6452_DEVICES_H
#define HW_C6X_C6452_DEVICES_H

#include "hw/c6x/c6452_map.h"
#include "hw/c6x/c6452_module.h"

/*
 *  + Unnamed GPIO inputs: the system events, which count on a rising edge
 *  + Unnamed GPIO outputs: one for each input of the core
 */
#define TYPE_C6452_INTC "c6452-intc"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Intc, C6452_INTC)

/*
 *  + sysbus IRQs 0, 1: the channels' completion; 2: illegal parameters
 */
#define TYPE_C6452_IDMA "c6452-idma"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Idma, C6452_IDMA)

#define TYPE_C6452_CACHE "c6452-cache"

#define TYPE_C6452_EMIFA "c6452-emifa"

/*
 *  + sysbus MMIO 1: to lie over the memory, which it hides while stopped
 */
#define TYPE_C6452_DDR2 "c6452-ddr2"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Ddr2, C6452_DDR2)

/*
 *  + sysbus IRQs 0, 1: the low and the high half's event
 *  + Named GPIO outputs "dma": the same two, for EDMA3
 *  + Named GPIO output "watchdog": pulses on a time-out, from a timer callback
 */
#define TYPE_C6452_TIMER "c6452-timer64"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Timer, C6452_TIMER)

/*
 *  + Property "chardev"
 *  + sysbus IRQ 0
 *  + Named GPIO outputs "dma": the receive and the transmit event
 *  + Named GPIO input "unmuxed": high while PINMUX gives its pins away
 */
#define TYPE_C6452_UART "c6452-uart"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Uart, C6452_UART)

/* 115200 baud, 8N1, both halves enabled. */
void c6452_uart_preset(C6452Uart *s);

/*
 *  + Named GPIO outputs "module-gate", "module-reset": one for each module
 *  + Named GPIO output "local-reset": the core's
 */
#define TYPE_C6452_PSC "c6452-psc"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Psc, C6452_PSC)

/* Has a module running, or else reset and unclocked, with no delay. */
void c6452_psc_preset(C6452Psc *s, unsigned lpsc, bool running);

/*
 *  + Properties "cpu-frequency", "vlynq-frequency": in Hz, when the PLL
 *    multiplies by C6452_PLL_NOMINAL
 *  + Clock outputs "cpu-clk", "fabric-clk" (a third of it), "peripheral-clk"
 *    (a sixth) and "vlynq-clk"
 */
#define TYPE_C6452_PLL "c6452-pll"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Pll, C6452_PLL)

#define C6452_PLL_NOMINAL 27

/* The bits of RSTYPE. */
typedef enum C6452ResetCause {
    C6452_RESET_POWER_ON = 1 << 0,
    C6452_RESET_WATCHDOG = 1 << 2,
} C6452ResetCause;

void c6452_pll_set_reset_cause(C6452Pll *s, C6452ResetCause cause);
void c6452_pll_preset(C6452Pll *s);

/*
 *  + Property "host-boot": what the boot mode pins say
 *  + Named GPIO outputs "vlynq-unmuxed", "uart-unmuxed"
 *  + Named GPIO output "boot-complete": pulses when BOOTCMPLT is set
 */
#define TYPE_C6452_DEVCFG "c6452-devcfg"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Devcfg, C6452_DEVCFG)

/* Gives VLYNQ its pins, and with @all the UART and EMIFA theirs. */
void c6452_devcfg_preset(C6452Devcfg *s, bool all);

/* True, with DSPBOOTADDR in @entry, once a host has set BOOTCMPLT. */
bool c6452_devcfg_boot_complete(C6452Devcfg *s, uint32_t *entry);

/*
 * The channel controller, which holds the transfer controllers.
 *
 *  + Property "vlynq": the port behind the window
 *  + sysbus MMIO 1 + n: the registers of transfer controller n
 *  + Unnamed GPIO inputs: the channels' triggers, which pulse
 *  + Named GPIO outputs "global", "region", "error", "tc-error"
 */
#define TYPE_C6452_EDMA3 "c6452-edma3"
OBJECT_DECLARE_SIMPLE_TYPE(C6452Edma3, C6452_EDMA3)

#define C6452_EDMA3_NUM_REGIONS 8
#define C6452_EDMA3_NUM_TCS     4

/* Maps channel n to parameter set n. */
void c6452_edma3_preset(C6452Edma3 *s);

#endif

/*
 * TMS320C6452 addresses, events and module numbers
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_C6452_MAP_H
#define HW_C6X_C6452_MAP_H

#include "qemu/units.h"

#define C6452_ROM_BASE          0x00800000
#define C6452_L2_BASE           0x00a00000
#define C6452_L2_SIZE           (1408 * KiB)
#define C6452_L1P_BASE          0x00e00000
#define C6452_L1D_BASE          0x00f00000
#define C6452_L1_SIZE           (32 * KiB)
#define C6452_INTC_BASE         0x01800000
#define C6452_IDMA_BASE         0x01820000
#define C6452_CACHE_BASE        0x01840000
#define C6452_PERIPHERALS_BASE  0x02000000
#define C6452_PERIPHERALS_SIZE  (16 * MiB)
#define C6452_TIMER_BASE(n)     (0x02044400 + (n) * 0x400)
#define C6452_PSC_BASE          0x02046000
#define C6452_UART_BASE         0x02047000
#define C6452_DEVCFG_BASE       0x02049000
#define C6452_PLL1_BASE         0x020e0000
#define C6452_PLL2_BASE         0x02120000
#define C6452_EDMA3CC_BASE      0x02a00000
#define C6452_EDMA3TC_BASE(n)   (0x02a20000 + (n) * 0x8000)
/* The VLYNQ registers hide the start of the first view of the window. */
#define C6452_VLYNQ_BASE        0x38000000
#define C6452_VLYNQ_ALIAS_BASE  0x4c000000
#define C6452_EMIFA_BASE        0x70000000
#define C6452_DDR2_CTL_BASE     0x78000000
#define C6452_DDR2_BASE         0xe0000000
#define C6452_DDR2_MAX_SIZE     (512 * MiB)

#define C6452_NUM_TIMERS        4

/* System events: the inputs of the interrupt controller. */
enum {
    C6452_EVT_IDMA0 = 13,
    C6452_EVT_IDMA1 = 14,
    C6452_EVT_TIMER2 = 19,      /* the low half; the high one follows */
    C6452_EVT_TIMER3 = 21,
    C6452_EVT_EDMA3_GLOBAL = 24,
    C6452_EVT_UART = 36,
    C6452_EVT_VLYNQ = 50,
    C6452_EVT_TIMER0 = 67,
    C6452_EVT_TIMER1 = 69,
    C6452_EVT_EDMA3_REGION0 = 71,
    C6452_EVT_EDMA3_ERROR = 79,
    C6452_EVT_EDMA3TC0_ERROR = 81,
    C6452_EVT_DROPPED = 96,
    C6452_EVT_IDMA_ERROR = 97,
    C6452_NUM_EVENTS = 128,
};

/* EDMA3 channels with a trigger. */
enum {
    C6452_DMA_TIMER0 = 1,       /* the low half; the high one follows */
    C6452_DMA_TIMER2 = 3,
    C6452_DMA_TIMER3 = 5,
    C6452_DMA_TIMER1 = 16,
    C6452_DMA_UART_RX = 18,
    C6452_DMA_UART_TX = 19,
};

/* Modules of the Power and Sleep Controller. */
enum {
    C6452_LPSC_EDMA3 = 0,
    C6452_LPSC_DDR2 = 7,
    C6452_LPSC_VLYNQ = 9,
    C6452_LPSC_TIMER0 = 11,
    C6452_LPSC_TIMER1 = 12,
    C6452_LPSC_EMIFA = 25,
    C6452_LPSC_TIMER2 = 26,
    C6452_LPSC_TIMER3 = 27,
    C6452_LPSC_UART = 30,
    C6452_LPSC_DEVCFG = 32,
    C6452_LPSC_CPU = 33,
    C6452_LPSC_ETHERNET = 34,
    C6452_NUM_LPSCS = 40,
};

#endif

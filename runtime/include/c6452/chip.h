/*
 * The peripherals' registers. map.h has their addresses and events.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef C6452_CHIP_H
#define C6452_CHIP_H

#include "map.h"

/*
 * Places a variable in internal memory: static uint32_t buffer[256] IN_L2;
 * The start-up code makes the L1D cache small enough to leave room for IN_L1D.
 */
#define IN_L2 __attribute__((section(".l2")))
#define IN_L1D __attribute__((section(".l1d")))

#define EVENT_COMBINED(n) (n)
#define EVENT_TIMER_HIGH(n) (EVENT_TIMER_LOW(n) + 1)

/* The interrupt controller. Event e is bit e % 32 of word e / 32. */
typedef struct {
    reg32 EVTFLAG[8], EVTSET[8], EVTCLR[8];
    C6452_RESERVED(0x060, 0x080);
    reg32 EVTMASK[8], MEVTFLAG[8], EXPMASK[8], MEXPFLAG[8];
    reg32 INTMUX[4]; /* byte n holds the event of CPU interrupt n */
    C6452_RESERVED(0x110, 0x180);
    reg32 INTXSTAT, INTXCLR, INTDMASK;
} IntcRegs;

typedef struct {
    reg32 STAT0, MASK0, SOURCE0, DEST0, COUNT0;
    C6452_RESERVED(0x014, 0x100);
    reg32 STAT1;
    C6452_RESERVED(0x104, 0x108);
    reg32 SOURCE1, DEST1, COUNT1;
} IdmaRegs;
#define IDMA_COUNT_FILL 0x00010000u
#define IDMA_COUNT_INT 0x10000000u

typedef struct {
    reg32 PID12, EMUMGT_CLKSPD;
    C6452_RESERVED(0x08, 0x10);
    reg32 TIM12, TIM34, PRD12, PRD34, TCR, TGCR, WDTCR;
} TimerRegs;
#define TIMER_TCR_ENAMODE12_ONCE 0x00000040u
#define TIMER_TCR_ENAMODE12_CONTINUOUS 0x00000080u
#define TIMER_TCR_ENAMODE34_ONCE 0x00400000u
#define TIMER_TCR_ENAMODE34_CONTINUOUS 0x00800000u
#define TIMER_TGCR_TIM12RS 0x1u
#define TIMER_TGCR_TIM34RS 0x2u
#define TIMER_TGCR_TIMMODE_64BIT 0x0u
#define TIMER_TGCR_TIMMODE_UNCHAINED 0x4u
#define TIMER_TGCR_TIMMODE_WATCHDOG 0x8u
#define TIMER_TGCR_TIMMODE_CHAINED 0xcu
#define TIMER_WDTCR_WDEN 0x00004000u
#define TIMER_WDTCR_WDFLAG 0x00008000u
#define TIMER_WDTCR_KEY1 0xa5c60000u
#define TIMER_WDTCR_KEY2 0xda7e0000u

/* The power and sleep controller. */
typedef struct {
    reg32 PID;
    C6452_RESERVED(0x004, 0x120);
    reg32 PTCMD;
    C6452_RESERVED(0x124, 0x128);
    reg32 PTSTAT;
    C6452_RESERVED(0x12c, 0x800);
    reg32 MDSTAT[128], MDCTL[128];
} PscRegs;
#define PSC_MDSTAT_STATE 0x3fu
#define PSC_MDCTL_NEXT 0x7u
#define PSC_MDCTL_LRST 0x100u
#define PSC_STATE_SWRSTDISABLE 0u
#define PSC_STATE_SYNCRST 1u
#define PSC_STATE_DISABLE 2u
#define PSC_STATE_ENABLE 3u

/* Takes a module of power domain 0 to a state, and waits until it is there. */
static __inline__ void psc_set_state(unsigned module, uint32_t state)
{
    while (PSC->PTSTAT & 1) {
    }
    PSC->MDCTL[module] = (PSC->MDCTL[module] & ~PSC_MDCTL_NEXT) | state;
    PSC->PTCMD = 1;
    while ((PSC->MDSTAT[module] & PSC_MDSTAT_STATE) != state) {
    }
}

typedef struct {
    __extension__ union {
        reg32 RBR, THR;
    };
    reg32 IER;
    __extension__ union {
        reg32 IIR, FCR;
    };
    reg32 LCR, MCR, LSR, MSR, SCR, DLL, DLH, PID1, PID2, PWREMU_MGMT, MDR;
} UartRegs;
#define UART_LSR_DR 0x01u
#define UART_LSR_THRE 0x20u
#define UART_LSR_TEMT 0x40u
#define UART_PWREMU_MGMT_FREE 0x0001u
#define UART_PWREMU_MGMT_URRST 0x2000u
#define UART_PWREMU_MGMT_UTRST 0x4000u

static __inline__ void uart_putc(char c)
{
    while (!(UART->LSR & UART_LSR_THRE)) {
    }
    UART->THR = (unsigned char)c;
}

/* Adds no newline. */
static __inline__ void uart_print(const char *text)
{
    while (*text) {
        uart_putc(*text++);
    }
}

typedef struct {
    reg32 PID;
    C6452_RESERVED(0x004, 0x0e4);
    reg32 RSTYPE;
    C6452_RESERVED(0x0e8, 0x100);
    reg32 PLLCTL;
    C6452_RESERVED(0x104, 0x110);
#ifdef PLL_DIVIDER_COUNT
    reg32 PLLM;
    C6452_RESERVED(0x114, 0x118);
    reg32 PLLDIV1, PLLDIV2, PLLDIV3;
    C6452_RESERVED(0x124, 0x138);
#else
    reg32 PLLM, PREDIV;
    C6452_RESERVED(0x118, 0x11c);
    reg32 PLLDIV2;
    C6452_RESERVED(0x120, 0x138);
#endif
    reg32 PLLCMD, PLLSTAT, ALNCTL, DCHANGE;
    C6452_RESERVED(0x148, 0x150);
    reg32 SYSTAT;
    C6452_RESERVED(0x154, 0x160);
    reg32 PLLDIV4;
} PllRegs;
#define PLL_RSTYPE_POWER_ON 0x1u
#define PLL_RSTYPE_WATCHDOG 0x4u
#define PLL_PLLCTL_PLLEN 0x01u
#define PLL_PLLCTL_PLLPWRDN 0x02u
#define PLL_PLLCTL_PLLRST 0x08u /* 1 is reset on the C6452 and DM64x, and 0 on the others */
#define PLL_PLLCTL_PLLDIS 0x10u
#define PLL_PLLCTL_PLLENSRC 0x20u
#define PLL_PLLCMD_GOSET 0x1u
#define PLL_PLLSTAT_GOSTAT 0x1u
#define PLL_PLLSTAT_LOCK 0x2u

#endif

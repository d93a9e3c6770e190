/*
 * Usage: PROGRAM SECONDS
 * Brings the link up, sleeps in IDLE until a timer ends, and prints how long TSC says that took.
 *
 * SPDX-License-Identifier: MIT
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>

#define TIMER_HZ (CPU_HZ / 6)

static volatile int expired;

static void on_timer(void)
{
    expired = 1;
}

int main(int argc, char **argv)
{
    TimerRegs *timer = TIMER(0);
    uint64_t ticks, start;

    if (argc != 2) {
        fputs("usage: PROGRAM SECONDS\n", stderr);
        return 2;
    }
    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    irq_attach(4, EVENT_TIMER_LOW(0), on_timer);
    ticks = (uint64_t)atoi(argv[1]) * TIMER_HZ;
    timer->TGCR = TIMER_TGCR_TIMMODE_64BIT | TIMER_TGCR_TIM12RS | TIMER_TGCR_TIM34RS;
    timer->PRD12 = ticks;
    timer->PRD34 = ticks >> 32;

    tsc_start();
    start = tsc_read();
    timer->TCR = TIMER_TCR_ENAMODE12_ONCE;
    IRQ_WAIT_UNTIL(expired);
    printf("milliseconds %lu\n", (unsigned long)((tsc_read() - start) / (CPU_HZ / 1000)));
    printf("link %s\n", VLYNQ->STAT & VLYNQ_STAT_LINK ? "up" : "down");
    return 0;
}

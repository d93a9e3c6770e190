/*
 * The C64x+ core: control registers, the time-stamp counter and interrupts
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef C6452_CPU_H
#define C6452_CPU_H

#include <stdint.h>

/* A control register by its name: CREG_READ(IFR), CREG_WRITE(ICR, 1 << 4). */
#define CREG_READ(name)                                                                            \
    __extension__({                                                                                \
        uint32_t creg_value_;                                                                      \
        __asm__ __volatile__("mvc .s2 " #name ", %0" : "=b"(creg_value_) : : "memory");            \
        creg_value_;                                                                               \
    })
#define CREG_WRITE(name, value)                                                                    \
    __asm__ __volatile__("mvc .s2 %0, " #name : : "b"((uint32_t)(value)) : "memory")

#define CSR_GIE 0x1u
#define IER_NMIE 0x2u

/* Masks all interrupts and returns what irq_restore() needs. */
static __inline__ uint32_t irq_disable(void)
{
    uint32_t enabled = CREG_READ(CSR) & CSR_GIE;

    __asm__ __volatile__("dint" : : : "memory");
    return enabled;
}

static __inline__ void irq_enable(void)
{
    CREG_WRITE(CSR, CREG_READ(CSR) | CSR_GIE);
}

static __inline__ void irq_restore(uint32_t enabled)
{
    if (enabled) {
        irq_enable();
    }
}

/*
 * Routes a system event (EVENT_*) to CPU interrupt n, from 4 to 15, and enables that interrupt and
 * GIE. The handler is a plain C function, and runs with interrupts masked.
 */
void irq_attach(unsigned n, unsigned event, void (*handler)(void));
void irq_detach(unsigned n);

/* Enables interrupts and sleeps in one cycle, so that none can be served in between. */
static __inline__ void irq_wait(void)
{
    __asm__ __volatile__("mvc .s2 %0, CSR\n|| idle" : : "b"(CREG_READ(CSR) | CSR_GIE) : "memory");
}

/* Sleeps until an interrupt handler has made the condition true. */
#define IRQ_WAIT_UNTIL(condition)                                                                  \
    do {                                                                                           \
        uint32_t irq_enabled_ = irq_disable();                                                     \
        while (!(condition)) {                                                                     \
            irq_wait();                                                                            \
            irq_disable();                                                                         \
        }                                                                                          \
        irq_restore(irq_enabled_);                                                                 \
    } while (0)

/* The counter stands at 0 until it is started. Starting it again changes nothing. */
static __inline__ void tsc_start(void)
{
    CREG_WRITE(TSCL, 0);
}

/* CPU cycles since tsc_start(). */
static __inline__ uint64_t tsc_read(void)
{
    uint32_t low, high;

    /* Reading TSCL latches TSCH. A branch's delay slots keep a handler from latching it again. */
    __asm__ __volatile__("b .s1 1f\n\tmvc .s2 TSCL, %0\n\tmvc .s2 TSCH, %1\n\tnop 3\n1:"
                         : "=b"(low), "=b"(high)
                         :
                         : "memory");
    return (uint64_t)high << 32 | low;
}

/* Spins for at least this many CPU cycles. */
static __inline__ void delay_cycles(uint32_t cycles)
{
    uint32_t start;

    tsc_start();
    start = CREG_READ(TSCL);
    while (CREG_READ(TSCL) - start < cycles) {
    }
}

#endif

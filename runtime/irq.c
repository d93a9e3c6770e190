/* SPDX-License-Identifier: MIT */
#include <c6452.h>
#include <stdlib.h>
#include <unistd.h>

extern const char __irq_vectors[];
void (*__irq_handlers[16])(void);

static void require(int condition)
{
    static const char message[] = "irq_attach and irq_detach take interrupts 4 to 15 and events "
                                  "0 to 127\n";

    if (!condition) {
        write(STDERR_FILENO, message, sizeof(message) - 1);
        abort();
    }
}

void irq_attach(unsigned n, unsigned event, void (*handler)(void))
{
    unsigned shift = n % 4 * 8;

    require(n >= 4 && n <= 15 && event <= 127);
    irq_disable();
    __irq_handlers[n] = handler;
    CREG_WRITE(ISTP, __irq_vectors);
    INTC->INTMUX[n / 4] = (INTC->INTMUX[n / 4] & ~(0xffu << shift)) | event << shift;
    /* Whatever is latched came from the event that was routed here before. */
    CREG_WRITE(ICR, 1u << n);
    CREG_WRITE(IER, CREG_READ(IER) | 1u << n | IER_NMIE);
    irq_enable();
}

void irq_detach(unsigned n)
{
    require(n >= 4 && n <= 15);
    uint32_t enabled = irq_disable();
    CREG_WRITE(IER, CREG_READ(IER) & ~(1u << n));
    irq_restore(enabled);
}

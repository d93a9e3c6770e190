#include "vlynq_bus.h"

#include <chip.h>

#define CPU_INTERRUPT 4
#define DMA_CHANNEL 0
#define DMA_MAX_WORDS (0xffff / 4)
#define ERROR_VECTOR VLYNQ_VECTORS
#define LINK_TIMEOUT_CYCLES (CPU_HZ / 1000) /* 1 ms */

volatile struct vlynq_counters vlynq_counters;

static struct vlynq_region map[VLYNQ_REGIONS];
static uint32_t mapped_size;
static void (*handlers[VLYNQ_VECTORS + 1])(void);

/* A read of anything remote without the link hangs the CPU until a hardware reset. */
static int wait_for_link(void)
{
    uint64_t start = tsc_read();

    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
        if (tsc_read() - start > LINK_TIMEOUT_CYCLES) {
            return VLYNQ_NO_LINK;
        }
    }
    return VLYNQ_OK;
}

static void set_up_peer(void)
{
    reg32 *region = &VLYNQ->RRAMS1;

    for (unsigned i = 0; i < VLYNQ_REGIONS; i++) {
        region[2 * i] = map[i].size;
        region[2 * i + 1] = map[i].address;
    }
    /* Without INTLOCAL, the peer sends its interrupts to us. */
    VLYNQ->RCTRL &= ~VLYNQ_CTRL_INTLOCAL;
}

/* The link comes back by itself, but a peer that was reset has forgotten its regions. */
static int recover(void)
{
    int status = wait_for_link();

    if (status == VLYNQ_OK && VLYNQ->RRAMS1 == 0) {
        vlynq_counters.recoveries++;
        set_up_peer();
    }
    return status;
}

static void on_error(void)
{
    vlynq_counters.link_errors++;
    VLYNQ->STAT = VLYNQ_STAT_LERROR | VLYNQ_STAT_RERROR;
}

static void on_interrupt(void)
{
    uint32_t first;

    while (!((first = VLYNQ->INTPRI) & VLYNQ_INTPRI_NOINTPEND)) {
        unsigned vector = first & VLYNQ_INTPRI_INSTAT;

        /* Writing 1 clears a bit, so write this one alone. */
        VLYNQ->INTSTATCLR = 1u << vector;
        if (handlers[vector]) {
            handlers[vector]();
        }
    }
}

int vlynq_open(const struct vlynq_region *regions, unsigned count)
{
    const struct vlynq_region unused = {0, 0};

    if (count == 0 || count > VLYNQ_REGIONS) {
        return VLYNQ_BAD_ARGUMENT;
    }
    mapped_size = 0;
    for (unsigned i = 0; i < VLYNQ_REGIONS; i++) {
        map[i] = i < count ? regions[i] : unused;
        mapped_size += map[i].size;
    }

    tsc_start();
    VLYNQ->CTRL = VLYNQ_CTRL_RESET;
    VLYNQ->XAM = VLYNQ_WINDOW;
    VLYNQ->INTPTR = VLYNQ_INTPTR_INTPENDSET;
    VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR | VLYNQ_CTRL_INTLOCAL | VLYNQ_CTRL_INT2CFG |
                  VLYNQ_CTRL_INTENABLE | FIELD_PUT(VLYNQ_CTRL_INTVEC, ERROR_VECTOR);
    handlers[ERROR_VECTOR] = on_error;
    irq_attach(CPU_INTERRUPT, EVENT_VLYNQ, on_interrupt);

    if (wait_for_link() != VLYNQ_OK) {
        return VLYNQ_NO_LINK;
    }
    set_up_peer();
    return VLYNQ_OK;
}

static int begin_transfer(uint32_t offset, unsigned count)
{
    if (offset % 4 || offset > mapped_size || count > (mapped_size - offset) / 4) {
        return VLYNQ_BAD_ARGUMENT;
    }
    return recover();
}

int vlynq_read(uint32_t offset, uint32_t *words, unsigned count)
{
    int status = begin_transfer(offset, count);

    for (unsigned i = 0; status == VLYNQ_OK && i < count; i++) {
        words[i] = REG32(VLYNQ_WINDOW + offset + 4 * i);
    }
    return status;
}

int vlynq_write(uint32_t offset, const uint32_t *words, unsigned count)
{
    int status = begin_transfer(offset, count);

    for (unsigned i = 0; status == VLYNQ_OK && i < count; i++) {
        REG32(VLYNQ_WINDOW + offset + 4 * i) = words[i];
    }
    return status;
}

static void copy_by_dma(uint32_t from, uint32_t to, unsigned count)
{
    Edma3Param *set = &EDMA3->PARAM[DMA_CHANNEL];

    if (count == 0) {
        return;
    }
    set->OPT = EDMA3_OPT_TCINTEN | FIELD_PUT(EDMA3_OPT_TCC, DMA_CHANNEL);
    set->SRC = from;
    set->DST = to;
    set->A_B_CNT = EDMA3_HALVES(4 * count, 1);
    set->CCNT = 1;
    set->LINK_BCNTRLD = EDMA3_LINK_NULL;
    EDMA3->GLOBAL.ESR[0] = 1u << DMA_CHANNEL;
    while (!(EDMA3->GLOBAL.IPR[0] & 1u << DMA_CHANNEL)) {
    }
    EDMA3->GLOBAL.ICR[0] = 1u << DMA_CHANNEL;
    C6X_MEMORY_BARRIER();
}

int vlynq_dma_read(uint32_t offset, uint32_t *words, unsigned count)
{
    int status = count > DMA_MAX_WORDS ? VLYNQ_BAD_ARGUMENT : begin_transfer(offset, count);

    if (status == VLYNQ_OK) {
        /* First, so that no dirty line can land on the new data. */
        c6x_cache_invalidate(words, 4 * count);
        copy_by_dma(VLYNQ_WINDOW + offset, (uint32_t)words, count);
    }
    return status;
}

int vlynq_dma_write(uint32_t offset, const uint32_t *words, unsigned count)
{
    int status = count > DMA_MAX_WORDS ? VLYNQ_BAD_ARGUMENT : begin_transfer(offset, count);

    if (status == VLYNQ_OK) {
        c6x_cache_writeback(words, 4 * count);
        copy_by_dma((uint32_t)words, VLYNQ_WINDOW + offset, count);
    }
    return status;
}

int vlynq_attach(unsigned vector, void (*handler)(void))
{
    if (vector >= VLYNQ_VECTORS) {
        return VLYNQ_BAD_ARGUMENT;
    }
    handlers[vector] = handler;
    return VLYNQ_OK;
}

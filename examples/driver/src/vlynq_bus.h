/* A driver for a DSP's VLYNQ port: the host's side of a link to one peripheral. */
#ifndef VLYNQ_BUS_H
#define VLYNQ_BUS_H

#include <stdint.h>

#define VLYNQ_REGIONS 4
#define VLYNQ_VECTORS 31 /* the last is the driver's own, for errors */

enum { VLYNQ_OK = 0, VLYNQ_NO_LINK = -1, VLYNQ_BAD_ARGUMENT = -2 };

/* A piece of the peer's bus, in bytes. The regions lie end to end from offset 0. */
struct vlynq_region {
    uint32_t address, size;
};

/* Supplies the clock, waits for the link, maps the regions and routes the peer's interrupts. */
int vlynq_open(const struct vlynq_region *regions, unsigned count);

/* Both first wait for a lost link to come back, and set up a peer that has been reset. */
int vlynq_read(uint32_t offset, uint32_t *words, unsigned count);
int vlynq_write(uint32_t offset, const uint32_t *words, unsigned count);

/*
 * The same by EDMA3, for up to 16383 words. They keep a cached buffer coherent, provided that the
 * one that is read into has its cache lines to itself.
 */
int vlynq_dma_read(uint32_t offset, uint32_t *words, unsigned count);
int vlynq_dma_write(uint32_t offset, const uint32_t *words, unsigned count);

/* The handler runs in the CPU's interrupt, each time the peer raises the vector. */
int vlynq_attach(unsigned vector, void (*handler)(void));

struct vlynq_counters {
    uint32_t link_errors, recoveries;
};
extern volatile struct vlynq_counters vlynq_counters;

#endif

/* Firmware for a board whose peripheral adds up blocks of words. test/adder.ts models it. */
#include <chip.h>
#include <stdio.h>

#include "vlynq_bus.h"

#define BUFFER_WORDS 256

/* Where the peripheral has its buffer and its registers, on its own bus. */
#ifndef ADDER_BUFFER
#define ADDER_BUFFER 0x80000000
#define ADDER_REGISTERS 0x10000000
#endif

/* Offsets in the two regions below, and the peripheral's interrupt vectors. */
enum { BUFFER = 0, ID = 4 * BUFFER_WORDS, START = ID + 4, SUM = ID + 8 };
enum { VECTOR_DONE, VECTOR_ALARM };

static const struct vlynq_region regions[] = {
    {ADDER_BUFFER, 4 * BUFFER_WORDS},
    {ADDER_REGISTERS, 16},
};

uint32_t samples[BUFFER_WORDS], total;
volatile uint32_t finished, alarms;

uint32_t outbox[BUFFER_WORDS];

/* EDMA3 fills the words, so they share no cache line with anything that the CPU writes. */
struct {
    uint32_t fetches;
    uint32_t words[BUFFER_WORDS] C6X_CACHE_ALIGNED;
} inbox;

static void on_done(void)
{
    finished++;
}

static void on_alarm(void)
{
    alarms++;
}

int adder_open(void)
{
    uint32_t id;
    int status = vlynq_open(regions, 2);

    if (status == VLYNQ_OK) {
        vlynq_attach(VECTOR_DONE, on_done);
        vlynq_attach(VECTOR_ALARM, on_alarm);
        status = vlynq_read(ID, &id, 1);
    }
    if (status == VLYNQ_OK) {
        printf("adder %08lx found\n", (unsigned long)id);
    } else {
        printf("no adder: error %d\n", status);
    }
    return status;
}

/* Has the peripheral add up the first `count` samples, and leaves the sum in `total`. */
int adder_sum(uint32_t count)
{
    uint32_t before = finished;
    int status = vlynq_write(BUFFER, samples, count);

    if (status == VLYNQ_OK) {
        status = vlynq_write(START, &count, 1);
    }
    if (status == VLYNQ_OK) {
        IRQ_WAIT_UNTIL(finished != before);
        status = vlynq_read(SUM, &total, 1);
    }
    return status;
}

/* Fills the peripheral's buffer with a ramp, by EDMA3. */
int adder_load_ramp(uint32_t first)
{
    for (unsigned i = 0; i < BUFFER_WORDS; i++) {
        outbox[i] = first + i;
    }
    return vlynq_dma_write(BUFFER, outbox, BUFFER_WORDS);
}

/* Fetches the peripheral's buffer by EDMA3, and adds it up here into `total`. */
int adder_audit(void)
{
    int status;

    inbox.fetches++;
    status = vlynq_dma_read(BUFFER, inbox.words, BUFFER_WORDS);
    total = 0;
    for (unsigned i = 0; status == VLYNQ_OK && i < BUFFER_WORDS; i++) {
        total += inbox.words[i];
    }
    return status;
}

/* The tests stop here to call the functions above, so it must stay a function. */
__attribute__((noipa)) void serve(void)
{
    delay_cycles(1000);
}

int main(void)
{
    c6x_cache_set_l2(C6X_L2_64K);
    c6x_cache_set_cacheable(DDR2_BASE, DDR2_SIZE, 1);
    if (adder_open() != VLYNQ_OK) {
        return 1;
    }
    for (;;) {
        serve();
    }
}

/* Single accesses by the CPU: words.elf write|read|poll-stat|poll-plain|poll-peer COUNT. */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PEER_RAM 0x80000000u
#define WORDS 1024
#define WINDOW ((reg32 *)VLYNQ_CSL_WINDOW)

static void write_words(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        WINDOW[i % WORDS] = i;
    }
}

static uint32_t sum_words(uint32_t count)
{
    uint32_t sum = 0;

    for (uint32_t i = 0; i < count; i++) {
        sum += WINDOW[i % WORDS];
    }
    return sum;
}

/* Gives the number of reads that found the bit set. */
__attribute__((noinline, noclone)) static uint32_t poll(reg32 *r, uint32_t bit, uint32_t limit)
{
    uint32_t count = 0;

    while (count < limit && (*r & bit)) {
        count++;
    }
    return count;
}

/* The same for a register of the peer's that counts its reads. */
static uint32_t poll_peer(uint32_t limit)
{
    uint32_t count = 0;

    while (count < limit && WINDOW[0] == count + 1) {
        count++;
    }
    return count;
}

int main(int argc, char **argv)
{
    uint32_t count = atoi(argv[2]), result;

    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR | VLYNQ_CTRL_AOPTDISABLE;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->RRAMO1 = PEER_RAM;
    VLYNQ->RRAMS1 = 4 * WORDS;

    tsc_start();
    if (strcmp(argv[1], "write") == 0) {
        write_words(count);
        result = sum_words(WORDS);
    } else if (strcmp(argv[1], "read") == 0) {
        write_words(WORDS);
        result = sum_words(count);
    } else if (strcmp(argv[1], "poll-stat") == 0) {
        result = poll(&VLYNQ->STAT, VLYNQ_STAT_LINK, count);
    } else if (strcmp(argv[1], "poll-peer") == 0) {
        result = poll_peer(count);
    } else {
        result = poll(&PLL1->PLLSTAT, PLL_PLLSTAT_LOCK, count);
    }
    printf("microseconds %lu\nresult %lu\n", (uint32_t)(tsc_read() / (CPU_HZ / 1000000)), result);
    return 0;
}

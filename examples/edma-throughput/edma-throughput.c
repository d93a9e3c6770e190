/*
 * Measures Table B-2 of the VLYNQ manual from inside the DSP: the rate of writes at 99 MHz, in
 * bursts of 1, 4, 8 and 16 words.
 *
 *     vlynq cc -O2 edma-throughput.c -o edma-throughput.elf
 *     vlynq run edma-throughput.elf
 *
 * SPDX-License-Identifier: MIT
 */
#include <c6452.h>
#include <stdio.h>
#include <string.h>

#define PEER_RAM 0x80000000u
#define WORDS 8192
#define CHANNEL 0

static uint32_t sent[WORDS] IN_L2, returned[WORDS] IN_L2;

static void bring_up_link(void)
{
    /* The table counts all four address bytes in every packet. */
    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR | VLYNQ_CTRL_AOPTDISABLE;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->XAM = VLYNQ_WINDOW;
    VLYNQ->RRAMO1 = PEER_RAM;
    VLYNQ->RRAMS1 = sizeof(sent);
}

/* Each array of ACNT bytes becomes one packet. Returns the cycles until the last has been sent. */
static uint32_t copy(const void *from, void *to, unsigned burst_words)
{
    unsigned bytes = 4 * burst_words;
    uint64_t start;

    EDMA3->DCHMAP[CHANNEL] = FIELD_PUT(EDMA3_CHMAP_PAENTRY, CHANNEL);
    EDMA3->PARAM[CHANNEL] = (Edma3Param){
        .OPT = EDMA3_OPT_SYNCDIM | EDMA3_OPT_TCINTEN | FIELD_PUT(EDMA3_OPT_TCC, CHANNEL),
        .SRC = (uint32_t)from,
        .A_B_CNT = EDMA3_HALVES(bytes, WORDS / burst_words),
        .DST = (uint32_t)to,
        .SRC_DST_BIDX = EDMA3_HALVES(bytes, bytes),
        .LINK_BCNTRLD = EDMA3_LINK_NULL,
        .CCNT = 1,
    };
    start = tsc_read();
    EDMA3->GLOBAL.ESR[0] = 1u << CHANNEL;
    while (!(EDMA3->GLOBAL.IPR[0] & 1u << CHANNEL)) {
    }
    EDMA3->GLOBAL.ICR[0] = 1u << CHANNEL;
    /* Writes are posted: EDMA3 is done as soon as the port has taken them. */
    while (VLYNQ->STAT & VLYNQ_STAT_NFEMPTY) {
    }
    return tsc_read() - start;
}

int main(void)
{
    static const unsigned bursts[] = {1, 4, 8, 16};
    void *window = (void *)VLYNQ_WINDOW;

    tsc_start();
    bring_up_link();
    printf("pins %u\nwords  Mbit/s  Mbyte/s\n",
           (unsigned)FIELD_GET(VLYNQ_STAT_SWIDTHOUT, VLYNQ->STAT));
    for (unsigned i = 0; i < sizeof(bursts) / sizeof(bursts[0]); i++) {
        for (uint32_t word = 0; word < WORDS; word++) {
            sent[word] = (word + bursts[i]) * 2654435761u;
        }
        double mbyte = sizeof(sent) * (CPU_HZ / 1e6) / copy(sent, window, bursts[i]);

        copy(window, returned, 16);
        if (memcmp(sent, returned, sizeof(sent)) != 0) {
            fprintf(stderr, "bursts of %u words did not arrive intact\n", bursts[i]);
            return 1;
        }
        printf("%5u  %6.2f  %7.2f\n", bursts[i], 8 * mbyte, mbyte);
    }
    return 0;
}

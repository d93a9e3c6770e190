/*
 * Saturates the link with EDMA3's 16-word writes: edma.elf ROLE MEBIBYTES. The role is "alone",
 * for the memory peer, or "first" and "second" for two DSPs that write to each other.
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PEER_RAM 0x80000000u
#define WORDS 16384
#define BLOCKS_PER_MIB 16
#define SHIFTS 256
#define WINDOW ((reg32 *)VLYNQ_CSL_WINDOW)

/* Each block starts one word further on, so none passes for the one before. */
static uint32_t pattern[WORDS + SHIFTS], returned[WORDS];
static uint32_t inbox[WORDS];
static volatile int completed;

static void on_completion(void)
{
    EDMA3->GLOBAL.ICR[0] = 1;
    completed = 1;
}

static void copy_block(const volatile void *from, volatile void *to)
{
    completed = 0;
    EDMA3->PARAM[0] = (Edma3Param){
        .OPT = EDMA3_OPT_SYNCDIM | EDMA3_OPT_TCINTEN,
        .SRC = (uint32_t)from,
        .A_B_CNT = EDMA3_HALVES(64, WORDS / 16),
        .DST = (uint32_t)to,
        .SRC_DST_BIDX = EDMA3_HALVES(64, 64),
        .LINK_BCNTRLD = EDMA3_LINK_NULL,
        .CCNT = 1,
    };
    EDMA3->GLOBAL.ESR[0] = 1;
    IRQ_WAIT_UNTIL(completed);
}

static void bring_up_link(const char *role)
{
    VLYNQ->RAMO1 = (uint32_t)inbox;
    VLYNQ->RAMS1 = sizeof(inbox);
    VLYNQ->CTRL |= VLYNQ_CTRL_AOPTDISABLE | (strcmp(role, "second") ? VLYNQ_CTRL_CLKDIR : 0);
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    if (strcmp(role, "alone") == 0) {
        VLYNQ->RRAMO1 = PEER_RAM;
        VLYNQ->RRAMS1 = sizeof(inbox);
    }
    while (VLYNQ->RRAMS1 == 0) {
    }
}

int main(int argc, char **argv)
{
    unsigned blocks = atoi(argv[2]) * BLOCKS_PER_MIB;
    const uint32_t *block = pattern;
    unsigned wrong = 0;

    for (uint32_t i = 0; i < WORDS + SHIFTS; i++) {
        pattern[i] = (i + argv[1][0]) * 2654435761u;
    }
    bring_up_link(argv[1]);
    irq_attach(4, EVENT_EDMA3_GLOBAL, on_completion);
    EDMA3->GLOBAL.IESR[0] = 1;
    for (unsigned n = 0; n < blocks; n++) {
        unsigned sample = n * 7919 % WORDS;

        block = pattern + n % SHIFTS;
        copy_block(block, WINDOW);
        wrong += WINDOW[sample] != block[sample];
    }
    copy_block(WINDOW, returned);
    wrong += memcmp(returned, block, sizeof(returned)) != 0;
    printf("wrong %u\n", wrong);
    fflush(stdout);

    /* The first DSP's exit ends the run, so it waits for this mark from the second. */
    VLYNQ->INTPTR = 4;
    while (strcmp(argv[1], "first") == 0 && VLYNQ->RINTPTR == 0) {
    }
    return 0;
}

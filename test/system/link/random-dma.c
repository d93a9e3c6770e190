/*
 * random-dma.elf ROLE SEED: EDMA3 transfers of random shapes over the link while the CPU sleeps,
 * disturbed by a timer. It prints when things happened and what memory held. The role is "alone",
 * "loop" or "writer", which never reads, or for two DSPs "first" and "second".
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUNDS 40
#define CHANNELS 2
/* The peer writes to the upper half of the arena, and transfers read from anywhere in it. */
#define ARENA ((reg32 *)DDR2_BASE)
#define INBOX_SIZE 0x8000u
#define INBOX (DDR2_BASE + INBOX_SIZE)
#define PEER_RAM 0x80000000u
#define WINDOW VLYNQ_CSL_WINDOW
#define MAX_SPAN 0x4000u

static uint32_t state, digest;
static int reads;
static volatile unsigned running, deferred;

static uint32_t below(uint32_t limit)
{
    state = state * 1664525u + 1013904223u;
    return (state >> 8) % limit;
}

static void note(uint32_t value)
{
    digest = (digest ^ value) * 16777619u + (uint32_t)tsc_read();
}

static reg32 *far_word(void)
{
    return (reg32 *)WINDOW + below(INBOX_SIZE / 4);
}

static void on_completion(void)
{
    uint32_t done;

    while ((done = EDMA3->GLOBAL.IPR[0])) {
        EDMA3->GLOBAL.ICR[0] = done;
        running &= ~done;
        note(done);
    }
}

static void on_timer(void)
{
    switch (below(6)) {
    case 0:
        for (unsigned i = below(16); i < INBOX_SIZE / 2; i += 256) {
            ARENA[i]++;
        }
        break;
    case 1:
        *far_word() = state;
        break;
    case 2:
        note(reads ? *far_word() : VLYNQ->STAT);
        break;
    default:
        note(ARENA[below(INBOX_SIZE / 2)] + TIMER(2)->PRD12);
    }
    EDMA3->GLOBAL.ESR[0] = deferred;
    deferred = 0;
}

static void set_transfer(unsigned channel)
{
    static const uint16_t sizes[] = {64, 64, 64, 4, 16, 37, 200, 4096};
    unsigned acnt = sizes[below(8)];
    unsigned stride = below(4) ? acnt : acnt + below(70);
    unsigned bcnt = 1 + below(MAX_SPAN / (stride + 32));
    uint32_t grain = below(3) ? 64 : 1;
    uint32_t near = DDR2_BASE + below(2 * INBOX_SIZE - MAX_SPAN) / grain * grain;
    /* Now and then a transfer runs off the end of the inbox, into the next region. */
    uint32_t far = WINDOW + (below(8) ? below(INBOX_SIZE - MAX_SPAN) / grain * grain
                                      : INBOX_SIZE + 4 - (stride * (bcnt - 1) + acnt));
    int in = reads && !below(8);

    EDMA3->PARAM[channel] = (Edma3Param){
        .OPT = EDMA3_OPT_SYNCDIM | EDMA3_OPT_TCINTEN | FIELD_PUT(EDMA3_OPT_TCC, channel),
        .SRC = in ? far : near,
        .A_B_CNT = EDMA3_HALVES(acnt, bcnt),
        .DST = in ? near : far,
        .SRC_DST_BIDX = EDMA3_HALVES(acnt, stride),
        .LINK_BCNTRLD = EDMA3_LINK_NULL,
        .CCNT = 1,
    };
}

static void play_round(void)
{
    unsigned channels = below(4) ? 1 << below(CHANNELS) : 3;

    for (unsigned i = 0; i < CHANNELS; i++) {
        set_transfer(i);
    }
    running = channels;
    TIMER(0)->TCR = 0;
    TIMER(0)->TIM12 = 0;
    if (below(2)) {
        deferred = channels == 3 ? 2 : 0;
        channels &= ~deferred;
        TIMER(0)->PRD12 = 2000 + below(20000);
        TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
    }
    EDMA3->GLOBAL.ESR[0] = channels;
    IRQ_WAIT_UNTIL(!running);
    TIMER(0)->TCR = 0;
    for (unsigned i = below(20); i; i--) {
        *far_word() = i;
        note(reads ? *far_word() : 0);
    }
}

int main(int argc, char **argv)
{
    const char *role = argv[1];

    state = atoi(argv[2]) + role[0];
    reads = strcmp(role, "writer");
    for (unsigned i = 0; i < INBOX_SIZE / 2; i++) {
        ARENA[i] = below(1 << 24) * 251;
    }
    VLYNQ->RAMO1 = INBOX;
    VLYNQ->RAMO2 = (uint32_t)&TIMER(2)->PRD12;
    VLYNQ->RAMS2 = 4;
    VLYNQ->RAMS1 = INBOX_SIZE;
    VLYNQ->CTRL |= strcmp(role, "second") ? VLYNQ_CTRL_CLKDIR : 0;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    if (!strcmp(role, "alone") || !reads) {
        VLYNQ->RRAMO1 = PEER_RAM;
        VLYNQ->RRAMS1 = INBOX_SIZE;
    }
    while (reads && !VLYNQ->RRAMS1) {
    }

    /* Each channel has a transfer controller of its own. */
    EDMA3->DMAQNUM[0] = 0x10;
    EDMA3->GLOBAL.IESR[0] = 3;
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    irq_attach(4, EVENT_EDMA3_GLOBAL, on_completion);
    irq_attach(5, EVENT_TIMER_LOW(0), on_timer);
    tsc_start();
    for (unsigned round = 0; round < ROUNDS; round++) {
        play_round();
        printf("%lu %08lx\n", (uint32_t)tsc_read(), digest);
    }
    for (unsigned i = 0; i < INBOX_SIZE / 2; i++) {
        note(ARENA[i]);
    }
    printf("end %08lx\n", digest);
    fflush(stdout);

    /* The first DSP's exit ends the run, so it waits for this mark from the second. */
    VLYNQ->INTPTR = 4;
    while (!strcmp(role, "first") && !VLYNQ->RINTPTR) {
    }
    return 0;
}

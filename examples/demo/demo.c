/*
 * A first conversation over VLYNQ: link up, map the peer's memory, move data, take an interrupt.
 *
 *     vlynq cc -O2 -Wl,-S demo.c -o demo.elf && vlynq run demo.elf
 *
 * SPDX-License-Identifier: MIT
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>

#define WORDS 4096
#define PEER_RAM 0x80000000u
#define VECTOR 5
#define LINK_TIMEOUT_CYCLES (CPU_HZ / 1000)

static reg32 *const window = (reg32 *)VLYNQ_WINDOW;
static uint32_t block[WORDS];
static volatile uint32_t vectors_seen;

static void fail(const char *why)
{
    fiprintf(stderr, "demo: %s\n", why);
    exit(1);
}

static void bring_up_link(void)
{
    uint64_t start = tsc_read();

    /* We supply the clock. Full addresses in each packet are what the manual's tables assume. */
    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR | VLYNQ_CTRL_AOPTDISABLE;
    /* Reading the peer's registers before LINK would hang the chip. */
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
        if (tsc_read() - start > LINK_TIMEOUT_CYCLES) {
            fail("no link after 1 ms");
        }
    }
    iprintf("Link up: %lu pins out, %lu pins in, peer revision %lu.%lu\n",
           FIELD_GET(VLYNQ_STAT_SWIDTHOUT, VLYNQ->STAT), FIELD_GET(VLYNQ_STAT_SWIDTHIN, VLYNQ->STAT),
           VLYNQ->RREVID >> 8 & 0xff, VLYNQ->RREVID & 0xff);
}

static void map_peer_memory(void)
{
    /* With TX wired to RX we are our own peer, and our RAM is elsewhere. */
    static uint32_t own[WORDS];
    uint32_t base = VLYNQ->RCHIPVER == VLYNQ->CHIPVER ? (uint32_t)own : PEER_RAM;

    VLYNQ->XAM = VLYNQ_WINDOW;
    VLYNQ->RRAMS1 = sizeof(block);
    VLYNQ->RRAMO1 = base;
    iprintf("Mapped %u KiB of the peer's memory at 0x%08lx to 0x%08x\n", sizeof(block) / 1024,
           VLYNQ->RRAMO1, VLYNQ_WINDOW);
}

static void write_by_cpu(void)
{
    for (int i = 0; i < WORDS; i++) {
        window[i] = block[i];
    }
}

static void write_by_edma3(void)
{
    Edma3Param *set = &EDMA3->PARAM[0];

    EDMA3->DCHMAP[0] = FIELD_PUT(EDMA3_CHMAP_PAENTRY, 0);
    set->OPT = EDMA3_OPT_TCINTEN;
    set->SRC = (uint32_t)block;
    set->A_B_CNT = EDMA3_HALVES(sizeof(block), 1);
    set->DST = VLYNQ_WINDOW;
    set->LINK_BCNTRLD = EDMA3_LINK_NULL;
    set->CCNT = 1;
    EDMA3->GLOBAL.ESR[0] = 1;
    while (!(EDMA3->GLOBAL.IPR[0] & 1)) {
    }
    EDMA3->GLOBAL.ICR[0] = 1;
}

static void write_and_verify(const char *how, void (*write)(void))
{
    uint64_t start;
    uint32_t tenths;

    for (int i = 0; i < WORDS; i++) {
        block[i] = rand();
    }
    start = tsc_read();
    write();
    /* Writes are posted, so the last ones are still in FIFO3. */
    while (VLYNQ->STAT & VLYNQ_STAT_NFEMPTY3) {
    }
    tenths = 8ull * sizeof(block) * (CPU_HZ / 100000) / (tsc_read() - start);

    for (int i = 0; i < WORDS; i++) {
        if (window[i] != block[i]) {
            fail("the peer's memory differs from what was written");
        }
    }
    iprintf("Wrote and verified %u KiB %s: %lu.%lu Mbit/s\n", sizeof(block) / 1024, how, tenths / 10,
           tenths % 10);
}

static void vlynq_handler(void)
{
    uint32_t pending = VLYNQ->INTSTATCLR;

    VLYNQ->INTSTATCLR = pending;
    vectors_seen |= pending;
}

static void take_remote_interrupt(void)
{
    VLYNQ->INTPTR = VLYNQ_INTPTR_INTPENDSET;
    VLYNQ->CTRL |= VLYNQ_CTRL_INTLOCAL | VLYNQ_CTRL_INT2CFG;
    irq_attach(4, EVENT_VLYNQ, vlynq_handler);
    /* The peer's INTLOCAL is 0, so a bit set over there comes back in an interrupt packet. */
    VLYNQ->RINTPENDSET = 1u << VECTOR;
    IRQ_WAIT_UNTIL(vectors_seen);
    iprintf("Handled the peer's interrupt: vector %d\n", __builtin_ctz(vectors_seen));
}

int main(void)
{
    tsc_start();
    bring_up_link();
    map_peer_memory();
    write_and_verify("in single words by the CPU", write_by_cpu);
    write_and_verify("in 16-word bursts by EDMA3", write_by_edma3);
    take_remote_interrupt();
    return 0;
}

/* One small firmware test: it brings the link up, and checks a block in the peer's memory. */
#include <c6452.h>
#include <stdio.h>

#define WORDS 64
#ifndef PEER_RAM
#define PEER_RAM 0x80000000
#endif

__attribute__((noipa)) int check(void)
{
    int wrong = 0;

    for (unsigned i = 0; i < WORDS; i++) {
        REG32(VLYNQ_WINDOW + 4 * i) += i * 0x01010101;
    }
    for (unsigned i = 0; i < WORDS; i++) {
        wrong += REG32(VLYNQ_WINDOW + 4 * i) != i * 0x01010101;
    }
    printf("wrong %d\n", wrong);
    return wrong;
}

int main(void)
{
    VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
    VLYNQ->XAM = VLYNQ_WINDOW;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->RRAMO1 = PEER_RAM;
    VLYNQ->RRAMS1 = 4 * WORDS;
    return check() != 0;
}

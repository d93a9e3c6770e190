/*
 * Usage: PROGRAM WORDS
 * Writes each word to the memory peer and reads it back, which makes three packets.
 *
 * SPDX-License-Identifier: MIT
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>

#define PEER_RAM 0x80000000u
#define WINDOW_WORDS 16384
#define WINDOW ((reg32 *)VLYNQ_CSL_WINDOW)

int main(int argc, char **argv)
{
    uint32_t words = argc == 2 ? atoi(argv[1]) : 1, verified = 0;

    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->RRAMO1 = PEER_RAM;
    VLYNQ->RRAMS1 = 4 * WINDOW_WORDS;
    for (uint32_t n = 1; n <= words; n++) {
        uint32_t value = n * 2654435761u;

        WINDOW[n % WINDOW_WORDS] = value;
        verified += WINDOW[n % WINDOW_WORDS] == value;
    }
    printf("verified %lu\n", (unsigned long)verified);
    return verified != words;
}

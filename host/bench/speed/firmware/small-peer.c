/* The second DSP of small-test.c: it waits for the block to arrive in its memory, and checks it. */
#include <c6452.h>
#include <stdio.h>

#define WORDS 64

int main(void)
{
    int wrong = 0;

    while (!REG32(PEER_RAM + 4 * (WORDS - 1))) {
    }
    for (unsigned i = 0; i < WORDS; i++) {
        wrong += REG32(PEER_RAM + 4 * i) != i * 0x01010101;
    }
    printf("wrong %d\n", wrong);
    return wrong != 0;
}

/* Makes the mistake that its argument names, and carries on as if all were well. */
#include <c6452.h>
#include <stdio.h>
#include <string.h>

__attribute__((noinline)) void blunder(const char *source)
{
    if (!strcmp(source, "cpu")) {
        REG32(0x60000000) = 1; /* nothing is there */
    } else if (!strcmp(source, "chip")) {
        DEVCFG->PINMUX = 0; /* it is locked */
    } else if (!strcmp(source, "link")) {
        VLYNQ->REVID = 0;
    } else if (!strcmp(source, "many")) {
#pragma GCC unroll 40
        for (int i = 0; i < 40; i++) {
            REG32(0x60000000 + 4 * i) = 1;
        }
    }
}

int main(int argc, char **argv)
{
    puts("before");
    fflush(stdout);
    blunder(argc > 1 ? argv[1] : "");
    puts("after");
    return 0;
}

/* Fails as its argument says, three calls below main. The tests find lines by their comments. */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STEP __attribute__((noipa))

volatile int depth;

static void use_link(void)
{
    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    depth = VLYNQ->RREVID;
}

STEP void inner(const char *how)
{
    if (!strcmp(how, "crash")) {
        __asm__ volatile(".word 0x56454314");
    } else if (!strcmp(how, "jump")) {
        ((void (*)(void))0x60000000)();
    } else if (!strcmp(how, "breakpoint")) {
        __asm__ volatile(".word 0x1001e000");
    } else if (!strcmp(how, "deadlock")) {
        __asm__ volatile("idle");
    } else if (!strcmp(how, "warning")) {
        REG32(0x60000000) = 1;
    } else if (!strcmp(how, "diagnostic")) {
        VLYNQ->REVID = 0;
    } else if (!strcmp(how, "abort")) {
        abort();
    } else if (!strcmp(how, "exit")) {
        exit(3);
    } else if (!strcmp(how, "print")) {
        uart_print("FAIL\n");
    } else if (!strcmp(how, "spin")) {
        while (depth >= 0) {
        }
    }
    depth--;
}

STEP void outer(const char *how)
{
    inner(how); /* calls inner */
    depth--;
}

int main(int argc, char **argv)
{
    if (argc > 2) {
        use_link();
    }
    outer(argv[1]); /* calls outer */
    return !strcmp(argv[1], "return");
}

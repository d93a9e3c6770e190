/* Goes wrong as its argument says, in ways that leave the stack hard to read. */
#include <c6452.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noipa))

void (*volatile callback)(void);
volatile int sink;

APART void crash(void)
{
    __asm__ volatile(".word 0x56454314");
}

APART void call_null(void)
{
    callback();
    sink++;
}

APART void jump_to_null(void)
{
    callback();
}

APART void overflow(int extra)
{
    char buffer[16];

    memset(buffer, 0x41, sizeof(buffer) + extra);
    sink = ((volatile char *)buffer)[3];
    if (extra & 1) {
        crash();
        sink++;
    }
}

APART void pong(int n);

APART void ping(int n)
{
    n ? pong(n - 1) : crash();
    sink++;
}

APART void pong(int n)
{
    ping(n);
    sink--;
}

static inline __attribute__((always_inline)) void inmost(void)
{
    crash(); /* calls crash */
    sink++;
}

static inline __attribute__((always_inline)) void inlined(void)
{
    inmost(); /* calls inmost */
    sink++;
}

APART void relay(void)
{
    sink++;
    crash(); /* jumps to crash */
}

/* It never returns, and only a table of addresses leads to its cases. */
APART void serve(int state)
{
    for (;;) {
        switch (state) {
        case 0: sink += 3; break;
        case 1: sink ^= 5; break;
        case 2: callback(); break;
        case 3: sink *= 7; break;
        case 4: crash(); break;
        case 5: __asm__ volatile(".word 0x56454314"); break;
        }
    }
}

APART void stuck_handler(void)
{
    __asm__ volatile("idle");
    for (;;) {
    }
}

APART void await(void)
{
    while (sink >= 0) {
    }
}

APART void forgetful(void)
{
    for (;;) {
        __asm__ volatile("mvk .s2 0, b3\nidle");
    }
}

APART void act(const char *how, int n)
{
    /* Keeps this function's return address out of the overflow's reach. */
    volatile char room[64];

    if (!strcmp(how, "null")) {
        call_null();
    } else if (!strcmp(how, "tail")) {
        jump_to_null();
    } else if (!strcmp(how, "overflow")) {
        overflow(n);
    } else if (!strcmp(how, "recursion")) {
        ping(n);
    } else if (!strcmp(how, "forget")) {
        forgetful();
    } else if (!strcmp(how, "relay")) {
        relay();
    } else if (!strcmp(how, "switch")) {
        serve(n);
    } else if (!strcmp(how, "inline")) {
        inlined(); /* calls inlined */
    } else {
        irq_attach(4, EVENT_TIMER_LOW(0), stuck_handler);
        if (!strcmp(how, "exception")) {
            CREG_WRITE(TSR, CREG_READ(TSR) | 4);
            n ? call_null() : crash();
        }
        CREG_WRITE(ISR, 1 << 4);
        await();
    }
    room[0] = 0;
    sink = room[0];
}

int main(int argc, char **argv)
{
    act(argv[1], argc > 2 ? atoi(argv[2]) : 0);
    return 1;
}

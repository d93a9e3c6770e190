/* Uses the stack as its first argument says, and prints the lowest that B15 has been. */
#include <alloca.h>
#include <chip.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#define CALLED __attribute__((noipa))

extern char __heap_end[];
static uint32_t lowest = ~0u;
static volatile int served;

static inline __attribute__((always_inline)) void note(void)
{
    uint32_t sp;

    __asm__ volatile("mv .l2 B15, %0" : "=b"(sp));
    lowest = sp < lowest ? sp : lowest;
}

CALLED int recurse(int depth)
{
    volatile char frame[20];

    frame[0] = depth;
    note();
    return depth ? recurse(depth - 1) + frame[0] : 0;
}

CALLED void allocate(int bytes)
{
    *(volatile char *)alloca(bytes) = 1;
    note();
}

CALLED void large_frame(void)
{
    volatile char frame[100000];

    frame[0] = 1;
    (void)frame[0];
    note();
}

CALLED void handler(void)
{
    served = 1;
}

/* Takes an interrupt with only 64 bytes left. */
CALLED void interrupted(void)
{
    char here;

    *(volatile char *)alloca(&here - __heap_end - 64) = 1;
    CREG_WRITE(ISR, 1 << 4);
    while (!served) {
    }
}

static jmp_buf back;

CALLED void coroutine(void)
{
    recurse(100);
    longjmp(back, 1);
}

/* Runs on a stack of its own, which lies right under the linker's. */
CALLED void own_stack(void)
{
    uint32_t sp = (uint32_t)__heap_end - 8;

    if (!setjmp(back)) {
        __asm__ volatile("mv .l2 %0, B15\n\tcallp .s2 coroutine, B3" : : "b"(sp));
    }
    lowest = ~0u;
}

int main(int argc, char **argv)
{
    int amount = argc > 2 ? atoi(argv[2]) : 0;

    switch (argv[1][0]) {
    case 'o':
        own_stack();
        /* fall through */
    case 'r':
        recurse(amount);
        break;
    case 'a':
        allocate(amount);
        break;
    case 'l':
        large_frame();
        break;
    case 'i':
        irq_attach(4, 0, handler);
        interrupted();
        break;
    }
    printf("%ld\n", (long)(lowest - (uint32_t)__heap_end));
    return 0;
}

#include <assert.h>
#include <c6452.h>
#include <stdio.h>

#define COUNT 300

static volatile unsigned ticks;
static int samples[COUNT], scratch[40];

/* Overwrites every register that a C function may, and uses the loop buffer. */
static void tick(void)
{
    for (int i = 0; i < 40; i++) {
        scratch[i] += ticks;
    }
    __asm__ __volatile__(".irp n,0,1,2,3,4,5,6,7,8,9,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
                         "mvk .s1 -1, A\\n\n"
                         ".if \\n != 3\nmvk .s2 -1, B\\n\n.endif\n"
                         ".endr");
    ticks++;
}

/* A loop that GCC pipelines, and the C library's use of many registers. */
__attribute__((noipa)) static unsigned work(void)
{
    char text[64];
    unsigned hash = 0;

    for (int i = 0; i < COUNT; i++) {
        hash += samples[i] * i;
    }
    snprintf(text, sizeof(text), "%.30f", hash / 7.0);
    for (char *c = text; *c; c++) {
        hash = hash * 31 + *c;
    }
    return hash;
}

int main(void)
{
    for (int i = 0; i < COUNT; i++) {
        samples[i] = i * i - 77;
    }
    unsigned expected = work();

    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(0)->PRD12 = 498;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
    for (unsigned n = 4; n <= 15; n++) {
        irq_attach(n, EVENT_TIMER_LOW(0), tick);
        for (ticks = 0; ticks < 200;) {
            assert(work() == expected);
        }
        irq_detach(n);
    }
    ticks = 0;
    delay_cycles(10000);
    assert(ticks == 0);

    /* The timer counts at a sixth of the CPU's clock, from 0 to its period. */
    irq_attach(4, EVENT_TIMER_LOW(0), tick);
    IRQ_WAIT_UNTIL(ticks == 2);
    uint64_t start = tsc_read();
    IRQ_WAIT_UNTIL(ticks == 102);
    uint64_t cycles = tsc_read() - start;
    assert(cycles > 100 * 499 * 6 - 50 && cycles < 100 * 499 * 6 + 50);

    uint32_t enabled = irq_disable();
    ticks = 0;
    delay_cycles(4000);
    assert(ticks == 0);
    irq_restore(enabled);
    delay_cycles(100);
    assert(ticks > 0);
    puts("done");
    return 0;
}

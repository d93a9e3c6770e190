/* Misses of every kind under interrupts and transfers. It notes when each thing happened. */
#include "cached.h"

#define WORDS 3000
#define WINDOW (VLYNQ_WINDOW + 0x1000000)

volatile uint32_t digest, word C6X_CACHE_ALIGNED, code[LINE_WORDS] C6X_CACHE_ALIGNED;
static uint32_t external[4][4096] C6X_CACHE_ALIGNED;

static void note(uint32_t value)
{
    digest = (digest ^ value) * 16777619u + now();
}

static void on_timer(void)
{
    note(CREG_READ(IRP));
}

__attribute__((noipa)) void add(uint32_t *restrict sum, const uint32_t *a, const uint32_t *b, int n)
{
    for (int i = 0; i < n; i++) {
        sum[i] = a[i] + b[i] + i;
    }
}

__attribute__((noipa)) void done(void)
{
    iprintf("%08lx\n", (unsigned long)digest);
}

/* For a test to call. */
__attribute__((noipa)) int dirty_word_and_run_code(void)
{
    word++;
    return CALL(code);
}

CASE(busy)
{
    uint32_t *internal = (uint32_t *)SPARE_L2;

    write_function(code, 1);
    c6x_cache_set_l1p(C6X_L1_4K);
    c6x_cache_set_l1d(C6X_L1_8K);
    cache_ddr2(C6X_L2_32K);
    open_window(0x80000000, 4096);
    VLYNQ->XAM = WINDOW;
    C6X_MAR(WINDOW >> 24) = 1;

    irq_attach(4, EVENT_TIMER_LOW(0), on_timer);
    TIMER(0)->PRD12 = 1499;
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | 3;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
    for (uint32_t round = 1; round <= 3; round++) {
        add(external[0], external[1], internal, WORDS);
        c6x_cache_writeback(external[0], sizeof external[0]);
        set_copy(0, (uint32_t)external[0], (uint32_t)internal, 4 * WORDS, 1);
        trigger(0);
        /* It races with the transfer, so the sums depend on every stall. */
        add(external[1], internal + round, external[2], WORDS);
        await_completion(0);
        add(internal + 4096, internal, internal + 8, WORDS);
        note(REG32(WINDOW + 200 * round) += external[1][WORDS / round - 1] / round);
        start_block(&C6X_L2WIBAR, external[1], WORDS);
        add(external[2], external[3], internal + 4096, WORDS);
        note(external[2][100]);
    }
    irq_disable();
    done();
}

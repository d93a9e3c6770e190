/*
 * Runs each snippet and prints its registers, then the words of `data`.
 * The arguments are any of timer=PERIOD, l1d=MODE, l2=MODE, cacheable=1 and stir=SEED.
 */
#include <c6452.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DATA_WORDS 4096
#define SHOWN_WORDS 16

struct snippet {
    void *code, *here;
};

extern const struct snippet snippets[];
void run_snippet(void *code, void *here);

uint32_t registers[64];
#ifndef DATA_PLACE
#define DATA_PLACE
#endif
DATA_PLACE uint32_t data[DATA_WORDS] __attribute__((aligned(4096)));

static int option(char **argv, const char *name)
{
    while (*++argv) {
        if (!strncmp(*argv, name, strlen(name))) {
            return atoi(*argv + strlen(name));
        }
    }
    return 0;
}

/* The timer interrupts nothing, but each of its deadlines stops the core in mid-block. */
static void start_timer(int period)
{
    TIMER(0)->TGCR = TIMER_TGCR_TIM12RS | TIMER_TGCR_TIM34RS;
    TIMER(0)->PRD12 = period;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
}

/* Leaves some stretches of `data` out of the caches, some in them, and some dirty. */
static void stir_caches(void)
{
    volatile uint32_t *words = data;

    c6x_cache_writeback_invalidate(data, sizeof(data));
    for (int stretches = rand() % 4; stretches; stretches--) {
        int first = rand() % 2 ? 0 : rand() % DATA_WORDS, dirty = rand() % 2;
        int end = rand() % 2 ? DATA_WORDS : first + rand() % (DATA_WORDS - first);

        for (int i = first; i < end; i += 16) {
            uint32_t word = words[i];

            if (dirty) {
                words[i] = word;
            }
        }
    }
}

static uint32_t digest_data(void)
{
    uint32_t digest = 0;

    for (int i = 0; i < DATA_WORDS; i++) {
        digest = digest * 31 + data[i];
    }
    return digest;
}

int main(int argc, char **argv)
{
    int stir = option(argv, "stir=");

    if (option(argv, "timer=")) {
        start_timer(option(argv, "timer="));
    }
    if (stir) {
        srand(stir);
        c6x_cache_set_l1d(option(argv, "l1d="));
        c6x_cache_set_l2(option(argv, "l2="));
        c6x_cache_set_cacheable((uint32_t)data, sizeof(data), option(argv, "cacheable="));
    }
    for (const struct snippet *s = snippets; s->code; s++) {
        for (int i = 0; i < DATA_WORDS; i++) {
            data[i] = 100 + i;
        }
        if (stir) {
            stir_caches();
        }
        run_snippet(s->code, s->here);
        /* Dropping the dirty lines shows the bytes that the model has kept under them. */
        if (stir && rand() % 2) {
            c6x_cache_invalidate(data, sizeof(data));
        }
        printf("%lu %lu", (unsigned long)data, (unsigned long)digest_data());
        for (int i = 0; i < 64 + SHOWN_WORDS; i++) {
            printf(" %lu", (unsigned long)(i < 64 ? registers[i] : data[i - 64]));
        }
        printf("\n");
    }
    return 0;
}

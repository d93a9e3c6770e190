/* Runs each snippet and prints its registers, then the words of `data`. */
#include <c6452.h>
#include <stdio.h>

#define DATA_WORDS 4096
#define SHOWN_WORDS 16

struct snippet {
    void *code, *here;
};

extern const struct snippet snippets[];
void run_snippet(void *code, void *here);

uint32_t registers[64];
uint32_t data[DATA_WORDS] __attribute__((aligned(4096)));

/* The timer interrupts nothing, but each of its deadlines stops the core in mid-block. */
static void start_timer(void)
{
    TIMER(0)->TGCR = TIMER_TGCR_TIM12RS | TIMER_TGCR_TIM34RS;
    TIMER(0)->PRD12 = 6;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        start_timer();
    }
    for (const struct snippet *s = snippets; s->code; s++) {
        uint32_t digest = 0;

        for (int i = 0; i < DATA_WORDS; i++) {
            data[i] = 100 + i;
        }
        run_snippet(s->code, s->here);
        for (int i = 0; i < DATA_WORDS; i++) {
            digest = digest * 31 + data[i];
        }
        printf("%lu %lu", (unsigned long)data, (unsigned long)digest);
        for (int i = 0; i < 64 + SHOWN_WORDS; i++) {
            printf(" %lu", (unsigned long)(i < 64 ? registers[i] : data[i - 64]));
        }
        printf("\n");
    }
    return 0;
}

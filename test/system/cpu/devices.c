/* Functions that devices.test.ts calls. */
#include <c6452.h>
#include <string.h>

#define CALLED __attribute__((noipa))
#define WORDS 256

typedef void Copy(volatile void *to, const volatile void *from, unsigned words);
extern Copy copy_words;
extern const char copy_words_end[];

uint32_t source[WORDS], target[WORDS];
volatile unsigned ticks, busy;
volatile uint32_t stamps[8];

CALLED void open_link(void)
{
    VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
    VLYNQ->XAM = VLYNQ_WINDOW;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->RRAMO1 = 0x80000000;
    VLYNQ->RRAMS1 = 4096;
}

static void on_tick(void)
{
    stamps[ticks++ % 8] = CREG_READ(TSCL);
    /* The handler uses the loop buffer too. */
    copy_words(target, source, 8);
}

/* The timer counts one for six CPU clocks. */
CALLED void start_ticks(unsigned period)
{
    tsc_start();
    irq_attach(4, EVENT_TIMER_LOW(0), on_tick);
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(0)->PRD12 = period;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
}

CALLED void sleep_ticks(void)
{
    IRQ_WAIT_UNTIL(ticks >= 8);
    TIMER(0)->TCR = 0;
}

static CALLED int32_t dot(const int16_t *a, const int16_t *b, int n)
{
    int32_t sum = 0;

    for (int i = 0; i < n; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

CALLED int32_t sum_of_dots(void)
{
    int32_t sum = 0;

    for (int n = 0; n < 2 * WORDS; n++) {
        copy_words(target, source, WORDS);
        sum += dot((const int16_t *)target, (const int16_t *)source, n);
    }
    return sum;
}

/* Runs copy_words from ever new addresses, and counts the wrong results. */
static unsigned run_copies(unsigned count)
{
    char *code = (char *)0xe1000000;
    unsigned wrong = 0;

    for (unsigned i = 0; i < count; i++, code += 4096) {
        memcpy(code, copy_words, copy_words_end - (const char *)copy_words);
        source[WORDS - 1] = i;
        ((Copy *)code)(target, source, WORDS);
        wrong += target[WORDS - 1] != i;
    }
    return wrong;
}

CALLED void serve(void)
{
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        return run_copies(16000) != 0;
    }
    for (;;) {
        if (busy) {
            sum_of_dots();
        }
        serve();
    }
}

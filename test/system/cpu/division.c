/* Runs the trials that division.test.ts writes to memory. */
#include <c6452.h>

#define CALLED __attribute__((noipa))

struct trial {
    void *routine;
    uint32_t a[8], b[8];
};

void run_trial(struct trial *trial);

struct trial trials[8192];
volatile unsigned pending;
uint32_t ticks, stamps[1024][2];

CALLED void run_trials(unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        run_trial(&trials[i]);
    }
}

static void on_tick(void)
{
    if (ticks < 1024) {
        stamps[ticks][0] = CREG_READ(IRP);
        stamps[ticks++][1] = CREG_READ(TSCL);
    }
}

/* The timer counts one for six CPU clocks. */
CALLED void start_ticks(unsigned period)
{
    irq_attach(4, EVENT_TIMER_LOW(0), on_tick);
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(0)->PRD12 = period;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
}

CALLED void serve(void)
{
}

int main(void)
{
    tsc_start();
    for (;;) {
        run_trials(pending);
        serve();
    }
}

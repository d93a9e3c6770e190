/* Functions for a test to call and profile. With an argument, it ends in that way. */
#include <chip.h>
#include <setjmp.h>
#include <stdlib.h>

#define CALLED __attribute__((noipa))
#define SAMPLES 4096

volatile unsigned ticks, calls;
short samples[SAMPLES], taps[SAMPLES];

static void tick(void)
{
    ticks++;
}

/* The timer counts at a sixth of the CPU's clock. */
CALLED void start_ticks(unsigned period)
{
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(0)->PRD12 = period;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
    irq_attach(4, EVENT_TIMER_LOW(0), tick);
}

CALLED int dot(int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++) {
        sum += samples[i] * taps[i];
    }
    return sum;
}

CALLED unsigned gcd(unsigned a, unsigned b)
{
    while (b) {
        unsigned rest = a % b;

        a = b;
        b = rest;
    }
    return a;
}

CALLED int fibonacci(int n)
{
    calls++;
    return n < 2 ? n : (fibonacci(n - 1) * 3) ^ (fibonacci(n - 2) >> 1);
}

static int compare(const void *a, const void *b)
{
    return *(const short *)a - *(const short *)b;
}

CALLED int work(int rounds)
{
    int sum = 0;

    for (int i = 1; i <= rounds; i++) {
        samples[i] = sum += dot(i * 997 % SAMPLES) + gcd(0x9e3779b9 * i, 77777 + i);
        sum += fibonacci(i % 8);
    }
    qsort(samples, rounds, sizeof(samples[0]), compare);
    return sum;
}

CALLED int descend(int depth)
{
    return depth ? descend(depth - 1) * 3 / 2 + 1 : dot(100);
}

/* Each of the 2 ** depth ways down is another stack. */
CALLED void left(int depth), right(int depth);
#define FORK(name)              \
    void name(int depth)        \
    {                           \
        if (depth) {            \
            left(depth - 1);    \
            right(depth - 1);   \
        }                       \
        calls++;                \
    }
FORK(left)
FORK(right)

CALLED void sleep_for(unsigned count)
{
    unsigned until = ticks + count;

    IRQ_WAIT_UNTIL(ticks == until);
}

CALLED void open_link(void)
{
    VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->XAM = VLYNQ_WINDOW;
    VLYNQ->RRAMO1 = 0x80000000;
    VLYNQ->RRAMS1 = 4096;
    (void)VLYNQ->RRAMS1;
}

CALLED unsigned sum_words(volatile unsigned *words)
{
    unsigned sum = 0;

    for (int i = 0; i < 50; i++) {
        sum += words[i]; /* the load */
    }
    return sum;
}

/* Three tasks obey one script, in which the test says who calls whom. */

enum { CALL = 0, TAIL = 3, RETURN = 6, TRY, THROW, YIELD, END };
#define TASKS 3
#define SAVED_WORDS 22

void switch_stack(unsigned **old_sp, unsigned *new_sp);

unsigned char script[1024];
static unsigned next, running;
static unsigned stacks[TASKS][16384] __attribute__((aligned(8)));
static unsigned *sps[TASKS];
static jmp_buf *handlers[TASKS];

CALLED void a(void), b(void), c(void);
static void (*const volatile functions[])(void) = {a, b, c};

CALLED void finished(void)
{
    for (;;) {
    }
}

CALLED void try(void)
{
    jmp_buf here, *outer = handlers[running];

    handlers[running] = &here;
    if (!setjmp(here)) {
        a();
    }
    handlers[running] = outer;
}

CALLED void yield(void)
{
    unsigned from = running;

    running = (running + 1) % TASKS;
    switch_stack(&sps[from], sps[running]);
    calls++;
}

#define OBEY(name, tail_a, tail_b, tail_c)                  \
    void name(void)                                         \
    {                                                       \
        for (;;) {                                          \
            switch (script[next++]) {                       \
            case CALL: a(); break;                          \
            case CALL + 1: b(); break;                      \
            case CALL + 2: functions[2](); break;           \
            case TAIL: return tail_a();                     \
            case TAIL + 1: return tail_b();                 \
            case TAIL + 2: return tail_c();                 \
            case RETURN: return;                            \
            case TRY: try(); break;                         \
            case THROW: longjmp(*handlers[running], 1);     \
            case YIELD: yield(); break;                     \
            default: finished();                            \
            }                                               \
        }                                                   \
    }
/* GCC would turn a tail call of the same function into a loop, so the script has none. */
OBEY(a, finished, b, c)
OBEY(b, a, finished, c)
OBEY(c, a, b, finished)

CALLED void task(void)
{
    for (;;) {
        try();
    }
}

CALLED void obey(void)
{
    for (int i = 1; i < TASKS; i++) {
        sps[i] = &stacks[i][16382 - SAVED_WORDS];
        sps[i][2] = (unsigned)task;
    }
    task();
}

CALLED void ready(void)
{
    calls = 0;
}

CALLED void misbehave(char how)
{
    if (how == 'c') {
        ((void (*)(void))0x100)();
    } else if (how == 'd') {
        irq_wait();
    }
    while (how == 's') {
        calls++;
    }
}

int main(int argc, char **argv)
{
    tsc_start();
    ready();
    work(20);
    misbehave(argc > 1 ? argv[1][0] : 0);
    return 0;
}

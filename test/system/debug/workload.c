/* Calls of every kind that GCC makes, under a timer's interrupts. */
#include <alloca.h>
#include <c6452.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noipa))

volatile int sink, divisor = 7, ticks;
static short samples[24];

static APART int leaf(int x) { return x * 3 + 1; }
static APART int tail(int x) { return leaf(x ^ 5); }
static APART int divide(int x) { return x / divisor + x % divisor; }
static APART int wide(long long x) { return x / divisor; }
static APART int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static int compare(const void *a, const void *b) { return *(short *)b - *(short *)a; }

static APART int dot(const short *restrict a, int n)
{
    int sum = 0;

    for (int i = 0; i < n; i++) {
        sum += a[i] * a[n - 1 - i];
    }
    return sum;
}

static APART int grow(int n)
{
    short *copy = alloca(n * sizeof(short));

    memcpy(copy, samples, n * sizeof(short));
    return dot(copy, n);
}

static APART void choose(int which)
{
    switch (which) {
    case 0: sink = tail(which); break;
    case 1: sink = divide(1000) + 1; break;
    case 2: sink = fibonacci(4) + 2; break;
    case 3: sink = grow(ticks % 8 + 8); break;
    case 4: qsort(samples, 4, sizeof(short), compare); break;
    case 5: sink = wide(1LL << 40); break;
    default: exit(0);
    }
}

static void tick(void)
{
    ticks = divide(ticks) & 0xff;
}

/* It never returns, so running it on finds no caller. */
static APART void serve(void)
{
    for (int i = 0;; i++) {
        samples[i % 4] = i * 77 % 10;
        choose(i);
    }
}

int main(void)
{
    irq_attach(4, EVENT_TIMER_LOW(0), tick);
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(0)->PRD12 = 100;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
    serve();
    return 0;
}

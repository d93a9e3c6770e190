/*
 * Signal-processing loops that run from the C64x+'s loop buffer. GCC makes a
 * SPLOOP of each inner loop here; pipelined-asm.s has denser ones. On the host,
 * which supplies the expected checksums, C stands in for those.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define SAMPLES     2048
/* Twice as much as L1D holds. */
#define STREAM      32768
#define LONG_TAPS   64
#define SHORT_TAPS  8
/* How many outputs the stereo filter gives before its delay line is full. */
#define SETTLING    6

#define ALIGNED __attribute__((aligned(8)))

static int16_t x[2][SAMPLES + LONG_TAPS] ALIGNED;
static int16_t y[2][SAMPLES] ALIGNED;
static int16_t stream[STREAM] ALIGNED;
static int16_t taps[LONG_TAPS] ALIGNED;

KERNEL static int32_t dot(const int16_t *a, const int16_t *b, int n)
{
    int32_t sum = 0;

    for (int i = 0; i < n; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

KERNEL static void fir(int16_t *restrict out, const int16_t *restrict in,
                       const int16_t *restrict h, int length, int n)
{
    for (int i = 0; i < n; i++) {
        int32_t sum = 0;

        for (int k = 0; k < length; k++) {
            sum += h[k] * in[i + k];
        }
        out[i] = sum >> 16;
    }
}

KERNEL static void mix(int16_t *restrict out, const int16_t *restrict a,
                       const int16_t *restrict b, int16_t gain, int n)
{
    for (int i = 0; i < n; i++) {
        out[i] = a[i] + (b[i] * gain >> 15);
    }
}

#ifdef __TMS320C6X__
int32_t asm_dot(const int16_t *a, const int16_t *b, int n);
void asm_stereo_fir(int16_t *left_out, int16_t *right_out, const int16_t *left,
                    const int16_t *right, const int16_t *h, int n);
void asm_copy(void *to, const void *from, int bytes);
#else
#define asm_dot dot
#define asm_copy __builtin_memcpy

static void asm_stereo_fir(int16_t *left_out, int16_t *right_out,
                           const int16_t *left, const int16_t *right,
                           const int16_t *h, int n)
{
    fir(left_out + SETTLING, left, h, SHORT_TAPS, n - SETTLING);
    fir(right_out + SETTLING, right, h, SHORT_TAPS, n - SETTLING);
}
#endif

/*
 * Each round changes an input and looks at the outputs that it reaches. All the
 * outputs count at the end. Thus nearly every cycle is spent in the kernel.
 */
static uint32_t repeat(int32_t (*kernel)(void), unsigned rounds)
{
    uint32_t seed = 1, checksum = 0;

    for (int i = 0; i < SAMPLES + LONG_TAPS; i++) {
        x[0][i] = sample(&seed);
        x[1][i] = sample(&seed);
    }
    for (int k = 0; k < LONG_TAPS; k++) {
        taps[k] = sample(&seed) * 8;
    }
    while (rounds--) {
        unsigned i = SETTLING + rounds % (SAMPLES / 2);

        x[0][i] = sample(&seed);
        checksum = fold(checksum, kernel());
        checksum = fold(checksum, y[0][i]);
    }
    for (int i = SETTLING; i < SAMPLES; i++) {
        checksum = fold(fold(checksum, y[0][i]), y[1][i]);
    }
    return checksum;
}

#define WORKLOAD(name, call)                    \
    static int32_t name##_once(void)            \
    {                                           \
        return call;                            \
    }                                           \
    static uint32_t run_##name(unsigned rounds) \
    {                                           \
        return repeat(name##_once, rounds);     \
    }

WORKLOAD(dot, dot(x[0], x[1], SAMPLES))
WORKLOAD(fir, (fir(y[0], x[0], taps, LONG_TAPS, SAMPLES), 0))
WORKLOAD(mix, (mix(y[0], x[0], x[1], taps[0], SAMPLES), 0))
WORKLOAD(asm_dot, asm_dot(x[0], x[1], SAMPLES))
WORKLOAD(asm_fir, (asm_stereo_fir(y[0], y[1], x[0], x[1], taps, SAMPLES), 0))
WORKLOAD(asm_copy, (asm_copy(y, x, sizeof(y)), 0))

static uint32_t run_asm_stream(unsigned rounds)
{
    uint32_t seed = 1, checksum = 0;

    for (int i = 0; i < STREAM; i++) {
        stream[i] = sample(&seed) / 4;
    }
    while (rounds--) {
        stream[rounds % STREAM] = sample(&seed);
        checksum = fold(checksum,
                        asm_dot(stream, stream + STREAM / 2, STREAM / 2));
    }
    return checksum;
}

const Workload workloads[] = {
    { "gcc/dot", run_dot },
    { "gcc/fir", run_fir },
    { "gcc/mix", run_mix },
    { "asm/dot", run_asm_dot },
    { "asm/stream", run_asm_stream },
    { "asm/fir", run_asm_fir },
    { "asm/copy", run_asm_copy },
    { 0 },
};

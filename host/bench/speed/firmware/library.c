/*
 * Calls the loops of library-asm.s. On the host, which supplies the expected
 * checksums, C stands in for them.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define POINTS      1024
#define SAMPLES     256
#define WINDOW      40
#define LAGS        124

#define ALIGNED __attribute__((aligned(8)))

typedef struct {
    int16_t im, re;
} Complex;

/* A pass whose butterflies span n points has its twiddles from [n] on. */
static Complex twiddles[POINTS] ALIGNED;
static Complex signal[POINTS] ALIGNED, spectrum[POINTS] ALIGNED;
static int16_t x[2][SAMPLES + 4] ALIGNED, y[2][SAMPLES] ALIGNED;

#ifdef __TMS320C6X__
void fft_pass(Complex *data, const Complex *w, int span, int n);
void fft_finish(const Complex *data, Complex *out, int n);
void stereo_iir(int16_t *left_out, int16_t *right_out, const int16_t *left,
                const int16_t *right, const int16_t *h, int n);
void correlate(int16_t *out, const int16_t *a, const int16_t *b, int length,
               int lags);
#else
static Complex mean(Complex a, Complex b)
{
    return (Complex) { (a.im + b.im + 1) >> 1, (a.re + b.re + 1) >> 1 };
}

KERNEL static void fft_pass(Complex *data, const Complex *w, int span, int n)
{
    for (Complex *a = data; a < data + n; a += 2 * span) {
        for (int j = 0; j < span; j++) {
            int16_t re = a[j].re - a[j + span].re, im = a[j].im - a[j + span].im;

            a[j] = mean(a[j], a[j + span]);
            a[j + span].re = (w[j].re * re - w[j].im * im + 0x8000) >> 16;
            a[j + span].im = (w[j].re * im + w[j].im * re + 0x8000) >> 16;
        }
    }
}

KERNEL static void fft_finish(const Complex *data, Complex *out, int n)
{
    for (int i = 0, reversed = 0; i < n; i += 2) {
        int bit = n / 4;

        out[reversed] = mean(data[i], data[i + 1]);
        out[reversed + n / 2].re = (int16_t)(data[i].re - data[i + 1].re) >> 1;
        out[reversed + n / 2].im = (int16_t)(data[i].im - data[i + 1].im) >> 1;
        for (; reversed & bit; bit /= 2) {
            reversed ^= bit;
        }
        reversed |= bit;
    }
}

KERNEL static void iir(int16_t *out, const int16_t *in, const int16_t *h, int n)
{
    int16_t last = 0, before = 0;

    for (int i = 0; i < n; i++) {
        int32_t sum = h[4] * last + h[5] * before;

        for (int k = 0; k < 4; k++) {
            sum += h[k] * in[i + k];
        }
        before = last;
        out[i] = last = sum >> 14;
    }
}

static void stereo_iir(int16_t *left_out, int16_t *right_out,
                       const int16_t *left, const int16_t *right,
                       const int16_t *h, int n)
{
    iir(left_out, left, h, n);
    iir(right_out, right, h, n);
}

KERNEL static void correlate(int16_t *out, const int16_t *a, const int16_t *b,
                             int length, int lags)
{
    for (int lag = 0; lag < lags; lag++) {
        int32_t sum = 0;

        for (int i = 0; i < length; i++) {
            sum += a[lag + i] * b[i];
        }
        out[lag] = sum >> 16;
    }
}
#endif

/* By rotation in integers, so that every build has the same ones. */
static void make_twiddles(void)
{
    const int64_t cosine = 1073721611, sine = 6588356;  /* 2^30, of one point */
    int64_t re = INT16_MAX << 15, im = 0, next;

    for (int k = 0; k < POINTS / 2; k++) {
        for (int j = k, span = POINTS / 2; span; j /= 2, span /= 2) {
            twiddles[span + j] = (Complex) { im >> 15, re >> 15 };
            if (j % 2) {
                break;
            }
        }
        next = (re * cosine + im * sine) >> 30;
        im = (im * cosine - re * sine) >> 30;
        re = next;
    }
}

/*
 * Each round transforms what the one before left in place, with some new
 * samples to keep it from dying away.
 */
static uint32_t run_fft(unsigned rounds, int n)
{
    uint32_t seed = 1, checksum = 0;

    make_twiddles();
    while (rounds--) {
        for (int i = 0; i < 4; i++) {
            int16_t value = 4 * sample(&seed);

            signal[seed >> 16 & (n - 1)] = (Complex) { value, 8191 };
        }
        for (int span = n / 2; span > 1; span /= 2) {
            fft_pass(signal, twiddles + span, span, n);
        }
        fft_finish(signal, spectrum, n);
        checksum = fold(checksum, spectrum[rounds & (n - 1)].re);
    }
    for (int i = 0; i < n; i++) {
        checksum = fold(fold(checksum, spectrum[i].re), spectrum[i].im);
    }
    return checksum;
}

static uint32_t run_long_fft(unsigned rounds)
{
    return run_fft(rounds, POINTS);
}

static uint32_t run_short_fft(unsigned rounds)
{
    return run_fft(rounds, 64);
}

/* Each round changes an input and looks at an output that it reaches. */
static uint32_t repeat(void (*kernel)(void), unsigned rounds)
{
    uint32_t seed = 1, checksum = 0;

    for (int i = 0; i < SAMPLES + 4; i++) {
        x[0][i] = sample(&seed);
        x[1][i] = 8 * sample(&seed);
    }
    while (rounds--) {
        x[0][rounds % 64] = sample(&seed);
        kernel();
        checksum = fold(checksum, y[0][rounds % 64]);
    }
    for (int i = 0; i < SAMPLES; i++) {
        checksum = fold(fold(checksum, y[0][i]), y[1][i]);
    }
    return checksum;
}

static void iir_once(void)
{
    static const int16_t h[] ALIGNED = { 700, 2100, 2100, 700, 18700, -7900 };

    stereo_iir(y[0], y[1], x[0], x[1], h, SAMPLES);
}

static uint32_t run_iir(unsigned rounds)
{
    return repeat(iir_once, rounds);
}

static void correlate_once(void)
{
    correlate(y[0], x[0], x[1], WINDOW, LAGS);
}

static uint32_t run_correlate(unsigned rounds)
{
    return repeat(correlate_once, rounds);
}

const Workload workloads[] = {
    { "fft/1024", run_long_fft },
    { "fft/64", run_short_fft },
    { "iir", run_iir },
    { "short", run_correlate },
    { 0 },
};

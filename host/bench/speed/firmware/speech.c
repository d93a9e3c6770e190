/*
 * The outline of a fixed-point speech encoder, written as such codecs are: in
 * saturating operators, with short loops and a decision in most of them. On the
 * DSP the operators are intrinsics, and on the host plain C.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define ORDER       10
#define SUBFRAME    40
#define FRAME       (2 * SUBFRAME)
#define MIN_LAG     20
#define MAX_LAG     60
#define TRACKS      4
#define LEVELS      32

#ifdef __TMS320C6X__
#include <c6x.h>
#else
static int32_t saturate(int64_t a)
{
    return a > INT32_MAX ? INT32_MAX : a < INT32_MIN ? INT32_MIN : a;
}

#define _sadd(a, b) saturate((int64_t)(a) + (b))
#define _ssub(a, b) saturate((int64_t)(a) - (b))
#define _smpy(a, b) saturate((int64_t)(int16_t)(a) * (int16_t)(b) * 2)
#define _sshl(a, b) saturate((int64_t)(a) * ((int64_t)1 << (b)))
#define _abs(a)     saturate(__builtin_llabs(a))
#define _norm(a)    __builtin_clrsb(a)
#endif

static int32_t mac(int32_t sum, int16_t a, int16_t b)
{
    return _sadd(sum, _smpy(a, b));
}

static int32_t msu(int32_t sum, int16_t a, int16_t b)
{
    return _ssub(sum, _smpy(a, b));
}

static int16_t rounded(int32_t a)
{
    return _sadd(a, 0x8000) >> 16;
}

/* a / b as a fraction, for 0 <= a < b */
static int16_t divide(int32_t a, int32_t b)
{
    int16_t quotient = 0;

    for (int bit = 0; bit < 15; bit++) {
        quotient <<= 1;
        a <<= 1;
        if (a >= b) {
            a = _ssub(a, b);
            quotient++;
        }
    }
    return quotient;
}

KERNEL static int32_t dot(const int16_t *a, const int16_t *b, int n)
{
    int32_t sum = 0;

    for (int i = 0; i < n; i++) {
        sum = mac(sum, a[i], b[i]);
    }
    return sum;
}

/* Levinson and Durbin's recursion. The predictor has 12 fractional bits. */
KERNEL static void predict(int16_t *a, const int16_t *speech)
{
    int16_t r[ORDER + 1], old[ORDER + 1], error;
    int32_t energy = _sadd(dot(speech, speech, FRAME), 1);
    int shift = _norm(energy);

    error = r[0] = rounded(_sshl(energy, shift));
    for (int i = 1; i <= ORDER; i++) {
        r[i] = rounded(_sshl(dot(speech, speech + i, FRAME - i), shift));
        a[i] = 0;
    }
    a[0] = 4096;
    for (int i = 1; i <= ORDER; i++) {
        int32_t sum = 0;
        int16_t k;

        for (int j = 0; j < i; j++) {
            old[j] = a[j];
            sum = mac(sum, a[j], r[i - j]);
        }
        sum = _sshl(sum, 3);
        if (_abs(sum) >> 16 >= error) {
            return;
        }
        k = divide(_abs(sum) >> 16, error);
        k = sum > 0 ? -k : k;
        for (int j = 1; j < i; j++) {
            a[j] = rounded(mac(old[j] * 65536, k, old[i - j]));
        }
        a[i] = k >> 3;
        error = rounded(msu(error * 65536, error, _smpy(k, k) >> 16));
    }
}

/* The nearest of some levels that grow as squares. */
KERNEL static int quantize(int16_t *value)
{
    int32_t least = INT32_MAX;
    int best = 0;

    for (int i = -LEVELS / 2; i < LEVELS / 2; i++) {
        int32_t distance = _abs(_ssub(*value, 32 * i * _abs(i)));

        if (distance < least) {
            least = distance;
            best = i;
        }
    }
    *value = 32 * best * _abs(best);
    return best;
}

KERNEL static void whiten(int16_t *out, const int16_t *in, const int16_t *a)
{
    for (int i = 0; i < FRAME; i++) {
        int32_t sum = 0;

        for (int k = 0; k <= ORDER; k++) {
            sum = mac(sum, a[k], in[i - k]);
        }
        out[i] = rounded(_sshl(sum, 3));
    }
}

/* Every third lag, and then the best one's neighbours. */
KERNEL static int find_pitch(const int16_t *residual)
{
    int32_t most = INT32_MIN;
    int best = 0, from = MIN_LAG + 1, to = MAX_LAG - 1;

    for (int step = 3; step > 0; step -= 2) {
        for (int lag = from; lag <= to; lag += step) {
            int32_t match = dot(residual, residual - lag, SUBFRAME);

            if (match > most) {
                most = match;
                best = lag;
            }
        }
        from = best - 1;
        to = best + 1;
    }
    return best;
}

/* One pulse on each track, for the most correlation squared over energy. */
KERNEL static uint32_t find_pulses(const int16_t *target, const int16_t *a)
{
    int16_t sum = 0, energy = 1;
    uint32_t code = 0;

    for (int track = 0; track < TRACKS; track++) {
        int16_t best_square = -1, best_energy = 1, best_sum = 0;
        int best = 0;

        for (int i = track; i < SUBFRAME; i += TRACKS) {
            int16_t s = rounded(mac(sum * 65536, _abs(target[i]), 0x7fff));
            int16_t e = energy + 64 + (_abs(a[i / TRACKS]) >> 6);
            int16_t square = _smpy(s, s) >> 16;

            if (msu(_smpy(square, best_energy), best_square, e) > 0) {
                best_square = square;
                best_energy = e;
                best_sum = s;
                best = i;
            }
        }
        sum = best_sum;
        energy = best_energy;
        code = code << 7 | best << 1 | (target[best] < 0);
    }
    return code;
}

static uint32_t run_speech(unsigned rounds)
{
    static int16_t speech[ORDER + FRAME], residual[MAX_LAG + FRAME];
    int16_t *frame = speech + ORDER, a[ORDER + 1];
    uint32_t seed = 1, checksum = 0;

    while (rounds--) {
        for (int i = 0; i < MAX_LAG; i++) {
            residual[i] = residual[i + FRAME];
        }
        for (int i = 0; i < ORDER; i++) {
            speech[i] = speech[i + FRAME];
        }
        /* Noise through a resonance, and loud enough to saturate at times. */
        for (int i = 0; i < FRAME; i++) {
            frame[i] = sample(&seed) * (rounds % 16 ? 1 : 4) +
                       (5 * frame[i - 1] - 3 * frame[i - 2]) / 4;
        }
        predict(a, frame);
        for (int i = 1; i <= ORDER; i++) {
            checksum = fold(checksum, quantize(&a[i]));
        }
        whiten(residual + MAX_LAG, frame, a);
        for (int i = MAX_LAG; i < MAX_LAG + FRAME; i += SUBFRAME) {
            checksum = fold(checksum, find_pitch(residual + i));
            checksum = fold(checksum, find_pulses(residual + i, a));
        }
    }
    return checksum;
}

const Workload workloads[] = {
    { "speech", run_speech },
    { 0 },
};

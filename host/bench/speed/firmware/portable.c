/*
 * Ordinary C, written for no processor in particular. A round of each part is
 * about 100,000 RISC-V instructions, so none outweighs the others.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define TAPS        16
#define SAMPLES     612
#define BYTES       1650
#define KEYS        900
#define PAIRS       726

static int16_t input[SAMPLES + TAPS], output[SAMPLES], taps[TAPS];
static uint8_t message[BYTES];
static uint32_t crc_table[256];
static int32_t keys[KEYS];

KERNEL static void fir(int16_t *y, const int16_t *x, const int16_t *h,
                       int samples, int length)
{
    for (int i = 0; i < samples; i++) {
        int32_t sum = 0;

        for (int k = 0; k < length; k++) {
            sum += h[k] * x[i + k];
        }
        y[i] = sum >> 15;
    }
}

/* A second-order low-pass in Q14, in place, with saturation. */
KERNEL static void biquad(int16_t *x, int samples)
{
    int32_t x1 = 0, x2 = 0, y1 = 0, y2 = 0;

    for (int i = 0; i < samples; i++) {
        int32_t y = (1105 * (x[i] + 2 * x1 + x2) + 18727 * y1 - 6763 * y2) >> 14;

        y = y > INT16_MAX ? INT16_MAX : y < INT16_MIN ? INT16_MIN : y;
        x2 = x1;
        x1 = x[i];
        y2 = y1;
        y1 = y;
        x[i] = y;
    }
}

static uint32_t run_filter(unsigned rounds)
{
    uint32_t seed = 1, checksum = 0;

    for (int k = 0; k < TAPS; k++) {
        seed = xorshift(seed);
        taps[k] = (int16_t)seed >> 4;
    }
    while (rounds--) {
        for (int i = 0; i < SAMPLES + TAPS; i++) {
            seed = xorshift(seed);
            input[i] = seed;
        }
        fir(output, input, taps, SAMPLES, TAPS);
        biquad(output, SAMPLES);
        for (int i = 0; i < SAMPLES; i++) {
            checksum = fold(checksum, output[i]);
        }
    }
    return checksum;
}

static uint32_t crc32_shift_byte(uint32_t crc)
{
    for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ (-(crc & 1) & 0xedb88320);
    }
    return crc;
}

KERNEL static uint32_t crc32_bitwise(uint32_t crc, const uint8_t *p, int length)
{
    while (length--) {
        crc = crc32_shift_byte(crc ^ *p++);
    }
    return crc;
}

KERNEL static uint32_t crc32_table(uint32_t crc, const uint8_t *p, int length)
{
    while (length--) {
        crc = crc >> 8 ^ crc_table[(crc ^ *p++) & 0xff];
    }
    return crc;
}

static uint32_t run_crc(unsigned rounds)
{
    uint32_t seed = 2, crc = UINT32_MAX;

    for (int i = 0; i < 256; i++) {
        crc_table[i] = crc32_shift_byte(i);
    }
    for (int i = 0; i < BYTES; i++) {
        seed = xorshift(seed);
        message[i] = seed;
    }
    while (rounds--) {
        crc = crc32_bitwise(crc, message, BYTES / 2);
        for (int pass = 0; pass < 3; pass++) {
            crc = crc32_table(crc, message, BYTES);
        }
    }
    return crc;
}

static void insertion_sort(int32_t *a, int length)
{
    for (int i = 1; i < length; i++) {
        int32_t key = a[i];
        int j = i;

        for (; j > 0 && a[j - 1] > key; j--) {
            a[j] = a[j - 1];
        }
        a[j] = key;
    }
}

KERNEL static void quicksort(int32_t *a, int length)
{
    while (length > 8) {
        int32_t pivot = a[(length - 1) / 2];
        int left = -1, right = length;

        for (;;) {
            do {
                left++;
            } while (a[left] < pivot);
            do {
                right--;
            } while (a[right] > pivot);
            if (left >= right) {
                break;
            }
            int32_t key = a[left];
            a[left] = a[right];
            a[right] = key;
        }
        quicksort(a, right + 1);
        a += right + 1;
        length -= right + 1;
    }
    insertion_sort(a, length);
}

static uint32_t run_sort(unsigned rounds)
{
    uint32_t seed = 3, checksum = 0;

    while (rounds--) {
        for (int i = 0; i < KEYS; i++) {
            seed = xorshift(seed);
            keys[i] = seed;
        }
        quicksort(keys, KEYS);
        for (int i = 0; i < KEYS; i++) {
            checksum = fold(checksum, keys[i]);
        }
    }
    return checksum;
}

KERNEL static uint32_t gcd(uint32_t a, uint32_t b)
{
    while (b) {
        uint32_t rest = a % b;

        a = b;
        b = rest;
    }
    return a;
}

KERNEL static uint32_t fold_digits(uint32_t checksum, int32_t n, int32_t base)
{
    for (; n; n /= base) {
        checksum = fold(checksum, n % base);
    }
    return checksum;
}

static uint32_t run_division(unsigned rounds)
{
    uint32_t seed = 4, checksum = 0;

    while (rounds--) {
        for (int i = 0; i < PAIRS; i++) {
            seed = xorshift(seed);
            checksum = fold(checksum, gcd(seed, seed >> 16 ^ (seed & 0xffff)));
            checksum = fold_digits(checksum, seed, 3 + (i & 15));
        }
    }
    return checksum;
}

static uint32_t run_all(unsigned rounds)
{
    uint32_t checksum = run_filter(rounds);

    checksum = fold(checksum, run_crc(rounds));
    checksum = fold(checksum, run_sort(rounds));
    return fold(checksum, run_division(rounds));
}

const Workload workloads[] = {
    { "all", run_all },
    { "filter", run_filter },
    { "crc", run_crc },
    { "sort", run_sort },
    { "division", run_division },
    { 0 },
};

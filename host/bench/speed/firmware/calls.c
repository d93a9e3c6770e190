/*
 * Portable C that does little but call and return.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define VALUES 1000

KERNEL static uint32_t rotate(uint32_t x)
{
    return x << 7 | x >> 25;
}

KERNEL static uint32_t scramble(uint32_t x)
{
    return xorshift(x);
}

KERNEL static uint32_t mix(uint32_t a, uint32_t b)
{
    return fold(rotate(a), scramble(b));
}

static uint32_t (*const volatile steps[])(uint32_t) = { rotate, scramble };

static uint32_t run_leaves(unsigned rounds)
{
    uint32_t checksum = 1;

    while (rounds--) {
        for (unsigned i = 0; i < VALUES; i++) {
            checksum = mix(checksum, steps[i & 1](i));
        }
    }
    return checksum;
}

KERNEL static uint32_t fibonacci(unsigned n)
{
    return n < 2 ? n : fold(fibonacci(n - 1), fibonacci(n - 2));
}

static uint32_t run_recursion(unsigned rounds)
{
    uint32_t checksum = 0;

    while (rounds--) {
        checksum = fold(checksum, fibonacci(16));
    }
    return checksum;
}

const Workload workloads[] = {
    { "leaves", run_leaves },
    { "recursion", run_recursion },
    { 0 },
};

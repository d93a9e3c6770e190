/*
 * A deterministic piece of work that builds for the DSP, RISC-V and the host.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <stdint.h>

/* Keeps a kernel's loop as it would be in a library. */
#define KERNEL __attribute__((noipa))

typedef struct {
    const char *name;
    /* Gives a checksum that depends on every round. */
    uint32_t (*run)(unsigned rounds);
} Workload;

/* Ends with a null name. */
extern const Workload workloads[];

static inline uint32_t xorshift(uint32_t x)
{
    x ^= x << 13;
    x ^= x >> 17;
    return x ^ x << 5;
}

/* 11-bit samples, so that no sum overflows. */
static inline int16_t sample(uint32_t *seed)
{
    *seed = xorshift(*seed);
    return (int16_t)*seed >> 5;
}

static inline uint32_t fold(uint32_t checksum, uint32_t value)
{
    return (checksum << 5) + (checksum >> 27) + value;
}

/* RISC-V has no C library here, so this does without strcmp(). */
static inline const Workload *find_workload(const char *name)
{
    for (const Workload *w = workloads; w->name; w++) {
        for (int i = 0; w->name[i] == name[i]; i++) {
            if (!name[i]) {
                return w;
            }
        }
    }
    return 0;
}

#endif

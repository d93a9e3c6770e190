/*
 * C6x loops that divide by SUBC
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_SUBC_LOOP_H
#define C6X_SUBC_LOOP_H

#include "internals.h"

/* libgcc's loops have one counter. TI's count steps and branches apart. */
#define C6X_SUBC_COUNTERS  2
#define C6X_SUBC_MAX_COUNT 32

/* The core between two cycles, as far as the counters decide it. */
typedef struct C6xSubcState {
    uint32_t pc;
    uint32_t pipeline;
    uint64_t known;     /* the other registers are 0 here */
    uint32_t regs[C6X_NUM_REGS];
} C6xSubcState;

/* In place of a loop's clocks. Both are more than any budget. */
#define C6X_SUBC_UNTIMED UINT32_MAX
#define C6X_SUBC_UNUSUAL     (UINT32_MAX - 1)

typedef struct C6xSubcLoop {
    uint32_t pc;
    uint32_t pipeline;
    uint32_t code_start, code_size;
    uint32_t lowest;    /* of the addresses that it runs */
    uint8_t dividend, divisor;
    uint8_t unrelated;  /* in the first packet, and no concern of the loop */
    uint64_t data;      /* the registers that those and the SUBC have */
    unsigned num_counters;
    uint8_t counters[C6X_SUBC_COUNTERS];
    int scale, bias;    /* the first count gives the steps by these */
    C6xSubcState exit;
    uint32_t clocks[C6X_SUBC_MAX_COUNT + 1][C6X_SUBC_MAX_COUNT + 1];
    /* What it adds to the caches' num_fetches, where it has its clocks */
    uint32_t fetches[C6X_SUBC_MAX_COUNT + 1][C6X_SUBC_MAX_COUNT + 1];
} C6xSubcLoop;

/* In a loop's pipelines, the guard of each branch that is not taken. */
#define C6X_SUBC_ZERO_SLOT 0

/* What a loop takes for granted of a branch that is in flight at its @pc. */
static inline bool c6x_subc_expects_taken(const C6xResult *branch, uint32_t pc)
{
    return branch->guard == C6X_NO_SLOT ||
           (branch->slot == C6X_NO_SLOT && branch->value <= pc);
}

/*
 * Returns the loop that starts with @packet, issued from @p, or NULL. Its code
 * lies within a page's length from @code_start. It is freed with the table of
 * pipelines.
 */
C6xSubcLoop *c6x_subc_loop_find(C6xCPU *cpu, const C6xPacket *packet,
                                const C6xPipeline *p, uint32_t code_start);

#endif

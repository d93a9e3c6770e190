/*
 * The caches of a C64x+: the accesses of a whole loop at once
 *
 * The effect is that of c6x_cache_access() for each cycle in turn. All of it
 * comes before any of the loop's data moves.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_CACHE_LOOP_H
#define HW_C6X_CACHE_LOOP_H

#include "hw/c6x/cache.h"

/* For one stage alone: the address of an access whose predicate is false. */
#define C6X_NO_ACCESS UINT32_MAX

/* A load or a store of RAM that each stage makes. */
typedef struct C6xLoopAccess {
    /* In stage i it is at addr + offsets[i], or else at addr + stride * i. */
    uint32_t addr;
    int32_t stride;
    const uint32_t *offsets;

    uint32_t pc;
    uint16_t clock;     /* of its cycle, from the stage's start */
    uint16_t size;
    bool store;
    bool paired;        /* with the next, in one cycle; loads come first */
    uint32_t stalls;    /* grows by those of the cycles that it is first in */
    uint16_t group;     /* the model's own */
} C6xLoopAccess;

typedef struct C6xCacheLoop {
    uint64_t id;        /* no other has had it */
    unsigned clocks;    /* of a stage that does not stall */
    bool itemized;      /* each access's stalls are wanted */
    unsigned count, num_spans;
    C6xLoopAccess accesses[];   /* with room for twice as many */
} C6xCacheLoop;

/* Call it once the accesses are filled in, and after changing any. */
void c6x_cache_prepare_loop(C6xCacheLoop *loop);

/*
 * Accounts for up to @stages from clock *@now, which it moves on, but not past
 * @deadline. Returns how many. It gives 0 if the caches would need the data of
 * one of the stores, or if the core has to see an access for itself.
 */
unsigned c6x_cache_run_loop(C6xCache *c, C6xCacheLoop *loop, unsigned stages,
                            int64_t *now, int64_t deadline);

#endif

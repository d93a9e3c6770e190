/*
 * C64x+ caches: what the files that account for loops share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_CACHE_LOOP_INTERNAL_H
#define HW_C6X_CACHE_LOOP_INTERNAL_H

#include "hw/c6x/cache-loop.h"
#include "internal.h"

static inline uint32_t loop_address(const C6xLoopAccess *a, unsigned stage)
{
    return a->addr + (a->offsets ? a->offsets[stage] : a->stride * stage);
}

/*
 * Accesses that move side by side make a span, which stands for them all where
 * only lines matter. An access's group is its span, and a span's is its count.
 */
static inline const C6xLoopAccess *loop_spans(const C6xCacheLoop *loop)
{
    return loop->accesses + loop->count;
}

/* When the entry of the write buffer leaves that is @age behind the newest. */
static inline int64_t drained(const Timing *t, unsigned age)
{
    return t->drained[(t->newest - age) % WRITE_BUFFER_ENTRIES];
}

/* All times that have passed are alike. */
static inline int64_t ticks_ahead(int64_t tick, int64_t now)
{
    return MAX(tick - now * TICKS, 0);
}

/* True if the access is a hit that changes nothing. */
static inline bool is_quiet(const C6xCacheHits *hits, bool store, uint32_t addr,
                            unsigned size)
{
    const uint32_t *lines = store ? hits->stores : hits->loads;
    uint32_t first = addr / L1D_LINE, last = (addr + size - 1) / L1D_LINE;

    return lines[first % C6X_L1D_SETS] == first &&
           (likely(first == last) || lines[last % C6X_L1D_SETS] == last);
}

/* loop-survey.c; neither changes the caches */

typedef enum Outlook {
    ALL_QUIET,
    STEADY,         /* no line changes */
    NO_READ_MISS,
    READ_MISSES,
    UNSAFE,         /* the data has to move in step with the accounting */
} Outlook;

Outlook survey_loop(const C6xCache *c, const C6xCacheLoop *loop,
                    unsigned stages);

/* The ways that an access can take and leave every line as it is. */
typedef enum Way { UNSTEADY, QUIET, TO_L2_RAM, TO_L2_CACHE, TO_DDR2 } Way;

/* Only a loop of so few can be steady. */
#define MAX_STEADY_SPANS 12

/* Two for each cycle of the longest stage */
#define MAX_PERIODIC_ACCESSES 28

/*
 * Returns the first stage after @from, up to @to, in which a span may change a
 * line or take another way than the one that it has in @ways. One with offsets
 * may have only one stage.
 */
unsigned steady_until(const C6xCache *c, const C6xCacheLoop *loop,
                      unsigned from, unsigned to, uint8_t *ways);

/* loop-memo.c: what some steady stages did, for when their like comes again */

typedef struct Memo Memo;

/*
 * For @stages from stage @from and clock *@now. If it knows them, it does the
 * same again, moves *@now and returns NULL. Or else the caller runs them.
 */
Memo *recall_stages(C6xCache *c, const C6xCacheLoop *loop, const uint8_t *ways,
                    unsigned from, unsigned stages, int64_t *now);
void record_stages(const C6xCache *c, Memo *memo, int64_t now);

#endif

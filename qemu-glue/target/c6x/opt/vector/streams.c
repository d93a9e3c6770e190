/*
 * C6x kernels in the host's vector registers: the memory that a run touches
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "plan.h"
#include "opt/pages.h"

#define MAX_COMPACT_STRIDE 32

/* Returns how many of @stages stay in one piece of the host's memory. */
static unsigned open_stream(CPUC6xState *env, const VecAccess *a, VecStream *s,
                            unsigned stages)
{
    int64_t addr = vec_scalar(&a->addr.first, c6x_values(env));
    int64_t stride = (int32_t)vec_scalar(&a->addr.stride, c6x_values(env));
    MMUAccessType type = a->store ? MMU_DATA_STORE : MMU_DATA_LOAD;
    int64_t ignored = a->aligned ? a->size - 1 : 0;
    int64_t floor, ceiling, reach;
    uint8_t *host;

    addr &= ~ignored;
    floor = addr & -C6X_PAGE;
    ceiling = floor + C6X_PAGE;
    host = c6x_find_page(env, floor, type);
    if (!host || (stride & ignored) || ABS(stride) > C6X_PAGE) {
        return 0;
    }
    s->access = a;
    s->addr = addr;
    s->host = host + (addr - floor);
    s->stride = stride;
    s->offsets = NULL;
    s->compact = ABS(stride) <= MAX_COMPACT_STRIDE &&
                 (!(stride & (a->size - 1)) || ABS(stride) == 4);

    reach = stride * (stages - 1);
    while (ceiling < addr + MAX(reach, 0) + a->size &&
           c6x_find_page(env, ceiling, type) == s->host + (ceiling - addr)) {
        ceiling += C6X_PAGE;
    }
    while (floor > addr + reach &&
           c6x_find_page(env, floor - C6X_PAGE, type) ==
           s->host + (floor - C6X_PAGE - addr)) {
        floor -= C6X_PAGE;
    }
    s->floor = s->host + (floor - addr);
    s->ceiling = s->host + (ceiling - addr);

    if (addr + a->size > ceiling) {
        return 0;
    }
    if (addr + reach + a->size > ceiling) {
        return (ceiling - a->size - addr) / stride + 1;
    }
    return addr + reach < floor ? (floor - addr) / stride + 1 : stages;
}

static bool may_meet(const VecStream *a, const VecStream *b, unsigned stages)
{
    ptrdiff_t reach_a = a->stride * (stages - 1);
    ptrdiff_t reach_b = b->stride * (stages - 1);
    ptrdiff_t gap = (intptr_t)b->host - (intptr_t)a->host;

    return gap + MIN(reach_b, 0) < MAX(reach_a, 0) + a->access->size &&
           MIN(reach_a, 0) < gap + MAX(reach_b, 0) + b->access->size;
}

/*
 * A batch makes all accesses of @early before any of @store. Returns the least
 * number of stages after which @early touches what @store wrote, which is the
 * longest batch in which that order does no harm.
 */
static uint64_t distance(const VecStream *early, const VecStream *store)
{
    ptrdiff_t gap = (intptr_t)store->host - (intptr_t)early->host;
    ptrdiff_t stride = ABS(store->stride);
    int64_t stages = early < store;

    if (early->stride != store->stride || !stride) {
        return 0;
    }
    if (store->stride < 0) {
        gap = -gap - store->access->size + early->access->size;
    }
    if (gap >= early->access->size) {
        stages = (gap - early->access->size) / stride + 1;
    }
    return stages * stride < gap + store->access->size ? stages : UINT64_MAX;
}

unsigned vec_open_streams(CPUC6xState *env, const VecPlan *plan,
                          VecBatch *batch, unsigned stages, unsigned *limit)
{
    VecStream *first = batch->streams, *end = first + plan->num_accesses;

    for (unsigned i = 0; i < plan->num_accesses && stages; i++) {
        stages = open_stream(env, &plan->accesses[i], &first[i], stages);
    }
    for (VecStream *store = first; store < end && stages; store++) {
        for (VecStream *s = first; s < end && store->access->store; s++) {
            if ((s < store || !s->access->store) &&
                may_meet(s, store, stages)) {
                *limit = MIN(*limit, distance(s, store));
            }
        }
    }
    return stages;
}

/*
 * The C6x profiler's helper, for a block that may be in another call
 *
 * A call that has been seen before, and a plain return, take a short cut to
 * what c6x_follow() would do.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "internals.h"
#include "profiler.h"

/* The block has taken its clocks already. */
static inline Arrival arrival_at(const CPUC6xState *env,
                                 const C6xProfiledBlock *b)
{
    return c6x_arrival(env, b->pc, b->function, b->is_entry,
                       c6x_clocks(env) - b->clocks);
}

static void __attribute__((noinline))
follow_any(CPUC6xState *env, const C6xProfiledBlock *b)
{
    Arrival a = arrival_at(env, b);

    c6x_follow(env->profile.counts, &a);
}

static inline bool follow_call(C6xProfileEnv *e, const Arrival *a)
{
    C6xProfile *p = e->counts;
    Node *node;

    /* A loop may begin at a function's first packet. */
    if (e->function == a->function && e->sp == a->sp) {
        e->site = 0;
        return true;
    }
    node = c6x_find_child(p, e->node, a->function, e->site);
    if (unlikely(!node || !e->site || !e->free_frames ||
                 (node->shared != node && e->sp == a->sp))) {
        return false;
    }
    c6x_charge_node(p, e->node, a->now);
    p->functions[a->function].calls++;
    node->calls++;
    c6x_run_frame(e, c6x_push_frame(e, e->top, node->shared, a,
                                    p->stack->away));
    return true;
}

static inline bool follow_return(C6xProfileEnv *e, const Arrival *a)
{
    C6xProfile *p = e->counts;
    Frame *top = e->top;

    if (unlikely(e->ret != a->pc || e->sp != a->sp ||
                 top->caller->function != a->function)) {
        return false;
    }
    c6x_time_call(&p->functions[top->function],
                  a->now - p->stack->away - top->start);
    c6x_charge_node(p, e->node, a->now);
    c6x_run_frame(e, c6x_pop_frame(e, top));
    return true;
}

void HELPER(profile_follow)(CPUC6xState *env, void *opaque)
{
    Arrival a = arrival_at(env, opaque);

    if (!(a.is_entry ? follow_call(&env->profile, &a)
                     : follow_return(&env->profile, &a))) {
        follow_any(env, opaque);
    }
}

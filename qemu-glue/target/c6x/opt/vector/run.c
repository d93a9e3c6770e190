/*
 * C6x kernels in the host's vector registers: running a plan
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "plan.h"
#include "exec/helper-proto.h"
#include "profile/profile.h"
#include "../../trace.h"

/* The large locals here are static, or QEMU's build would clear them. */

static void run(CPUC6xState *env, const VecPlan *plan, VecBatch *batch,
                unsigned stages)
{
    uint32_t *words = c6x_values(env);
    unsigned limit = VEC_MAX_BATCH;

    batch->words = words;
    batch->old_tails = plan->tails[0];
    batch->new_tails = plan->tails[1];
    batch->count = 1;
    if (plan->opening.first != plan->opening.end &&
        !plan->run(&plan->opening, batch)) {
        return;
    }
    stages = vec_open_streams(env, plan, batch, stages, &limit);
    if (MIN(stages, limit) < plan->min_stages) {
        return;
    }
    for (; batch->done < stages; batch->done += batch->count) {
        VecTail *written = batch->new_tails;

        batch->count = MIN(limit, stages - batch->done);
        if (!plan->run(&plan->body, batch)) {
            return;
        }
        batch->new_tails = batch->old_tails;
        batch->old_tails = written;
    }
}

/* One counter may be made from another, so all are read first. */
static void advance_counters(uint32_t *words, const VecPlan *plan,
                             unsigned stages)
{
    static uint32_t values[C6X_NUM_VALUES];

    for (unsigned i = 0; i < plan->num_counters; i++) {
        const VecLinear *value = &plan->counters[i].value;

        values[i] = vec_scalar(&value->first, words) +
                    vec_scalar(&value->stride, words) * (stages - 1);
    }
    for (unsigned i = 0; i < plan->num_counters; i++) {
        words[plan->counters[i].word] = values[i];
    }
}

/*
 * Runs as many stages as ILC and the budget allow, or fewer. Returns the tails
 * that they leave, or NULL if it ran none.
 */
void *HELPER(run_vectors)(CPUC6xState *env, void *opaque)
{
    VecPlan *plan = opaque;
    uint64_t stages = env->regs[C6X_ILC];
    static VecBatch batch;

    if (c6x_backoff_rests(&plan->backoff)) {
        return NULL;
    }
    if (stages * plan->ii > env->budget) {
        stages = env->budget / plan->ii;
    }
    if (stages < plan->min_stages) {
        return NULL;
    }
    batch.done = 0;
    run(env, plan, &batch, stages);
    trace_c6x_vector_run(plan->addr, batch.done);
    c6x_backoff_note(&plan->backoff, batch.done);
    if (!batch.done) {
        return NULL;
    }
    advance_counters(c6x_values(env), plan, batch.done);
    env->budget -= batch.done * plan->ii;
    c6x_profile_repeat(env, batch.done * plan->ii);
    return batch.old_tails;
}

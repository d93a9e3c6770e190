/*
 * C6x kernels in the host's vector registers: running a plan
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "plan.h"
#include "exec/helper-proto.h"
#include "opt/account.h"
#include "profile/profile.h"
#include "../../trace.h"

/* The large locals here are static, or QEMU's build would clear them. */

/* Returns for how many stages of the batch the caches have been told. */
static unsigned account(CPUC6xState *env, const VecPlan *plan,
                        const VecBatch *batch)
{
    for (unsigned i = 0; i < plan->num_accesses; i++) {
        C6xLoopAccess *a = &plan->cached->accesses[i];
        const VecStream *s = &batch->streams[i];

        a->addr = s->addr + s->stride * batch->done;
        a->stride = s->stride;
        a->offsets = s->offsets ? s->offsets + batch->done : NULL;
    }
    c6x_cache_prepare_loop(plan->cached);
    return c6x_account(env, plan->cached, batch->count,
                       batch->done * plan->ii, false);
}

/* Returns false if it has run no stage. It may lower the count. */
static bool run_batch(CPUC6xState *env, const VecPlan *plan, VecBatch *batch)
{
    unsigned count = batch->count;

    if (!plan->run(&plan->body, batch)) {
        return false;
    }
    if (plan->cached) {
        batch->count = account(env, plan, batch);
        if (!batch->count) {
            return false;
        }
        /* For the sums and the tails. The guards have passed on more. */
        if (batch->count < count) {
            plan->run(&plan->body, batch);
        }
    }
    if (plan->stores.first != plan->stores.end) {
        plan->run(&plan->stores, batch);
    }
    return true;
}

static void run(CPUC6xState *env, const VecPlan *plan, VecBatch *batch,
                const VecInspection *inspection, unsigned stages)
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
    stages = inspection
             ? vec_open_inspected(env, inspection, batch, stages, &limit)
             : vec_open_streams(env, plan, batch, stages, &limit);
    if (MIN(stages, limit) < plan->min_stages) {
        return;
    }
    for (; batch->done < stages; batch->done += batch->count) {
        VecTail *written = batch->new_tails;

        batch->count = MIN(limit, stages - batch->done);
        if (!run_batch(env, plan, batch)) {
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

static void advance_slice(uint32_t *words, const VecSlice *slice,
                          const VecBatch *batch)
{
    for (unsigned i = 0; slice && i < slice->num_words; i++) {
        words[slice->words[i]] = batch->tables[i * batch->row + batch->done];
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
    const VecInspection *inspection = NULL;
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
    if (plan->slice) {
        inspection = vec_inspect(env, plan);
        if (!inspection) {
            return NULL;
        }
    }
    batch.done = 0;
    run(env, plan, &batch, inspection, stages);
    trace_c6x_vector_run(plan->addr, batch.done);
    c6x_backoff_note(&plan->backoff, batch.done);
    if (!batch.done) {
        return NULL;
    }
    advance_counters(c6x_values(env), plan, batch.done);
    advance_slice(c6x_values(env), plan->slice, &batch);
    env->budget -= batch.done * plan->ii;
    c6x_profile_repeat(env, batch.done * plan->ii);
    return batch.old_tails;
}

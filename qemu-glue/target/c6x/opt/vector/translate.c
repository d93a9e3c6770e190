/*
 * C6x optimization: a loop's kernel in the host's vector registers
 *
 * One stage is translated as usual, read into a plan and taken back. The
 * kernel's block then begins by running the plan, which leaves the core at the
 * same point of a later stage. plan.h has the rest.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "exec/translation-block.h"
#include "opt/optimizer.h"
#include "graph.h"
#include "../../trace.h"

/* Rough costs, in the time that one of TCG's operations takes. */
#define RUN_COST   600
#define STEP_COST  65   /* and half of one for each stage */
#define STORE_COST 4    /* for each stage, as most are scattered */
#define HOIST_COST 10   /* of an irregular access, in a versioned block */

/* Returns false unless the stage has one way through, back to its start. */
static bool gen_stage(const DisasContext *ctx, Optimizer *opt)
{
    DisasContext stage = *ctx;

    stage.opt = opt;
    c6x_open_accounts(&stage);
    for (unsigned i = 0; i < ctx->pipe.loop.ii; i++) {
        c6x_gen_cycle(&stage);
        /* TCG takes no constant back, and the block still needs its own. */
        if (stage.base.is_jmp != DISAS_NEXT || stage.side_exits ||
            stage.ends_block ||
            tcg_ctx->nb_temps > TCG_MAX_TEMPS - 2 * SPARE_TEMPS) {
            return false;
        }
    }
    c6x_gen_sort_slots(&stage.pipe);
    return stage.clocks == ctx->clocks + ctx->pipe.loop.ii &&
           c6x_pipeline_intern(&stage.pipe) ==
           FIELD_EX32(ctx->base.tb->flags, TB_FLAGS, PIPELINE);
}

/* The shortest run or batch that beats a versioned block, or 0 if none does. */
static unsigned break_even(const VecGraph *g, unsigned steps)
{
    int work = g->work + (g->slice ? HOIST_COST * g->num_transfers : 0);
    int gain = 2 * work - steps;

    for (unsigned i = 0; i < g->num_transfers; i++) {
        gain -= 2 * STORE_COST * g->transfers[i].access.store;
    }
    return gain > 0 ? 2 * (RUN_COST + STEP_COST * steps) / gain : 0;
}

/* Returns why there is no plan, or NULL. */
static const char *make_plan(const DisasContext *ctx, VecPlan **plan)
{
    g_autoptr(GPtrArray) guards = NULL;
    TCGOp *start = tcg_last_op();
    VecGraph *g = vec_new_graph();
    Optimizer opt = { .loop.lifting = true };
    bool repeats = gen_stage(ctx, &opt);
    unsigned stages;

    if (repeats) {
        vec_lift(g, start);
    }
    tcg_remove_ops_after(start);
    if (!repeats) {
        return "the next stage differs";
    }
    if (g->refused) {
        return "an operation has no vector form";
    }
    guards = g_ptr_array_new();
    vec_resolve(g, guards);
    if (g->refused) {
        return "a stage needs the one before, or an address is irregular";
    }
    *plan = vec_schedule(g, guards);
    if (!*plan) {
        return "too many values";
    }
    if (ctx->cpu->cache) {
        (*plan)->cached = c6x_describe_accounts(&opt.loop.accounts,
                                                ctx->pipe.loop.ii);
    }
    stages = ctx->cpu->opt.vector_stages ?:
             break_even(g, (*plan)->stores.end - (*plan)->body.first);
    (*plan)->min_stages = stages;
    return stages ? NULL : "vectors would be slower";
}

/* A deep pipeline carries dozens of words, which is quickest done inline. */
static void gen_run(VecPlan *plan)
{
    TCGLabel *done = gen_new_label();
    TCGv_ptr tails = tcg_temp_new_ptr();

    tcg_gen_brcondi_i32(TCG_COND_LTU, c6x_regs[C6X_ILC], plan->min_stages,
                        done);
    for (VecCarry *c = plan->fills; c < plan->fills + plan->num_fills; c++) {
        tcg_gen_st_i32(c6x_value(c->word), tcg_constant_ptr(plan->tails[0]),
                       c->offset);
    }
    gen_helper_run_vectors(tails, tcg_env, tcg_constant_ptr(plan));
    tcg_gen_brcondi_ptr(TCG_COND_EQ, tails, 0, done);
    for (VecCarry *c = plan->saves; c < plan->saves + plan->num_saves; c++) {
        tcg_gen_ld_i32(c6x_value(c->word), tails, c->offset);
    }
    gen_set_label(done);
}

void c6x_gen_vector_entry(DisasContext *ctx)
{
    const C6xPipeline *p = &ctx->pipe;
    const C6xOptCPU *limits = &ctx->cpu->opt;
    VecRunFn *run = vec_runner(limits->vector_bytes, limits->vector_stages);
    const char *obstacle;
    VecPlan *plan;

    if (!run || p->loop.conditional || p->loop.fetching ||
        c6x_pipeline_has_branch(p)) {
        return;
    }
    obstacle = make_plan(ctx, &plan);
    if (obstacle) {
        trace_c6x_vector_refused(p->loop.addr, obstacle);
        return;
    }
    trace_c6x_vector_plan(p->loop.addr, plan->min_stages);
    plan->run = run;
    plan->addr = p->loop.addr;
    plan->ii = p->loop.ii;
    gen_run(plan);
}

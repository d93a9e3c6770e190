/*
 * The code that the C6x profiler adds to a block
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/translation-block.h"
#include "gen.h"

static const Function *function_of(const DisasContext *ctx)
{
    const C6xProfile *p = ctx->cpu->env.profile.counts;

    return &p->functions[c6x_function_at(p, ctx->base.pc_first)];
}

bool c6x_profile_ends_block(const DisasContext *ctx)
{
    return c6x_is_profiled(ctx->cpu) &&
           !c6x_function_holds(function_of(ctx), ctx->pc);
}

static C6xProfiledBlock *describe_block(const DisasContext *ctx)
{
    C6xProfile *p = ctx->cpu->env.profile.counts;
    C6xProfiledBlock *b = c6x_new_profiled_block(p, ctx->clocks);
    unsigned clock = ctx->clocks;

    b->pc = ctx->base.pc_first;
    b->function = c6x_function_at(p, b->pc);
    for (int i = ctx->base.num_insns - 1; i >= 0; i--) {
        while (clock > ctx->cycles[i].clocks) {
            b->pcs[--clock] = tcg_get_insn_start_param(ctx->cycles[i].op, 0);
        }
    }
    return b;
}

void c6x_gen_profile_entry(DisasContext *ctx)
{
    C6xProfiledBlock *b;

    /* A block that only calls a helper runs no cycle. */
    if (!c6x_is_profiled(ctx->cpu) || !(ctx->clocks || ctx->opt)) {
        return;
    }
    b = describe_block(ctx);
    tcg_ctx->emit_before_op = ctx->cycles[0].op;
    tcg_gen_st_ptr(tcg_constant_ptr(b), tcg_env, ENV_OFFSET(profile.block));
    gen_add(tcg_constant_ptr(b), offsetof(C6xProfiledBlock, runs),
            tcg_constant_i64(1));
    c6x_gen_follow(ctx->cpu->env.profile.counts, b);
    tcg_ctx->emit_before_op = NULL;
}

void c6x_gen_profile_exit(DisasContext *ctx, const C6xResult *branch)
{
    const Function *f;
    BranchKind kind;

    if (!c6x_is_profiled(ctx->cpu) || !branch) {
        return;
    }
    f = function_of(ctx);
    kind = branch->target == C6X_TO_RETURN ? BRANCH_RETURN :
           branch->slot == C6X_NO_SLOT ? BRANCH_DIRECT : BRANCH_REGISTER;
    if (kind == BRANCH_DIRECT && branch->value != f->start &&
        c6x_function_holds(f, branch->value)) {
        return;
    }
    gen_set(ENV_OFFSET(profile.site),
            kind == BRANCH_RETURN ? 0 : branch->origin);
    gen_set(ENV_OFFSET(profile.branch), kind);
    if (kind == BRANCH_RETURN) {
        /* It may go back to this very function, on another stack. */
        gen_set(ENV_OFFSET(profile.function), NO_FUNCTION);
    }
}

void c6x_gen_profile_refund(unsigned clocks)
{
    if (c6x_is_profiled(c6x_cpu(tcg_ctx->cpu))) {
        TCGv_ptr block = tcg_temp_ebb_new_ptr();

        tcg_gen_ld_ptr(block, tcg_env, ENV_OFFSET(profile.block));
        gen_add(block, offsetof(C6xProfiledBlock, refunds[clocks]),
                tcg_constant_i64(1));
        tcg_temp_free_ptr(block);
    }
}

void c6x_gen_profile_budget(DisasContext *ctx, TCGv_i64 budget)
{
    if (c6x_is_profiled(ctx->cpu)) {
        Cost *cost = c6x_cost_at(ctx->cpu->env.profile.counts, ctx->pc);
        TCGv_i64 clocks = tcg_temp_ebb_new_i64();

        tcg_gen_ld_i64(clocks, tcg_env, ENV_OFFSET(budget));
        tcg_gen_sub_i64(clocks, clocks, budget);
        gen_add(tcg_constant_ptr(cost), offsetof(Cost, clocks), clocks);
        tcg_temp_free_i64(clocks);
    }
}

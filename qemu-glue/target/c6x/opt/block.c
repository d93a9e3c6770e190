/*
 * C6x optimizations: a block's guards, and where it goes when one fails
 *
 * An optimized block tests what it has assumed before it relies on it. If a
 * test fails, it bails out to a block for the same cycle that assumes less.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "exec/translation-block.h"
#include "optimizer.h"

struct Bailout {
    TCGLabel *label;
    uint32_t pc;
    C6xPipeline pipe;
    unsigned clocks;        /* that the block has run by then */
    uint32_t flags;         /* that it adds */
    C6xSubcLoop *subc;      /* the loop that would have come next, or NULL */
    Bailout *next;
};

bool c6x_may_merge_cycles(const DisasContext *ctx)
{
    return !(ctx->base.tb->flags &
             ~(R_TB_FLAGS_PIPELINE_MASK | R_TB_FLAGS_VERSION_MASK)) &&
           !(tb_cflags(ctx->base.tb) & CF_COUNT_MASK) &&
           !ctx->base.plugin_enabled;
}

void c6x_opt_begin_block(DisasContext *ctx)
{
    ctx->opt = memset(tcg_malloc(sizeof(Optimizer)), 0, sizeof(Optimizer));
    c6x_begin_loop_block(ctx);
}

void c6x_opt_begin_cycle(DisasContext *ctx, const C6xIssue *issue)
{
    c6x_forget_free_slots(ctx);
    c6x_note_issue(ctx, issue);
}

static Bailout *new_bailout(DisasContext *ctx, uint32_t pc, uint32_t flags)
{
    Bailout *b = tcg_malloc(sizeof(*b));

    *b = (Bailout) {
        .label = gen_new_label(), .pc = pc, .flags = flags,
        .next = ctx->opt->bailouts,
    };
    ctx->opt->bailouts = b;
    return b;
}

TCGLabel *c6x_new_retry(DisasContext *ctx, uint32_t flags)
{
    Bailout *b = new_bailout(ctx, ctx->base.pc_first, flags);

    c6x_pipeline_lookup(FIELD_EX32(ctx->base.tb->flags, TB_FLAGS, PIPELINE),
                        &b->pipe);
    return b->label;
}

TCGLabel *c6x_new_subc_bailout(DisasContext *ctx, C6xSubcLoop *loop)
{
    Bailout *b = new_bailout(ctx, loop->pc, R_TB_FLAGS_PLAIN_MASK);

    b->subc = loop;
    b->pipe = ctx->pipe;
    b->clocks = ctx->clocks;
    return b->label;
}

/* The newest first, up to @end. */
static void gen_bailouts(DisasContext *ctx, const Bailout *end)
{
    while (ctx->opt->bailouts != end) {
        Bailout *b = ctx->opt->bailouts;

        ctx->opt->bailouts = b->next;
        gen_set_label(b->label);
        c6x_gen_refund(ctx->clocks - b->clocks);
        if (b->subc) {
            gen_helper_time_subc_loop(tcg_env, tcg_constant_ptr(b->subc));
        }
        c6x_gen_goto(ctx, b->pc,
                     c6x_gen_next_flags(ctx, &b->pipe, false) | b->flags, NULL);
    }
}

/* Only two exits get a direct jump, so the likelier ones go first. */
void c6x_opt_end_block(DisasContext *ctx)
{
    const Bailout *subc_bailouts = ctx->opt->bailouts;

    c6x_gen_loop_guard(ctx);
    gen_bailouts(ctx, subc_bailouts);
    c6x_gen_side_exits(ctx);
    gen_bailouts(ctx, NULL);
    if (ctx->opt->loop.entry && ctx->cpu->opt.reorder) {
        c6x_reorder_block(ctx);
    }
    c6x_keep_values_packed(ctx);
}

/* A loop with several branches in flight would bail out at each. */
uint32_t c6x_opt_next_flags(const DisasContext *ctx, const C6xPipeline *p)
{
    return c6x_pipeline_has_branch(p)
           ? ctx->base.tb->flags & R_TB_FLAGS_PLAIN_MASK : 0;
}

const char *c6x_opt_describe(const DisasContext *ctx)
{
    return ctx->opt->divides ? " and a loop of SUBC" : "";
}

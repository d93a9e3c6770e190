/*
 * C6x optimization: loop versioning
 *
 * Each test of ILC and each TLB look-up would make TCG write all registers
 * back. So a block that starts inside a SPLOOP assumes their outcome, and one
 * guard on entry tests all that it has assumed (stream.c has the TLB's part).
 * If the guard fails, the next version of the block takes its place:
 *
 *   FIRST   is as TAIL if the loop is near its end, and else as LONG.
 *   LONG    assumes that ILC outlasts it. It ends where the kernel is steady,
 *           or if it starts there, some stages later.
 *   TAIL    assumes the very ILC that it was translated with, since most loops
 *           always make the same number of trips, and runs to the loop's end.
 *   PLAIN   assumes nothing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/translation-block.h"
#include "optimizer.h"

enum { VERSION_FIRST, VERSION_LONG, VERSION_TAIL };

/* A plain kernel is unrolled to about this many cycles. */
#define PLAIN_CYCLES 8

/* A LONG kernel has up to this many instructions, and stages. */
#define LONG_INSNS  160
#define LONG_STAGES 16

/* A TAIL has up to this many instructions, and cycles, of the kernel. */
#define TAIL_INSNS  320
#define TAIL_CYCLES 160

#define NO_COUNTER UINT_MAX

static unsigned version(const DisasContext *ctx)
{
    return FIELD_EX32(ctx->base.tb->flags, TB_FLAGS, VERSION);
}

static unsigned tail_stages(const C6xPipeline *p)
{
    return MIN(TAIL_INSNS / MAX(p->num_body, 1), TAIL_CYCLES / p->loop.ii);
}

/* True if ILC follows from the one value that the guard has for it. */
static bool is_counted(const LoopBlock *lb)
{
    const Origin *ilc = &lb->origins[C6X_ILC];

    return ilc->known && ilc->least == ilc->most && ilc->most <= 0 &&
           (lb->counter == NO_COUNTER || lb->counter == ilc->root);
}

static uint32_t observed(const DisasContext *ctx, unsigned value)
{
    return c6x_values(&ctx->cpu->env)[value];
}

static uint32_t observed_ilc(const DisasContext *ctx)
{
    const Origin *ilc = &ctx->opt->loop.origins[C6X_ILC];

    return observed(ctx, ilc->root) + ilc->least;
}

static bool is_near_end(const DisasContext *ctx)
{
    return ctx->opt->loop.origins && version(ctx) != VERSION_LONG &&
           !ctx->pipe.loop.conditional && is_counted(&ctx->opt->loop) &&
           observed_ilc(ctx) <= tail_stages(&ctx->pipe);
}

void c6x_begin_loop_block(DisasContext *ctx)
{
    const C6xPipeline *p = &ctx->pipe;
    LoopBlock *lb = &ctx->opt->loop;

    lb->is_kernel = c6x_loop_is_steady(&p->loop);
    lb->cycles = lb->is_kernel ? PLAIN_CYCLES : 0;
    if (HOST_BIG_ENDIAN || TCG_TARGET_REG_BITS != 64 ||
        p->loop.phase == C6X_LOOP_IDLE || !c6x_may_merge_cycles(ctx) ||
        c6x_is_io_site(ctx->cpu, ctx->pc)) {
        return;
    }
    c6x_begin_origins(lb);
    lb->counter = NO_COUNTER;
    if (lb->is_kernel && is_near_end(ctx)) {
        lb->to_end = true;
    } else if (lb->is_kernel && version(ctx) == VERSION_TAIL) {
        lb->origins = NULL;
        return;
    } else if (lb->is_kernel) {
        lb->cycles = p->loop.ii * MIN(LONG_STAGES,
                                        LONG_INSNS / MAX(p->num_body, 1));
        c6x_gen_vector_entry(ctx);
    }
    lb->streams = tcg_malloc(C6X_NUM_VALUES * sizeof(Stream));
    memset(lb->streams, 0, C6X_NUM_VALUES * sizeof(Stream));
    lb->hoisted = tcg_malloc(C6X_MAX_AHEAD * sizeof(C6xHoistedAccess));
    c6x_open_accounts(ctx);
    lb->entry = tcg_last_op();
}

bool c6x_opt_block_continues(DisasContext *ctx)
{
    const C6xLoop *loop = &ctx->pipe.loop;
    LoopBlock *lb = &ctx->opt->loop;

    lb->accounts.open &= !ctx->restartable;
    if (loop->phase == C6X_LOOP_IDLE) {
        lb->origins = NULL;
        return true;
    }
    /* Only a new block can account for what follows a side exit. */
    if (lb->accounts.open && ctx->side_exits) {
        return false;
    }
    /* A loop starts a block, which can then see its pointers and ILC. */
    if (!loop->t && !loop->dynlen) {
        return false;
    }
    if (!c6x_loop_is_steady(loop)) {
        return true;
    }
    /* If the prolog made a pointer, the kernel does better to start afresh. */
    if (lb->to_end || (!lb->is_kernel && !lb->missed)) {
        lb->to_end = is_near_end(ctx);
    }
    return lb->to_end || ctx->base.num_insns < lb->cycles;
}

bool c6x_opt_assume_ilc_below(DisasContext *ctx, unsigned limit, bool *answer)
{
    LoopBlock *lb = &ctx->opt->loop;

    *answer = false;
    if (lb->lifting) {
        return true;
    }
    if (!lb->origins || !is_counted(lb)) {
        return false;
    }
    lb->counter = lb->origins[C6X_ILC].root;
    lb->needed = MAX(lb->needed, limit - lb->origins[C6X_ILC].least);
    *answer = version(ctx) != VERSION_LONG && observed_ilc(ctx) < limit &&
              (lb->to_end || !lb->is_kernel);
    lb->exact |= *answer;
    return true;
}

void c6x_opt_track_ilc(DisasContext *ctx, C6xIlcChange change)
{
    Origin *ilc;

    if (!ctx->opt->loop.origins) {
        return;
    }
    ilc = &ctx->opt->loop.origins[C6X_ILC];
    if (change == C6X_ILC_DECREMENT && is_counted(&ctx->opt->loop)) {
        *ilc = c6x_origin_plus(*ilc, -1);
        tcg_gen_addi_i32(c6x_regs[C6X_ILC], c6x_entry_value(ctx, ilc->root),
                         ilc->least);
    } else if (change != C6X_ILC_KEEP) {
        ilc->known = false;
    }
}

void c6x_gen_loop_guard(DisasContext *ctx)
{
    LoopBlock *lb = &ctx->opt->loop;
    uint32_t next = R_TB_FLAGS_PLAIN_MASK, retry;

    if (!lb->entry) {
        return;
    }
    if (version(ctx) != VERSION_TAIL) {
        next = FIELD_DP32(0, TB_FLAGS, VERSION,
                          lb->exact ? VERSION_LONG : VERSION_TAIL);
    }

    /* A LONG block reaches less far, so it may yet stay within its pages. */
    tcg_ctx->emit_before_op = QTAILQ_NEXT(lb->entry, link);
    retry = lb->exact ? next : R_TB_FLAGS_PLAIN_MASK;
    c6x_gen_streams_guard(ctx, retry);
    c6x_gen_values_ahead(lb);
    c6x_gen_hoisted_guard(ctx, retry);
    c6x_gen_accounts_guard(ctx, retry);

    /* This goes first, and as the newer exit it is the one that is chained. */
    tcg_ctx->emit_before_op = QTAILQ_NEXT(lb->entry, link);
    if (lb->exact) {
        tcg_gen_brcondi_i32(TCG_COND_NE, c6x_value(lb->counter),
                            observed(ctx, lb->counter),
                            c6x_new_retry(ctx, next));
    } else if (lb->counter != NO_COUNTER) {
        tcg_gen_brcondi_i32(TCG_COND_LTU, c6x_value(lb->counter),
                            lb->needed, c6x_new_retry(ctx, next));
    }
    tcg_ctx->emit_before_op = NULL;
}

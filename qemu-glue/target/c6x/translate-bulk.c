/*
 * C6x translation: a software-pipelined loop in bulk
 *
 * Each test of ILC and each TLB look-up would make TCG write all registers
 * back. So a block that starts inside a loop assumes their outcome, and tests
 * all that it has assumed once, on entry (translate-stream.c has the TLB's
 * part). If that fails, the block for the next attempt takes its place:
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
#include "translate.h"

enum { ATTEMPT_FIRST, ATTEMPT_LONG, ATTEMPT_TAIL };

/* A plain kernel is unrolled to about this many cycles. */
#define PLAIN_CYCLES 8

/* A LONG kernel has up to this many instructions, and stages. */
#define LONG_INSNS  160
#define LONG_STAGES 16

/* A TAIL has up to this many instructions, and cycles, of the kernel. */
#define TAIL_INSNS  320
#define TAIL_CYCLES 160

#define NO_COUNTER UINT_MAX

static unsigned attempt(const DisasContext *ctx)
{
    return FIELD_EX32(ctx->base.tb->flags, TB_FLAGS, ATTEMPT);
}

static unsigned tail_stages(const C6xPipeline *p)
{
    return MIN(TAIL_INSNS / MAX(p->num_body, 1), TAIL_CYCLES / p->loop.ii);
}

/* True if ILC follows from the one value that the entry test has for it. */
static bool is_counted(const Bulk *bulk)
{
    const Origin *ilc = &bulk->origins[C6X_ILC];

    return ilc->known && ilc->least == ilc->most && ilc->most <= 0 &&
           (bulk->counter == NO_COUNTER || bulk->counter == ilc->root);
}

static uint32_t observed(const DisasContext *ctx, unsigned value)
{
    return c6x_values(&ctx->cpu->env)[value];
}

static uint32_t observed_ilc(const DisasContext *ctx)
{
    const Origin *ilc = &ctx->bulk.origins[C6X_ILC];

    return observed(ctx, ilc->root) + ilc->least;
}

static bool is_near_end(const DisasContext *ctx)
{
    return ctx->bulk.origins && attempt(ctx) != ATTEMPT_LONG &&
           !ctx->pipe.loop.conditional && is_counted(&ctx->bulk) &&
           observed_ilc(ctx) <= tail_stages(&ctx->pipe);
}

void c6x_begin_bulk(DisasContext *ctx)
{
    const C6xPipeline *p = &ctx->pipe;
    Bulk *bulk = &ctx->bulk;

    bulk->is_kernel = c6x_loop_is_steady(&p->loop);
    bulk->cycles = bulk->is_kernel ? PLAIN_CYCLES : 0;
    if (HOST_BIG_ENDIAN || TCG_TARGET_REG_BITS != 64 ||
        p->loop.phase == C6X_LOOP_IDLE || !c6x_may_merge_cycles(ctx) ||
        c6x_is_io_site(ctx->cpu, ctx->pc)) {
        return;
    }
    c6x_begin_origins(bulk);
    bulk->counter = NO_COUNTER;
    if (bulk->is_kernel && is_near_end(ctx)) {
        bulk->to_end = true;
    } else if (bulk->is_kernel && attempt(ctx) == ATTEMPT_TAIL) {
        bulk->origins = NULL;
        return;
    } else if (bulk->is_kernel) {
        bulk->cycles = p->loop.ii * MIN(LONG_STAGES,
                                        LONG_INSNS / MAX(p->num_body, 1));
        c6x_gen_vector_entry(ctx);
    }
    bulk->streams = tcg_malloc(C6X_NUM_VALUES * sizeof(Stream));
    memset(bulk->streams, 0, C6X_NUM_VALUES * sizeof(Stream));
    bulk->entry = tcg_last_op();
}

bool c6x_bulk_continues(DisasContext *ctx)
{
    const C6xLoop *loop = &ctx->pipe.loop;
    Bulk *bulk = &ctx->bulk;

    if (loop->phase == C6X_LOOP_IDLE) {
        bulk->origins = NULL;
        return true;
    }
    /* A loop starts a block, which can then see its pointers and ILC. */
    if (!loop->t && !loop->dynlen) {
        return false;
    }
    if (!c6x_loop_is_steady(loop)) {
        return true;
    }
    /* If the prolog made a pointer, the kernel does better to start afresh. */
    if (bulk->to_end || (!bulk->is_kernel && !bulk->missed)) {
        bulk->to_end = is_near_end(ctx);
    }
    return bulk->to_end || ctx->base.num_insns < bulk->cycles;
}

bool c6x_assume_ilc_below(DisasContext *ctx, unsigned limit, bool *answer)
{
    Bulk *bulk = &ctx->bulk;

    *answer = false;
    if (bulk->sketching) {
        return true;
    }
    if (!bulk->origins || !is_counted(bulk)) {
        return false;
    }
    bulk->counter = bulk->origins[C6X_ILC].root;
    bulk->needed = MAX(bulk->needed, limit - bulk->origins[C6X_ILC].least);
    *answer = attempt(ctx) != ATTEMPT_LONG && observed_ilc(ctx) < limit &&
              (bulk->to_end || !bulk->is_kernel);
    bulk->exact |= *answer;
    return true;
}

void c6x_gen_track_ilc(DisasContext *ctx, C6xIlcChange change)
{
    Origin *ilc = &ctx->bulk.origins[C6X_ILC];

    if (change == C6X_ILC_DECREMENT && is_counted(&ctx->bulk)) {
        *ilc = c6x_origin_plus(*ilc, -1);
        tcg_gen_addi_i32(c6x_regs[C6X_ILC], c6x_entry_value(ctx, ilc->root),
                         ilc->least);
    } else if (change != C6X_ILC_KEEP) {
        ilc->known = false;
    }
}

void c6x_gen_bulk_entry(DisasContext *ctx)
{
    Bulk *bulk = &ctx->bulk;
    uint32_t next = R_TB_FLAGS_PLAIN_MASK;

    if (!bulk->entry) {
        return;
    }
    if (attempt(ctx) != ATTEMPT_TAIL) {
        next = FIELD_DP32(0, TB_FLAGS, ATTEMPT,
                          bulk->exact ? ATTEMPT_LONG : ATTEMPT_TAIL);
    }

    /* A LONG block reaches less far, so it may yet stay within its pages. */
    tcg_ctx->emit_before_op = QTAILQ_NEXT(bulk->entry, link);
    c6x_gen_streams_entry(ctx, bulk->exact ? next : R_TB_FLAGS_PLAIN_MASK);

    /* This goes first, and as the newer exit it is the one that is chained. */
    tcg_ctx->emit_before_op = QTAILQ_NEXT(bulk->entry, link);
    if (bulk->exact) {
        tcg_gen_brcondi_i32(TCG_COND_NE, c6x_value(bulk->counter),
                            observed(ctx, bulk->counter),
                            c6x_new_retry(ctx, next));
    } else if (bulk->counter != NO_COUNTER) {
        tcg_gen_brcondi_i32(TCG_COND_LTU, c6x_value(bulk->counter),
                            bulk->needed, c6x_new_retry(ctx, next));
    }
    tcg_ctx->emit_before_op = NULL;
}

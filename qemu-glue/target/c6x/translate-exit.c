/*
 * C6x translation: the ends of cycles and blocks
 *
 * c6x_pipeline_advance() asks about branches and trip counts, which only the
 * running code knows. Each question becomes a conditional jump. The block goes
 * on with the answer "no"; for "yes", the same cycle is advanced again after
 * the end of the block, with the answers so far, and leaves by a side exit.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/translation-block.h"
#include "translate.h"
#include "opt/opt.h"

/* One way through the end of a cycle. */
struct Path {
    C6xCycleEnd end;
    BranchValues values;
    C6xPipeline pipe;       /* before it advances */
    unsigned clocks;
    unsigned answers;       /* one bit each */
    unsigned num_answers;
    unsigned num_asked;

    DisasContext *ctx;
    TCGLabel *label;        /* NULL for the way on through the block */
    Path *next;
};

static void gen_question(const Path *path, C6xQuestion question, unsigned arg,
                         TCGLabel *yes)
{
    TCGv_i32 tsr;

    switch (question) {
    case C6X_ASK_NOT_TAKEN:
        tcg_gen_brcondi_i32(path->end.branches[arg].guard_zero ? TCG_COND_NE
                                                               : TCG_COND_EQ,
                            path->values.guard[arg], 0, yes);
        break;
    case C6X_ASK_RESUMES_LOOP:
        tsr = tcg_temp_new_i32();
        tcg_gen_ld_i32(tsr, tcg_env, ENV_OFFSET(return_tsr));
        tcg_gen_brcondi_i32(TCG_COND_TSTNE, tsr, R_TSR_SPLX_MASK, yes);
        break;
    case C6X_ASK_ILC_BELOW:
        tcg_gen_brcondi_i32(TCG_COND_LTU, c6x_regs[C6X_ILC], arg, yes);
        break;
    case C6X_ASK_RILC_ZERO:
        tcg_gen_brcondi_i32(TCG_COND_EQ, c6x_regs[C6X_RILC], 0, yes);
        break;
    case C6X_ASK_PREDICATE_FALSE:
        tcg_gen_brcondi_i32(arg ? TCG_COND_NE : TCG_COND_EQ,
                            c6x_regs[C6X_LOOP_PREDICATE], 0, yes);
        break;
    }
}

/* The C6xCycleEnd that one run of a path changes. */
typedef struct Run {
    C6xCycleEnd end;
    Path *path;
} Run;

static bool ask(C6xCycleEnd *end, C6xQuestion question, unsigned arg)
{
    Path *path = container_of(end, Run, end)->path;
    unsigned n = path->num_asked++;
    Path *other;
    bool answer;

    if (n < path->num_answers) {
        return extract32(path->answers, n, 1);
    }
    if (question == C6X_ASK_ILC_BELOW && !path->label && path->ctx->opt &&
        c6x_opt_assume_ilc_below(path->ctx, arg, &answer)) {
        path->answers |= answer << n;
        return answer;
    }
    other = tcg_malloc(sizeof(*other));
    *other = *path;
    other->answers |= 1 << n;
    other->num_answers = n + 1;
    other->num_asked = 0;
    other->label = gen_new_label();
    other->next = path->ctx->side_exits;
    path->ctx->side_exits = other;

    gen_question(path, question, arg, other->label);
    return false;
}

static C6xCycleEnd gen_advance(Path *path, C6xPipeline *p)
{
    Run run = { path->end, path };
    TCGv_i32 ilc = c6x_regs[C6X_ILC];

    run.end.ask = ask;
    c6x_pipeline_advance(p, &run.end);

    switch (run.end.ilc) {
    case C6X_ILC_KEEP:
        break;
    case C6X_ILC_DECREMENT:
        tcg_gen_subi_i32(ilc, ilc, 1);
        break;
    case C6X_ILC_CLEAR:
        tcg_gen_movi_i32(ilc, 0);
        break;
    case C6X_ILC_RELOAD:
        tcg_gen_subi_i32(ilc, c6x_regs[C6X_RILC], 1);
        break;
    }
    return run.end;
}

void c6x_gen_save_state(uint32_t pc, uint32_t flags)
{
    tcg_gen_st_i32(tcg_constant_i32(pc), tcg_env, ENV_OFFSET(pc));
    tcg_gen_st_i32(tcg_constant_i32(flags), tcg_env, ENV_OFFSET(flags));
}

static void gen_note_branch(const C6xResult *branch)
{
    if (branch) {
        tcg_gen_st_i32(tcg_constant_i32(branch->origin), tcg_env,
                       ENV_OFFSET(last_branch));
    }
}

static void gen_lookup(DisasContext *ctx)
{
    /* After a watchpoint, the main loop has to see its request. */
    if (tb_cflags(ctx->base.tb) & CF_COUNT_MASK) {
        tcg_gen_exit_tb(NULL, 0);
    } else {
        tcg_gen_lookup_and_goto_ptr();
    }
}

/*
 * There is no MMU and breakpoints invalidate what they hit, so a direct jump
 * may lead to any page.
 */
void c6x_gen_goto(DisasContext *ctx, uint32_t pc, uint32_t flags,
                  const C6xResult *branch)
{
    unsigned n;

    for (n = 0; n < ctx->num_chains; n++) {
        if (ctx->chains[n].pc == pc && ctx->chains[n].flags == flags) {
            tcg_gen_br(ctx->chains[n].label);
            return;
        }
    }
    if (n == ARRAY_SIZE(ctx->chains) ||
        (tb_cflags(ctx->base.tb) & (CF_NO_GOTO_TB | CF_COUNT_MASK))) {
        gen_note_branch(branch);
        c6x_gen_save_state(pc, flags);
        gen_lookup(ctx);
        return;
    }
    ctx->chains[ctx->num_chains++] = (Chain) { pc, flags, gen_new_label() };
    gen_set_label(ctx->chains[n].label);
    tcg_gen_goto_tb(n);
    gen_note_branch(branch);
    c6x_gen_save_state(pc, flags);
    tcg_gen_exit_tb(ctx->base.tb, n);
}

/*
 * Stepping goes on up to a place where a block would start anyway, or else
 * timers would in the end start one in every cycle.
 */
uint32_t c6x_gen_next_flags(DisasContext *ctx, C6xPipeline *p, bool landed)
{
    uint32_t flags = ctx->mode;

    if (landed || c6x_loop_is_steady(&p->loop)) {
        flags &= ~R_TB_FLAGS_STEP_MASK;
    }
    if (ctx->opt) {
        flags |= c6x_opt_next_flags(ctx, p);
    }
    c6x_gen_sort_slots(p);
    return FIELD_DP32(flags, TB_FLAGS, PIPELINE, c6x_pipeline_intern(p));
}

unsigned c6x_spare_chains(const DisasContext *ctx)
{
    unsigned spare = ARRAY_SIZE(ctx->chains) - ctx->num_chains;

    for (Path *path = ctx->side_exits; path && spare; path = path->next) {
        spare--;
    }
    return spare;
}

static void gen_exit(DisasContext *ctx, C6xPipeline *p, const C6xCycleEnd *end,
                     const BranchValues *values)
{
    const C6xResult *branch =
        end->taken < 0 ? NULL : &end->branches[end->taken];
    uint32_t flags = c6x_gen_next_flags(ctx, p, end->num_branches);
    TCGv_i32 pc;

    if (branch) {
        c6x_gen_count_fetch(ctx);
    }
    c6x_gen_profile_exit(ctx, branch);
    if (!branch || branch->slot == C6X_NO_SLOT) {
        c6x_gen_goto(ctx, end->pc, flags, branch);
        return;
    }
    pc = tcg_temp_new_i32();
    tcg_gen_andi_i32(pc, values->target[end->taken], ~1);
    tcg_gen_st_i32(pc, tcg_env, ENV_OFFSET(pc));
    if (ctx->opt) {
        c6x_opt_gen_predicted_jumps(ctx, branch, flags);
    }
    gen_note_branch(branch);
    tcg_gen_st_i32(tcg_constant_i32(flags), tcg_env, ENV_OFFSET(flags));
    gen_lookup(ctx);
}

void c6x_gen_fall_through(DisasContext *ctx)
{
    c6x_gen_goto(ctx, ctx->pc, c6x_gen_next_flags(ctx, &ctx->pipe, false),
                 NULL);
}

void c6x_gen_end_cycle(DisasContext *ctx, const C6xCycleEnd *before,
                       const BranchValues *values)
{
    C6xCycleEnd end;
    Path path;

    /* Every way out needs this, so it is done once. */
    if (before->num_branches) {
        c6x_gen_sort_slots(&ctx->pipe);
    }
    path.end = *before;
    path.values = *values;
    path.pipe = ctx->pipe;
    path.clocks = ctx->clocks;
    path.answers = path.num_answers = path.num_asked = 0;
    path.label = NULL;
    path.ctx = ctx;

    end = gen_advance(&path, &ctx->pipe);
    if (ctx->opt) {
        c6x_opt_track_ilc(ctx, end.ilc);
    }
    if (end.num_branches) {
        gen_exit(ctx, &ctx->pipe, &end, values);
        ctx->base.is_jmp = DISAS_NORETURN;
    } else {
        /* A loop that drained for an interrupt goes back to its SPLOOP. */
        ctx->ends_block |= ctx->pipe.restart;
        ctx->pc = end.pc;
    }
}

void c6x_gen_refund(unsigned clocks)
{
    if (clocks) {
        TCGv_i64 budget = tcg_temp_ebb_new_i64();

        tcg_gen_ld_i64(budget, tcg_env, ENV_OFFSET(budget));
        tcg_gen_addi_i64(budget, budget, clocks);
        tcg_gen_st_i64(budget, tcg_env, ENV_OFFSET(budget));
        tcg_temp_free_i64(budget);
        c6x_gen_profile_refund(clocks);
    }
}

void c6x_gen_side_exits(DisasContext *ctx)
{
    while (ctx->side_exits) {
        Path *path = ctx->side_exits;
        C6xPipeline p = path->pipe;
        C6xCycleEnd end;

        ctx->side_exits = path->next;
        gen_set_label(path->label);
        end = gen_advance(path, &p);

        /* Only now: advancing may jump to another exit, which has its own. */
        c6x_gen_refund(ctx->clocks - path->clocks);
        gen_exit(ctx, &p, &end, &path->values);
    }
}

/*
 * C6x optimization: a loop of SUBC as one step of its block
 *
 * The loop's clocks are charged as it starts, and only if they all fit in the
 * budget, so nothing can see the cycles between. If any test fails, a PLAIN
 * block runs them in the usual way.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/translation-block.h"
#include "optimizer.h"

void c6x_note_issue(DisasContext *ctx, const C6xIssue *issue)
{
    for (unsigned i = 0; i < issue->count; i++) {
        const C6xInsn *insn = &issue->insns[i];

        if (insn->cls == C6X_CLASS_STORE || insn->cls == C6X_CLASS_CMTL) {
            ctx->opt->stored = true;
        }
    }
}

bool c6x_opt_drop_branch(DisasContext *ctx)
{
    if (!ctx->opt->untaken || ctx->opt->stored) {
        return false;
    }
    ctx->opt->untaken--;
    return true;
}

static void gen_check_entry(DisasContext *ctx, TCGLabel *bail)
{
    /* A store may have changed the code that the block has yet to run. */
    if (ctx->opt->stored) {
        TCGv_i32 cflags = tcg_temp_new_i32();

        tcg_gen_ld_i32(cflags, tcg_constant_ptr(ctx->base.tb),
                       offsetof(TranslationBlock, cflags));
        tcg_gen_brcondi_i32(TCG_COND_TSTNE, cflags, CF_INVALID, bail);
        ctx->opt->stored = false;
    }
    for (unsigned i = 0; i < ctx->pipe.num_results; i++) {
        const C6xResult *r = &ctx->pipe.results[i];

        if (r->guard != C6X_NO_SLOT) {
            bool zero = r->guard_zero == c6x_subc_expects_taken(r, ctx->pc);

            tcg_gen_brcondi_i32(zero ? TCG_COND_NE : TCG_COND_EQ,
                                c6x_slots[r->guard], 0, bail);
        }
    }
}

#define EACH_CODE_LINE(line, loop)                                      \
    for (uint32_t line = (loop)->lowest >> C6X_L1P_LINE_BITS;           \
         line <= ((loop)->code_start + (loop)->code_size - 1) >>        \
                 C6X_L1P_LINE_BITS; line++)

/* The simulation has read RAM, and L1P may hold something older. */
static bool has_old_code(DisasContext *ctx, const C6xSubcLoop *loop)
{
    EACH_CODE_LINE(line, loop) {
        uint8_t packet[C6X_FETCH_PACKET_SIZE];
        uint32_t addr = line << C6X_L1P_LINE_BITS;

        address_space_read(CPU(ctx->cpu)->as, addr, MEMTXATTRS_UNSPECIFIED,
                           packet, sizeof(packet));
        if (c6x_cache_peek_code(ctx->cpu->cache, addr, packet)) {
            return true;
        }
    }
    return false;
}

static void gen_check_fetches(const C6xSubcLoop *loop, TCGLabel *bail)
{
    TCGv_i32 tag = tcg_temp_ebb_new_i32();

    EACH_CODE_LINE(line, loop) {
        tcg_gen_ld_i32(tag, tcg_env,
                       ENV_OFFSET(hits.fetches[line % C6X_L1P_LINES]));
        tcg_gen_brcondi_i32(TCG_COND_NE, tag, line, bail);
    }
    tcg_temp_free_i32(tag);
}

static void gen_count_fetches(TCGv_ptr entry)
{
    TCGv_i64 count = tcg_temp_ebb_new_i64(), more = tcg_temp_ebb_new_i64();

    tcg_gen_ld32u_i64(more, entry, offsetof(C6xSubcLoop, fetches) -
                                   offsetof(C6xSubcLoop, clocks));
    tcg_gen_ld_i64(count, tcg_env, ENV_OFFSET(hits.num_fetches));
    tcg_gen_add_i64(count, count, more);
    tcg_gen_st_i64(count, tcg_env, ENV_OFFSET(hits.num_fetches));
    tcg_temp_free_i64(more);
    tcg_temp_free_i64(count);
}

/* Sets @entry to the loop's clocks, and @budget to what they would leave. */
static void gen_budget(const C6xSubcLoop *loop, TCGv_ptr entry, TCGv_i64 budget,
                       TCGLabel *bail)
{
    TCGv_i64 index = tcg_temp_ebb_new_i64(), t = tcg_temp_ebb_new_i64();

    tcg_gen_movi_i64(index, 0);
    for (int i = loop->num_counters - 1; i >= 0; i--) {
        TCGv_i32 count = c6x_regs[loop->counters[i]];

        tcg_gen_brcondi_i32(TCG_COND_GTU, count, C6X_SUBC_MAX_COUNT, bail);
        tcg_gen_extu_i32_i64(t, count);
        tcg_gen_muli_i64(index, index, C6X_SUBC_MAX_COUNT + 1);
        tcg_gen_add_i64(index, index, t);
    }
    tcg_gen_muli_i64(index, index, sizeof(loop->clocks[0][0]));
    tcg_gen_trunc_i64_ptr(entry, index);
    tcg_gen_addi_ptr(entry, entry, (intptr_t)loop->clocks);
    tcg_gen_ld32u_i64(t, entry, 0);

    tcg_gen_ld_i64(budget, tcg_env, ENV_OFFSET(budget));
    tcg_gen_brcond_i64(TCG_COND_LT, budget, t, bail);
    tcg_gen_sub_i64(budget, budget, t);
    tcg_temp_free_i64(t);
    tcg_temp_free_i64(index);
}

/* TCG has no function for both results, though x86 has an operation. */
static void gen_divide(TCGv_i32 quotient, TCGv_i32 rest, TCGv_i32 a, TCGv_i32 b)
{
    if (tcg_op_supported(INDEX_op_divu2_i32, TCG_TYPE_I32, 0)) {
        TCGv_i32 args[] = { quotient, rest, a, tcg_constant_i32(0), b };
        TCGOp *op = tcg_emit_op(INDEX_op_divu2_i32, ARRAY_SIZE(args));

        TCGOP_TYPE(op) = TCG_TYPE_I32;
        for (unsigned i = 0; i < ARRAY_SIZE(args); i++) {
            op->args[i] = tcgv_i32_arg(args[i]);
        }
    } else {
        tcg_gen_divu_i32(quotient, a, b);
        tcg_gen_remu_i32(rest, a, b);
    }
}

/*
 * Let the divisor's register hold b << steps >> 1 with no bit lost on the left,
 * and the dividend's hold q * b + r, with q < 2 ** steps and r < b. The bits of
 * q then collect below those of b and sway no comparison, so the steps are a
 * long division and leave r << steps | q.
 */
static void gen_division(const C6xSubcLoop *loop, TCGv_i32 result,
                         TCGLabel *bail)
{
    TCGv_i32 a = c6x_regs[loop->dividend], divisor = c6x_regs[loop->divisor];
    TCGv_i32 steps = tcg_temp_ebb_new_i32(), b = tcg_temp_ebb_new_i32();
    TCGv_i32 r = tcg_temp_ebb_new_i32(), t = tcg_temp_ebb_new_i32();

    tcg_gen_muli_i32(steps, c6x_regs[loop->counters[0]], loop->scale);
    tcg_gen_addi_i32(steps, steps, loop->bias);

    tcg_gen_add_i32(b, divisor, divisor);
    tcg_gen_shr_i32(b, b, steps);
    tcg_gen_shl_i32(t, b, steps);
    tcg_gen_shri_i32(t, t, 1);
    tcg_gen_brcond_i32(TCG_COND_NE, t, divisor, bail);
    tcg_gen_brcondi_i32(TCG_COND_EQ, b, 0, bail);
    gen_divide(result, r, a, b);
    tcg_gen_shr_i32(t, result, steps);
    tcg_gen_brcondi_i32(TCG_COND_NE, t, 0, bail);

    tcg_gen_shl_i32(r, r, steps);
    tcg_gen_or_i32(result, result, r);
    tcg_temp_free_i32(t);
    tcg_temp_free_i32(r);
    tcg_temp_free_i32(b);
    tcg_temp_free_i32(steps);
}

static void gen_unrelated(DisasContext *ctx, const C6xSubcLoop *loop)
{
    C6xIssue issue = { .count = 0 };

    for (unsigned i = 0; i < ctx->packet.count; i++) {
        if (loop->unrelated & BIT(i)) {
            issue.insns[issue.count++] = ctx->packet.insns[i];
        }
    }
    /* The loop has seen to the branches in flight, and these add none. */
    ctx->pipe.num_results = 0;
    c6x_begin_results(ctx);
    c6x_gen_issue(ctx, &issue);
    c6x_gen_land_results(ctx, NULL, NULL);
}

static void gen_leave_loop(DisasContext *ctx, const C6xSubcLoop *loop)
{
    uint32_t end = loop->code_start + loop->code_size;

    for (unsigned reg = 0; reg < C6X_NUM_REGS; reg++) {
        if (loop->exit.known & BIT_ULL(reg)) {
            tcg_gen_movi_i32(c6x_regs[reg], loop->exit.regs[reg]);
        }
    }
    ctx->pc = loop->exit.pc;
    c6x_pipeline_lookup(loop->exit.pipeline, &ctx->pipe);

    if (ctx->pipe.num_results) {
        tcg_gen_movi_i32(c6x_slots[C6X_SUBC_ZERO_SLOT], 0);
    }
    ctx->opt->untaken = 0;
    while (ctx->opt->untaken < ctx->pipe.num_results &&
           ctx->pipe.results[ctx->opt->untaken].guard == C6X_SUBC_ZERO_SLOT) {
        ctx->opt->untaken++;
    }

    ctx->issued_end = MAX(ctx->issued_end, end);
    c6x_depend_on_code(ctx, end - 1);
}

bool c6x_opt_gen_subc_loop(DisasContext *ctx)
{
    C6xSubcLoop *loop;
    TCGLabel *bail;
    TCGv_i32 result;
    TCGv_i64 budget;
    TCGv_ptr entry;

    if (!ctx->fetched || !c6x_may_merge_cycles(ctx)) {
        return false;
    }
    loop = c6x_subc_loop_find(ctx->cpu, &ctx->packet, &ctx->pipe,
                              ctx->base.pc_first);
    if (!loop || (ctx->cpu->cache &&
                  (!ctx->cpu->opt.account || has_old_code(ctx, loop)))) {
        return false;
    }
    bail = c6x_new_subc_bailout(ctx, loop);
    result = tcg_temp_new_i32();
    budget = tcg_temp_new_i64();
    entry = tcg_temp_new_ptr();
    gen_check_entry(ctx, bail);
    if (ctx->cpu->cache) {
        gen_check_fetches(loop, bail);
    }
    gen_budget(loop, entry, budget, bail);
    gen_division(loop, result, bail);

    if (ctx->cpu->cache) {
        gen_count_fetches(entry);
    }
    c6x_gen_profile_budget(ctx, budget);
    tcg_gen_st_i64(budget, tcg_env, ENV_OFFSET(budget));
    gen_unrelated(ctx, loop);
    tcg_gen_mov_i32(c6x_regs[loop->dividend], result);
    gen_leave_loop(ctx, loop);
    ctx->opt->divides = true;
    return true;
}

/*
 * C6x translation: a loop of SUBC as one step of its block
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
#include "translate.h"

static void gen_check_entry(DisasContext *ctx, TCGLabel *refused)
{
    /* A store may have changed the code that the block has yet to run. */
    if (ctx->stored) {
        TCGv_i32 cflags = tcg_temp_new_i32();

        tcg_gen_ld_i32(cflags, tcg_constant_ptr(ctx->base.tb),
                       offsetof(TranslationBlock, cflags));
        tcg_gen_brcondi_i32(TCG_COND_TSTNE, cflags, CF_INVALID, refused);
        ctx->stored = false;
    }
    for (unsigned i = 0; i < ctx->pipe.num_results; i++) {
        const C6xResult *r = &ctx->pipe.results[i];

        if (r->guard != C6X_NO_SLOT) {
            bool zero = r->guard_zero == c6x_subc_expects_taken(r, ctx->pc);

            tcg_gen_brcondi_i32(zero ? TCG_COND_NE : TCG_COND_EQ,
                                c6x_slots[r->guard], 0, refused);
        }
    }
}

/* Sets @budget to what the loop would leave. */
static void gen_budget(const C6xSubcLoop *loop, TCGv_i64 budget,
                       TCGLabel *refused)
{
    TCGv_i32 offset = tcg_temp_ebb_new_i32();
    TCGv_i64 clocks = tcg_temp_ebb_new_i64();
    TCGv_ptr entry = tcg_temp_ebb_new_ptr();

    tcg_gen_movi_i32(offset, 0);
    for (int i = loop->num_counters - 1; i >= 0; i--) {
        TCGv_i32 count = c6x_regs[loop->counters[i]];

        tcg_gen_brcondi_i32(TCG_COND_GTU, count, C6X_SUBC_MAX_COUNT, refused);
        tcg_gen_muli_i32(offset, offset, C6X_SUBC_MAX_COUNT + 1);
        tcg_gen_add_i32(offset, offset, count);
    }
    tcg_gen_muli_i32(offset, offset, sizeof(loop->clocks[0][0]));
    tcg_gen_ext_i32_ptr(entry, offset);
    tcg_gen_addi_ptr(entry, entry, (intptr_t)loop->clocks);
    tcg_gen_ld32u_i64(clocks, entry, 0);

    tcg_gen_ld_i64(budget, tcg_env, ENV_OFFSET(budget));
    tcg_gen_sub_i64(budget, budget, clocks);
    tcg_gen_brcondi_i64(TCG_COND_LT, budget, 0, refused);
    tcg_temp_free_ptr(entry);
    tcg_temp_free_i64(clocks);
    tcg_temp_free_i32(offset);
}

/*
 * Let twice @d fit in a word, exceed @x, and be a multiple of 2 ** @steps. The
 * bits of the quotient then collect below those of @d and sway no comparison,
 * so the steps are a long division of @x by 2 * @d >> @steps. They leave
 * remainder << @steps | quotient.
 */
static void gen_steps(TCGv_i32 x, TCGv_i32 d, TCGv_i32 steps, TCGLabel *refused)
{
    TCGv_i32 twice = tcg_temp_ebb_new_i32(), divisor = tcg_temp_ebb_new_i32();
    TCGv_i32 t = tcg_temp_ebb_new_i32();

    tcg_gen_add_i32(twice, d, d);
    tcg_gen_brcond_i32(TCG_COND_GEU, x, twice, refused);
    tcg_gen_shr_i32(divisor, twice, steps);
    tcg_gen_shl_i32(t, divisor, steps);
    tcg_gen_shri_i32(t, t, 1);
    tcg_gen_brcond_i32(TCG_COND_NE, t, d, refused);

    /* TCG would divide again for the remainder. */
    tcg_gen_divu_i32(t, x, divisor);
    tcg_gen_subi_i32(twice, twice, 1);
    tcg_gen_mul_i32(t, t, twice);
    tcg_gen_shl_i32(x, x, steps);
    tcg_gen_sub_i32(x, x, t);
    tcg_temp_free_i32(t);
    tcg_temp_free_i32(divisor);
    tcg_temp_free_i32(twice);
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

    tcg_gen_movi_i32(c6x_slots[C6X_SUBC_ZERO_SLOT], 0);
    ctx->untaken = 0;
    while (ctx->untaken < ctx->pipe.num_results &&
           ctx->pipe.results[ctx->untaken].guard == C6X_SUBC_ZERO_SLOT) {
        ctx->untaken++;
    }

    ctx->issued_end = MAX(ctx->issued_end, end);
    c6x_depend_on_code(ctx, end - 1);
}

bool c6x_gen_subc_loop(DisasContext *ctx)
{
    C6xSubcLoop *loop;
    TCGLabel *refused;
    TCGv_i32 steps;
    TCGv_i64 budget;

    if (!ctx->fetched || !c6x_may_merge_cycles(ctx)) {
        return false;
    }
    loop = c6x_subc_loop_find(ctx->cpu, &ctx->packet, &ctx->pipe,
                              ctx->base.pc_first);
    if (!loop) {
        return false;
    }
    refused = c6x_new_refusal(ctx, loop);
    steps = tcg_temp_ebb_new_i32();
    budget = tcg_temp_ebb_new_i64();
    gen_check_entry(ctx, refused);
    gen_budget(loop, budget, refused);
    tcg_gen_muli_i32(steps, c6x_regs[loop->counters[0]], loop->scale);
    tcg_gen_addi_i32(steps, steps, loop->bias);
    gen_steps(c6x_regs[loop->dividend], c6x_regs[loop->divisor], steps,
              refused);
    tcg_gen_st_i64(budget, tcg_env, ENV_OFFSET(budget));
    tcg_temp_free_i64(budget);
    tcg_temp_free_i32(steps);

    gen_leave_loop(ctx, loop);
    ctx->divides = true;
    return true;
}

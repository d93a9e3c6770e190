/*
 * C6x translation: the tests for a hit in L1P and in L1D
 *
 * Translated code looks in env->hits, and calls the model only for an access
 * that would change a cache or stall. The data then moves as without caches.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "translate.h"
#include "opt/opt.h"

#define HITS_OFFSET(field) ENV_OFFSET(hits.field)

/* L1D has eight banks of one word. */
#define BANK_BITS 0x1c

static void gen_count(size_t offset, TCGv_i64 amount)
{
    TCGv_i64 count = tcg_temp_ebb_new_i64();

    tcg_gen_ld_i64(count, tcg_env, offset);
    tcg_gen_add_i64(count, count, amount);
    tcg_gen_st_i64(count, tcg_env, offset);
    tcg_temp_free_i64(count);
}

void c6x_gen_count_fetch(DisasContext *ctx)
{
    if (ctx->cpu->cache) {
        gen_count(HITS_OFFSET(num_fetches), tcg_constant_i64(1));
    }
}

static unsigned clocks_before(const DisasContext *ctx)
{
    return ctx->clocks - ctx->cycle_clocks;
}

static void gen_fetch_line(DisasContext *ctx, uint32_t addr)
{
    uint32_t line = addr >> C6X_L1P_LINE_BITS;
    TCGLabel *hit;
    TCGv_i32 tag;

    if (line == ctx->fetched_line) {
        return;
    }
    ctx->fetched_line = line;
    if (ctx->opt && c6x_opt_assume_fetch(ctx, line)) {
        return;
    }
    ctx->restartable = true;

    hit = gen_new_label();
    tag = tcg_temp_ebb_new_i32();
    tcg_gen_ld_i32(tag, tcg_env, HITS_OFFSET(fetches[line % C6X_L1P_LINES]));
    tcg_gen_brcondi_i32(TCG_COND_EQ, tag, line, hit);
    tcg_temp_free_i32(tag);
    gen_helper_cache_fetch(tcg_env, tcg_constant_i32(addr),
                           tcg_constant_i32(clocks_before(ctx)));
    gen_set_label(hit);
}

void c6x_gen_cache_fetch(DisasContext *ctx)
{
    uint32_t pc = ctx->pc, size = ctx->packet.size;

    gen_fetch_line(ctx, pc);
    gen_fetch_line(ctx, MAX(pc, ROUND_DOWN(pc + size - 1,
                                           C6X_FETCH_PACKET_SIZE)));
    if (ctx->replaced >> pc % C6X_FETCH_PACKET_SIZE &
        MAKE_64BIT_MASK(0, size)) {
        ctx->restartable = true;
        gen_helper_old_code(tcg_env, tcg_constant_i32(pc),
                            tcg_constant_i32(size),
                            tcg_constant_i32(clocks_before(ctx)));
    }
}

static bool is_store(const C6xInsn *insn)
{
    return insn->cls == C6X_CLASS_STORE || insn->cls == C6X_CLASS_CMTL;
}

/* Sets @dst to @value if the predicate of @insn is false. */
static void gen_unless_runs(TCGv_i32 dst, const C6xInsn *insn, TCGv_i32 value)
{
    if (insn->pred != C6X_NO_REG) {
        tcg_gen_movcond_i32(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE, dst,
                            c6x_regs[insn->pred], tcg_constant_i32(0), dst,
                            value);
    }
}

static unsigned wrap_bits(const DisasContext *ctx, const C6xInsn *insn)
{
    return insn->mem.nonaligned ? c6x_wrap_bits(ctx, insn->mem.base)
                                : C6X_LINEAR;
}

/* Gives @miss some bit unless the access at @addr needs nothing done. */
static void gen_look_up(DisasContext *ctx, TCGv_i32 miss, const C6xInsn *insn,
                        TCGv_i32 addr)
{
    TCGv_i32 line = tcg_temp_ebb_new_i32();
    TCGv_ptr entry = tcg_temp_ebb_new_ptr();

    tcg_gen_shri_i32(line, addr, C6X_L1D_LINE_BITS);
    tcg_gen_andi_i32(miss, line, C6X_L1D_SETS - 1);
    tcg_gen_shli_i32(miss, miss, 2);
    tcg_gen_ext_i32_ptr(entry, miss);
    tcg_gen_add_ptr(entry, entry, tcg_env);
    tcg_gen_ld_i32(miss, entry,
                   is_store(insn) ? HITS_OFFSET(stores) : HITS_OFFSET(loads));
    if (insn->mem.nonaligned) {
        tcg_gen_addi_i32(line, addr, (1 << insn->mem.size) - 1);
        tcg_gen_shri_i32(line, line, C6X_L1D_LINE_BITS);
    }
    tcg_gen_xor_i32(miss, miss, line);
    tcg_gen_ori_i32(miss, miss, wrap_bits(ctx, insn) != C6X_LINEAR);
    gen_unless_runs(miss, insn, tcg_constant_i32(0));
    tcg_temp_free_ptr(entry);
    tcg_temp_free_i32(line);
}

/* Gives @miss some bit if the two accesses share a bank. */
static void gen_test_banks(TCGv_i32 miss, const C6xInsn *const *insns,
                           const TCGv_i32 *addrs)
{
    unsigned size = 1 << MAX(insns[0]->mem.size, insns[1]->mem.size);

    tcg_gen_xor_i32(miss, addrs[0], addrs[1]);
    tcg_gen_setcondi_i32(TCG_COND_TSTEQ, miss, miss, BANK_BITS & -size);
    gen_unless_runs(miss, insns[0], tcg_constant_i32(0));
    gen_unless_runs(miss, insns[1], tcg_constant_i32(0));
}

static void gen_call_model(DisasContext *ctx, const C6xInsn *const *insns,
                           unsigned count, const TCGv_i32 *addrs)
{
    uint32_t known = FIELD_DP32(0, CACHED, CLOCKS, clocks_before(ctx));
    TCGv_i32 desc, idle;
    uint64_t pcs = 0;

    for (unsigned i = 0; i < count; i++) {
        uint32_t bits = R_CACHED_RUNS_MASK;

        bits = FIELD_DP32(bits, CACHED, SIZE, insns[i]->mem.size);
        bits = FIELD_DP32(bits, CACHED, STORE, is_store(insns[i]));
        bits = FIELD_DP32(bits, CACHED, WRAP, wrap_bits(ctx, insns[i]) - 1);
        known |= bits << i * C6X_CACHED_BITS;
        pcs = deposit64(pcs, 32 * i, 32, insns[i]->addr);
    }
    if (count == 1 && !insns[0]->mem.nonaligned) {
        gen_helper_cache_access_one(tcg_env, addrs[0], tcg_constant_i32(known),
                                    tcg_constant_i32(pcs));
        return;
    }
    desc = tcg_temp_ebb_new_i32();
    idle = tcg_temp_ebb_new_i32();
    tcg_gen_movi_i32(desc, known);
    for (unsigned i = 0; i < count; i++) {
        tcg_gen_andi_i32(idle, desc,
                         ~(R_CACHED_RUNS_MASK << i * C6X_CACHED_BITS));
        gen_unless_runs(desc, insns[i], idle);
    }
    gen_helper_cache_access(tcg_env, addrs[0], addrs[count - 1], desc,
                            tcg_constant_i64(pcs));
    tcg_temp_free_i32(idle);
    tcg_temp_free_i32(desc);
}

void c6x_gen_cache_accesses(DisasContext *ctx, const C6xInsn *const *insns,
                            unsigned count)
{
    TCGv_i32 miss = tcg_temp_ebb_new_i32(), other = tcg_temp_ebb_new_i32();
    TCGLabel *hit = gen_new_label();
    TCGv_i32 addrs[2] = { };

    ctx->restartable = true;
    for (unsigned i = 0; i < count; i++) {
        addrs[i] = tcg_temp_ebb_new_i32();
        c6x_gen_address(ctx, addrs[i], insns[i]);
    }
    gen_look_up(ctx, miss, insns[0], addrs[0]);
    if (count == 2) {
        gen_look_up(ctx, other, insns[1], addrs[1]);
        tcg_gen_or_i32(miss, miss, other);
        gen_test_banks(other, insns, addrs);
        tcg_gen_or_i32(miss, miss, other);
    }
    tcg_gen_brcondi_i32(TCG_COND_EQ, miss, 0, hit);
    gen_call_model(ctx, insns, count, addrs);
    gen_set_label(hit);

    for (unsigned i = 0; i < count; i++) {
        tcg_temp_free_i32(addrs[i]);
    }
    tcg_temp_free_i32(other);
    tcg_temp_free_i32(miss);
}

void c6x_gen_count_access(const C6xInsn *insn)
{
    TCGv_i64 amount = tcg_temp_ebb_new_i64();

    if (insn->pred == C6X_NO_REG) {
        tcg_gen_movi_i64(amount, 1);
    } else {
        tcg_gen_extu_i32_i64(amount, c6x_regs[insn->pred]);
        tcg_gen_setcondi_i64(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE,
                             amount, amount, 0);
    }
    gen_count(is_store(insn) ? HITS_OFFSET(num_stores)
                             : HITS_OFFSET(num_loads), amount);
    tcg_temp_free_i64(amount);
}

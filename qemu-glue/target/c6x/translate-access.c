/*
 * C6x translation: loads, stores and address arithmetic
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "translate.h"
#include "opt/opt.h"

#define LINK_COMPLETE (C6X_LINK_LOADED | C6X_LINK_STORED)

unsigned c6x_wrap_bits(const DisasContext *ctx, unsigned reg)
{
    int field = c6x_amr_field(reg);

    switch (field < 0 ? 0 : extract32(ctx->amr, 2 * field, 2)) {
    case 1:
        return FIELD_EX32(ctx->amr, AMR, BK0) + 1;
    case 2:
        return FIELD_EX32(ctx->amr, AMR, BK1) + 1;
    default:
        return C6X_LINEAR;
    }
}

static void gen_add_offset(DisasContext *ctx, TCGv_i32 sum, const C6xInsn *insn,
                           unsigned base, const C6xOperand *offset)
{
    unsigned bits = c6x_wrap_bits(ctx, base);

    if (offset->kind == C6X_OPND_CONST) {
        tcg_gen_addi_i32(sum, c6x_regs[base], c6x_offset_bytes(insn, offset));
    } else {
        tcg_gen_shli_i32(sum, c6x_regs[offset->reg], insn->scale);
        if (insn->subtract) {
            tcg_gen_sub_i32(sum, c6x_regs[base], sum);
        } else {
            tcg_gen_add_i32(sum, sum, c6x_regs[base]);
        }
    }
    if (bits != C6X_LINEAR) {
        tcg_gen_deposit_i32(sum, c6x_regs[base], sum, 0, bits);
    }
}

void c6x_gen_adda(DisasContext *ctx, const C6xInsn *insn)
{
    gen_add_offset(ctx, c6x_new_result(ctx, insn, insn->dst.reg, 0), insn,
                   insn->src2.reg, &insn->src1);
}

static void gen_io_transfer(DisasContext *ctx, const Transfer *t, TCGv_i32 addr)
{
    const C6xMemOperand *mem = &t->insn->mem;
    unsigned size = 1 << mem->size;
    TCGv_i64 data = tcg_temp_ebb_new_i64();
    uint32_t desc = 0;

    desc = FIELD_DP32(desc, ACCESS, SIZE, size);
    desc = FIELD_DP32(desc, ACCESS, STORE, t->store);
    desc = FIELD_DP32(desc, ACCESS, SECOND, t->second);
    desc = FIELD_DP32(desc, ACCESS, WHOLE,
                      t->last && size <= 4 && !mem->nonaligned);
    desc = FIELD_DP32(desc, ACCESS, CLOCKS, ctx->cycle_clocks);
    desc = FIELD_DP32(desc, ACCESS, WRAP,
                      mem->nonaligned ? c6x_wrap_bits(ctx, mem->base)
                                      : C6X_LINEAR);

    if (!t->store) {
        tcg_gen_movi_i64(data, 0);
    } else if (t->hi) {
        tcg_gen_concat_i32_i64(data, t->lo, t->hi);
    } else {
        tcg_gen_extu_i32_i64(data, t->lo);
    }
    gen_helper_access(data, tcg_env, addr, data, tcg_constant_i32(desc),
                      tcg_constant_i32(t->insn->addr));
    if (!t->store && t->hi) {
        tcg_gen_extr_i64_i32(t->lo, t->hi, data);
    } else if (!t->store) {
        tcg_gen_extrl_i64_i32(t->lo, data);
        if (mem->sign_extend) {
            tcg_gen_sextract_i32(t->lo, t->lo, 0, 8 * size);
        }
    }
    tcg_temp_free_i64(data);
}

static void gen_ram_transfer(const Transfer *t, TCGv_i32 addr)
{
    const C6xMemOperand *mem = &t->insn->mem;
    MemOp op = mem->size | MO_LE | MO_ATOM_NONE;

    if (t->hi) {
        TCGv_i64 data = tcg_temp_ebb_new_i64();

        if (t->store) {
            tcg_gen_concat_i32_i64(data, t->lo, t->hi);
            tcg_gen_qemu_st_i64(data, addr, 0, op);
        } else {
            tcg_gen_qemu_ld_i64(data, addr, 0, op);
            tcg_gen_extr_i64_i32(t->lo, t->hi, data);
        }
        tcg_temp_free_i64(data);
    } else if (t->store) {
        tcg_gen_qemu_st_i32(t->lo, addr, 0, op);
    } else {
        tcg_gen_qemu_ld_i32(t->lo, addr, 0,
                            op | (mem->sign_extend ? MO_SIGN : 0));
    }
}

void c6x_gen_address(DisasContext *ctx, TCGv_i32 addr, const C6xInsn *insn)
{
    const C6xMemOperand *mem = &insn->mem;

    if (mem->mode == C6X_ADDR_POST) {
        tcg_gen_mov_i32(addr, c6x_regs[mem->base]);
    } else {
        gen_add_offset(ctx, addr, insn, mem->base, &mem->offset);
    }
    if (!mem->nonaligned) {
        tcg_gen_andi_i32(addr, addr, -(1 << mem->size));
    }
}

static void gen_transfer(DisasContext *ctx, const Transfer *t)
{
    TCGLabel *skip = c6x_gen_if(t->insn);
    TCGv_i32 addr = tcg_temp_ebb_new_i32();

    ctx->restartable = true;
    c6x_gen_address(ctx, addr, t->insn);
    if (ctx->io) {
        gen_io_transfer(ctx, t, addr);
    } else {
        gen_ram_transfer(t, addr);
    }
    tcg_temp_free_i32(addr);
    c6x_gen_endif(skip);
}

static TCGv_i32 new_loaded(DisasContext *ctx, const C6xInsn *insn, unsigned reg)
{
    unsigned slot = c6x_new_slot(ctx);

    c6x_add_result(ctx, insn, reg, insn->delay, slot)->loaded = true;
    return c6x_slots[slot];
}

/* Sets @linked to 1 if LL, and SL too if @bits says so, had this address. */
static void gen_is_linked(TCGv_i32 linked, const C6xInsn *insn, uint32_t bits)
{
    TCGv_i32 link = tcg_temp_ebb_new_i32();

    tcg_gen_ori_i32(link, c6x_regs[C6X_LINK], LINK_COMPLETE & ~bits);
    tcg_gen_ori_i32(linked, c6x_regs[insn->mem.base], LINK_COMPLETE);
    tcg_gen_setcond_i32(TCG_COND_EQ, linked, linked, link);
    tcg_temp_free_i32(link);
}

static void gen_access(DisasContext *ctx, const C6xInsn *insn, bool second,
                       bool last)
{
    const C6xOperand *data = c6x_access_data(insn);
    Transfer t = { .insn = insn, .second = second, .last = last };
    TCGLabel *skip = NULL;

    if (insn->cls == C6X_CLASS_CMTL) {
        TCGv_i32 linked = new_loaded(ctx, insn, data->reg);

        skip = gen_new_label();
        gen_is_linked(linked, insn, LINK_COMPLETE);
        tcg_gen_brcondi_i32(TCG_COND_EQ, linked, 0, skip);
        t.store = true;
        t.lo = c6x_regs[C6X_LINK_DATA];
    } else if (insn->cls == C6X_CLASS_STORE) {
        t.store = true;
        t.lo = c6x_regs[data->reg];
        t.hi = insn->mem.size == MO_64 ? c6x_regs[data->reg + 1] : NULL;
    } else {
        t.lo = new_loaded(ctx, insn, data->reg);
        if (insn->mem.size == MO_64) {
            t.hi = new_loaded(ctx, insn, data->reg + 1);
        }
    }
    if (!(ctx->opt && c6x_opt_gen_transfer(ctx, &t))) {
        gen_transfer(ctx, &t);
    }
    c6x_gen_endif(skip);
}

void c6x_gen_accesses(DisasContext *ctx, const C6xIssue *issue)
{
    const C6xInsn *accesses[2];
    unsigned count = 0;
    bool cached;

    ctx->io = false;
    for (unsigned i = 0; i < issue->count; i++) {
        const C6xInsn *insn = &issue->insns[i];

        if (c6x_is_access(insn) && insn->cls != C6X_CLASS_SL) {
            assert(count < ARRAY_SIZE(accesses));
            accesses[count++] = insn;
            /* A non-aligned access wraps byte by byte. */
            ctx->io |= insn->mem.nonaligned &&
                       c6x_wrap_bits(ctx, insn->mem.base) != C6X_LINEAR;
        }
    }
    if (!count) {
        return;
    }
    ctx->io |= c6x_is_io_site(ctx->cpu, ctx->pc);

    /* A load does not see a store of its own cycle. */
    if (count == 2 && accesses[0]->cls != C6X_CLASS_LOAD &&
        (accesses[1]->cls == C6X_CLASS_LOAD ||
         accesses[1]->cls == C6X_CLASS_LL)) {
        const C6xInsn *store = accesses[0];

        accesses[0] = accesses[1];
        accesses[1] = store;
    }
    cached = ctx->cpu->cache &&
             !(ctx->opt && c6x_opt_account(ctx, accesses, count));
    if (cached) {
        c6x_gen_cache_accesses(ctx, accesses, count);
    }
    for (unsigned i = 0; i < count; i++) {
        gen_access(ctx, accesses[i], i, i == count - 1);
    }
    for (unsigned i = 0; cached && i < count; i++) {
        c6x_gen_count_access(accesses[i]);
    }
    if (ctx->io) {
        tcg_gen_st_i32(tcg_constant_i32(0), tcg_env, ENV_OFFSET(io_done));
        ctx->ends_block = true;
    }
}

void c6x_gen_access_results(DisasContext *ctx, const C6xInsn *insn)
{
    const C6xMemOperand *mem = &insn->mem;
    TCGv_i32 link;

    switch (insn->cls) {
    case C6X_CLASS_LL:
        link = c6x_new_result(ctx, insn, C6X_LINK, 0);
        tcg_gen_andi_i32(link, c6x_regs[mem->base], ~LINK_COMPLETE);
        tcg_gen_ori_i32(link, link, C6X_LINK_LOADED);
        break;
    case C6X_CLASS_SL:
        tcg_gen_mov_i32(c6x_new_result(ctx, insn, C6X_LINK_DATA, 0),
                        c6x_regs[insn->src1.reg]);
        link = c6x_new_result(ctx, insn, C6X_LINK, 0);
        gen_is_linked(link, insn, C6X_LINK_LOADED);
        tcg_gen_muli_i32(link, link, C6X_LINK_STORED);
        tcg_gen_or_i32(link, link, c6x_regs[C6X_LINK]);
        break;
    case C6X_CLASS_CMTL:
        c6x_add_result(ctx, insn, C6X_LINK, 0, C6X_NO_SLOT);
        break;
    default:
        if (mem->mode != C6X_ADDR_OFFSET) {
            gen_add_offset(ctx, c6x_new_result(ctx, insn, mem->base, 0), insn,
                           mem->base, &mem->offset);
        }
        break;
    }
}

/*
 * C6x optimization: accesses that go straight to host memory
 *
 * In a versioned block, the accesses whose addresses have one root make a
 * stream. The block's guard tests that each lies within one page of the TLB,
 * or failing that within two that the host has side by side.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "exec/translation-block.h"
#include "optimizer.h"
#include "pages.h"

/* So a stream has at most two pages, and most often one. */
#define MAX_REACH (TARGET_PAGE_SIZE / 4)

#define TLB_OFFSET(field) \
    ((int)offsetof(ArchCPU, parent_obj.neg.tlb.f[0].field) - \
     (int)offsetof(ArchCPU, env))

/*
 * The test of TCG's own fast path, for many bytes. It fails on a page that is
 * watched, holds code or logs writes. @miss gains bits if it does.
 */
static void gen_look_up(Stream *s, TCGv_i32 base, TCGv_i64 miss)
{
    TCGv_i64 addr = tcg_temp_ebb_new_i64(), word = tcg_temp_ebb_new_i64();
    TCGv_i64 start = tcg_temp_ebb_new_i64();
    TCGv_ptr entry = tcg_temp_ebb_new_ptr();

    tcg_gen_extu_i32_i64(start, base);
    tcg_gen_addi_i64(addr, start, s->first);
    tcg_gen_shri_i64(addr, addr, TARGET_PAGE_BITS - CPU_TLB_ENTRY_BITS);
    tcg_gen_ld_i64(word, tcg_env, TLB_OFFSET(mask));
    tcg_gen_and_i64(addr, addr, word);
    tcg_gen_ld_i64(word, tcg_env, TLB_OFFSET(table));
    tcg_gen_add_i64(addr, addr, word);
    tcg_gen_trunc_i64_ptr(entry, addr);

    tcg_gen_addi_i64(addr, start, s->end - 1);
    tcg_gen_andi_i64(addr, addr, ~(uint64_t)(TARGET_PAGE_SIZE - 1));
    for (unsigned store = 0; store < 2; store++) {
        if (store ? s->stores : s->loads) {
            tcg_gen_ld_i64(word, entry,
                           store ? offsetof(CPUTLBEntry, addr_write)
                                 : offsetof(CPUTLBEntry, addr_read));
            tcg_gen_xor_i64(word, word, addr);
            tcg_gen_or_i64(miss, miss, word);
        }
    }
    tcg_gen_andi_i64(word, start, s->alignment);
    tcg_gen_or_i64(miss, miss, word);

    tcg_gen_ld_i64(word, entry, offsetof(CPUTLBEntry, addend));
    if (s->addend) {
        tcg_gen_trunc_i64_ptr(s->addend, word);
    }
    if (s->host) {
        tcg_gen_add_i64(word, word, start);
        tcg_gen_trunc_i64_ptr(s->host, word);
    }

    tcg_temp_free_ptr(entry);
    tcg_temp_free_i64(start);
    tcg_temp_free_i64(word);
    tcg_temp_free_i64(addr);
}

/* The streams of a block, for when it runs. A root of -1 ends the list. */
typedef struct Reach {
    int root;
    Stream stream;
} Reach;

/* It fills no entry, since the guard has read the addends already. */
uint32_t HELPER(streams_adjoin)(CPUC6xState *env, const void *opaque)
{
    const CPUTLBDescFast *tlb = &env_cpu(env)->neg.tlb.f[0];

    for (const Reach *r = opaque; r->root >= 0; r++) {
        const Stream *s = &r->stream;
        int64_t start = c6x_values(env)[r->root];
        int64_t first = (start + s->first) & -C6X_PAGE;
        int64_t last = (start + s->end - 1) & -C6X_PAGE;
        const CPUTLBEntry *a = c6x_tlb_entry(tlb, first);
        const CPUTLBEntry *b = c6x_tlb_entry(tlb, last);

        if ((start & s->alignment) || a->addend != b->addend ||
            (s->loads && (a->addr_read != first || b->addr_read != last)) ||
            (s->stores && (a->addr_write != first || b->addr_write != last))) {
            return false;
        }
    }
    return true;
}

static void gen_second_look(DisasContext *ctx, unsigned count, uint32_t retry)
{
    Reach *list = c6x_pipeline_table_alloc((count + 1) * sizeof(Reach));
    TCGv_i32 adjoin = tcg_temp_new_i32();
    Reach *r = list;

    for (unsigned root = 0; root < C6X_NUM_VALUES; root++) {
        const Stream *s = &ctx->opt->loop.streams[root];

        if (s->loads || s->stores) {
            *r++ = (Reach) { root, *s };
        }
    }
    r->root = -1;
    gen_helper_streams_adjoin(adjoin, tcg_env, tcg_constant_ptr(list));
    tcg_gen_brcondi_i32(TCG_COND_EQ, adjoin, 0, c6x_new_retry(ctx, retry));
}

void c6x_gen_streams_guard(DisasContext *ctx, uint32_t retry)
{
    TCGv_i64 miss = NULL;
    unsigned count = 0;

    for (unsigned root = 0; root < C6X_NUM_VALUES; root++) {
        Stream *s = &ctx->opt->loop.streams[root];

        if (s->start) {
            tcg_gen_mov_i32(s->start, c6x_value(root));
        }
        if (!s->loads && !s->stores) {
            continue;
        }
        if (!miss) {
            miss = tcg_temp_new_i64();
            tcg_gen_movi_i64(miss, 0);
        }
        gen_look_up(s, c6x_value(root), miss);
        count++;
    }
    if (miss) {
        TCGLabel *found = gen_new_label();

        tcg_gen_brcondi_i64(TCG_COND_EQ, miss, 0, found);
        gen_second_look(ctx, count, retry);
        gen_set_label(found);
    }
}

Stream *c6x_join_stream(DisasContext *ctx, const C6xInsn *insn, Origin *origin)
{
    static const C6xOperand none = { .kind = C6X_OPND_CONST };
    const C6xMemOperand *mem = &insn->mem;
    const C6xOperand *offset = mem->mode == C6X_ADDR_POST ? &none
                                                          : &mem->offset;
    Origin at = *origin = c6x_origin_of_address(ctx, insn, mem->base, offset);
    unsigned alignment = mem->nonaligned ? 0 : (1 << mem->size) - 1;
    Stream *s = &ctx->opt->loop.streams[at.root];
    int32_t first = at.least, end = at.most + (1 << mem->size);

    if (s->loads || s->stores) {
        first = MIN(first, s->first);
        end = MAX(end, s->end);
    }
    if (!at.known || (at.low_bits & alignment) || end - first > MAX_REACH) {
        return NULL;
    }
    s->first = first;
    s->end = end;
    s->alignment |= alignment;
    s->loads |= insn->cls == C6X_CLASS_LOAD;
    s->stores |= insn->cls == C6X_CLASS_STORE;
    return s;
}

static void gen_host_load(const Transfer *t, TCGv_ptr host, int32_t at)
{
    bool sign = t->insn->mem.sign_extend;

    switch (t->insn->mem.size) {
    case MO_8:
        (sign ? tcg_gen_ld8s_i32 : tcg_gen_ld8u_i32)(t->lo, host, at);
        break;
    case MO_16:
        (sign ? tcg_gen_ld16s_i32 : tcg_gen_ld16u_i32)(t->lo, host, at);
        break;
    case MO_64:
        tcg_gen_ld_i32(t->hi, host, at + 4);
        /* fall through */
    default:
        tcg_gen_ld_i32(t->lo, host, at);
    }
}

static void gen_host_store(const Transfer *t, TCGv_ptr host, int32_t at)
{
    switch (t->insn->mem.size) {
    case MO_8:
        tcg_gen_st8_i32(t->lo, host, at);
        break;
    case MO_16:
        tcg_gen_st16_i32(t->lo, host, at);
        break;
    case MO_64:
        tcg_gen_st_i32(t->hi, host, at + 4);
        /* fall through */
    default:
        tcg_gen_st_i32(t->lo, host, at);
    }
}

/* Points @host, which is used at offset @at, to a spare word unless it runs. */
static void gen_divert(TCGv_ptr dst, TCGv_ptr host, int32_t at,
                       const C6xInsn *insn)
{
    TCGv_i64 spare = tcg_temp_ebb_new_i64(), real = tcg_temp_ebb_new_i64();
    TCGv_i64 pred = tcg_temp_ebb_new_i64();

    tcg_gen_extu_ptr_i64(real, host);
    tcg_gen_extu_ptr_i64(spare, tcg_env);
    tcg_gen_addi_i64(spare, spare, (int64_t)ENV_OFFSET(opt.unstored) - at);
    tcg_gen_extu_i32_i64(pred, c6x_regs[insn->pred]);
    tcg_gen_movcond_i64(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE, real, pred,
                        tcg_constant_i64(0), real, spare);
    tcg_gen_trunc_i64_ptr(dst, real);
    tcg_temp_free_i64(pred);
    tcg_temp_free_i64(real);
    tcg_temp_free_i64(spare);
}

bool c6x_opt_gen_transfer(DisasContext *ctx, const Transfer *t)
{
    const C6xInsn *insn = t->insn;
    const C6xMemOperand *mem = &insn->mem;
    TCGv_ptr host, temp;
    Origin origin;
    int32_t at;
    Stream *s;

    /* The other access of an I/O cycle may restart it. */
    if (!ctx->opt->loop.origins || ctx->io ||
        (insn->cls != C6X_CLASS_LOAD && insn->cls != C6X_CLASS_STORE)) {
        return false;
    }
    s = c6x_join_stream(ctx, insn, &origin);
    temp = tcg_temp_ebb_new_ptr();
    at = origin.least;
    if (!s) {
        ctx->opt->loop.missed = true;
        if (!c6x_hoist_access(ctx, t, temp)) {
            tcg_temp_free_ptr(temp);
            return false;
        }
        host = temp;
        at = 0;
    } else if (origin.least == origin.most) {
        host = s->host ?: (s->host = tcg_temp_new_ptr());
    } else {
        TCGv_i64 addr = tcg_temp_ebb_new_i64();

        /* The base may lie across the end of the address space from it. */
        tcg_gen_extu_i32_i64(addr, c6x_regs[mem->base]);
        tcg_gen_addi_i64(addr, addr,
                         at - ctx->opt->loop.origins[mem->base].least);
        tcg_gen_ext32u_i64(addr, addr);
        tcg_gen_trunc_i64_ptr(temp, addr);
        tcg_gen_add_ptr(temp, temp,
                        s->addend ?: (s->addend = tcg_temp_new_ptr()));
        tcg_temp_free_i64(addr);
        host = temp;
        at = 0;
    }

    if (!t->store) {
        gen_host_load(t, host, at);
    } else if (insn->pred == C6X_NO_REG) {
        gen_host_store(t, host, at);
    } else {
        gen_divert(temp, host, at, insn);
        gen_host_store(t, temp, at);
    }
    tcg_temp_free_ptr(temp);
    return true;
}

/*
 * C6x translation: a loop's kernel in bulk
 *
 * A kernel's block is unrolled over several stages. Each test of ILC and each
 * TLB look-up in it would make TCG write all registers back, so the block does
 * those once, on entry, for all its stages: ILC must be large enough, and each
 * base register that moves by constants must stay within one page of the TLB.
 * Its accesses then go straight to host memory. If the entry test fails, a
 * PLAIN block runs the next few stages in the usual way.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/tlb-common.h"
#include "exec/translation-block.h"
#include "translate.h"
#include "isa/ops.h"

/* A bulk block has up to this many instructions, and stages. */
#define BULK_INSNS  160
#define BULK_STAGES 16

/* A longer reach would too often cross into the next page. */
#define MAX_REACH (TARGET_PAGE_SIZE / 4)

/* The accesses through one base register. */
struct Stream {
    bool lost;          /* the register changes in some other way */
    bool loose;         /* its value is known only within bounds */
    bool loads, stores;
    unsigned alignment;
    int64_t least, most;    /* the register, less its value on entry */
    int64_t first, end;     /* the bytes accessed, likewise */

    TCGv_i32 start;     /* the register on entry */
    TCGv_ptr host;      /* its host address, or if loose the TLB's addend */
    int32_t offset;     /* as translation goes on, how far it has moved */
};

static int32_t scaled(const C6xInsn *insn, int32_t offset)
{
    uint32_t bytes = (uint32_t)offset << insn->scale;

    return insn->subtract ? -bytes : bytes;
}

static bool has_constant_offset(const C6xInsn *insn)
{
    return (insn->cls == C6X_CLASS_LOAD || insn->cls == C6X_CLASS_STORE) &&
           insn->mem.offset.kind == C6X_OPND_CONST;
}

/* True if all that @insn does is add @step to a register. */
static bool is_step(const C6xInsn *insn, int32_t *step)
{
    if (insn->dst.kind != C6X_OPND_REG || insn->src1.kind != C6X_OPND_CONST) {
        return false;
    }
    *step = insn->cls == C6X_CLASS_ADDA ? scaled(insn, insn->src1.value)
                                        : insn->src1.value;
    return insn->op == C6X_OP_addk ||
           ((insn->cls == C6X_CLASS_ADDA || insn->op == C6X_OP_add) &&
            insn->src2.kind == C6X_OPND_REG && insn->src2.reg == insn->dst.reg);
}

static void classify(Stream *streams, const C6xInsn *insn)
{
    int32_t step;

    if (is_step(insn, &step)) {
        streams[insn->dst.reg].loose = true;
    } else if (insn->dst.kind != C6X_OPND_NONE) {
        streams[insn->dst.reg].lost = true;
        if (insn->dst.kind != C6X_OPND_REG) {
            streams[insn->dst.reg + 1].lost = true;
        }
    }
    if (c6x_is_access(insn) && insn->mem.mode != C6X_ADDR_OFFSET) {
        streams[insn->mem.base].lost |= !has_constant_offset(insn);
        streams[insn->mem.base].loose |= insn->pred != C6X_NO_REG;
    }
    if (has_constant_offset(insn)) {
        Stream *s = &streams[insn->mem.base];

        s->loads |= insn->cls == C6X_CLASS_LOAD;
        s->stores |= insn->cls == C6X_CLASS_STORE;
        if (!insn->mem.nonaligned) {
            s->alignment |= (1 << insn->mem.size) - 1;
        }
    }
}

static void move(Stream *s, int32_t step)
{
    s->least += s->loose ? MIN(step, 0) : step;
    s->most += s->loose ? MAX(step, 0) : step;
    s->lost |= step & s->alignment;
}

static void follow(Stream *streams, const C6xInsn *insn)
{
    int32_t step;

    if (has_constant_offset(insn)) {
        Stream *s = &streams[insn->mem.base];
        int32_t bytes = scaled(insn, insn->mem.offset.value);
        int64_t at = insn->mem.mode == C6X_ADDR_POST ? 0 : bytes;

        s->first = MIN(s->first, s->least + at);
        s->end = MAX(s->end, s->most + at + (1 << insn->mem.size));
        if (insn->mem.mode != C6X_ADDR_OFFSET) {
            move(s, bytes);
        }
    } else if (is_step(insn, &step)) {
        move(&streams[insn->dst.reg], step);
    }
}

static Stream *find_streams(DisasContext *ctx, unsigned stages)
{
    const C6xPipeline *p = &ctx->pipe;
    Stream *streams = tcg_malloc(C6X_NUM_REGS * sizeof(Stream));
    C6xInsn *body = tcg_malloc(p->num_body * sizeof(C6xInsn));

    for (unsigned reg = 0; reg < C6X_NUM_REGS; reg++) {
        streams[reg] = (Stream) {
            .lost = c6x_wrap_bits(ctx, reg) != C6X_LINEAR,
            .first = INT32_MAX, .end = INT32_MIN,
        };
    }
    for (unsigned i = 0; i < p->num_results; i++) {
        if (p->results[i].target < C6X_NUM_REGS) {
            streams[p->results[i].target].lost = true;
        }
    }
    for (unsigned i = 0; i < p->num_body; i++) {
        c6x_decode(&body[i], p->body[i].addr, p->body[i].word,
                   p->body[i].header);
        classify(streams, &body[i]);
    }
    for (unsigned t = 0; t < stages * p->loop.ii; t++) {
        for (unsigned i = 0; i < p->num_body; i++) {
            if (p->body[i].offset % p->loop.ii == t % p->loop.ii) {
                follow(streams, &body[i]);
            }
        }
    }
    return streams;
}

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
    if (!s->loose) {
        tcg_gen_add_i64(word, word, start);
        s->start = tcg_temp_new_i32();
        tcg_gen_mov_i32(s->start, base);
    }
    s->host = tcg_temp_new_ptr();
    tcg_gen_trunc_i64_ptr(s->host, word);

    tcg_temp_free_ptr(entry);
    tcg_temp_free_i64(start);
    tcg_temp_free_i64(word);
    tcg_temp_free_i64(addr);
}

static bool can_run_in_bulk(const DisasContext *ctx)
{
    const C6xPipeline *p = &ctx->pipe;

    for (unsigned i = 0; i < p->num_results; i++) {
        if (p->results[i].target == C6X_ILC) {
            return false;
        }
    }
    return !HOST_BIG_ENDIAN && TCG_TARGET_REG_BITS == 64 &&
           c6x_loop_is_steady(&p->loop) && !c6x_pipeline_fetches(p) &&
           !p->nops && p->num_body && !c6x_pipeline_has_branch(p) &&
           !(ctx->base.tb->flags & ~R_TB_FLAGS_PIPELINE_MASK) &&
           !(tb_cflags(ctx->base.tb) & CF_COUNT_MASK) &&
           !ctx->base.plugin_enabled && !c6x_is_io_site(ctx->cpu, ctx->pc);
}

void c6x_gen_bulk_entry(DisasContext *ctx)
{
    const C6xLoop *loop = &ctx->pipe.loop;
    Bulk *bulk = &ctx->bulk;
    TCGv_i64 miss;

    if (!can_run_in_bulk(ctx)) {
        return;
    }
    if (!loop->conditional) {
        c6x_gen_vector_entry(ctx);
    }
    bulk->stages = MIN(BULK_STAGES, BULK_INSNS / ctx->pipe.num_body);
    bulk->streams = find_streams(ctx, bulk->stages);
    bulk->refused = gen_new_label();
    if (!loop->conditional) {
        bulk->ilc = tcg_temp_new_i32();
        tcg_gen_mov_i32(bulk->ilc, c6x_regs[C6X_ILC]);
        tcg_gen_brcondi_i32(TCG_COND_LTU, c6x_regs[C6X_ILC], bulk->stages,
                            bulk->refused);
    }

    miss = tcg_temp_new_i64();
    tcg_gen_movi_i64(miss, 0);
    for (unsigned reg = 0; reg < C6X_NUM_REGS; reg++) {
        Stream *s = &bulk->streams[reg];

        if (!s->lost && s->first < s->end && s->end - s->first <= MAX_REACH) {
            gen_look_up(s, c6x_regs[reg], miss);
        }
    }
    tcg_gen_brcondi_i64(TCG_COND_NE, miss, 0, bulk->refused);
}

static Stream *stream_of(const DisasContext *ctx, const C6xInsn *insn)
{
    Stream *s = ctx->bulk.streams ? &ctx->bulk.streams[insn->mem.base] : NULL;

    return s && s->host && has_constant_offset(insn) ? s : NULL;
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
    tcg_gen_addi_i64(spare, spare, (int64_t)ENV_OFFSET(unstored) - at);
    tcg_gen_extu_i32_i64(pred, c6x_regs[insn->pred]);
    tcg_gen_movcond_i64(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE, real, pred,
                        tcg_constant_i64(0), real, spare);
    tcg_gen_trunc_i64_ptr(dst, real);
    tcg_temp_free_i64(pred);
    tcg_temp_free_i64(real);
    tcg_temp_free_i64(spare);
}

bool c6x_gen_bulk_transfer(DisasContext *ctx, const Transfer *t)
{
    const C6xInsn *insn = t->insn;
    Stream *s = stream_of(ctx, insn);
    TCGv_ptr host, temp;
    int32_t at;

    /* The other access of an I/O cycle may restart it. */
    if (!s || ctx->io) {
        return false;
    }
    at = insn->mem.mode == C6X_ADDR_POST ? 0
                                         : scaled(insn, insn->mem.offset.value);
    if (!insn->mem.nonaligned && (at & ((1 << insn->mem.size) - 1))) {
        return false;
    }
    temp = tcg_temp_ebb_new_ptr();
    if (s->loose) {
        TCGv_i64 addr = tcg_temp_ebb_new_i64();

        tcg_gen_extu_i32_i64(addr, c6x_regs[insn->mem.base]);
        tcg_gen_trunc_i64_ptr(temp, addr);
        tcg_gen_add_ptr(temp, temp, s->host);
        tcg_temp_free_i64(addr);
        host = temp;
    } else {
        at += s->offset;
        host = s->host;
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

/* Counting from the start lets TCG drop the values that nothing reads. */
bool c6x_gen_bulk_base(DisasContext *ctx, TCGv_i32 base, const C6xInsn *insn)
{
    Stream *s = stream_of(ctx, insn);

    if (!s || s->loose) {
        return false;
    }
    s->offset += scaled(insn, insn->mem.offset.value);
    tcg_gen_addi_i32(base, s->start, s->offset);
    return true;
}

/*
 * C6x translation: the instructions of one cycle
 *
 * All of them read their operands before any result lands. Whatever can fault
 * or restart comes first, while the state is still that of the cycle's start.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "translate.h"
#include "isa/alu.h"
#include "opt/opt.h"

/*
 * The loop logic sees a new ILC or RILC four cycles after the MVC. It runs at
 * the end of SPLOOP's own cycle, but at the end of the one before a reload.
 */
#define ILC_DELAY  4
#define RILC_DELAY 3

TCGLabel *c6x_gen_if(const C6xInsn *insn)
{
    TCGLabel *skip = NULL;

    if (insn->pred != C6X_NO_REG) {
        skip = gen_new_label();
        tcg_gen_brcondi_i32(insn->pred_zero ? TCG_COND_NE : TCG_COND_EQ,
                            c6x_regs[insn->pred], 0, skip);
    }
    return skip;
}

/* Clears @value if the predicate is false. */
static void gen_and_predicate(TCGv_i32 value, const C6xInsn *insn)
{
    if (insn->pred != C6X_NO_REG) {
        TCGv_i32 zero = tcg_constant_i32(0);

        tcg_gen_movcond_i32(insn->pred_zero ? TCG_COND_EQ : TCG_COND_NE, value,
                            c6x_regs[insn->pred], zero, value, zero);
    }
}

static bool is_pair(const C6xOperand *op)
{
    return op->kind == C6X_OPND_LONG || op->kind == C6X_OPND_PAIR;
}

static C6xValue source(const C6xOperand *op)
{
    switch (op->kind) {
    case C6X_OPND_NONE:
        return (C6xValue) { NULL };
    case C6X_OPND_CONST:
        return (C6xValue) { tcg_constant_i32(op->value) };
    default:
        return (C6xValue) {
            c6x_regs[op->reg], is_pair(op) ? c6x_regs[op->reg + 1] : NULL
        };
    }
}

static void gen_alu(DisasContext *ctx, const C6xInsn *insn)
{
    C6xAluArgs args = {
        .src1 = source(&insn->src1),
        .src2 = source(&insn->src2),
        .old_dst = insn->reads_dst ? c6x_regs[insn->dst.reg] : NULL,
        .packed = ctx->opt && ctx->cpu->opt.packed,
        .dst.lo = c6x_new_result(ctx, insn, insn->dst.reg, insn->delay),
    };

    if (is_pair(&insn->dst)) {
        args.dst.hi = c6x_new_result(ctx, insn, insn->dst.reg + 1, insn->delay);
    }
    if (insn->saturates) {
        /* SSR has no bits for the .D units. */
        unsigned bit = insn->unit - (insn->unit >= C6X_UNIT_M1 ? 2 : 0);
        unsigned slot = c6x_new_slot(ctx);

        c6x_add_result(ctx, NULL, C6X_TO_SAT, insn->delay + 1, slot)->value =
            R_CSR_SAT_MASK | BIT(bit);
        args.saturated = c6x_slots[slot];
    }
    c6x_gen_alu(insn, &args);
    if (insn->saturates) {
        gen_and_predicate(args.saturated, insn);
    }
}

static void add_constant(DisasContext *ctx, const C6xInsn *insn,
                         unsigned target, uint32_t value)
{
    c6x_add_result(ctx, insn, target, 0, C6X_NO_SLOT)->value = value;
}

static C6xResult *gen_branch(DisasContext *ctx, const C6xInsn *insn,
                             const C6xInsn *predicated)
{
    C6xResult *r = c6x_add_result(ctx, predicated, C6X_TO_BRANCH,
                                  C6X_BRANCH_DELAY, C6X_NO_SLOT);

    r->origin = insn->addr;
    if (insn->src2.kind == C6X_OPND_CONST) {
        r->value = insn->src2.value;
        return r;
    }
    r->slot = c6x_new_slot(ctx);
    if (insn->src2.kind == C6X_OPND_CTRL) {
        tcg_gen_ld_i32(c6x_slots[r->slot], tcg_env, ENV_OFFSET(arp));
    } else {
        tcg_gen_mov_i32(c6x_slots[r->slot], c6x_regs[insn->src2.reg]);
    }
    return r;
}

static void gen_bdec_bpos(DisasContext *ctx, const C6xInsn *insn)
{
    TCGv_i32 counter = c6x_regs[insn->dst.reg];
    unsigned taken = c6x_new_slot(ctx);

    tcg_gen_setcondi_i32(TCG_COND_GE, c6x_slots[taken], counter, 0);
    gen_and_predicate(c6x_slots[taken], insn);
    gen_branch(ctx, insn, NULL)->guard = taken;

    if (insn->cls == C6X_CLASS_BDEC) {
        unsigned slot = c6x_new_slot(ctx);

        tcg_gen_subi_i32(c6x_slots[slot], counter, 1);
        c6x_add_result(ctx, NULL, insn->dst.reg, 0, slot)->guard = taken;
    }
}

static void gen_return(DisasContext *ctx, const C6xInsn *insn)
{
    bool nrp = insn->cls == C6X_CLASS_B_NRP;
    unsigned pc = c6x_new_slot(ctx), tsr = c6x_new_slot(ctx);

    tcg_gen_ld_i32(c6x_slots[pc], tcg_env,
                   nrp ? ENV_OFFSET(nrp) : ENV_OFFSET(irp));
    tcg_gen_ld_i32(c6x_slots[tsr], tcg_env,
                   nrp ? ENV_OFFSET(ntsr) : ENV_OFFSET(itsr));
    c6x_add_result(ctx, insn, C6X_TO_RETURN, C6X_BRANCH_DELAY, pc)->origin =
        insn->addr;
    c6x_add_result(ctx, insn, nrp ? C6X_TO_B_NRP : C6X_TO_B_IRP, 0, tsr);
    /* The privilege and the state of the loop buffer change at the target. */
    c6x_add_result(ctx, insn, C6X_TO_CXM, C6X_BRANCH_DELAY, tsr);
}

/* MVC itself sees a new ILC or RILC in the next cycle. */
static void gen_read_counter(DisasContext *ctx, TCGv_i32 dst, unsigned target)
{
    const C6xPipeline *p = &ctx->pipe;

    tcg_gen_mov_i32(dst, c6x_regs[target]);
    for (unsigned i = 0; i < p->num_results; i++) {
        if (p->results[i].target == target) {
            c6x_gen_land_word(dst, &p->results[i]);
        }
    }
}

static void gen_mvc_from(DisasContext *ctx, const C6xInsn *insn, uint32_t tsr)
{
    TCGv_i32 dst = c6x_new_result(ctx, insn, insn->dst.reg, 0);
    unsigned crlo = insn->src2.value;
    TCGLabel *skip;

    switch (crlo) {
    case C6X_CR_EMULATION ... C6X_CR_EMULATION + 31:
        /* No probe is attached. */
        tcg_gen_movi_i32(dst, 0);
        break;
    case C6X_CR_PCE1:
        tcg_gen_movi_i32(dst, ROUND_DOWN(insn->addr, C6X_FETCH_PACKET_SIZE));
        break;
    case C6X_CR_ILC:
    case C6X_CR_RILC:
        gen_read_counter(ctx, dst, crlo == C6X_CR_ILC ? C6X_ILC : C6X_RILC);
        break;
    default:
        skip = c6x_gen_if(insn);
        gen_helper_read_control(dst, tcg_env, tcg_constant_i32(crlo),
                                tcg_constant_i32(tsr));
        c6x_gen_endif(skip);
        /* The clock count is exact only in a block's last cycle. */
        ctx->ends_block |= crlo == C6X_CR_TSCL;
        break;
    }
}

static void gen_mvc_to(DisasContext *ctx, const C6xInsn *insn)
{
    unsigned crlo = insn->dst.value;
    TCGv_i32 value;

    switch (crlo) {
    case C6X_CR_TSCH:
    case C6X_CR_EMULATION ... C6X_CR_EMULATION + 31:
        return;
    case C6X_CR_ILC:
        value = c6x_new_result(ctx, insn, C6X_ILC, ILC_DELAY);
        break;
    case C6X_CR_RILC:
        value = c6x_new_result(ctx, insn, C6X_RILC, RILC_DELAY);
        break;
    default:
        value = c6x_new_result(ctx, insn, C6X_TO_CONTROL + crlo,
                               crlo == C6X_CR_ISR || crlo == C6X_CR_ICR);
        break;
    }
    tcg_gen_mov_i32(value, source(&insn->src2).lo);
}

static void gen_insn(DisasContext *ctx, const C6xInsn *insn, uint32_t tsr)
{
    switch (insn->cls) {
    case C6X_CLASS_ALU:
        gen_alu(ctx, insn);
        break;
    case C6X_CLASS_ADDA:
        c6x_gen_adda(ctx, insn);
        break;
    case C6X_CLASS_LOAD ... C6X_CLASS_CMTL:
        c6x_gen_access_results(ctx, insn);
        break;
    case C6X_CLASS_CALLP:
        add_constant(ctx, NULL, insn->dst.reg, ctx->pc + ctx->packet.size);
        /* fall through */
    case C6X_CLASS_B:
        gen_branch(ctx, insn, insn);
        break;
    case C6X_CLASS_BDEC:
    case C6X_CLASS_BPOS:
        gen_bdec_bpos(ctx, insn);
        break;
    case C6X_CLASS_ADDKPC:
        add_constant(ctx, insn, insn->dst.reg, insn->src2.value);
        break;
    case C6X_CLASS_B_IRP:
    case C6X_CLASS_B_NRP:
        gen_return(ctx, insn);
        break;
    case C6X_CLASS_MVC:
        if (insn->dst.kind == C6X_OPND_CTRL) {
            gen_mvc_to(ctx, insn);
        } else {
            gen_mvc_from(ctx, insn, tsr);
        }
        break;
    case C6X_CLASS_DINT ... C6X_CLASS_SWENR:
        add_constant(ctx, NULL, C6X_TO_DINT + insn->cls - C6X_CLASS_DINT, 0);
        break;
    case C6X_CLASS_SPLOOP:
    case C6X_CLASS_SPLOOPD:
        /* A short loop may ask whether to reload before any sample lands. */
        if (insn->pred != C6X_NO_REG) {
            tcg_gen_mov_i32(c6x_new_result(ctx, NULL, C6X_LOOP_PREDICATE, 0),
                            c6x_regs[insn->pred]);
        }
        break;
    }
}

static C6xFault fault_in_user_mode(const C6xInsn *insn)
{
    const C6xOperand *control;

    switch (insn->cls) {
    case C6X_CLASS_MVC:
        control = insn->dst.kind == C6X_OPND_CTRL ? &insn->dst : &insn->src2;
        return c6x_control_is_privileged(control->value)
               ? C6X_FAULT_USER_REGISTER : C6X_FAULT_NONE;
    case C6X_CLASS_B_IRP:
    case C6X_CLASS_B_NRP:
    case C6X_CLASS_IDLE:
        return C6X_FAULT_USER_OPCODE;
    default:
        return C6X_FAULT_NONE;
    }
}

void c6x_gen_issue(DisasContext *ctx, const C6xIssue *issue)
{
    const C6xLoop *loop = &ctx->pipe.loop;
    uint32_t tsr = c6x_pipeline_tsr(&ctx->pipe);

    for (unsigned i = 0; i < issue->from_memory; i++) {
        const C6xInsn *insn = &issue->insns[i];
        C6xFault fault = fault_in_user_mode(insn);

        if (fault) {
            TCGLabel *skip = c6x_gen_if(insn);

            gen_helper_check_privilege(tcg_env, tcg_constant_i32(fault),
                                       tcg_constant_i32(insn->addr));
            c6x_gen_endif(skip);
            ctx->restartable = true;
        }
    }
    c6x_gen_accesses(ctx, issue);

    if (c6x_loop_samples(loop)) {
        tcg_gen_mov_i32(c6x_new_result(ctx, NULL, C6X_LOOP_PREDICATE,
                                       C6X_LOOP_SAMPLE_DELAY),
                        c6x_regs[loop->pred]);
    }
    for (unsigned i = 0; i < issue->count; i++) {
        gen_insn(ctx, &issue->insns[i], tsr);
        if (ctx->opt) {
            c6x_opt_track_issue(ctx, &issue->insns[i]);
        }
    }
}

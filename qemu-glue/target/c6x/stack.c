/*
 * Watching the C6x stack pointer; see hw/c6x/stack.h
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/exec-all.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "isa/ops.h"
#include "translate.h"

#define SP 47

void c6x_cpu_watch_stack(CPUState *cs, uint32_t first, uint32_t last,
                         C6xStackFn *fn, void *opaque)
{
    C6xCPU *cpu = c6x_cpu(cs);

    cpu->env.stack_first = first;
    cpu->env.stack_span = last - first;
    cpu->stack_fn = fn;
    cpu->stack_opaque = opaque;
}

void HELPER(move_stack)(CPUC6xState *env, uint32_t pc, uint32_t to)
{
    C6xCPU *cpu = env_archcpu(env);

    if (!cpu->stack_fn) {
        env->stack_span = UINT32_MAX;
    } else if (to < env->regs[SP]) {
        env->pc = pc;
        CPU(cpu)->mem_io_pc = GETPC();
        cpu->stack_fn(cpu->stack_opaque, env->regs[SP], to);
        CPU(cpu)->mem_io_pc = 0;
    }
}

static bool is_sp(const C6xOperand *op)
{
    return op->kind == C6X_OPND_REG && op->reg == SP;
}

static bool may_lower(const C6xOperand *amount, bool subtract)
{
    return amount->kind != C6X_OPND_CONST ||
           (subtract ? amount->value > 0 : amount->value < 0);
}

static bool may_grow_stack(const C6xInsn *insn)
{
    const C6xOperand *a = &insn->src1, *b = &insn->src2;

    if (insn->cls == C6X_CLASS_LOAD || insn->cls == C6X_CLASS_STORE) {
        return insn->mem.base == SP && insn->mem.mode != C6X_ADDR_OFFSET &&
               may_lower(&insn->mem.offset, insn->subtract);
    }
    if (!is_sp(&insn->dst)) {
        return false;
    }
    if (insn->cls == C6X_CLASS_ADDA) {
        return is_sp(b) && may_lower(a, insn->subtract);
    }
    switch (insn->op) {
    case C6X_OP_addk:
        return may_lower(a, false);
    case C6X_OP_add:
        return (is_sp(a) && may_lower(b, false)) ||
               (is_sp(b) && may_lower(a, false));
    case C6X_OP_sub:
        return is_sp(a) && may_lower(b, true);
    default:
        return false;
    }
}

/* The result that lands in B15 in this cycle, if there is exactly one. */
static const C6xResult *find_new_sp(const C6xPipeline *p)
{
    const C6xResult *found = NULL;

    for (unsigned i = 0; i < p->num_results; i++) {
        if (p->results[i].target == SP && !p->results[i].delay) {
            if (found) {
                return NULL;
            }
            found = &p->results[i];
        }
    }
    return found;
}

static void gen_check(const C6xResult *result, uint32_t pc)
{
    TCGLabel *inside = gen_new_label();
    TCGv_i32 to = tcg_temp_ebb_new_i32(), bound = tcg_temp_ebb_new_i32();
    TCGv_i32 offset = tcg_temp_ebb_new_i32(), other = tcg_temp_ebb_new_i32();

    tcg_gen_mov_i32(to, c6x_regs[SP]);
    c6x_gen_land_word(to, result);
    tcg_gen_ld_i32(bound, tcg_env, ENV_OFFSET(stack_first));
    tcg_gen_sub_i32(offset, c6x_regs[SP], bound);
    tcg_gen_sub_i32(other, to, bound);
    tcg_gen_umax_i32(offset, offset, other);
    tcg_gen_ld_i32(bound, tcg_env, ENV_OFFSET(stack_span));
    tcg_gen_brcond_i32(TCG_COND_LEU, offset, bound, inside);
    gen_helper_move_stack(tcg_env, tcg_constant_i32(pc), to);
    gen_set_label(inside);

    tcg_temp_free_i32(to);
    tcg_temp_free_i32(bound);
    tcg_temp_free_i32(offset);
    tcg_temp_free_i32(other);
}

void c6x_gen_watch_stack(DisasContext *ctx, const C6xIssue *issue)
{
    const C6xResult *result = find_new_sp(&ctx->pipe);

    /* In a pipelined loop, B15 may serve as any other register. */
    if (!result || ctx->pipe.loop.phase != C6X_LOOP_IDLE) {
        return;
    }
    for (unsigned i = 0; i < issue->count; i++) {
        if (may_grow_stack(&issue->insns[i])) {
            /* A warning's backtrace starts from this cycle's pipeline. */
            ctx->restartable = true;
            gen_check(result, issue->insns[i].addr);
        }
    }
}

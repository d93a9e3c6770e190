/*
 * A C64x+ core's state and code, for the unwinder in host/backtrace/
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qobject/json-writer.h"
#include "cpu.h"
#include "hw/c6x/inspect.h"
#include "tcg/insn-start-words.h"
#include "internals.h"
#include "isa/ops.h"

/* The control registers are numbered after the general ones. */
#define CONTROL(crlo) (C6X_NUM_REGS + (crlo))

static const char *const mnemonics[C6X_NUM_OPS] = {
#define OP(name, ...) C6X_ITEM(#name)
#include "isa/ops.h.inc"
#undef OP
};

static void put_result(JSONWriter *w, const CPUC6xState *env,
                       const C6xResult *r)
{
    bool control = r->target >= C6X_TO_CONTROL;

    if ((r->guard != C6X_NO_SLOT && !env->slots[r->guard] != r->guard_zero) ||
        !(r->target < C6X_NUM_REGS || control || c6x_is_branch(r))) {
        return;
    }
    json_writer_start_object(w, NULL);
    json_writer_uint64(w, "delay", r->delay);
    json_writer_uint64(w, "value",
                       r->slot == C6X_NO_SLOT ? r->value : env->slots[r->slot]);
    if (c6x_is_branch(r)) {
        json_writer_uint64(w, "origin", r->origin);
    } else {
        json_writer_uint64(w, "register", control ?
                           CONTROL(r->target - C6X_TO_CONTROL) : r->target);
    }
    json_writer_end_object(w);
}

static void put_state(JSONWriter *w, C6xCPU *cpu)
{
    const CPUC6xState *env = &cpu->env;
    CPUState *cs = CPU(cpu);
    uint64_t cycle[TARGET_INSN_START_WORDS] = { env->pc, env->flags };
    C6xPipeline p;

    /* A warning holds the core in the middle of a block. */
    if (cs->mem_io_pc) {
        cpu_unwind_state_data(cs, cs->mem_io_pc, cycle);
    }
    c6x_pipeline_lookup(FIELD_EX32(cycle[1], TB_FLAGS, PIPELINE), &p);
    json_writer_start_object(w, NULL);
    json_writer_uint64(w, "pc", c6x_cpu_get_pc(cs));
    json_writer_uint64(w, "next", cycle[0] + p.advance);
    json_writer_uint64(w, "nops", p.nops);
    json_writer_uint64(w, "lastBranch", env->last_branch);
    json_writer_uint64(w, "globalBase", cpu->global_base);
    json_writer_uint64(w, "irp", env->irp);
    json_writer_uint64(w, "nrp", env->nrp);
    json_writer_uint64(w, "istp", env->istp);
    json_writer_uint64(w, "tsr", env->tsr);
    json_writer_uint64(w, "ier", env->ier);
    json_writer_start_array(w, "registers");
    for (unsigned i = 0; i < C6X_NUM_REGS; i++) {
        json_writer_uint64(w, NULL, env->regs[i]);
    }
    json_writer_end_array(w);
    json_writer_start_array(w, "inFlight");
    for (unsigned i = 0; i < p.num_results; i++) {
        put_result(w, env, &p.results[i]);
    }
    json_writer_end_array(w);
    json_writer_end_object(w);
}

static void put_operand(JSONWriter *w, const char *name, const C6xOperand *o)
{
    if (o->kind == C6X_OPND_NONE) {
        return;
    }
    json_writer_start_object(w, name);
    if (o->kind == C6X_OPND_CONST) {
        json_writer_uint64(w, "value", (uint32_t)o->value);
    } else {
        json_writer_uint64(w, "register", o->kind == C6X_OPND_CTRL ?
                           CONTROL(o->value) : o->reg);
    }
    if (o->kind == C6X_OPND_LONG || o->kind == C6X_OPND_PAIR) {
        json_writer_bool(w, "isPair", true);
    }
    json_writer_end_object(w);
}

static void put_insn(JSONWriter *w, const C6xInsn *insn, uint32_t next)
{
    static const char *const modes[] = { "offset", "pre", "post" };

    json_writer_start_object(w, NULL);
    json_writer_uint64(w, "address", insn->addr);
    json_writer_uint64(w, "next", next);
    json_writer_bool(w, "parallel", insn->parallel);
    json_writer_str(w, "op", insn->cls == C6X_CLASS_ILLEGAL ? "illegal"
                                                        : mnemonics[insn->op]);
    json_writer_uint64(w, "delay", insn->delay);
    json_writer_uint64(w, "nops", insn->nops);
    json_writer_int64(w, "stride", (insn->subtract ? -1 : 1) << insn->scale);
    if (insn->pred != C6X_NO_REG) {
        json_writer_uint64(w, "predicate", insn->pred);
        json_writer_bool(w, "ifZero", insn->pred_zero);
    }
    put_operand(w, "src1", &insn->src1);
    put_operand(w, "src2", &insn->src2);
    put_operand(w, "dst", &insn->dst);
    if (insn->cls == C6X_CLASS_LOAD || insn->cls == C6X_CLASS_STORE) {
        json_writer_start_object(w, "access");
        json_writer_uint64(w, "base", insn->mem.base);
        put_operand(w, "offset", &insn->mem.offset);
        json_writer_str(w, "mode", modes[insn->mem.mode]);
        json_writer_uint64(w, "size", BIT(insn->mem.size));
        json_writer_bool(w, "signed", insn->mem.sign_extend);
        json_writer_end_object(w);
    }
    json_writer_end_object(w);
}

static void put_code(JSONWriter *w, CPUState *cs, uint32_t block)
{
    C6xPacket packet;

    json_writer_start_array(w, NULL);
    for (uint32_t addr = block;
         addr - block < C6X_INSPECT_BLOCK && c6x_packet_peek(&packet, addr, cs);
         addr += packet.size) {
        for (unsigned i = 0; i < packet.count; i++) {
            put_insn(w, &packet.insns[i], i + 1 < packet.count ?
                     packet.insns[i + 1].addr : addr + packet.size);
        }
    }
    json_writer_end_array(w);
}

GString *c6x_cpu_inspect(CPUState *cs, C6xInspection what, uint32_t addr)
{
    uint32_t block = ROUND_DOWN(addr, C6X_INSPECT_BLOCK);
    char data[C6X_INSPECT_BLOCK];
    JSONWriter *w;

    if (what != C6X_INSPECT_STATE && !c6x_page_is_ram(cs, block)) {
        return g_string_new(NULL);
    }
    if (what == C6X_INSPECT_DATA) {
        bool failed = cpu_memory_rw_debug(cs, block, data, sizeof(data), false);

        return g_string_new_len(data, failed ? 0 : sizeof(data));
    }
    w = json_writer_new(false);
    if (what == C6X_INSPECT_STATE) {
        put_state(w, c6x_cpu(cs));
    } else {
        put_code(w, cs, block);
    }
    return json_writer_get_and_free(w);
}

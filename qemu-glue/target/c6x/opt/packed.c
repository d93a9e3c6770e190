/*
 * C6x optimization: values that stay in the host's vector registers
 *
 * Packed instructions run in vector registers (patch 10), and each move to a
 * general register or back costs as much as the instruction. Sums, shifts and
 * logic can run in either kind. So those that feed each other form a group,
 * which goes to the kind that most of its neighbours need.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "optimizer.h"
#include "isa/alu.h"
#include "../trace.h"

static bool is_constant(TCGArg arg)
{
    return arg_temp(arg)->kind == TEMP_CONST;
}

static bool is_value(TCGArg arg, int32_t value)
{
    return is_constant(arg) && arg_temp(arg)->val == value;
}

static bool is_equality(TCGCond cond)
{
    return cond == TCG_COND_EQ || cond == TCG_COND_NE;
}

/* As tcg_gen_smin_i32() or tcg_gen_smax_i32() makes it. */
static bool is_extreme(const TCGOp *op)
{
    const TCGArg *args = op->args;

    return args[5] == TCG_COND_LT &&
           ((args[1] == args[3] && args[2] == args[4]) ||
            (args[1] == args[4] && args[2] == args[3]));
}

/* True if gen_in_vectors() takes it. */
static bool is_movable(const TCGOp *op)
{
    switch (op->opc) {
    case INDEX_op_mov_i32:
    case INDEX_op_ld_i32:
    case INDEX_op_st_i32:
    case INDEX_op_add_i32:
    case INDEX_op_sub_i32:
    case INDEX_op_and_i32:
    case INDEX_op_andc_i32:
    case INDEX_op_or_i32:
    case INDEX_op_xor_i32:
    case INDEX_op_ext16u_i32:
    case INDEX_op_ext16s_i32:
    case INDEX_op_extract2_i32:
        return true;
    case INDEX_op_mul_i32:
    case INDEX_op_shl_i32:
    case INDEX_op_shr_i32:
    case INDEX_op_sar_i32:
        return is_constant(op->args[2]);
    case INDEX_op_rotl_i32:
        return is_value(op->args[2], 16);
    case INDEX_op_deposit_i32:
        return op->args[3] == 0 && op->args[4] == 16;
    case INDEX_op_setcond_i32:
        return is_equality(op->args[3]);
    case INDEX_op_movcond_i32:
        return is_equality(op->args[5]) || is_extreme(op);
    default:
        return false;
    }
}

/* Input @i of a movable operation may say little about its place. */
static bool is_data(const FlowNode *n, unsigned i)
{
    switch (n->op->opc) {
    case INDEX_op_ld_i32:
        return false;
    case INDEX_op_st_i32:
        return i == 0;
    case INDEX_op_movcond_i32:
        return i >= 2;
    default:
        return true;
    }
}

static FlowNode *leader(FlowNode *n)
{
    while (n->leader != n) {
        n = n->leader = n->leader->leader;
    }
    return n;
}

static int vote(const FlowNode *fixed)
{
    return fixed->op->opc == INDEX_op_packed_i32 ? 1 : -1;
}

/* Only a movable operation has a leader. */
static void add_edge(FlowNode *writer, FlowNode *reader)
{
    if (writer->leader && reader->leader) {
        writer = leader(writer);
        reader = leader(reader);
        if (writer != reader) {
            writer->votes += reader->votes;
            reader->leader = writer;
        }
    } else if (writer->leader) {
        leader(writer)->votes += vote(reader);
    } else if (reader->leader) {
        leader(reader)->votes += vote(writer);
    }
}

static void form_groups(Flow *flow)
{
    for (FlowNode *n = flow->first; n; n = n->next) {
        n->needed = n->num_outputs != 1 ||
                    arg_temp(n->op->args[0])->kind == TEMP_GLOBAL;
    }
    c6x_flow_spread_need(flow);
    for (FlowNode *n = flow->first; n; n = n->next) {
        n->leader = n->needed && is_movable(n->op) ? n : NULL;
        for (unsigned i = 0; n->needed && i < n->num_inputs; i++) {
            if (n->inputs[i] && (!n->leader || is_data(n, i))) {
                add_edge(n->inputs[i], n);
            }
        }
    }
}

#define GEN(op, result, a, b) c6x_gen_packed(TCG_PACKED_##op, result, a, b, 0)
#define SHIFT(op, result, a, count) \
    c6x_gen_packed(TCG_PACKED_##op, result, a, a, count)

static TCGArg constant(int32_t value)
{
    return tcgv_i32_arg(tcg_constant_i32(value));
}

static void gen_choice(const TCGOp *op, TCGArg t, TCGArg u)
{
    const TCGArg *args = op->args;
    bool equal = args[5] == TCG_COND_EQ;

    if (is_extreme(op)) {
        c6x_gen_packed(args[1] == args[3] ? TCG_PACKED_SMIN : TCG_PACKED_SMAX,
                       args[0], args[1], args[2], 0);
        return;
    }
    GEN(EQ, t, args[1], args[2]);
    GEN(AND, u, t, args[equal ? 3 : 4]);
    GEN(CAND, t, t, args[equal ? 4 : 3]);
    GEN(OR, args[0], t, u);
}

/* Emits the like of @op, with the help of temporaries @t and @u. */
static void gen_in_vectors(const TCGOp *op, TCGArg t, TCGArg u)
{
    TCGArg d = op->args[0], a = op->args[1], b = op->args[2];

    switch (op->opc) {
    case INDEX_op_add_i32:
        return GEN(ADD, d, a, b);
    case INDEX_op_sub_i32:
        return GEN(SUB, d, a, b);
    case INDEX_op_mul_i32:
        return GEN(MUL, d, a, b);
    case INDEX_op_and_i32:
        return GEN(AND, d, a, b);
    case INDEX_op_andc_i32:
        return GEN(CAND, d, b, a);
    case INDEX_op_or_i32:
        return GEN(OR, d, a, b);
    case INDEX_op_xor_i32:
        return GEN(XOR, d, a, b);
    case INDEX_op_shl_i32:
        return SHIFT(SHL, d, a, arg_temp(b)->val & 31);
    case INDEX_op_shr_i32:
        return SHIFT(SHR, d, a, arg_temp(b)->val & 31);
    case INDEX_op_sar_i32:
        return SHIFT(SAR, d, a, arg_temp(b)->val & 31);
    case INDEX_op_rotl_i32:
        return GEN(SWAP16, d, a, a);
    case INDEX_op_deposit_i32:
        return GEN(BLEND16, d, a, b);
    case INDEX_op_ext16u_i32:
        return GEN(AND, d, a, constant(0xffff));
    case INDEX_op_ext16s_i32:
        SHIFT(SHL, t, a, 16);
        return SHIFT(SAR, d, t, 16);
    case INDEX_op_extract2_i32:
        SHIFT(SHR, t, a, op->args[3]);
        if (op->args[3] == 16) {
            return GEN(ZIP16, d, t, b);
        }
        SHIFT(SHL, u, b, 32 - op->args[3]);
        return GEN(OR, d, t, u);
    case INDEX_op_setcond_i32:
        GEN(EQ, t, a, b);
        return op->args[3] == TCG_COND_EQ ? SHIFT(SHR, d, t, 31)
                                          : GEN(ADD, d, t, constant(1));
    case INDEX_op_movcond_i32:
        return gen_choice(op, t, u);
    default:
        g_assert_not_reached();
    }
}

static void move_to_vectors(TCGOp *op, TCGArg t, TCGArg u)
{
    if (op->opc == INDEX_op_mov_i32 || op->opc == INDEX_op_ld_i32) {
        TCGOP_FLAGS(op) = TCG_PACKED_RESULT;
    } else if (op->opc != INDEX_op_st_i32) {
        tcg_ctx->emit_before_op = op;
        gen_in_vectors(op, t, u);
        tcg_ctx->emit_before_op = NULL;
        tcg_op_remove(tcg_ctx, op);
    }
}

void c6x_keep_values_packed(DisasContext *ctx)
{
    unsigned count = 0;
    TCGArg t, u;
    Flow *flow;
    TCGOp *op;

    QTAILQ_FOREACH(op, &tcg_ctx->ops, link) {
        count += op->opc == INDEX_op_packed_i32;
    }
    if (!count) {
        return;
    }
    trace_c6x_packed_block(ctx->base.pc_first, count);
    flow = c6x_flow_new(QTAILQ_FIRST(&tcg_ctx->ops));
    c6x_flow_update(flow);
    form_groups(flow);

    /* One that has been freed may be in use where these are needed. */
    tcg_temp_ebb_reset_freed(tcg_ctx);
    t = tcgv_i32_arg(tcg_temp_ebb_new_i32());
    u = tcgv_i32_arg(tcg_temp_ebb_new_i32());
    for (FlowNode *n = flow->first; n; n = n->next) {
        if (n->leader && leader(n)->votes > 0) {
            move_to_vectors(n->op, t, u);
        }
    }
}

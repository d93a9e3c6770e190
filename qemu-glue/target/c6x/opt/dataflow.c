/*
 * C6x optimizations: which of a block's TCG operations reads which
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "tcg/tcg.h"
#include "tcg/tcg-temp-internal.h"
#include "dataflow.h"

Flow *c6x_flow_new(TCGOp *start)
{
    Flow *flow = memset(tcg_malloc(sizeof(*flow)), 0, sizeof(*flow));

    flow->scanned = start;
    return flow;
}

bool c6x_flow_is_access(const TCGOp *op)
{
    return (op->opc >= INDEX_op_ld8u_i32 && op->opc <= INDEX_op_st_i32) ||
           (op->opc >= INDEX_op_ld8u_i64 && op->opc <= INDEX_op_st_i64);
}

bool c6x_flow_is_pure(const FlowNode *n)
{
    TCGOpcode opc = n->op->opc;

    return n->num_outputs == 1 && !c6x_flow_is_access(n->op) &&
           opc != INDEX_op_call && opc != INDEX_op_discard &&
           !(tcg_op_defs[opc].flags & TCG_OPF_SIDE_EFFECTS);
}

TCGOp *c6x_flow_gen_copy(const TCGOp *op)
{
    const TCGOpDef *def = &tcg_op_defs[op->opc];
    TCGOp *copy = tcg_emit_op(op->opc, def->nb_args);

    TCGOP_TYPE(copy) = TCGOP_TYPE(op);
    TCGOP_FLAGS(copy) = TCGOP_FLAGS(op);
    memcpy(copy->args, op->args, def->nb_args * sizeof(TCGArg));
    return copy;
}

TCGTemp *c6x_flow_new_temp(const TCGTemp *like)
{
    return like->type == TCG_TYPE_I32 ? tcgv_i32_temp(tcg_temp_ebb_new_i32())
                                      : tcgv_i64_temp(tcg_temp_ebb_new_i64());
}

/* What a branch may have skipped is not known after its label. */
static void join_paths(Flow *flow, TCGLabel *label)
{
    const TCGLabelUse *branch = QSIMPLEQ_FIRST(&label->branches);

    for (FlowNode *n = flow->last; branch && n && n->op != branch->op;
         n = n->prev) {
        n->predictable = false;
    }
}

static void add_node(Flow *flow, TCGOp *op)
{
    const TCGOpDef *def = &tcg_op_defs[op->opc];
    bool call = op->opc == INDEX_op_call;
    FlowNode *n = tcg_malloc(sizeof(*n));

    *n = (FlowNode) {
        .op = op, .prev = flow->last,
        .num_outputs = call ? TCGOP_CALLO(op) : def->nb_oargs,
        .num_inputs = call ? TCGOP_CALLI(op) : def->nb_iargs,
    };
    assert(n->num_inputs <= FLOW_MAX_INPUTS);
    n->predictable = c6x_flow_is_pure(n);
    for (unsigned i = 0; i < n->num_inputs; i++) {
        TCGTemp *input = arg_temp(op->args[n->num_outputs + i]);

        n->inputs[i] = flow->writers[temp_idx(input)];
        n->predictable &= !n->inputs[i] || n->inputs[i]->predictable;
    }
    for (unsigned i = 0; i < n->num_outputs; i++) {
        flow->writers[temp_idx(arg_temp(op->args[i]))] = n;
    }
    *(flow->last ? &flow->last->next : &flow->first) = n;
    flow->last = n;
}

void c6x_flow_update(Flow *flow)
{
    for (TCGOp *op = QTAILQ_NEXT(flow->scanned, link); op;
         op = QTAILQ_NEXT(op, link)) {
        if (op->opc == INDEX_op_set_label) {
            join_paths(flow, arg_label(op->args[0]));
        }
        add_node(flow, op);
        flow->scanned = op;
    }
}

void c6x_flow_spread_need(Flow *flow)
{
    for (FlowNode *n = flow->last; n; n = n->prev) {
        for (unsigned i = 0; n->needed && i < n->num_inputs; i++) {
            if (n->inputs[i]) {
                n->inputs[i]->needed = true;
            }
        }
    }
}

/*
 * C6x optimizations: which of a block's TCG operations reads which
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_DATAFLOW_H
#define C6X_OPT_DATAFLOW_H

#include "tcg/tcg.h"

#define FLOW_MAX_INPUTS 8

typedef struct FlowNode FlowNode;
struct FlowNode {
    TCGOp *op;
    FlowNode *prev, *next;
    unsigned num_outputs, num_inputs;

    /* What wrote each input; NULL for a constant or a value from before. */
    FlowNode *inputs[FLOW_MAX_INPUTS];
    bool predictable;   /* it follows from those alone, on every path */

    /* For the user of the graph */
    bool needed;
    FlowNode *leader;
    int votes;
    unsigned stretch;
};

typedef struct Flow {
    TCGOp *scanned;
    FlowNode *first, *last;
    FlowNode *writers[TCG_MAX_TEMPS];
} Flow;

/* Of the operations that follow @start. It lives in the translator's pool. */
Flow *c6x_flow_new(TCGOp *start);

/* Adds the operations that have been emitted since. */
void c6x_flow_update(Flow *flow);

/* Sets needed in every node that one with it depends on. */
void c6x_flow_spread_need(Flow *flow);

/* True for a load or a store of the host's memory. */
bool c6x_flow_is_access(const TCGOp *op);

/* True if it has one result, which follows from its inputs. */
bool c6x_flow_is_pure(const FlowNode *n);

TCGOp *c6x_flow_gen_copy(const TCGOp *op);

/* Of the type of @like. It lasts up to the next label. */
TCGTemp *c6x_flow_new_temp(const TCGTemp *like);

#endif

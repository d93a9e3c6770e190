/*
 * C6x kernels in the host's vector registers: what is planned
 *
 * lift.c reads the TCG operations of one stage into a graph of 32-bit values,
 * so that instructions and their timing are defined in one place only.
 * recurrence.c then finds how each word carries over from stage to stage, and
 * schedule.c makes the plan. All of it lives in the translator's pool.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_VECTOR_GRAPH_H
#define C6X_VECTOR_GRAPH_H

#include "tcg/tcg.h"
#include "plan.h"

#define VEC_MAX_NODES 2048

typedef struct VecNode VecNode;
struct VecNode {
    VecOp op;
    uint32_t imm;
    VecNode *arg[3];

    unsigned id;        /* greater than its arguments' */
    bool uniform;       /* the same in every stage */
    bool mask;          /* 0 or -1 */
    VecNode *next_in_bucket;
};

typedef struct VecTransfer {
    VecAccess access;   /* but for its address */
    VecNode *addr;
    VecNode *lo, *hi, *predicate;   /* of a store; the last two may be NULL */
} VecTransfer;

typedef struct VecGraph {
    bool refused;       /* the kernel is not one for vectors */
    unsigned count;
    VecNode *nodes[VEC_MAX_NODES];
    VecNode *buckets[256];

    /* What a stage does */
    int work;           /* operations that a versioned block spends on it */
    VecNode *next[C6X_NUM_VALUES];   /* NULL for a word that it leaves alone */
    unsigned num_transfers;
    VecTransfer transfers[VEC_MAX_ACCESSES];
    VecSlice *slice;    /* in place of the transfers' addresses, or NULL */
} VecGraph;

/* graph.c */

VecGraph *vec_new_graph(void);

/* Returns the simplest node that it knows for the value. Equal ones are one. */
VecNode *vec_node(VecGraph *g, VecOp op, uint32_t imm,
                  VecNode *a, VecNode *b, VecNode *c);

static inline VecNode *vec_leaf(VecGraph *g, VecOp op, uint32_t imm)
{
    return vec_node(g, op, imm, NULL, NULL, NULL);
}

static inline VecNode *vec_const(VecGraph *g, uint32_t value)
{
    return vec_leaf(g, VEC_CONST, value);
}

static inline VecNode *vec_op2(VecGraph *g, VecOp op, VecNode *a, VecNode *b)
{
    return vec_node(g, op, 0, a, b, NULL);
}

static inline VecNode *vec_op2i(VecGraph *g, VecOp op, VecNode *a, uint32_t b)
{
    return vec_op2(g, op, a, vec_const(g, b));
}

static inline VecNode *vec_select(VecGraph *g, VecNode *mask, VecNode *yes,
                                  VecNode *no)
{
    return vec_node(g, VEC_SELECT, 0, mask, yes, no);
}

/* @op is VEC_EXT or VEC_EXTU. */
static inline VecNode *vec_field(VecGraph *g, VecOp op, VecNode *a,
                                 unsigned left, unsigned right)
{
    return vec_node(g, op, left | right << R_VEC_FIELD_RIGHT_SHIFT, a, NULL,
                    NULL);
}

static inline bool vec_is_const(const VecNode *n, uint32_t value)
{
    return n->op == VEC_CONST && n->imm == value;
}

static inline bool vec_is_linear(const VecNode *n)
{
    return n->uniform || n->op == VEC_RAMP;
}

static inline VecNode *vec_first(VecNode *linear)
{
    return linear->op == VEC_RAMP ? linear->arg[0] : linear;
}

static inline VecNode *vec_stride(VecGraph *g, VecNode *linear)
{
    return linear->op == VEC_RAMP ? linear->arg[1] : vec_const(g, 0);
}

/* Stops planning. The node that it returns lets the caller finish. */
static inline VecNode *vec_refuse(VecGraph *g)
{
    g->refused = true;
    return g->nodes[0];
}

/* wide.c: TCG's values, which have one word or two */

typedef struct VecValue {
    VecNode *lo, *hi;   /* hi is NULL for 32 bits */
} VecValue;

VecValue vec_extend(VecGraph *g, VecNode *lo, bool sign);

/* For VEC_ADD, SUB, MUL, AND, OR, XOR, SHL, SHR and SAR. */
VecValue vec_arithmetic(VecGraph *g, VecOp op, VecValue a, VecValue b);
VecNode *vec_compare(VecGraph *g, TCGCond cond, VecValue a, VecValue b);

/* lift.c: reads the operations that follow @start */
void vec_lift(VecGraph *g, TCGOp *start);

/* slice.c: NULL if an address depends on a load */
VecSlice *vec_find_slice(VecGraph *g);

/*
 * recurrence.c: replaces every VEC_WORD. A word's next value becomes a column,
 * a uniform value, a VEC_RAMP or a VEC_REDUCE, and an address one of the middle
 * two, unless there is a slice. Every VEC_GUARD of the result is in @guards.
 */
void vec_resolve(VecGraph *g, GPtrArray *guards);

/* schedule.c: the plan, if there is one, is from c6x_pipeline_table_alloc() */
VecPlan *vec_schedule(VecGraph *g, GPtrArray *guards);

#endif

/*
 * C6x kernels in the host's vector registers: the graph and its algebra
 *
 * Every node costs a pass over a column, so the rules here undo the ways in
 * which scalar code takes a word apart and puts it together.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "graph.h"

VecGraph *vec_new_graph(void)
{
    VecGraph *g = memset(tcg_malloc(sizeof(*g)), 0, sizeof(*g));

    vec_const(g, 0);
    return g;
}

static unsigned left(const VecNode *n)
{
    return FIELD_EX32(n->imm, VEC_FIELD, LEFT);
}

static unsigned right(const VecNode *n)
{
    return FIELD_EX32(n->imm, VEC_FIELD, RIGHT);
}

static bool is_inverse(const VecNode *n)
{
    return n->op == VEC_XOR && vec_is_const(n->arg[1], -1);
}

/* If @n is 1 where a mask is set and else 0, returns the mask. */
static VecNode *flag_of(const VecNode *n)
{
    return n->op == VEC_EXTU && right(n) == 31 && n->arg[0]->mask ? n->arg[0]
                                                                  : NULL;
}

static bool is_half(const VecNode *n)
{
    return n->op == VEC_EXT && right(n) == 16 && left(n) % 16 == 0;
}

static bool is_product_of_halves(const VecNode *n)
{
    return n->op == VEC_MUL && is_half(n->arg[0]) && is_half(n->arg[1]);
}

static VecNode *pack(VecGraph *g, VecNode *a, bool high_a, VecNode *b,
                     bool high_b)
{
    return a == b && high_a && !high_b ? a :
           vec_node(g, VEC_PACK, high_a << 1 | high_b, a, b, NULL);
}

static VecNode *join_halves(VecGraph *g, VecNode *upper, VecNode *lower)
{
    return pack(g, upper->arg[0], !left(upper), lower->arg[0], !left(lower));
}

static bool is_shift(const VecNode *n, unsigned up, unsigned down)
{
    return n->op == VEC_EXTU && left(n) == up && right(n) == down;
}

/* The high half of @upper above the low half of @lower. */
static VecNode *merge_halves(VecGraph *g, VecNode *upper, VecNode *lower)
{
    bool raised = is_shift(upper, 16, 0), lowered = is_shift(lower, 0, 16);

    return pack(g, raised ? upper->arg[0] : upper, !raised,
                lowered ? lower->arg[0] : lower, lowered);
}

static VecNode *simplify_add(VecGraph *g, VecNode *a, VecNode *b)
{
    if (b->op == VEC_CONST && a->op == VEC_ADD && a->arg[1]->op == VEC_CONST) {
        return vec_op2i(g, VEC_ADD, a->arg[0], a->arg[1]->imm + b->imm);
    }
    if (is_product_of_halves(a) && is_product_of_halves(b)) {
        return vec_op2(g, VEC_DOT2, join_halves(g, a->arg[0], b->arg[0]),
                       join_halves(g, a->arg[1], b->arg[1]));
    }
    return vec_is_const(b, 0) ? a : NULL;
}

static VecNode *simplify_field(VecGraph *g, const VecNode *n)
{
    VecNode *a = n->arg[0];

    if (!n->imm || (a->mask && n->op == VEC_EXT && !left(n))) {
        return a;
    }
    if (a->op == VEC_EXTU && !right(a)) {
        return left(a) + left(n) > 31 ? vec_const(g, 0) :
               vec_field(g, n->op, a->arg[0], left(a) + left(n), right(n));
    }
    if (a->op == n->op && !left(n)) {
        unsigned sum = right(a) + right(n);

        return sum > 31 && n->op == VEC_EXTU ? vec_const(g, 0) :
               vec_field(g, n->op, a->arg[0], left(a), MIN(sum, 31));
    }
    return NULL;
}

static VecNode *simplify_select(VecGraph *g, VecNode *mask, VecNode *yes,
                                VecNode *no)
{
    if (yes == no || vec_is_const(mask, -1)) {
        return yes;
    }
    if (vec_is_const(mask, 0)) {
        return no;
    }
    if (vec_is_const(mask, 0xffff)) {
        return merge_halves(g, no, yes);
    }
    if (is_inverse(mask)) {
        return vec_select(g, mask->arg[0], no, yes);
    }
    /* Of two writes under opposite predicates, neither keeps the old value. */
    if (yes->op == VEC_SELECT && yes->arg[0] == mask) {
        return vec_select(g, mask, yes->arg[1], no);
    }
    if (no->op == VEC_SELECT && no->arg[0] == mask) {
        return vec_select(g, mask, yes, no->arg[2]);
    }
    if (mask->op == VEC_LT && mask->arg[0] == yes && mask->arg[1] == no) {
        return vec_op2(g, VEC_MIN, yes, no);
    }
    if (mask->op == VEC_LT && mask->arg[0] == no && mask->arg[1] == yes) {
        return vec_op2(g, VEC_MAX, yes, no);
    }
    return NULL;
}

static VecNode *simplify(VecGraph *g, const VecNode *n)
{
    VecNode *a = n->arg[0], *b = n->arg[1];

    switch (n->op) {
    case VEC_ADD:
        return simplify_add(g, a, b);
    case VEC_SUB:
        return b->op == VEC_CONST ? vec_op2i(g, VEC_ADD, a, -b->imm) : NULL;
    case VEC_MUL:
        if (flag_of(a)) {
            return vec_op2(g, VEC_AND, flag_of(a), b);
        }
        return vec_is_const(b, 0) ? b : vec_is_const(b, 1) ? a : NULL;
    case VEC_AND:
        return vec_is_const(b, 0) ? b : vec_is_const(b, -1) ? a : NULL;
    case VEC_OR:
        if (flag_of(a) && flag_of(b)) {
            return vec_op2i(g, VEC_SHR,
                            vec_op2(g, VEC_OR, flag_of(a), flag_of(b)), 31);
        }
        if (is_shift(a, 0, 16) && is_shift(b, 16, 0)) {
            return merge_halves(g, b, a);
        }
        if (is_shift(a, 16, 0) && is_shift(b, 0, 16)) {
            return merge_halves(g, a, b);
        }
        return vec_is_const(b, 0) || a == b ? a : NULL;
    case VEC_XOR:
        if (is_inverse(n) && is_inverse(a)) {
            return a->arg[0];
        }
        return vec_is_const(b, 0) ? a : NULL;
    case VEC_SHL:
        return b->op == VEC_CONST ? vec_field(g, VEC_EXTU, a, b->imm & 31, 0)
                                  : NULL;
    case VEC_SHR:
    case VEC_SAR:
        if (vec_is_const(a, 0)) {
            return a;
        }
        return b->op != VEC_CONST ? NULL :
               vec_field(g, n->op == VEC_SAR ? VEC_EXT : VEC_EXTU, a, 0,
                         b->imm & 31);
    case VEC_EXT:
    case VEC_EXTU:
        return simplify_field(g, n);
    case VEC_EQ:
        if (flag_of(a) && vec_is_const(b, 0)) {
            return vec_op2i(g, VEC_XOR, flag_of(a), -1);
        }
        return a == b ? vec_const(g, -1) : NULL;
    case VEC_SELECT:
        return simplify_select(g, a, b, n->arg[2]);
    case VEC_RAMP:
        return vec_is_const(b, 0) ? a : NULL;
    default:
        return NULL;
    }
}

static bool is_mask(const VecNode *n)
{
    switch (n->op) {
    case VEC_CONST:
        return n->imm == 0 || n->imm == -1;
    case VEC_EQ:
    case VEC_LT:
    case VEC_LTU:
        return true;
    case VEC_EXT:
        return right(n) == 31;
    case VEC_AND:
    case VEC_OR:
    case VEC_XOR:
        return n->arg[0]->mask && n->arg[1]->mask;
    case VEC_SELECT:
        return n->arg[0]->mask && n->arg[1]->mask && n->arg[2]->mask;
    default:
        return false;
    }
}

static VecNode *intern(VecGraph *g, const VecNode *key)
{
    unsigned hash = key->op * 61 + key->imm % 251;
    VecNode **bucket, *n;

    for (unsigned i = 0; i < 3 && key->arg[i]; i++) {
        hash = hash * 31 + key->arg[i]->id;
    }
    bucket = &g->buckets[hash % ARRAY_SIZE(g->buckets)];
    for (n = *bucket; n; n = n->next_in_bucket) {
        if (n->op == key->op && n->imm == key->imm &&
            !memcmp(n->arg, key->arg, sizeof(n->arg))) {
            return n;
        }
    }
    if (g->count == VEC_MAX_NODES) {
        return vec_refuse(g);
    }
    n = tcg_malloc(sizeof(*n));
    *n = *key;
    n->id = g->count;
    n->mask = is_mask(n);
    n->next_in_bucket = *bucket;
    g->nodes[g->count++] = *bucket = n;
    return n;
}

static bool commutes(VecOp op)
{
    return op == VEC_ADD || op == VEC_MUL || op == VEC_AND || op == VEC_OR ||
           op == VEC_XOR || op == VEC_EQ;
}

VecNode *vec_node(VecGraph *g, VecOp op, uint32_t imm,
                  VecNode *a, VecNode *b, VecNode *c)
{
    bool swap = commutes(op) && a->op == VEC_CONST;
    VecNode key = {
        .op = op, .imm = imm, .arg = { swap ? b : a, swap ? a : b, c },
        .uniform = op <= VEC_LAST_PURE || op == VEC_GUARD ||
                   op == VEC_ENTRY || op == VEC_CONST,
    };
    bool constant = op <= VEC_LAST_PURE;
    uint32_t values[3] = { 0 };

    for (unsigned i = 0; i < 3 && key.arg[i]; i++) {
        key.uniform &= key.arg[i]->uniform;
        constant &= key.arg[i]->op == VEC_CONST;
        values[i] = key.arg[i]->imm;
    }
    if (constant) {
        return vec_const(g, vec_evaluate(op, imm, values));
    }
    return simplify(g, &key) ?: intern(g, &key);
}

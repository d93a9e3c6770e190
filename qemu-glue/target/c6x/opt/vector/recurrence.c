/*
 * C6x kernels in the host's vector registers: from one stage to the next
 *
 * Stages can run side by side if every word that one leaves for the next is
 *   - unchanged, or counted on by a fixed amount, as pointers are;
 *   - a sum or a bitwise combination of other values; or
 *   - made without regard to its own past.
 * The words of a slice may do anything, since inspect.c lists their values.
 * Any other word, such as the state of an IIR filter, refuses the kernel.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitmap.h"
#include "graph.h"

typedef struct Word {
    bool entered;
    VecNode *table;     /* if the slice has it, and it changes */
    VecOp op;           /* if it has a term, the next value is word op term */
    VecNode *term;
    VecNode *sums;      /* if each stage needs the sum so far */
} Word;

typedef struct Resolver {
    VecGraph *g;
    GPtrArray *guards;
    Word words[C6X_NUM_VALUES];
    VecNode *resolved[VEC_MAX_NODES];

    /* Of the word that is being split */
    DECLARE_BITMAP(dependent, VEC_MAX_NODES);
    VecNode *terms[VEC_MAX_NODES];
} Resolver;

static bool depends(const Resolver *r, const VecNode *n)
{
    return n && test_bit(n->id, r->dependent);
}

/* The term that makes @n from the word by @op, given its arguments' terms. */
static VecNode *term_of(Resolver *r, VecNode *n, VecOp op)
{
    VecNode *a = n->arg[0], *b = n->arg[1], *c = n->arg[2];
    VecNode **terms = r->terms;

    if (n->op == VEC_WORD) {
        return vec_const(r->g, vec_identity(op));
    }
    if (n->op == VEC_SELECT) {
        return a->mask && !depends(r, a) && terms[b->id] && terms[c->id]
               ? vec_select(r->g, a, terms[b->id], terms[c->id]) : NULL;
    }
    if (n->op != op && (n->op != VEC_SUB || op != VEC_ADD)) {
        return NULL;
    }
    if (terms[a->id] && !depends(r, b)) {
        return vec_op2(r->g, n->op, terms[a->id], b);
    }
    if (terms[b->id] && !depends(r, a) && n->op == op) {
        return vec_op2(r->g, op, terms[b->id], a);
    }
    return NULL;
}

static void split(Resolver *r, unsigned word)
{
    static const VecOp ops[] = { VEC_ADD, VEC_OR, VEC_XOR, VEC_AND };
    VecGraph *g = r->g;
    unsigned last = g->next[word]->id;
    Word *w = &r->words[word];

    bitmap_zero(r->dependent, VEC_MAX_NODES);
    for (unsigned id = 0; id <= last; id++) {
        VecNode *n = g->nodes[id];

        if ((n->op == VEC_WORD && n->imm == word) || depends(r, n->arg[0]) ||
            depends(r, n->arg[1]) || depends(r, n->arg[2])) {
            set_bit(id, r->dependent);
        }
    }
    if (!test_bit(last, r->dependent)) {
        return;
    }
    for (unsigned i = 0; i < ARRAY_SIZE(ops) && !w->term; i++) {
        for (unsigned id = 0; id <= last; id++) {
            r->terms[id] = test_bit(id, r->dependent)
                           ? term_of(r, g->nodes[id], ops[i]) : NULL;
        }
        w->op = ops[i];
        w->term = r->terms[last];
    }
    g->refused |= !w->term;
}

static VecNode *ramp_op(VecGraph *g, const VecNode *n, VecNode *a, VecNode *b)
{
    VecNode *stride;

    if (!vec_is_linear(a) || (b && !vec_is_linear(b))) {
        return NULL;
    }
    if (n->op == VEC_ADD || n->op == VEC_SUB) {
        stride = vec_op2(g, n->op, vec_stride(g, a), vec_stride(g, b));
    } else if (n->op == VEC_EXTU && !FIELD_EX32(n->imm, VEC_FIELD, RIGHT)) {
        stride = vec_node(g, VEC_EXTU, n->imm, vec_stride(g, a), NULL, NULL);
    } else {
        return NULL;
    }
    return vec_op2(g, VEC_RAMP, vec_node(g, n->op, n->imm, vec_first(a),
                                         b ? vec_first(b) : NULL, NULL),
                   stride);
}

static VecNode *resolve(Resolver *r, VecNode *n);

static VecNode *resolve_word(Resolver *r, unsigned word)
{
    VecGraph *g = r->g;
    VecNode *entry = vec_leaf(g, VEC_ENTRY, word);
    Word *w = &r->words[word];
    VecNode *value, *before, *differs;

    if (!g->next[word]) {
        return w->table ?: entry;
    }
    if (w->entered) {
        return vec_refuse(g);
    }
    w->entered = true;
    value = resolve(r, w->term ?: g->next[word]);

    if (w->term && w->op != VEC_ADD) {
        return vec_refuse(g);
    }
    if (w->term && value->uniform) {
        return vec_op2(g, VEC_RAMP, entry, value);
    }
    if (w->term) {
        value = w->sums = vec_node(g, VEC_SUMS, word, value, NULL, NULL);
    }
    if (!vec_is_linear(value)) {
        return vec_node(g, VEC_DELAY, word, value, NULL, NULL);
    }

    /* A copy of a pointer can be an address too, once it has fallen in step. */
    before = vec_op2(g, VEC_SUB, vec_first(value), vec_stride(g, value));
    differs = vec_select(g, vec_op2(g, VEC_EQ, entry, before), vec_const(g, 0),
                         vec_const(g, INT32_MIN));
    g_ptr_array_add(r->guards, vec_op2(g, VEC_GUARD, differs, NULL));
    return vec_op2(g, VEC_RAMP, before, vec_stride(g, value));
}

static VecNode *resolve_operation(Resolver *r, const VecNode *n)
{
    VecNode *a = resolve(r, n->arg[0]);
    VecNode *b = resolve(r, n->arg[1]);
    VecNode *c = resolve(r, n->arg[2]);

    return ramp_op(r->g, n, a, b) ?: vec_node(r->g, n->op, n->imm, a, b, c);
}

static VecNode *resolve(Resolver *r, VecNode *n)
{
    if (!n || r->g->refused) {
        return n;
    }
    if (!r->resolved[n->id]) {
        r->resolved[n->id] = n->op == VEC_WORD ? resolve_word(r, n->imm) :
                             n->arg[0] ? resolve_operation(r, n) : n;
    }
    return r->resolved[n->id];
}

static VecNode *resolve_next(Resolver *r, unsigned word)
{
    VecGraph *g = r->g;
    const Word *w = &r->words[word];
    VecNode *term = resolve(r, w->term);

    if (!term) {
        return resolve(r, g->next[word]);
    }
    if (vec_is_const(term, vec_identity(w->op))) {
        return NULL;
    }
    if (term->uniform && w->op == VEC_ADD) {
        return vec_op2(g, VEC_RAMP,
                       vec_op2(g, VEC_ADD, vec_leaf(g, VEC_ENTRY, word), term),
                       term);
    }
    return vec_node(g, VEC_REDUCE, word | w->op << R_VEC_REDUCTION_OP_SHIFT,
                    term->uniform ? vec_op2(g, VEC_COPY, term, NULL) : term,
                    NULL, NULL);
}

static void take_slice(Resolver *r)
{
    VecGraph *g = r->g;

    for (unsigned i = 0; i < g->slice->num_words; i++) {
        unsigned word = g->slice->words[i];

        if (g->next[word]) {
            r->words[word].table = vec_leaf(g, VEC_TABLE, i);
            g->next[word] = NULL;
        }
    }
    for (unsigned i = 0; i < g->num_transfers; i++) {
        g->transfers[i].addr = vec_const(g, 0);
    }
}

/* The first @lifted nodes are the stage's own. */
static void resolve_all(VecGraph *g, unsigned lifted, GPtrArray *guards)
{
    Resolver *r = memset(tcg_malloc(sizeof(*r)), 0, sizeof(*r));
    VecNode *next[C6X_NUM_VALUES];

    r->g = g;
    r->guards = guards;
    if (g->slice) {
        take_slice(r);
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES && !g->refused; word++) {
        VecNode *n = g->next[word];

        if (n && n->op == VEC_WORD && n->imm == word) {
            g->next[word] = NULL;
        } else if (n) {
            split(r, word);
        }
    }

    for (unsigned i = 0; i < g->num_transfers; i++) {
        VecTransfer *t = &g->transfers[i];

        t->addr = resolve(r, t->addr);
        t->lo = resolve(r, t->lo);
        t->hi = resolve(r, t->hi);
        t->predicate = resolve(r, t->predicate);
        g->refused |= !vec_is_linear(t->addr);
    }
    for (unsigned id = 0; id < lifted; id++) {
        if (g->nodes[id]->op == VEC_GUARD) {
            g_ptr_array_add(guards, resolve(r, g->nodes[id]));
        }
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES; word++) {
        next[word] = resolve_next(r, word);
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES; word++) {
        g->next[word] = r->words[word].sums ?: next[word];
    }
}

void vec_resolve(VecGraph *g, GPtrArray *guards)
{
    VecGraph *lifted = memcpy(tcg_malloc(sizeof(*g)), g, sizeof(*g));

    resolve_all(g, lifted->count, guards);
    if (!g->refused) {
        return;
    }
    *g = *lifted;
    g_ptr_array_set_size(guards, 0);
    g->slice = vec_find_slice(g);
    if (g->slice) {
        resolve_all(g, lifted->count, guards);
    } else {
        vec_refuse(g);
    }
}

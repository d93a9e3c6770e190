/*
 * C6x kernels in the host's vector registers: what the addresses follow from
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "graph.h"

typedef struct Slicer {
    VecGraph *g;
    bool failed;
    VecSlice head;
    unsigned count;
    bool member[VEC_MAX_NODES];
    uint16_t index[VEC_MAX_NODES];  /* of a word, and later of any node */
} Slicer;

static void add(Slicer *s, const VecNode *n)
{
    if (!n || s->member[n->id] || s->failed) {
        return;
    }
    s->member[n->id] = true;
    s->count++;
    if (n->op == VEC_WORD && s->head.num_words < VEC_MAX_SLICE_WORDS) {
        s->index[n->id] = s->head.num_words;
        s->head.words[s->head.num_words++] = n->imm;
        add(s, s->g->next[n->imm]);
    } else if (n->op > VEC_LAST_PURE && n->op != VEC_CONST) {
        s->failed = true;
    }
    for (unsigned i = 0; i < 3; i++) {
        add(s, n->arg[i]);
    }
}

static void add_nodes(Slicer *s, VecSlice *slice)
{
    for (unsigned id = 0; id < s->g->count; id++) {
        const VecNode *n = s->g->nodes[id];
        VecSliceNode *node = &slice->nodes[slice->num_nodes];

        if (!s->member[id]) {
            continue;
        }
        node->op = n->op;
        node->imm = n->op == VEC_WORD ? s->index[id] : n->imm;
        for (unsigned i = 0; i < 3 && n->arg[i]; i++) {
            node->arg[i] = s->index[n->arg[i]->id];
        }
        s->index[id] = slice->num_nodes++;
    }
}

VecSlice *vec_find_slice(VecGraph *g)
{
    static uint64_t last_id;
    Slicer *s = memset(tcg_malloc(sizeof(*s)), 0, sizeof(*s));
    VecSlice *slice;

    s->g = g;
    add(s, vec_leaf(g, VEC_WORD, C6X_ILC));
    for (unsigned i = 0; i < g->num_transfers; i++) {
        add(s, g->transfers[i].addr);
    }
    if (s->failed) {
        return NULL;
    }
    slice = c6x_pipeline_table_alloc(sizeof(*slice) +
                                     s->count * sizeof(VecSliceNode));
    *slice = s->head;
    slice->id = ++last_id;
    add_nodes(s, slice);
    for (unsigned i = 0; i < slice->num_words; i++) {
        unsigned word = slice->words[i];

        slice->next[i] =
            s->index[(g->next[word] ?: vec_leaf(g, VEC_WORD, word))->id];
    }
    for (unsigned i = 0; i < g->num_transfers; i++) {
        slice->addrs[i] = s->index[g->transfers[i].addr->id];
    }
    return slice;
}

/*
 * C6x kernels in the host's vector registers: from a graph to a plan
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "graph.h"

#define NUM_COLUMNS 96

typedef struct QEMU_ALIGNED(4 * VEC_MAX_LANES) Column {
    VecTail before;
    uint32_t lanes[VEC_MAX_BATCH];
} Column;

/* Every core runs in the one thread, so all plans share these. */
static Column columns[NUM_COLUMNS];

typedef struct Place {
    bool visited;
    bool guarded;       /* by its own step */
    VecNode *guard;     /* tests it while it is in the cache */
    VecNode *delayed;   /* the VEC_DELAY that has the lane to its left */
    VecNode *owner;     /* of its column, */
    unsigned delay;     /* and how far to the left it reads that */

    /* Of an owner */
    VecNode *last_reader;
    uint32_t *lanes;
} Place;

typedef struct List {
    unsigned count;
    VecNode *nodes[VEC_MAX_NODES];
} List;

typedef struct Scheduler {
    VecGraph *g;
    Place places[VEC_MAX_NODES];
    List constants, opening, body;
    unsigned num_carried;
    unsigned num_tails;

    uint32_t *spare[NUM_COLUMNS];
    unsigned num_spare;
} Scheduler;

static Place *place(Scheduler *s, const VecNode *n)
{
    return &s->places[n->id];
}

static void visit(Scheduler *s, VecNode *n);

static void visit_delay(Scheduler *s, VecNode *n)
{
    Place *source = place(s, n->arg[0]);

    if (source->delayed || source->delay == VEC_MAX_LANES - 1) {
        VecNode *copy = vec_node(s->g, VEC_COPY, n->imm, n->arg[0], NULL, NULL);

        visit(s, copy);
        source = place(s, copy);
    }
    source->delayed = n;
    place(s, n)->owner = source->owner;
    place(s, n)->delay = source->delay + 1;
}

static void visit(Scheduler *s, VecNode *n)
{
    if (!n || place(s, n)->visited) {
        return;
    }
    for (unsigned i = 0; i < 3; i++) {
        visit(s, n->arg[i]);
    }
    /* An argument has visited what must follow it. */
    if (place(s, n)->visited) {
        return;
    }
    place(s, n)->visited = true;
    if (n->op == VEC_DELAY) {
        visit_delay(s, n);
    } else if (n->op == VEC_GUARD && vec_can_guard(n->arg[0]->op)) {
        place(s, n->arg[0])->guarded = true;
    } else {
        List *list = (n->op == VEC_CONST ? &s->constants
                      : n->uniform ? &s->opening : &s->body);

        list->nodes[list->count++] = place(s, n)->owner = n;
        place(s, n)->last_reader = n;
        for (unsigned i = 0; i < 3 && n->arg[i]; i++) {
            place(s, place(s, n->arg[i])->owner)->last_reader = n;
        }
    }
    if (n->op == VEC_LOAD && s->g->transfers[n->imm].access.size == 8) {
        visit(s, vec_op2(s->g, VEC_LOAD_HIGH, n, NULL));
    }
    visit(s, place(s, n)->guard);
}

/* Takes off what a VecScalar supplies by itself. The rest may be NULL. */
static VecNode *strip(VecNode *n, VecScalar *scalar)
{
    static const uint32_t zero;

    *scalar = (VecScalar) { NULL };
    if (n->op == VEC_ADD && n->arg[1]->op == VEC_CONST) {
        scalar->plus = n->arg[1]->imm;
        n = n->arg[0];
    }
    if (n->op == VEC_CONST) {
        *scalar = (VecScalar) { .at = &zero, .plus = n->imm };
    } else if (n->op == VEC_ENTRY) {
        scalar->word = n->imm;
    } else {
        return n;
    }
    return NULL;
}

static void visit_linear(Scheduler *s, VecNode *n)
{
    VecScalar unused;

    visit(s, strip(vec_first(n), &unused));
    visit(s, strip(vec_stride(s->g, n), &unused));
}

static VecScalar scalar(Scheduler *s, VecNode *n)
{
    VecScalar result;

    n = strip(n, &result);
    if (n) {
        result.at = place(s, n)->lanes;
    }
    return result;
}

static VecLinear linear(Scheduler *s, VecNode *n)
{
    return (VecLinear) {
        scalar(s, vec_first(n)), scalar(s, vec_stride(s->g, n))
    };
}

/* The stores come last, after all that can give the batch up. */
static void visit_all(Scheduler *s, GPtrArray *guards, VecPlan *plan)
{
    VecGraph *g = s->g;

    for (unsigned i = 0; i < guards->len; i++) {
        VecNode *guard = guards->pdata[i];

        place(s, guard->arg[0])->guard = guard;
    }
    for (unsigned i = 0; i < g->num_transfers; i++) {
        visit_linear(s, g->transfers[i].addr);
        visit(s, g->transfers[i].lo);
        visit(s, g->transfers[i].hi);
        visit(s, g->transfers[i].predicate);
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES; word++) {
        if (g->next[word] && vec_is_linear(g->next[word])) {
            visit_linear(s, g->next[word]);
            plan->num_counters++;
        } else if (g->next[word]) {
            visit(s, g->next[word]);
            s->num_carried++;
        }
    }
    for (unsigned i = 0; i < guards->len; i++) {
        visit(s, guards->pdata[i]);
    }
    for (unsigned i = 0; i < g->num_transfers; i++) {
        VecTransfer *t = &g->transfers[i];

        if (t->access.store) {
            visit(s, vec_node(g, VEC_STORE, i, t->lo, t->hi ?: t->lo,
                              t->predicate));
        }
    }
}

static void add_carry(Scheduler *s, VecCarry *carry, unsigned word,
                      unsigned from_end)
{
    *carry = (VecCarry) {
        word, (s->num_tails + 1) * sizeof(VecTail) - 4 * from_end
    };
}

/* Returns true if any word lives in the column of @n. */
static bool add_carries(Scheduler *s, VecNode *n, VecPlan *plan)
{
    unsigned before = plan->num_fills + plan->num_saves;

    if (n->op == VEC_REDUCE) {
        add_carry(s, &plan->fills[plan->num_fills++],
                  FIELD_EX32(n->imm, VEC_REDUCTION, WORD), 1);
    }
    for (VecNode *d = place(s, n)->delayed; d; d = place(s, d)->delayed) {
        add_carry(s, &plan->fills[plan->num_fills++], d->imm,
                  place(s, d)->delay);
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES; word++) {
        VecNode *next = s->g->next[word];

        if (next && !vec_is_linear(next) && place(s, next)->owner == n) {
            add_carry(s, &plan->saves[plan->num_saves++], word,
                      place(s, next)->delay + 1);
        }
    }
    return plan->num_fills + plan->num_saves > before;
}

static void release(Scheduler *s, VecNode *owner, VecNode *reader)
{
    Place *p = place(s, owner);

    if (!owner->uniform && p->last_reader == reader) {
        s->spare[s->num_spare++] = p->lanes;
        p->last_reader = NULL;
    }
}

#define NEW(type, count) \
    ((type *)c6x_pipeline_table_alloc((count) * sizeof(type)))

static bool fill_steps(Scheduler *s, const List *list, VecPlan *plan,
                       VecSteps *steps)
{
    VecStep *step = NEW(VecStep, list->count);

    *steps = (VecSteps) { step, step + list->count };
    for (unsigned i = 0; i < list->count; i++, step++) {
        VecNode *n = list->nodes[i];

        if (!n->uniform) {
            if (!s->num_spare) {
                return false;
            }
            place(s, n)->lanes = s->spare[--s->num_spare];
        }
        *step = (VecStep) {
            .op = n->op, .imm = n->imm, .guarded = place(s, n)->guarded,
            .dst = place(s, n)->lanes, .has_tail = add_carries(s, n, plan),
        };
        s->num_tails += step->has_tail;
        for (unsigned k = 0; k < 3 && n->arg[k]; k++) {
            Place *p = place(s, n->arg[k]);

            step->arg[k].at = place(s, p->owner)->lanes - p->delay;
            step->arg[k].moves = n->arg[k]->uniform ? 0 : -1;
            release(s, p->owner, n);
        }
        release(s, n, n);
    }
    return true;
}

static void place_uniforms(Scheduler *s, const List *list)
{
    uint32_t *lanes = NEW(uint32_t, list->count * VEC_UNIFORM_LANES);

    for (unsigned i = 0; i < list->count; i++) {
        place(s, list->nodes[i])->lanes = lanes;
        for (unsigned k = 0; k < VEC_UNIFORM_LANES; k++) {
            *lanes++ = list->nodes[i]->imm;
        }
    }
}

static void fill_tables(Scheduler *s, VecPlan *plan)
{
    VecGraph *g = s->g;
    VecCounter *counter = plan->counters = NEW(VecCounter, plan->num_counters);

    plan->num_accesses = g->num_transfers;
    plan->accesses = NEW(VecAccess, plan->num_accesses);
    for (unsigned i = 0; i < g->num_transfers; i++) {
        plan->accesses[i] = g->transfers[i].access;
        plan->accesses[i].addr = linear(s, g->transfers[i].addr);
    }
    for (unsigned word = 0; word < C6X_NUM_VALUES; word++) {
        if (g->next[word] && vec_is_linear(g->next[word])) {
            *counter++ = (VecCounter) { linear(s, g->next[word]), word };
        }
    }
}

VecPlan *vec_schedule(VecGraph *g, GPtrArray *guards)
{
    Scheduler *s = memset(tcg_malloc(sizeof(*s)), 0, sizeof(*s));
    VecPlan *plan = NEW(VecPlan, 1);

    s->g = g;
    plan->slice = g->slice;
    visit_all(s, guards, plan);
    if (g->refused) {
        return NULL;
    }
    place_uniforms(s, &s->constants);
    place_uniforms(s, &s->opening);
    for (unsigned i = NUM_COLUMNS; i--;) {
        s->spare[s->num_spare++] = columns[i].lanes;
    }
    fill_tables(s, plan);
    plan->fills = NEW(VecCarry, s->num_carried);
    plan->saves = NEW(VecCarry, s->num_carried);
    if (!fill_steps(s, &s->opening, plan, &plan->opening) ||
        !fill_steps(s, &s->body, plan, &plan->body)) {
        return NULL;
    }
    plan->stores = (VecSteps) { plan->body.end, plan->body.end };
    while (plan->body.end > plan->body.first &&
           plan->body.end[-1].op == VEC_STORE) {
        plan->stores.first = --plan->body.end;
    }
    plan->tails[0] = NEW(VecTail, s->num_tails);
    plan->tails[1] = NEW(VecTail, s->num_tails);
    return plan;
}

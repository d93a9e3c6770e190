/*
 * C6x optimization: undoing a software pipeline
 *
 * A pipelined loop keeps dozens of results in flight, and the host has 15
 * registers of a kind. In the order of their cycles, half of a block's host
 * instructions are spills. So between two branches or calls, the operations are
 * emitted anew: what depends on a load comes as soon as it can, and the rest
 * when it is needed. Moves vanish, and equal operations become one. Accesses to
 * memory keep their order.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "optimizer.h"
#include "../trace.h"

/* A shorter stretch has little to gain. */
#define MIN_OPS 32

/* Beyond this, chains stay interleaved, or the host would wait on each. */
#define MAX_DEPTH 20

typedef struct Value Value;

typedef struct Reader {
    Value *value;
    struct Reader *next;
} Reader;

/* An operation, or with no @op what a temporary held as the stretch began. */
struct Value {
    TCGOp *op;
    TCGTemp *temp;      /* that holds it; NULL until it has been emitted */
    Value *inputs[FLOW_MAX_INPUTS];
    unsigned num_outputs, num_inputs;
    bool ordered;       /* a load or a store */
    unsigned load;      /* the last that it is or depends on, from 1; or 0 */
    unsigned depth;     /* of the operations between that and it */
    bool live, emitted;
    unsigned unread;    /* by so many that are live and yet to be emitted */
    Reader *readers;

    /* For the move that leaves a value in its temporary, at the end */
    TCGTemp *target;
    Value *displaced;   /* what that held before, if it was read */
    Value *successor;   /* of that, in turn */

    Value *prev, *next, *next_in_bucket;
};

typedef struct Stretch {
    Value *first, *last;
    unsigned num_accesses;
    Value *initial[TCG_MAX_TEMPS], *current[TCG_MAX_TEMPS];
    FlowNode *writers[TCG_MAX_TEMPS];
    Value *buckets[256];
} Stretch;

static Value *new_value(Stretch *s, Value value)
{
    Value *v = tcg_malloc(sizeof(*v));

    *v = value;
    v->prev = s->last;
    *(s->last ? &s->last->next : &s->first) = v;
    return s->last = v;
}

static Value *value_of(Stretch *s, TCGTemp *temp)
{
    size_t n = temp_idx(temp);

    if (!s->current[n]) {
        s->current[n] = s->initial[n] =
            new_value(s, (Value) { .temp = temp, .emitted = true });
    }
    return s->current[n];
}

/* On some hosts, mov_i32 also truncates. */
static bool is_move(const TCGOp *op)
{
    return (op->opc == INDEX_op_mov_i32 || op->opc == INDEX_op_mov_i64) &&
           arg_temp(op->args[0])->type == arg_temp(op->args[1])->type;
}

static bool is_same(const Value *a, const Value *b)
{
    unsigned first = 1 + a->num_inputs;

    return a->op->opc == b->op->opc &&
           !memcmp(a->inputs, b->inputs, sizeof(a->inputs)) &&
           !memcmp(a->op->args + first, b->op->args + first,
                   tcg_op_defs[a->op->opc].nb_cargs * sizeof(TCGArg));
}

static Value *intern(Stretch *s, Value key)
{
    uintptr_t hash = key.op->opc;
    Value **bucket, *v;

    for (unsigned i = 0; i < key.num_inputs; i++) {
        hash = (hash + (uintptr_t)key.inputs[i]) * 0x9e3779b1u >> 8;
    }
    bucket = &s->buckets[hash % ARRAY_SIZE(s->buckets)];
    for (v = *bucket; v; v = v->next_in_bucket) {
        if (is_same(v, &key)) {
            return v;
        }
    }
    key.next_in_bucket = *bucket;
    return *bucket = new_value(s, key);
}

static void add_operation(Stretch *s, FlowNode *n)
{
    TCGOp *op = n->op;
    Value key = {
        .op = op, .num_outputs = n->num_outputs, .num_inputs = n->num_inputs,
        .ordered = c6x_flow_is_access(op),
    };
    Value *v = NULL;

    for (unsigned i = 0; i < n->num_inputs; i++) {
        key.inputs[i] = value_of(s, arg_temp(op->args[n->num_outputs + i]));
        key.load = MAX(key.load, key.inputs[i]->load);
    }
    if (key.ordered) {
        key.live = true;
        key.load = ++s->num_accesses;
    }
    for (unsigned i = 0; key.load && i < n->num_inputs; i++) {
        if (key.inputs[i]->load == key.load) {
            key.depth = MAX(key.depth, key.inputs[i]->depth + 1);
        }
    }
    if (op->opc != INDEX_op_discard) {
        v = is_move(op) ? key.inputs[0] :
            key.ordered ? new_value(s, key) : intern(s, key);
    }
    if (n->num_outputs) {
        size_t output = temp_idx(arg_temp(op->args[0]));

        s->current[output] = v;
        s->writers[output] = n;
    }
}

/* Adds a move for each temporary that is read after the stretch. */
static void add_results(Stretch *s, unsigned num_temps)
{
    for (unsigned n = 0; n < num_temps; n++) {
        TCGTemp *temp = &tcg_ctx->temps[n];
        Value *v = s->current[n], *old = s->initial[n];

        if (!s->writers[n] || !v || v == old ||
            (temp->kind == TEMP_EBB && !s->writers[n]->needed)) {
            continue;
        }
        /* By way of a copy, so that no two moves wait for each other. */
        if (!v->op && s->writers[temp_idx(v->temp)]) {
            v = new_value(s, (Value) {
                .inputs = { v }, .num_outputs = 1, .num_inputs = 1
            });
        }
        v = new_value(s, (Value) {
            .inputs = { v }, .num_inputs = 1, .live = true, .target = temp,
            .displaced = old,
        });
        if (old) {
            old->successor = v;
        }
    }
}

static void count_readers(Stretch *s)
{
    for (Value *v = s->last; v; v = v->prev) {
        for (unsigned i = 0; v->live && i < v->num_inputs; i++) {
            Value *input = v->inputs[i];
            Reader *r = tcg_malloc(sizeof(*r));

            *r = (Reader) { v, input->readers };
            input->readers = r;
            input->live = true;
            input->unread++;
        }
    }
}

static void free_temp(TCGTemp *temp)
{
    if (temp->type == TCG_TYPE_I32) {
        tcg_temp_free_i32(temp_tcgv_i32(temp));
    } else {
        tcg_temp_free_i64(temp_tcgv_i64(temp));
    }
}

static void gen_move(TCGTemp *to, TCGTemp *from)
{
    if (to->type == TCG_TYPE_I32) {
        tcg_gen_mov_i32(temp_tcgv_i32(to), temp_tcgv_i32(from));
    } else {
        tcg_gen_mov_i64(temp_tcgv_i64(to), temp_tcgv_i64(from));
    }
}

static void gen_value(Value *v)
{
    TCGOp *copy;

    if (!v->op) {
        v->temp = v->target ?: c6x_flow_new_temp(v->inputs[0]->temp);
        gen_move(v->temp, v->inputs[0]->temp);
        return;
    }
    copy = c6x_flow_gen_copy(v->op);
    if (v->num_outputs) {
        v->temp = c6x_flow_new_temp(arg_temp(v->op->args[0]));
        copy->args[0] = temp_arg(v->temp);
    }
    for (unsigned i = 0; i < v->num_inputs; i++) {
        copy->args[v->num_outputs + i] = temp_arg(v->inputs[i]->temp);
    }
}

/* True if it is better emitted now than when it is needed. */
static bool is_due(const Value *v)
{
    if (v->emitted || v->ordered) {
        return false;
    }
    if (v->target) {
        return v->inputs[0]->emitted && !(v->displaced && v->displaced->unread);
    }
    for (unsigned i = 0; i < v->num_inputs; i++) {
        if (v->inputs[i]->load && !v->inputs[i]->emitted) {
            return false;
        }
    }
    return v->load && v->depth <= MAX_DEPTH;
}

static void emit(Value *v)
{
    for (unsigned i = 0; !v->emitted && i < v->num_inputs; i++) {
        emit(v->inputs[i]);
    }
    /* An input may have seen to it. */
    if (v->emitted) {
        return;
    }
    gen_value(v);
    v->emitted = true;
    for (unsigned i = 0; i < v->num_inputs; i++) {
        Value *input = v->inputs[i];

        if (!--input->unread && input->num_outputs) {
            free_temp(input->temp);
        }
    }
    for (unsigned i = 0; i < v->num_inputs; i++) {
        if (v->inputs[i]->successor && is_due(v->inputs[i]->successor)) {
            emit(v->inputs[i]->successor);
        }
    }
    for (Reader *r = v->readers; r; r = r->next) {
        if (is_due(r->value)) {
            emit(r->value);
        }
    }
    if (v->ordered && v->num_outputs && !v->readers) {
        free_temp(v->temp);
    }
}

static void emit_all(Stretch *s, unsigned num_temps)
{
    for (Value *v = s->first; v; v = v->next) {
        if (v->ordered || (v->live && v->depth > MAX_DEPTH)) {
            emit(v);
        }
    }
    /* After these, nothing is left to read what the moves displace. */
    for (Value *v = s->first; v; v = v->next) {
        if (v->live && !v->target) {
            emit(v);
        }
    }
    for (Value *v = s->first; v; v = v->next) {
        if (v->target) {
            emit(v);
        }
    }
    for (unsigned n = 0; n < num_temps; n++) {
        if (s->writers[n] && !s->current[n]) {
            c6x_flow_gen_copy(s->writers[n]->op);
        }
    }
}

/* From @first up to, and not with, @end. */
static void reorder(FlowNode *first, FlowNode *end, unsigned num_temps)
{
    Stretch *s = memset(tcg_malloc(sizeof(*s)), 0, sizeof(*s));

    for (FlowNode *n = first; n != end; n = n->next) {
        if (n->op->opc != INDEX_op_insn_start) {
            add_operation(s, n);
        }
    }
    add_results(s, num_temps);
    count_readers(s);
    tcg_ctx->emit_before_op = end->op;
    emit_all(s, num_temps);
    tcg_ctx->emit_before_op = NULL;
    for (FlowNode *n = first; n != end; n = n->next) {
        if (n->op->opc != INDEX_op_insn_start) {
            tcg_op_remove(tcg_ctx, n->op);
        }
    }
}

static bool is_straight(const FlowNode *n)
{
    return c6x_flow_is_pure(n) || c6x_flow_is_access(n->op) ||
           n->op->opc == INDEX_op_discard || n->op->opc == INDEX_op_insn_start;
}

/* Sets needed in each node that is read outside its own stretch. */
static void find_escapes(Flow *flow)
{
    unsigned stretch = 0;

    for (FlowNode *n = flow->first; n; n = n->next) {
        stretch += !is_straight(n);
        n->stretch = stretch;
        stretch += !is_straight(n);
        for (unsigned i = 0; i < n->num_inputs; i++) {
            if (n->inputs[i] && n->inputs[i]->stretch != n->stretch) {
                n->inputs[i]->needed = true;
            }
        }
    }
}

void c6x_reorder_block(DisasContext *ctx)
{
    Flow *flow = c6x_flow_new(ctx->opt->loop.entry);
    unsigned num_temps = tcg_ctx->nb_temps, length = 0;
    FlowNode *first;

    c6x_flow_update(flow);
    find_escapes(flow);
    /* One that has been freed may be in use where these are needed. */
    tcg_temp_ebb_reset_freed(tcg_ctx);
    first = flow->first;
    for (FlowNode *n = first; n; n = n->next) {
        if (is_straight(n)) {
            length++;
            continue;
        }
        if (length >= MIN_OPS) {
            trace_c6x_reordered_block(ctx->base.pc_first, length);
            reorder(first, n, num_temps);
        }
        first = n->next;
        length = 0;
    }
}

/*
 * C6x kernels in the host's vector registers: from TCG operations to a graph
 *
 * The only branches in a stage skip an access whose predicate is false. A load
 * is made regardless, since its result then never lands.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "graph.h"

/* Two case labels */
#define I32_I64(name) INDEX_op_##name##_i32 : case INDEX_op_##name##_i64

typedef struct Lifter {
    VecGraph *g;
    VecNode *predicate;
    VecValue temps[TCG_MAX_TEMPS];
} Lifter;

static unsigned bits_of(VecValue v)
{
    return v.hi ? 64 : 32;
}

static VecValue constant(VecGraph *g, uint64_t value, unsigned bits)
{
    return (VecValue) {
        vec_const(g, value), bits == 64 ? vec_const(g, value >> 32) : NULL
    };
}

static VecValue with_constant(VecGraph *g, VecOp op, VecValue a, uint64_t b)
{
    return vec_arithmetic(g, op, a, constant(g, b, bits_of(a)));
}

static VecValue input(Lifter *s, const TCGOp *op, unsigned n)
{
    TCGTemp *temp = arg_temp(op->args[n]);
    VecValue *known = &s->temps[temp_idx(temp)];

    if (temp->kind == TEMP_CONST) {
        return constant(s->g, temp->val, 8 * tcg_type_size(temp->type));
    }
    if (!known->lo) {
        assert(temp->kind == TEMP_GLOBAL);
        known->lo = vec_leaf(s->g, VEC_WORD, temp->mem_offset / 4);
    }
    return *known;
}

static void output(Lifter *s, const TCGOp *op, VecValue value)
{
    TCGTemp *temp = arg_temp(op->args[0]);

    if (temp->type == TCG_TYPE_I32) {
        value.hi = NULL;
    }
    if (temp->kind == TEMP_GLOBAL) {
        s->g->next[temp->mem_offset / 4] = value.lo;
    }
    s->temps[temp_idx(temp)] = value;
}

static VecValue extract(VecGraph *g, VecValue a, unsigned start,
                        unsigned length, bool sign)
{
    a = with_constant(g, VEC_SHL, a, bits_of(a) - start - length);
    return with_constant(g, sign ? VEC_SAR : VEC_SHR, a, bits_of(a) - length);
}

static VecValue choose(VecGraph *g, VecValue mask, VecValue yes, VecValue no)
{
    return (VecValue) {
        vec_select(g, mask.lo, yes.lo, no.lo),
        yes.hi ? vec_select(g, mask.hi, yes.hi, no.hi) : NULL
    };
}

static VecValue deposit(VecGraph *g, VecValue a, VecValue b, unsigned start,
                        unsigned length)
{
    return choose(g, constant(g, MAKE_64BIT_MASK(start, length), bits_of(a)),
                  with_constant(g, VEC_SHL, b, start), a);
}

/* (hi:lo) >> count, for a count that is not 0. */
static VecValue funnel(VecGraph *g, VecValue lo, VecValue hi, unsigned count)
{
    return vec_arithmetic(g, VEC_OR, with_constant(g, VEC_SHR, lo, count),
                          with_constant(g, VEC_SHL, hi, bits_of(lo) - count));
}

static VecNode *swap_bytes(VecGraph *g, VecNode *a)
{
    VecNode *halves = vec_node(g, VEC_PACK, R_VEC_HALVES_HIGH_B_MASK, a, a,
                               NULL);

    return vec_select(g, vec_const(g, 0x00ff00ff),
                      vec_op2i(g, VEC_SHR, halves, 8),
                      vec_op2i(g, VEC_SHL, halves, 8));
}

/* Of arguments @n and @n + 1. */
static VecValue compare(Lifter *s, const TCGOp *op, unsigned n, TCGCond cond)
{
    VecValue a = input(s, op, n), b = input(s, op, n + 1);
    VecNode *mask;

    /*
     * This is how a product saturates, and next to none does. Speculating so
     * removes the correction and all that leads to SAT.
     */
    if (cond == TCG_COND_EQ && !a.hi && vec_is_const(b.lo, INT32_MIN)) {
        vec_op2(s->g, VEC_GUARD, a.lo, NULL);
        return constant(s->g, 0, 64);
    }
    mask = vec_compare(s->g, cond, a, b);
    return (VecValue) { mask, mask };
}

static VecValue binary(Lifter *s, const TCGOp *op, VecOp code)
{
    return vec_arithmetic(s->g, code, input(s, op, 1), input(s, op, 2));
}

/* Of those that the instructions emit. opt/packed.c adds the others later. */
static VecNode *packed(Lifter *s, const TCGOp *op)
{
    VecNode *a = input(s, op, 1).lo, *b = input(s, op, 2).lo;

    switch (op->args[3]) {
    case TCG_PACKED_DOT16:
        return vec_op2(s->g, VEC_DOT2, a, b);
    case TCG_PACKED_SCALE:
        return vec_node(s->g, VEC_SCALE, op->args[4], a, b, NULL);
    case TCG_PACKED_RSCALE:
        return vec_node(s->g, VEC_RSCALE, op->args[4], a, b, NULL);
    default:
        return vec_node(s->g, VEC_LANES, op->args[3], a, b, NULL);
    }
}

/* Of an operation that has one result, and no other effect. */
static VecValue result_of(Lifter *s, const TCGOp *op)
{
    VecGraph *g = s->g;
    VecValue a = input(s, op, 1);
    const TCGArg *args = op->args;

    switch (op->opc) {
    case I32_I64(mov):
    case INDEX_op_extrl_i64_i32:
        return a;
    case INDEX_op_extrh_i64_i32:
        return (VecValue) { a.hi };
    case INDEX_op_ext_i32_i64:
    case INDEX_op_ext32s_i64:
        return vec_extend(g, a.lo, true);
    case INDEX_op_extu_i32_i64:
    case INDEX_op_ext32u_i64:
        return vec_extend(g, a.lo, false);

    case I32_I64(add):
        return binary(s, op, VEC_ADD);
    case I32_I64(sub):
        return binary(s, op, VEC_SUB);
    case I32_I64(mul):
        return binary(s, op, VEC_MUL);
    case I32_I64(and):
        return binary(s, op, VEC_AND);
    case I32_I64(or):
        return binary(s, op, VEC_OR);
    case I32_I64(xor):
        return binary(s, op, VEC_XOR);
    case I32_I64(shl):
        return binary(s, op, VEC_SHL);
    case I32_I64(shr):
        return binary(s, op, VEC_SHR);
    case I32_I64(sar):
        return binary(s, op, VEC_SAR);
    case I32_I64(neg):
        return vec_arithmetic(g, VEC_SUB, constant(g, 0, bits_of(a)), a);
    case I32_I64(not):
        return with_constant(g, VEC_XOR, a, -1);
    case I32_I64(andc):
        return vec_arithmetic(g, VEC_AND, a,
                              with_constant(g, VEC_XOR, input(s, op, 2), -1));
    case INDEX_op_rotl_i32:
        return (VecValue) {
            vec_arithmetic(g, VEC_SHL, (VecValue) { a.lo, a.lo },
                           input(s, op, 2)).hi
        };

    case INDEX_op_bswap32_i32:
        return (VecValue) { swap_bytes(g, a.lo) };
    case INDEX_op_clz_i32:
        /* NORM and LMBD give 32 for the case of 0. */
        return (VecValue) {
            vec_is_const(input(s, op, 2).lo, 32)
            ? vec_op2(g, VEC_CLZ, a.lo, NULL) : vec_refuse(g)
        };

    case I32_I64(ext8s):
        return extract(g, a, 0, 8, true);
    case I32_I64(ext8u):
        return extract(g, a, 0, 8, false);
    case I32_I64(ext16s):
        return extract(g, a, 0, 16, true);
    case I32_I64(ext16u):
        return extract(g, a, 0, 16, false);
    case I32_I64(sextract):
        return extract(g, a, args[2], args[3], true);
    case I32_I64(extract):
        return extract(g, a, args[2], args[3], false);
    case I32_I64(deposit):
        return deposit(g, a, input(s, op, 2), args[3], args[4]);
    case I32_I64(extract2):
        return funnel(g, a, input(s, op, 2), args[3]);

    case INDEX_op_packed_i32:
        return (VecValue) { packed(s, op) };

    case I32_I64(setcond):
        return vec_extend(g, vec_op2i(g, VEC_SHR,
                                      compare(s, op, 1, args[3]).lo, 31),
                          false);
    case I32_I64(negsetcond):
        return compare(s, op, 1, args[3]);
    case I32_I64(movcond):
        return choose(g, compare(s, op, 1, args[5]), input(s, op, 3),
                      input(s, op, 4));
    default:
        return (VecValue) { vec_refuse(g) };
    }
}

static void transfer(Lifter *s, const TCGOp *op, bool store)
{
    VecGraph *g = s->g;
    unsigned n = g->num_transfers++;
    MemOp memop = get_memop(op->args[2]);
    VecTransfer *t = &g->transfers[n];

    assert(n < VEC_MAX_ACCESSES);
    t->access = (VecAccess) {
        .size = memop_size(memop), .sign_extend = memop & MO_SIGN,
        .store = store,
    };
    t->addr = input(s, op, 1).lo;
    /* A versioned block spends one on it, and none on its address. */
    g->work--;
    if (t->addr->op == VEC_AND &&
        vec_is_const(t->addr->arg[1], -t->access.size)) {
        t->addr = t->addr->arg[0];
        t->access.aligned = true;
    }
    if (store) {
        t->lo = input(s, op, 0).lo;
        t->hi = input(s, op, 0).hi;
        t->predicate = s->predicate;
    } else {
        VecNode *lo = vec_leaf(g, VEC_LOAD, n);

        output(s, op, (VecValue) { lo, vec_op2(g, VEC_LOAD_HIGH, lo, NULL) });
    }
}

void vec_lift(VecGraph *g, TCGOp *start)
{
    Lifter *s = memset(tcg_malloc(sizeof(*s)), 0, sizeof(*s));

    s->g = g;
    for (TCGOp *op = QTAILQ_NEXT(start, link); op && !g->refused;
         op = QTAILQ_NEXT(op, link)) {
        const TCGOpDef *def = &tcg_op_defs[op->opc];

        switch (op->opc) {
        case INDEX_op_discard:
            output(s, op, (VecValue) { NULL });
            break;
        case INDEX_op_brcond_i32:
            /* CMTL has two, for its link and for its predicate. */
            s->predicate =
                vec_op2(g, VEC_AND, s->predicate ?: vec_const(g, -1),
                        compare(s, op, 0, tcg_invert_cond(op->args[2])).lo);
            break;
        case INDEX_op_set_label:
            s->predicate = NULL;
            break;
        case I32_I64(qemu_ld):
            transfer(s, op, false);
            break;
        case I32_I64(qemu_st):
            transfer(s, op, true);
            break;
        default:
            if (op->opc != INDEX_op_call && def->nb_oargs == 1 &&
                def->nb_iargs) {
                output(s, op, result_of(s, op));
                g->work += op->opc != INDEX_op_mov_i32;
            } else {
                vec_refuse(g);
            }
        }
    }
}

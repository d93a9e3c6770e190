/*
 * C64x+ arithmetic, free of timing
 *
 * Each of the three groups below computes the low word of its instructions'
 * results, and returns NULL for the others'. Operands are in assembly order.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "tcg/tcg-op.h"
#include "tcg/tcg-temp-internal.h"
#include "exec/helper-proto.h"
#include "exec/helper-gen.h"
#include "alu.h"
#include "ops.h"

void c6x_gen_packed(TCGPackedOp op, TCGArg result, TCGArg a, TCGArg b,
                    unsigned count)
{
    const TCGArg args[] = { result, a, b, op, count };
    TCGOp *packed = tcg_emit_op(INDEX_op_packed_i32, ARRAY_SIZE(args));

    TCGOP_TYPE(packed) = TCG_TYPE_I32;
    if (op == TCG_PACKED_SSADD || op == TCG_PACKED_SSSUB) {
        TCGOP_FLAGS(packed) = TCG_PACKED_EARLY;
    }
    memcpy(packed->args, args, sizeof(args));
}

#include "alu-expr.c.inc"

#define LONG_BITS 40

typedef struct Alu {
    const C6xInsn *insn;
    const C6xAluArgs *args;
    TCGv_i32 odd;           /* the high word of the result */
    TCGv_i32 saturated;
} Alu;

static TCGv_i32 pair(Alu *alu, TCGv_i32 odd, TCGv_i32 even)
{
    alu->odd = odd;
    return even;
}

/* A result of whatever width the destination has */
static TCGv_i32 wide_result(Alu *alu, TCGv_i64 value)
{
    if (alu->insn->dst.kind == C6X_OPND_LONG) {
        alu->odd = lane(high_word(value), LONG_BITS - 32, 0, UNSIGNED);
    } else if (alu->insn->dst.kind == C6X_OPND_PAIR) {
        alu->odd = high_word(value);
    }
    return low_word(value);
}

/* TCG drops the test from the instructions that do not report it. */
static void note_saturation(Alu *alu, TCGv_i32 flag)
{
    alu->saturated = alu->saturated ? or(alu->saturated, flag) : flag;
}

static TCGv_i64 saturate(Alu *alu, TCGv_i64 value, int bits)
{
    TCGv_i64 wrapped = EXPR(i64, tcg_gen_sextract_i64, value, 0, bits);
    TCGv_i64 limit = xori64(sari64(value, 63), MAKE_64BIT_MASK(0, bits - 1));
    TCGv_i64 result = new_i64();

    tcg_gen_movcond_i64(TCG_COND_EQ, result, value, wrapped, value, limit);
    note_saturation(alu, test64(TCG_COND_NE, value, wrapped));
    return result;
}

static TCGv_i32 saturate32(Alu *alu, TCGv_i64 value)
{
    return low_word(saturate(alu, value, 32));
}

#include "alu-scalar.c.inc"
#include "alu-packed.c.inc"
#include "alu-multiply.c.inc"

void c6x_gen_alu(const C6xInsn *insn, const C6xAluArgs *args)
{
    Alu alu = { .insn = insn, .args = args };
    TCGv_i32 a = args->src1.lo, b = args->src2.lo;
    TCGv_i32 result;

    expr_begin(args->packed);
    result = gen_scalar(&alu, a, b) ?: gen_packed(&alu, a, b) ?:
             gen_multiply(&alu, a, b);
    assert(result);
    tcg_gen_mov_i32(args->dst.lo, result);
    if (insn->dst.kind != C6X_OPND_REG) {
        tcg_gen_mov_i32(args->dst.hi, alu.odd);
    }
    if (insn->saturates) {
        tcg_gen_mov_i32(args->saturated, alu.saturated);
    }
    expr_end();
}

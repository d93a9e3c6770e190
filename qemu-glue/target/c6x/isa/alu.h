/*
 * C64x+ arithmetic, free of timing
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_ALU_H
#define C6X_ALU_H

#include "tcg/tcg.h"
#include "tcg/tcg-packed.h"
#include "insn.h"

/* hi is the odd register of a pair, unmasked, and NULL for other operands. */
typedef struct C6xValue {
    TCGv_i32 lo, hi;
} C6xValue;

typedef struct C6xAluArgs {
    /* Read-only; a constant operand arrives as a TCG constant. */
    C6xValue src1, src2;
    TCGv_i32 old_dst;   /* if the instruction reads_dst */
    bool packed;        /* use the host's packed arithmetic, if it has any */
    /* Fresh temporaries, which alias no input. */
    C6xValue dst;
    TCGv_i32 saturated; /* 0 or 1, if the instruction saturates */
} C6xAluArgs;

/*
 * Computes an instruction of C6X_CLASS_ALU. The code has no branch and no side
 * effect, so the caller may drop its result when the predicate is false.
 */
void c6x_gen_alu(const C6xInsn *insn, const C6xAluArgs *args);

/* Emits packed_i32, which the host must have. */
void c6x_gen_packed(TCGPackedOp op, TCGArg result, TCGArg a, TCGArg b,
                    unsigned count);

#endif

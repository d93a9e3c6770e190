/*
 * The operations of TCG's packed_i32, which patch 10 adds
 *
 * Most are one vector instruction of the host. The operands are ordinary
 * temporaries, which the register allocator moves to vector registers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TCG_PACKED_H
#define TCG_PACKED_H

typedef enum TCGPackedOp {
    /* On each byte or halfword of a and b. US and SS saturate. */
    TCG_PACKED_ADD8,
    TCG_PACKED_SUB8,
    TCG_PACKED_USADD8,
    TCG_PACKED_USSUB8,
    TCG_PACKED_UAVG8,   /* rounded up */
    TCG_PACKED_UMIN8,
    TCG_PACKED_UMAX8,
    TCG_PACKED_ADD16,
    TCG_PACKED_SUB16,
    TCG_PACKED_SSADD16,
    TCG_PACKED_SSSUB16,
    TCG_PACKED_UAVG16,
    TCG_PACKED_SMIN16,
    TCG_PACKED_SMAX16,

    /* On words */
    TCG_PACKED_SSADD,
    TCG_PACKED_SSSUB,
    TCG_PACKED_DOT16,   /* the sum of the signed halfwords' products */
    TCG_PACKED_SCALE,   /* the signed product, from bit count on */
    TCG_PACKED_RSCALE,  /* the same, rounded */

    /* What general registers can do too */
    TCG_PACKED_ADD,
    TCG_PACKED_SUB,
    TCG_PACKED_MUL,
    TCG_PACKED_AND,
    TCG_PACKED_CAND,    /* ~a & b */
    TCG_PACKED_OR,
    TCG_PACKED_XOR,
    TCG_PACKED_EQ,      /* 0 or -1 */
    TCG_PACKED_SMIN,
    TCG_PACKED_SMAX,
    TCG_PACKED_SHL,
    TCG_PACKED_SHR,
    TCG_PACKED_SAR,
    TCG_PACKED_SWAP16,  /* of a */
    TCG_PACKED_ZIP16,   /* b's low half above a's */
    TCG_PACKED_BLEND16, /* a's high half above b's low one */
} TCGPackedOp;

/* In TCGOP_FLAGS of mov_i32 or ld_i32: the result goes to a vector register. */
#define TCG_PACKED_RESULT 1

/* In those of SSADD and SSSUB, which write their result before they read b. */
#define TCG_PACKED_EARLY 2

#endif

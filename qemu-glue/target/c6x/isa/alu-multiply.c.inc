/*
 * C64x+ multiplication
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

static TCGv_i32 uhi(TCGv_i32 a)
{
    return lane(a, 16, 1, UNSIGNED);
}

static TCGv_i32 ulo(TCGv_i32 a)
{
    return lane(a, 16, 0, UNSIGNED);
}

/*
 * TCG shares no subexpression, so what is used twice is taken apart once.
 * Packed arithmetic has just the word.
 */
typedef struct Halves {
    TCGv_i32 word, hi, lo;
} Halves;

static Halves halves(TCGv_i32 a)
{
    return use_packed ? (Halves) { a } : (Halves) { a, hi(a), lo(a) };
}

/* The low half of @upper above the high half of @lower */
static Halves middle(Halves upper, Halves lower)
{
    return use_packed ? halves(funnel(upper.word, lower.word, 16))
                      : (Halves) { .hi = upper.lo, .lo = lower.hi };
}

static TCGv_i32 high_product(Halves a, Halves b)
{
    return use_packed
           ? packed(TCG_PACKED_DOT16, andi(a.word, 0xffff0000), b.word)
           : mul(a.hi, b.hi);
}

static TCGv_i32 low_product(Halves a, Halves b)
{
    return use_packed ? packed(TCG_PACKED_DOT16, andi(a.word, 0xffff), b.word)
                      : mul(a.lo, b.lo);
}

/*
 * A product overflows only if all its factors are the most negative. It then
 * wraps to exactly 80000000, which it cannot be otherwise.
 */
static TCGv_i32 saturate_product(Alu *alu, TCGv_i32 wrapped)
{
    TCGv_i32 overflow = test(TCG_COND_EQ, wrapped, imm(INT32_MIN));

    note_saturation(alu, overflow);
    return sub(wrapped, overflow);
}

static TCGv_i32 doubled(Alu *alu, TCGv_i32 product)
{
    return saturate_product(alu, shli(product, 1));
}

static TCGv_i32 dot2(Halves a, Halves b)
{
    return packed(TCG_PACKED_DOT16, a.word, b.word) ?:
           add(high_product(a, b), low_product(a, b));
}

static C6xValue products(Halves a, Halves b)
{
    return (C6xValue) { .hi = high_product(a, b), .lo = low_product(a, b) };
}

static TCGv_i32 dot2_negated(Halves a, Halves b)
{
    return sub(high_product(a, b), low_product(a, b));
}

static TCGv_i64 wide_dot2(TCGv_i32 a, TCGv_i32 b)
{
    return add64(sext(mul(hi(a), hi(b))), sext(mul(lo(a), lo(b))));
}

/* DOTPRSU2 and DOTPNRSU2, whose sums keep 33 bits */
static TCGv_i32 rounded_dot2(TCGv_i32 a, TCGv_i32 b, bool negate)
{
    TCGv_i64 upper = sext(mul(hi(a), uhi(b)));
    TCGv_i64 lower = sext(mul(lo(a), ulo(b)));
    TCGv_i64 sum = negate ? sub64(upper, lower) : add64(upper, lower);

    return low_word(sari64(addi64(sum, 0x8000), 16));
}

/* The sums below are left wrapped, for saturate_product(). */

/* The dot products of src2 with halves 3:2 and 2:1 of src1, or 2:1 and 1:0 */
static C6xValue double_dot2(Alu *alu, bool high)
{
    Halves upper = halves(alu->args->src1.hi);
    Halves lower = halves(alu->args->src1.lo);
    Halves b = halves(alu->args->src2.lo), between = middle(upper, lower);

    return (C6xValue) {
        .hi = dot2(high ? upper : between, b),
        .lo = dot2(high ? between : lower, b),
    };
}

/* The real part, which cannot wrap, above the imaginary */
static C6xValue complex_product(Halves a, Halves b)
{
    return (C6xValue) { .hi = dot2_negated(a, b), .lo = dot2(a, middle(b, b)) };
}

static TCGv_i32 both(Alu *alu, C6xValue sums)
{
    return pair(alu, sums.hi, sums.lo);
}

static TCGv_i32 both_doubled(Alu *alu, C6xValue sums)
{
    return pair(alu, doubled(alu, sums.hi), doubled(alu, sums.lo));
}

static TCGv_i32 both_saturated(Alu *alu, C6xValue sums)
{
    return pair(alu, saturate_product(alu, sums.hi),
                saturate_product(alu, sums.lo));
}

static TCGv_i32 cmpy(Alu *alu, C6xValue sums)
{
    return pair(alu, sums.hi, saturate_product(alu, sums.lo));
}

/*
 * Rounds a sum of products, doubled @shift times, to its upper half. No such
 * sum is within half a unit of the most negative word. So taking that off
 * undoes the wrap, and leaves a whole unit to add.
 */
static TCGv_i32 round_up(Alu *alu, TCGv_i32 sum, int shift)
{
    TCGv_i32 below = sari(sub(sum, imm(0x8000 >> shift)), 16 - shift);
    TCGv_i32 bounded = smin(below, imm(INT16_MAX - 1));

    if (shift) {
        bounded = smax(bounded, imm(INT16_MIN - 1));
    }
    note_saturation(alu, test(TCG_COND_NE, bounded, below));
    return add(bounded, imm(1));
}

static TCGv_i32 both_rounded(Alu *alu, C6xValue sums, int shift)
{
    TCGv_i32 below, result;

    if (shift || !use_packed) {
        return pack(round_up(alu, sums.hi, shift),
                    round_up(alu, sums.lo, shift));
    }
    below = pack_hh(sub(sums.hi, imm(0x8000)), sub(sums.lo, imm(0x8000)));
    result = sadd2(below, imm(0x00010001));
    note_saturation(alu, test(TCG_COND_NE, result,
                              add2(below, imm(0x00010001))));
    return result;
}

static TCGv_i32 byte_product(TCGv_i32 a, TCGv_i32 b, int n, Sign sign_of_a)
{
    return mul(lane(a, 8, n, sign_of_a), lane(b, 8, n, UNSIGNED));
}

static TCGv_i32 dot4(TCGv_i32 a, TCGv_i32 b, Sign sign_of_a)
{
    TCGv_i32 sum = byte_product(a, b, 0, sign_of_a);

    for (int n = 1; n < 4; n++) {
        sum = add(sum, byte_product(a, b, n, sign_of_a));
    }
    return sum;
}

/* The products of bytes @n + 1 and @n, side by side */
static TCGv_i32 two_products(TCGv_i32 a, TCGv_i32 b, int n, Sign sign_of_a)
{
    return pack(byte_product(a, b, n + 1, sign_of_a),
                byte_product(a, b, n, sign_of_a));
}

/* Signed bytes @n + 1 and @n */
static Halves two_bytes(TCGv_i32 a, int n)
{
    TCGv_i32 upper = lane(a, 8, n + 1, SIGNED), lower = lane(a, 8, n, SIGNED);

    return use_packed ? halves(pack(upper, lower))
                      : (Halves) { .hi = upper, .lo = lower };
}

static TCGv_i32 ddotp4(Alu *alu, Halves a, TCGv_i32 b)
{
    return pair(alu, dot2(a, two_bytes(b, 2)), dot2(a, two_bytes(b, 0)));
}

static TCGv_i64 product64(TCGv_i32 a, TCGv_i32 b)
{
    return mul64(sext(a), sext(b));
}

/* The 32 bits from bit @shift of the product */
static TCGv_i32 scaled_product(TCGv_i32 a, TCGv_i32 b, int shift, bool round)
{
    return packed_by(round ? TCG_PACKED_RSCALE : TCG_PACKED_SCALE, a, b,
                     shift) ?:
           low_word(sari64(addi64(product64(a, b), round << (shift - 1)),
                           shift));
}

static TCGv_i32 rounded_product(TCGv_i32 half, TCGv_i32 b)
{
    return scaled_product(half, b, 15, true);
}

static TCGv_i32 load_env(size_t offset)
{
    return EXPR(i32, tcg_gen_ld_i32, tcg_env, offset);
}

static TCGv_i32 gmpy(TCGv_i32 a, TCGv_i32 b, TCGv_i32 polynomial)
{
    return EXPR(i32, gen_helper_gmpy, a, b, polynomial);
}

static TCGv_i32 gmpy4(TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 gfpgfr = load_env(offsetof(CPUC6xState, gfpgfr));

    return EXPR(i32, gen_helper_gmpy4, a, b, gfpgfr);
}

static TCGv_i32 gen_multiply(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    switch (alu->insn->op) {
    case C6X_OP_mpy:
        return mul(lo(a), lo(b));
    case C6X_OP_mpyu:
        return mul(ulo(a), ulo(b));
    case C6X_OP_mpyus:
        return mul(ulo(a), lo(b));
    case C6X_OP_mpysu:
        return mul(lo(a), ulo(b));
    case C6X_OP_mpyh:
        return mul(hi(a), hi(b));
    case C6X_OP_mpyhu:
        return mul(uhi(a), uhi(b));
    case C6X_OP_mpyhus:
        return mul(uhi(a), hi(b));
    case C6X_OP_mpyhsu:
        return mul(hi(a), uhi(b));
    case C6X_OP_mpyhl:
        return mul(hi(a), lo(b));
    case C6X_OP_mpyhlu:
        return mul(uhi(a), ulo(b));
    case C6X_OP_mpyhuls:
        return mul(uhi(a), lo(b));
    case C6X_OP_mpyhslu:
        return mul(hi(a), ulo(b));
    case C6X_OP_mpylh:
        return mul(lo(a), hi(b));
    case C6X_OP_mpylhu:
        return mul(ulo(a), uhi(b));
    case C6X_OP_mpyluhs:
        return mul(ulo(a), hi(b));
    case C6X_OP_mpylshu:
        return mul(lo(a), uhi(b));

    case C6X_OP_smpy:
        return doubled(alu, mul(lo(a), lo(b)));
    case C6X_OP_smpyh:
        return doubled(alu, mul(hi(a), hi(b)));
    case C6X_OP_smpyhl:
        return doubled(alu, mul(hi(a), lo(b)));
    case C6X_OP_smpylh:
        return doubled(alu, mul(lo(a), hi(b)));

    case C6X_OP_mpy2:
        return both(alu, products(halves(a), halves(b)));
    case C6X_OP_smpy2:
        return both_doubled(alu, products(halves(a), halves(b)));
    case C6X_OP_mpyu4:
        return pair(alu, two_products(a, b, 2, UNSIGNED),
                    two_products(a, b, 0, UNSIGNED));
    case C6X_OP_mpysu4:
        return pair(alu, two_products(a, b, 2, SIGNED),
                    two_products(a, b, 0, SIGNED));

    case C6X_OP_mpyhi:
        return wide_result(alu, product64(hi(a), b));
    case C6X_OP_mpyli:
        return wide_result(alu, product64(lo(a), b));
    case C6X_OP_mpyhir:
        return rounded_product(hi(a), b);
    case C6X_OP_mpylir:
        return rounded_product(lo(a), b);
    case C6X_OP_mpy2ir:
        return pair(alu, saturate_product(alu, rounded_product(hi(a), b)),
                    saturate_product(alu, rounded_product(lo(a), b)));

    case C6X_OP_mpy32:
        return alu->insn->dst.kind == C6X_OPND_REG ? mul(a, b) :
               wide_result(alu, product64(a, b));
    case C6X_OP_mpy32u:
        return wide_result(alu, mul64(zext(a), zext(b)));
    case C6X_OP_mpy32us:
        return wide_result(alu, mul64(zext(a), sext(b)));
    case C6X_OP_mpy32su:
        return wide_result(alu, mul64(sext(a), zext(b)));
    case C6X_OP_smpy32:
        return saturate_product(alu, scaled_product(a, b, 31, false));

    case C6X_OP_dotp2:
        return alu->insn->dst.kind == C6X_OPND_REG ?
               dot2(halves(a), halves(b)) : wide_result(alu, wide_dot2(a, b));
    case C6X_OP_dotpn2:
        return dot2_negated(halves(a), halves(b));
    case C6X_OP_dotprsu2:
        return rounded_dot2(a, b, false);
    case C6X_OP_dotpnrsu2:
        return rounded_dot2(a, b, true);
    case C6X_OP_dotpu4:
        return dot4(a, b, UNSIGNED);
    case C6X_OP_dotpsu4:
        return dot4(a, b, SIGNED);
    case C6X_OP_ddotp4:
        return ddotp4(alu, halves(a), b);
    case C6X_OP_ddotph2:
        return both_saturated(alu, double_dot2(alu, true));
    case C6X_OP_ddotpl2:
        return both_saturated(alu, double_dot2(alu, false));
    case C6X_OP_ddotph2r:
        return both_rounded(alu, double_dot2(alu, true), 0);
    case C6X_OP_ddotpl2r:
        return both_rounded(alu, double_dot2(alu, false), 0);

    case C6X_OP_cmpy:
        return cmpy(alu, complex_product(halves(a), halves(b)));
    case C6X_OP_cmpyr:
        return both_rounded(alu, complex_product(halves(a), halves(b)), 0);
    case C6X_OP_cmpyr1:
        return both_rounded(alu, complex_product(halves(a), halves(b)), 1);

    case C6X_OP_gmpy:
        return gmpy(a, b, load_env(alu->insn->unit == C6X_UNIT_M1 ?
                                   offsetof(CPUC6xState, gplya) :
                                   offsetof(CPUC6xState, gplyb)));
    case C6X_OP_xormpy:
        return gmpy(a, b, imm(0));
    case C6X_OP_gmpy4:
        return gmpy4(a, b);
    default:
        return NULL;
    }
}

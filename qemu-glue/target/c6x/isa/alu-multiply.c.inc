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

/* Twice the product of two signed halves. Only 8000 * 8000 overflows. */
static TCGv_i32 smpy(Alu *alu, TCGv_i32 x, TCGv_i32 y)
{
    TCGv_i32 product = mul(x, y);
    TCGv_i32 overflow = test(TCG_COND_EQ, product, imm(1 << 30));

    note_saturation(alu, overflow);
    return sub(add(product, product), overflow);
}

static TCGv_i32 dot2(TCGv_i32 a, TCGv_i32 b)
{
    return add(mul(hi(a), hi(b)), mul(lo(a), lo(b)));
}

static TCGv_i32 dot2_negated(TCGv_i32 a, TCGv_i32 b)
{
    return sub(mul(hi(a), hi(b)), mul(lo(a), lo(b)));
}

/* Likewise, only 8000 * 8000 twice over overflows, and to exactly 2^31. */
static TCGv_i32 saturating_dot2(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 sum = dot2(a, b);
    TCGv_i32 overflow = test(TCG_COND_EQ, sum, imm(INT32_MIN));

    note_saturation(alu, overflow);
    return sub(sum, overflow);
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

/* The dot product of @b with the halves that start at half @n of src1 */
static TCGv_i32 sliding_dot2(Alu *alu, int n, TCGv_i32 b)
{
    C6xValue a = alu->args->src1;

    return saturating_dot2(alu, funnel(a.hi, a.lo, n * 16), b);
}

static TCGv_i32 complex_imaginary(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    return saturating_dot2(alu, a, funnel(b, b, 16));
}

/*
 * Rounds a sum of products, doubled @shift times, to its upper half. No such
 * sum is negative enough to saturate before it is doubled.
 */
static TCGv_i32 round_up(Alu *alu, TCGv_i32 sum, int shift)
{
    int32_t half = 0x8000 >> shift;
    TCGv_i32 bounded = smin(sum, imm((INT32_MAX >> shift) - half));

    if (shift) {
        bounded = smax(bounded, imm((INT32_MIN >> shift) - half));
    }
    note_saturation(alu, test(TCG_COND_NE, bounded, sum));
    return shli(add(bounded, imm(half)), shift);
}

static TCGv_i32 pack_rounded(Alu *alu, TCGv_i32 upper, TCGv_i32 lower,
                             int shift)
{
    return pack_hh(round_up(alu, upper, shift), round_up(alu, lower, shift));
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

/* The halves of @a by signed bytes @n + 1 and @n of @b */
static TCGv_i32 dot_with_bytes(TCGv_i32 a, TCGv_i32 b, int n)
{
    return add(mul(hi(a), lane(b, 8, n + 1, SIGNED)),
               mul(lo(a), lane(b, 8, n, SIGNED)));
}

static TCGv_i64 product64(TCGv_i32 a, TCGv_i32 b)
{
    return mul64(sext(a), sext(b));
}

static TCGv_i64 rounded_product(TCGv_i32 half, TCGv_i32 b)
{
    return sari64(addi64(product64(half, b), 0x4000), 15);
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
        return smpy(alu, lo(a), lo(b));
    case C6X_OP_smpyh:
        return smpy(alu, hi(a), hi(b));
    case C6X_OP_smpyhl:
        return smpy(alu, hi(a), lo(b));
    case C6X_OP_smpylh:
        return smpy(alu, lo(a), hi(b));

    case C6X_OP_mpy2:
        return pair(alu, mul(hi(a), hi(b)), mul(lo(a), lo(b)));
    case C6X_OP_smpy2:
        return pair(alu, smpy(alu, hi(a), hi(b)), smpy(alu, lo(a), lo(b)));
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
        return low_word(rounded_product(hi(a), b));
    case C6X_OP_mpylir:
        return low_word(rounded_product(lo(a), b));
    case C6X_OP_mpy2ir:
        return pair(alu, saturate32(alu, rounded_product(hi(a), b)),
                    saturate32(alu, rounded_product(lo(a), b)));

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
        return saturate32(alu, sari64(product64(a, b), 31));

    case C6X_OP_dotp2:
        return alu->insn->dst.kind == C6X_OPND_REG ? dot2(a, b) :
               wide_result(alu, wide_dot2(a, b));
    case C6X_OP_dotpn2:
        return dot2_negated(a, b);
    case C6X_OP_dotprsu2:
        return rounded_dot2(a, b, false);
    case C6X_OP_dotpnrsu2:
        return rounded_dot2(a, b, true);
    case C6X_OP_dotpu4:
        return dot4(a, b, UNSIGNED);
    case C6X_OP_dotpsu4:
        return dot4(a, b, SIGNED);
    case C6X_OP_ddotp4:
        return pair(alu, dot_with_bytes(a, b, 2), dot_with_bytes(a, b, 0));
    case C6X_OP_ddotph2:
        return pair(alu, sliding_dot2(alu, 2, b), sliding_dot2(alu, 1, b));
    case C6X_OP_ddotpl2:
        return pair(alu, sliding_dot2(alu, 1, b), sliding_dot2(alu, 0, b));
    case C6X_OP_ddotph2r:
        return pack_rounded(alu, sliding_dot2(alu, 2, b),
                            sliding_dot2(alu, 1, b), 0);
    case C6X_OP_ddotpl2r:
        return pack_rounded(alu, sliding_dot2(alu, 1, b),
                            sliding_dot2(alu, 0, b), 0);

    case C6X_OP_cmpy:
        return pair(alu, dot2_negated(a, b), complex_imaginary(alu, a, b));
    case C6X_OP_cmpyr:
    case C6X_OP_cmpyr1:
        return pack_rounded(alu, dot2_negated(a, b),
                            complex_imaginary(alu, a, b),
                            alu->insn->op == C6X_OP_cmpyr1);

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

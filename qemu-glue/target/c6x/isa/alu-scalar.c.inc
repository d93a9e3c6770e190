/*
 * C64x+ arithmetic on whole 32-bit and 40-bit values
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

static TCGv_i64 widen(C6xValue value, Sign sign)
{
    if (value.hi) {
        return EXPR(i64, tcg_gen_concat_i32_i64, value.lo,
                    lane(value.hi, LONG_BITS - 32, 0, sign));
    }
    return sign == SIGNED ? sext(value.lo) : zext(value.lo);
}

static TCGv_i64 wide_a(Alu *alu, Sign sign)
{
    return widen(alu->args->src1, sign);
}

static TCGv_i64 wide_b(Alu *alu, Sign sign)
{
    return widen(alu->args->src2, sign);
}

static TCGv_i64 wide_sum(Alu *alu, Sign sign)
{
    return add64(wide_a(alu, sign), wide_b(alu, sign));
}

static TCGv_i64 wide_difference(Alu *alu, Sign sign)
{
    return sub64(wide_a(alu, sign), wide_b(alu, sign));
}

static bool writes_long(Alu *alu)
{
    return alu->insn->dst.kind == C6X_OPND_LONG;
}

static TCGv_i32 saturated_result(Alu *alu, TCGv_i64 value)
{
    return wide_result(alu,
                       saturate(alu, value, writes_long(alu) ? LONG_BITS : 32));
}

/* SADD, SSUB and ABS of words have packed forms. */
static bool packs_words(Alu *alu)
{
    return use_packed && !alu->args->src1.hi && !alu->args->src2.hi &&
           !writes_long(alu);
}

static TCGv_i32 saturating_sum(Alu *alu, bool subtract)
{
    TCGv_i32 a = alu->args->src1.lo, b = alu->args->src2.lo, result;

    if (!packs_words(alu)) {
        return saturated_result(alu, subtract ? wide_difference(alu, SIGNED)
                                              : wide_sum(alu, SIGNED));
    }
    result = packed(subtract ? TCG_PACKED_SSSUB : TCG_PACKED_SSADD, a, b);
    note_saturation(alu, test(TCG_COND_NE, result,
                              subtract ? sub(a, b) : add(a, b)));
    return result;
}

static TCGv_i32 saddsub(Alu *alu)
{
    TCGv_i32 sum = saturating_sum(alu, false);

    return pair(alu, sum, saturating_sum(alu, true));
}

static TCGv_i32 saturating_abs(Alu *alu, TCGv_i32 a)
{
    return packs_words(alu) ? smax(a, packed(TCG_PACKED_SSSUB, imm(0), a)) :
           saturated_result(alu,
                            EXPR(i64, tcg_gen_abs_i64, wide_a(alu, SIGNED)));
}

static TCGv_i32 compare(Alu *alu, TCGCond cond)
{
    Sign sign = is_unsigned_cond(cond) ? UNSIGNED : SIGNED;

    if (alu->args->src2.hi) {
        return test64(cond, wide_a(alu, sign), wide_b(alu, sign));
    }
    return test(cond, alu->args->src1.lo, alu->args->src2.lo);
}

static bool shifts_one_word(Alu *alu)
{
    return !writes_long(alu) && alu->insn->src2.kind == C6X_OPND_CONST;
}

/* A count modulo 32. A constant stays one, so that opt/packed.c can see it. */
static TCGv_i32 count32(Alu *alu, TCGv_i32 b)
{
    const C6xOperand *count = &alu->insn->src2;

    return count->kind == C6X_OPND_CONST ? imm(count->value & 31) : andi(b, 31);
}

/* In 64 bits, a count beyond the operand's width needs no special case. */
static TCGv_i64 shift_count(TCGv_i32 b)
{
    return zext(andi(b, 63));
}

static TCGv_i32 saturating_shl(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    /* At 32 every value but zero saturates already. */
    return saturate32(alu, shl64(sext(a), zext(smin(andi(b, 63), imm(32)))));
}

/* Shifts left by @count, which is within +-31, or right if it is negative. */
static TCGv_i32 shift_variable(Alu *alu, TCGv_i32 a, TCGv_i32 count)
{
    TCGv_i64 raised = shli64(sext(a), 32);

    return saturate32(alu, sar64(raised, zext(sub(imm(32), count))));
}

static TCGv_i32 csta(TCGv_i32 field)
{
    return lane(field, 5, 1, UNSIGNED);
}

static TCGv_i32 cstb(TCGv_i32 field)
{
    return lane(field, 5, 0, UNSIGNED);
}

static TCGv_i32 extract_field(Alu *alu, TCGv_i32 a, TCGv_i32 b, Sign sign)
{
    int left = extract32(alu->insn->src2.value, 5, 5);
    int right = extract32(alu->insn->src2.value, 0, 5);

    if (alu->insn->src2.kind == C6X_OPND_CONST && right >= left) {
        return sign == SIGNED ?
            EXPR(i32, tcg_gen_sextract_i32, a, right - left, 32 - right) :
            EXPR(i32, tcg_gen_extract_i32, a, right - left, 32 - right);
    }
    return (sign == SIGNED ? sar : shr)(shl(a, csta(b)), cstb(b));
}

/* Ones from bit csta to bit cstb */
static TCGv_i32 field_mask(TCGv_i32 b)
{
    return andc(shl(imm(-1), csta(b)), shl(imm(-2), cstb(b)));
}

static TCGv_i32 norm(Alu *alu, TCGv_i32 a)
{
    if (alu->args->src1.hi) {
        TCGv_i64 bits = EXPR(i64, tcg_gen_clrsb_i64, wide_a(alu, SIGNED));

        return sub(low_word(bits), imm(64 - LONG_BITS));
    }
    return EXPR(i32, tcg_gen_clrsb_i32, a);
}

static TCGv_i32 lmbd(TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 matches = xor(b, sub(andi(a, 1), imm(1)));

    return EXPR(i32, tcg_gen_clzi_i32, matches, 32);
}

static TCGv_i32 subc(TCGv_i32 a, TCGv_i32 b)
{
    return choose(TCG_COND_GEU, a, b, or(shli(sub(a, b), 1), imm(1)),
                  shli(a, 1));
}

/* Swaps the bits of @mask with those @distance above them. */
static TCGv_i32 swap_bits(TCGv_i32 a, uint32_t mask, int distance)
{
    TCGv_i32 differ = andi(xor(a, shri(a, distance)), mask);

    return xor(a, muli(differ, (1 << distance) + 1));
}

/* These three reverse an FFT's indices, inside its last loop. */

static TCGv_i32 bitr(TCGv_i32 a)
{
    a = EXPR(i32, tcg_gen_bswap32_i32, a);
    a = swap_bits(a, 0x0f0f0f0f, 4);
    a = swap_bits(a, 0x33333333, 2);
    return swap_bits(a, 0x55555555, 1);
}

/* SHFL, or with its steps in reverse DEAL */
static TCGv_i32 shuffle(TCGv_i32 a, bool reverse)
{
    static const uint32_t masks[] = {
        0x22222222, 0x0c0c0c0c, 0x00f000f0, 0x0000ff00,
    };

    for (int i = 0; i < ARRAY_SIZE(masks); i++) {
        int step = reverse ? i : ARRAY_SIZE(masks) - 1 - i;

        a = swap_bits(a, masks[step], 1 << step);
    }
    return a;
}

static TCGv_i32 gen_scalar(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    switch (alu->insn->op) {
    case C6X_OP_mv:
    case C6X_OP_mvd:
    case C6X_OP_mvk:
        return a;
    case C6X_OP_mvkh:
        return or(shli(a, 16), lane(alu->args->old_dst, 16, 0, UNSIGNED));
    case C6X_OP_dmv:
        return pair(alu, a, b);

    case C6X_OP_add:
        return writes_long(alu) ? wide_result(alu, wide_sum(alu, SIGNED))
                                : add(a, b);
    case C6X_OP_sub:
        return writes_long(alu) ? wide_result(alu, wide_difference(alu, SIGNED))
                                : sub(a, b);
    case C6X_OP_addu:
        return wide_result(alu, wide_sum(alu, UNSIGNED));
    case C6X_OP_subu:
        return wide_result(alu, wide_difference(alu, UNSIGNED));
    case C6X_OP_addk:
        return add(alu->args->old_dst, a);
    case C6X_OP_addsub:
        return pair(alu, add(a, b), sub(a, b));
    case C6X_OP_subc:
        return subc(a, b);

    case C6X_OP_abs:
        return saturating_abs(alu, a);
    case C6X_OP_sadd:
        return saturating_sum(alu, false);
    case C6X_OP_ssub:
        return saturating_sum(alu, true);
    case C6X_OP_saddsub:
        return saddsub(alu);
    case C6X_OP_sat:
        return saturate32(alu, wide_a(alu, SIGNED));

    case C6X_OP_and:
        return and(a, b);
    case C6X_OP_andn:
        return andc(a, b);
    case C6X_OP_or:
        return or(a, b);
    case C6X_OP_xor:
        return xor(a, b);

    case C6X_OP_cmpeq:
        return compare(alu, TCG_COND_EQ);
    case C6X_OP_cmpgt:
        return compare(alu, TCG_COND_GT);
    case C6X_OP_cmpgtu:
        return compare(alu, TCG_COND_GTU);
    case C6X_OP_cmplt:
        return compare(alu, TCG_COND_LT);
    case C6X_OP_cmpltu:
        return compare(alu, TCG_COND_LTU);

    case C6X_OP_shl:
        return shifts_one_word(alu) ? shl(a, b) :
               wide_result(alu, shl64(wide_a(alu, UNSIGNED), shift_count(b)));
    case C6X_OP_shr:
        return shifts_one_word(alu) ? sar(a, b) :
               wide_result(alu, sar64(wide_a(alu, SIGNED), shift_count(b)));
    case C6X_OP_shru:
        return shifts_one_word(alu) ? shr(a, b) :
               wide_result(alu, shr64(wide_a(alu, UNSIGNED), shift_count(b)));
    case C6X_OP_sshl:
        return saturating_shl(alu, a, b);
    case C6X_OP_sshvl:
        return shift_variable(alu, a, clamp(b, -31, 31));
    case C6X_OP_sshvr:
        return shift_variable(alu, a, neg(clamp(b, -31, 31)));
    case C6X_OP_rotl:
        return EXPR(i32, tcg_gen_rotl_i32, a, count32(alu, b));

    case C6X_OP_ext:
        return extract_field(alu, a, b, SIGNED);
    case C6X_OP_extu:
        return extract_field(alu, a, b, UNSIGNED);
    case C6X_OP_set:
        return or(a, field_mask(b));
    case C6X_OP_clr:
        return andc(a, field_mask(b));
    case C6X_OP_norm:
        return norm(alu, a);
    case C6X_OP_lmbd:
        return lmbd(a, b);

    case C6X_OP_bitr:
        return bitr(a);
    case C6X_OP_deal:
        return shuffle(a, true);
    case C6X_OP_shfl:
        return shuffle(a, false);
    case C6X_OP_shfl3:
        return wide_result(alu, EXPR(i64, gen_helper_shfl3, a, b));
    default:
        return NULL;
    }
}

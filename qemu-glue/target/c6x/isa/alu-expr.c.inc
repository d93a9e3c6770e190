/*
 * TCG operations as expressions
 *
 * Each function returns a value that its caller must not change. The
 * temporaries behind them last until expr_end(): a loop's kernel puts hundreds
 * of instructions in one block, which would exhaust TCG's supply otherwise.
 * Names that end in 64 work on TCGv_i64.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#define MAX_TEMPS 64

static __thread struct {
    TCGv_i32 narrow[MAX_TEMPS];
    TCGv_i64 wide[MAX_TEMPS];
    unsigned num_narrow, num_wide;
} temps;

/* True if the host's packed arithmetic stands in for the definitions. */
static __thread bool use_packed;

static void expr_begin(bool packed)
{
    use_packed = packed &&
                 tcg_op_supported(INDEX_op_packed_i32, TCG_TYPE_I32, 0);
    temps.num_narrow = temps.num_wide = 0;
}

static void expr_end(void)
{
    while (temps.num_narrow) {
        tcg_temp_free_i32(temps.narrow[--temps.num_narrow]);
    }
    while (temps.num_wide) {
        tcg_temp_free_i64(temps.wide[--temps.num_wide]);
    }
}

static TCGv_i32 new_i32(void)
{
    assert(temps.num_narrow < MAX_TEMPS);
    return temps.narrow[temps.num_narrow++] = tcg_temp_ebb_new_i32();
}

static TCGv_i64 new_i64(void)
{
    assert(temps.num_wide < MAX_TEMPS);
    return temps.wide[temps.num_wide++] = tcg_temp_ebb_new_i64();
}

/* The result of a generator whose first argument is its destination */
#define EXPR(type, gen, ...) ({                 \
        TCGv_##type result_ = new_##type();     \
        gen(result_, __VA_ARGS__);              \
        result_;                                \
    })

#define EXPR1(name, type, gen, A) \
    static TCGv_##type name(A a) { return EXPR(type, gen, a); }
#define EXPR2(name, type, gen, B) \
    static TCGv_##type name(TCGv_##type a, B b) \
    { return EXPR(type, gen, a, b); }

EXPR2(add, i32, tcg_gen_add_i32, TCGv_i32)
EXPR2(sub, i32, tcg_gen_sub_i32, TCGv_i32)
EXPR2(mul, i32, tcg_gen_mul_i32, TCGv_i32)
EXPR2(and, i32, tcg_gen_and_i32, TCGv_i32)
EXPR2(andc, i32, tcg_gen_andc_i32, TCGv_i32)
EXPR2(or, i32, tcg_gen_or_i32, TCGv_i32)
EXPR2(xor, i32, tcg_gen_xor_i32, TCGv_i32)
EXPR2(shl, i32, tcg_gen_shl_i32, TCGv_i32)
EXPR2(shr, i32, tcg_gen_shr_i32, TCGv_i32)
EXPR2(sar, i32, tcg_gen_sar_i32, TCGv_i32)
EXPR2(smin, i32, tcg_gen_smin_i32, TCGv_i32)
EXPR2(smax, i32, tcg_gen_smax_i32, TCGv_i32)
EXPR2(muli, i32, tcg_gen_muli_i32, int32_t)
EXPR2(andi, i32, tcg_gen_andi_i32, int32_t)
EXPR2(shli, i32, tcg_gen_shli_i32, int32_t)
EXPR2(shri, i32, tcg_gen_shri_i32, int32_t)
EXPR2(sari, i32, tcg_gen_sari_i32, int32_t)
EXPR1(neg, i32, tcg_gen_neg_i32, TCGv_i32)

EXPR2(add64, i64, tcg_gen_add_i64, TCGv_i64)
EXPR2(sub64, i64, tcg_gen_sub_i64, TCGv_i64)
EXPR2(mul64, i64, tcg_gen_mul_i64, TCGv_i64)
EXPR2(shl64, i64, tcg_gen_shl_i64, TCGv_i64)
EXPR2(shr64, i64, tcg_gen_shr_i64, TCGv_i64)
EXPR2(sar64, i64, tcg_gen_sar_i64, TCGv_i64)
EXPR2(addi64, i64, tcg_gen_addi_i64, int64_t)
EXPR2(xori64, i64, tcg_gen_xori_i64, int64_t)
EXPR2(shli64, i64, tcg_gen_shli_i64, int64_t)
EXPR2(sari64, i64, tcg_gen_sari_i64, int64_t)

EXPR1(sext, i64, tcg_gen_ext_i32_i64, TCGv_i32)
EXPR1(zext, i64, tcg_gen_extu_i32_i64, TCGv_i32)
EXPR1(low_word, i32, tcg_gen_extrl_i64_i32, TCGv_i64)
EXPR1(high_word, i32, tcg_gen_extrh_i64_i32, TCGv_i64)

#define imm tcg_constant_i32

/* NULL unless use_packed */
static TCGv_i32 packed_by(TCGPackedOp op, TCGv_i32 a, TCGv_i32 b, int count)
{
    TCGv_i32 result = use_packed ? new_i32() : NULL;

    if (result) {
        c6x_gen_packed(op, tcgv_i32_arg(result), tcgv_i32_arg(a),
                       tcgv_i32_arg(b), count);
    }
    return result;
}

static TCGv_i32 packed(TCGPackedOp op, TCGv_i32 a, TCGv_i32 b)
{
    return packed_by(op, a, b, 0);
}

typedef enum Sign { UNSIGNED, SIGNED } Sign;

/* Lane @index of @a, counting from the least significant */
static TCGv_i32 lane(TCGv_i32 a, int bits, int index, Sign sign)
{
    int start = index * bits;

    return sign == SIGNED ? EXPR(i32, tcg_gen_sextract_i32, a, start, bits)
                          : EXPR(i32, tcg_gen_extract_i32, a, start, bits);
}

/* The signed halves */

static TCGv_i32 hi(TCGv_i32 a)
{
    return lane(a, 16, 1, SIGNED);
}

static TCGv_i32 lo(TCGv_i32 a)
{
    return lane(a, 16, 0, SIGNED);
}

/* The low halves of @upper and @lower, side by side */
static TCGv_i32 pack(TCGv_i32 upper, TCGv_i32 lower)
{
    return EXPR(i32, tcg_gen_deposit_i32, shli(upper, 16), lower, 0, 16);
}

/* The high half of @upper beside the low half of @lower */
static TCGv_i32 pack_hl(TCGv_i32 upper, TCGv_i32 lower)
{
    return EXPR(i32, tcg_gen_deposit_i32, upper, lower, 0, 16);
}

/* The high halves */
static TCGv_i32 pack_hh(TCGv_i32 upper, TCGv_i32 lower)
{
    return pack_hl(upper, shri(lower, 16));
}

/* The 32 bits from bit @shift of @upper:@lower */
static TCGv_i32 funnel(TCGv_i32 upper, TCGv_i32 lower, int shift)
{
    return EXPR(i32, tcg_gen_extract2_i32, lower, upper, shift);
}

static TCGv_i32 test(TCGCond cond, TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 result = new_i32();

    tcg_gen_setcond_i32(cond, result, a, b);
    return result;
}

static TCGv_i32 test64(TCGCond cond, TCGv_i64 a, TCGv_i64 b)
{
    TCGv_i64 result = new_i64();

    tcg_gen_setcond_i64(cond, result, a, b);
    return low_word(result);
}

/* a cond b ? yes : no */
static TCGv_i32 choose(TCGCond cond, TCGv_i32 a, TCGv_i32 b,
                       TCGv_i32 yes, TCGv_i32 no)
{
    TCGv_i32 result = new_i32();

    tcg_gen_movcond_i32(cond, result, a, b, yes, no);
    return result;
}

static TCGv_i32 clamp(TCGv_i32 a, int32_t min, int32_t max)
{
    return smin(smax(a, imm(min)), imm(max));
}

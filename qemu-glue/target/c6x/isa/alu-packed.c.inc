/*
 * C64x+ arithmetic on two halfwords or four bytes at once
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#define EACH_BYTE(x) ((x) * 0x01010101u)
#define EVEN_BYTES   0x00ff00ff

typedef TCGv_i32 LaneFn(TCGv_i32 a, TCGv_i32 b);

static TCGv_i32 each_half(LaneFn *fn, TCGv_i32 a, TCGv_i32 b)
{
    return pack(fn(hi(a), hi(b)), fn(lo(a), lo(b)));
}

/* A carry out of the low half is lost with the half that it spoils. */

static TCGv_i32 add2(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_ADD16, a, b) ?:
           pack_hl(add(andi(a, 0xffff0000), b), add(a, b));
}

static TCGv_i32 sub2(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_SUB16, a, b) ?:
           pack_hl(sub(a, andi(b, 0xffff0000)), sub(a, b));
}

static TCGv_i32 clamp_s16(TCGv_i32 a)
{
    return clamp(a, INT16_MIN, INT16_MAX);
}

static TCGv_i32 sadd_half(TCGv_i32 a, TCGv_i32 b)
{
    return clamp_s16(add(a, b));
}

static TCGv_i32 ssub_half(TCGv_i32 a, TCGv_i32 b)
{
    return clamp_s16(sub(a, b));
}

static TCGv_i32 saddus_half(TCGv_i32 a, TCGv_i32 b)
{
    return clamp(add(lane(a, 16, 0, UNSIGNED), b), 0, UINT16_MAX);
}

static TCGv_i32 avg_half(TCGv_i32 a, TCGv_i32 b)
{
    return sari(add(add(a, b), imm(1)), 1);
}

static TCGv_i32 abs_half(TCGv_i32 a)
{
    return smin(EXPR(i32, tcg_gen_abs_i32, a), imm(INT16_MAX));
}

static TCGv_i32 sadd2(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_SSADD16, a, b) ?: each_half(sadd_half, a, b);
}

static TCGv_i32 ssub2(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_SSSUB16, a, b) ?: each_half(ssub_half, a, b);
}

static TCGv_i32 max2(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_SMAX16, a, b) ?:
           pack_hl(smax(a, b), smax(lo(a), lo(b)));
}

static TCGv_i32 abs2(TCGv_i32 a)
{
    return use_packed ? max2(a, ssub2(imm(0), a))
                      : pack(abs_half(hi(a)), abs_half(lo(a)));
}

static TCGv_i32 avg2(TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 bias = imm(0x80008000);

    return use_packed
           ? xor(packed(TCG_PACKED_UAVG16, xor(a, bias), xor(b, bias)), bias)
           : each_half(avg_half, a, b);
}

static TCGv_i32 compare2(TCGCond cond, TCGv_i32 a, TCGv_i32 b)
{
    return or(shli(test(cond, hi(a), hi(b)), 1), test(cond, lo(a), lo(b)));
}

static TCGv_i32 shr2(TCGv_i32 a, TCGv_i32 count)
{
    return pack_hl(sar(a, count), sar(lo(a), count));
}

static TCGv_i32 shru2(TCGv_i32 a, TCGv_i32 count)
{
    return pack_hl(shr(a, count), shr(lane(a, 16, 0, UNSIGNED), count));
}

/* Bytes keep their carries apart by working on the top bits separately. */

static TCGv_i32 tops(TCGv_i32 a)
{
    return andi(a, EACH_BYTE(0x80));
}

static TCGv_i32 without_tops(TCGv_i32 a)
{
    return andi(a, EACH_BYTE(0x7f));
}

static TCGv_i32 not(TCGv_i32 a)
{
    return EXPR(i32, tcg_gen_not_i32, a);
}

static TCGv_i32 add4(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_ADD8, a, b) ?:
           xor(add(without_tops(a), without_tops(b)), tops(xor(a, b)));
}

static TCGv_i32 sub4(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_SUB8, a, b) ?:
           xor(sub(or(a, imm(EACH_BYTE(0x80))), without_tops(b)),
               tops(not(xor(a, b))));
}

/* (a + b) / 2 in each byte, rounded down and up */

static TCGv_i32 halve_sum4(TCGv_i32 a, TCGv_i32 b)
{
    return add(and(a, b), without_tops(shri(xor(a, b), 1)));
}

static TCGv_i32 avgu4(TCGv_i32 a, TCGv_i32 b)
{
    return packed(TCG_PACKED_UAVG8, a, b) ?:
           sub(or(a, b), without_tops(shri(xor(a, b), 1)));
}

/* 1 in each byte where a + b carries */
static TCGv_i32 carries4(TCGv_i32 a, TCGv_i32 b)
{
    return shri(tops(halve_sum4(a, b)), 7);
}

/* 1 in each byte where a > b */
static TCGv_i32 greater4(TCGv_i32 a, TCGv_i32 b)
{
    return carries4(a, not(b));
}

/* From 1 to ff in each byte */
static TCGv_i32 fill4(TCGv_i32 flags)
{
    return muli(flags, 0xff);
}

/* From 1 in byte n to 1 in bit n */
static TCGv_i32 gather4(TCGv_i32 flags)
{
    return shri(muli(flags, 0x10204080), 28);
}

/* What to XOR with a to get the smaller bytes, and with b for the larger */
static TCGv_i32 sort4(TCGv_i32 a, TCGv_i32 b)
{
    return and(xor(a, b), fill4(greater4(a, b)));
}

static TCGv_i32 subabs4(TCGv_i32 a, TCGv_i32 b)
{
    TCGv_i32 swap;

    if (use_packed) {
        return or(packed(TCG_PACKED_USSUB8, a, b),
                  packed(TCG_PACKED_USSUB8, b, a));
    }
    swap = sort4(a, b);
    return sub(xor(b, swap), xor(a, swap));
}

static TCGv_i32 bitc4(TCGv_i32 a)
{
    TCGv_i32 by2 = sub(a, andi(shri(a, 1), EACH_BYTE(0x55)));
    TCGv_i32 by4 = add(andi(by2, EACH_BYTE(0x33)),
                       andi(shri(by2, 2), EACH_BYTE(0x33)));

    return andi(add(by4, shri(by4, 4)), EACH_BYTE(0x0f));
}

/* From a byte in each half to both in the low half, under rubbish */
static TCGv_i32 close_up(TCGv_i32 a)
{
    TCGv_i32 bytes = andi(a, EVEN_BYTES);

    return or(bytes, shri(bytes, 8));
}

/* From two bytes to one in each half */
static TCGv_i32 spread_out(TCGv_i32 bytes)
{
    return andi(or(bytes, shli(bytes, 8)), EVEN_BYTES);
}

static TCGv_i32 clamp_to_bytes(TCGv_i32 a)
{
    return or(shli(clamp(hi(a), 0, UINT8_MAX), 8), clamp(lo(a), 0, UINT8_MAX));
}

static TCGv_i32 saturating_double(Alu *alu, TCGv_i32 a)
{
    return saturate32(alu, shli64(sext(a), 1));
}

static TCGv_i32 gen_packed(Alu *alu, TCGv_i32 a, TCGv_i32 b)
{
    switch (alu->insn->op) {
    case C6X_OP_add2:
        return add2(a, b);
    case C6X_OP_sub2:
        return sub2(a, b);
    case C6X_OP_addsub2:
        return pair(alu, add2(a, b), sub2(a, b));
    case C6X_OP_sadd2:
        return sadd2(a, b);
    case C6X_OP_ssub2:
        return ssub2(a, b);
    case C6X_OP_saddsub2:
        return pair(alu, sadd2(a, b), ssub2(a, b));
    case C6X_OP_saddus2:
        return each_half(saddus_half, a, b);
    case C6X_OP_abs2:
        return abs2(a);
    case C6X_OP_avg2:
        return avg2(a, b);
    case C6X_OP_max2:
        return max2(a, b);
    case C6X_OP_min2:
        return packed(TCG_PACKED_SMIN16, a, b) ?:
               pack_hl(smin(a, b), smin(lo(a), lo(b)));
    case C6X_OP_cmpeq2:
        return compare2(TCG_COND_EQ, a, b);
    case C6X_OP_cmpgt2:
        return compare2(TCG_COND_GT, a, b);
    case C6X_OP_shr2:
        return shr2(a, count32(alu, b));
    case C6X_OP_shru2:
        return shru2(a, count32(alu, b));
    case C6X_OP_xpnd2:
        return pack_hl(lane(a, 1, 1, SIGNED), lane(a, 1, 0, SIGNED));

    case C6X_OP_add4:
        return add4(a, b);
    case C6X_OP_sub4:
        return sub4(a, b);
    case C6X_OP_saddu4:
        return packed(TCG_PACKED_USADD8, a, b) ?:
               or(add4(a, b), fill4(carries4(a, b)));
    case C6X_OP_subabs4:
        return subabs4(a, b);
    case C6X_OP_avgu4:
        return avgu4(a, b);
    case C6X_OP_maxu4:
        return packed(TCG_PACKED_UMAX8, a, b) ?: xor(b, sort4(a, b));
    case C6X_OP_minu4:
        return packed(TCG_PACKED_UMIN8, a, b) ?: xor(a, sort4(a, b));
    case C6X_OP_cmpeq4:
        return xor(gather4(greater4(xor(a, b), imm(0))), imm(0xf));
    case C6X_OP_cmpgtu4:
        return gather4(greater4(a, b));
    case C6X_OP_xpnd4:
        return fill4(andi(muli(andi(a, 0xf), 0x00204081), EACH_BYTE(1)));
    case C6X_OP_bitc4:
        return bitc4(a);

    case C6X_OP_pack2:
        return pack(a, b);
    case C6X_OP_packh2:
        return pack_hh(a, b);
    case C6X_OP_packhl2:
        return pack_hl(a, b);
    case C6X_OP_packlh2:
        return funnel(a, b, 16);
    case C6X_OP_dpack2:
        return pair(alu, pack_hh(a, b), pack(a, b));
    case C6X_OP_dpackx2:
        return pair(alu, funnel(b, a, 16), funnel(a, b, 16));
    case C6X_OP_spack2:
        return pack(clamp_s16(a), clamp_s16(b));
    case C6X_OP_rpack2:
        return pack_hh(saturating_double(alu, a), saturating_double(alu, b));

    case C6X_OP_packh4:
        return pack(close_up(shri(a, 8)), close_up(shri(b, 8)));
    case C6X_OP_packl4:
        return pack(close_up(a), close_up(b));
    case C6X_OP_spacku4:
        return pack(clamp_to_bytes(a), clamp_to_bytes(b));
    case C6X_OP_unpkhu4:
        return spread_out(lane(a, 16, 1, UNSIGNED));
    case C6X_OP_unpklu4:
        return spread_out(lane(a, 16, 0, UNSIGNED));
    case C6X_OP_swap4:
        return or(shli(andi(a, EVEN_BYTES), 8), andi(shri(a, 8), EVEN_BYTES));
    case C6X_OP_shlmb:
        return funnel(b, a, 24);
    case C6X_OP_shrmb:
        return funnel(a, b, 8);
    default:
        return NULL;
    }
}

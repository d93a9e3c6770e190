/*
 * C6x kernels in the host's vector registers: the steps, for one width
 *
 * BYTES is the width and TARGET the attribute that allows it. X86, SMIN and
 * SMUL, if they are defined, are an intrinsic by name, the signed minimum and
 * the wide signed product. The lanes past the end of a batch are computed too,
 * and hold rubbish.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#define LANES   (BYTES / 4)
#define FN(name) glue(name##_, BYTES)
#define INLINE  inline QEMU_ALWAYS_INLINE TARGET

#define VECTOR_OF(type, bytes) \
    type __attribute__((vector_size(bytes), aligned(1), may_alias))

#define Words  FN(Words)
#define Signed FN(Signed)
#define Pairs  FN(Pairs)
#define Wides  FN(Wides)
#define Halves FN(Halves)
#define Bytes  FN(Bytes)

typedef VECTOR_OF(uint32_t, BYTES) Words;
typedef VECTOR_OF(int32_t, BYTES) Signed;
typedef VECTOR_OF(int64_t, BYTES) Pairs;
typedef VECTOR_OF(uint64_t, BYTES) Wides;
typedef VECTOR_OF(uint16_t, BYTES / 2) Halves;
typedef VECTOR_OF(uint8_t, BYTES / 4) Bytes;

#define NUMBERS (*(const Words *)lane_numbers)

/* The vector at byte @i of an operand. */
#define READ(operand, i) \
    (*(const Words *)((operand).at + ((i) & (operand).moves)))

static INLINE Words FN(splat)(uint32_t value)
{
    return (Words) { 0 } + value;
}

static INLINE Words FN(select)(Words mask, Words yes, Words no)
{
    return (mask & yes) | (~mask & no);
}

/* Lanes of @b:@a. An index wraps. */
static INLINE Words FN(shuffle)(Words a, Words b, Words index)
{
#if HAS_SHUFFLE
    return __builtin_shuffle(a, b, index);
#else
    Words result;

    for (int i = 0; i < LANES; i++) {
        result[i] = (index[i] & LANES ? b : a)[index[i] % LANES];
    }
    return result;
#endif
}

static INLINE Words FN(high_product)(Words a, Words b, bool sign)
{
    Pairs x = (Pairs)a, y = (Pairs)b;
    Pairs even = (x & UINT32_MAX) * (y & UINT32_MAX);
    Pairs odd = (x >> 32 & UINT32_MAX) * (y >> 32 & UINT32_MAX);
    Words high = FN(select)(-(NUMBERS & 1), (Words)odd, (Words)(even >> 32));

    if (sign) {
        high -= ((Words)((Signed)a >> 31) & b) + ((Words)((Signed)b >> 31) & a);
    }
    return high;
}

/* Of the signed words in the even lanes */
static INLINE Pairs FN(wide_product)(Pairs a, Pairs b)
{
#ifdef SMUL
    return (Pairs)SMUL(a, b);
#else
    return (((a & UINT32_MAX) ^ 0x80000000) - 0x80000000) *
           (((b & UINT32_MAX) ^ 0x80000000) - 0x80000000);
#endif
}

static INLINE Words FN(scale)(Words a, Words b, unsigned shift, bool round)
{
    uint64_t half = (uint64_t)round << (shift - 1);
    Wides even = (Wides)FN(wide_product)((Pairs)a, (Pairs)b) + half;
    Wides odd = (Wides)FN(wide_product)((Pairs)((Wides)a >> 32),
                                        (Pairs)((Wides)b >> 32)) + half;

    return FN(select)(-(NUMBERS & 1), (Words)(odd << (32 - shift)),
                      (Words)(even >> shift));
}

static INLINE Words FN(min)(Words a, Words b)
{
#ifdef SMIN
    return (Words)SMIN(a, b);
#else
    return FN(select)((Words)((Signed)a < (Signed)b), a, b);
#endif
}

static INLINE Words FN(dot2)(Words a, Words b)
{
#ifdef X86
    return (Words)X86(madd_epi16, a, b);
#else
    return (Words)(((Signed)a >> 16) * ((Signed)b >> 16)) +
           (Words)(((Signed)(a << 16) >> 16) * ((Signed)(b << 16) >> 16));
#endif
}

static INLINE Words FN(clz)(Words a)
{
    Words count = FN(splat)(0);

    _Pragma("GCC unroll 5")
    for (int bits = 16; bits; bits /= 2) {
        Words empty = (Words)(a >> (32 - bits) == 0);

        count += empty & bits;
        a = FN(select)(empty, a << bits, a);
    }
    return count - (Words)(a == 0);
}

static INLINE Words FN(saturate)(Words wrapped, Words overflow)
{
    return FN(select)((Words)((Signed)overflow >> 31),
                      (Words)((Signed)wrapped >> 31) ^ 0x80000000, wrapped);
}

static INLINE Words FN(lanes)(TCGPackedOp op, Words a, Words b)
{
#ifdef X86
#define TRY(kind, name) (result = op == TCG_PACKED_##kind \
                                  ? (Words)X86(name, a, b) : result)
#else
#define TRY(kind, name) assert(op != TCG_PACKED_##kind)
#endif
    Words result = op == TCG_PACKED_SSADD
                   ? FN(saturate)(a + b, ~(a ^ b) & (a ^ (a + b)))
                   : FN(saturate)(a - b, (a ^ b) & (a ^ (a - b)));

    EACH_LANE_OP(TRY);
#undef TRY
    return result;
}

static INLINE Words FN(compute)(VecOp op, uint32_t imm, Words a, Words b,
                                Words c)
{
    unsigned left = FIELD_EX32(imm, VEC_FIELD, LEFT);
    unsigned right = FIELD_EX32(imm, VEC_FIELD, RIGHT);

    switch (op) {
    case VEC_COPY:
        return a;
    case VEC_ADD:
        return a + b;
    case VEC_SUB:
        return a - b;
    case VEC_MUL:
        return a * b;
    case VEC_MULSH:
    case VEC_MULUH:
        return FN(high_product)(a, b, op == VEC_MULSH);
    case VEC_SCALE:
    case VEC_RSCALE:
        return FN(scale)(a, b, imm, op == VEC_RSCALE);
    case VEC_DOT2:
        return FN(dot2)(a, b);
    case VEC_LANES:
        return FN(lanes)(imm, a, b);
    case VEC_PACK:
        return FN(select)(FN(splat)(0xffff),
                          b >> 16 * FIELD_EX32(imm, VEC_HALVES, HIGH_B),
                          a << 16 * !FIELD_EX32(imm, VEC_HALVES, HIGH_A));
    case VEC_AND:
        return a & b;
    case VEC_OR:
        return a | b;
    case VEC_XOR:
        return a ^ b;
    case VEC_MIN:
        return FN(min)(a, b);
    case VEC_MAX:
        return ~FN(min)(~a, ~b);
    case VEC_SHL:
        return a << (b & 31);
    case VEC_SHR:
        return a >> (b & 31);
    case VEC_SAR:
        return (Words)((Signed)a >> (Signed)(b & 31));
    case VEC_EXT:
        return (Words)((Signed)(a << left) >> right);
    case VEC_EXTU:
        return a << left >> right;
    case VEC_CLZ:
        return FN(clz)(a);
    case VEC_EQ:
        return (Words)(a == b);
    case VEC_LT:
        return (Words)((Signed)a < (Signed)b);
    case VEC_LTU:
        return (Words)(a < b);
    case VEC_SELECT:
        return FN(select)(a, b, c);
    default:
        g_assert_not_reached();
    }
}

/* VEC_GUARD fills no column. Returns the least of @least and the results. */
static INLINE Words FN(map_as)(const VecStep *step, size_t bytes, VecOp op,
                               uint32_t imm, Words least)
{
    VecOperand a = step->arg[0], b = step->arg[1], c = step->arg[2];
    bool unary = op == VEC_COPY || op == VEC_EXT || op == VEC_EXTU ||
                 op == VEC_CLZ || op == VEC_GUARD;
    Words *dst = step->dst;
    size_t i = 0;

    do {
        const Words *x = &READ(a, i), *y = unary ? x : &READ(b, i);
        const Words *z = op == VEC_SELECT ? &READ(c, i) : x;
        Words v[VEC_UNROLL];

        _Pragma("GCC unroll 4")
        for (int k = 0; k < VEC_UNROLL; k++) {
            v[k] = x[k];
            if (op != VEC_GUARD) {
                *dst++ = v[k] = FN(compute)(op, imm, x[k], y[k], z[k]);
            }
        }
        least = FN(min)(least, FN(min)(FN(min)(v[0], v[1]),
                                       FN(min)(v[2], v[3])));
        i += VEC_UNROLL * BYTES;
    } while (i < bytes);
    return least;
}

static INLINE Words FN(map)(const VecStep *step, size_t bytes, VecOp op,
                            Words least)
{
    return FN(map_as)(step, bytes, op, step->imm, least);
}

static INLINE Words FN(map_guarded)(const VecStep *step, size_t bytes, VecOp op,
                                    Words least)
{
    if (step->guarded) {
        return FN(map)(step, bytes, op, least);
    }
    FN(map)(step, bytes, op, least);
    return least;
}

/* Each operation has a loop of its own. */
static INLINE void FN(map_if)(const VecStep *step, size_t bytes, TCGPackedOp op)
{
    if (step->imm == op) {
        FN(map_as)(step, bytes, VEC_LANES, op, FN(splat)(0));
    }
}

static INLINE void FN(map_lanes)(const VecStep *step, size_t bytes)
{
#define TRY(kind, name) FN(map_if)(step, bytes, TCG_PACKED_##kind)
    EACH_LANE_OP(TRY);
#undef TRY
    FN(map_if)(step, bytes, TCG_PACKED_SSADD);
    FN(map_if)(step, bytes, TCG_PACKED_SSSUB);
}

static INLINE uint32_t FN(across)(VecOp op, Words v)
{
    _Pragma("GCC unroll 4")
    for (int far = LANES / 2; far; far /= 2) {
        v = FN(compute)(op, 0, v, FN(shuffle)(v, v, NUMBERS ^ far), v);
    }
    return v[0];
}

static INLINE void FN(reduce_by)(const VecStep *step, size_t count, VecOp op)
{
    const Words *terms = step->arg[0].at;
    size_t whole = (count - 1) / LANES, i = 0;
    uint32_t *dst = step->dst;
    Words none = FN(splat)(vec_identity(op)), total = none;
    Words last = FN(select)((Words)(NUMBERS <= (uint32_t)(count - 1) % LANES),
                            terms[whole], none);

    total[0] = dst[-1];
    for (; i + 2 <= whole; i += 2) {
        total = FN(compute)(op, 0, total, terms[i], none);
        last = FN(compute)(op, 0, last, terms[i + 1], none);
    }
    if (i < whole) {
        total = FN(compute)(op, 0, total, terms[i], none);
    }
    dst[count - 1] = FN(across)(op, FN(compute)(op, 0, total, last, none));
}

static INLINE void FN(reduce)(const VecStep *step, size_t count)
{
    switch (FIELD_EX32(step->imm, VEC_REDUCTION, OP)) {
    case VEC_ADD:
        return FN(reduce_by)(step, count, VEC_ADD);
    case VEC_AND:
        return FN(reduce_by)(step, count, VEC_AND);
    case VEC_OR:
        return FN(reduce_by)(step, count, VEC_OR);
    default:
        return FN(reduce_by)(step, count, VEC_XOR);
    }
}

static INLINE void FN(ramp)(const VecStep *step, const VecBatch *batch)
{
    Words stride = READ(step->arg[1], 0), *dst = step->dst;
    Words v = READ(step->arg[0], 0) + stride * (NUMBERS + batch->done);

    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        *dst++ = v;
        v += stride * LANES;
    }
}

/*
 * Reads the memory that a vector's elements span, @pairs times two vectors of
 * it or for 0 just one, and picks them out. @size is 1 for bytes and halfwords
 * alike. Returns how many stages it served.
 */
static INLINE size_t FN(pick)(const VecStep *step, const VecStream *s,
                              const uint8_t *p, size_t count, size_t pairs,
                              int size)
{
    ptrdiff_t stride = s->stride, back = MIN(0, stride * (LANES - 1));
    Words offset = NUMBERS * (uint32_t)stride - (uint32_t)back;
    Words index = offset / 4, pair = offset / (2 * BYTES);
    unsigned excess = size == 1 ? 32 - 8 * s->access->size : 0;
    Words left = excess - offset % 4 * 8;
    uint32_t kept = s->access->sign_extend ? -1 : UINT32_MAX >> excess;
    const uint8_t *floor = s->floor;
    size_t room = s->ceiling - floor - (pairs ? 2 * BYTES * pairs : BYTES);
    uintptr_t at = p - floor + back;
    uint32_t *lo = step->dst, *hi = size == 8 ? step[1].dst : NULL;
    size_t i;

    for (i = 0; i < count && at <= room; i += LANES, at += stride * LANES) {
        const Words *from = (const Words *)(floor + at);
        Words a = from[0], b = from[pairs != 0];
        Words v = FN(shuffle)(a, b, index), w = FN(shuffle)(a, b, index + 1);

        _Pragma("GCC unroll 4")
        for (uint32_t k = 1; k < pairs; k++) {
            a = from[2 * k];
            b = from[2 * k + 1];
            v = FN(select)((Words)(pair == k), FN(shuffle)(a, b, index), v);
            w = FN(select)((Words)(pair == k), FN(shuffle)(a, b, index + 1), w);
        }
        if (size == 1) {
            v = (Words)((Signed)(v << left) >> excess) & kept;
        }
        *(Words *)(lo + i) = v;
        if (size == 8) {
            *(Words *)(hi + i) = w;
        }
    }
    return i;
}

static INLINE size_t FN(pick_sized)(const VecStep *step, const VecStream *s,
                                    const uint8_t *p, size_t count, int size)
{
    size_t pitch = ABS(s->stride);

    return pitch <= 4 && size < 8 ? FN(pick)(step, s, p, count, 0, size) :
           pitch <= 8 ? FN(pick)(step, s, p, count, 1, size) :
           pitch <= 16 ? FN(pick)(step, s, p, count, 2, size) :
           FN(pick)(step, s, p, count, 4, size);
}

static INLINE void FN(load)(const VecStep *step, const VecBatch *batch)
{
    const VecStream *s = &batch->streams[step->imm];
    const uint8_t *p = s->host + s->stride * batch->done;
    size_t count = batch->count, size = s->access->size, done = 0;

    if (s->offsets) {
        s = gather(s, batch);
        p = s->host;
    }
    if (s->compact) {
        done = size == 8 ? FN(pick_sized)(step, s, p, count, 8) :
               size == 4 ? FN(pick_sized)(step, s, p, count, 4) :
               FN(pick_sized)(step, s, p, count, 1);
    }
    if (done < count) {
        load_each(s, p, step->dst, done, count);
        if (size == 8) {
            load_each(s, p + 4, step[1].dst, done, count);
        }
    }
}

static INLINE void FN(store)(const VecStep *step, const VecBatch *batch)
{
    const VecStream *s = &batch->streams[step->imm];
    VecOperand lo = step->arg[0], hi = step->arg[1];
    Words zip = NUMBERS / 2 + NUMBERS % 2 * LANES;
    size_t size = s->access->size, bytes = 4 * batch->count;
    const void *from = size == 4 && lo.moves ? lo.at : packed;

    for (size_t i = 0; i < bytes && from == packed; i += BYTES) {
        Words v = READ(lo, i);
        void *to = packed + size * i / 4;

        if (size == 8) {
            *(Words *)to = FN(shuffle)(v, READ(hi, i), zip);
            *(Words *)(to + BYTES) =
                FN(shuffle)(v, READ(hi, i), zip + LANES / 2);
        } else if (size == 4) {
            *(Words *)to = v;
        } else if (size == 2) {
            *(Halves *)to = __builtin_convertvector(v, Halves);
        } else {
            *(Bytes *)to = __builtin_convertvector(
                __builtin_convertvector(v, Halves), Bytes);
        }
    }
    scatter(s, batch, from, &step->arg[2]);
}

static INLINE void FN(copy_tail)(void *to, const void *from)
{
    _Pragma("GCC unroll 4")
    for (int k = 0; k < sizeof(VecTail) / BYTES; k++) {
        ((Words *)to)[k] = ((const Words *)from)[k];
    }
}

static TARGET bool FN(run)(const VecSteps *steps, VecBatch *batch)
{
    const VecTail *old_tail = batch->old_tails;
    VecTail *new_tail = batch->new_tails;
    size_t count = batch->count, bytes = 4 * count;
    Words least = FN(splat)(0);     /* of all that is guarded */

    for (const VecStep *step = steps->first; step < steps->end; step++) {
        void *left = step->dst - sizeof(VecTail);

        if (step->has_tail) {
            FN(copy_tail)(left, old_tail++);
        }
        switch (step->op) {
        case VEC_COPY:
            FN(map)(step, bytes, VEC_COPY, least);
            break;
        case VEC_ADD:
            FN(map)(step, bytes, VEC_ADD, least);
            break;
        case VEC_SUB:
            FN(map)(step, bytes, VEC_SUB, least);
            break;
        case VEC_MUL:
            FN(map)(step, bytes, VEC_MUL, least);
            break;
        case VEC_MULSH:
            FN(map)(step, bytes, VEC_MULSH, least);
            break;
        case VEC_MULUH:
            FN(map)(step, bytes, VEC_MULUH, least);
            break;
        case VEC_LANES:
            FN(map_lanes)(step, bytes);
            break;
        case VEC_PACK:
            FN(map)(step, bytes, VEC_PACK, least);
            break;
        case VEC_AND:
            FN(map)(step, bytes, VEC_AND, least);
            break;
        case VEC_OR:
            FN(map)(step, bytes, VEC_OR, least);
            break;
        case VEC_XOR:
            FN(map)(step, bytes, VEC_XOR, least);
            break;
        case VEC_MIN:
            FN(map)(step, bytes, VEC_MIN, least);
            break;
        case VEC_MAX:
            FN(map)(step, bytes, VEC_MAX, least);
            break;
        case VEC_SHL:
            FN(map)(step, bytes, VEC_SHL, least);
            break;
        case VEC_SHR:
            FN(map)(step, bytes, VEC_SHR, least);
            break;
        case VEC_SAR:
            FN(map)(step, bytes, VEC_SAR, least);
            break;
        case VEC_EXT:
            FN(map)(step, bytes, VEC_EXT, least);
            break;
        case VEC_EXTU:
            FN(map)(step, bytes, VEC_EXTU, least);
            break;
        case VEC_CLZ:
            FN(map)(step, bytes, VEC_CLZ, least);
            break;
        case VEC_EQ:
            FN(map)(step, bytes, VEC_EQ, least);
            break;
        case VEC_LT:
            FN(map)(step, bytes, VEC_LT, least);
            break;
        case VEC_LTU:
            FN(map)(step, bytes, VEC_LTU, least);
            break;
        case VEC_SELECT:
            FN(map)(step, bytes, VEC_SELECT, least);
            break;
        case VEC_DOT2:
            least = FN(map_guarded)(step, bytes, VEC_DOT2, least);
            break;
        case VEC_SCALE:
            least = FN(map_guarded)(step, bytes, VEC_SCALE, least);
            break;
        case VEC_RSCALE:
            least = FN(map_guarded)(step, bytes, VEC_RSCALE, least);
            break;
        case VEC_GUARD:
            least = FN(map)(step, bytes, VEC_GUARD, least);
            break;
        case VEC_ENTRY:
            for (int k = 0; k < VEC_UNROLL; k++) {
                ((Words *)step->dst)[k] = FN(splat)(batch->words[step->imm]);
            }
            break;
        case VEC_TABLE:
            memcpy(step->dst,
                   batch->tables + step->imm * batch->row + batch->done, bytes);
            break;
        case VEC_RAMP:
            FN(ramp)(step, batch);
            break;
        case VEC_SUMS:
            running_sums(step, count);
            break;
        case VEC_REDUCE:
            FN(reduce)(step, count);
            break;
        case VEC_LOAD:
            FN(load)(step, batch);
            break;
        case VEC_LOAD_HIGH:
            break;
        case VEC_STORE:
            FN(store)(step, batch);
            break;
        default:
            g_assert_not_reached();
        }
        if (step->has_tail) {
            FN(copy_tail)(new_tail++, left + bytes);
        }
    }
    return FN(across)(VEC_MIN, least) != INT32_MIN;
}

#undef BYTES
#undef TARGET
#undef X86
#undef SMIN
#undef SMUL

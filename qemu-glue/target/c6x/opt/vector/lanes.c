/*
 * C6x kernels in the host's vector registers: the steps, for each width
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "host/cpuinfo.h"
#include "plan.h"

#ifdef HOST_X86_64
#include <immintrin.h>
#endif

#define HAS_SHUFFLE __has_builtin(__builtin_shuffle)

static const uint32_t lane_numbers[VEC_MAX_LANES] = {
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
};

/* What a store is about to write, or a gather has read. */
static uint8_t packed[8 * VEC_MAX_BATCH] QEMU_ALIGNED(4 * VEC_MAX_LANES);

/* These serve the stages that no vector covers. */

static void load_each(const VecStream *s, const uint8_t *p, uint32_t *dst,
                      size_t from, size_t to)
{
    bool sign = s->access->sign_extend;
    unsigned size = s->access->size;
    ptrdiff_t stride = s->stride;

    p += stride * from;
    for (size_t i = from; i < to; i++, p += stride) {
        dst[i] = size >= 4 ? ldl_he_p(p) :
                 size == 2 ? (sign ? ldsw_he_p(p) : lduw_he_p(p)) :
                 sign ? ldsb_p(p) : ldub_p(p);
    }
}

static inline QEMU_ALWAYS_INLINE void
scatter_sized(const VecStream *s, const VecBatch *batch, const uint8_t *from,
              const VecOperand *predicate, size_t size)
{
    const uint32_t *offsets = s->offsets ? s->offsets + batch->done : NULL;
    const uint32_t *wanted = predicate->at;
    size_t moves = predicate->moves, count = batch->count;
    ptrdiff_t stride = s->stride;
    uint8_t *p = s->host + stride * batch->done;
    uint64_t unstored;

    if (wanted) {
        for (size_t i = 0; i < count; i++, p += stride) {
            memcpy(wanted[i & moves] ? p + (offsets ? offsets[i] : 0)
                                     : (void *)&unstored,
                   from + i * size, size);
        }
    } else if (offsets) {
        _Pragma("GCC unroll 4")
        for (size_t i = 0; i < count; i++) {
            memcpy(p + offsets[i], from + i * size, size);
        }
    } else if (stride == size) {
        memcpy(p, from, count * size);
    } else {
        _Pragma("GCC unroll 4")
        for (size_t i = 0; i < count; i++, p += stride) {
            memcpy(p, from + i * size, size);
        }
    }
}

/* Stores the elements that lie side by side at @from. */
static void scatter(const VecStream *s, const VecBatch *batch,
                    const uint8_t *from, const VecOperand *predicate)
{
    if (s->access->size == 1) {
        scatter_sized(s, batch, from, predicate, 1);
    } else if (s->access->size == 2) {
        scatter_sized(s, batch, from, predicate, 2);
    } else if (s->access->size == 4) {
        scatter_sized(s, batch, from, predicate, 4);
    } else {
        scatter_sized(s, batch, from, predicate, 8);
    }
}

static inline QEMU_ALWAYS_INLINE void
gather_sized(const VecStream *s, const VecBatch *batch, size_t size)
{
    const uint32_t *offsets = s->offsets + batch->done;
    const uint8_t *p = s->host;
    size_t count = batch->count;

    _Pragma("GCC unroll 4")
    for (size_t i = 0; i < count; i++) {
        memcpy(packed + i * size, p + offsets[i], size);
    }
}

/* Lays the batch's elements side by side, and returns the stream of those. */
static const VecStream *gather(const VecStream *s, const VecBatch *batch)
{
    static VecStream gathered = {
        .host = packed, .compact = true,
        .floor = packed, .ceiling = packed + sizeof(packed),
    };

    gathered.access = s->access;
    gathered.stride = s->access->size;
    if (s->access->size == 1) {
        gather_sized(s, batch, 1);
    } else if (s->access->size == 2) {
        gather_sized(s, batch, 2);
    } else if (s->access->size == 4) {
        gather_sized(s, batch, 4);
    } else {
        gather_sized(s, batch, 8);
    }
    return &gathered;
}

static void running_sums(const VecStep *step, size_t count)
{
    const uint32_t *terms = step->arg[0].at;
    uint32_t *dst = step->dst, sum = dst[-1];

    for (size_t i = 0; i < count; i++) {
        dst[i] = sum += terms[i];
    }
}

/* VEC_LANES on bytes and halfwords, by x86's names. No other host has it. */
#define EACH_LANE_OP(X)                                                     \
    do {                                                                    \
        X(ADD8, add_epi8); X(SUB8, sub_epi8); X(USADD8, adds_epu8);         \
        X(USSUB8, subs_epu8); X(UAVG8, avg_epu8); X(UMIN8, min_epu8);       \
        X(UMAX8, max_epu8); X(ADD16, add_epi16); X(SUB16, sub_epi16);       \
        X(SSADD16, adds_epi16); X(SSSUB16, subs_epi16);                     \
        X(UAVG16, avg_epu16); X(SMIN16, min_epi16); X(SMAX16, max_epi16);   \
    } while (0)

#define BYTES 16
#define TARGET
#ifdef HOST_X86_64
#define X86(name, a, b) _mm_##name((__m128i)a, (__m128i)b)
#endif
#include "lanes.c.inc"

#ifdef HOST_X86_64
#define BYTES 32
#define TARGET __attribute__((target("avx2")))
#define X86(name, a, b) _mm256_##name((__m256i)a, (__m256i)b)
#define SMIN(a, b) X86(min_epi32, a, b)
#define SMUL(a, b) X86(mul_epi32, a, b)
#include "lanes.c.inc"

#define BYTES 64
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#define X86(name, a, b) _mm512_##name((__m512i)a, (__m512i)b)
/* GCC 12 warns about the forms without a mask. */
#define SMIN(a, b) _mm512_maskz_min_epi32(-1, (__m512i)a, (__m512i)b)
#define SMUL(a, b) _mm512_maskz_mul_epi32(-1, (__m512i)a, (__m512i)b)
#include "lanes.c.inc"
#endif

VecRunFn *vec_runner(unsigned bytes, bool narrow)
{
#ifdef HOST_X86_64
    const unsigned avx512 = CPUINFO_AVX512F | CPUINFO_AVX512BW |
                            CPUINFO_AVX512DQ | CPUINFO_AVX512VL;

    if (bytes >= 64 && (cpuinfo & avx512) == avx512) {
        return run_64;
    }
    if (bytes >= 32 && (cpuinfo & CPUINFO_AVX2)) {
        return run_32;
    }
#endif
    return bytes >= 16 && narrow ? run_16 : NULL;
}

uint32_t vec_evaluate(VecOp op, uint32_t imm, const uint32_t *args)
{
    return compute_16(op, imm, splat_16(args[0]), splat_16(args[1]),
                      splat_16(args[2]))[0];
}

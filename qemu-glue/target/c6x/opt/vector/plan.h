/*
 * C6x kernels in the host's vector registers: what is run
 *
 * A plan runs a steady kernel a batch of stages at a time. Each value that a
 * stage computes is a column, with one lane for each stage of the batch, and
 * each step of the plan fills one column. A value from the stage before is the
 * same column, read one lane to the left. Nothing is stored and no register
 * changes until a batch is complete, so a batch can be given up.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_VECTOR_PLAN_H
#define C6X_VECTOR_PLAN_H

#include "hw/c6x/cache-loop.h"
#include "tcg/tcg-packed.h"
#include "backoff.h"
#include "opt/values.h"

#define VEC_MAX_LANES    16
#define VEC_UNROLL       4
#define VEC_MAX_BATCH    512
#define VEC_MAX_ACCESSES (2 * C6X_MAX_II)

typedef enum VecOp {
    /* Lane by lane, of arguments a, b and c. Comparisons give 0 or -1. */
    VEC_ADD,
    VEC_SUB,
    VEC_MUL,
    VEC_MULSH,      /* the high word of the product */
    VEC_MULUH,
    VEC_SCALE,      /* as TCG_PACKED_SCALE, by imm */
    VEC_RSCALE,
    VEC_DOT2,
    VEC_LANES,      /* imm is a TCGPackedOp, up to TCG_PACKED_SSSUB */
    VEC_PACK,       /* a's half above b's; imm is a VEC_HALVES */
    VEC_AND,
    VEC_OR,
    VEC_XOR,
    VEC_MIN,
    VEC_MAX,
    VEC_SHL,        /* by b modulo 32 */
    VEC_SHR,
    VEC_SAR,
    VEC_EXT,        /* as the instruction; imm is a VEC_FIELD */
    VEC_EXTU,
    VEC_CLZ,        /* 32 for 0 */
    VEC_EQ,
    VEC_LT,
    VEC_LTU,
    VEC_SELECT,     /* bit by bit, a ? b : c */
    VEC_LAST_PURE = VEC_SELECT,

    VEC_COPY,       /* a, in a column of its own */
    VEC_ENTRY,      /* word imm, as the run begins */
    VEC_TABLE,      /* word imm of the slice, as the stage begins */
    VEC_RAMP,       /* a + b * the number of the stage */
    VEC_SUMS,       /* a, added to the lane to the left */
    VEC_REDUCE,     /* the last lane of that, for the operation in imm */
    VEC_GUARD,      /* gives the batch up if a is INT32_MIN in any stage */
    VEC_LOAD,       /* imm is the access */
    VEC_LOAD_HIGH,  /* follows a, a doubleword's load, which fills it too */
    VEC_STORE,      /* b:a, in the stages where c is not zero */

    /* These take no step. */
    VEC_CONST,
    VEC_WORD,       /* word imm, as the stage begins */
    VEC_DELAY,      /* a of the stage before, and at first word imm */
} VecOp;

FIELD(VEC_FIELD, LEFT, 0, 8)
FIELD(VEC_FIELD, RIGHT, 8, 8)
FIELD(VEC_HALVES, HIGH_B, 0, 1)
FIELD(VEC_HALVES, HIGH_A, 1, 1)
FIELD(VEC_REDUCTION, WORD, 0, 16)
FIELD(VEC_REDUCTION, OP, 16, 8)

/* A value that is the same in every stage has just these, and does not move. */
#define VEC_UNIFORM_LANES (VEC_UNROLL * VEC_MAX_LANES)

typedef struct VecOperand {
    const void *at;
    size_t moves;       /* 0 or -1 */
} VecOperand;

/* A column's last lanes, which go to the left of it in the next batch. */
typedef struct QEMU_ALIGNED(4 * VEC_MAX_LANES) VecTail {
    uint32_t lanes[VEC_MAX_LANES];
} VecTail;

typedef struct VecStep {
    uint8_t op;
    bool has_tail;
    bool guarded;       /* it is its own VEC_GUARD; see vec_can_guard() */
    uint32_t imm;
    void *dst;
    VecOperand arg[3];
} VecStep;

/* A word that lives in a tail while the plan runs. */
typedef struct VecCarry {
    unsigned word;
    unsigned offset;    /* in bytes, from the first tail */
} VecCarry;

/* A number that is known once the plan's opening steps have run. */
typedef struct VecScalar {
    const uint32_t *at; /* or NULL for a word */
    uint32_t word;
    uint32_t plus;
} VecScalar;

/* first + stride * the number of the stage */
typedef struct VecLinear {
    VecScalar first, stride;
} VecLinear;

typedef struct VecAccess {
    VecLinear addr;
    uint8_t size;
    bool aligned;       /* the low bits of the address are ignored */
    bool sign_extend;
    bool store;
} VecAccess;

typedef struct VecCounter {
    VecLinear value;    /* as a stage ends */
    unsigned word;
} VecCounter;

/*
 * Where addresses are irregular, the slice is all that they follow from: some
 * words, and the operations that lead from one stage's to the next's.
 */
#define VEC_MAX_SLICE_WORDS 64

typedef struct VecSliceNode {
    uint8_t op;         /* pure, VEC_CONST or VEC_WORD, whose imm is an index */
    uint16_t arg[3];
    uint32_t imm;
} VecSliceNode;

typedef struct VecSlice {
    uint64_t id;        /* no other has had it */
    unsigned num_words, num_nodes;
    uint16_t words[VEC_MAX_SLICE_WORDS];
    uint16_t next[VEC_MAX_SLICE_WORDS];     /* nodes, as are these: */
    uint16_t addrs[VEC_MAX_ACCESSES];
    VecSliceNode nodes[];
} VecSlice;

typedef struct VecSteps {
    const VecStep *first, *end;
} VecSteps;

/* An access, for one run of its plan. */
typedef struct VecStream {
    const VecAccess *access;
    uint32_t addr;      /* in the first stage, */
    uint8_t *host;      /* and where the host has that */
    ptrdiff_t stride;
    const uint32_t *offsets;    /* if set, from host in each stage */
    bool compact;       /* whole vectors can be read and taken apart */
    const uint8_t *floor, *ceiling;     /* all that may be read */
} VecStream;

typedef struct VecBatch {
    unsigned done;      /* stages before it */
    unsigned count;
    const uint32_t *words;
    const uint32_t *tables; /* for each word of the slice, a row of this size */
    size_t row;
    VecTail *old_tails, *new_tails;
    VecStream streams[VEC_MAX_ACCESSES];
} VecBatch;

/* Returns false if a guard gave the batch up. */
typedef bool VecRunFn(const VecSteps *steps, VecBatch *batch);

typedef struct VecPlan {
    VecRunFn *run;
    uint32_t addr;      /* of the SPLOOP */
    unsigned ii;
    unsigned min_stages;    /* of a run or a batch, for it to pay */
    VecSteps opening;   /* once for each run, on one vector */
    VecSteps body;
    VecSteps stores;

    unsigned num_accesses, num_counters, num_fills, num_saves;
    VecAccess *accesses;    /* in the order in which a stage makes them */
    VecCounter *counters;
    VecCarry *fills, *saves;    /* before a run, and after it */
    VecTail *tails[2];

    C6xCacheLoop *cached;   /* the accesses again, if there are caches */
    const VecSlice *slice;  /* or NULL if every address is linear */
    uint32_t declined;  /* the ILC at which it last had no inspection, or 0 */
    C6xBackoff backoff; /* for runs that are refused */
} VecPlan;

static inline uint32_t vec_scalar(const VecScalar *s, const uint32_t *words)
{
    return (s->at ? *s->at : words[s->word]) + s->plus;
}

static inline bool vec_can_guard(VecOp op)
{
    return op == VEC_DOT2 || op == VEC_SCALE || op == VEC_RSCALE;
}

/* What leaves a value as it is, under an operation that VEC_REDUCE takes. */
static inline uint32_t vec_identity(VecOp op)
{
    return op == VEC_AND ? -1 : 0;
}

/* lanes.c */

/*
 * For the widest vectors that the host has, of up to @bytes; or NULL. Those of
 * 16 bytes lose to a versioned block on x86, so they are used only on request.
 */
VecRunFn *vec_runner(unsigned bytes, bool narrow);

/* One lane of an operation up to VEC_LAST_PURE. */
uint32_t vec_evaluate(VecOp op, uint32_t imm, const uint32_t *args);

/* streams.c */

/*
 * Finds the host memory of the accesses. Returns how many of @stages touch
 * only plain RAM, and lowers @limit to the longest batch in which no access
 * overtakes one that it depends on.
 */
unsigned vec_open_streams(CPUC6xState *env, const VecPlan *plan,
                          VecBatch *batch, unsigned stages, unsigned *limit);

/* inspect.c: the same for a plan with a slice */

typedef struct VecInspection VecInspection;

/* NULL until the slice has had the present values often enough. */
const VecInspection *vec_inspect(CPUC6xState *env, VecPlan *plan);
unsigned vec_open_inspected(CPUC6xState *env, const VecInspection *in,
                            VecBatch *batch, unsigned stages, unsigned *limit);

#endif

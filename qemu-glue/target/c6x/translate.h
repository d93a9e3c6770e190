/*
 * C6x translation: what its files share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_TRANSLATE_H
#define C6X_TRANSLATE_H

#include "exec/translator.h"
#include "tcg/tcg-op.h"
#include "tcg/tcg-temp-internal.h"
#include "internals.h"

typedef struct Path Path;
typedef struct Optimizer Optimizer;

/* One of a block's two direct jumps. */
typedef struct Chain {
    uint32_t pc;
    uint32_t flags;
    TCGLabel *label;
} Chain;

/* Where a cycle starts, so that it can be restarted. */
typedef struct CycleStart {
    TCGOp *op;
    unsigned clocks;
} CycleStart;

typedef struct DisasContext {
    DisasContextBase base;
    C6xCPU *cpu;
    uint32_t amr;
    uint32_t mode;          /* the flags that pass on to the next block */

    uint32_t pc;
    C6xPipeline pipe;
    C6xPacket packet;
    bool fetched;           /* packet is the coming cycle's */
    vaddr code_end;         /* of the fetch packets read */
    uint32_t issued_end;    /* of the execute packets issued */

    /* With caches */
    uint32_t fetched_line;  /* the last that the block has tested for */
    uint64_t replaced;      /* the old bytes in the packet's fetch packets */

    unsigned clocks;        /* so far, the present cycle's included */
    CycleStart *cycles;
    Path *side_exits;
    unsigned num_chains;
    Chain chains[2];
    Optimizer *opt;         /* NULL with the optimizations off */

    /* The present cycle */
    unsigned cycle_clocks;
    bool io;                /* its accesses go through helper_access() */
    bool restartable;       /* it may be abandoned */
    bool ends_block;
    DECLARE_BITMAP(busy_slots, C6X_NUM_SLOTS);
    uint8_t guards[C6X_NUM_REGS];   /* the slot with each predicate's copy */
} DisasContext;

extern TCGv_i32 c6x_regs[C6X_NUM_WORDS];
extern TCGv_i32 c6x_slots[C6X_NUM_SLOTS];
extern TCGv_i32 c6x_sat;

#define ENV_OFFSET(field) offsetof(CPUC6xState, field)

/* A block ends early rather than be translated twice for lack of these. */
#define SPARE_TEMPS 96

/* translate.c */

void c6x_gen_cycle(DisasContext *ctx);

/* Makes a write to the fetch packet that holds @addr drop the block. */
void c6x_depend_on_code(DisasContext *ctx, uint32_t addr);

/* translate-result.c: results in flight */

/* Returns false if the pipeline has no room for another cycle's results. */
bool c6x_begin_results(DisasContext *ctx);
unsigned c6x_new_slot(DisasContext *ctx);

/*
 * Adds a result of @insn, under its predicate. Its value is in @slot, or for
 * C6X_NO_SLOT a constant. @insn is NULL for one that always lands.
 */
C6xResult *c6x_add_result(DisasContext *ctx, const C6xInsn *insn,
                          unsigned target, unsigned delay, unsigned slot);

/* The same with a new slot, which the caller fills. */
TCGv_i32 c6x_new_result(DisasContext *ctx, const C6xInsn *insn,
                        unsigned target, unsigned delay);

void c6x_gen_land_word(TCGv_i32 word, const C6xResult *r);

/* What the branches that land in this cycle had in their slots. */
typedef struct BranchValues {
    TCGv_i32 guard[2];
    TCGv_i32 target[2];
} BranchValues;

void c6x_gen_land_results(DisasContext *ctx, C6xCycleEnd *end,
                          BranchValues *values);

/* Numbers the slots in order, so that equal pipelines share their blocks. */
void c6x_gen_sort_slots(C6xPipeline *p);

/* translate-insn.c: instructions */

void c6x_gen_issue(DisasContext *ctx, const C6xIssue *issue);

/* Skips to the label if the predicate is false. Pass it to c6x_gen_endif(). */
TCGLabel *c6x_gen_if(const C6xInsn *insn);

static inline void c6x_gen_endif(TCGLabel *label)
{
    if (label) {
        gen_set_label(label);
    }
}

/* translate-access.c: loads, stores and address arithmetic */

typedef struct Transfer {
    const C6xInsn *insn;
    bool store;
    bool second, last;  /* of its cycle */
    TCGv_i32 lo, hi;
} Transfer;

/* How many low bits of @reg address arithmetic may change, under AMR. */
unsigned c6x_wrap_bits(const DisasContext *ctx, unsigned reg);
#define C6X_LINEAR 32

/* What a constant @offset of @insn adds to an address. */
static inline int32_t c6x_offset_bytes(const C6xInsn *insn,
                                       const C6xOperand *offset)
{
    uint32_t bytes = (uint32_t)offset->value << insn->scale;

    return insn->subtract ? -bytes : bytes;
}

/* Where a load or a store goes, if it runs. */
void c6x_gen_address(DisasContext *ctx, TCGv_i32 addr, const C6xInsn *insn);

/* Makes the cycle's accesses. It changes no register. */
void c6x_gen_accesses(DisasContext *ctx, const C6xIssue *issue);

/* The rest of a load, a store, LL, SL or CMTL. */
void c6x_gen_access_results(DisasContext *ctx, const C6xInsn *insn);
void c6x_gen_adda(DisasContext *ctx, const C6xInsn *insn);

/* stack.c: watching the stack pointer */

/* Comes after the cycle's instructions, and before their results land. */
void c6x_gen_watch_stack(DisasContext *ctx, const C6xIssue *issue);

/* translate-cache.c: hits and their counts */

/* These come first in a cycle, and may stall it or start it over. */
void c6x_gen_cache_fetch(DisasContext *ctx);
void c6x_gen_cache_accesses(DisasContext *ctx, const C6xInsn *const *insns,
                            unsigned count);

/* These come once it can no longer start over. */
void c6x_gen_count_fetch(DisasContext *ctx);
void c6x_gen_count_access(const C6xInsn *insn);

/* translate-exit.c: the ends of cycles and blocks */

/* Moves ctx on to the next cycle, or leaves the block by a branch. */
void c6x_gen_end_cycle(DisasContext *ctx, const C6xCycleEnd *end,
                       const BranchValues *values);
void c6x_gen_fall_through(DisasContext *ctx);
void c6x_gen_side_exits(DisasContext *ctx);
void c6x_gen_save_state(uint32_t pc, uint32_t flags);

/* The flags of the block that starts from @p. @landed is true of a branch. */
uint32_t c6x_gen_next_flags(DisasContext *ctx, C6xPipeline *p, bool landed);

/* Leaves for the block at @pc, by way of @branch if that is not NULL. */
void c6x_gen_goto(DisasContext *ctx, uint32_t pc, uint32_t flags,
                  const C6xResult *branch);

/* Gives back what was charged for cycles that an exit skips. */
void c6x_gen_refund(unsigned clocks);

/* Direct jumps that neither an exit so far nor one to come will use. */
unsigned c6x_spare_chains(const DisasContext *ctx);

#endif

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
#include "subc-loop.h"

typedef struct Path Path;

/* A value that is one of c6x_values() on entry, plus least to most. */
typedef struct Origin {
    bool known;
    uint8_t root;
    uint8_t low_bits;       /* that the difference may have */
    int32_t least, most;
} Origin;

/* What a bulk block makes of one root. Its entry sets the temporaries. */
typedef struct Stream {
    bool loads, stores;
    unsigned alignment;
    int32_t first, end;     /* the bytes accessed, less the root */
    TCGv_i32 start;         /* the root */
    TCGv_ptr host, addend;  /* its host address, and the TLB's addend */
} Stream;

typedef struct Bulk {
    bool is_kernel;         /* the block starts at a steady stage */
    unsigned cycles;        /* and ends at one after so many, */
    bool to_end;            /* unless it runs to the loop's end */
    bool sketching;         /* a stage for translate-vector.c */

    TCGOp *entry;           /* its test follows this; NULL if not in bulk */
    Origin *origins;        /* NULL too once the loop has ended */
    Stream *streams;
    bool missed;            /* an access is in no stream */

    unsigned counter;       /* ILC's root, which has to be */
    uint32_t needed;        /* at least this, */
    bool exact;             /* or else just what it is now */
} Bulk;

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

    unsigned clocks;        /* so far, the present cycle's included */
    Bulk bulk;
    CycleStart *cycles;
    Path *side_exits;
    unsigned num_chains;
    Chain chains[2];

    /* translate-subc.c */
    bool divides;           /* it has a loop of SUBC, charged apart */
    bool stored;            /* to memory, and so perhaps to its own code */
    unsigned untaken;       /* so many of the next branches to land */
    TCGOp *shifts[C6X_NUM_REGS];    /* where each may have been aligned */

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

/* Numbered as in c6x_values(). */
static inline TCGv_i32 c6x_value(unsigned n)
{
    return n < C6X_NUM_WORDS ? c6x_regs[n] :
           n < C6X_NUM_VALUES - 1 ? c6x_slots[n - C6X_NUM_WORDS] : c6x_sat;
}

#define ENV_OFFSET(field) offsetof(CPUC6xState, field)

/* A block ends early rather than be translated twice for lack of these. */
#define SPARE_TEMPS 96

/* translate.c */

void c6x_gen_cycle(DisasContext *ctx);

/* Makes a write to the fetch packet that holds @addr drop the block. */
void c6x_depend_on_code(DisasContext *ctx, uint32_t addr);

/* False if an interrupt, a debugger or a plugin has to see each cycle. */
bool c6x_may_merge_cycles(const DisasContext *ctx);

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

/* Makes the cycle's accesses. It changes no register. */
void c6x_gen_accesses(DisasContext *ctx, const C6xIssue *issue);

/* The rest of a load, a store, LL, SL or CMTL. */
void c6x_gen_access_results(DisasContext *ctx, const C6xInsn *insn);
void c6x_gen_adda(DisasContext *ctx, const C6xInsn *insn);

/* translate-bulk.c: a loop, tested once for many cycles */

void c6x_begin_bulk(DisasContext *ctx);

/* False if the block should end here for the sake of a loop. */
bool c6x_bulk_continues(DisasContext *ctx);

/* Returns false if the running code has to answer. */
bool c6x_assume_ilc_below(DisasContext *ctx, unsigned limit, bool *answer);
void c6x_gen_track_ilc(DisasContext *ctx, C6xIlcChange change);

/* Once the block is complete, puts the test of what it assumed before it. */
void c6x_gen_bulk_entry(DisasContext *ctx);

/* translate-origin.c: a bulk block's pointers and counts */

void c6x_begin_origins(Bulk *bulk);
Origin c6x_origin_plus(Origin o, int32_t step);
Origin c6x_origin_of_address(const DisasContext *ctx, const C6xInsn *insn,
                             unsigned base, const C6xOperand *offset);
TCGv_i32 c6x_entry_value(DisasContext *ctx, unsigned root);

/* Call it when @insn has added its results. */
void c6x_gen_track_issue(DisasContext *ctx, const C6xInsn *insn);
void c6x_track_landing(Bulk *bulk, const C6xResult *r);

/* translate-stream.c: a bulk block's accesses */

/* Returns false for one that the entry test cannot cover. */
bool c6x_gen_direct_transfer(DisasContext *ctx, const Transfer *t);
void c6x_gen_streams_entry(DisasContext *ctx, uint32_t retry);

/* translate-subc.c: division */

/* Keeps what a later loop of SUBC needs to know of this cycle. */
void c6x_note_issue(DisasContext *ctx, const C6xIssue *issue);

/* If the coming cycle starts a loop of SUBC, moves ctx on to its end. */
bool c6x_gen_subc_loop(DisasContext *ctx);

/* translate-lookup.c: indirect jumps */

/* Points @targets to where @branch is likely to go. Returns how many. */
unsigned c6x_likely_targets(const DisasContext *ctx, const C6xResult *branch,
                            const uint32_t **targets);

/* Jumps to env->pc if QEMU's jump cache has it, and else falls through. */
void c6x_gen_goto_cached(DisasContext *ctx, const C6xResult *branch,
                         uint32_t flags);

/* translate-vector.c: a loop's kernel, many stages side by side */

void c6x_gen_vector_entry(DisasContext *ctx);

/* translate-exit.c: the ends of cycles and blocks */

/* Moves ctx on to the next cycle, or leaves the block by a branch. */
void c6x_gen_end_cycle(DisasContext *ctx, const C6xCycleEnd *end,
                       const BranchValues *values);
void c6x_gen_fall_through(DisasContext *ctx);

/* A jump to this label leaves the coming @loop to a block with @flags. */
TCGLabel *c6x_new_refusal(DisasContext *ctx, C6xSubcLoop *loop,
                          uint32_t flags);

/* A jump to this label leaves for the block's own start, under @flags. */
TCGLabel *c6x_new_retry(DisasContext *ctx, uint32_t flags);
void c6x_gen_side_exits(DisasContext *ctx);
void c6x_gen_save_state(uint32_t pc, uint32_t flags);

#endif

/*
 * C6x optimizations: what their files share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_OPTIMIZER_H
#define C6X_OPT_OPTIMIZER_H

#include "hw/c6x/cache-loop.h"
#include "dataflow.h"
#include "opt.h"
#include "subc-loop.h"
#include "values.h"

/* TB_FLAGS_OPT. A guard has failed, so the block assumes nothing. */
FIELD(TB_FLAGS, PLAIN, 27, 1)
/* Short of that, which version of a loop's block this is; see loop.c. */
FIELD(TB_FLAGS, VERSION, 28, 2)

/* A value that is one of c6x_values() on entry, plus least to most. */
typedef struct Origin {
    bool known;
    uint8_t root;
    uint8_t low_bits;       /* that the difference may have */
    int32_t least, most;
} Origin;

/* The accesses that have one root. The block's guard sets the temporaries. */
typedef struct Stream {
    bool loads, stores;
    unsigned alignment;
    int32_t first, end;     /* the bytes accessed, less the root */
    TCGv_i32 start;         /* the root */
    TCGv_ptr host, addend;  /* its host address, and the TLB's addend */
} Stream;

typedef struct C6xHoistedAccess {
    uint16_t index;         /* of its address, in env->opt.ahead */
    uint8_t last;           /* its size, less 1 */
    uint8_t type;           /* MMUAccessType */
} C6xHoistedAccess;

#define C6X_MAX_ASSUMED_LINES 16

/* The start of a block, up to the first cycle that needs the plain tests. */
typedef struct Accounts {
    bool open;
    unsigned start;         /* the clocks that came before it */
    unsigned count, num_lines;
    C6xLoopAccess *accesses;
    uint32_t lines[C6X_MAX_ASSUMED_LINES];  /* that it fetches */
} Accounts;

typedef struct LoopBlock {
    bool is_kernel;         /* the block starts at a steady stage */
    unsigned cycles;        /* and ends at one after so many, */
    bool to_end;            /* unless it runs to the loop's end */
    bool lifting;           /* a stage for vector/translate.c */

    TCGOp *entry;           /* its guard follows this; NULL if it has none */
    Origin *origins;        /* NULL too once the loop has ended */
    Stream *streams;
    bool missed;            /* an access is in no stream */

    Flow *flow;             /* from the entry on, or NULL until it is needed */
    unsigned num_ahead, num_hoisted;
    C6xHoistedAccess *hoisted;
    Accounts accounts;

    unsigned counter;       /* ILC's root, which has to be */
    uint32_t needed;        /* at least this, */
    bool exact;             /* or else just what it is now */
} LoopBlock;

typedef struct Bailout Bailout;

struct Optimizer {
    LoopBlock loop;
    Bailout *bailouts;

    /* subc.c */
    bool divides;           /* the block has a loop of SUBC, charged apart */
    bool stored;            /* to memory, and so perhaps to its own code */
    unsigned untaken;       /* so many of the next branches to land */
};

/* Numbered as in c6x_values(). */
static inline TCGv_i32 c6x_value(unsigned n)
{
    return n < C6X_NUM_WORDS ? c6x_regs[n] :
           n < C6X_NUM_VALUES - 1 ? c6x_slots[n - C6X_NUM_WORDS] : c6x_sat;
}

/* block.c */

/* False if an interrupt, a debugger or a plugin has to see each cycle. */
bool c6x_may_merge_cycles(const DisasContext *ctx);

/* A jump to this label leaves for the block's own start, under @flags. */
TCGLabel *c6x_new_retry(DisasContext *ctx, uint32_t flags);

/* A jump to this label leaves the coming @loop to a PLAIN block. */
TCGLabel *c6x_new_subc_bailout(DisasContext *ctx, C6xSubcLoop *loop);

/* loop.c */

void c6x_begin_loop_block(DisasContext *ctx);

/* Once the block is complete, puts the test of what it assumed before it. */
void c6x_gen_loop_guard(DisasContext *ctx);

/* induction.c */

void c6x_begin_origins(LoopBlock *lb);
void c6x_forget_free_slots(DisasContext *ctx);
Origin c6x_origin_plus(Origin o, int32_t step);
Origin c6x_origin_of_address(const DisasContext *ctx, const C6xInsn *insn,
                             unsigned base, const C6xOperand *offset);
TCGv_i32 c6x_entry_value(DisasContext *ctx, unsigned root);

/* stream.c */

/* Returns NULL if the guard cannot cover this load or store. */
Stream *c6x_join_stream(DisasContext *ctx, const C6xInsn *insn, Origin *origin);
void c6x_gen_streams_guard(DisasContext *ctx, uint32_t retry);

/* hoist.c */

/* True if the guard could compute what @value holds now. */
bool c6x_is_predictable(LoopBlock *lb, TCGv_i32 value);

/* Has the guard put that in env->opt.ahead. Returns the index, or -1. */
int c6x_compute_ahead(LoopBlock *lb, TCGv_i32 value);
void c6x_gen_values_ahead(LoopBlock *lb);

/* If the guard can find the host's address of @t, sets @host to that. */
bool c6x_hoist_access(DisasContext *ctx, const Transfer *t, TCGv_ptr host);
void c6x_gen_hoisted_guard(DisasContext *ctx, uint32_t retry);

/* account.c */

void c6x_open_accounts(DisasContext *ctx);

/* From c6x_pipeline_table_alloc(), for a stage of so many @clocks. */
C6xCacheLoop *c6x_describe_accounts(const Accounts *accounts, unsigned clocks);

/* This has effects, so it comes last in the guard. */
void c6x_gen_accounts_guard(DisasContext *ctx, uint32_t retry);

/* reorder.c and packed.c: for a block that is complete, in this order */

void c6x_reorder_block(DisasContext *ctx);
void c6x_keep_values_packed(DisasContext *ctx);

/* subc.c */

/* Keeps what a later loop of SUBC needs to know of this cycle. */
void c6x_note_issue(DisasContext *ctx, const C6xIssue *issue);

/* vector/translate.c */

void c6x_gen_vector_entry(DisasContext *ctx);

#endif

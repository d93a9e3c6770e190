/*
 * The C64x+ pipeline between two cycles
 *
 * Nothing interlocks on a C6x, so which results are in flight, where they go
 * and when they land follows from the code alone. A C6xPipeline holds all of
 * that and none of the data. It is known at translation time, and a block is
 * translated once for each pipeline that it is entered with. The data waits
 * in env->slots.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_PIPELINE_H
#define C6X_PIPELINE_H

#include "isa/insn.h"

/* Where a result goes. Below C6X_NUM_REGS, to that register. */
typedef enum C6xTarget {
    /* These too are plain words of env->regs. */
    C6X_ILC = C6X_NUM_REGS,
    C6X_RILC,
    C6X_LOOP_PREDICATE, /* as the loop buffer last sampled it */
    C6X_LINK,           /* the address of LL, with the C6X_LINK_* bits */
    C6X_LINK_DATA,
    C6X_NUM_WORDS,

    C6X_TO_SAT = C6X_NUM_WORDS, /* the slot is 0 or 1; value has the bits */
    C6X_TO_BRANCH,
    C6X_TO_RETURN,      /* the branch of B IRP or B NRP */

    /* From here on, c6x_control_commit() does the work. */
    C6X_TO_CXM,
    C6X_TO_B_IRP,
    C6X_TO_B_NRP,
    C6X_TO_DINT,
    C6X_TO_RINT,
    C6X_TO_SWE,
    C6X_TO_SWENR,
    C6X_TO_CONTROL,     /* plus crlo */
    C6X_NUM_TARGETS = C6X_TO_CONTROL + 32,
} C6xTarget;

#define C6X_LINK_LOADED 1
#define C6X_LINK_STORED 2

#define C6X_BRANCH_DELAY 5

/* Eight units, each at its longest latency in every cycle, need fewer. */
#define C6X_NUM_SLOTS   128
#define C6X_MAX_RESULTS 112
#define C6X_NO_SLOT     0xff

/* What one cycle can add. */
#define C6X_CYCLE_SLOTS   41
#define C6X_CYCLE_RESULTS 41

typedef struct C6xResult {
    uint32_t value;     /* if it has no slot */
    uint32_t origin;    /* a branch's own address */
    uint8_t target;     /* C6xTarget */
    uint8_t delay;      /* 0 lands at the end of this cycle */
    uint8_t slot;
    uint8_t guard;      /* the slot that holds its predicate */
    bool guard_zero;    /* it lands if that is zero */
    bool loaded;        /* load data causes no cross-path stall */
    uint8_t unused[2];
} C6xResult;

static inline bool c6x_is_branch(const C6xResult *r)
{
    return r->target == C6X_TO_BRANCH || r->target == C6X_TO_RETURN;
}

#define C6X_MAX_II     14
#define C6X_MAX_DYNLEN 48
#define C6X_MAX_BODY   (C6X_MAX_II * 8)

typedef enum C6xLoopPhase {
    C6X_LOOP_IDLE,
    C6X_LOOP_RUNNING,       /* starts an iteration at each stage boundary */
    C6X_LOOP_STOPPED,       /* starts no more, but has stages left to load */
    C6X_LOOP_EPILOG,
    C6X_LOOP_AWAITING,      /* an epilog in which SPMASKR will reload */
    C6X_LOOP_INTERRUPTED,   /* drains for an interrupt */
    C6X_NUM_LOOP_PHASES,
} C6xLoopPhase;

/* An instruction in the loop buffer, as c6x_decode() takes it. */
typedef struct C6xBuffered {
    uint32_t addr, word, header;
    uint32_t offset;    /* in cycles from the start of the body */
} C6xBuffered;

typedef struct C6xLoop {
    uint64_t live;      /* bit c: an iteration issues offset c in this cycle */
    uint32_t addr;      /* of the execute packet with SPLOOP */
    uint8_t phase;      /* C6xLoopPhase */
    uint8_t ii;
    uint8_t dynlen;     /* 0 while the body is loading */
    uint8_t t;          /* cycles since the (re)load began, less whole stages */
    uint8_t delay;      /* SPKERNEL's, in cycles */
    uint8_t wait;       /* cycles of the epilog before fetch resumes */
    uint8_t pred;
    bool pred_zero;
    bool conditional;   /* SPLOOPW */
    bool untested;      /* the first three cycles do not end the loop */
    bool skipped;       /* the trip count is zero */
    bool restarted;     /* loading again after an interrupt */
    bool spkernelr;
    bool reloading;
    bool overrun;       /* a reload ended before the epilog that it overlaps */
    bool fetching;
    uint8_t unused[4];
} C6xLoop;

/* Pipelines are compared as bytes, so these structures have no padding. */
typedef struct C6xPipeline {
    uint64_t fresh;     /* registers that a cross path would stall on */
    C6xLoop loop;
    uint8_t advance;    /* if the packet at the PC has issued, its size */
    uint8_t nops;       /* NOP cycles left */
    bool idle;
    bool fresh_amr;
    bool restart;       /* TSR.SPLX came back: the next SPLOOP resumes */
    uint8_t num_results;
    uint8_t num_body;
    uint8_t unused;
    C6xResult results[C6X_MAX_RESULTS];     /* in order of issue */
    C6xBuffered body[C6X_MAX_BODY];
} C6xPipeline;

/* True if the coming cycle issues an execute packet from memory. */
static inline bool c6x_pipeline_fetches(const C6xPipeline *p)
{
    return !p->nops && !p->idle &&
           (p->loop.phase == C6X_LOOP_IDLE || p->loop.fetching);
}

bool c6x_pipeline_has_branch(const C6xPipeline *p);

static inline bool c6x_pipeline_interruptible(const C6xPipeline *p)
{
    return p->loop.phase == C6X_LOOP_IDLE && !c6x_pipeline_has_branch(p);
}

/* For a pipeline that comes from outside, in a snapshot. */
bool c6x_pipeline_is_valid(const C6xPipeline *p);

/* Equal pipelines get equal numbers. The empty one is 0. */
uint32_t c6x_pipeline_intern(const C6xPipeline *p);
void c6x_pipeline_lookup(uint32_t id, C6xPipeline *p);

/* Zeroed memory, aligned for vectors, that lasts as long as those numbers. */
void *c6x_pipeline_table_alloc(size_t size);

/* Once the table is full, flush the code that uses its numbers and clear it. */
bool c6x_pipeline_table_is_full(void);
void c6x_pipeline_table_clear(void);

/* What the end of a cycle depends on that only the running code knows. */
typedef enum C6xQuestion {
    C6X_ASK_NOT_TAKEN,      /* the argument indexes C6xCycleEnd's branches */
    C6X_ASK_RESUMES_LOOP,   /* the TSR that a return restored has SPLX */
    C6X_ASK_ILC_BELOW,      /* the argument */
    C6X_ASK_RILC_ZERO,
    C6X_ASK_PREDICATE_FALSE, /* the argument is pred_zero */
} C6xQuestion;

typedef enum C6xIlcChange {
    C6X_ILC_KEEP,
    C6X_ILC_DECREMENT,
    C6X_ILC_CLEAR,
    C6X_ILC_RELOAD,     /* RILC - 1 */
} C6xIlcChange;

typedef struct C6xCycleEnd C6xCycleEnd;
struct C6xCycleEnd {
    /* Questions are put so that "no" is the common answer. */
    bool (*ask)(C6xCycleEnd *end, C6xQuestion question, unsigned arg);
    bool interrupt;     /* one is pending and enabled */
    bool spmaskr;
    bool has_sploop;
    C6xInsn sploop;
    unsigned num_branches;
    C6xResult branches[2];  /* those that land now, if they are taken */

    uint32_t pc;        /* updated, unless a register branch is taken */
    int taken;          /* out: index into branches, or -1 */
    C6xIlcChange ilc;   /* out */
};

/* Moves on to the next cycle, once this one's results have landed. */
void c6x_pipeline_advance(C6xPipeline *p, C6xCycleEnd *end);

/* The loop buffer's share of that. */
void c6x_loop_advance(C6xPipeline *p, C6xCycleEnd *end);
void c6x_loop_branch(C6xPipeline *p, C6xCycleEnd *end);

bool c6x_loop_can_hold(const C6xInsn *insn);

/* SPKERNEL or SPKERNELR has issued. */
void c6x_loop_end_body(C6xLoop *l, const C6xInsn *insn);

/* True if the predicate that this cycle reads may decide a stage boundary. */
bool c6x_loop_samples(const C6xLoop *l);
#define C6X_LOOP_SAMPLE_DELAY 3

/* True at the start of a stage that is just like the one before it. */
bool c6x_loop_is_steady(const C6xLoop *l);

#endif

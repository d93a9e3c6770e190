/*
 * The C6x profiler: what its files share
 *
 * Each clock is counted twice over. By address, blocks count their own runs,
 * in line. By call stack, a helper reads the clock count each time that the
 * core enters another function. host/profile/ gives both their names.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_PROFILE_PROFILER_H
#define C6X_PROFILE_PROFILER_H

#include "qemu/queue.h"
#include "profile.h"

/* These limits bound the profiler's memory. docs/profiling.md states them. */
#define MAX_NODES   100000
#define MAX_DEPTH   256         /* of the tree */
#define MAX_STACKS  256
#define MAX_FRAMES  100000      /* in all the stacks together */

#define NUM_BUCKETS 16384

#define REG_RETURN  C6X_REG_B(3)
#define REG_SP      C6X_REG_B(15)

/* In place of a function's number. host/profile/counts.ts has the same. */
#define NO_FUNCTION     0xffffffffu
#define IN_OTHERS       0xfffffffeu /* callees that the tree has no room for */
#define IN_STOPPED      0xfffffffdu /* the core is held, or has ended */
#define IN_INTERRUPT    0xffffff00u /* plus the vector's number */

typedef enum BranchKind {
    BRANCH_DIRECT,
    BRANCH_REGISTER,
    BRANCH_RETURN,      /* B IRP or B NRP */
} BranchKind;

typedef struct Cost {
    uint64_t clocks;    /* with the stalls */
    uint64_t stalls[C6X_NUM_STALLS];
} Cost;

typedef struct Function {
    uint32_t start, last;
    uint64_t calls;     /* those that no node of its own has */
    uint64_t longest;   /* of its calls, in clocks */
} Function;

/* A node of the calling context tree: a function, called by way of others. */
typedef struct Node Node;
struct Node {
    Node *parent;
    uint32_t function;
    uint32_t site;      /* the branch in the parent */
    Node *next;         /* in its bucket */
    Node *shared;       /* takes its cost and callees; most often itself */
    uint64_t calls;
    Cost cost;          /* without its callees' */
    uint32_t is_outermost;  /* its function is not that of a node above it */
    uint32_t index, depth;
};

typedef C6xProfileFrame Frame;
struct C6xProfileFrame {
    Node *node;
    uint32_t function;
    uint32_t ret, sp;   /* B3 and B15 on entry */
    int64_t start;      /* in its stack's own time */
};

/* The calls in progress in one task, or in one interrupt. */
typedef struct Stack {
    Frame *base;        /* the first of @size, which stands for no call */
    Frame *top;         /* while blocks run, only the CPU's copy is right */
    unsigned size;
    int64_t away;       /* the clock count, less its own time */
    int64_t left_at;    /* the clock count when it last ran */
    bool interrupted;
    uint32_t sp;        /* at the interrupt */
    QTAILQ_ENTRY(Stack) link;
} Stack;

struct C6xProfiledBlock {
    C6xProfiledBlock *next;
    uint32_t pc, function;
    uint32_t clocks;
    uint32_t *pcs;      /* of each clock */
    uint64_t repeats;   /* clocks that its first cycle has besides */
    uint64_t runs;
    uint64_t refunds[]; /* the runs that were so many clocks short */
};

struct C6xProfile {
    CPUC6xState *env;
    Function *functions;    /* in order, and with no gap */
    uint32_t num_functions;

    /* addresses.c */
    GHashTable *addresses;  /* the Cost of each */
    C6xProfiledBlock *blocks;

    /* stacks.c */
    Stack *stack;           /* the running one, which is first in the list */
    Frame *last_frame;      /* that it has room for */
    int64_t away;           /* a copy of its own */
    int64_t since;          /* the clock count up to which nodes are charged */
    unsigned num_frames;    /* the sum of their sizes */
    QTAILQ_HEAD(, Stack) recent;
    Stack stacks[MAX_STACKS];

    /* tree.c */
    GPtrArray *nodes;       /* parents first */
    Node *root;
    Node *buckets[NUM_BUCKETS];
};

static inline bool c6x_function_holds(const Function *f, uint32_t addr)
{
    return addr >= f->start && addr <= f->last;
}

/* translate-call.c */

/* Follows the call or the return, if any, that has led to @b. */
void c6x_gen_follow(C6xProfile *p, C6xProfiledBlock *b);

/* addresses.c */

uint32_t c6x_function_at(const C6xProfile *p, uint32_t addr);
Cost *c6x_cost_at(C6xProfile *p, uint32_t addr);
C6xProfiledBlock *c6x_new_profiled_block(C6xProfile *p, unsigned clocks);

/* Moves what the blocks have counted to their addresses. */
void c6x_collect_blocks(C6xProfile *p);

/* stacks.c */

void c6x_init_stacks(C6xProfile *p);
void c6x_free_stacks(C6xProfile *p);

/* Charges the running node, and times the calls in progress, up to now. */
void c6x_settle_stacks(C6xProfile *p);
void c6x_clear_stacks(C6xProfile *p);

/* The core is about to issue the packet at @pc. */
void c6x_follow_pc(C6xProfile *p, uint32_t pc);

/* Ends the call that has returned to the PC, if there is one. */
void c6x_follow_return(C6xProfile *p);
void c6x_follow_interrupt(C6xProfile *p, unsigned n);

/* tree.c */

void c6x_init_tree(C6xProfile *p);

/* The node for a call from @site. At a limit, that for IN_OTHERS. */
Node *c6x_child(C6xProfile *p, Node *parent, uint32_t function, uint32_t site);

/* A node's bucket is this, plus site / 2, plus its parent's address / 16. */
static inline uint32_t c6x_hash_function(uint32_t function)
{
    return function * 0x9e37 % NUM_BUCKETS;
}

#endif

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
#define MAX_FRAMES  65536       /* in all the stacks together */

#define NUM_BUCKETS 16384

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
    uint64_t calls;
    uint64_t longest;   /* of its calls, in clocks */
} Function;

/* A node of the calling context tree: a function, called by way of others. */
typedef C6xProfileNode Node;
struct C6xProfileNode {
    Node *parent;
    uint32_t function;
    uint32_t site;      /* the branch in the parent */
    Node *next;         /* in its bucket */
    Node *shared;       /* takes its cost and callees; most often itself */
    uint64_t calls;
    Cost cost;          /* without its callees' */
    uint32_t index, depth;
};

typedef C6xProfileFrame Frame;
struct C6xProfileFrame {
    Frame *caller;
    Node *node;
    uint32_t function;
    uint32_t ret, sp;   /* B3 and B15 on entry */
    int64_t start;      /* in its stack's own time */
};

/* The calls in progress in one task, or in one interrupt. */
typedef struct Stack {
    Frame *top;         /* in follow.c's short cuts, only the CPU's is right */
    Frame base;         /* stands for no call */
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
    bool is_entry;      /* it issues its function's first packet */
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
    int64_t since;          /* the clock count up to which nodes are charged */
    unsigned num_frames;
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

/* addresses.c */

uint32_t c6x_function_at(const C6xProfile *p, uint32_t addr);
Cost *c6x_cost_at(C6xProfile *p, uint32_t addr);
C6xProfiledBlock *c6x_new_profiled_block(C6xProfile *p, unsigned clocks);

/* Moves what the blocks have counted to their addresses. */
void c6x_collect_blocks(C6xProfile *p);

/* The core, as it is about to issue a packet. */
typedef struct Arrival {
    uint32_t pc, function;
    uint32_t sp, link;
    bool is_entry;
    int64_t now;
} Arrival;

static inline Arrival c6x_arrival(const CPUC6xState *env, uint32_t pc,
                                  uint32_t function, bool is_entry, int64_t now)
{
    return (Arrival) {
        pc, function, env->regs[C6X_REG_B(15)], env->regs[C6X_REG_B(3)],
        is_entry, now
    };
}

static inline void c6x_charge_node(C6xProfile *p, Node *node, int64_t now)
{
    node->cost.clocks += now - p->since;
    p->since = now;
}

static inline void c6x_time_call(Function *function, uint64_t clocks)
{
    if (clocks > function->longest) {
        function->longest = clocks;
    }
}

/* Makes @f the running call. */
static inline void c6x_run_frame(C6xProfileEnv *e, Frame *f)
{
    Frame copy = *f;

    e->top = f;
    e->node = copy.node;
    e->function = copy.function;
    e->ret = copy.ret;
    e->sp = copy.sp;
    e->site = 0;
    e->branch = BRANCH_DIRECT;
}

/* These give the new top of a stack. To push, there has to be a free frame. */
static inline Frame *c6x_push_frame(C6xProfileEnv *e, Frame *top, Node *node,
                                    const Arrival *a, int64_t away)
{
    Frame *f = e->free_frames;

    e->free_frames = f->caller;
    *f = (Frame) { top, node, a->function, a->link, a->sp, a->now - away };
    return f;
}

static inline Frame *c6x_pop_frame(C6xProfileEnv *e, Frame *top)
{
    Frame *caller = top->caller;

    top->caller = e->free_frames;
    e->free_frames = top;
    return caller;
}

/* stacks.c */

void c6x_follow(C6xProfile *p, const Arrival *a);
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
Node *c6x_add_child(C6xProfile *p, Node *parent, uint32_t function,
                    uint32_t site);

static inline Node **c6x_bucket(C6xProfile *p, const Node *parent,
                                uint32_t function, uint32_t site)
{
    uint32_t hash = (uintptr_t)parent / 16 + (site / 2 + function * 0x9e37);

    return &p->buckets[hash % NUM_BUCKETS];
}

static inline Node *c6x_find_child(C6xProfile *p, const Node *parent,
                                   uint32_t function, uint32_t site)
{
    Node *n = *c6x_bucket(p, parent, function, site);

    while (n && (n->parent != parent || n->function != function ||
                 n->site != site)) {
        n = n->next;
    }
    return n;
}

static inline Node *c6x_child(C6xProfile *p, Node *parent, uint32_t function,
                              uint32_t site)
{
    return c6x_find_child(p, parent, function, site) ?:
           c6x_add_child(p, parent, function, site);
}

#endif

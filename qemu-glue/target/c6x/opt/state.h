/*
 * What the C6x optimizations keep in the CPU. No snapshot holds any of it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_STATE_H
#define C6X_OPT_STATE_H

/* Where a branch to a register has been seen to go. It is only a hint. */
typedef struct C6xJumpSite {
    uint32_t targets[2];    /* the latest first */
    uint32_t samples;
    uint32_t misses;        /* since the last sample */
} C6xJumpSite;

#define C6X_JUMP_SITES 509

/* How many values a block's guard may compute ahead. */
#define C6X_MAX_AHEAD 256

/* Generated code reaches this, and a reset clears it. */
typedef struct C6xOptEnv {
    uint64_t unstored;      /* takes a store whose predicate is false */
    uint32_t ahead[C6X_MAX_AHEAD];
    void *hosts[C6X_MAX_AHEAD];     /* of the block's hoisted accesses */
    C6xJumpSite jump_sites[C6X_JUMP_SITES];
} C6xOptEnv;

typedef struct C6xOptCPU {
    uint8_t vector_bytes;   /* the widest that kernels may use, or 0 */
    uint8_t vector_stages;  /* unless 0, the fewest that run in them */
    bool packed;            /* see packed.c */
    bool hoist;             /* see hoist.c */
    bool reorder;           /* see reorder.c */
    bool account;           /* see account.c */
    struct C6xBusMap *bus;
} C6xOptCPU;

#endif

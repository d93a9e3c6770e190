/*
 * The C6x profiler: all that the rest of the target calls
 *
 * Whatever moves a core's clock count, other than the charge at the start of a
 * block, has to tell the profiler. With none running, these do nothing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_PROFILE_H
#define C6X_PROFILE_H

#include "cpu.h"

/* In the order of STALLS in host/profile/counts.ts. */
typedef enum C6xStall {
    C6X_STALL_LINK,
    C6X_STALL_CACHES,
    C6X_STALL_IDLE,
    C6X_NUM_STALLS,
} C6xStall;

static inline bool c6x_is_profiled(const C6xCPU *cpu)
{
    return unlikely(cpu->env.profile.counts);
}

/* profile.c */

void c6x_profile_add_stall(C6xCPU *cpu, C6xStall cause, uint32_t pc,
                           int64_t clocks);

/* The instruction at @pc is about to wait for @clocks. */
static inline void c6x_profile_stall(C6xCPU *cpu, C6xStall cause, uint32_t pc,
                                     int64_t clocks)
{
    if (c6x_is_profiled(cpu) && clocks) {
        c6x_profile_add_stall(cpu, cause, pc, clocks);
    }
}

/* The count of a core that is not running is about to grow by @clocks. */
void c6x_profile_wait(C6xCPU *cpu, int64_t clocks);

/* The core has left @from for vector @n, and is about to pay @clocks for it. */
void c6x_profile_interrupt(C6xCPU *cpu, unsigned n, uint32_t from, int clocks);

/* Something outside the core is about to set its PC. */
void c6x_profile_set_pc(C6xCPU *cpu);

/* A reset, or the loading of a snapshot, is about to end all calls. */
void c6x_profile_end_calls(C6xCPU *cpu);

/* A snapshot has set the clock count. */
void c6x_profile_rebase(C6xCPU *cpu);

/* addresses.c */

/* The running block gives back its last @clocks. */
void c6x_profile_refund(CPUC6xState *env, unsigned clocks);

/* A helper has run the first cycles of its block for @clocks more. */
void c6x_profile_repeat(CPUC6xState *env, int64_t clocks);

/* The table of pipelines, which has the blocks' counters, is to be cleared. */
void c6x_profile_drop_blocks(C6xCPU *cpu);

/* translate.c */

struct DisasContext;
struct TCGv_i64_d;

/* True if the coming cycle is in another function than the block's first. */
bool c6x_profile_ends_block(const struct DisasContext *ctx);

/* Once the block is complete, and has its charge. */
void c6x_gen_profile_entry(struct DisasContext *ctx);

/* The block leaves by @branch, or by none if that is NULL. */
void c6x_gen_profile_exit(struct DisasContext *ctx, const C6xResult *branch);

void c6x_gen_profile_refund(unsigned clocks);

/* A loop at ctx->pc, which is charged apart, is about to leave @budget. */
void c6x_gen_profile_budget(struct DisasContext *ctx,
                            struct TCGv_i64_d *budget);

#endif

/*
 * The C6x profiler's counts by address
 *
 * They mirror the budget. A block counts a run as it takes its clocks, and an
 * exit that gives some back counts that.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "profiler.h"

uint32_t c6x_function_at(const C6xProfile *p, uint32_t addr)
{
    uint32_t low = 0, high = p->num_functions - 1;

    while (low < high) {
        uint32_t middle = (low + high) / 2;

        if (addr > p->functions[middle].last) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

Cost *c6x_cost_at(C6xProfile *p, uint32_t addr)
{
    Cost *cost = g_hash_table_lookup(p->addresses, GUINT_TO_POINTER(addr));

    if (!cost) {
        cost = g_new0(Cost, 1);
        g_hash_table_insert(p->addresses, GUINT_TO_POINTER(addr), cost);
    }
    return cost;
}

C6xProfiledBlock *c6x_new_profiled_block(C6xProfile *p, unsigned clocks)
{
    C6xProfiledBlock *b = c6x_pipeline_table_alloc(
        sizeof(*b) + (clocks + 1) * sizeof(b->refunds[0]) +
        clocks * sizeof(b->pcs[0]));

    b->clocks = clocks;
    b->pcs = (uint32_t *)&b->refunds[clocks + 1];
    b->next = p->blocks;
    p->blocks = b;
    return b;
}

void c6x_profile_refund(CPUC6xState *env, unsigned clocks)
{
    if (env->profile.block) {
        assert(clocks <= env->profile.block->clocks);
        env->profile.block->refunds[clocks]++;
    }
}

void c6x_profile_repeat(CPUC6xState *env, int64_t clocks)
{
    if (env->profile.block) {
        env->profile.block->repeats += clocks;
    }
}

static void collect(C6xProfile *p, C6xProfiledBlock *b)
{
    if (b->repeats) {
        c6x_cost_at(p, b->pc)->clocks += b->repeats;
    }
    for (unsigned i = 0; i < b->clocks && b->runs; i++) {
        b->runs -= b->refunds[b->clocks - i];
        b->refunds[b->clocks - i] = 0;
        c6x_cost_at(p, b->pcs[i])->clocks += b->runs;
    }
    b->runs = b->repeats = 0;
}

void c6x_collect_blocks(C6xProfile *p)
{
    for (C6xProfiledBlock *b = p->blocks; b; b = b->next) {
        collect(p, b);
    }
}

void c6x_profile_drop_blocks(C6xCPU *cpu)
{
    if (c6x_is_profiled(cpu)) {
        c6x_collect_blocks(cpu->env.profile.counts);
        cpu->env.profile.counts->blocks = cpu->env.profile.block = NULL;
    }
}

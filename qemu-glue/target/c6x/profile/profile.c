/*
 * The C6x profiler: starting it, reading it, and what happens between blocks
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "cpu.h"
#include "exec/tb-flush.h"
#include "hw/c6x/profile.h"
#include "internals.h"
#include "profiler.h"

void c6x_profile_add_stall(C6xCPU *cpu, C6xStall cause, uint32_t pc,
                           int64_t clocks)
{
    C6xProfile *p = cpu->env.profile.counts;
    Cost *cost = c6x_cost_at(p, pc);

    /* A core that waits as the profile begins has run no block yet. */
    if (cpu->env.profile.top->function == NO_FUNCTION) {
        c6x_follow_pc(p, pc);
    }
    cost->clocks += clocks;
    cost->stalls[cause] += clocks;
    cpu->env.profile.top->node->cost.stalls[cause] += clocks;
}

void c6x_profile_wait(C6xCPU *cpu, int64_t clocks)
{
    C6xProfile *p = cpu->env.profile.counts;

    if (!p || !clocks) {
        return;
    }
    if (cpu->held || cpu->ended) {
        c6x_child(p, p->root, IN_STOPPED, 0)->cost.clocks += clocks;
        p->since += clocks;
        p->away = p->stack->away += clocks;
    } else if (cpu->wait == C6X_WAIT_IDLE) {
        c6x_profile_add_stall(cpu, C6X_STALL_IDLE, cpu->env.pc, clocks);
    } else {
        c6x_profile_add_stall(cpu, C6X_STALL_LINK, cpu->access_pc, clocks);
    }
}

void c6x_profile_interrupt(C6xCPU *cpu, unsigned n, uint32_t from, int clocks)
{
    C6xProfile *p = cpu->env.profile.counts;

    if (p) {
        c6x_follow_pc(p, from);
        c6x_follow_interrupt(p, n);
        c6x_cost_at(p, cpu->env.pc)->clocks += clocks;
    }
}

void c6x_profile_set_pc(C6xCPU *cpu)
{
    if (c6x_is_profiled(cpu)) {
        c6x_cpu_catch_up(cpu);
        c6x_follow_return(cpu->env.profile.counts);
    }
}

void c6x_profile_end_calls(C6xCPU *cpu)
{
    if (c6x_is_profiled(cpu)) {
        c6x_clear_stacks(cpu->env.profile.counts);
    }
}

void c6x_profile_rebase(C6xCPU *cpu)
{
    C6xProfile *p = g_steal_pointer(&cpu->env.profile.counts);

    if (p) {
        /* What the core had waited by the snapshot is none of this run's. */
        c6x_cpu_catch_up(cpu);
        p->since = c6x_clocks(&cpu->env);
        cpu->env.profile.counts = p;
    }
}

void c6x_profile_stop(CPUState *cs)
{
    CPUC6xState *env = cpu_env(cs);
    C6xProfile *p = env->profile.counts;

    if (p) {
        c6x_free_stacks(p);
        g_ptr_array_unref(p->nodes);
        g_hash_table_destroy(p->addresses);
        g_free(p->functions);
        g_free(p);
        env->profile = (C6xProfileEnv) { NULL };
        tb_flush(cs);
    }
}

static bool starts_are_valid(const uint8_t *starts, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        if ((uint32_t)ldl_le_p(starts + 4 * i) <=
            (uint32_t)ldl_le_p(starts + 4 * (i - 1))) {
            return false;
        }
    }
    return count && !ldl_le_p(starts);
}

bool c6x_profile_start(CPUState *cs, const uint8_t *starts, size_t count,
                       Error **errp)
{
    CPUC6xState *env = cpu_env(cs);
    C6xProfile *p;

    if (!starts_are_valid(starts, count)) {
        error_setg(errp, "a profile's functions must rise from address 0");
        return false;
    }
    c6x_profile_stop(cs);
    c6x_cpu_catch_up(c6x_cpu(cs));

    p = g_new0(C6xProfile, 1);
    p->env = env;
    p->functions = g_new0(Function, count);
    p->num_functions = count;
    for (size_t i = 0; i < count; i++) {
        p->functions[i].start = ldl_le_p(starts + 4 * i);
        p->functions[(i + count - 1) % count].last = p->functions[i].start - 1;
    }
    p->addresses = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    c6x_init_tree(p);
    c6x_init_stacks(p);
    env->profile.counts = p;
    tb_flush(cs);
    return true;
}

static void put(GByteArray *out, uint64_t value)
{
    cpu_to_le64s(&value);
    g_byte_array_append(out, (uint8_t *)&value, sizeof(value));
}

static void take(GByteArray *out, uint64_t *count)
{
    put(out, *count);
    *count = 0;
}

static void take_cost(GByteArray *out, Cost *cost)
{
    take(out, &cost->clocks);
    for (unsigned i = 0; i < C6X_NUM_STALLS; i++) {
        take(out, &cost->stalls[i]);
    }
}

static void take_address(gpointer addr, gpointer cost, gpointer out)
{
    put(out, GPOINTER_TO_UINT(addr));
    take_cost(out, cost);
}

GByteArray *c6x_profile_take(CPUState *cs, Error **errp)
{
    C6xProfile *p = cpu_env(cs)->profile.counts;
    GByteArray *out;

    if (!p) {
        error_setg(errp, "the core is not being profiled");
        return NULL;
    }
    c6x_cpu_catch_up(c6x_cpu(cs));
    c6x_settle_stacks(p);
    c6x_collect_blocks(p);

    for (unsigned i = 0; i < p->nodes->len; i++) {
        const Node *node = g_ptr_array_index(p->nodes, i);

        if (node->function < p->num_functions) {
            p->functions[node->function].calls += node->calls;
        }
    }

    out = g_byte_array_new();
    put(out, p->num_functions);
    for (unsigned i = 0; i < p->num_functions; i++) {
        take(out, &p->functions[i].calls);
        take(out, &p->functions[i].longest);
    }
    put(out, p->nodes->len - 1);
    for (unsigned i = 1; i < p->nodes->len; i++) {
        Node *node = g_ptr_array_index(p->nodes, i);

        put(out, node->parent->index);
        put(out, node->function);
        put(out, node->site);
        take(out, &node->calls);
        take_cost(out, &node->cost);
    }
    put(out, g_hash_table_size(p->addresses));
    g_hash_table_foreach(p->addresses, take_address, out);
    return out;
}

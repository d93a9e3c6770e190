/*
 * A C6x core's calls to its caches, and the stalls that come of them
 *
 * A stall comes before its cycle, and is added to the count at once. If the
 * rest of the block no longer fits, the cycle starts over in another block, so
 * a timer that falls due meanwhile runs first, however the blocks were cut.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "exec/cputlb.h"
#include "exec/exec-all.h"
#include "exec/helper-proto.h"
#include "internals.h"

C6xCache *c6x_cpu_get_cache(CPUState *cs)
{
    return c6x_cpu(cs)->cache;
}

C6xCacheHits *c6x_cpu_set_cache(CPUState *cs, C6xCache *c)
{
    c6x_cpu(cs)->cache = c;
    return &cpu_env(cs)->hits;
}

static void flush_tlb(CPUState *cs, run_on_cpu_data unused)
{
    tlb_flush(cs);
}

void c6x_cpu_forget_memory(CPUState *cs)
{
    C6xCacheHits *hits = &cpu_env(cs)->hits;

    memset(hits->loads, -1, sizeof(hits->loads));
    memset(hits->stores, -1, sizeof(hits->stores));
    memset(hits->fetches, -1, sizeof(hits->fetches));
    if (qemu_cpu_is_self(cs)) {
        tlb_flush(cs);
    } else {
        async_run_on_cpu(cs, flush_tlb, RUN_ON_CPU_NULL);
    }
}

void c6x_cpu_add_stall(CPUState *cs, unsigned clocks)
{
    c6x_profile_stall(c6x_cpu(cs), C6X_STALL_CACHES, c6x_cpu_get_pc(cs),
                      clocks);
    cpu_env(cs)->budget -= clocks;
}

int c6x_cpu_memory_rw_debug(CPUState *cs, vaddr addr, uint8_t *data, size_t len,
                            bool is_write)
{
    C6xCache *cache = c6x_cpu(cs)->cache;
    MemTxAttrs attrs = { .unspecified = true, .debug = true };

    if (!cache) {
        return cpu_memory_rw_debug(cs, addr, data, len, is_write);
    }
    return c6x_cache_probe(cache, addr, data, len, is_write, attrs) ? -1 : 0;
}

/* When the cycle that comes @clocks into the running block is to start. */
static int64_t cycle_start(const CPUC6xState *env, unsigned clocks)
{
    return c6x_clocks(env) - env->block_clocks + clocks;
}

static G_NORETURN __attribute__((noinline))
void start_over(C6xCPU *cpu, uintptr_t retaddr)
{
    CPUState *cs = CPU(cpu);

    cpu_restore_state(cs, retaddr);
    cpu->env.flags |= R_TB_FLAGS_BEGUN_MASK;
    if (cpu->env.hits.needs_service) {
        c6x_thread_lock();
        c6x_cache_serve(cpu->cache);
    }
    /* Only the scheduler learns of a timer that has just been set. */
    cs->exception_index = EXCP_INTERRUPT;
    cpu_loop_exit(cs);
}

/* @pc is that of the instruction or the packet that is to blame. */
static inline void stall(C6xCPU *cpu, unsigned clocks, uint32_t pc,
                         uintptr_t retaddr)
{
    c6x_profile_stall(cpu, C6X_STALL_CACHES, pc, clocks);
    /* Far from a deadline, a stall need not use the budget up. */
    if (likely(cpu->env.budget_end + clocks <= cpu->limit)) {
        cpu->env.budget_end += clocks;
        clocks = 0;
    }
    cpu->env.budget -= clocks;
    if (unlikely((clocks && cpu->env.budget < 0) ||
                 cpu->env.hits.needs_service)) {
        start_over(cpu, retaddr);
    }
}

void HELPER(cache_fetch)(CPUC6xState *env, uint32_t addr, uint32_t clocks)
{
    C6xCPU *cpu = env_archcpu(env);

    stall(cpu, c6x_cache_fetch(cpu->cache, cycle_start(env, clocks), addr),
          addr, GETPC());
}

void HELPER(old_code)(CPUC6xState *env, uint32_t addr, uint32_t size,
                      uint32_t clocks)
{
    C6xCPU *cpu = env_archcpu(env);

    c6x_cache_run_old_code(cpu->cache, cycle_start(env, clocks), addr, size);
    stall(cpu, 0, addr, GETPC());
}

/* Returns how many it has added: two for an access that wraps around. */
static inline unsigned add_access(C6xCacheAccess *a, uint32_t addr, uint32_t pc,
                                  uint32_t desc)
{
    unsigned size = 1 << FIELD_EX32(desc, CACHED, SIZE);
    uint32_t wrap = MAKE_64BIT_MASK(0, FIELD_EX32(desc, CACHED, WRAP) + 1);
    uint32_t room = wrap - (addr & wrap);

    if (!FIELD_EX32(desc, CACHED, RUNS)) {
        return 0;
    }
    a[0] = (C6xCacheAccess) { addr, pc, size, FIELD_EX32(desc, CACHED, STORE) };
    if (likely(size - 1 <= room)) {
        return 1;
    }
    a[1] = a[0];
    a[0].size = room + 1;
    a[1].size = size - a[0].size;
    a[1].addr = addr & ~wrap;
    return 2;
}

/* The counts go up only when a cycle's accesses are over. */
static uint64_t cycle_number(const C6xCacheHits *hits)
{
    return hits->num_loads + hits->num_stores + 1;
}

static void __attribute__((noinline))
access_caches(CPUC6xState *env, uint32_t first, uint32_t second, uint32_t desc,
              uint64_t pcs, uintptr_t retaddr)
{
    C6xCPU *cpu = env_archcpu(env);
    int64_t now = cycle_start(env, FIELD_EX32(desc, CACHED, CLOCKS));
    /* As a local it would be cleared on each call. Cores share one thread. */
    static C6xCacheAccess a[4];
    unsigned count = add_access(a, first, pcs, desc);

    count += add_access(a + count, second, pcs >> 32, desc >> C6X_CACHED_BITS);
    if (unlikely(env->hits.accounted == cycle_number(&env->hits))) {
        c6x_cache_repeat(cpu->cache, now, a, count);
        return;
    }
    env->hits.accounted = cycle_number(&env->hits);
    stall(cpu, c6x_cache_access(cpu->cache, now, a, count), a[0].pc, retaddr);
}

void HELPER(cache_access)(CPUC6xState *env, uint32_t first, uint32_t second,
                          uint32_t desc, uint64_t pcs)
{
    access_caches(env, first, second, desc, pcs, GETPC());
}

/* For a cycle's only access, which is aligned and runs. */
void HELPER(cache_access_one)(CPUC6xState *env, uint32_t addr, uint32_t desc,
                              uint32_t pc)
{
    C6xCPU *cpu = env_archcpu(env);
    int clocks = -1;

    if (likely(env->hits.accounted != cycle_number(&env->hits))) {
        clocks = c6x_cache_pass(
            cpu->cache, cycle_start(env, FIELD_EX32(desc, CACHED, CLOCKS)),
            addr, FIELD_EX32(desc, CACHED, STORE));
    }
    if (clocks < 0) {
        access_caches(env, addr, 0, desc, pc, GETPC());
        return;
    }
    env->hits.accounted = cycle_number(&env->hits);
    stall(cpu, clocks, pc, GETPC());
}

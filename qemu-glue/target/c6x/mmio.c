/*
 * C6x loads and stores that do not go straight to RAM
 *
 * The TLB maps RAM alone. An access that misses it marks its packet as an I/O
 * site and restarts its cycle, which has had no effect but on RAM. An I/O site
 * is translated to end its block and to call helper_access(), so a loop that
 * polls a register restarts only once.
 *
 * A device may stall the core, which restarts the cycle again later. Each byte
 * moved so far is remembered, so no device sees an access twice.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "exec/cputlb.h"
#include "exec/exec-all.h"
#include "exec/helper-proto.h"
#include "exec/memory.h"
#include "exec/page-protection.h"
#include "hw/c6x/warning.h"
#include "tcg/tcg.h"
#include "internals.h"
#include "trace.h"

/* An address below this is taken for a member or an element of *NULL. */
#define NULL_REACH 0x10000

__thread bool c6x_in_access;

bool c6x_is_io_site(const C6xCPU *cpu, uint32_t pc)
{
    return g_hash_table_contains(cpu->io_sites, GUINT_TO_POINTER(pc));
}

static G_NORETURN void restart_as_io_site(CPUState *cs, uintptr_t retaddr)
{
    TranslationBlock *tb = tcg_tb_lookup(retaddr);

    assert(tb);
    cpu_restore_state(cs, retaddr);
    g_hash_table_add(c6x_cpu(cs)->io_sites, GUINT_TO_POINTER(cpu_env(cs)->pc));
    trace_c6x_io_site(cpu_env(cs)->pc);
    tb_phys_invalidate(tb, -1);
    cpu_loop_exit_noexc(cs);
}

bool c6x_cpu_tlb_fill(CPUState *cs, vaddr addr, int size,
                      MMUAccessType access_type, int mmu_idx, bool probe,
                      uintptr_t retaddr)
{
    C6xCache *cache = c6x_cpu(cs)->cache;
    bool hidden = cache && c6x_cache_hides(cache, addr);

    if (c6x_page_is_ram(cs, addr) &&
        (!hidden || access_type == MMU_INST_FETCH)) {
        addr &= TARGET_PAGE_MASK;
        tlb_set_page(cs, addr, addr, hidden ? PAGE_EXEC : PAGE_RWX, mmu_idx,
                     TARGET_PAGE_SIZE);
        return true;
    }
    if (probe) {
        return false;
    }
    if (access_type == MMU_INST_FETCH) {
        c6x_raise_fault(c6x_cpu(cs), C6X_FAULT_FETCH, addr, retaddr);
    }
    restart_as_io_site(cs, retaddr);
}

typedef struct Access {
    C6xCPU *cpu;
    bool store;
    unsigned clocks;
    uintptr_t retaddr;
} Access;

static G_NORETURN void abandon_cycle(const Access *a)
{
    CPUState *cs = CPU(a->cpu);

    if (!a->cpu->jumped) {
        cpu_restore_state(cs, a->retaddr);
        a->cpu->env.flags |= R_TB_FLAGS_BEGUN_MASK;
    } else {
        a->cpu->env.budget += a->clocks;
        c6x_profile_refund(&a->cpu->env, a->clocks);
    }
    cs->exception_index = EXCP_INTERRUPT;
    cpu_loop_exit(cs);
}

static void log_bus_error(const Access *a, uint32_t addr)
{
    /* TI's compiler loads past the ends of arrays, but never stores there. */
    if ((a->store || qemu_loglevel_mask(LOG_GUEST_ERROR)) &&
        c6x_warning_is_new(log_bus_error, a->cpu->access_pc)) {
        g_autofree char *where = c6x_cpu_describe_pc(CPU(a->cpu));

        c6x_warn(CPU(a->cpu), "bus error on a %s 0x%08x%s at %s",
                 a->store ? "store to" : "load from", addr,
                 addr < NULL_REACH ? " through a NULL pointer" : "", where);
    }
}

static MemTxResult __attribute__((noinline))
dispatch(const Access *a, uint32_t addr, uint64_t *value, unsigned size)
{
    MemTxAttrs attrs = MEMTXATTRS_UNSPECIFIED;
    AddressSpace *as = CPU(a->cpu)->as;
    MemOp op = size_memop(size) | MO_LE;
    hwaddr offset, len = size;
    MemoryRegion *mr;
    MemTxResult result;

    mr = address_space_translate(as, addr, &offset, &len, a->store, attrs);
    if (memory_region_is_ram(mr)) {
        cpu_to_le64s(value);
        result = address_space_rw(as, addr, attrs, value, size, a->store);
        le64_to_cpus(value);
        return result;
    }
    if (a->store) {
        return memory_region_dispatch_write(mr, offset, *value, op, attrs);
    }
    return memory_region_dispatch_read(mr, offset, value, op, attrs);
}

/* Follows c6x_thread_lock(). @device is from c6x_opt_find_device(). */
static inline QEMU_ALWAYS_INLINE
uint32_t access_device(const Access *a, const C6xBusRange *device,
                       uint32_t addr, uint64_t value, unsigned size)
{
    C6xCPU *cpu = a->cpu;
    bool done;

    /* Devices see the time at which the cycle starts. */
    cpu->env.budget += a->clocks;
    cpu->jumped = false;
    done = c6x_scheduler_enter(cpu);
    if (done) {
        MemTxResult result;

        c6x_in_access = true;
        CPU(cpu)->mem_io_pc = a->retaddr;
        if (unlikely(cpu->cache) &&
            c6x_cache_intercept(cpu->cache, addr, &value, size, a->store)) {
            result = MEMTX_OK;
        } else if (c6x_opt_is_direct(device)) {
            result = c6x_opt_dispatch(device, a->store, addr, &value, size);
        } else {
            result = dispatch(a, addr, &value, size);
        }
        if (unlikely(result != MEMTX_OK)) {
            log_bus_error(a, addr);
            value = 0;
        }
        CPU(cpu)->mem_io_pc = 0;
        c6x_in_access = false;
        done = cpu->wait == C6X_WAIT_NONE && !cpu->ended && !cpu->jumped;
    }
    if (done) {
        c6x_log_access(cpu, a->store, addr, value);
        c6x_scheduler_leave_access(cpu);
    }
    cpu->env.budget -= a->clocks;
    c6x_thread_unlock(cpu);

    if (!done) {
        cpu->stall_addr = addr;
        abandon_cycle(a);
    }
    return value;
}

/* Where RAM has these bytes, or NULL. It sees to code and to watchpoints. */
static void *probe(const Access *a, uint32_t addr, unsigned size)
{
    C6xCPU *cpu = a->cpu;
    void *host;

    probe_access_flags(&cpu->env, addr, size,
                       a->store ? MMU_DATA_STORE : MMU_DATA_LOAD, 0, true,
                       &host, a->retaddr);
    if (!QTAILQ_EMPTY(&CPU(cpu)->watchpoints)) {
        cpu_check_watchpoint(CPU(cpu), addr, size, MEMTXATTRS_UNSPECIFIED,
                             a->store ? BP_MEM_WRITE : BP_MEM_READ, a->retaddr);
    }
    return host;
}

/* 1, 2 or 4 aligned bytes. Only those are set in @value, and in the result. */
static inline QEMU_ALWAYS_INLINE
uint32_t access_piece(const Access *a, uint32_t addr, uint32_t value,
                      unsigned size)
{
    uint32_t lanes = MAKE_64BIT_MASK(0, 8 * size);
    const C6xBusRange *device = c6x_opt_find_device(a->cpu, addr, size);

    if (!device) {
        void *host = probe(a, addr, size);

        if (host) {
            if (a->store) {
                stn_le_p(host, size, value);
            }
            return ldn_le_p(host, size);
        }
        c6x_thread_lock();
        device = c6x_opt_find_device(a->cpu, addr, size);
    }
    return access_device(a, device, addr, value & lanes, size) & lanes;
}

static uint64_t __attribute__((noinline))
access_in_pieces(const Access *a, uint32_t addr, uint64_t value, uint32_t desc)
{
    CPUC6xState *env = &a->cpu->env;
    uint32_t wrap = MAKE_64BIT_MASK(0, FIELD_EX32(desc, ACCESS, WRAP));
    unsigned first = FIELD_EX32(desc, ACCESS, SECOND) * sizeof(value);
    unsigned size = FIELD_EX32(desc, ACCESS, SIZE);
    uint8_t *data = env->io_data + first;
    unsigned piece;

    for (unsigned i = 0; i < size; i += piece) {
        uint32_t at = (addr & ~wrap) | ((addr + i) & wrap);

        piece = MIN(1 << ctz32(at | 4), pow2floor(size - i));
        if (!extract32(env->io_done, first + i, 1)) {
            stn_le_p(data + i, piece,
                     access_piece(a, at, value >> 8 * i, piece));
            env->io_done |= 1 << (first + i);
        }
    }
    return ldn_le_p(data, size);
}

uint64_t HELPER(access)(CPUC6xState *env, uint32_t addr, uint64_t value,
                        uint32_t desc, uint32_t pc)
{
    Access a = {
        .cpu = env_archcpu(env),
        .store = FIELD_EX32(desc, ACCESS, STORE),
        .clocks = FIELD_EX32(desc, ACCESS, CLOCKS),
        .retaddr = GETPC(),
    };

    a.cpu->access_pc = pc;
    if (FIELD_EX32(desc, ACCESS, WHOLE)) {
        return access_piece(&a, addr, value, FIELD_EX32(desc, ACCESS, SIZE));
    }
    return access_in_pieces(&a, addr, value, desc);
}

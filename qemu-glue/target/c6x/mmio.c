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
#include "qemu/error-report.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "exec/cputlb.h"
#include "exec/exec-all.h"
#include "exec/helper-proto.h"
#include "exec/memory.h"
#include "exec/page-protection.h"
#include "tcg/tcg.h"
#include "internals.h"
#include "trace.h"

/* So that a loop over unmapped memory cannot flood the log. */
#define MAX_BUS_ERRORS 32

static __thread bool in_access;

bool c6x_cpu_in_access(void)
{
    return in_access;
}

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
    if (c6x_page_is_ram(cs, addr)) {
        addr &= TARGET_PAGE_MASK;
        tlb_set_page(cs, addr, addr, PAGE_RWX, mmu_idx, TARGET_PAGE_SIZE);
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
    }
    cs->exception_index = EXCP_INTERRUPT;
    cpu_loop_exit(cs);
}

static void log_bus_error(const Access *a, uint32_t addr)
{
    static unsigned count;

    /* TI's compiler loads past the ends of arrays, but never stores there. */
    if ((a->store || qemu_loglevel_mask(LOG_GUEST_ERROR)) &&
        count < MAX_BUS_ERRORS) {
        g_autofree char *where = c6x_cpu_describe_pc(CPU(a->cpu));

        warn_report("bus error on a %s 0x%08x at %s%s",
                    a->store ? "store to" : "load from", addr, where,
                    ++count == MAX_BUS_ERRORS ? " (the last reported)" : "");
    }
}

static void dispatch(const Access *a, uint32_t addr, uint8_t *data,
                     unsigned size)
{
    MemTxAttrs attrs = MEMTXATTRS_UNSPECIFIED;
    AddressSpace *as = CPU(a->cpu)->as;
    MemOp op = size_memop(size) | MO_LE;
    hwaddr offset, len = size;
    MemoryRegion *mr;
    MemTxResult result;
    uint64_t value = 0;

    mr = address_space_translate(as, addr, &offset, &len, a->store, attrs);
    if (memory_region_is_ram(mr)) {
        result = address_space_rw(as, addr, attrs, data, size, a->store);
    } else if (a->store) {
        result = memory_region_dispatch_write(mr, offset, ldn_le_p(data, size),
                                              op, attrs);
    } else {
        result = memory_region_dispatch_read(mr, offset, &value, op, attrs);
        stn_le_p(data, size, result == MEMTX_OK ? value : 0);
    }
    if (result != MEMTX_OK) {
        log_bus_error(a, addr);
    }
}

static void access_device(const Access *a, uint32_t addr, uint8_t *data,
                          unsigned size)
{
    C6xCPU *cpu = a->cpu;
    bool done;

    bql_lock();
    /* Devices see the time at which the cycle starts. */
    cpu->env.budget += a->clocks;
    cpu->jumped = false;
    done = c6x_scheduler_enter(cpu);
    if (done) {
        in_access = true;
        dispatch(a, addr, data, size);
        in_access = false;
        done = cpu->wait == C6X_WAIT_NONE && !cpu->ended && !cpu->jumped;
    }
    if (done) {
        c6x_scheduler_wake_stalled();
        c6x_scheduler_leave(cpu);
    }
    cpu->env.budget -= a->clocks;
    bql_unlock();

    if (!done) {
        abandon_cycle(a);
    }
}

static void access_piece(const Access *a, uint32_t addr, uint8_t *data,
                         unsigned size)
{
    C6xCPU *cpu = a->cpu;
    uint32_t page = addr & TARGET_PAGE_MASK;
    void *host = NULL;

    if (page != cpu->io_page) {
        probe_access_flags(&cpu->env, addr, size,
                           a->store ? MMU_DATA_STORE : MMU_DATA_LOAD, 0, true,
                           &host, a->retaddr);
    }
    if (!QTAILQ_EMPTY(&CPU(cpu)->watchpoints)) {
        cpu_check_watchpoint(CPU(cpu), addr, size, MEMTXATTRS_UNSPECIFIED,
                             a->store ? BP_MEM_WRITE : BP_MEM_READ, a->retaddr);
    }
    if (!host) {
        cpu->io_page = page;
        access_device(a, addr, data, size);
    } else if (a->store) {
        stn_le_p(host, size, ldn_le_p(data, size));
    } else {
        stn_le_p(data, size, ldn_le_p(host, size));
    }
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
    uint32_t wrap = MAKE_64BIT_MASK(0, FIELD_EX32(desc, ACCESS, WRAP));
    unsigned first = FIELD_EX32(desc, ACCESS, SECOND) * sizeof(value);
    unsigned size = FIELD_EX32(desc, ACCESS, SIZE);
    uint8_t *data = env->io_data + first;
    unsigned piece;

    a.cpu->access_pc = pc;
    if (a.store) {
        stq_le_p(data, value);
    }
    for (unsigned i = 0; i < size; i += piece) {
        uint32_t at = (addr & ~wrap) | ((addr + i) & wrap);

        piece = MIN(1 << ctz32(at | 4), pow2floor(size - i));
        if (!extract32(env->io_done, first + i, 1)) {
            access_piece(&a, at, data + i, piece);
            env->io_done |= 1 << (first + i);
        }
    }
    return ldn_le_p(data, size);
}

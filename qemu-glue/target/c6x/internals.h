/*
 * What the parts of the C6x target share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_INTERNALS_H
#define C6X_INTERNALS_H

#include "qemu/host-utils.h"
#include "qemu/main-loop.h"
#include "system/accel-ops.h"
#include "issue.h"
#include "opt/device.h"
#include "profile/profile.h"

/* C6X_CPU() without the check, which would show in each device access. */
static inline C6xCPU *c6x_cpu(CPUState *cs)
{
    return container_of(cs, C6xCPU, parent_obj);
}

/* The other address of a byte in L1 or L2, on a chip that gives it two. */
static inline uint32_t c6x_other_address(const C6xCPU *cpu, uint32_t addr)
{
    bool internal = (addr & ~cpu->global_base) < 0x01000000;

    return internal ? addr ^ cpu->global_base : addr;
}

/* clock.c */

static inline int64_t c6x_clocks(const CPUC6xState *env)
{
    return env->budget_end - env->budget;
}

/*
 * Ends the budget without changing the time, so that the next block goes to
 * c6x_cpu_refill(). Whatever may change a block's flags or AMR calls this.
 */
static inline void c6x_cut_budget(CPUC6xState *env)
{
    env->budget_end -= env->budget;
    env->budget = 0;
}

static inline int64_t c6x_clocks_to_ns(const C6xCPU *cpu, int64_t clocks)
{
    uint64_t low, high;

    mulu64(&low, &high, clocks - cpu->base_clocks, cpu->period);
    return cpu->base_ns + (high << 32 | low >> 32);
}

int64_t c6x_divide_to_clocks(C6xCPU *cpu, int64_t ns);

/*
 * The first count at or after @ns. INT64_MAX, for never, maps to itself. Every
 * stall waits for this, so it multiplies for a guess, and checks that.
 */
static inline int64_t c6x_ns_to_clocks(C6xCPU *cpu, int64_t ns)
{
    uint64_t span = ns - cpu->base_ns, low, high;
    int64_t guess;

    mulu64(&low, &high, span, cpu->rate);
    guess = cpu->base_clocks + (high << 4 | low >> 60) + 1;
    if (likely(span < BIT_ULL(56) && c6x_clocks_to_ns(cpu, guess) >= ns &&
               c6x_clocks_to_ns(cpu, guess - 1) < ns)) {
        return guess;
    }
    return c6x_divide_to_clocks(cpu, ns);
}

static inline int64_t c6x_cpu_ns(const C6xCPU *cpu)
{
    return c6x_clocks_to_ns(cpu, c6x_clocks(&cpu->env));
}

static inline bool c6x_cpu_is_running(const C6xCPU *cpu)
{
    return cpu->wait == C6X_WAIT_NONE && !cpu->held && !cpu->ended;
}

/* Lets the count of a core that is not running reach the present. */
void c6x_cpu_catch_up(C6xCPU *cpu);
void c6x_cpu_clock_update(void *opaque, ClockEvent event);

/*
 * Between two cycles: takes an exception, latches the flags and grants a
 * budget. @need is what the next block costs. False means leave cpu_exec().
 */
bool c6x_cpu_refill(C6xCPU *cpu, int64_t need);

/* scheduler.c; all need the BQL */

void c6x_scheduler_init(void);

/* Runs a core or the next timers. Returns false if there is nothing to do. */
bool c6x_scheduler_step(void);

/* Brings the virtual clock up to the cores, for the host to see. */
void c6x_scheduler_settle(void);

/* Call it after changing what a core waits for. */
void c6x_scheduler_update(void);
void c6x_cpu_wake(C6xCPU *cpu);

/*
 * These bracket all that a core does to devices. Entering sets the virtual
 * clock, and fails if another core has yet to reach that time.
 */
bool c6x_scheduler_enter(C6xCPU *cpu);
void c6x_scheduler_leave(C6xCPU *cpu);

/* Leaves after an access, which may be what a stalled core is waiting for. */
void c6x_scheduler_leave_access(C6xCPU *cpu);

/* No core runs again before a reset. */
void c6x_scheduler_end_run(void);

/* thread.c */

void c6x_thread_override(AccelOpsClass *ops);

/* Runs @cpu, without the BQL, up to its limit or a kick. */
void c6x_thread_run_core(C6xCPU *cpu);

/*
 * These bracket what a running core does under the BQL. An optimizing core may
 * keep the lock until c6x_thread_release() or the end of cpu_exec().
 */
static inline void c6x_thread_lock(void)
{
    if (!bql_locked()) {
        bql_lock();
    }
}

static inline void c6x_thread_unlock(C6xCPU *cpu)
{
    if (!(cpu->optimize && c6x_opt_keeps_bql(cpu))) {
        bql_unlock();
    }
}

static inline void c6x_thread_release(void)
{
    if (bql_locked()) {
        bql_unlock();
    }
}

/* Lets other threads have the BQL while timers alone are running. */
void c6x_thread_share_bql(void);

/* cpu.c */

bool c6x_page_is_ram(CPUState *cs, uint32_t addr);

static inline void c6x_cpu_get_pipeline(const C6xCPU *cpu, C6xPipeline *p)
{
    c6x_pipeline_lookup(FIELD_EX32(cpu->env.flags, TB_FLAGS, PIPELINE), p);
}

static inline void c6x_cpu_set_pipeline(C6xCPU *cpu, const C6xPipeline *p)
{
    cpu->env.flags = FIELD_DP32(cpu->env.flags, TB_FLAGS, PIPELINE,
                                c6x_pipeline_intern(p));
}

/* Lands the results in flight, drops branches and the loop, and goes to @pc. */
void c6x_cpu_jump(C6xCPU *cpu, uint32_t pc);

/* control.c */

bool c6x_control_is_privileged(unsigned number);

/* TSR's SPLX and IB. */
uint32_t c6x_pipeline_tsr(const C6xPipeline *p);

/* These two see a register as a debugger does, with no side effect. */
uint32_t c6x_control_get(CPUC6xState *env, unsigned crlo, uint32_t tsr_bits);
void c6x_control_set(CPUC6xState *env, unsigned crlo, uint32_t value);

/* Lands a result whose target is C6X_TO_CXM or above. */
void c6x_control_commit(CPUC6xState *env, unsigned target, uint32_t value);

/* interrupt.c */

void c6x_cpu_set_irq(void *opaque, int irq, int level);

/* The number of the interrupt to take, or 0. */
unsigned c6x_pending_interrupt(const CPUC6xState *env);

/* False if it has to wait for a SPLOOP. */
bool c6x_take_interrupt(C6xCPU *cpu);

/* Exceptions from outside the cycle: SWE, NMI and EXCEP. */
bool c6x_exception_is_pending(const C6xCPU *cpu);
void c6x_take_exception(C6xCPU *cpu);

/* Annuls the cycle at @retaddr, and takes an exception or ends the run. */
G_NORETURN void c6x_raise_fault(C6xCPU *cpu, C6xFault fault, uint32_t addr,
                                uintptr_t retaddr);

/* memory.c */

/* helper_cache_access()'s description of two accesses, one after the other. */
FIELD(CACHED, RUNS, 0, 1)
FIELD(CACHED, STORE, 1, 1)
FIELD(CACHED, SIZE, 2, 2)       /* its logarithm */
FIELD(CACHED, WRAP, 4, 5)       /* the highest address bit that may change */
#define C6X_CACHED_BITS 9
FIELD(CACHED, CLOCKS, 18, 14)   /* of their block, before their cycle */

int c6x_cpu_memory_rw_debug(CPUState *cs, vaddr addr, uint8_t *data, size_t len,
                            bool is_write);

/* mmio.c */

/* helper_access()'s description of a load or a store. */
FIELD(ACCESS, SIZE, 0, 4)
FIELD(ACCESS, STORE, 4, 1)
FIELD(ACCESS, SECOND, 5, 1)
FIELD(ACCESS, CLOCKS, 6, 2)     /* of its cycle, charged already */
FIELD(ACCESS, WRAP, 8, 6)       /* how many low address bits may change */
FIELD(ACCESS, WHOLE, 14, 1)     /* one piece, and the last of its cycle */

bool c6x_cpu_tlb_fill(CPUState *cs, vaddr addr, int size,
                      MMUAccessType access_type, int mmu_idx, bool probe,
                      uintptr_t retaddr);
bool c6x_is_io_site(const C6xCPU *cpu, uint32_t pc);

/* poll.c */

static inline void c6x_log_access(C6xCPU *cpu, bool store, uint32_t addr,
                                  uint32_t value)
{
    if (store) {
        cpu->num_loads = 0;
    } else {
        cpu->past_loads[cpu->num_loads++ % C6X_PAST_LOADS] =
            (C6xPastLoad) { c6x_clocks(&cpu->env), addr, value };
    }
}

/* lost-ram.c */

void c6x_watch_ram(C6xCPU *cpu);
void c6x_drop_lost_code(C6xCPU *cpu);

/* hooks.c */

void c6x_hooks_init(C6xCPU *cpu);

/* True if it has a hook, a breakpoint or SWBP. */
bool c6x_packet_is_hooked(const C6xCPU *cpu, const C6xPacket *packet);
void c6x_cpu_add_breakpoint(C6xCPU *cpu, uint32_t addr);
bool c6x_cpu_remove_breakpoint(C6xCPU *cpu, uint32_t addr);
void c6x_cpu_remove_breakpoints(C6xCPU *cpu);

/* crash.c */

/* Like c6x_cpu_crash(), for the instruction at @pc. */
void c6x_cpu_crash_at(C6xCPU *cpu, uint32_t pc, const char *cause);

void c6x_cpu_end_at_swbp(C6xCPU *cpu, uint32_t pc);

/* For a PC with no code: says how the core got there. */
void c6x_cpu_crash_at_wild_pc(C6xCPU *cpu, uint32_t pc, const char *cause);

/* "PC 0xe0000124 in main: stw ...", to be freed by the caller. */
char *c6x_cpu_describe_insn(C6xCPU *cpu, uint32_t pc);

/* gdbstub.c */

int c6x_cpu_gdb_read_register(CPUState *cs, GByteArray *buf, int n);
int c6x_cpu_gdb_write_register(CPUState *cs, uint8_t *buf, int n);
void c6x_cpu_gdb_init(CPUState *cs);
void c6x_gdb_override(AccelOpsClass *ops);
bool c6x_gdb_is_attached(void);

/* machine.c */

extern const VMStateDescription vmstate_c6x_cpu;

/* translate.c */

void c6x_translate_init(void);
void c6x_translate_code(CPUState *cs, TranslationBlock *tb, int *max_insns,
                        vaddr pc, void *host_pc);

#endif

/*
 * Virtual time, and whose turn it is to run in it
 *
 * QEMU's icount gives each instruction a power of two of nanoseconds, has one
 * count for all cores and lets no device stall an access. Here each core
 * counts its own clocks, and the virtual clock is made from those counts.
 *
 * The core that is furthest behind runs, up to the next timer or the end of
 * its turn. Timers fire once every core has reached them, and a core touches
 * a device only when no other is behind it, so devices see time go one way.
 * The host decides nothing: a kick pauses a turn but never ends it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "cpu.h"
#include "migration/vmstate.h"
#include "system/cpus.h"
#include "system/reset.h"
#include "internals.h"

/* With several cores, how late one may see what another did to it. */
#define TURN_NS 1000

#define NEVER INT64_MAX

typedef struct Scheduler {
    int64_t now;
    int64_t turn_end;
    int32_t turn;       /* the cpu_index of the core whose turn it is, or -1 */
    bool ended;

    bool several;       /* there is more than one core */
    int64_t deadline;   /* of the first timer, or earlier */
    bool stale;         /* the limit of the running core must be worked out */
    bool asleep;        /* the notifiers have been told */
    NotifierList asleep_notifiers;
} Scheduler;

static Scheduler sched = { .turn = -1 };

void c6x_add_asleep_notifier(Notifier *notifier)
{
    notifier_list_add(&sched.asleep_notifiers, notifier);
}

static int64_t get_virtual_clock(void)
{
    return qatomic_read_i64(&sched.now);
}

static void advance_to(int64_t ns)
{
    if (ns > sched.now) {
        qatomic_set_i64(&sched.now, ns);
    }
}

void c6x_scheduler_update(void)
{
    qatomic_set(&sched.stale, true);
    if (first_cpu && first_cpu->created && !qemu_cpu_is_self(first_cpu)) {
        qemu_cpu_kick(first_cpu);
    }
}

void c6x_cpu_wake(C6xCPU *cpu)
{
    c6x_cpu_catch_up(cpu);
    cpu->wait = C6X_WAIT_NONE;
    c6x_scheduler_update();
}

void c6x_cpu_hold(CPUState *cs, bool held)
{
    C6xCPU *cpu = c6x_cpu(cs);

    c6x_cpu_catch_up(cpu);
    cpu->held = held;
    cpu->ended &= held;
    c6x_scheduler_update();
}

static inline void wake_stalled(void)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        if (c6x_cpu(cs)->wait == C6X_WAIT_STALL) {
            c6x_cpu_wake(c6x_cpu(cs));
        }
    }
}

void c6x_scheduler_end_run(void)
{
    sched.ended = true;
    qemu_cpu_kick(first_cpu);
}

static void read_deadline(void)
{
    int64_t ns = timerlist_deadline_ns(main_loop_tlg.tl[QEMU_CLOCK_VIRTUAL]);

    sched.deadline = ns < 0 ? NEVER : sched.now + ns;
}

/* When a timer fires or a stall ends. */
static inline int64_t next_event(void)
{
    int64_t ns = sched.deadline;
    CPUState *cs;

    CPU_FOREACH(cs) {
        if (c6x_cpu(cs)->wait == C6X_WAIT_STALL) {
            ns = MIN(ns, c6x_cpu(cs)->stall_ns);
        }
    }
    return ns;
}

/* The running core, @except aside, that is furthest behind; or NULL. */
static inline C6xCPU *earliest_core(const C6xCPU *except, int64_t *ns)
{
    C6xCPU *earliest = NULL;
    CPUState *cs;

    *ns = NEVER;
    CPU_FOREACH(cs) {
        C6xCPU *cpu = c6x_cpu(cs);

        if (cpu != except && c6x_cpu_is_running(cpu) && c6x_cpu_ns(cpu) < *ns) {
            *ns = c6x_cpu_ns(cpu);
            earliest = cpu;
        }
    }
    return earliest;
}

static void set_limit(C6xCPU *cpu)
{
    int64_t ns = next_event(), other;

    if (earliest_core(cpu, &other)) {
        ns = MIN(ns, sched.turn_end);
    }
    cpu->limit = c6x_ns_to_clocks(cpu, ns);
}

bool c6x_scheduler_enter(C6xCPU *cpu)
{
    int64_t ns = c6x_cpu_ns(cpu), other;

    if (sched.several && earliest_core(cpu, &other) && other < ns) {
        sched.turn = -1;
        return false;
    }
    advance_to(ns);
    return true;
}

inline void c6x_scheduler_leave(C6xCPU *cpu)
{
    CPUC6xState *env = &cpu->env;

    if (sched.stale) {
        sched.stale = false;
        read_deadline();
        set_limit(cpu);
        if (env->budget_end > cpu->limit) {
            env->budget -= env->budget_end - cpu->limit;
            env->budget_end = cpu->limit;
        }
    }
    if (!c6x_cpu_is_running(cpu) || qatomic_read(&CPU(cpu)->exit_request)) {
        c6x_cut_budget(env);
    }
}

void c6x_scheduler_leave_access(C6xCPU *cpu)
{
    if (sched.several) {
        wake_stalled();
    }
    c6x_scheduler_leave(cpu);
}

/* Until when @cpu can stall and leave nothing else behind. */
static inline int64_t stall_limit(C6xCPU *cpu)
{
    int64_t other;

    if (sched.stale) {
        read_deadline();
    }
    if (!sched.several) {
        return sched.deadline - 1;
    }
    earliest_core(cpu, &other);
    return MIN(next_event() - 1, other);
}

static void stall_to(C6xCPU *cpu, int64_t clocks, int64_t ns)
{
    c6x_profile_stall(cpu, C6X_STALL_LINK, cpu->access_pc,
                      clocks - c6x_clocks(&cpu->env));
    cpu->env.budget = cpu->env.budget_end - clocks;
    advance_to(ns);
}

bool c6x_cpu_stall(int64_t until_ns)
{
    C6xCPU *cpu = c6x_cpu(current_cpu);
    int64_t clocks = MAX(c6x_ns_to_clocks(cpu, until_ns),
                         c6x_clocks(&cpu->env));

    assert(c6x_cpu_in_access());
    if (clocks != NEVER) {
        int64_t ns = c6x_clocks_to_ns(cpu, clocks);

        if (ns >= sched.deadline) {
            read_deadline();
        }
        if (ns <= stall_limit(cpu)) {
            stall_to(cpu, clocks, ns);
            return true;
        }
    }
    cpu->wait = C6X_WAIT_STALL;
    cpu->stall_ns = until_ns;
    return false;
}

int64_t c6x_alone_until(void)
{
    CPUState *cs;

    if (c6x_cpu_in_access()) {
        C6xCPU *cpu = c6x_cpu(current_cpu);

        /* A stall lasts up to the next clock. */
        return stall_limit(cpu) - (cpu->period >> 32);
    }
    CPU_FOREACH(cs) {
        C6xCPU *cpu = c6x_cpu(cs);

        if (c6x_cpu_is_running(cpu) || cpu->wait == C6X_WAIT_STALL ||
            cs->stop) {
            return 0;
        }
    }
    if (sched.stale || sched.deadline <= sched.now) {
        sched.stale = false;
        read_deadline();
    }
    return sched.ended ? 0 : sched.deadline;
}

void c6x_skip_to(int64_t ns)
{
    if (!c6x_cpu_in_access()) {
        advance_to(ns);
    } else if (ns > sched.now) {
        C6xCPU *cpu = c6x_cpu(current_cpu);
        int64_t clocks = c6x_ns_to_clocks(cpu, ns);

        stall_to(cpu, clocks, c6x_clocks_to_ns(cpu, clocks));
    }
}

/* Timers that only serve the host cannot wake a guest. */
static bool guest_is_asleep(void)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        if (c6x_cpu(cs)->wait == C6X_WAIT_STALL &&
            c6x_cpu(cs)->stall_ns != NEVER) {
            return false;
        }
    }
    return qemu_clock_deadline_ns_all(QEMU_CLOCK_VIRTUAL,
                                      ~QEMU_TIMER_ATTR_EXTERNAL) < 0;
}

void c6x_scheduler_settle(void)
{
    int64_t ns;

    if (earliest_core(NULL, &ns)) {
        read_deadline();
        advance_to(MIN(ns, next_event()));
    }
}

bool c6x_scheduler_step(void)
{
    C6xCPU *cpu = sched.turn < 0 ? NULL : c6x_cpu(qemu_get_cpu(sched.turn));
    int64_t ns, event;

    if (sched.ended) {
        return false;
    }
    sched.stale = false;
    read_deadline();
    if (cpu) {
        set_limit(cpu);
        if (c6x_cpu_is_running(cpu) && c6x_clocks(&cpu->env) < cpu->limit) {
            sched.asleep = false;
            c6x_thread_run_core(cpu);
            if (!c6x_cpu_is_running(cpu)) {
                sched.turn = -1;
            }
            return true;
        }
        sched.turn = -1;
    }

    cpu = earliest_core(NULL, &ns);
    event = next_event();
    if (ns < event) {
        sched.turn = CPU(cpu)->cpu_index;
        sched.turn_end = QEMU_ALIGN_DOWN(ns, TURN_NS) + TURN_NS;
        return true;
    }
    if (!cpu && !sched.asleep && guest_is_asleep()) {
        sched.asleep = true;
        notifier_list_notify(&sched.asleep_notifiers, NULL);
        return true;
    }
    if (event == NEVER) {
        return false;
    }

    sched.asleep = false;
    advance_to(event);
    qemu_clock_run_timers(QEMU_CLOCK_VIRTUAL);
    wake_stalled();
    if (!cpu) {
        c6x_thread_share_bql();
    }
    return true;
}

static void scheduler_reset(void *opaque)
{
    sched.turn = -1;
    sched.ended = false;
    sched.asleep = false;
}

static int scheduler_post_load(void *opaque, int version_id)
{
    sched.asleep = false;
    if (sched.now < 0 || (sched.turn >= 0 && !qemu_get_cpu(sched.turn))) {
        return -EINVAL;
    }
    return 0;
}

static const VMStateDescription vmstate_scheduler = {
    .name = "c6x-scheduler",
    .version_id = 1,
    .minimum_version_id = 1,
    /* Devices read the clock as they load. */
    .priority = MIG_PRI_IOMMU,
    .post_load = scheduler_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_INT64(now, Scheduler),
        VMSTATE_INT64(turn_end, Scheduler),
        VMSTATE_INT32(turn, Scheduler),
        VMSTATE_BOOL(ended, Scheduler),
        VMSTATE_END_OF_LIST()
    }
};

void c6x_scheduler_init(void)
{
    static AccelOpsClass ops;

    if (cpus_get_accel() == &ops) {
        sched.several = true;
        return;
    }
    ops = *cpus_get_accel();
    ops.get_virtual_clock = get_virtual_clock;
    ops.get_elapsed_ticks = get_virtual_clock;
    c6x_thread_override(&ops);
    c6x_gdb_override(&ops);
    cpus_register_accel(&ops);

    qemu_clock_enable(QEMU_CLOCK_VIRTUAL, true);
    qemu_clock_set_driver(QEMU_CLOCK_VIRTUAL, c6x_scheduler_update);
    c6x_pipeline_table_clear();
    qemu_register_reset(scheduler_reset, NULL);
    vmstate_register(NULL, 0, &vmstate_scheduler, &sched);
}

/*
 * The one thread that runs every C6x core, in place of TCG's own
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/guest-random.h"
#include "qemu/main-loop.h"
#include "qemu/rcu.h"
#include "qemu/timer.h"
#include "cpu.h"
#include "exec/tb-flush.h"
#include "exec/translation-block.h"
#include "system/cpus.h"
#include "tcg/startup.h"
#include "internals.h"
#include "trace.h"

/* While no core runs, the main loop gets the BQL this often, in host time. */
#define YIELD_NS (10 * SCALE_MS)

static void flush_pipelines(void)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        c6x_cpu_get_pipeline(c6x_cpu(cs), &c6x_cpu(cs)->saved_pipeline);
        c6x_profile_drop_blocks(c6x_cpu(cs));
    }
    trace_c6x_flush_pipelines();
    tb_flush(first_cpu);
    c6x_pipeline_table_clear();
    CPU_FOREACH(cs) {
        c6x_cpu_set_pipeline(c6x_cpu(cs), &c6x_cpu(cs)->saved_pipeline);
    }
}

/* A debugger's step ends where the next packet is about to issue. */
static bool step_is_done(C6xCPU *cpu, int64_t start)
{
    C6xPipeline p;

    c6x_cpu_get_pipeline(cpu, &p);
    return c6x_clocks(&cpu->env) > start && c6x_pipeline_fetches(&p) &&
           cpu->wait == C6X_WAIT_NONE &&
           !FIELD_EX32(cpu->env.flags, TB_FLAGS, BEGUN);
}

void c6x_thread_run_core(C6xCPU *cpu)
{
    CPUState *cs = CPU(cpu);
    int64_t start = c6x_clocks(&cpu->env);
    int excp = 0;

    current_cpu = cs;
    qatomic_set(&cs->exit_request, 0);
    if (c6x_cpu_refill(cpu, 0)) {
        bql_unlock();
        cpu_exec_start(cs);
        excp = cpu_exec(cs);
        c6x_thread_release();
        cpu_exec_end(cs);
        bql_lock();
    }
    if (cs->singlestep_enabled && !cs->watchpoint_hit
        ? step_is_done(cpu, start) : excp == EXCP_DEBUG) {
        cpu_handle_guest_debug(cs);
    }
    if (c6x_pipeline_table_is_full()) {
        flush_pipelines();
    }
}

/* The mutex is not fair, so only a pause lets a waiting thread have it. */
void c6x_thread_share_bql(void)
{
    static unsigned calls;
    static int64_t last;

    if (++calls % 16 == 0 && get_clock() - last > YIELD_NS) {
        bql_unlock();
        g_usleep(100);
        bql_lock();
        last = get_clock();
    }
}

static bool has_request(CPUState *cs)
{
    return cs->stop || !cpu_work_list_empty(cs);
}

/* Serves stops and queued work. Returns true if the machine may run. */
static bool serve_host(void)
{
    CPUState *cs;
    bool runs = true;

    CPU_FOREACH(cs) {
        if (has_request(cs)) {
            c6x_scheduler_settle();
            current_cpu = cs;
            qemu_wait_io_event_common(cs);
        }
    }
    CPU_FOREACH(cs) {
        runs &= cpu_can_run(cs);
    }
    return runs;
}

static bool host_is_waiting(void)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        if (has_request(cs)) {
            return true;
        }
    }
    return false;
}

static void kick(CPUState *unused)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        cpu_exit(cs);
    }
}

static void force_rcu(Notifier *notifier, void *data)
{
    kick(NULL);
}

static void *thread_fn(void *arg)
{
    Notifier rcu_notifier = { .notify = force_rcu };
    CPUState *cs = arg;

    rcu_register_thread();
    rcu_add_force_rcu_notifier(&rcu_notifier);
    tcg_register_thread();

    bql_lock();
    qemu_thread_get_self(cs->thread);
    cs->thread_id = qemu_get_thread_id();
    current_cpu = cs;
    cpu_thread_signal_created(cs);
    qemu_guest_random_seed_thread_part2(cs->random_seed);

    while (true) {
        if (!(serve_host() && c6x_scheduler_step()) && !host_is_waiting()) {
            qemu_cond_wait_bql(cs->halt_cond);
        }
    }
    g_assert_not_reached();
}

static void create_vcpu_thread(CPUState *cs)
{
    /* The budget stands in for the test at the start of each block. */
    tcg_cflags_set(cs, CF_NOIRQ);

    if (cs == first_cpu) {
        qemu_thread_create(cs->thread, "ALL CPUs/C6x", thread_fn, cs,
                           QEMU_THREAD_JOINABLE);
        return;
    }
    g_free(cs->thread);
    qemu_cond_destroy(cs->halt_cond);
    g_free(cs->halt_cond);
    cs->thread = first_cpu->thread;
    cs->halt_cond = first_cpu->halt_cond;
    cs->thread_id = first_cpu->thread_id;
    cs->created = true;
}

void c6x_thread_override(AccelOpsClass *ops)
{
    ops->create_vcpu_thread = create_vcpu_thread;
    ops->kick_vcpu_thread = kick;
}

/*
 * A C6x core's clock count, and its budget of clocks to run
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/host-utils.h"
#include "qemu/main-loop.h"
#include "qemu/timer.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "gdbstub/enums.h"
#include "internals.h"

/* Blocks do not test for a kick from another thread; each refill does. */
#define MAX_BUDGET 0x8000

int64_t c6x_divide_to_clocks(C6xCPU *cpu, int64_t ns)
{
    uint64_t low, high, rest;

    if (ns <= cpu->base_ns) {
        return cpu->base_clocks;
    }
    if (ns == INT64_MAX) {
        return INT64_MAX;
    }
    cpu->rate = MIN(0x1p92 / cpu->period, 0x1p63);
    low = (uint64_t)(ns - cpu->base_ns) << 32;
    high = (ns - cpu->base_ns) >> 32;
    rest = divu128(&low, &high, cpu->period);
    if (high || low >= INT64_MAX - cpu->base_clocks) {
        return INT64_MAX;
    }
    return cpu->base_clocks + low + (rest != 0);
}

uint64_t c6x_cpu_get_cycles(CPUState *cs)
{
    C6xCPU *cpu = c6x_cpu(cs);
    int64_t clocks = c6x_clocks(&cpu->env);

    if (c6x_cpu_is_running(cpu)) {
        return clocks;
    }
    return MAX(clocks,
               c6x_ns_to_clocks(cpu, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL)));
}

int64_t c6x_cpu_get_ns(CPUState *cs)
{
    return c6x_cpu_ns(c6x_cpu(cs));
}

void c6x_cpu_catch_up(C6xCPU *cpu)
{
    if (!c6x_cpu_is_running(cpu)) {
        int64_t clocks = c6x_cpu_get_cycles(CPU(cpu));

        c6x_profile_wait(cpu, clocks - c6x_clocks(&cpu->env));
        cpu->env.budget_end = clocks;
        cpu->env.budget = 0;
    }
}

void c6x_cpu_clock_update(void *opaque, ClockEvent event)
{
    C6xCPU *cpu = opaque;

    if (!clock_is_enabled(cpu->clk) || clock_get(cpu->clk) == cpu->period) {
        return;
    }
    c6x_cpu_catch_up(cpu);
    cpu->base_ns = c6x_cpu_ns(cpu);
    cpu->base_clocks = c6x_clocks(&cpu->env);
    cpu->period = clock_get(cpu->clk);
    c6x_scheduler_update();
}

/* Out of line, as its large local would be cleared on every refill. */
static bool __attribute__((noinline)) is_idle(const C6xCPU *cpu)
{
    C6xPipeline p;

    c6x_cpu_get_pipeline(cpu, &p);
    return p.idle;
}

static bool interrupt_is_due(C6xCPU *cpu)
{
    /* A debugger's step keeps out of handlers, but nothing else ends IDLE. */
    return c6x_pending_interrupt(&cpu->env) &&
           (!(CPU(cpu)->singlestep_enabled & SSTEP_NOIRQ) || is_idle(cpu));
}

static bool may_run(C6xCPU *cpu)
{
    return c6x_clocks(&cpu->env) < cpu->limit && c6x_cpu_is_running(cpu) &&
           !qatomic_read(&CPU(cpu)->exit_request);
}

bool c6x_cpu_refill(C6xCPU *cpu, int64_t need)
{
    CPUC6xState *env = &cpu->env;
    int64_t budget;

    c6x_cut_budget(env);
    if (unlikely(cpu->lost_ram)) {
        c6x_drop_lost_code(cpu);
    }
    if (may_run(cpu) && c6x_exception_is_pending(cpu) &&
        !FIELD_EX32(env->flags, TB_FLAGS, BEGUN)) {
        c6x_take_exception(cpu);
    }
    if (!may_run(cpu)) {
        return false;
    }

    budget = MIN(cpu->limit - c6x_clocks(env), MAX_BUDGET);
    if (c6x_exception_is_pending(cpu)) {
        budget = 1;
    }
    if (budget < need) {
        env->flags |= R_TB_FLAGS_STEP_MASK;
    }
    env->flags = FIELD_DP32(env->flags, TB_FLAGS, INTERRUPT,
                            interrupt_is_due(cpu));
    env->tb_amr = env->amr;
    env->budget = budget;
    env->budget_end += budget;
    return true;
}

void HELPER(refill)(CPUC6xState *env, uint32_t need)
{
    c6x_thread_release();
    if (!c6x_cpu_refill(env_archcpu(env), need)) {
        qatomic_set(&env_cpu(env)->exit_request, 1);
    }
}

void HELPER(idle)(CPUC6xState *env)
{
    C6xCPU *cpu = env_archcpu(env);

    BQL_LOCK_GUARD();
    /* The main thread may have raised a line since the last refill. */
    if (!c6x_pending_interrupt(env) && !c6x_exception_is_pending(cpu)) {
        cpu->wait = C6X_WAIT_IDLE;
    }
    qatomic_set(&CPU(cpu)->exit_request, 1);
}

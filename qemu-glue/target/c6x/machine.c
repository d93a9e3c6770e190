/*
 * C6x CPU migration
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/tb-flush.h"
#include "migration/vmstate.h"
#include "system/runstate.h"
#include "internals.h"

static const VMStateDescription vmstate_result = {
    .name = "cpu/result",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(value, C6xResult),
        VMSTATE_UINT32(origin, C6xResult),
        VMSTATE_UINT8(target, C6xResult),
        VMSTATE_UINT8(delay, C6xResult),
        VMSTATE_UINT8(slot, C6xResult),
        VMSTATE_UINT8(guard, C6xResult),
        VMSTATE_BOOL(guard_zero, C6xResult),
        VMSTATE_BOOL(loaded, C6xResult),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_buffered = {
    .name = "cpu/buffered",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(addr, C6xBuffered),
        VMSTATE_UINT32(word, C6xBuffered),
        VMSTATE_UINT32(header, C6xBuffered),
        VMSTATE_UINT32(offset, C6xBuffered),
        VMSTATE_END_OF_LIST()
    }
};

static bool counts_fit(void *opaque, int version_id)
{
    C6xPipeline *p = opaque;

    return p->num_results <= C6X_MAX_RESULTS && p->num_body <= C6X_MAX_BODY;
}

static const VMStateDescription vmstate_pipeline = {
    .name = "cpu/pipeline",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(fresh, C6xPipeline),
        VMSTATE_UINT64(loop.live, C6xPipeline),
        VMSTATE_UINT32(loop.addr, C6xPipeline),
        VMSTATE_UINT8(loop.phase, C6xPipeline),
        VMSTATE_UINT8(loop.ii, C6xPipeline),
        VMSTATE_UINT8(loop.dynlen, C6xPipeline),
        VMSTATE_UINT8(loop.t, C6xPipeline),
        VMSTATE_UINT8(loop.delay, C6xPipeline),
        VMSTATE_UINT8(loop.wait, C6xPipeline),
        VMSTATE_UINT8(loop.pred, C6xPipeline),
        VMSTATE_BOOL(loop.pred_zero, C6xPipeline),
        VMSTATE_BOOL(loop.conditional, C6xPipeline),
        VMSTATE_BOOL(loop.untested, C6xPipeline),
        VMSTATE_BOOL(loop.skipped, C6xPipeline),
        VMSTATE_BOOL(loop.restarted, C6xPipeline),
        VMSTATE_BOOL(loop.spkernelr, C6xPipeline),
        VMSTATE_BOOL(loop.reloading, C6xPipeline),
        VMSTATE_BOOL(loop.overrun, C6xPipeline),
        VMSTATE_BOOL(loop.fetching, C6xPipeline),
        VMSTATE_UINT8(advance, C6xPipeline),
        VMSTATE_UINT8(nops, C6xPipeline),
        VMSTATE_BOOL(idle, C6xPipeline),
        VMSTATE_BOOL(fresh_amr, C6xPipeline),
        VMSTATE_BOOL(restart, C6xPipeline),
        VMSTATE_UINT8(num_results, C6xPipeline),
        VMSTATE_UINT8(num_body, C6xPipeline),
        VMSTATE_VALIDATE("counts", counts_fit),
        VMSTATE_STRUCT_VARRAY_UINT8(results, C6xPipeline, num_results, 1,
                                    vmstate_result, C6xResult),
        VMSTATE_STRUCT_VARRAY_UINT8(body, C6xPipeline, num_body, 1,
                                    vmstate_buffered, C6xBuffered),
        VMSTATE_END_OF_LIST()
    }
};

static int cpu_pre_save(void *opaque)
{
    C6xCPU *cpu = opaque;

    c6x_cut_budget(&cpu->env);
    c6x_cpu_get_pipeline(cpu, &cpu->saved_pipeline);
    cpu->saved_begun = FIELD_EX32(cpu->env.flags, TB_FLAGS, BEGUN);
    return 0;
}

static int cpu_pre_load(void *opaque)
{
    c6x_profile_end_calls(opaque);
    C6X_CPU(opaque)->env.arp = 0;
    return 0;
}

static int cpu_post_load(void *opaque, int version_id)
{
    C6xCPU *cpu = opaque;
    CPUC6xState *env = &cpu->env;

    if (!c6x_pipeline_is_valid(&cpu->saved_pipeline) || !cpu->period ||
        cpu->wait > C6X_WAIT_STALL || cpu->base_ns < 0 ||
        cpu->base_clocks < 0 || env->budget_end < cpu->base_clocks) {
        return -EINVAL;
    }
    env->pc &= ~1;
    env->budget = 0;
    env->flags = FIELD_DP32(0, TB_FLAGS, BEGUN, cpu->saved_begun);
    c6x_cpu_set_pipeline(cpu, &cpu->saved_pipeline);
    cpu->stop_clocks = -1;
    cpu->num_loads = 0;
    cpu->stall_addr = 0;
    c6x_profile_rebase(cpu);

    /* Whoever restores RAM in another way drops the code that changed. */
    if (runstate_check(RUN_STATE_RESTORE_VM)) {
        tb_flush(CPU(cpu));
    }
    return 0;
}

static bool arp_needed(void *opaque)
{
    return C6X_CPU(opaque)->env.arp;
}

static const VMStateDescription vmstate_arp = {
    .name = "cpu/arp",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = arp_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(env.arp, C6xCPU),
        VMSTATE_END_OF_LIST()
    }
};

const VMStateDescription vmstate_c6x_cpu = {
    .name = "cpu",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = cpu_pre_save,
    .pre_load = cpu_pre_load,
    .post_load = cpu_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_ARRAY(env.regs, C6xCPU, C6X_NUM_WORDS),
        VMSTATE_UINT32_ARRAY(env.slots, C6xCPU, C6X_NUM_SLOTS),
        VMSTATE_STRUCT(saved_pipeline, C6xCPU, 1, vmstate_pipeline,
                       C6xPipeline),
        VMSTATE_BOOL(saved_begun, C6xCPU),
        VMSTATE_UINT32(env.sat, C6xCPU),
        VMSTATE_UINT32(env.pc, C6xCPU),
        VMSTATE_UINT32(env.last_branch, C6xCPU),
        VMSTATE_UINT32(env.amr, C6xCPU),
        VMSTATE_UINT32(env.csr, C6xCPU),
        VMSTATE_UINT32(env.ifr, C6xCPU),
        VMSTATE_UINT32(env.ier, C6xCPU),
        VMSTATE_UINT32(env.istp, C6xCPU),
        VMSTATE_UINT32(env.irp, C6xCPU),
        VMSTATE_UINT32(env.nrp, C6xCPU),
        VMSTATE_UINT32(env.rep, C6xCPU),
        VMSTATE_UINT32(env.gplya, C6xCPU),
        VMSTATE_UINT32(env.gplyb, C6xCPU),
        VMSTATE_UINT32(env.gfpgfr, C6xCPU),
        VMSTATE_UINT32(env.dier, C6xCPU),
        VMSTATE_UINT32(env.tsr, C6xCPU),
        VMSTATE_UINT32(env.itsr, C6xCPU),
        VMSTATE_UINT32(env.ntsr, C6xCPU),
        VMSTATE_UINT32(env.efr, C6xCPU),
        VMSTATE_UINT32(env.ierr, C6xCPU),
        VMSTATE_UINT32(env.tsch, C6xCPU),
        VMSTATE_UINT64(env.tsc_start, C6xCPU),
        VMSTATE_BOOL(env.tsc_running, C6xCPU),
        VMSTATE_UINT8(env.swe, C6xCPU),
        VMSTATE_UINT32(env.io_done, C6xCPU),
        VMSTATE_UINT8_ARRAY(env.io_data, C6xCPU, C6X_CYCLE_BYTES),
        VMSTATE_INT64(env.budget_end, C6xCPU),
        VMSTATE_CLOCK(clk, C6xCPU),
        VMSTATE_UINT32(irq_levels, C6xCPU),
        VMSTATE_UINT64(period, C6xCPU),
        VMSTATE_INT64(base_clocks, C6xCPU),
        VMSTATE_INT64(base_ns, C6xCPU),
        VMSTATE_INT64(stall_ns, C6xCPU),
        VMSTATE_UINT32(access_pc, C6xCPU),
        VMSTATE_UINT8(wait, C6xCPU),
        VMSTATE_BOOL(held, C6xCPU),
        VMSTATE_BOOL(ended, C6xCPU),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_arp,
        NULL
    }
};

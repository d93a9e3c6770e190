/*
 * TI C64x+ CPU (SPRU732)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/qemu-print.h"
#include "cpu.h"
#include "accel/tcg/cpu-ops.h"
#include "exec/exec-all.h"
#include "exec/memory.h"
#include "exec/translation-block.h"
#include "hw/core/sysemu-cpu-ops.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "system/cpu-timers.h"
#include "system/tcg.h"
#include "internals.h"
#include "isa/disas.h"
#include "isa/ops.h"

#define GFPGFR_RESET 0x0700001d

uint32_t c6x_cpu_get_reg(CPUState *cs, unsigned reg)
{
    assert(reg < C6X_NUM_REGS);
    return cpu_env(cs)->regs[reg];
}

void c6x_cpu_set_reg(CPUState *cs, unsigned reg, uint32_t value)
{
    assert(reg < C6X_NUM_REGS);
    cpu_env(cs)->regs[reg] = value;
}

uint32_t c6x_cpu_get_pc(CPUState *cs)
{
    C6xCPU *cpu = c6x_cpu(cs);

    if ((c6x_cpu_in_access() && cs == current_cpu) ||
        cpu->wait == C6X_WAIT_STALL) {
        return cpu->access_pc;
    }
    /* A breakpoint may be in the middle of the packet that it stopped. */
    if (cpu->stop_clocks == c6x_clocks(&cpu->env)) {
        return cpu->stop_pc;
    }
    return cpu->env.pc;
}

bool c6x_cpu_is_user(CPUState *cs)
{
    return FIELD_EX32(cpu_env(cs)->tsr, TSR, CXM);
}

bool c6x_page_is_ram(CPUState *cs, uint32_t addr)
{
    hwaddr offset, len = TARGET_PAGE_SIZE;
    MemoryRegion *mr;

    RCU_READ_LOCK_GUARD();
    mr = address_space_translate(cs->as, addr & TARGET_PAGE_MASK, &offset, &len,
                                 false, MEMTXATTRS_UNSPECIFIED);
    return memory_region_is_ram(mr) && len == TARGET_PAGE_SIZE;
}

/* Gives the value of a result in flight. False if its predicate cancels it. */
static bool will_land(const CPUC6xState *env, const C6xResult *r,
                      uint32_t *value)
{
    *value = r->slot == C6X_NO_SLOT ? r->value : env->slots[r->slot];
    return r->guard == C6X_NO_SLOT || !env->slots[r->guard] == r->guard_zero;
}

uint32_t c6x_cpu_get_drained_reg(CPUState *cs, unsigned reg)
{
    uint32_t drained = c6x_cpu_get_reg(cs, reg), value;
    unsigned delay = 0;
    /* As a local it would be cleared on each call. Callers have the BQL. */
    static C6xPipeline p;

    c6x_cpu_get_pipeline(c6x_cpu(cs), &p);
    for (const C6xResult *r = p.results; r < p.results + p.num_results; r++) {
        if (r->target == reg && r->delay >= delay &&
            will_land(cpu_env(cs), r, &value)) {
            drained = value;
            delay = r->delay;
        }
    }
    return drained;
}

static void land(CPUC6xState *env, const C6xResult *r)
{
    uint32_t value;

    if (!will_land(env, r, &value)) {
        return;
    }
    if (r->target < C6X_NUM_WORDS) {
        env->regs[r->target] = value;
    } else if (r->target == C6X_TO_SAT) {
        env->sat |= value * r->value;
    } else if (r->target > C6X_TO_CXM) {
        c6x_control_commit(env, r->target, value);
    }
}

void c6x_cpu_jump(C6xCPU *cpu, uint32_t pc)
{
    CPUC6xState *env = &cpu->env;
    C6xPipeline p;

    c6x_cpu_get_pipeline(cpu, &p);
    for (unsigned delay = 0; delay < C6X_BRANCH_DELAY; delay++) {
        for (unsigned i = 0; i < p.num_results; i++) {
            if (p.results[i].delay == delay) {
                land(env, &p.results[i]);
            }
        }
    }
    env->pc = pc & ~1;
    env->flags = 0;
    env->io_done = 0;
    env->hits.accounted = 0;
    env->last_branch = 0;
    cpu->stop_clocks = -1;
    cpu->jumped = true;
    c6x_cut_budget(env);
}

static void c6x_cpu_set_pc(CPUState *cs, vaddr value)
{
    c6x_profile_set_pc(c6x_cpu(cs));
    c6x_cpu_jump(c6x_cpu(cs), value);
    c6x_cpu_wake(c6x_cpu(cs));
}

static vaddr c6x_cpu_class_get_pc(CPUState *cs)
{
    return c6x_cpu_get_pc(cs);
}

static void c6x_cpu_restore_state_to_opc(CPUState *cs,
                                         const TranslationBlock *tb,
                                         const uint64_t *data)
{
    CPUC6xState *env = cpu_env(cs);

    env->pc = data[0];
    env->flags = data[1];
    env->budget += data[2];
    c6x_profile_refund(env, data[2]);
}

static void c6x_cpu_reset_hold(Object *obj, ResetType type)
{
    C6xCPUClass *cc = C6X_CPU_GET_CLASS(obj);
    C6xCPU *cpu = C6X_CPU(obj);
    CPUC6xState *env = &cpu->env;

    if (cc->parent_phases.hold) {
        cc->parent_phases.hold(obj, type);
    }
    /* The scheduler has its own notion of a core that does not run. */
    CPU(obj)->halted = 0;
    c6x_cpu_catch_up(cpu);
    c6x_profile_end_calls(cpu);
    cpu->ended = false;

    memset(env, 0, offsetof(CPUC6xState, end_reset_fields));
    env->ier = R_IER_RESET_MASK;
    env->istp = cpu->reset_vector & R_ISTP_ISTB_MASK;
    env->gfpgfr = GFPGFR_RESET;
    g_hash_table_remove_all(cpu->io_sites);
    cpu->num_loads = 0;
    if (cpu->cache) {
        c6x_cache_reset_lines(cpu->cache);
    }
    c6x_cpu_set_pc(CPU(obj), cpu->reset_vector);
}

static void c6x_cpu_dump_state(CPUState *cs, FILE *f, int flags)
{
    C6xCPU *cpu = c6x_cpu(cs);
    CPUC6xState *env = &cpu->env;
    unsigned column = 0;
    C6xPipeline p;

    c6x_cpu_get_pipeline(cpu, &p);
    qemu_fprintf(f, "PC=%08x cycles=%" PRIu64 "\n", c6x_cpu_get_pc(cs),
                 c6x_cpu_get_cycles(cs));
    for (unsigned i = 0; i < C6X_NUM_REGS; i++) {
        qemu_fprintf(f, "%c%02u=%08x%c", 'A' + i / 32, i % 32, env->regs[i],
                     i % 4 == 3 ? '\n' : ' ');
    }
    for (unsigned crlo = 0; crlo <= C6X_CR_IERR; crlo++) {
        const char *name = c6x_control_name(crlo, false);

        if (name && crlo != C6X_CR_PCE1 && crlo != C6X_CR_ARP) {
            g_autofree char *upper = g_ascii_strup(name, -1);

            qemu_fprintf(f, "%s%s=%08x", !column ? "" : column % 4 ? " " : "\n",
                         upper,
                         c6x_control_get(env, crlo, c6x_pipeline_tsr(&p)));
            column++;
        }
    }
    qemu_fprintf(f, "\n");

    for (unsigned i = 0; i < p.num_results; i++) {
        const C6xResult *r = &p.results[i];
        uint32_t value;

        if (!will_land(env, r, &value)) {
            continue;
        }
        if (r->target < C6X_NUM_REGS) {
            qemu_fprintf(f, "in flight: %c%02u=%08x in %u cycles\n",
                         'A' + r->target / 32, r->target % 32, value,
                         r->delay + 1);
        } else if (c6x_is_branch(r)) {
            qemu_fprintf(f, "in flight: PC=%08x in %u cycles\n", value,
                         r->delay + 1);
        }
    }
}

static void c6x_cpu_disas_set_info(CPUState *cs, disassemble_info *info)
{
    info->endian = BFD_ENDIAN_LITTLE;
    info->print_insn = c6x_print_insn;
}

static const char *c6x_cpu_gdb_arch_name(CPUState *cs)
{
    return "tic6x";
}

static ObjectClass *c6x_cpu_class_by_name(const char *model)
{
    g_autofree char *name = g_strdup_printf(C6X_CPU_TYPE_NAME("%s"), model);

    return object_class_by_name(name);
}

static int c6x_cpu_mmu_index(CPUState *cs, bool ifetch)
{
    return 0;
}

static hwaddr c6x_cpu_get_phys_page_debug(CPUState *cs, vaddr addr)
{
    return addr;
}

static bool c6x_cpu_has_work(CPUState *cs)
{
    return c6x_cpu_is_running(c6x_cpu(cs));
}

/* Interrupts are taken by translated code, which knows when they may be. */
static bool c6x_cpu_exec_interrupt(CPUState *cs, int interrupt_request)
{
    return false;
}

static void c6x_cpu_realize(DeviceState *dev, Error **errp)
{
    C6xCPUClass *cc = C6X_CPU_GET_CLASS(dev);
    C6xCPU *cpu = C6X_CPU(dev);
    CPUState *cs = CPU(dev);

    if (!tcg_enabled() || icount_enabled()) {
        error_setg(errp, "the C6x counts its own cycles: it needs TCG, "
                   "without -icount");
        return;
    }
    if (!clock_has_source(cpu->clk)) {
        error_setg(errp, "the C6x needs its clock connected");
        return;
    }
    c6x_scheduler_init();
    if (!cpu_exec_realizefn(cs, errp)) {
        return;
    }
    c6x_cpu_gdb_init(cs);
    c6x_cpu_clock_update(cpu, ClockUpdate);
    cpu->held = cs->start_powered_off;
    qemu_init_vcpu(cs);
    if (cpu->optimize) {
        c6x_opt_init_devices(cpu);
    }
    c6x_watch_ram(cpu);
    cpu_reset(cs);

    cc->parent_realize(dev, errp);
}

static void c6x_cpu_init(Object *obj)
{
    C6xCPU *cpu = C6X_CPU(obj);

    qdev_init_gpio_in(DEVICE(obj), c6x_cpu_set_irq, C6X_NUM_IRQS);
    cpu->clk = qdev_init_clock_in(DEVICE(obj), "clk", c6x_cpu_clock_update, cpu,
                                  ClockUpdate);
    cpu->period = CLOCK_PERIOD_FROM_NS(1);
    cpu->io_sites = g_hash_table_new(NULL, NULL);
    c6x_hooks_init(cpu);
    notifier_list_init(&cpu->interrupt_notifiers);
}

static void c6x_cpu_finalize(Object *obj)
{
    C6xCPU *cpu = C6X_CPU(obj);

    g_hash_table_destroy(cpu->io_sites);
    g_array_unref(cpu->hooks);
}

static const Property c6x_cpu_properties[] = {
    DEFINE_PROP_UINT32("reset-vector", C6xCPU, reset_vector, 0),
    DEFINE_PROP_UINT32("global-base", C6xCPU, global_base, 0),
    DEFINE_PROP_BOOL("optimize", C6xCPU, optimize, true),
#include "opt/properties.c.inc"
};

static const SysemuCPUOps c6x_sysemu_ops = {
    .has_work = c6x_cpu_has_work,
    .get_phys_page_debug = c6x_cpu_get_phys_page_debug,
};

static const TCGCPUOps c6x_tcg_ops = {
    .initialize = c6x_translate_init,
    .translate_code = c6x_translate_code,
    .restore_state_to_opc = c6x_cpu_restore_state_to_opc,
    .tlb_fill = c6x_cpu_tlb_fill,
    .cpu_exec_interrupt = c6x_cpu_exec_interrupt,
    .cpu_exec_halt = c6x_cpu_has_work,
};

static void c6x_cpu_class_init(ObjectClass *oc, void *data)
{
    ResettableClass *rc = RESETTABLE_CLASS(oc);
    C6xCPUClass *ccc = C6X_CPU_CLASS(oc);
    DeviceClass *dc = DEVICE_CLASS(oc);
    CPUClass *cc = CPU_CLASS(oc);

    device_class_set_parent_realize(dc, c6x_cpu_realize, &ccc->parent_realize);
    resettable_class_set_parent_phases(rc, NULL, c6x_cpu_reset_hold, NULL,
                                       &ccc->parent_phases);
    device_class_set_props(dc, c6x_cpu_properties);
    dc->vmsd = &vmstate_c6x_cpu;

    cc->class_by_name = c6x_cpu_class_by_name;
    cc->mmu_index = c6x_cpu_mmu_index;
    cc->dump_state = c6x_cpu_dump_state;
    cc->memory_rw_debug = c6x_cpu_memory_rw_debug;
    cc->set_pc = c6x_cpu_set_pc;
    cc->get_pc = c6x_cpu_class_get_pc;
    cc->disas_set_info = c6x_cpu_disas_set_info;
    cc->gdb_read_register = c6x_cpu_gdb_read_register;
    cc->gdb_write_register = c6x_cpu_gdb_write_register;
    cc->gdb_core_xml_file = "c6x-core.xml";
    cc->gdb_arch_name = c6x_cpu_gdb_arch_name;
    cc->sysemu_ops = &c6x_sysemu_ops;
    cc->tcg_ops = &c6x_tcg_ops;
}

static const TypeInfo c6x_cpu_types[] = {
    {
        .name = TYPE_C6X_CPU,
        .parent = TYPE_CPU,
        .instance_size = sizeof(C6xCPU),
        .instance_align = __alignof(C6xCPU),
        .instance_init = c6x_cpu_init,
        .instance_finalize = c6x_cpu_finalize,
        .abstract = true,
        .class_size = sizeof(C6xCPUClass),
        .class_init = c6x_cpu_class_init,
    }, {
        .name = TYPE_C64XPLUS_CPU,
        .parent = TYPE_C6X_CPU,
    },
};

DEFINE_TYPES(c6x_cpu_types)

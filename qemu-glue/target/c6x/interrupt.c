/*
 * C64x+ interrupts and exceptions (SPRU732, chapters 5, 6 and 8)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "cpu.h"
#include "accel/tcg/getpc.h"
#include "exec/helper-proto.h"
#include "hw/c6x/warning.h"
#include "internals.h"

/* Nothing issues for this long on the way to a vector. */
#define ENTRY_CLOCKS 9

/* Interrupts are held from this many cycles before a SPLOOP. */
#define SPLOOP_LOOKAHEAD 2

#define TSR_KEPT (R_TSR_GEE_MASK | R_TSR_DBGM_MASK)

static const struct {
    uint32_t ierr;
    const char *text;
} faults[C6X_NUM_FAULTS] = {
    [C6X_FAULT_CROSS_PATH] = {
        R_IERR_RCX_MASK, "two registers on one cross path" },
    [C6X_FAULT_DATA_PATH] = {
        R_IERR_RCX_MASK, "two accesses on one data path" },
    [C6X_FAULT_NONALIGNED] = {
        R_IERR_RCX_MASK, "a non-aligned access beside another access" },
    [C6X_FAULT_TWO_WRITES] = {
        R_IERR_RCX_MASK, "two results reach one register in one cycle" },
    [C6X_FAULT_TWO_NOPS] = {
        R_IERR_EPX_MASK, "two different multicycle NOPs in one packet" },
    [C6X_FAULT_MISSED_STALL] = {
        R_IERR_MSX_MASK | R_IERR_LBX_MASK,
        "an instruction in the loop buffer needs a stall" },
    [C6X_FAULT_STRAY_SPKERNEL] = { R_IERR_LBX_MASK, "SPKERNEL without SPLOOP" },
    [C6X_FAULT_RELOAD_OVERRUN] = {
        R_IERR_LBX_MASK, "a reloaded loop ends before the last epilog does" },
    [C6X_FAULT_FETCH] = { R_IERR_IFX_MASK, "no memory to fetch from" },
    [C6X_FAULT_PACKET_SIZE] = {
        R_IERR_EPX_MASK, "illegal execute packet of more than 8 instructions" },
    [C6X_FAULT_OPCODE] = { R_IERR_OPX_MASK, "illegal opcode" },
    [C6X_FAULT_FLOAT] = {
        R_IERR_OPX_MASK,
        "floating-point opcode of the C67x, which the C64x+ lacks," },
    [C6X_FAULT_UNIT] = {
        R_IERR_RCX_MASK, "illegal execute packet that uses a unit twice" },
    [C6X_FAULT_USER_REGISTER] = {
        R_IERR_PRX_MASK | R_IERR_RAX_MASK,
        "privileged control register in user mode" },
    [C6X_FAULT_USER_OPCODE] = {
        R_IERR_PRX_MASK | R_IERR_OPX_MASK,
        "privileged instruction in user mode" },
    [C6X_FAULT_LOOP_UNIT] = {
        R_IERR_LBX_MASK | R_IERR_RCX_MASK,
        "the loop buffer needs a unit that is in use" },
    [C6X_FAULT_LOOP_BUSY] = {
        R_IERR_LBX_MASK, "SPLOOP while the loop buffer is active" },
    [C6X_FAULT_LOOP_FORM] = {
        R_IERR_LBX_MASK, "SPLOOP with an illegal interval or condition" },
    [C6X_FAULT_LOOP_SIZE] = {
        R_IERR_LBX_MASK, "loop body too long for the loop buffer" },
    [C6X_FAULT_LOOP_INSN] = {
        R_IERR_LBX_MASK, "instruction that needs SPMASK in a loop body" },
};

static void warn_once(C6xCPU *cpu, C6xFault fault, uint32_t addr)
{
    if (c6x_warning_is_new(faults, addr)) {
        g_autofree char *where = c6x_cpu_describe_insn(cpu, addr);

        c6x_warn(CPU(cpu), "%s at %s", faults[fault].text, where);
    }
}

uint32_t c6x_cpu_get_ifr(CPUState *cs)
{
    return qatomic_read(&cpu_env(cs)->ifr);
}

void c6x_cpu_add_interrupt_notifier(CPUState *cs, Notifier *notifier)
{
    notifier_list_add(&C6X_CPU(cs)->interrupt_notifiers, notifier);
}

void c6x_cpu_set_irq(void *opaque, int irq, int level)
{
    C6xCPU *cpu = opaque;
    bool rising = level && !extract32(cpu->irq_levels, irq, 1);

    qatomic_set(&cpu->irq_levels, deposit32(cpu->irq_levels, irq, 1, !!level));
    if (!rising) {
        return;
    }
    qatomic_or(&cpu->env.ifr, BIT(irq) & (R_IFR_IF_MASK | R_IFR_NMIF_MASK));
    if (!c6x_pending_interrupt(&cpu->env) && !c6x_exception_is_pending(cpu) &&
        qemu_cpu_is_self(CPU(cpu))) {
        return;
    }
    if (cpu->wait == C6X_WAIT_IDLE) {
        c6x_cpu_wake(cpu);
    } else if (qemu_cpu_is_self(CPU(cpu))) {
        c6x_cut_budget(&cpu->env);
    } else {
        qemu_cpu_kick(CPU(cpu));
    }
}

unsigned c6x_pending_interrupt(const CPUC6xState *env)
{
    uint32_t enabled = qatomic_read(&env->ifr) & env->ier;

    if (!FIELD_EX32(env->ier, IER, NMIE)) {
        return 0;
    }
    if (!FIELD_EX32(env->tsr, TSR, GIE)) {
        enabled &= ~R_IFR_IF_MASK;
    }
    if (FIELD_EX32(env->tsr, TSR, GEE)) {
        enabled &= ~R_IFR_NMIF_MASK;
    }
    return enabled ? ctz32(enabled) : 0;
}

/* What an interrupt or an exception saves. */
typedef struct Context {
    uint32_t pc;
    uint32_t tsr;
} Context;

static Context enter_handler(C6xCPU *cpu, uint32_t handler, unsigned n)
{
    CPUC6xState *env = &cpu->env;
    Context saved;
    C6xPipeline p;

    c6x_cpu_get_pipeline(cpu, &p);
    saved.pc = env->pc + p.advance;
    saved.tsr = env->tsr | c6x_pipeline_tsr(&p);
    c6x_cpu_jump(cpu, handler);
    qemu_log_mask(CPU_LOG_INT, "c6x: vector %u at cycle %" PRId64
                  ", return to 0x%08x\n", n, c6x_clocks(env), saved.pc);

    if (!notifier_list_empty(&cpu->interrupt_notifiers)) {
        BQL_LOCK_GUARD();
        c6x_scheduler_enter(cpu);
        notifier_list_notify(&cpu->interrupt_notifiers, &n);
    }
    c6x_profile_interrupt(cpu, n, saved.pc, ENTRY_CLOCKS);
    env->budget_end += ENTRY_CLOCKS;
    return saved;
}

static uint32_t vector(const CPUC6xState *env, unsigned n)
{
    return env->istp + n * C6X_FETCH_PACKET_SIZE;
}

static bool sploop_is_imminent(C6xCPU *cpu)
{
    C6xPacket packet;
    C6xPipeline p;
    uint32_t pc;

    c6x_cpu_get_pipeline(cpu, &p);
    if (p.restart || p.idle) {
        return false;
    }
    pc = cpu->env.pc + p.advance;
    for (unsigned cycles = p.nops; cycles <= SPLOOP_LOOKAHEAD;
         cycles += 1 + c6x_packet_nops(&packet)) {
        if (!c6x_packet_peek(&packet, pc, CPU(cpu))) {
            break;
        }
        if (c6x_packet_sploop(&packet)) {
            return true;
        }
        pc += packet.size;
    }
    return false;
}

bool c6x_take_interrupt(C6xCPU *cpu)
{
    CPUC6xState *env = &cpu->env;
    unsigned n = c6x_pending_interrupt(env);
    Context saved;

    if (!n || sploop_is_imminent(cpu)) {
        return false;
    }
    qatomic_and(&env->ifr, ~BIT(n));
    saved = enter_handler(cpu, vector(env, n), n);

    if (n == C6X_IRQ_NMI) {
        env->nrp = saved.pc;
        env->ntsr = saved.tsr;
        env->ier &= ~R_IER_NMIE_MASK;
        env->tsr &= TSR_KEPT | R_TSR_GIE_MASK | R_TSR_SGIE_MASK;
    } else {
        env->irp = saved.pc;
        env->itsr = saved.tsr;
        env->tsr &= TSR_KEPT;
    }
    env->tsr |= R_TSR_INT_MASK;
    return true;
}

static uint32_t exception_handler(const C6xCPU *cpu)
{
    return FIELD_EX32(cpu->env.tsr, TSR, EXC) ? cpu->reset_vector
                                              : vector(&cpu->env, C6X_IRQ_NMI);
}

/* @causes are the flags that hardware sets in EFR. */
static void enter_exception(C6xCPU *cpu, uint32_t causes)
{
    CPUC6xState *env = &cpu->env;
    bool nested = FIELD_EX32(env->tsr, TSR, EXC);
    bool no_return = env->swe == C6X_TO_SWENR && !causes && !nested;
    uint32_t handler = no_return ? env->rep : exception_handler(cpu);
    Context saved;

    if (nested && !c6x_page_is_ram(CPU(cpu), handler)) {
        c6x_cpu_crash_at(cpu, env->pc, "exception inside an exception handler");
        return;
    }
    saved = enter_handler(cpu, handler, nested ? 0 : C6X_IRQ_NMI);
    if (nested) {
        env->irp = saved.pc;
        env->itsr = saved.tsr;
    } else if (!no_return) {
        env->nrp = saved.pc;
        env->ntsr = FIELD_DP32(saved.tsr, NTSR, HWE, causes != 0);
    }
    if (nested || (causes & (R_EFR_NXF_MASK | R_EFR_EXF_MASK))) {
        env->ier &= ~R_IER_NMIE_MASK;
    }
    env->efr |= causes;
    env->tsr = (env->tsr & TSR_KEPT) | R_TSR_EXC_MASK;
    env->swe = 0;
}

static uint32_t external_exceptions(const C6xCPU *cpu)
{
    const CPUC6xState *env = &cpu->env;
    uint32_t causes = 0;

    if (!FIELD_EX32(env->tsr, TSR, GEE) || !FIELD_EX32(env->ier, IER, NMIE)) {
        return 0;
    }
    if (qatomic_read(&env->ifr) & R_IFR_NMIF_MASK) {
        causes |= R_EFR_NXF_MASK;
    }
    if (FIELD_EX32(env->tsr, TSR, XEN) &&
        (qatomic_read(&cpu->irq_levels) & BIT(C6X_IRQ_EXCEP))) {
        causes |= R_EFR_EXF_MASK;
    }
    return causes;
}

bool c6x_exception_is_pending(const C6xCPU *cpu)
{
    return cpu->env.swe || external_exceptions(cpu);
}

void c6x_take_exception(C6xCPU *cpu)
{
    uint32_t causes = external_exceptions(cpu);

    if (causes & R_EFR_NXF_MASK) {
        qatomic_and(&cpu->env.ifr, ~R_IFR_NMIF_MASK);
    }
    enter_exception(cpu, causes);
}

static bool guest_handles_faults(C6xCPU *cpu)
{
    return FIELD_EX32(cpu->env.tsr, TSR, GEE) &&
           c6x_page_is_ram(CPU(cpu), exception_handler(cpu));
}

void c6x_raise_fault(C6xCPU *cpu, C6xFault fault, uint32_t addr,
                     uintptr_t retaddr)
{
    CPUState *cs = CPU(cpu);

    if (retaddr) {
        cpu_restore_state(cs, retaddr);
    }
    if (guest_handles_faults(cpu)) {
        qemu_log_mask(CPU_LOG_INT, "c6x: %s at PC 0x%08x\n", faults[fault].text,
                      addr);
        cpu->env.ierr |= faults[fault].ierr;
        enter_exception(cpu, R_EFR_IXF_MASK);
    } else if (fault == C6X_FAULT_FETCH) {
        c6x_cpu_crash_at_wild_pc(cpu, addr, faults[fault].text);
    } else {
        c6x_cpu_crash_at(cpu, addr, faults[fault].text);
    }
    cs->exception_index = EXCP_INTERRUPT;
    cpu_loop_exit(cs);
}

void HELPER(fault)(CPUC6xState *env, uint32_t fault, uint32_t addr)
{
    c6x_raise_fault(env_archcpu(env), fault, addr, GETPC());
}

void HELPER(soft_fault)(CPUC6xState *env, uint32_t fault, uint32_t addr)
{
    if (FIELD_EX32(env->tsr, TSR, GEE)) {
        c6x_raise_fault(env_archcpu(env), fault, addr, GETPC());
    }
    warn_once(env_archcpu(env), fault, addr);
}

void HELPER(check_privilege)(CPUC6xState *env, uint32_t fault, uint32_t addr)
{
    if (FIELD_EX32(env->tsr, TSR, CXM)) {
        c6x_raise_fault(env_archcpu(env), fault, addr, GETPC());
    }
}

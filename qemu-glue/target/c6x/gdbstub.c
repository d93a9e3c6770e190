/*
 * C6x gdb server stub
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/gdbstub.h"
#include "gdbstub/enums.h"
#include "gdbstub/helpers.h"
#include "gdbstub/internals.h"
#include "internals.h"

/* GDB numbers A0-A15 and B0-B15 first, and the upper halves later. */
#define HALF 16
#define GDB_CSR (2 * HALF)
#define GDB_PC  (2 * HALF + 1)

/* In the order of c6x-c6xp.xml and c6x-control.xml. */
static const uint8_t c6xp_regs[] = { C6X_CR_TSR, C6X_CR_ILC, C6X_CR_RILC };
static const uint8_t control_regs[] = {
    C6X_CR_AMR, C6X_CR_IFR, C6X_CR_IER, C6X_CR_ISTP, C6X_CR_IRP, C6X_CR_NRP,
    C6X_CR_REP, C6X_CR_SSR, C6X_CR_GPLYA, C6X_CR_GPLYB, C6X_CR_GFPGFR,
    C6X_CR_DIER, C6X_CR_ITSR, C6X_CR_NTSR, C6X_CR_EFR, C6X_CR_IERR,
};

static AccelOpsClass tcg_ops;

static uint32_t *general(CPUState *cs, int n, unsigned first)
{
    return &cpu_env(cs)->regs[n / HALF * 32 + first + n % HALF];
}

static int read_control(CPUState *cs, GByteArray *buf, unsigned crlo)
{
    C6xPipeline p;

    c6x_cpu_get_pipeline(C6X_CPU(cs), &p);
    return gdb_get_reg32(buf, c6x_control_get(cpu_env(cs), crlo,
                                              c6x_pipeline_tsr(&p)));
}

static int write_control(CPUState *cs, uint8_t *buf, unsigned crlo)
{
    c6x_control_set(cpu_env(cs), crlo, ldl_le_p(buf));
    if (C6X_CPU(cs)->wait == C6X_WAIT_IDLE) {
        c6x_cpu_wake(C6X_CPU(cs));
    }
    return 4;
}

int c6x_cpu_gdb_read_register(CPUState *cs, GByteArray *buf, int n)
{
    switch (n) {
    case GDB_CSR:
        return read_control(cs, buf, C6X_CR_CSR);
    case GDB_PC:
        return gdb_get_reg32(buf, c6x_cpu_get_pc(cs));
    default:
        return gdb_get_reg32(buf, *general(cs, n, 0));
    }
}

int c6x_cpu_gdb_write_register(CPUState *cs, uint8_t *buf, int n)
{
    uint32_t value = ldl_le_p(buf);

    if (n == GDB_CSR) {
        write_control(cs, buf, C6X_CR_CSR);
    } else if (n != GDB_PC) {
        *general(cs, n, 0) = value;
    } else if (value != c6x_cpu_get_pc(cs)) {
        /* Writing all registers back must not drop the branches in flight. */
        cpu_set_pc(cs, value);
    }
    return 4;
}

static int read_gp(CPUState *cs, GByteArray *buf, int n)
{
    return gdb_get_reg32(buf, *general(cs, n, HALF));
}

static int write_gp(CPUState *cs, uint8_t *buf, int n)
{
    *general(cs, n, HALF) = ldl_le_p(buf);
    return 4;
}

static int read_c6xp(CPUState *cs, GByteArray *buf, int n)
{
    return read_control(cs, buf, c6xp_regs[n]);
}

static int write_c6xp(CPUState *cs, uint8_t *buf, int n)
{
    return write_control(cs, buf, c6xp_regs[n]);
}

static int read_other(CPUState *cs, GByteArray *buf, int n)
{
    return read_control(cs, buf, control_regs[n]);
}

static int write_other(CPUState *cs, uint8_t *buf, int n)
{
    return write_control(cs, buf, control_regs[n]);
}

void c6x_cpu_gdb_init(CPUState *cs)
{
    /* GDB expects the first three features in the 'g' packet. */
    gdb_register_coprocessor(cs, read_gp, write_gp,
                             gdb_find_static_feature("c6x-gp.xml"),
                             cs->gdb_num_regs);
    gdb_register_coprocessor(cs, read_c6xp, write_c6xp,
                             gdb_find_static_feature("c6x-c6xp.xml"),
                             cs->gdb_num_regs);
    gdb_register_coprocessor(cs, read_other, write_other,
                             gdb_find_static_feature("c6x-control.xml"), 0);
}

static bool is_breakpoint(int type)
{
    return type == GDB_BREAKPOINT_SW || type == GDB_BREAKPOINT_HW;
}

static int insert_breakpoint(CPUState *cs, int type, vaddr addr, vaddr len)
{
    if (!is_breakpoint(type)) {
        return tcg_ops.insert_breakpoint(cs, type, addr, len);
    }
    /* Each core has memory of its own, so this concerns only one. */
    c6x_cpu_add_breakpoint(C6X_CPU(cs), addr);
    return 0;
}

static int remove_breakpoint(CPUState *cs, int type, vaddr addr, vaddr len)
{
    CPUState *other;

    if (!is_breakpoint(type)) {
        return tcg_ops.remove_breakpoint(cs, type, addr, len);
    }
    /* GDB may have moved to another core since it set the breakpoint. */
    if (c6x_cpu_remove_breakpoint(C6X_CPU(cs), addr)) {
        return 0;
    }
    CPU_FOREACH(other) {
        if (c6x_cpu_remove_breakpoint(C6X_CPU(other), addr)) {
            return 0;
        }
    }
    return -ENOENT;
}

static void remove_all_breakpoints(CPUState *cs)
{
    tcg_ops.remove_all_breakpoints(cs);
    c6x_cpu_remove_breakpoints(C6X_CPU(cs));
}

void c6x_gdb_override(AccelOpsClass *ops)
{
    tcg_ops = *ops;
    ops->insert_breakpoint = insert_breakpoint;
    ops->remove_breakpoint = remove_breakpoint;
    ops->remove_all_breakpoints = remove_all_breakpoints;
}

/* The stub has no public way to tell this. */
bool c6x_gdb_is_attached(void)
{
    return gdbserver_state.init && gdbserver_state.c_cpu;
}

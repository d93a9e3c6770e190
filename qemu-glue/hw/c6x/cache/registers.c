/*
 * C64x+ caches: the control registers
 *
 * Where the caches are not modelled, the configuration is kept and each
 * operation has finished when it is read back. TI describes the registers in
 * the megamodule reference guide, SPRU871.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

REG32(L2CFG, 0x0000)
    /* L1PCFG and L1DCFG have the first of these. */
    FIELD(L2CFG, MODE, 0, 3)
    FIELD(L2CFG, L2CC, 3, 1)
    FIELD(L2CFG, ID, 8, 1)
    FIELD(L2CFG, IP, 9, 1)
REG32(L1PCFG, 0x0020)
REG32(L1PCC, 0x0024)
    /* L1DCC has the same fields. */
    FIELD(L1PCC, OPER, 0, 3)
    FIELD(L1PCC, POPER, 16, 3)
REG32(L1DCFG, 0x0040)
REG32(L1DCC, 0x0044)
REG32(L2ARB, 0x1000)
REG32(L1DARB, 0x1040)
REG32(L2ALLOC, 0x2000)
REG32(L2WBAR, 0x4000)
REG32(L2WWC, 0x4004)
REG32(L2WIBAR, 0x4010)
REG32(L2WIWC, 0x4014)
REG32(L2IBAR, 0x4018)
REG32(L2IWC, 0x401c)
REG32(L1PIBAR, 0x4020)
REG32(L1PIWC, 0x4024)
REG32(L1DWIBAR, 0x4030)
REG32(L1DWIWC, 0x4034)
REG32(L1DWBAR, 0x4040)
REG32(L1DWWC, 0x4044)
REG32(L1DIBAR, 0x4048)
REG32(L1DIWC, 0x404c)
REG32(L2WB, 0x5000)
REG32(L2WBINV, 0x5004)
REG32(L2INV, 0x5008)
REG32(L1PINV, 0x5028)
REG32(L1DWB, 0x5040)
REG32(L1DWBINV, 0x5044)
REG32(L1DINV, 0x5048)
REG32(MAR, 0x8000)
REG32(PROTECTION, 0xa000)
REG32(L2PD, 0xc000)

static const C6xReg cache_regs[] = {
    C6X_REG(L2CFG, 0, 0xf),
    C6X_REG(L1PCFG, 7, 7),
    C6X_REG(L1PCC, 0, 7),
    C6X_REG(L1DCFG, 7, 7),
    C6X_REG(L1DCC, 0, 7),
    C6X_REGS(L2ARB, 4, 0, UINT32_MAX),
    C6X_REGS(L1DARB, 4, 0, UINT32_MAX),
    C6X_REGS(L2ALLOC, 4, 0, UINT32_MAX),
    C6X_REG(L2WBAR, 0, UINT32_MAX),
    C6X_REG(L2WWC, 0, 0),
    C6X_REG(L2WIBAR, 0, UINT32_MAX),
    C6X_REG(L2WIWC, 0, 0),
    C6X_REG(L2IBAR, 0, UINT32_MAX),
    C6X_REG(L2IWC, 0, 0),
    C6X_REG(L1PIBAR, 0, UINT32_MAX),
    C6X_REG(L1PIWC, 0, 0),
    C6X_REG(L1DWIBAR, 0, UINT32_MAX),
    C6X_REG(L1DWIWC, 0, 0),
    C6X_REG(L1DWBAR, 0, UINT32_MAX),
    C6X_REG(L1DWWC, 0, 0),
    C6X_REG(L1DIBAR, 0, UINT32_MAX),
    C6X_REG(L1DIWC, 0, 0),
    C6X_REG(L2WB, 0, 0),
    C6X_REG(L2WBINV, 0, 0),
    C6X_REG(L2INV, 0, 0),
    C6X_REG(L1PINV, 0, 0),
    C6X_REG(L1DWB, 0, 0),
    C6X_REG(L1DWBINV, 0, 0),
    C6X_REG(L1DINV, 0, 0),
    C6X_REGS(MAR, 256, 0, 1),
    C6X_REGS(PROTECTION, 0x1000 / 4, 0, UINT32_MAX),
    C6X_REGS(L2PD, 0x100 / 4, 0, UINT32_MAX),
    { }
};

#define FREEZE 1

/* Below this MAR, all is internal: MAR0 reads 1, and the others 0. */
#define FIRST_MAR 16

#define L1_UNIT (4 * KiB)
#define L2_UNIT (32 * KiB)

#define WRITE_BACK_L1D (OP_L1D | OP_WRITE_BACK)
#define INVALIDATE_L1D (OP_L1D | OP_INVALIDATE)
#define INVALIDATE_L1P (OP_L1P | OP_INVALIDATE)
#define WRITE_BACK_ALL (OP_L2 | WRITE_BACK_L1D)
#define INVALIDATE_ALL (OP_L2 | INVALIDATE_L1D | INVALIDATE_L1P)

/* The block operation whose count is @reg, or 0. Its address comes before. */
static unsigned block_op(unsigned reg)
{
    switch (reg) {
    case R_L2WWC:
        return WRITE_BACK_ALL;
    case R_L2WIWC:
        return WRITE_BACK_ALL | INVALIDATE_ALL;
    case R_L2IWC:
        return INVALIDATE_ALL;
    case R_L1PIWC:
        return INVALIDATE_L1P;
    case R_L1DWWC:
        return WRITE_BACK_L1D;
    case R_L1DWIWC:
        return WRITE_BACK_L1D | INVALIDATE_L1D;
    case R_L1DIWC:
        return INVALIDATE_L1D;
    default:
        return 0;
    }
}

static unsigned global_op(unsigned reg)
{
    switch (reg) {
    case R_L2WB:
        return WRITE_BACK_ALL;
    case R_L2WBINV:
        return WRITE_BACK_ALL | INVALIDATE_ALL;
    case R_L2INV:
        return INVALIDATE_ALL;
    case R_L1PINV:
        return INVALIDATE_L1P;
    case R_L1DWB:
        return WRITE_BACK_L1D;
    case R_L1DWBINV:
        return WRITE_BACK_L1D | INVALIDATE_L1D;
    case R_L1DINV:
        return INVALIDATE_L1D;
    default:
        return 0;
    }
}

/* Modes 1 to 4 double the size each time. A small RAM is all cache sooner. */
static uint32_t cache_size(const Ram *ram, uint32_t config, uint32_t unit)
{
    unsigned mode = MIN(FIELD_EX32(config, L2CFG, MODE), 4);

    return mode ? MIN(unit << (mode - 1), pow2floor(ram->size)) : 0;
}

static void set_size(Level *level, uint32_t size, unsigned line, unsigned ways)
{
    level->ram.cache_size = size;
    level->num_lines = size / line;
    level->set_mask = size ? size / line / ways - 1 : 0;
}

static void apply_freeze(C6xCache *c)
{
    const uint32_t *regs = c->parent_obj.regs;

    c->l1p.frozen = regs[R_L1PCC] & FREEZE;
    c->l1d.ram.frozen = regs[R_L1DCC] & FREEZE;
    c->l2.ram.frozen = ARRAY_FIELD_EX32(regs, L2CFG, L2CC);
}

void cache_apply_modes(C6xCache *c)
{
    const uint32_t *regs = c->parent_obj.regs;

    c->mars = &regs[R_MAR];
    c->l1p.cache_size = cache_size(&c->l1p, regs[R_L1PCFG], L1_UNIT);
    set_size(&c->l1d, cache_size(&c->l1d.ram, regs[R_L1DCFG], L1_UNIT),
             L1D_LINE, L1D_WAYS);
    set_size(&c->l2, cache_size(&c->l2.ram, regs[R_L2CFG], L2_UNIT), L2_LINE,
             L2_WAYS);
    apply_freeze(c);
    c6x_cpu_forget_memory(c->parent_obj.cpu);
}

static void change_mode(C6xCache *c, unsigned level, Ram *ram, uint32_t config)
{
    uint32_t size = cache_size(ram, config, level == OP_L2 ? L2_UNIT : L1_UNIT);

    if (size != ram->cache_size) {
        empty_level(c, level);
        cache_take_ram(c, ram, size);
        cache_apply_modes(c);
    }
}

static void write_l2cfg(C6xCache *c, uint32_t value)
{
    unsigned op = (FIELD_EX32(value, L2CFG, ID) ? INVALIDATE_L1D : 0) |
                  (FIELD_EX32(value, L2CFG, IP) ? INVALIDATE_L1P : 0);

    change_mode(c, OP_L2, &c->l2.ram, c->parent_obj.regs[R_L2CFG]);
    apply_freeze(c);
    if (op) {
        start_global(c, op);
    }
}

static uint32_t cache_read(C6xModule *m, unsigned reg)
{
    C6xCache *c = container_of(m, C6xCache, parent_obj);

    if (!c->modelled) {
        return m->regs[reg];
    }
    return block_op(reg) ? block_count(c, block_op(reg)) :
           global_op(reg) ? global_is_busy(c, global_op(reg)) :
           reg == R_MAR ? 1 : m->regs[reg];
}

static bool is_writable(C6xCache *c, unsigned reg)
{
    CPUState *cs = c->parent_obj.cpu;

    if (c6x_reg_in(reg, R_MAR, FIRST_MAR)) {
        return false;
    }
    if ((reg == R_L2CFG || reg == R_L1PCFG || reg == R_L1DCFG ||
         reg == R_L2INV || reg == R_L1DINV || c6x_reg_in(reg, R_MAR, 256)) &&
        c6x_cpu_in_access() && current_cpu == cs && c6x_cpu_is_user(cs)) {
        c6x_module_warn(&c->parent_obj, "a write to %s in user mode is ignored",
                        c6x_module_find(&c->parent_obj, 4 * reg)->name);
        return false;
    }
    return true;
}

static uint32_t cache_filter(C6xModule *m, unsigned reg, uint32_t value,
                             uint32_t lanes)
{
    C6xCache *c = container_of(m, C6xCache, parent_obj);

    /* POPER lets software freeze a cache and learn its last mode at once. */
    if ((reg == R_L1PCC || reg == R_L1DCC) && lanes & R_L1PCC_OPER_MASK) {
        m->regs[reg] = FIELD_DP32(m->regs[reg], L1PCC, POPER,
                                  FIELD_EX32(m->regs[reg], L1PCC, OPER));
    }
    return !c->modelled || is_writable(c, reg) ? lanes : 0;
}

static void cache_write(C6xModule *m, unsigned reg, uint32_t value,
                        uint32_t lanes)
{
    C6xCache *c = container_of(m, C6xCache, parent_obj);

    if (!c->modelled) {
        return;
    }
    if (block_op(reg)) {
        start_block(c, block_op(reg), m->regs[reg - 1], value);
    } else if (global_op(reg) && (value & 1)) {
        start_global(c, global_op(reg));
    } else if (reg == R_L2CFG) {
        write_l2cfg(c, value);
    } else if (reg == R_L1PCFG) {
        change_mode(c, OP_L1P, &c->l1p, m->regs[reg]);
    } else if (reg == R_L1DCFG) {
        change_mode(c, OP_L1D, &c->l1d.ram, m->regs[reg]);
    } else if (reg == R_L1PCC || reg == R_L1DCC) {
        apply_freeze(c);
    }
}

void cache_registers_init(C6xModuleClass *mc)
{
    mc->regs = cache_regs;
    mc->size = 0xd000;
    mc->read = cache_read;
    mc->filter = cache_filter;
    mc->write = cache_write;
}

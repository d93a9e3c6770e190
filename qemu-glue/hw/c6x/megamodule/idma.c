/*
 * C64x+ megamodule internal DMA (IDMA)
 *
 * Channel 0 moves masked blocks of words between internal memory and the
 * peripherals' registers. Channel 1 copies or fills internal memory. Transfers
 * take no time. TI describes it in the megamodule reference guide, SPRU871.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/bus_map.h"
#include "hw/c6x/devices.h"
#include "hw/core/cpu.h"
#include "hw/qdev-properties.h"

REG32(IDMA0_STAT, 0x000)
REG32(IDMA0_MASK, 0x004)
REG32(IDMA0_SOURCE, 0x008)
REG32(IDMA0_DEST, 0x00c)
REG32(IDMA0_COUNT, 0x010)
    FIELD(IDMA0_COUNT, COUNT, 0, 4)
    FIELD(IDMA0_COUNT, INT, 28, 1)
REG32(IDMA1_STAT, 0x100)
REG32(IDMA1_SOURCE, 0x108)
REG32(IDMA1_DEST, 0x10c)
REG32(IDMA1_COUNT, 0x110)
    FIELD(IDMA1_COUNT, COUNT, 0, 16)
    FIELD(IDMA1_COUNT, FILL, 16, 1)
    FIELD(IDMA1_COUNT, INT, 28, 1)

#define BLOCK_WORDS 32

static const C6xReg idma_regs[] = {
    C6X_REG(IDMA0_STAT, 0, 0),
    C6X_REG(IDMA0_MASK, 0, UINT32_MAX),
    C6X_REG(IDMA0_SOURCE, 0, 0xffffffe0),
    C6X_REG(IDMA0_DEST, 0, 0xffffffe0),
    C6X_REG(IDMA0_COUNT, 0, 0x1000000f),
    C6X_REG(IDMA1_STAT, 0, 0),
    C6X_REG(IDMA1_SOURCE, 0, UINT32_MAX),
    C6X_REG(IDMA1_DEST, 0, 0xfffffffc),
    C6X_REG(IDMA1_COUNT, 0, 0xf001fffc),
    { }
};

/* A base and a size for each range. */
typedef struct Ranges {
    uint32_t *words;
    uint32_t count;
} Ranges;

struct C6xIdma {
    C6xModule parent_obj;

    Ranges memories, peripherals;
    C6xBusMap bus;
    qemu_irq done[2];
    qemu_irq error;
};

static bool within(const Ranges *r, uint32_t addr, uint32_t len)
{
    for (unsigned i = 0; i + 1 < r->count; i += 2) {
        if ((uint64_t)(addr - r->words[i]) + MAX(len, 1) <= r->words[i + 1]) {
            return true;
        }
    }
    return false;
}

static void idma_channel0(C6xIdma *s)
{
    C6xModule *m = &s->parent_obj;
    uint32_t src = m->regs[R_IDMA0_SOURCE];
    uint32_t dst = m->regs[R_IDMA0_DEST];
    uint32_t blocks = ARRAY_FIELD_EX32(m->regs, IDMA0_COUNT, COUNT) + 1;
    uint32_t len = blocks * BLOCK_WORDS * 4;

    if (!(within(&s->memories, src, len) &&
          within(&s->peripherals, dst, len)) &&
        !(within(&s->peripherals, src, len) &&
          within(&s->memories, dst, len))) {
        c6x_module_warn(m, "channel 0 cannot move %u bytes from 0x%08x to "
                        "0x%08x: one end must be L1 or L2 and the other a "
                        "peripheral's registers", len, src, dst);
        qemu_irq_pulse(s->error);
        return;
    }
    for (uint32_t i = 0; i < len; i += 4) {
        if (!(m->regs[R_IDMA0_MASK] & BIT(i / 4 % BLOCK_WORDS))) {
            uint32_t word = 0;

            c6x_bus_read(&s->bus, src + i, &word, sizeof(word));
            c6x_bus_write(&s->bus, dst + i, &word, sizeof(word));
        }
    }
    if (ARRAY_FIELD_EX32(m->regs, IDMA0_COUNT, INT)) {
        qemu_irq_pulse(s->done[0]);
    }
}

static void idma_channel1(C6xIdma *s)
{
    C6xModule *m = &s->parent_obj;
    bool fill = ARRAY_FIELD_EX32(m->regs, IDMA1_COUNT, FILL);
    uint32_t len = ARRAY_FIELD_EX32(m->regs, IDMA1_COUNT, COUNT);
    uint32_t src = m->regs[R_IDMA1_SOURCE];
    uint32_t dst = m->regs[R_IDMA1_DEST];
    g_autofree uint8_t *data = g_malloc(len);

    if (!within(&s->memories, dst, len) ||
        (!fill && !within(&s->memories, src & ~3, len))) {
        c6x_module_warn(m, "channel 1 cannot move %u bytes from 0x%08x to "
                        "0x%08x: it reaches L1 and L2 only", len, src, dst);
        qemu_irq_pulse(s->error);
        return;
    }
    if (fill) {
        for (uint32_t i = 0; i < len; i += 4) {
            stl_le_p(data + i, src);
        }
    } else if (len) {
        c6x_bus_read(&s->bus, src & ~3, data, len);
    }
    if (len) {
        c6x_bus_write(&s->bus, dst, data, len);
    }
    if (ARRAY_FIELD_EX32(m->regs, IDMA1_COUNT, INT)) {
        qemu_irq_pulse(s->done[1]);
    }
}

static void idma_write(C6xModule *m, unsigned reg, uint32_t value,
                       uint32_t lanes)
{
    RCU_READ_LOCK_GUARD();

    /* The caches are made after this device. */
    c6x_bus_map_set_master(&C6X_IDMA(m)->bus, m->cpu, C6X_MASTER_IDMA);
    if (reg == R_IDMA0_COUNT) {
        idma_channel0(C6X_IDMA(m));
    } else if (reg == R_IDMA1_COUNT) {
        idma_channel1(C6X_IDMA(m));
    }
}

static void idma_init(Object *obj)
{
    C6xIdma *s = C6X_IDMA(obj);

    sysbus_init_irq(SYS_BUS_DEVICE(obj), &s->done[0]);
    sysbus_init_irq(SYS_BUS_DEVICE(obj), &s->done[1]);
    sysbus_init_irq(SYS_BUS_DEVICE(obj), &s->error);
}

static void idma_realize(DeviceState *dev, Error **errp)
{
    C6xIdma *s = C6X_IDMA(dev);

    c6x_bus_map_init(&s->bus, s->parent_obj.cpu->as);
}

static const Property idma_properties[] = {
    DEFINE_PROP_ARRAY("memories", C6xIdma, memories.count, memories.words,
                      qdev_prop_uint32, uint32_t),
    DEFINE_PROP_ARRAY("peripherals", C6xIdma, peripherals.count,
                      peripherals.words, qdev_prop_uint32, uint32_t),
};

static void idma_class_init(ObjectClass *oc, void *data)
{
    C6xModuleClass *mc = C6X_MODULE_CLASS(oc);

    DEVICE_CLASS(oc)->realize = idma_realize;
    device_class_set_props(DEVICE_CLASS(oc), idma_properties);
    mc->regs = idma_regs;
    mc->size = 0x200;
    mc->write = idma_write;
}

DEFINE_C6X_MODULE(TYPE_C6X_IDMA, C6xIdma, idma)

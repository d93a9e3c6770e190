/*
 * What the devices of a chip have in common
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "hw/c6x/module.h"
#include "hw/c6x/core.h"
#include "hw/c6x/warning.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "migration/qemu-file-types.h"
#include "hw/c6x/trace.h"

#define FOR_EACH_REG(r, m) \
    for (const C6xReg *r = (m)->table; r->name; r++)

/* Such as "dsp/timer0". */
static const char *module_name(C6xModule *m)
{
    return DEVICE(m)->canonical_path + strlen("/machine/");
}

int64_t c6x_module_after(C6xModule *m, uint64_t cycles)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
           clock_ticks_to_ns(m->clk, cycles) + 1;
}

void c6x_module_warn(C6xModule *m, const char *fmt, ...)
{
    bool first = c6x_warning_is_new(fmt, (uintptr_t)m);
    g_autofree char *text = NULL;
    g_autofree char *pc = NULL;
    va_list ap;

    if (!first && !qemu_loglevel_mask(LOG_GUEST_ERROR)) {
        return;
    }
    va_start(ap, fmt);
    text = g_strdup_vprintf(fmt, ap);
    va_end(ap);
    pc = c6x_cpu_describe_pc(m->cpu);
    if (first) {
        c6x_warn(m->cpu, "%s: %s (%s)", module_name(m), text, pc);
    } else {
        qemu_log("%s: %s (%s)\n", module_name(m), text, pc);
    }
}

void c6x_module_warn_stopped(C6xModule *m, const char *what)
{
    c6x_module_warn(m, "%s accessed while the PSC has module %u %s; "
                    "set MDCTL%u to 3, write PTCMD and wait for MDSTAT%u",
                    what, m->lpsc, m->in_reset ? "in reset" : "unclocked",
                    m->lpsc, m->lpsc);
}

const C6xReg *c6x_module_find(C6xModule *m, hwaddr offset)
{
    FOR_EACH_REG(r, m) {
        if (c6x_reg_in(offset / 4, r->index, r->count)) {
            return r;
        }
    }
    return NULL;
}

char *c6x_module_describe(C6xModule *m, hwaddr offset)
{
    const C6xReg *r = c6x_module_find(m, offset);
    g_autofree char *name = m->class->name ? m->class->name(offset / 4) : NULL;

    if (!name) {
        name = !r ? g_strdup("reserved register") :
               r->count == 1 ? g_strdup(r->name) :
               g_strdup_printf("%s[%d]", r->name, (int)(offset / 4 - r->index));
    }
    return g_strdup_printf("%s's %s%s", strchr(module_name(m), '/') + 1, name,
                           c6x_module_running(m) ? "" :
                           " (the PSC has that module stopped)");
}

/* The register that an access reaches, or NULL. */
static const C6xReg *module_decode(C6xModule *m, hwaddr offset)
{
    const C6xReg *r = c6x_module_find(m, offset);

    if (!r) {
        qemu_log_mask(LOG_GUEST_ERROR, "%s: no register at offset 0x%"
                      HWADDR_PRIx "\n", module_name(m), offset);
    } else if (!c6x_module_running(m)) {
        c6x_module_warn_stopped(m, r->name);
        return NULL;
    }
    return r;
}

static uint64_t module_read(void *opaque, hwaddr offset, unsigned size)
{
    C6xModule *m = opaque;
    const C6xModuleClass *mc = m->class;
    const C6xReg *r = module_decode(m, offset);
    uint32_t value;

    if (!r) {
        return 0;
    }
    value = mc->read ? mc->read(m, offset / 4) : m->regs[offset / 4];
    value = extract32(value, offset % 4 * 8, size * 8);
    trace_c6452_module_read(module_name(m), r->name, offset, value);
    return value;
}

static void module_write(void *opaque, hwaddr offset, uint64_t data,
                         unsigned size)
{
    C6xModule *m = opaque;
    const C6xModuleClass *mc = m->class;
    const C6xReg *r = module_decode(m, offset);
    uint32_t lanes = MAKE_64BIT_MASK(offset % 4 * 8, size * 8);
    uint32_t value = (data << offset % 4 * 8) & lanes;
    unsigned reg = offset / 4;

    if (r && mc->filter) {
        lanes = mc->filter(m, reg, value, lanes);
    }
    if (!r || !lanes) {
        return;
    }
    trace_c6452_module_write(module_name(m), r->name, offset, data);
    m->regs[reg] ^= (m->regs[reg] ^ value) & lanes & r->writable;
    if (mc->write) {
        mc->write(m, reg, value & lanes, lanes);
    }
}

static const MemoryRegionOps module_ops = {
    .read = module_read,
    .write = module_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void module_reset_hold(Object *obj, ResetType type)
{
    C6xModule *m = C6X_MODULE(obj);
    const C6xModuleClass *mc = m->class;

    FOR_EACH_REG(r, m) {
        for (unsigned i = 0; i < r->count; i++) {
            m->regs[r->index + i] = r->reset;
        }
    }
    if (mc->reset) {
        mc->reset(m);
    }
}

static void module_set_input(C6xModule *m, bool *input, bool level)
{
    const C6xModuleClass *mc = m->class;

    if (*input != level) {
        *input = level;
        if (mc->power) {
            mc->power(m);
        }
    }
}

static void module_set_gate(void *opaque, int n, int level)
{
    C6xModule *m = opaque;

    module_set_input(m, &m->gated, level);
}

static void module_set_reset(void *opaque, int n, int level)
{
    C6xModule *m = opaque;

    if (level && !m->in_reset) {
        module_reset_hold(OBJECT(m), RESET_TYPE_COLD);
    }
    module_set_input(m, &m->in_reset, level);
}

static int module_get_regs(QEMUFile *f, void *pv, size_t size,
                           const VMStateField *field)
{
    C6xModule *m = pv;

    FOR_EACH_REG(r, m) {
        for (unsigned i = 0; i < r->count; i++) {
            m->regs[r->index + i] = qemu_get_be32(f);
        }
    }
    return 0;
}

static int module_put_regs(QEMUFile *f, void *pv, size_t size,
                           const VMStateField *field, JSONWriter *vmdesc)
{
    C6xModule *m = pv;

    FOR_EACH_REG(r, m) {
        for (unsigned i = 0; i < r->count; i++) {
            qemu_put_be32(f, m->regs[r->index + i]);
        }
    }
    return 0;
}

/* In the table's order, so a change to a table needs a new version_id. */
static const VMStateInfo vmstate_info_regs = {
    .name = "regs",
    .get = module_get_regs,
    .put = module_put_regs,
};

static int module_post_load(void *opaque, int version_id)
{
    c6x_forget_warnings();
    return 0;
}

const VMStateDescription vmstate_c6x_module = {
    .name = "c6452-module",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = module_post_load,
    .fields = (const VMStateField[]) {
        { .name = "regs", .info = &vmstate_info_regs, .flags = VMS_SINGLE },
        VMSTATE_CLOCK(clk, C6xModule),
        VMSTATE_BOOL(gated, C6xModule),
        VMSTATE_BOOL(in_reset, C6xModule),
        VMSTATE_END_OF_LIST()
    }
};

static void module_instance_init(Object *obj)
{
    C6xModule *m = C6X_MODULE(obj);
    DeviceState *dev = DEVICE(obj);

    m->class = C6X_MODULE_GET_CLASS(m);
    m->table = m->class->regs;
    m->regs = g_new0(uint32_t, m->class->size / 4);
    m->clk = qdev_init_clock_in(dev, "clk", NULL, NULL, 0);
    memory_region_init_io(&m->iomem, obj, &module_ops, m,
                          object_get_typename(obj), m->class->size);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &m->iomem);
    qdev_init_gpio_in_named(dev, module_set_gate, "gate", 1);
    qdev_init_gpio_in_named(dev, module_set_reset, "reset", 1);
}

static void module_finalize(Object *obj)
{
    C6xModule *m = C6X_MODULE(obj);

    g_free(m->regs);
}

static const Property module_properties[] = {
    DEFINE_PROP_LINK("cpu", C6xModule, cpu, TYPE_CPU, CPUState *),
};

static void module_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->vmsd = &vmstate_c6x_module;
    device_class_set_props(dc, module_properties);
    RESETTABLE_CLASS(oc)->phases.hold = module_reset_hold;
}

static const TypeInfo module_types[] = {
    {
        .name = TYPE_C6X_MODULE,
        .parent = TYPE_SYS_BUS_DEVICE,
        .abstract = true,
        .instance_size = sizeof(C6xModule),
        .instance_init = module_instance_init,
        .instance_finalize = module_finalize,
        .class_size = sizeof(C6xModuleClass),
        .class_init = module_class_init,
    },
};

DEFINE_TYPES(module_types)

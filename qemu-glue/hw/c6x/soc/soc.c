/*
 * A C64x+ system on chip, made from the table in chip.h
 *
 * One C64x+ core, its memories and its peripherals, on one bus that every
 * master sees alike. An access to an address with nothing at it is an error.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "chardev/char.h"
#include "hw/c6x/core.h"
#include "hw/c6x/soc.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "qobject/qdict.h"
#include "qobject/qjson.h"
#include "qom/object_interfaces.h"
#include "qom/qom-qobject.h"

/* A device that has one of these properties gets the SoC's value, or child. */
static const char *const inherited[] = {
    "caches", "cpu", "cpu-frequency", "ddr2", "end", "host-boot", "l1d", "l1p",
    "l2", "link", "memory", "vlynq", "vlynq-frequency",
};

DeviceState *c6x_soc_device(C6xSoc *s, const char *name)
{
    return name ? DEVICE(object_resolve_path_at(OBJECT(s), name)) : DEVICE(s);
}

static DeviceState *soc_new(C6xSoc *s, const char *name, const char *type)
{
    DeviceState *dev = qdev_new(type);

    object_property_add_child(OBJECT(s), name, OBJECT(dev));
    object_unref(OBJECT(dev));
    return dev;
}

static void soc_clock(C6xSoc *s, DeviceState *dev, const char *clock)
{
    DeviceState *pll = c6x_soc_device(s, s->chip->devices->name);

    qdev_connect_clock_in(dev, "clk", qdev_get_clock_out(pll, clock));
}

static void soc_map(C6xSoc *s, MemoryRegion *mr, uint32_t base, int priority)
{
    if (memory_region_is_mapped(mr)) {
        MemoryRegion *alias = g_new(MemoryRegion, 1);

        memory_region_init_alias(alias, OBJECT(s), memory_region_name(mr), mr,
                                 0, memory_region_size(mr));
        mr = alias;
    }
    memory_region_add_subregion_overlap(s->bus, base, mr, priority);
}

static void soc_add_memory(C6xSoc *s, const C6xChipMemory *memory)
{
    MemoryRegion *mr = g_new(MemoryRegion, 1);
    /* The names of RAM blocks are global, and there may be two chips. */
    g_autofree char *id = g_strdup_printf(
        "%s.%s", object_get_canonical_path_component(OBJECT(s)), memory->name);

    memory_region_init_ram(mr, OBJECT(s), id, memory->size, &error_fatal);
    object_property_add_const_link(OBJECT(s), memory->name, OBJECT(mr));
    soc_map(s, mr, memory->base, 0);
    if (memory->alias) {
        soc_map(s, mr, memory->alias, 0);
    }
}

static void soc_connect(C6xSoc *s, const C6xChipWire *w)
{
    qdev_connect_gpio_out_named(
        c6x_soc_device(s, w->from), w->output, w->n,
        qdev_get_gpio_in_named(c6x_soc_device(s, w->to), w->input, w->line));
}

static void soc_add_device(C6xSoc *s, const C6xChipDevice *d)
{
    DeviceState *dev = soc_new(s, d->name, d->type);
    Object *obj = OBJECT(dev);
    C6xModule *m = (C6xModule *)object_dynamic_cast(obj, TYPE_C6X_MODULE);
    g_autoptr(QDict) properties =
        qobject_to(QDict, qobject_from_json(d->properties, &error_abort));

    for (int i = 0; i < ARRAY_SIZE(inherited); i++) {
        if (object_property_find(obj, inherited[i])) {
            qdict_put_obj(properties, inherited[i],
                          object_property_get_qobject(OBJECT(s), inherited[i],
                                                      &error_abort));
        }
    }
    object_set_properties_from_keyval(obj, properties, true, &error_fatal);
    if (!strcmp(d->name, "uart")) {
        qdev_prop_set_chr(dev, "chardev", s->console);
    }
    if (m) {
        m->lpsc = d->lpsc;
        m->table = d->regs ?: m->table;
    }
    if (d->clock) {
        soc_clock(s, dev, d->clock);
    }
    sysbus_realize(SYS_BUS_DEVICE(dev), &error_fatal);
    if (d->lpsc >= 0) {
        soc_connect(s, &(C6xChipWire) { "psc", "module-gate", d->lpsc,
                                        d->name, "gate" });
        soc_connect(s, &(C6xChipWire) { "psc", "module-reset", d->lpsc,
                                        d->name, "reset" });
    }
}

static void soc_realize(DeviceState *dev, Error **errp)
{
    C6xSoc *s = C6X_SOC(dev);
    const C6xChip *chip = s->chip;
    DeviceState *core = soc_new(s, "cpu", TYPE_C64XPLUS_CPU);

    s->cpu = CPU(core);
    soc_add_device(s, chip->devices);
    object_property_set_link(OBJECT(core), "memory", OBJECT(s->bus),
                             &error_abort);
    qdev_prop_set_uint32(core, "reset-vector", chip->reset_vector);
    qdev_prop_set_uint32(core, "global-base", chip->global_base);
    soc_clock(s, core, "cpu-clk");
    qdev_realize(core, NULL, &error_fatal);

    /* Rebuilding the address space for each region would slow every start. */
    memory_region_transaction_begin();
    for (const C6xChipMemory *m = chip->memories; m->name; m++) {
        soc_add_memory(s, m);
    }
    soc_map(s, s->ddr2, chip->ddr2_base, -1);
    for (const C6xPlaceholder *p = chip->placeholders; p->name; p++) {
        soc_map(s, c6x_placeholder_new(s, p), p->base, 0);
    }
    for (const C6xChipDevice *d = chip->devices + 1; d->name; d++) {
        soc_add_device(s, d);
    }
    for (const C6xChipRegion *r = chip->regions; r->device; r++) {
        SysBusDevice *owner = SYS_BUS_DEVICE(c6x_soc_device(s, r->device));

        soc_map(s, sysbus_mmio_get_region(owner, r->index), r->base,
                r->priority);
    }
    for (const C6xChipWire *w = chip->wires; w->from; w++) {
        soc_connect(s, w);
    }
    memory_region_transaction_commit();
}

DeviceState *c6x_soc_new(const C6xChip *chip)
{
    C6xSoc *s = C6X_SOC(qdev_new(TYPE_C6X_SOC));

    s->chip = chip;
    s->unmodelled = g_ptr_array_new();
    c6x_rom_init(s);
    return DEVICE(s);
}

static int soc_post_load(void *opaque, int version_id)
{
    g_ptr_array_set_size(C6X_SOC(opaque)->unmodelled, 0);
    return 0;
}

static const VMStateDescription vmstate_soc = {
    .name = "c6452-soc",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = soc_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_TIMER(rom_timer, C6xSoc),
        VMSTATE_UINT8(core_inputs, C6xSoc),
        VMSTATE_UINT8(rom_state, C6xSoc),
        VMSTATE_END_OF_LIST()
    }
};

static const Property soc_properties[] = {
    DEFINE_PROP_LINK("memory", C6xSoc, bus, TYPE_MEMORY_REGION,
                     MemoryRegion *),
    DEFINE_PROP_LINK("ddr2", C6xSoc, ddr2, TYPE_MEMORY_REGION,
                     MemoryRegion *),
    DEFINE_PROP_LINK("link", C6xSoc, link, TYPE_VLYNQ_LINK, VlynqLink *),
    DEFINE_PROP_LINK("console", C6xSoc, console, TYPE_CHARDEV, Chardev *),
    DEFINE_PROP_UINT32("end", C6xSoc, end, VLYNQ_NEAR),
    DEFINE_PROP_UINT32("cpu-frequency", C6xSoc, cpu_hz, 0),
    DEFINE_PROP_UINT32("vlynq-frequency", C6xSoc, vlynq_hz, 0),
    DEFINE_PROP_BOOL("cold-start", C6xSoc, cold_start, false),
    DEFINE_PROP_BOOL("host-boot", C6xSoc, host_boot, false),
    DEFINE_PROP_BOOL("caches", C6xSoc, caches, false),
};

static void soc_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->realize = soc_realize;
    dc->vmsd = &vmstate_soc;
    device_class_set_props(dc, soc_properties);
}

static const TypeInfo soc_types[] = {
    {
        .name = TYPE_C6X_SOC,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(C6xSoc),
        .class_init = soc_class_init,
    },
};

DEFINE_TYPES(soc_types)

/*
 * A VLYNQ port (TI SPRUF89): one end of a vlynq-link, on a chip's bus
 *
 * The device and its inputs. Accesses are in port-mmio.c and port-master.c.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "hw/c6x/core.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "internal.h"

void port_deadlock(VlynqPort *port, const char *master)
{
    c6x_cpu_crash(port->cpu ?: first_cpu, "%s %s. The core is", master,
                  port->deadlock ?: "deadlock");
}

static void port_configure(VlynqPort *port, int setting, uint32_t value)
{
    link_post(port->link, FN_CONFIGURE, ARGS(port->end, setting, value));
}

static void port_set_line(void *opaque, int line, int level)
{
    VlynqPort *port = opaque;

    link_post(port->link, FN_SET_LINE, ARGS(port->end, line, !!level));
}

static void port_set_gate(void *port, int n, int level)
{
    port_configure(port, SETTING_GATED, !!level);
}

static void port_set_reset(void *port, int n, int level)
{
    port_configure(port, SETTING_HELD_IN_RESET, !!level);
}

static void port_set_unmuxed(void *port, int n, int level)
{
    port_configure(port, SETTING_UNMUXED, !!level);
}

static void port_clock_changed(void *opaque, ClockEvent event)
{
    VlynqPort *port = opaque;
    uint64_t period = clock_get(port->clk);

    /* clock_get_hz() rounds down, and a divided clock may be a hair slow. */
    port_configure(port, SETTING_MODULE_HZ,
                   period ? MIN((CLOCK_PERIOD_1SEC + period / 2) / period,
                                UINT32_MAX) : 0);
}

static void port_reset_hold(Object *obj, ResetType type)
{
    VlynqPort *port = VLYNQ_PORT(obj);

    port->used = false;
    link_post(port->link, FN_RESET, ARGS(port->end));
}

static void port_realize(DeviceState *dev, Error **errp)
{
    VlynqPort *port = VLYNQ_PORT(dev);

    if (!port->link || !(port->memory || port->ops)) {
        error_setg(errp, "'link' and 'memory' must be set");
        return;
    }
    if (port->end >= VLYNQ_NUM_ENDS || port->link->ports[port->end]) {
        error_setg(errp, "that end of the VLYNQ link is taken");
        return;
    }
    port->link->ports[port->end] = port;
    port_configure(port, SETTING_HOST_BUS, true);
    if (port->memory) {
        address_space_init(&port->as, port->memory, TYPE_VLYNQ_PORT);
        c6x_bus_map_init(&port->bus, &port->as);
        port_clock_changed(port, ClockUpdate);
    }
}

VlynqPort *vlynq_link_set_device(VlynqLink *link, const VlynqDeviceOps *ops,
                                 void *opaque)
{
    VlynqPort *port = VLYNQ_PORT(qdev_new(TYPE_VLYNQ_PORT));

    port->ops = ops;
    port->opaque = opaque;
    port->end = VLYNQ_FAR;
    object_property_set_link(OBJECT(port), "link", OBJECT(link), &error_abort);
    sysbus_realize_and_unref(SYS_BUS_DEVICE(port), &error_fatal);
    return port;
}

static void port_init(Object *obj)
{
    VlynqPort *port = VLYNQ_PORT(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&port->regs, obj, &port_regs_ops, port, "vlynq.regs",
                          VLYNQ_REGS_SIZE);
    memory_region_init_io(&port->window, obj, &port_window_ops, port,
                          "vlynq.window", VLYNQ_WINDOW_SIZE);
    /* The link's "busy" guards against re-entry, by timers too. */
    port->regs.disable_reentrancy_guard = true;
    port->window.disable_reentrancy_guard = true;
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &port->regs);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &port->window);
    sysbus_init_irq(SYS_BUS_DEVICE(obj), &port->irq);

    qdev_init_gpio_in_named(dev, port_set_line, "line", VLYNQ_NUM_LINES);
    qdev_init_gpio_in_named(dev, port_set_gate, "gate", 1);
    qdev_init_gpio_in_named(dev, port_set_reset, "reset", 1);
    qdev_init_gpio_in_named(dev, port_set_unmuxed, "unmuxed", 1);
    port->clk = qdev_init_clock_in(dev, "clk", port_clock_changed, port,
                                   ClockUpdate);
    port->ready_ns = NEVER;
}

/* The levels of the inputs are part of the model's state. */
static const VMStateDescription vmstate_port = {
    .name = TYPE_VLYNQ_PORT,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(clk, VlynqPort),
        VMSTATE_BOOL(waiting, VlynqPort),
        VMSTATE_INT64(ready_ns, VlynqPort),
        VMSTATE_BOOL(used, VlynqPort),
        VMSTATE_END_OF_LIST()
    }
};

static const Property port_properties[] = {
    DEFINE_PROP_LINK("link", VlynqPort, link, TYPE_VLYNQ_LINK, VlynqLink *),
    DEFINE_PROP_UINT8("end", VlynqPort, end, VLYNQ_NEAR),
    DEFINE_PROP_LINK("memory", VlynqPort, memory, TYPE_MEMORY_REGION,
                     MemoryRegion *),
    DEFINE_PROP_LINK("cpu", VlynqPort, cpu, TYPE_CPU, CPUState *),
};

static void port_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "VLYNQ port";
    dc->realize = port_realize;
    dc->vmsd = &vmstate_port;
    RESETTABLE_CLASS(klass)->phases.hold = port_reset_hold;
    device_class_set_props(dc, port_properties);
}

static const TypeInfo port_types[] = {
    {
        .name = TYPE_VLYNQ_PORT,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(VlynqPort),
        .instance_init = port_init,
        .class_init = port_class_init,
    },
};

DEFINE_TYPES(port_types)

/*
 * A VLYNQ port (TI SPRUF89): one end of a vlynq-link, on a chip's bus
 *
 * It hands accesses and inputs to the model, and makes the master wait for as
 * long as the model says.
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
#include "trace.h"

#define REMOTE_REGS_BASE    0x80
#define REMOTE_REGS_SIZE    0x80

static void port_deadlock(VlynqPort *port, const char *master)
{
    c6x_cpu_crash(port->cpu ?: first_cpu, "%s %s. The core is", master,
                  port->deadlock ?: "deadlock");
}

/* Tells apart the accesses that the model makes promises about. */
static inline uint32_t key_of(VlynqPort *port, Export fn, unsigned offset,
                              unsigned len)
{
    return offset << 16 | len << 8 | fn << 1 | port->end;
}

static inline void note_promise(VlynqLink *link, uint32_t key, double until)
{
    link->repeat_key = key;
    link->repeat_ns = link_ns(until);
}

static inline bool is_promised(VlynqLink *link, uint32_t key, int64_t now)
{
    return key == link->repeat_key && now < link->repeat_ns;
}

/* A core's access, which stalls until the model takes it. */
static inline uint32_t port_core_access(VlynqPort *port, Export fn, int64_t now,
                                        const uint32_t *args)
{
    VlynqLink *link = port->link;
    uint32_t outcome;

    port->used = true;
    while ((outcome = link_call(link, fn, now, args)) == OUTCOME_RETRY &&
           c6x_cpu_stall(link->retry_ns)) {
        now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    }
    if (outcome == OUTCOME_DEADLOCK) {
        port_deadlock(port, "VLYNQ");
    }
    return link->value;
}

static MemTxResult port_read(VlynqPort *port, Export fn, uint32_t offset,
                             uint64_t *data, unsigned size)
{
    VlynqLink *link = port->link;
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint32_t key = key_of(port, fn, offset, size);
    bool local = fn == FN_READ_REGISTER &&
                 offset - REMOTE_REGS_BASE >= REMOTE_REGS_SIZE;

    if (link->busy) {
        /* The peer's read has come back round to this port. */
        return MEMTX_ERROR;
    }
    if (is_promised(link, key, now)) {
        /* A loop that polls. */
        *data = link->value;
        return MEMTX_OK;
    }
    if (c6x_cpu_in_access()) {
        *data = port_core_access(port, fn, now,
                                 ARGS(port->end, offset, size,
                                      c6x_cpu_get_pc(current_cpu)));
    } else if (local) {
        *data = link_call(link, FN_PEEK_REGISTER, now,
                          ARGS(port->end, offset & ~3)) >> offset % 4 * 8;
    } else {
        /* A debugger cannot wait, and its read would displace the core's. */
        return MEMTX_ERROR;
    }
    note_promise(link, key, link->mailbox->stat_until);
    trace_vlynq_read(port->end, fn == FN_READ_WINDOW, offset, size, *data);
    return MEMTX_OK;
}

static MemTxResult port_write(VlynqPort *port, Export fn, uint32_t offset,
                              uint32_t value, unsigned size)
{
    VlynqLink *link = port->link;
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint32_t key = key_of(port, fn, 0, size);

    trace_vlynq_write(port->end, fn == FN_WRITE_WINDOW, offset, size, value);
    if (link->busy) {
        /* The peer's write has come back round. Only a local one is sure. */
        if (fn != FN_WRITE_REGISTER || offset >= REMOTE_REGS_BASE) {
            return MEMTX_ERROR;
        }
        link_post(link, fn, ARGS(port->end, offset, size, value));
    } else if (c6x_cpu_in_access()) {
        if (is_promised(link, key, now)) {
            if (!c6x_cpu_stall(link->repeat_ns)) {
                return MEMTX_OK;
            }
            now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
        }
        port_core_access(port, fn, now, ARGS(port->end, offset, size, value,
                                             c6x_cpu_get_pc(current_cpu)));
        note_promise(link, key, link->mailbox->full_until);
    } else if (link_call(link, fn, now, ARGS(port->end, offset, size, value))) {
        return MEMTX_ERROR;
    }
    return MEMTX_OK;
}

static MemTxResult regs_read(void *port, hwaddr offset, uint64_t *data,
                             unsigned size, MemTxAttrs attrs)
{
    return port_read(port, FN_READ_REGISTER, offset, data, size);
}

static MemTxResult regs_write(void *port, hwaddr offset, uint64_t value,
                              unsigned size, MemTxAttrs attrs)
{
    return port_write(port, FN_WRITE_REGISTER, offset, value, size);
}

static MemTxResult window_read(void *port, hwaddr offset, uint64_t *data,
                               unsigned size, MemTxAttrs attrs)
{
    return port_read(port, FN_READ_WINDOW, offset, data, size);
}

static MemTxResult window_write(void *port, hwaddr offset, uint64_t value,
                                unsigned size, MemTxAttrs attrs)
{
    return port_write(port, FN_WRITE_WINDOW, offset, value, size);
}

static const MemoryRegionOps regs_ops = {
    .read_with_attrs = regs_read,
    .write_with_attrs = regs_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 4 },
};

static const MemoryRegionOps window_ops = {
    .read_with_attrs = window_read,
    .write_with_attrs = window_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 4 },
};

static bool port_refuse(VlynqPort *port, int64_t retry_ns)
{
    port->waiting = true;
    link_wake_port(port, retry_ns);
    return false;
}

/* An access by a master that does something else while it waits. */
static inline bool port_try(VlynqPort *port, Export fn, int64_t now,
                            const uint32_t *args)
{
    VlynqLink *link = port->link;

    port->used = true;
    if (link->busy) {
        return port_refuse(port, now);
    }
    switch (link_call(link, fn, now, args)) {
    case OUTCOME_RETRY:
        return port_refuse(port, link->retry_ns);
    case OUTCOME_DEADLOCK:
        port_deadlock(port, port->ops ? "the peer's" : "a DMA transfer's");
        return false;
    default:
        return true;
    }
}

/* The core's PC says nothing about a burst, but it does say when it came. */
static uint32_t burst_origin(VlynqPort *port)
{
    return port->cpu ? c6x_cpu_get_pc(port->cpu) : 0;
}

bool vlynq_port_write(VlynqPort *port, uint32_t offset, const void *data,
                      unsigned len)
{
    VlynqLink *link = port->link;
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint32_t key = key_of(port, FN_WRITE_BURST, 0, len);

    assert(len <= VLYNQ_MAX_BURST);
    if (link->busy || is_promised(link, key, now)) {
        return port_refuse(port, link->busy ? now : link->repeat_ns);
    }
    memcpy(link_view(link, link->buffer, len), data, len);
    if (!port_try(port, FN_WRITE_BURST, now,
                  ARGS(port->end, offset, link->buffer, len, UINT32_MAX,
                       UINT32_MAX, burst_origin(port)))) {
        return false;
    }
    note_promise(link, key, link->mailbox->full_until);
    return true;
}

bool vlynq_port_read(VlynqPort *port, uint32_t offset, void *data, unsigned len)
{
    VlynqLink *link = port->link;

    assert(len <= VLYNQ_MAX_BURST);
    if (!port_try(port, FN_READ_BURST, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                  ARGS(port->end, offset, link->buffer, len,
                       burst_origin(port)))) {
        return false;
    }
    memcpy(data, link_view(link, link->buffer, len), len);
    return true;
}

bool vlynq_port_write_reg(VlynqPort *port, uint32_t offset, uint32_t value)
{
    return port_try(port, FN_WRITE_REGISTER,
                    qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                    ARGS(port->end, offset, 4, value));
}

bool vlynq_port_read_reg(VlynqPort *port, uint32_t offset, uint32_t *value)
{
    bool done = port_try(port, FN_READ_REGISTER,
                         qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                         ARGS(port->end, offset, 4));

    *value = port->link->value;
    return done;
}

void vlynq_port_set_ready_handler(VlynqPort *port, VlynqReadyFn *fn,
                                  void *opaque)
{
    port->ready = fn;
    port->ready_opaque = opaque;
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

    memory_region_init_io(&port->regs, obj, &regs_ops, port, "vlynq.regs",
                          VLYNQ_REGS_SIZE);
    memory_region_init_io(&port->window, obj, &window_ops, port, "vlynq.window",
                          VLYNQ_WINDOW_SIZE);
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

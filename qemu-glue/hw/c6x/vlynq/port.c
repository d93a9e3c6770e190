/*
 * A VLYNQ port (TI SPRUF89): one end of a vlynq-link, on a chip's bus
 *
 * A core stalls for as long as the model says. A DMA engine or a peer is
 * refused instead, and told when to try again.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "internal.h"
#include "trace.h"

static void port_deadlock(VlynqPort *port, const char *master)
{
    c6x_cpu_crash(port->cpu ?: first_cpu, "%s %s. The core is", master,
                  port->deadlock ?: "deadlock");
}

/* Tells apart the accesses whose repeats the model has answered in advance. */
enum { CACHED_REGS = 1, CACHED_WINDOW, CACHED_STORE, CACHED_BURST };
#define ACCESS_KEY(port, kind, offset, len) \
    ((uint64_t)(offset) << 32 | (len) << 8 | (kind) << 1 | (port)->end)

static void cache_access(VlynqLink *link, uint64_t key, double until)
{
    link->cached_access = key;
    link->cached_until_ns = link_ns(until);
}

static bool is_cached(VlynqLink *link, uint64_t key, int64_t now)
{
    return key == link->cached_access && now < link->cached_until_ns;
}

/* False if the core's access is over, or is to be made again later. */
static inline bool core_retries(VlynqPort *port, uint32_t outcome, int64_t *now)
{
    port->used = true;
    if (outcome == OUTCOME_RETRY && c6x_cpu_stall(port->link->retry_ns)) {
        *now = link_now();
        return true;
    } else if (outcome == OUTCOME_DEADLOCK) {
        port_deadlock(port, "VLYNQ");
    }
    return false;
}

/* For a debugger, and for the peer when it comes back through our own bus. */
static MemTxResult port_inspect(VlynqPort *port, bool window, uint32_t offset,
                                uint64_t *data, unsigned size)
{
    VlynqLink *link = port->link;
    double value = window ? -1 : link->has[FN_INSPECT_REGISTER] ?
        model_inspect_register(link, link_now(), port->end, offset, size) :
        (double)(model_peek_register(link, link_now(), port->end, offset & ~3)
                 >> offset % 4 * 8);

    *data = MAX(value, 0);
    return value < 0 ? MEMTX_ERROR : MEMTX_OK;
}

static inline QEMU_ALWAYS_INLINE
MemTxResult port_read(VlynqPort *port, bool window, uint32_t offset,
                      uint64_t *data, unsigned size)
{
    VlynqLink *link = port->link;
    uint64_t key = ACCESS_KEY(port, CACHED_REGS + window, offset, size);
    int64_t now = link_now();
    uint32_t pc, outcome;

    if (link->busy || !c6x_cpu_in_access()) {
        return port_inspect(port, window, offset, data, size);
    }
    if (!is_cached(link, key, now)) {
        pc = c6x_cpu_get_pc(current_cpu);
        do {
            /* A master that waits must be woken after each attempt. */
            if (window && link->has[FN_READ_WINDOW_UNTIL] &&
                !link_has_waiting_master(link)) {
                int64_t until = c6x_alone_until();

                outcome = model_read_window_until(link, now, until, port->end,
                                                  offset, size, pc);
                link_follow(link, now, until);
            } else {
                outcome = (window ? model_read_window : model_read_register)(
                    link, now, port->end, offset, size, pc);
            }
        } while (core_retries(port, outcome, &now));
        cache_access(link, key, link->results->stat_until);
        trace_vlynq_read(port->end, window, offset, size, link->value);
    }
    *data = link->value;
    return MEMTX_OK;
}

static inline QEMU_ALWAYS_INLINE
MemTxResult port_write(VlynqPort *port, bool window, uint32_t offset,
                       uint64_t value, unsigned size)
{
    typeof(&model_write_window) write =
        window ? model_write_window : model_write_register;
    VlynqLink *link = port->link;
    uint64_t key = ACCESS_KEY(port, CACHED_STORE, window, size), old;
    int64_t now = link_now();
    uint32_t pc, outcome;

    trace_vlynq_write(port->end, window, offset, size, value);
    if (link->busy) {
        /* What can be read without a wait can be written without one. */
        if (port_inspect(port, window, offset, &old, size)) {
            return MEMTX_ERROR;
        }
        model_post_write_register(link, port->end, offset, size, value, 0);
        return MEMTX_OK;
    } else if (!c6x_cpu_in_access()) {
        return write(link, now, port->end, offset, size, value, 0) ?
               MEMTX_ERROR : MEMTX_OK;
    } else if (is_cached(link, key, now)) {
        if (!c6x_cpu_stall(link->cached_until_ns)) {
            return MEMTX_OK;
        }
        now = link_now();
    }
    pc = c6x_cpu_get_pc(current_cpu);
    do {
        outcome = write(link, now, port->end, offset, size, value, pc);
    } while (core_retries(port, outcome, &now));
    cache_access(link, key, link->results->full_until);
    return MEMTX_OK;
}

#define DEFINE_PORT_OPS(name, window)                                          \
    static MemTxResult name##_read(void *port, hwaddr offset, uint64_t *data,  \
                                   unsigned size, MemTxAttrs attrs)            \
    {                                                                          \
        return port_read(port, window, offset, data, size);                    \
    }                                                                          \
    static MemTxResult name##_write(void *port, hwaddr offset, uint64_t value, \
                                    unsigned size, MemTxAttrs attrs)           \
    {                                                                          \
        return port_write(port, window, offset, value, size);                  \
    }                                                                          \
    static const MemoryRegionOps name##_ops = {                                \
        .read_with_attrs = name##_read,                                        \
        .write_with_attrs = name##_write,                                      \
        .endianness = DEVICE_LITTLE_ENDIAN,                                    \
        .valid = { .min_access_size = 1, .max_access_size = 4 },               \
    }

DEFINE_PORT_OPS(regs, false);
DEFINE_PORT_OPS(window, true);

static bool master_refused(VlynqPort *port, int64_t retry_ns)
{
    port->waiting = true;
    link_wake_port(port, retry_ns);
    return false;
}

static bool master_done(VlynqPort *port, uint32_t outcome)
{
    VlynqLink *link = port->link;

    port->used = true;
    if (link->busy || outcome == OUTCOME_RETRY) {
        return master_refused(port, link->busy ? link_now() : link->retry_ns);
    } else if (outcome == OUTCOME_DEADLOCK) {
        port_deadlock(port, port->ops ? "the peer's" : "a DMA transfer's");
    }
    return outcome != OUTCOME_DEADLOCK;
}

static uint32_t write_burst(VlynqPort *port, int64_t now, uint32_t offset,
                            const void *data, unsigned len)
{
    VlynqLink *link = port->link;

    assert(len <= VLYNQ_MAX_BURST);
    memcpy(link_view(link, link->buffer, len), data, len);
    return model_write_burst(link, now, port->end, offset, link->buffer, len,
                             -1, -1, burst_origin(port));
}

bool vlynq_port_write(VlynqPort *port, uint32_t offset, const void *data,
                      unsigned len)
{
    VlynqLink *link = port->link;
    uint64_t key = ACCESS_KEY(port, CACHED_BURST, 0, len);
    int64_t now = link_now();

    if (link->busy || is_cached(link, key, now)) {
        return master_refused(port, link->busy ? now : link->cached_until_ns);
    }
    if (!master_done(port, write_burst(port, now, offset, data, len))) {
        return false;
    }
    cache_access(link, key, link->results->full_until);
    return true;
}

bool vlynq_port_read(VlynqPort *port, uint32_t offset, void *data, unsigned len)
{
    VlynqLink *link = port->link;

    assert(len <= VLYNQ_MAX_BURST);
    if (!master_done(port, model_read_burst(link, link_now(), port->end, offset,
                                            link->buffer, len,
                                            burst_origin(port)))) {
        return false;
    }
    memcpy(data, link_view(link, link->buffer, len), len);
    return true;
}

bool vlynq_port_core_read(VlynqPort *port, uint32_t offset, void *data,
                          unsigned len)
{
    VlynqLink *link = port->link;
    int64_t now = link_now();
    uint32_t outcome;

    assert(len <= VLYNQ_MAX_BURST);
    if (!link->has[FN_READ_LINE]) {
        link_failed(link, "it lacks 'read-line', which a cached window needs");
    }
    do {
        outcome = model_read_line(link, now, port->end, offset, link->buffer,
                                  len, burst_origin(port));
    } while (core_retries(port, outcome, &now));
    memcpy(data, link_view(link, link->buffer, len), len);
    return outcome == OUTCOME_DONE;
}

int64_t vlynq_port_post_write(VlynqPort *port, uint32_t offset,
                              const void *data, unsigned len)
{
    int64_t now = link_now();

    port->used = true;
    if (port->link->busy) {
        return now + 1;
    } else if (write_burst(port, now, offset, data, len) != OUTCOME_RETRY) {
        return 0;
    }
    /* Nobody tells this master of a call that brings the link up. */
    return MIN(port->link->retry_ns, now + 10 * SCALE_US);
}

bool vlynq_port_write_reg(VlynqPort *port, uint32_t offset, uint32_t value)
{
    return master_done(port, model_write_register(port->link, link_now(),
                                                  port->end, offset, 4, value,
                                                  0));
}

bool vlynq_port_read_reg(VlynqPort *port, uint32_t offset, uint32_t *value)
{
    uint32_t outcome =
        model_read_register(port->link, link_now(), port->end, offset, 4, 0);

    *value = port->link->value;
    return master_done(port, outcome);
}

void vlynq_port_set_master(VlynqPort *port, const VlynqMasterOps *ops,
                           void *opaque)
{
    port->master = ops;
    port->master_opaque = opaque;
}

void vlynq_port_mark_ram(VlynqPort *port, uint32_t base, uint32_t size)
{
    model_mark_ram(port->link, port->end, base, size);
}

void vlynq_port_unmark_ram(VlynqPort *port)
{
    if (model_unmark_ram(port->link, port->end)) {
        model_post_advance(port->link);
    }
}

static void port_set_line(void *opaque, int line, int level)
{
    VlynqPort *port = opaque;

    model_post_set_line(port->link, port->end, line, !!level);
}

#define DEFINE_PORT_INPUT(name, setting)                                \
    static void name(void *opaque, int n, int level)                    \
    {                                                                   \
        VlynqPort *port = opaque;                                       \
        model_post_configure(port->link, port->end, setting, !!level);  \
    }

DEFINE_PORT_INPUT(port_set_gate, SETTING_GATED)
DEFINE_PORT_INPUT(port_set_reset, SETTING_HELD_IN_RESET)
DEFINE_PORT_INPUT(port_set_unmuxed, SETTING_UNMUXED)

static void port_clock_changed(void *opaque, ClockEvent event)
{
    VlynqPort *port = opaque;
    uint64_t period = clock_get(port->clk);
    /* clock_get_hz() rounds down, and a divided clock may be a hair slow. */
    uint64_t hz = period ? (CLOCK_PERIOD_1SEC + period / 2) / period : 0;

    model_post_configure(port->link, port->end, SETTING_MODULE_HZ,
                         MIN(hz, UINT32_MAX));
}

static void port_reset_hold(Object *obj, ResetType type)
{
    VlynqPort *port = VLYNQ_PORT(obj);

    port->used = false;
    model_post_reset(port->link, port->end);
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
    model_post_configure(port->link, port->end, SETTING_HOST_BUS, true);
    if (port->chip_version) {
        model_post_configure(port->link, port->end, SETTING_CHIP_VERSION,
                             port->chip_version);
    }
    if (port->memory) {
        address_space_init(&port->as, port->memory, TYPE_VLYNQ_PORT);
        c6x_bus_map_init(&port->bus, &port->as);
        c6x_bus_map_set_master(&port->bus, port->cpu, C6X_MASTER_VLYNQ);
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
    DEFINE_PROP_UINT32("chip-version", VlynqPort, chip_version, 0),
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

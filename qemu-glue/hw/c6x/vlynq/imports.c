/*
 * Calls from the VLYNQ model into QEMU
 *
 * Each takes the time and the end first, except for "trace".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/core.h"
#include "hw/irq.h"
#include "system/runstate.h"
#include "internal.h"
#include "trace.h"

#define BUS_ERROR UINT32_MAX

static VlynqPort *port_at(VlynqLink *link, const wasmtime_val_raw_t *end)
{
    return link->ports[end->i32 & 1];
}

static uint8_t *burst_at(VlynqLink *link, uint32_t addr, uint32_t len)
{
    if (len > VLYNQ_MAX_BURST) {
        module_failed(&link->module, "it made a burst that is too long");
    }
    return link_view(link, addr, len);
}

static uint32_t bus_read(VlynqPort *port, uint32_t addr, uint8_t *data,
                         unsigned len)
{
    trace_vlynq_bus_read(port->end, addr, len);
    if (port->ops) {
        return port->ops->read(port->opaque, addr, data, len);
    }
    return c6x_bus_read(&port->bus, addr, data, len) == MEMTX_OK ? 0
                                                                 : BUS_ERROR;
}

static uint32_t bus_write(VlynqPort *port, uint32_t addr, const uint8_t *data,
                          unsigned len, uint64_t enables)
{
    MemTxResult result = MEMTX_OK;

    trace_vlynq_bus_write(port->end, addr, len, enables);
    if (port->ops) {
        return port->ops->write(port->opaque, addr, data, len, enables);
    }
    port->last_written = addr;
    /* Each run of enabled bytes is one transfer. */
    for (unsigned at = 0; at < len;) {
        unsigned run = MIN(cto64(enables >> at), len - at);

        result |= c6x_bus_write(&port->bus, addr + at, data + at, run);
        at += run + 1;
    }
    return result == MEMTX_OK ? 0 : BUS_ERROR;
}

static wasm_trap_t *import_bus_read(void *link, wasmtime_caller_t *caller,
                                    wasmtime_val_raw_t *v, size_t count)
{
    VlynqPort *port = port_at(link, &v[1]);
    uint8_t *data = burst_at(link, v[3].i32, v[4].i32);

    v[0].i32 = port ? bus_read(port, v[2].i32, data, v[4].i32) : BUS_ERROR;
    return NULL;
}

static wasm_trap_t *import_bus_write(void *link, wasmtime_caller_t *caller,
                                     wasmtime_val_raw_t *v, size_t count)
{
    VlynqPort *port = port_at(link, &v[1]);
    uint8_t *data = burst_at(link, v[3].i32, v[4].i32);
    uint64_t enables = deposit64(v[5].i32, 32, 32, v[6].i32);

    v[0].i32 = port ? bus_write(port, v[2].i32, data, v[4].i32, enables)
                    : BUS_ERROR;
    return NULL;
}

static wasm_trap_t *import_interrupt(void *link, wasmtime_caller_t *caller,
                                     wasmtime_val_raw_t *v, size_t count)
{
    VlynqPort *port = port_at(link, &v[1]);

    trace_vlynq_interrupt(v[1].i32);
    if (port && port->ops) {
        port->ops->interrupt(port->opaque);
    } else if (port) {
        qemu_irq_pulse(port->irq);
    }
    return NULL;
}

/* Names the access at @pc, which the core may have left long ago. */
static char *describe_origin(VlynqPort *port, uint32_t pc)
{
    C6xBoot *boot;
    const char *function;

    if (!port || !port->cpu || runstate_check(RUN_STATE_PRELAUNCH)) {
        return g_strdup("");
    }
    /* Where no access is to blame, the PC still says when it happened. */
    pc = pc ?: c6x_cpu_get_pc(port->cpu);
    boot = c6x_boot_of(port->cpu);
    function = boot ? c6x_boot_function_at(boot, pc) : NULL;
    return g_strdup_printf(" (PC 0x%08x%s%s)", pc, function ? " in " : "",
                           function ?: "");
}

static wasm_trap_t *import_diagnostic(void *opaque, wasmtime_caller_t *caller,
                                      wasmtime_val_raw_t *v, size_t count)
{
    VlynqLink *link = opaque;
    VlynqPort *port = port_at(link, &v[1]);
    g_autofree char *origin = describe_origin(port, v[3].i32);
    g_autofree char *text = g_strndup(link_view(link, v[4].i32, v[5].i32),
                                      (uint32_t)v[5].i32);

    if (port && v[2].i32 == MISTAKE_READ_DEADLOCK) {
        /* The access fails next, and ends the run with this. */
        g_free(port->deadlock);
        port->deadlock = g_steal_pointer(&text);
    } else {
        warn_report("%svlynq: %s%s", v[1].i32 == VLYNQ_FAR ? "peer " : "", text,
                    origin);
        notifier_list_notify(&link->diagnostic_notifiers, NULL);
    }
    return NULL;
}

static wasm_trap_t *import_trace(void *opaque, wasmtime_caller_t *caller,
                                 wasmtime_val_raw_t *v, size_t count)
{
    VlynqLink *link = opaque;
    uint32_t len = v[1].i32;
    const uint8_t *records = link_view(link, v[0].i32, len);

    qemu_chr_fe_write_all(&link->trace_chr, records, len);
    if (link->trace) {
        link->trace(link->trace_opaque, records, len);
    }
    return NULL;
}

const ModuleImport link_imports[] = {
    { "bus-read", "Fiiii:i", import_bus_read },
    { "bus-write", "Fiiiiii:i", import_bus_write },
    { "interrupt", "Fi:", import_interrupt },
    { "diagnostic", "Fiiiii:", import_diagnostic },
    { "trace", "ii:", import_trace },
    { }
};

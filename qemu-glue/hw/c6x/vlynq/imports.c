/*
 * Calls from the VLYNQ model into QEMU
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/warning.h"
#include "hw/irq.h"
#include "system/runstate.h"
#include "internal.h"
#include "trace.h"

#define BUS_ERROR UINT32_MAX

static uint32_t host_bus_read(VlynqLink *link, double time, uint32_t end,
                              uint32_t addr, uint8_t *data, uint32_t len)
{
    VlynqPort *port = link->ports[end & 1];

    trace_vlynq_bus_read(end, addr, len);
    if (!port || len > VLYNQ_MAX_BURST) {
        return BUS_ERROR;
    } else if (port->ops) {
        return port->ops->read(port->opaque, addr, data, len);
    }
    return c6x_bus_read(&port->bus, addr, data, len) ? BUS_ERROR : 0;
}

static uint32_t host_bus_write(VlynqLink *link, double time, uint32_t end,
                               uint32_t addr, const uint8_t *data, uint32_t len,
                               uint32_t enables_low, uint32_t enables_high)
{
    VlynqPort *port = link->ports[end & 1];
    uint64_t enables = deposit64(enables_low, 32, 32, enables_high);
    MemTxResult result = MEMTX_OK;

    trace_vlynq_bus_write(end, addr, len, enables);
    if (!port || len > VLYNQ_MAX_BURST) {
        return BUS_ERROR;
    } else if (port->ops) {
        return port->ops->write(port->opaque, addr, data, len, enables);
    }
    port->last_written = addr;
    /* Each run of enabled bytes is one transfer. */
    for (unsigned at = 0, run; at < len; at += run + 1) {
        run = MIN(cto64(enables >> at), len - at);
        result |= c6x_bus_write(&port->bus, addr + at, data + at, run);
    }
    return result ? BUS_ERROR : 0;
}

static void host_interrupt(VlynqLink *link, double time, uint32_t end)
{
    VlynqPort *port = link->ports[end & 1];

    trace_vlynq_interrupt(end);
    if (port && port->ops) {
        port->ops->interrupt(port->opaque);
    } else if (port) {
        qemu_irq_pulse(port->irq);
    }
}

static void host_diagnostic(VlynqLink *link, double time, uint32_t end,
                            uint32_t kind, uint32_t pc, const char *text,
                            uint32_t len)
{
    VlynqPort *port = link->ports[end & 1];
    g_autoptr(GString) message = g_string_new_len(text, len);

    if (port && kind == MISTAKE_READ_DEADLOCK) {
        /* The access fails next, and ends the run with this. */
        g_free(port->deadlock);
        port->deadlock = g_strdup(message->str);
        return;
    }
    if (port && port->cpu && !runstate_check(RUN_STATE_PRELAUNCH)) {
        C6xBoot *boot = c6x_boot_of(port->cpu);
        const char *function;

        /* Where no access is to blame, the PC still says when it happened. */
        pc = pc ?: c6x_cpu_get_pc(port->cpu);
        function = boot ? c6x_boot_function_at(boot, pc) : NULL;
        g_string_append_printf(message, " (PC 0x%08x%s%s)", pc,
                               function ? " in " : "", function ?: "");
    }
    c6x_warn(port ? port->cpu : NULL, "%svlynq: %s",
             end == VLYNQ_FAR ? "peer " : "", message->str);
    notifier_list_notify(&link->diagnostic_notifiers, NULL);
}

static void host_trace(VlynqLink *link, const uint8_t *records, uint32_t len)
{
    qemu_chr_fe_write_all(&link->trace_chr, records, len);
    if (link->trace) {
        link->trace(link->trace_opaque, records, len);
    }
}

#include "generated/bindings.c.inc"

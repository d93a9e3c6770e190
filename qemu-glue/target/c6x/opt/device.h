/*
 * C6x optimization: a short path to devices
 *
 * Firmware that drives a link does little but access devices. So the core keeps
 * the BQL from one access to the next, finds the device in a table of its own,
 * and calls it directly where QEMU's dispatch would have nothing to add.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_DEVICE_H
#define C6X_OPT_DEVICE_H

#include "hw/c6x/bus_map.h"
#include "qemu/main-loop.h"
#include "trace/control.h"

void c6x_opt_init_devices(C6xCPU *cpu);

/* The threads that are inside bql_lock(), and what counts them. */
extern unsigned c6x_bql_waiters;
void c6x_bql_lock_counted(QemuMutex *mutex, const char *file, int line);

/*
 * True if the core may keep the BQL for the rest of its budget. It may not if
 * another thread wants the lock, or if QEMU's profiler of locks has replaced
 * our count. Nor may it with a watchpoint or an interrupt request, for which
 * cpu_exec() takes the lock itself.
 */
static inline bool c6x_opt_keeps_bql(C6xCPU *cpu)
{
    return !qatomic_read(&c6x_bql_waiters) &&
           qatomic_read(&bql_mutex_lock_func) == c6x_bql_lock_counted &&
           QTAILQ_EMPTY(&CPU(cpu)->watchpoints) && !CPU(cpu)->interrupt_request;
}

/*
 * NULL for RAM, without the BQL, and with the optimizations off. A core that
 * has kept the BQL has no watchpoint to test.
 */
static inline const C6xBusRange *c6x_opt_find_device(C6xCPU *cpu, uint32_t addr,
                                                     unsigned size)
{
    const C6xBusRange *range = cpu->optimize && bql_locked()
                               ? c6x_bus_map_find(cpu->opt.bus, addr, size)
                               : NULL;

    return range && !range->ram ? range : NULL;
}

/* QEMU's dispatch has the trace events. */
static inline bool c6x_opt_is_direct(const C6xBusRange *device)
{
    return device && device->direct && likely(!trace_events_enabled_count);
}

static inline MemTxResult c6x_opt_dispatch(const C6xBusRange *device,
                                           bool store, uint32_t addr,
                                           uint64_t *value, unsigned size)
{
    MemTxAttrs attrs = MEMTXATTRS_UNSPECIFIED;
    hwaddr offset = device->offset + (addr - device->base);
    MemoryRegion *mr = device->mr;

    return store ?
        mr->ops->write_with_attrs(mr->opaque, offset, *value, size, attrs) :
        mr->ops->read_with_attrs(mr->opaque, offset, value, size, attrs);
}

#endif

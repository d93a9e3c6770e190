/*
 * C6x optimization: a short path to devices
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "device.h"

unsigned c6x_bql_waiters;

void c6x_bql_lock_counted(QemuMutex *mutex, const char *file, int line)
{
    if (qemu_mutex_trylock_impl(mutex, file, line)) {
        qatomic_inc(&c6x_bql_waiters);
        qemu_mutex_lock_impl(mutex, file, line);
        qatomic_dec(&c6x_bql_waiters);
    }
}

void c6x_opt_init_devices(C6xCPU *cpu)
{
    cpu->opt.bus = g_new0(C6xBusMap, 1);
    c6x_bus_map_init(cpu->opt.bus, CPU(cpu)->as);
    if (!qsp_is_enabled()) {
        qatomic_set(&bql_mutex_lock_func, c6x_bql_lock_counted);
    }
}

/*
 * C6x code whose memory has gone
 *
 * Blocks are chained across pages, so they must go when their memory does. That
 * waits until the core is about to run: a reset stops DDR2, but it is running
 * again by then, and its code is worth keeping.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/exec-all.h"
#include "exec/memory.h"
#include "internals.h"

typedef struct Lost {
    uint64_t addr, ram_addr, size;
} Lost;

typedef struct Listener {
    MemoryListener listener;
    C6xCPU *cpu;
} Listener;

static void note_loss(MemoryListener *listener, MemoryRegionSection *section)
{
    C6xCPU *cpu = container_of(listener, Listener, listener)->cpu;
    Lost lost;

    if (!memory_region_is_ram(section->mr)) {
        return;
    }
    lost = (Lost) {
        section->offset_within_address_space,
        memory_region_get_ram_addr(section->mr) + section->offset_within_region,
        int128_get64(section->size),
    };
    for (GSList *known = cpu->lost_ram; known; known = known->next) {
        if (!memcmp(known->data, &lost, sizeof(lost))) {
            return;
        }
    }
    cpu->lost_ram = g_slist_prepend(cpu->lost_ram,
                                    g_memdup2(&lost, sizeof(lost)));
    c6x_cut_budget(&cpu->env);
}

void c6x_watch_ram(C6xCPU *cpu)
{
    Listener *l = g_new(Listener, 1);

    *l = (Listener) { { .name = "c6x-code", .region_del = note_loss }, cpu };
    memory_listener_register(&l->listener, CPU(cpu)->as);
}

void c6x_drop_lost_code(C6xCPU *cpu)
{
    RCU_READ_LOCK_GUARD();

    for (GSList *item = cpu->lost_ram; item; item = item->next) {
        const Lost *lost = item->data;
        hwaddr offset, size = lost->size;
        MemoryRegion *mr = address_space_translate(CPU(cpu)->as, lost->addr,
                                                   &offset, &size, false,
                                                   MEMTXATTRS_UNSPECIFIED);

        if (!memory_region_is_ram(mr) || size < lost->size ||
            memory_region_get_ram_addr(mr) + offset != lost->ram_addr) {
            tb_invalidate_phys_range(lost->ram_addr,
                                     lost->ram_addr + lost->size - 1);
        }
    }
    g_slist_free_full(g_steal_pointer(&cpu->lost_ram), g_free);
}

/*
 * A bus master's table of what lies where in its address space
 *
 * QEMU's own look-up costs as much as a short VLYNQ packet. This table follows
 * every change of the map, and tries first the range that was found last.
 * All of it needs the BQL.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_BUS_MAP_H
#define HW_C6X_BUS_MAP_H

#include "exec/memory.h"
#include "hw/c6x/cache.h"

typedef struct C6xBusRange {
    uint32_t base;
    uint64_t size;
    MemoryRegion *mr;
    hwaddr offset;          /* of @base in @mr */
    uint8_t *ram;           /* the bytes of writable RAM; else NULL */
    ram_addr_t ram_addr;    /* of those */
    bool direct;            /* aligned accesses may go straight to mr->ops */
} C6xBusRange;

typedef struct C6xBusMap {
    C6xBusRange last;
    GArray *ranges;
    MemoryListener listener;
    C6xCache *cache;        /* that has to see its accesses, or NULL */
    C6xMaster master;
} C6xBusMap;

void c6x_bus_map_init(C6xBusMap *map, AddressSpace *as);

/* Makes it the map of a master that is not coherent with @cpu's caches. */
void c6x_bus_map_set_master(C6xBusMap *map, CPUState *cpu, C6xMaster master);

static inline bool c6x_bus_range_holds(const C6xBusRange *range, uint32_t addr,
                                       unsigned len)
{
    return (uint64_t)(addr - range->base) + len <= range->size;
}

const C6xBusRange *c6x_bus_map_search(C6xBusMap *map, uint32_t addr,
                                      unsigned len);

/*
 * The range that holds all @len bytes, or NULL. It is valid until the next
 * look-up or device access.
 */
static inline const C6xBusRange *c6x_bus_map_find(C6xBusMap *map, uint32_t addr,
                                                  unsigned len)
{
    return likely(c6x_bus_range_holds(&map->last, addr, len)) ?
           &map->last : c6x_bus_map_search(map, addr, len);
}

/* Where to read these bytes, if RAM has them all as they are; else NULL. */
static inline const uint8_t *c6x_bus_map_ram(C6xBusMap *map, uint32_t addr,
                                             unsigned len)
{
    const C6xBusRange *range = c6x_bus_map_find(map, addr, len);

    if (!range || !range->ram || (unlikely(map->cache) &&
        !c6x_cache_is_transparent(map->cache, addr, len))) {
        return NULL;
    }
    return range->ram + (addr - range->base);
}

/* Like address_space_read() and address_space_write(), under the caches. */
MemTxResult c6x_bus_read(C6xBusMap *map, uint32_t addr, void *data,
                         unsigned len);
MemTxResult c6x_bus_write(C6xBusMap *map, uint32_t addr, const void *data,
                          unsigned len);

#endif

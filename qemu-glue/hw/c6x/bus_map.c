/*
 * A bus master's table of what lies where in its address space
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/ram_addr.h"
#include "hw/c6x/bus_map.h"

/* True if QEMU's dispatch has nothing to check, split, swap or guard. */
static bool is_direct(const MemoryRegion *mr)
{
    const MemoryRegionOps *ops = mr->ops;

    return ops->read_with_attrs && ops->write_with_attrs &&
           ops->endianness == DEVICE_LITTLE_ENDIAN && !ops->valid.accepts &&
           ops->valid.min_access_size <= 1 && ops->valid.max_access_size >= 4 &&
           !ops->impl.min_access_size && !ops->impl.max_access_size &&
           mr->disable_reentrancy_guard && !mr->ioeventfd_nb;
}

static bool add_range(Int128 start, Int128 len, const MemoryRegion *region,
                      hwaddr offset, void *ranges)
{
    MemoryRegion *mr = (MemoryRegion *)region;
    C6xBusRange range = {
        .base = int128_get64(start),
        .size = int128_get64(len),
        .mr = mr,
        .offset = offset,
        .direct = is_direct(mr) && (int128_get64(start) - offset) % 4 == 0,
    };

    if (memory_access_is_direct(mr, true, MEMTXATTRS_UNSPECIFIED)) {
        range.ram = memory_region_get_ram_ptr(mr) + offset;
        range.ram_addr = memory_region_get_ram_addr(mr) + offset;
    }
    g_array_append_val(ranges, range);
    return false;
}

/* The table is made on demand, as a start changes the map many times. */
static void map_changed(MemoryListener *listener)
{
    C6xBusMap *map = container_of(listener, C6xBusMap, listener);

    map->last = (C6xBusRange) { };
    g_array_set_size(map->ranges, 0);
}

void c6x_bus_map_init(C6xBusMap *map, AddressSpace *as)
{
    map->ranges = g_array_new(false, false, sizeof(C6xBusRange));
    map->listener.name = "c6x-bus-map";
    map->listener.commit = map_changed;
    memory_listener_register(&map->listener, as);
}

void c6x_bus_map_set_master(C6xBusMap *map, CPUState *cpu, C6xMaster master)
{
    map->cache = cpu ? c6x_cpu_get_cache(cpu) : NULL;
    map->master = master;
}

static int compare_range(const void *key, const void *element)
{
    const C6xBusRange *range = element;
    uint32_t addr = *(const uint32_t *)key;

    return addr < range->base ? -1 : addr - range->base >= range->size;
}

const C6xBusRange *c6x_bus_map_search(C6xBusMap *map, uint32_t addr,
                                      unsigned len)
{
    GArray *ranges = map->ranges;
    const C6xBusRange *range;

    if (!ranges->len) {
        RCU_READ_LOCK_GUARD();
        flatview_for_each_range(
            address_space_to_flatview(map->listener.address_space), add_range,
            ranges);
    }
    range = bsearch(&addr, ranges->data, ranges->len, sizeof(*range),
                    compare_range);
    if (!range || !c6x_bus_range_holds(range, addr, len)) {
        return NULL;
    }
    map->last = *range;
    return &map->last;
}

MemTxResult c6x_bus_read(C6xBusMap *map, uint32_t addr, void *data,
                         unsigned len)
{
    const C6xBusRange *range = c6x_bus_map_find(map, addr, len);

    if (!range || !range->ram) {
        return address_space_read(map->listener.address_space, addr,
                                  MEMTXATTRS_UNSPECIFIED, data, len);
    }
    memcpy(data, range->ram + (addr - range->base), len);
    if (unlikely(map->cache)) {
        c6x_cache_master_read(map->cache, map->master, addr, data, len);
    }
    return MEMTX_OK;
}

static bool is_dirty(ram_addr_t page, unsigned client)
{
    DirtyMemoryBlocks *log = qatomic_rcu_read(&ram_list.dirty_memory[client]);

    return test_bit(page % DIRTY_MEMORY_BLOCK_SIZE,
                    log->blocks[page / DIRTY_MEMORY_BLOCK_SIZE]);
}

/* True if they lie in one page, with no translated code and no log waiting. */
static bool is_unwatched(const C6xBusRange *range, uint32_t within,
                         unsigned len)
{
    ram_addr_t addr = range->ram_addr + within;
    ram_addr_t page = addr >> TARGET_PAGE_BITS;
    unsigned clients = memory_region_get_dirty_log_mask(range->mr);

    for (; clients; clients &= clients - 1) {
        if (!is_dirty(page, ctz32(clients))) {
            return false;
        }
    }
    return page == (addr + len - 1) >> TARGET_PAGE_BITS;
}

MemTxResult c6x_bus_write(C6xBusMap *map, uint32_t addr, const void *data,
                          unsigned len)
{
    const C6xBusRange *range = c6x_bus_map_find(map, addr, len);

    if (unlikely(map->cache) && range && range->ram &&
        c6x_cache_master_write(map->cache, map->master, addr, data, len)) {
        return MEMTX_OK;
    }
    if (!range || !range->ram ||
        !is_unwatched(range, addr - range->base, len)) {
        return address_space_write(map->listener.address_space, addr,
                                   MEMTXATTRS_UNSPECIFIED, data, len);
    }
    memcpy(range->ram + (addr - range->base), data, len);
    return MEMTX_OK;
}

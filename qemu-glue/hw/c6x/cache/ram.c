/*
 * C64x+ caches: the RAM that holds the CPU's view
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/exec-all.h"
#include "exec/ram_addr.h"
#include "internal.h"

Ram *cache_ram(C6xCache *c, uint32_t addr)
{
    return ram_holds(&c->ddr2, addr) ? &c->ddr2 :
           ram_holds(&c->l2.ram, addr) ? &c->l2.ram :
           ram_holds(&c->l1d.ram, addr) ? &c->l1d.ram :
           ram_holds(&c->l1p, addr) ? &c->l1p : NULL;
}

uint8_t *cache_view(C6xCache *c, uint32_t addr)
{
    const Ram *ram = cache_ram(c, addr);

    return ram ? ram->host + (addr - ram->base)
               : window_line(c, addr)->data + addr % L2_LINE;
}

void cache_retranslate(C6xCache *c, uint32_t addr, unsigned len)
{
    const Ram *ram = cache_ram(c, addr);
    ram_addr_t start;

    if (!ram) {
        return;
    }
    start = memory_region_get_ram_addr(ram->mr) + (addr - ram->base);
    if (!cpu_physical_memory_get_dirty_flag(start, DIRTY_MEMORY_CODE)) {
        tb_invalidate_phys_range(start, start + len - 1);
    }
}

void cache_set_view(C6xCache *c, uint32_t addr, const uint8_t *data,
                    unsigned len)
{
    const Ram *ram = cache_ram(c, addr);
    uint8_t *view = cache_view(c, addr);

    if (!memcmp(view, data, len)) {
        return;
    }
    memcpy(view, data, len);
    if (ram) {
        cache_retranslate(c, addr, len);
        cpu_physical_memory_set_dirty_range(
            memory_region_get_ram_addr(ram->mr) + (addr - ram->base), len,
            memory_region_get_dirty_log_mask(ram->mr) & DIRTY_CLIENTS_NOCODE);
    }
}

void cache_take_ram(C6xCache *c, Ram *ram, uint32_t size)
{
    static const uint8_t zeros[L1D_LINE];
    uint32_t top = ram->base + ram->size;

    for (uint32_t at = top - size; at < top - ram->cache_size; at += L1D_LINE) {
        Line *line = find_l1d(c, at);

        if (line) {
            invalidate_l1d(c, line);
        }
        cache_set_view(c, at, zeros, L1D_LINE);
    }
}

bool c6x_cache_hides(const C6xCache *c, uint32_t addr)
{
    Place place = cache_place(c, cache_local(c, addr));

    return place == IN_CACHE || place == IN_L1P;
}

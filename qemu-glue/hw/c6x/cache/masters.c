/*
 * C64x+ caches: memory as other bus masters and a debug probe see it
 *
 * The megamodule keeps L1D coherent with L2's RAM, so for that RAM a master has
 * the CPU's view. In external memory it meets no cache at all.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/memory.h"
#include "internal.h"

/* Walks @len bytes from @addr, in parts of @n that lie in one line of L1P. */
#define FOR_EACH_PART(at, n, addr, len)                                   \
    for (uint32_t at = 0, n;                                              \
         (n = MIN((len) - at, L1P_LINE - ((addr) + at) % L1P_LINE));      \
         at += n)

static bool is_cached(C6xCache *c, uint32_t addr)
{
    return find_l1d(c, addr) || find_l2(c, addr);
}

bool c6x_cache_is_transparent(C6xCache *c, uint32_t addr, uint32_t len)
{
    addr = cache_local(c, addr);
    if (!ram_holds(&c->ddr2, addr)) {
        return !len || cache_place(c, addr + len - 1) != IN_CACHE;
    }
    for (uint32_t at = 0; at < addr % L1D_LINE + len; at += L1D_LINE) {
        const Line *inner = find_l1d(c, addr + at);
        const Line *outer = find_l2(c, addr + at);

        if ((inner && inner->split) || (outer && outer->split)) {
            return false;
        }
    }
    return true;
}

static void read_part(C6xCache *c, uint32_t addr, uint8_t *data, unsigned len)
{
    Place place = cache_place(c, addr);

    if (place == IN_DDR2) {
        memcpy(data, in_memory(c, addr), len);
    } else if (place == IN_CACHE) {
        memset(data, 0, len);
    }
}

static void report_master(C6xCache *c, C6xMaster master, const char *verb,
                          uint32_t addr)
{
    Use use = use_now(c, addr);

    report_lost_ram(c, master, verb, &use);
}

void c6x_cache_master_read(C6xCache *c, C6xMaster master, uint32_t addr,
                           uint8_t *data, uint32_t len)
{
    addr = cache_local(c, addr);
    if (!c6x_cache_is_transparent(c, addr, len)) {
        FOR_EACH_PART(at, n, addr, len) {
            read_part(c, addr + at, data + at, n);
            if (ram_holds(&c->ddr2, addr)) {
                check_stale_read(c, master, addr + at, n);
            } else if (cache_place(c, addr + at) == IN_CACHE) {
                report_master(c, master, "reads", addr + at);
            }
        }
        c6x_cache_serve(c);
    }
    if (master == C6X_MASTER_VLYNQ && addr != c->polled[0]) {
        memmove(c->polled + 1, c->polled, sizeof(c->polled) - sizeof(addr));
        c->polled[0] = addr;
    }
}

/* Changes the CPU's view, and the copies under it. */
static void write_through(C6xCache *c, uint32_t addr, const uint8_t *data,
                          unsigned len)
{
    Line *lines[] = { find_l1d(c, addr), find_l2(c, addr) };

    for (unsigned i = 0; i < ARRAY_SIZE(lines); i++) {
        if (lines[i]) {
            memcpy(lines[i]->below + (addr - lines[i]->addr), data, len);
            *stale_bytes(lines[i], addr) &= ~byte_mask(addr, len);
        }
    }
    cache_set_view(c, addr, data, len);
}

static void write_under(C6xCache *c, Write write, uint32_t addr,
                        const uint8_t *data, unsigned len)
{
    Line *lines[] = { find_l1d(c, addr), find_l2(c, addr) };

    write_memory(c, addr, data, len);
    for (unsigned i = 0; i < ARRAY_SIZE(lines); i++) {
        if (lines[i]) {
            mark_stale(c, lines[i], addr, byte_mask(addr, len), write);
            check_write_under(c, lines[i], addr);
        }
    }
    forget_hit(c, addr);
    /* Its blocks have yet to learn that they are old. */
    cache_retranslate(c, addr, len);
}

static bool concerns_caches(C6xCache *c, uint32_t addr, uint32_t len)
{
    FOR_EACH_PART(at, n, addr, len) {
        if (is_cached(c, addr + at) || find_code(c, addr + at)) {
            return true;
        }
    }
    return cache_place(c, addr + len - 1) == IN_CACHE;
}

bool c6x_cache_master_write(C6xCache *c, C6xMaster master, uint32_t addr,
                            const uint8_t *data, uint32_t len)
{
    Write write = { .master = master };

    addr = cache_local(c, addr);
    if (!cache_ram(c, addr) || !concerns_caches(c, addr, len)) {
        return false;
    }
    write.clock = c6x_cpu_get_cycles(c->parent_obj.cpu);
    FOR_EACH_PART(at, n, addr, len) {
        CodeLine *code = find_code(c, addr + at);
        Place place = cache_place(c, addr + at);

        if (code) {
            code->written = write;
        }
        if (place == IN_CACHE) {
            report_master(c, master, "writes", addr + at);
        } else if (place == IN_DDR2) {
            write_under(c, write, addr + at, data + at, n);
        } else {
            write_through(c, addr + at, data + at, n);
        }
    }
    c6x_cache_serve(c);
    return true;
}

static MemTxResult probe_part(C6xCache *c, uint32_t addr, uint8_t *data,
                              unsigned len, bool is_write, MemTxAttrs attrs)
{
    uint32_t local = cache_local(c, addr);
    CodeLine *code = find_code(c, local);

    if (is_write && code) {
        memcpy(code->data + local % L1P_LINE, data, len);
        cache_retranslate(c, local, len);
    }
    if (!is_cached(c, local)) {
        return address_space_rw(c->parent_obj.cpu->as, addr, attrs, data, len,
                                is_write);
    }
    if (!is_write) {
        memcpy(data, cache_view(c, local), len);
        return MEMTX_OK;
    }
    write_through(c, local, data, len);
    return cache_ram(c, local) ? MEMTX_OK :
           address_space_write(c->parent_obj.cpu->as, addr, attrs, data, len);
}

MemTxResult c6x_cache_probe(C6xCache *c, uint32_t addr, void *data,
                            uint32_t len, bool is_write, MemTxAttrs attrs)
{
    MemTxResult result = MEMTX_OK;

    FOR_EACH_PART(at, n, addr, len) {
        result |= probe_part(c, addr + at, data + at, n, is_write, attrs);
    }
    return result;
}

MemTxResult c6x_probe_rw(CPUState *cs, uint32_t addr, void *data, uint32_t len,
                         bool is_write)
{
    C6xCache *c = c6x_cpu_get_cache(cs);
    MemTxAttrs attrs = MEMTXATTRS_UNSPECIFIED;

    return c ? c6x_cache_probe(c, addr, data, len, is_write, attrs)
             : address_space_rw(cs->as, addr, attrs, data, len, is_write);
}

MemTxResult c6x_probe_read_as_dma(CPUState *cs, uint32_t addr, void *data,
                                  uint32_t len)
{
    C6xCache *c = c6x_cpu_get_cache(cs);
    MemTxResult result = address_space_read(cs->as, addr,
                                            MEMTXATTRS_UNSPECIFIED, data, len);

    if (c && result == MEMTX_OK) {
        FOR_EACH_PART(at, n, addr, len) {
            read_part(c, cache_local(c, addr + at), data + at, n);
        }
    }
    return result;
}

/*
 * C64x+ caches: L1P
 *
 * The translator reads what a fetch would get, and QEMU drops a block when the
 * RAM under it changes. That is enough while the two agree. A line where they
 * do not is "odd", and its blocks are also dropped each time L1P fills it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

static CodeLine *cache_slot(C6xCache *c, uint32_t addr)
{
    return &c->code[(addr & (MAX(c->l1p.cache_size, 1) - 1)) / L1P_LINE];
}

/* What L1P does not keep, the CPU still holds while it executes it. */
static CodeLine *pipeline_slot(C6xCache *c, uint32_t addr)
{
    return &c->code[C6X_L1P_LINES + addr / L1P_LINE % 2];
}

CodeLine *find_code(C6xCache *c, uint32_t addr)
{
    CodeLine *cached = cache_slot(c, addr), *held = pipeline_slot(c, addr);

    addr &= -L1P_LINE;
    return cached->addr == addr ? cached : held->addr == addr ? held : NULL;
}

static uint32_t *fetch_hit(C6xCache *c, uint32_t addr)
{
    return &c->hits->fetches[addr / L1P_LINE % C6X_L1P_LINES];
}

void invalidate_code(C6xCache *c, CodeLine *line)
{
    if (line->addr != NO_LINE) {
        *fetch_hit(c, line->addr) = NO_LINE;
        line->addr = NO_LINE;
    }
}

static void fill_code(C6xCache *c, uint32_t addr)
{
    CodeLine *line = allocates(&c->l1p) ? cache_slot(c, addr)
                                        : pipeline_slot(c, addr);
    bool was_odd = g_hash_table_size(c->odd_code) &&
                   g_hash_table_remove(c->odd_code, GUINT_TO_POINTER(addr));

    invalidate_code(c, line);
    line->addr = addr;
    line->written.master = C6X_MASTER_CPU;
    /* A fetch never looks in L1D. */
    memcpy(line->data, under_l1d(c, addr), L1P_LINE);
    if (was_odd || memcmp(line->data, cache_view(c, addr), L1P_LINE)) {
        cache_retranslate(c, addr, L1P_LINE);
        c->hits->needs_service = true;
    }
}

/* Straight code is fetched ahead, so its lines arrive at L2's own pace. */
static int64_t arrival(C6xCache *c, const Use *use, Place place, int64_t start)
{
    const Latencies *l = cache_latencies(c, place == IN_DDR2);
    unsigned ticks = place == IN_DDR2 ? read_through_l2(c, use, true) : 0;
    Timing *t = &c->timing;

    if (ticks || use->addr != t->next_code) {
        t->code_arrived = start + (ticks ?: l->miss);
    } else {
        t->code_arrived = MAX(start, t->code_arrived + l->code);
    }
    t->next_code = use->addr + L1P_LINE;
    return t->code_arrived;
}

unsigned c6x_cache_fetch(C6xCache *c, int64_t now, uint32_t addr)
{
    Use use = { now, cache_local(c, addr) & -L1P_LINE, addr };
    Place place = cache_place(c, use.addr);
    int64_t start = now * TICKS + c->timing.fraction;

    if (place != IN_L1P && cache_ram(c, use.addr) && !find_code(c, use.addr)) {
        if (place == IN_CACHE) {
            report_lost_ram(c, C6X_MASTER_CPU, "fetches", &use);
        }
        c->counts[C6X_EVENT_L1P_MISS]++;
        start = arrival(c, &use, place, start);
        fill_code(c, use.addr);
    }
    *fetch_hit(c, addr) = addr / L1P_LINE;
    return end_stall(c, now, start, C6X_EVENT_L1P_STALL);
}

/* The bytes that were written last, whether by the CPU or by another master. */
static void read_newest(C6xCache *c, uint32_t addr, uint8_t *newest)
{
    Line *line = find_l1d(c, addr) ?: find_l2(c, addr);
    uint32_t stale = line ? *stale_bytes(line, addr) >> addr % L1D_LINE : 0;
    const uint8_t *view = cache_view(c, addr), *memory = in_memory(c, addr);

    memcpy(newest, view, L1P_LINE);
    for (; stale; stale &= stale - 1) {
        newest[ctz32(stale)] = memory[ctz32(stale)];
    }
}

uint32_t c6x_cache_peek_code(C6xCache *c, uint32_t addr, uint8_t *packet)
{
    uint8_t newest[L1P_LINE];
    const CodeLine *line;
    const uint8_t *code;
    uint32_t replaced;

    addr = cache_local(c, addr);
    if (!cache_ram(c, addr)) {
        return 0;
    }
    line = find_code(c, addr);
    code = line ? line->data : under_l1d(c, addr);
    read_newest(c, addr, newest);
    replaced = differences(code, newest, 0, L1P_LINE);
    if (replaced || memcmp(code, packet, L1P_LINE)) {
        g_hash_table_add(c->odd_code, GUINT_TO_POINTER(addr));
        memcpy(packet, code, L1P_LINE);
    }
    return replaced;
}

void c6x_cache_run_old_code(C6xCache *c, int64_t now, uint32_t pc,
                            unsigned size)
{
    Use use = { now, cache_local(c, pc), pc };
    uint8_t newest[L1P_LINE];

    for (uint32_t at = use.addr; at - use.addr < size && !c->told_of_code;
         at++) {
        const CodeLine *line = find_code(c, at);
        unsigned i = at % L1P_LINE;

        if (!line) {
            continue;
        }
        read_newest(c, line->addr, newest);
        if (line->data[i] != newest[i]) {
            report_old_code(c, &use, line, *under_l1d(c, at) == newest[i]);
        }
    }
}

static gboolean retranslate_line(gpointer addr, gpointer value, gpointer c)
{
    cache_retranslate(c, GPOINTER_TO_UINT(addr), L1P_LINE);
    return true;
}

void retranslate_odd_code(C6xCache *c)
{
    uint8_t packet[L1P_LINE];

    for (CodeLine *line = c->code; line < c->code + ARRAY_SIZE(c->code);
         line++) {
        /* A snapshot that was refused may have left any address here. */
        if (cache_ram(c, line->addr) && line->addr % L1P_LINE == 0) {
            memcpy(packet, cache_view(c, line->addr), L1P_LINE);
            c6x_cache_peek_code(c, line->addr, packet);
        }
    }
    g_hash_table_foreach_remove(c->odd_code, retranslate_line, c);
}

/*
 * C64x+ caches: loads and stores that reach no RAM
 *
 * A cacheable line of the VLYNQ window crosses the link whole. Its fill stalls
 * the core as a load does. A write-back may come from any miss, in mid-block,
 * so it is queued for a timer, and the core's next use of the link waits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/soc.h"
#include "internal.h"

static VlynqPort *window_port(const C6xCache *c)
{
    return VLYNQ_PORT(c6x_soc_device(c6x_soc_of(c->parent_obj.cpu), "vlynq"));
}

static gpointer line_key(uint32_t addr)
{
    return GUINT_TO_POINTER(addr & -L2_LINE);
}

static gint compare_keys(gconstpointer a, gconstpointer b, gpointer unused)
{
    return (a > b) - (a < b);
}

RemoteLine *window_line(const C6xCache *c, uint32_t addr)
{
    return g_tree_lookup(c->window.lines, line_key(addr));
}

void window_release(C6xCache *c, uint32_t addr)
{
    if (!find_l2(c, addr) && !find_l1d(c, addr) &&
        !find_l1d(c, addr ^ L1D_LINE)) {
        g_tree_remove(c->window.lines, line_key(addr));
    }
}

void window_write_back(C6xCache *c, uint32_t addr, const uint8_t *data)
{
    Burst *burst = g_new(Burst, 1);

    burst->addr = addr;
    memcpy(burst->data, data, sizeof(burst->data));
    QTAILQ_INSERT_TAIL(&c->window.write_backs, burst, link);
    c->hits->needs_service = true;
}

static void drop_write_back(Window *w)
{
    Burst *burst = QTAILQ_FIRST(&w->write_backs);

    QTAILQ_REMOVE(&w->write_backs, burst, link);
    g_free(burst);
}

static void send_write_backs(void *opaque)
{
    C6xCache *c = opaque;
    Window *w = &c->window;
    const Burst *burst;

    while ((burst = QTAILQ_FIRST(&w->write_backs))) {
        int64_t retry = vlynq_port_post_write(window_port(c),
                                              burst->addr % VLYNQ_WINDOW_SIZE,
                                              burst->data, sizeof(burst->data));

        if (retry) {
            timer_mod(&w->timer, retry);
            return;
        }
        drop_write_back(w);
    }
}

void window_start(C6xCache *c)
{
    Window *w = &c->window;

    if (!QTAILQ_EMPTY(&w->write_backs) && !timer_pending(&w->timer)) {
        timer_mod(&w->timer, c6x_cpu_get_ns(c->parent_obj.cpu) + 1);
    }
}

/* Reads @size bytes into the fill buffer. False if the core has to wait. */
static bool fetch(C6xCache *c, uint32_t addr, unsigned size)
{
    Window *w = &c->window;

    if (w->fill_addr != addr) {
        w->fill_addr = addr;
        w->fill_done = 0;
    }
    for (; w->fill_done < size; w->fill_done += L1D_LINE) {
        if (!vlynq_port_core_read(window_port(c),
                                  (addr + w->fill_done) % VLYNQ_WINDOW_SIZE,
                                  w->fill + w->fill_done, L1D_LINE)) {
            return false;
        }
    }
    w->fill_addr = NO_LINE;
    return true;
}

/* Brings in a line of L2, or without @outer one of L1D alone. */
static bool fill(C6xCache *c, const Use *use, bool outer)
{
    unsigned size = outer ? L2_LINE : L1D_LINE;
    uint32_t first = use->addr & -size;
    Line *line;

    if (!fetch(c, first, size)) {
        return false;
    }
    if (!window_line(c, first)) {
        g_tree_insert(c->window.lines, line_key(first), g_new0(RemoteLine, 1));
    }
    for (unsigned at = 0; at < size; at += L1D_LINE) {
        write_under_l1d(c, first + at, c->window.fill + at, L1D_LINE);
    }
    if (outer) {
        fill_l2(c, use, &line);
    }
    return true;
}

/* Returns false for an access that is not cached. */
static bool access_window(C6xCache *c, const Use *use, uint64_t *value,
                          unsigned size, bool store)
{
    bool inner = !store && allocates(&c->l1d.ram);
    bool outer = allocates(&c->l2.ram);
    C6xCacheAccess access = { use->addr, use->pc, size, store };
    bool missed = !find_l1d(c, use->addr) && !find_l2(c, use->addr);
    Line *line;

    /* A store that hits waits too, or a dead link would let the queue grow. */
    if ((missed || store) && !QTAILQ_EMPTY(&c->window.write_backs)) {
        c6x_cpu_stall(INT64_MAX);
        return true;
    }
    if (missed) {
        if (!is_cacheable(c, use->addr) || !(inner || outer)) {
            return false;
        }
        if (!fill(c, use, outer)) {
            return true;
        }
        if (inner) {
            fill_l1d(c, use, &line);
            forget_hit(c, c->l1d.lines[(line - c->l1d.lines) ^ 1].addr);
        }
    }
    if (store) {
        c6x_cache_repeat(c, use->clock, &access, 1);
        stn_le_p(cache_view(c, use->addr), size, *value);
    } else {
        *value = ldn_le_p(cache_view(c, use->addr), size);
    }
    return true;
}

bool c6x_cache_intercept(C6xCache *c, uint32_t addr, uint64_t *value,
                         unsigned size, bool store)
{
    Place place = cache_place(c, cache_local(c, addr));
    bool done = false;
    Use use;

    if (place == IN_WINDOW) {
        use = use_now(c, addr);
        done = access_window(c, &use, value, size, store);
    } else if (place == IN_CACHE || place == IN_L1P) {
        use = use_now(c, cache_local(c, addr));
        report_lost_ram(c, C6X_MASTER_CPU, store ? "writes" : "reads", &use);
        *value = 0;
        done = true;
    } else if (addr - c->window.regs < VLYNQ_REGS_SIZE &&
               is_cacheable(c, addr)) {
        use = use_now(c, addr);
        report_cached_registers(c, &use);
    }
    c6x_cache_serve(c);
    return done;
}

void window_clear(C6xCache *c)
{
    Window *w = &c->window;

    timer_del(&w->timer);
    while (!QTAILQ_EMPTY(&w->write_backs)) {
        drop_write_back(w);
    }
    g_clear_pointer(&w->lines, g_tree_destroy);
    w->lines = g_tree_new_full(compare_keys, NULL, NULL, g_free);
    w->fill_addr = NO_LINE;
    w->fill_done = 0;
}

void window_init(C6xCache *c)
{
    QTAILQ_INIT(&c->window.write_backs);
    timer_init_ns(&c->window.timer, QEMU_CLOCK_VIRTUAL, send_write_backs, c);
    window_clear(c);
}

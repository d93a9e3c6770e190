/*
 * C64x+ caches: the CPU's loads and stores, and how long they stall it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

/* For an entry of the write buffer to reach L2's RAM, and its cache. */
#define DRAIN_TO_RAM   (2 * TICKS)
#define DRAIN_TO_CACHE (6 * TICKS)

/* SPRUFK5A's Tables 2-13 and 3-17, by wait states and for RAM or cache. */
static const Latencies latencies[2][2] = {
    { { 10.5 * TICKS, 3 * TICKS, 4 * TICKS, 4 * TICKS, 4 * TICKS },
      { 12.5 * TICKS, 7 * TICKS, 8 * TICKS, 8 * TICKS, 6 * TICKS } },
    { { 12.5 * TICKS, 3 * TICKS, 4 * TICKS, 5 * TICKS, 14 * TICKS / 3 },
      { 14.5 * TICKS, 7 * TICKS, 8 * TICKS, 8 * TICKS, 6 * TICKS } },
};

const Latencies *cache_latencies(const C6xCache *c, bool l2_cache)
{
    return &latencies[c->l2_wait_states][l2_cache];
}

/* The accesses of one cycle. */
typedef struct Cycle {
    int64_t now;
    int64_t start;          /* the tick up to which it has stalled so far */
    bool pipelined;         /* it follows a cycle that missed */
    bool missed;            /* so the next miss may be pipelined */
} Cycle;

static void touch(C6xCache *c, const Level *level, Line *line)
{
    if (!level->ram.frozen) {
        line->used = ++c->uses;
    }
}

/*
 * Lets the core make its next accesses to the line by itself. @addr is as the
 * core has it. Only the MRU line of a set may be hit unseen.
 */
static inline void allow_hits(C6xCache *c, Line *line, uint32_t addr)
{
    const Line *other = &c->l1d.lines[(line - c->l1d.lines) ^ 1];
    uint32_t n = addr / L1D_LINE;

    if (line->used < other->used) {
        return;
    }
    if (other->used) {
        forget_hit(c, other->addr);
    }
    if (!line->outdated || line->reported) {
        c->hits->loads[n % C6X_L1D_SETS] = n;
        c->hits->stores[n % C6X_L1D_SETS] = line->dirty ? n : NO_LINE;
    }
}

static void allow_ram_hits(C6xCache *c, uint32_t addr)
{
    uint32_t n = addr / L1D_LINE;

    c->hits->loads[n % C6X_L1D_SETS] = c->hits->stores[n % C6X_L1D_SETS] = n;
}

unsigned read_through_l2(C6xCache *c, const Use *use, bool wants_line)
{
    Line *line = find_l2(c, use->addr);

    if (line) {
        c->counts[C6X_EVENT_L2_READ_HIT]++;
        touch(c, &c->l2, line);
        return 0;
    }
    c->counts[C6X_EVENT_L2_READ_MISS]++;
    if (!ram_holds(&c->ddr2, use->addr)) {
        /* c6x_cache_intercept() fills the lines of the window. */
        return MAX(c->costs.peripheral_load * TICKS, 1);
    }
    if (is_cacheable(c, use->addr) && allocates(&c->l2.ram)) {
        return MAX((c->costs.ddr2_fill + fill_l2(c, use, &line)) * TICKS, 1);
    }
    return MAX((wants_line && is_cacheable(c, use->addr)
                ? c->costs.ddr2_fill : c->costs.ddr2_load) * TICKS, 1);
}

/* A miss that L2 answers overlaps the one before it. */
static unsigned miss_ticks(C6xCache *c, Cycle *cycle, bool l2_cache)
{
    const Latencies *l = cache_latencies(c, l2_cache);
    bool second = cycle->missed;

    cycle->missed = true;
    if (cycle->pipelined) {
        return second ? l->next_second : l->next;
    }
    return second ? l->second : l->miss;
}

/* A miss waits for the write buffer and the victim buffer to empty. */
static inline void await_writes(C6xCache *c, Cycle *cycle)
{
    const Timing *t = &c->timing;
    int64_t empty = MAX(t->drained[t->newest], t->victim_gone);

    if (empty > cycle->start) {
        cycle->start = empty;
        cycle->pipelined = cycle->missed = false;
    }
}

static void load_miss(C6xCache *c, Cycle *cycle, const Use *use, Place place,
                      const C6xCacheAccess *a)
{
    bool cached = place == IN_L2;
    unsigned victim = 0, ticks;
    Line *line;

    await_writes(c, cycle);
    if (place == IN_L2) {
        ticks = miss_ticks(c, cycle, false);
    } else if (place == IN_DDR2 || place == IN_WINDOW) {
        ticks = read_through_l2(c, use, allocates(&c->l1d.ram));
        cached = !ticks || (place == IN_DDR2 && is_cacheable(c, use->addr));
        ticks = ticks ?: miss_ticks(c, cycle, true);
    } else {
        ticks = TICKS * (place == IN_PERIPHERAL ? c->costs.peripheral_load
                                                : c->costs.register_access);
    }
    cycle->start += ticks;

    if (cached && allocates(&c->l1d.ram)) {
        victim = fill_l1d(c, use, &line);
        if (unlikely(line->outdated)) {
            check_stale_load(c, line, use, a->size);
        }
        allow_hits(c, line, a->addr);
    } else {
        line = c->num_outdated ? find_l2(c, use->addr) : NULL;
        if (line) {
            check_stale_load(c, line, use, a->size);
        }
        /* L1D makes room before it learns that there is nothing to keep. */
        if (allocates(&c->l1d.ram) && !(place == IN_WINDOW &&
                                        is_cacheable(c, use->addr))) {
            victim = write_back_l1d(c, lru_line(&c->l1d, use->addr, L1D_LINE,
                                                L1D_WAYS));
        }
    }
    if (victim) {
        c->timing.victim_gone = cycle->start + victim * TICKS;
        cycle->missed = false;
    }
}

static inline void buffer_store(C6xCache *c, Cycle *cycle, uint32_t entry,
                                unsigned ticks)
{
    Timing *t = &c->timing;
    int64_t last = t->drained[t->newest];

    if (entry != NO_LINE && entry == t->open_entry && cycle->start < last) {
        t->drained[t->newest] = MAX(last, cycle->start + ticks);
        return;
    }
    t->newest = (t->newest + 1) % WRITE_BUFFER_ENTRIES;
    cycle->start = MAX(cycle->start, t->drained[t->newest]);
    t->drained[t->newest] = MAX(cycle->start, last) + ticks;
    t->open_entry = entry;
}

static void store_in_line(Line *line, const Use *use, unsigned size)
{
    if (unlikely(line->outdated)) {
        *stale_bytes(line, use->addr) &= ~byte_mask(use->addr, size);
    }
}

/* Returns the ticks for which the store keeps the write buffer busy. */
static unsigned store_through_l2(C6xCache *c, const Use *use, unsigned size,
                                 Place place)
{
    Line *line = find_l2(c, use->addr);
    unsigned ticks = DRAIN_TO_CACHE;

    c->counts[line ? C6X_EVENT_L2_WRITE_HIT : C6X_EVENT_L2_WRITE_MISS]++;
    if (line) {
        touch(c, &c->l2, line);
    } else if (place == IN_WINDOW) {
        return c->costs.peripheral_store * TICKS;
    } else if (is_cacheable(c, use->addr) && allocates(&c->l2.ram)) {
        ticks += (c->costs.ddr2_fill + fill_l2(c, use, &line)) * TICKS;
    } else {
        return c->costs.ddr2_store * TICKS;
    }
    dirty_l2(c, line, use);
    store_in_line(line, use, size);
    return ticks;
}

static void store_miss(C6xCache *c, Cycle *cycle, const Use *use, Place place,
                       unsigned size)
{
    if (place == IN_L2) {
        buffer_store(c, cycle, use->addr & -WRITE_BUFFER_WIDTH, DRAIN_TO_RAM);
    } else if (place == IN_DDR2 || place == IN_WINDOW) {
        buffer_store(c, cycle, NO_LINE, store_through_l2(c, use, size, place));
    } else {
        buffer_store(c, cycle, NO_LINE,
                     TICKS * (place == IN_PERIPHERAL
                              ? c->costs.peripheral_store
                              : c->costs.register_access));
    }
}

/*
 * What load_miss() and store_miss() come to when no line changes: that is most
 * of what a program does before it sets a MAR, and any store to L2's RAM.
 */
static inline QEMU_ALWAYS_INLINE
bool pass(C6xCache *c, Cycle *cycle, uint32_t addr, bool store)
{
    if (!is_uncached(c, addr)) {
        addr = cache_local(c, addr);
        if (!store || find_l1d(c, addr) || cache_place(c, addr) != IN_L2) {
            return false;
        }
        buffer_store(c, cycle, addr & -WRITE_BUFFER_WIDTH, DRAIN_TO_RAM);
    } else if (store) {
        c->counts[C6X_EVENT_L2_WRITE_MISS]++;
        buffer_store(c, cycle, NO_LINE, c->costs.ddr2_store * TICKS);
    } else if (!lru_line(&c->l1d, addr, L1D_LINE, L1D_WAYS)->dirty) {
        c->counts[C6X_EVENT_L2_READ_MISS]++;
        await_writes(c, cycle);
        cycle->start += MAX(c->costs.ddr2_load * TICKS, 1);
    } else {
        return false;
    }
    return true;
}

static inline void count_miss(C6xCache *c, bool store)
{
    c->counts[store ? C6X_EVENT_L1D_WRITE_MISS : C6X_EVENT_L1D_READ_MISS]++;
}

int c6x_cache_pass(C6xCache *c, int64_t now, uint32_t addr, bool store)
{
    Cycle cycle = { .start = now * TICKS + c->timing.fraction };

    if (!pass(c, &cycle, addr, store)) {
        return -1;
    }
    count_miss(c, store);
    return end_stall(c, now, cycle.start, C6X_EVENT_L1D_STALL);
}

/* What an access, or its part within one line, has found. */
enum { MISSED = 1, USES_BANKS = 2 };

static unsigned access_line(C6xCache *c, Cycle *cycle, const C6xCacheAccess *a)
{
    Use use = { cycle->now, cache_local(c, a->addr), a->pc };
    Line *line = find_l1d(c, use.addr);
    Place place;

    if (line) {
        touch(c, &c->l1d, line);
        if (a->store) {
            dirty_l1d(c, line, &use);
            store_in_line(line, &use, a->size);
        } else if (unlikely(line->outdated)) {
            check_stale_load(c, line, &use, a->size);
        }
        allow_hits(c, line, a->addr);
        return USES_BANKS;
    }
    place = cache_place(c, use.addr);
    if (place == IN_L1D) {
        allow_ram_hits(c, a->addr);
        return USES_BANKS;
    }
    if (a->store) {
        store_miss(c, cycle, &use, place, a->size);
        return MISSED;
    }
    load_miss(c, cycle, &use, place, a);
    return find_l1d(c, use.addr) ? MISSED | USES_BANKS : MISSED;
}

/* A non-aligned access may have a part in each of two lines. */
static unsigned first_part(const C6xCacheAccess *a)
{
    return MIN(a->size, L1D_LINE - a->addr % L1D_LINE);
}

static unsigned __attribute__((noinline))
access_two_lines(C6xCache *c, Cycle *cycle, const C6xCacheAccess *a)
{
    C6xCacheAccess part = *a;
    unsigned found;

    part.size = first_part(a);
    found = access_line(c, cycle, &part);
    part.addr += part.size;
    part.size = a->size - part.size;
    return found | access_line(c, cycle, &part);
}

unsigned c6x_cache_access(C6xCache *c, int64_t now, const C6xCacheAccess *a,
                          unsigned count)
{
    Cycle cycle = {
        .now = now,
        .start = now * TICKS + c->timing.fraction,
        .pipelined = now == c->timing.streak,
    };
    unsigned all = USES_BANKS, stall;

    for (unsigned i = 0; i < count; i++) {
        unsigned found = unlikely(first_part(&a[i]) < a[i].size)
                         ? access_two_lines(c, &cycle, &a[i])
                         : pass(c, &cycle, a[i].addr, a[i].store)
                         ? MISSED : access_line(c, &cycle, &a[i]);

        if (found & MISSED) {
            count_miss(c, a[i].store);
        }
        all &= found;
    }
    stall = end_stall(c, now, cycle.start, C6X_EVENT_L1D_STALL);
    if (count == 2 && (all & USES_BANKS) && banks_conflict(&a[0], &a[1])) {
        c->counts[C6X_EVENT_BANK_STALL]++;
        stall++;
    }
    if (cycle.missed) {
        c->timing.streak = now + stall + 1;
    }
    return stall;
}

/* While the core stalled, an operation may have cleaned a store's line. */
void c6x_cache_repeat(C6xCache *c, int64_t now, const C6xCacheAccess *a,
                      unsigned count)
{
    for (; count--; a++) {
        for (unsigned i = 0; a->store && i < a->size; i++) {
            Use use = { now, cache_local(c, a->addr + i), a->pc };
            Line *inner = find_l1d(c, use.addr), *outer = find_l2(c, use.addr);

            if (inner) {
                dirty_l1d(c, inner, &use);
            } else if (outer) {
                dirty_l2(c, outer, &use);
            }
        }
    }
}

bool c6x_cache_is_calm(const C6xCache *c)
{
    return !c->num_outdated && !g_tree_nnodes(c->window.lines);
}

/* A full write buffer, and then two accesses of two lines each. */
unsigned c6x_cache_max_stall(const C6xCache *c)
{
    const C6xCacheCosts *k = &c->costs;
    unsigned longest = MAX(MAX(k->ddr2_load, k->ddr2_store),
                           MAX(k->peripheral_load, k->peripheral_store));

    longest = MAX(MAX(longest, k->register_access), k->ddr2_fill + 15);
    return (WRITE_BUFFER_ENTRIES + 4) *
           (longest + VICTIM_CLOCKS + 2 * k->ddr2_write_back);
}

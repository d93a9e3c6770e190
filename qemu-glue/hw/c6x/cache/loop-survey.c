/*
 * C64x+ caches: what the accesses of a loop are going to find
 *
 * A line that becomes dirty copies its old bytes from RAM. If the loop has
 * stored to it before, and that store has been accounted for but not yet made,
 * the copy is wrong. For that, a miss has to fill or clean the line between the
 * two stores. So a loop is safe if no miss can reach a line that it stores to.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitmap.h"
#include "loop.h"

/* Lines that are a multiple of this apart pass for one. */
#define LINE_BITS 4096

typedef struct Survey {
    const C6xCache *c;
    bool read_misses;
    bool stores_to_l2, fills_l2;    /* as a cache */
    bool lacks_l2;      /* a line of L1D that L2 would have to fetch again */
    DECLARE_BITMAP(missed_sets, C6X_L1D_SETS);
    DECLARE_BITMAP(stored_sets, C6X_L1D_SETS);
    DECLARE_BITMAP(missed_lines, LINE_BITS);
    DECLARE_BITMAP(bypassed_lines, LINE_BITS);  /* by stores */
} Survey;

typedef bool LineFn(void *opaque, bool store, uint32_t addr);

static inline QEMU_ALWAYS_INLINE
bool each_line_of(uint32_t first, uint32_t last, bool store, LineFn *fn,
                  void *opaque)
{
    while (fn(opaque, store, first)) {
        if ((first ^ last) < L1D_LINE) {
            return true;
        }
        first += L1D_LINE;
    }
    return false;
}

/* Calls @fn for each line of @a, perhaps more than once, while it is true. */
static inline QEMU_ALWAYS_INLINE
bool each_line(const C6xLoopAccess *a, unsigned stages, LineFn *fn,
               void *opaque)
{
    if (!a->offsets && ABS(a->stride) <= L1D_LINE) {
        uint32_t end = loop_address(a, stages - 1);

        return each_line_of(MIN(a->addr, end), MAX(a->addr, end) + a->size - 1,
                            a->store, fn, opaque);
    }
    for (unsigned i = 0; i < stages; i++) {
        uint32_t at = loop_address(a, i);

        if (at != C6X_NO_ACCESS &&
            !each_line_of(at, at + a->size - 1, a->store, fn, opaque)) {
            return false;
        }
    }
    return true;
}

static inline bool line_is_quiet(void *hits, bool store, uint32_t addr)
{
    return is_quiet(hits, store, addr, 1);
}

static inline bool survey_line(void *opaque, bool store, uint32_t addr)
{
    Survey *s = opaque;
    const C6xCache *c = s->c;
    uint32_t local = cache_local(c, addr), n = local / L1D_LINE;
    Place place = cache_place(c, local);
    bool in_l2 = place == IN_DDR2 && find_l2(c, local);
    bool fills = place == IN_DDR2 && !in_l2 && is_cacheable(c, local) &&
                 allocates(&c->l2.ram);

    if (find_l1d(c, local)) {
        s->lacks_l2 |= fills;
        if (store) {
            set_bit(n & c->l1d.set_mask, s->stored_sets);
        }
    } else if (place == IN_L2 || place == IN_DDR2) {
        s->fills_l2 |= fills;
        if (store) {
            s->stores_to_l2 |= in_l2 || fills;
            set_bit(n % LINE_BITS, s->bypassed_lines);
        } else {
            s->read_misses = true;
            set_bit(n & c->l1d.set_mask, s->missed_sets);
            set_bit(n % LINE_BITS, s->missed_lines);
        }
    } else {
        return place == IN_L1D;
    }
    return true;
}

static bool is_safe(const Survey *s)
{
    if (s->stores_to_l2 && (s->fills_l2 || (s->read_misses && s->lacks_l2))) {
        return false;
    }
    return !s->read_misses ||
           (!bitmap_intersects(s->missed_sets, s->stored_sets, C6X_L1D_SETS) &&
            !bitmap_intersects(s->missed_lines, s->bypassed_lines, LINE_BITS));
}

/* Out of line, as its large local has to be cleared. */
static Outlook __attribute__((noinline))
survey_all(const C6xCache *c, const C6xCacheLoop *loop, unsigned stages)
{
    Survey s = { c };

    for (unsigned i = 0; i < loop->num_spans; i++) {
        if (!each_line(&loop_spans(loop)[i], stages, survey_line, &s)) {
            return UNSAFE;
        }
    }
    return !c6x_cache_is_calm(c) || !is_safe(&s) ? UNSAFE :
           s.read_misses ? READ_MISSES : NO_READ_MISS;
}

/* Without a miss that fills, hits stay hits and nothing is unsafe. */
static inline bool line_needs_no_fill(void *opaque, bool store, uint32_t addr)
{
    const C6xCache *c = opaque;
    uint32_t local = cache_local(c, addr);
    Place place;

    if (is_quiet(c->hits, store, addr, 1) || find_l1d(c, local)) {
        return true;
    }
    place = cache_place(c, local);
    return store && (place == IN_L2 ||
                     (place == IN_DDR2 &&
                      (!is_cacheable(c, local) || find_l2(c, local))));
}

Outlook survey_loop(const C6xCache *c, const C6xCacheLoop *loop,
                    unsigned stages)
{
    const C6xLoopAccess *a = loop_spans(loop), *end = a + loop->num_spans;

    while (a < end && each_line(a, stages, line_is_quiet, c->hits)) {
        a++;
    }
    if (a == end) {
        return ALL_QUIET;
    }
    while (a < end && each_line(a, stages, line_needs_no_fill, (void *)c)) {
        a++;
    }
    return a == end && c6x_cache_is_calm(c) ? NO_READ_MISS
                                            : survey_all(c, loop, stages);
}

static bool is_mru_of_l2(const C6xCache *c, const Line *line)
{
    const Line *set = line - (line - c->l2.lines) % L2_WAYS;

    for (unsigned i = 0; i < L2_WAYS; i++) {
        if (set[i].used > line->used) {
            return false;
        }
    }
    return true;
}

static inline Way way_past_l1d(const C6xCache *c, bool store, uint32_t addr)
{
    Place place = cache_place(c, addr);
    const Line *line;

    if (place != IN_DDR2) {
        return store && place == IN_L2 ? TO_L2_RAM : UNSTEADY;
    }
    line = find_l2(c, addr);
    if (line) {
        return store && line->dirty && is_mru_of_l2(c, line) ? TO_L2_CACHE
                                                             : UNSTEADY;
    }
    if (store) {
        return is_cacheable(c, addr) && allocates(&c->l2.ram) ? UNSTEADY
                                                              : TO_DDR2;
    }
    /* A load that is not cached still writes back a line. */
    return is_cacheable(c, addr) ||
           lru_line(&c->l1d, addr, L1D_LINE, L1D_WAYS)->dirty ? UNSTEADY
                                                              : TO_DDR2;
}

static inline QEMU_ALWAYS_INLINE
Way way_of(const C6xCache *c, bool store, uint32_t addr)
{
    uint32_t local = cache_local(c, addr);

    return is_quiet(c->hits, store, addr, 1) ? QUIET :
           find_l1d(c, local) ? UNSTEADY : way_past_l1d(c, store, local);
}

/* Goes line by line in the direction of the stride. */
static unsigned span_steady_until(const C6xCache *c, const C6xLoopAccess *a,
                                  unsigned from, unsigned to, uint8_t *its_way)
{
    bool down = a->stride < 0;
    int64_t start = loop_address(a, from), pitch = ABS((int64_t)a->stride);
    int64_t lead = down ? start : start + a->size - 1;
    int64_t reach = pitch * (to - 1 - from);
    int64_t line = (down ? start + a->size - 1 : start) & -(int64_t)L1D_LINE;
    Way way = *its_way = way_of(c, a->store, line);

    while (way != UNSTEADY) {
        int64_t distance;

        line += down ? -(int64_t)L1D_LINE : L1D_LINE;
        distance = down ? lead - (line + L1D_LINE - 1) : line - lead;
        if (distance > reach) {
            return to;
        }
        if (way_of(c, a->store, line) != way) {
            return distance <= 0 ? from : from + DIV_ROUND_UP(distance, pitch);
        }
    }
    return from;
}

unsigned steady_until(const C6xCache *c, const C6xCacheLoop *loop,
                      unsigned from, unsigned to, uint8_t *ways)
{
    if (loop->num_spans > MAX_STEADY_SPANS || !c6x_cache_is_calm(c)) {
        return from;
    }
    for (unsigned i = 0; i < loop->num_spans && to > from; i++) {
        to = span_steady_until(c, &loop_spans(loop)[i], from, to, &ways[i]);
    }
    return to;
}

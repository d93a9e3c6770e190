/*
 * C64x+ caches: filling, writing back and invalidating lines of L1D and L2
 *
 * L1D is no subset of L2, so a line of either may have the other above or below
 * it, or not. internal.h says where each copy is kept.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

const uint8_t *under_l1d(C6xCache *c, uint32_t addr)
{
    const Line *line = find_l1d(c, addr);

    return line && line->split ? line->below + addr % L1D_LINE
                               : cache_view(c, addr);
}

const uint8_t *in_memory(C6xCache *c, uint32_t addr)
{
    const Line *line = find_l2(c, addr);

    return line && line->split ? line->below + addr % L2_LINE
                               : under_l1d(c, addr);
}

static void split_l1d(C6xCache *c, Line *line)
{
    if (!line->split) {
        memcpy(line->below, cache_view(c, line->addr), L1D_LINE);
        line->split = true;
    }
}

static void split_l2(C6xCache *c, Line *line)
{
    if (!line->split) {
        for (unsigned at = 0; at < L2_LINE; at += L1D_LINE) {
            memcpy(line->below + at, under_l1d(c, line->addr + at), L1D_LINE);
        }
        line->split = true;
    }
}

void write_under_l1d(C6xCache *c, uint32_t addr, const uint8_t *data,
                     unsigned len)
{
    Line *line = find_l1d(c, addr);

    if (!line) {
        cache_set_view(c, addr, data, len);
    } else if (memcmp(under_l1d(c, addr), data, len)) {
        split_l1d(c, line);
        memcpy(line->below + addr % L1D_LINE, data, len);
    }
}

void write_memory(C6xCache *c, uint32_t addr, const uint8_t *data, unsigned len)
{
    Line *line = find_l2(c, addr);

    if (line) {
        split_l2(c, line);
        memcpy(line->below + addr % L2_LINE, data, len);
    } else {
        write_under_l1d(c, addr, data, len);
    }
}

static void mark_dirty(Line *line, const Use *use)
{
    if (!line->dirty) {
        line->dirty = true;
        line->dirtied = *use;
    }
}

void dirty_l1d(C6xCache *c, Line *line, const Use *use)
{
    split_l1d(c, line);
    mark_dirty(line, use);
}

void dirty_l2(C6xCache *c, Line *line, const Use *use)
{
    split_l2(c, line);
    mark_dirty(line, use);
}

void mark_stale(C6xCache *c, Line *line, uint32_t addr, uint64_t bytes,
                Write write)
{
    c->num_outdated += !line->outdated;
    line->outdated = true;
    line->written = write;
    *stale_bytes(line, addr) |= bytes;
}

/* Hands on to @to what is known of the 64 bytes at @addr in @from. */
static void pass_on_stale(C6xCache *c, Line *from, Line *to, uint32_t addr)
{
    if (from->outdated) {
        mark_stale(c, to, addr, *stale_bytes(from, addr), from->written);
        to->reported |= from->reported;
    }
}

static void mark_clean(C6xCache *c, Line *line)
{
    line->dirty = line->split = false;
    line->passed_over = 0;
    if (line->outdated) {
        c->num_outdated--;
        line->outdated = line->reported = false;
        memset(line->stale, 0, sizeof(line->stale));
    }
}

static void reach_memory(C6xCache *c, Line *line, uint32_t addr)
{
    bool remote = !cache_ram(c, addr);
    const uint8_t *data;

    if (unlikely(line->outdated || remote)) {
        data = line == find_l1d(c, addr) ? cache_view(c, addr)
                                         : under_l1d(c, addr);
        if (remote) {
            window_write_back(c, addr, data);
        } else {
            check_write_back(c, line, addr, data);
        }
    }
}

/* A line that L2 lacks goes past it, and one that it has keeps its age. */
unsigned write_back_l1d(C6xCache *c, Line *line)
{
    unsigned clocks = VICTIM_CLOCKS;
    Line *outer;

    if (!line->dirty) {
        return 0;
    }
    outer = find_l2(c, line->addr);
    if (outer) {
        dirty_l2(c, outer, &line->dirtied);
        *stale_bytes(outer, line->addr) = 0;
        pass_on_stale(c, line, outer, line->addr);
    } else if (!ram_holds(&c->l2.ram, line->addr)) {
        reach_memory(c, line, line->addr);
        clocks += c->costs.ddr2_write_back / 2;
    }
    mark_clean(c, line);
    if (outer) {
        pass_on_stale(c, outer, line, line->addr);
    }
    forget_hit(c, line->addr);
    return clocks;
}

unsigned write_back_l2(C6xCache *c, Line *line)
{
    if (!line->dirty) {
        return 0;
    }
    for (uint32_t at = 0; at < L2_LINE; at += L1D_LINE) {
        Line *inner = find_l1d(c, line->addr + at);

        reach_memory(c, line, line->addr + at);
        /* What was written under both lines is gone. */
        if (inner) {
            inner->stale[0] &= ~line->stale[at / L1D_LINE];
        }
    }
    mark_clean(c, line);
    return c->costs.ddr2_write_back;
}

static void occupy(C6xCache *c, Level *level, Line *line, uint32_t addr,
                   const Use *use)
{
    level->tags[line - level->lines] = line->addr = addr;
    line->used = ++c->uses;
    line->filled = *use;
    c->num_lines[addr >> 24]++;
}

static void vacate(C6xCache *c, Level *level, Line *line)
{
    uint32_t addr = line->addr;

    mark_clean(c, line);
    level->tags[line - level->lines] = line->addr = NO_LINE;
    line->used = 0;
    c->num_lines[addr >> 24]--;
    if (unlikely(!cache_ram(c, addr))) {
        window_release(c, addr);
    }
}

void invalidate_l1d(C6xCache *c, Line *line)
{
    if (line->split) {
        cache_set_view(c, line->addr, line->below, L1D_LINE);
    }
    forget_hit(c, line->addr);
    vacate(c, &c->l1d, line);
}

void invalidate_l2(C6xCache *c, Line *line)
{
    for (unsigned at = 0; line->split && at < L2_LINE; at += L1D_LINE) {
        write_under_l1d(c, line->addr + at, line->below + at, L1D_LINE);
    }
    vacate(c, &c->l2, line);
}

unsigned fill_l1d(C6xCache *c, const Use *use, Line **filled)
{
    Line *line = lru_line(&c->l1d, use->addr, L1D_LINE, L1D_WAYS), *outer;
    unsigned clocks = write_back_l1d(c, line);

    if (line->used) {
        invalidate_l1d(c, line);
    }
    occupy(c, &c->l1d, line, use->addr & -L1D_LINE, use);
    outer = c->num_outdated ? find_l2(c, use->addr) : NULL;
    if (outer && outer->outdated) {
        pass_on_stale(c, outer, line, use->addr);
        line->filled = outer->filled;
    }
    *filled = line;
    return clocks;
}

unsigned fill_l2(C6xCache *c, const Use *use, Line **filled)
{
    Line *line = lru_line(&c->l2, use->addr, L2_LINE, L2_WAYS);
    unsigned clocks = write_back_l2(c, line);

    if (line->used) {
        invalidate_l2(c, line);
    }
    occupy(c, &c->l2, line, use->addr & -L2_LINE, use);
    *filled = line;
    return clocks;
}

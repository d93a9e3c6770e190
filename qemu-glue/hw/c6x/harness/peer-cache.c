/*
 * A copy of the remote peer's plain memory, which spares it round trips
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "qemu/host-utils.h"
#include "peer-cache.h"

#define PEER_LOG_WRITE  0x80000000u
#define RECORD_SIZE     8

/*
 * Its data follows: a new page, or new bytes within an old one. One with no
 * data takes back every page.
 */
typedef struct Update {
    PeerRange range, memory;
    uint32_t latency;
} Update;

/* Pages do not overlap, so a range that overlaps one counts as equal to it. */
static int compare_ranges(const void *left, const void *right, void *opaque)
{
    const PeerRange *a = left, *b = right;

    return a->base < b->base ? -(b->base - a->base >= a->size)
                             : a->base - b->base >= b->size;
}

void peer_cache_init(PeerCache *c)
{
    c->pages = g_tree_new_full(compare_ranges, NULL, NULL, g_free);
}

static bool page_holds(const PeerPage *page, uint32_t addr, uint32_t len)
{
    return page &&
           (uint64_t)(addr - page->range.base) + len <= page->range.size;
}

PeerPage *peer_cache_find(PeerCache *c, uint32_t addr, unsigned len)
{
    if (likely(page_holds(c->last, addr, len))) {
        return c->last;
    }
    c->last = g_tree_lookup(c->pages, &(PeerRange) { addr, 1 });
    c->record = NULL;
    return page_holds(c->last, addr, len) ? c->last : NULL;
}

static uint8_t *cached_bytes(PeerCache *c, uint32_t addr)
{
    return c->last->data + (addr - c->last->range.base);
}

/* An access extends the last if it can, and a poll adds nothing. */
static void log_access(PeerCache *c, uint32_t kind, uint32_t addr, unsigned len)
{
    if (c->record && (ldl_le_p(c->record + 4) & PEER_LOG_WRITE) == kind) {
        uint32_t start = ldl_le_p(c->record);
        uint32_t size = ldl_le_p(c->record + 4) & ~PEER_LOG_WRITE;

        if (addr == start + size) {
            stl_le_p(c->record + 4, (size + len) | kind);
            return;
        } else if (!kind && addr == start && len == size) {
            return;
        }
    }
    c->record = c->log + c->log_len;
    c->log_len += RECORD_SIZE;
    stl_le_p(c->record, addr);
    stl_le_p(c->record + 4, len | kind);
}

void peer_cache_read(PeerCache *c, uint32_t addr, uint8_t *data, unsigned len)
{
    memcpy(data, cached_bytes(c, addr), len);
    log_access(c, 0, addr, len);
}

void peer_cache_write(PeerCache *c, uint32_t addr, const uint8_t *data,
                      unsigned len, uint64_t enables)
{
    for (unsigned at = 0, run; at < len; at += run + 1) {
        run = MIN(cto64(enables >> at), len - at);
        if (run) {
            memcpy(cached_bytes(c, addr + at), data + at, run);
            log_access(c, PEER_LOG_WRITE, addr + at, run);
            memcpy(c->log + c->log_len, data + at, run);
            c->log_len += run;
        }
    }
}

void peer_cache_update(PeerCache *c, const uint8_t *updates, size_t len)
{
    Update u;

    for (size_t at = 0; at + sizeof(u) <= len; at += u.range.size) {
        memcpy(&u, updates + at, sizeof(u));
        at += sizeof(u);
        assert(u.range.size <= len - at);
        if (!u.range.size) {
            g_tree_destroy(c->pages);
            peer_cache_init(c);
            c->last = NULL;
            continue;
        }
        if (!peer_cache_find(c, u.range.base, u.range.size)) {
            c->last = g_malloc(sizeof(PeerPage) + u.range.size);
            *c->last = (PeerPage) { u.range, u.memory, u.latency };
            g_tree_replace(c->pages, &c->last->range, c->last);
        }
        memcpy(cached_bytes(c, u.range.base), updates + at, u.range.size);
    }
}

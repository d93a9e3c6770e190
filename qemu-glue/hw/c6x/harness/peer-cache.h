/*
 * A copy of the remote peer's plain memory, which spares it round trips
 *
 * The peer lends pages of whatever has no callback. We serve accesses to those
 * and log them, and the peer replays the log before any code of its own runs.
 * Its answer then says what that code has changed. So neither side can tell
 * that there are two copies. The other end is host/qemu/peer-cache.ts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_HARNESS_PEER_CACHE_H
#define HW_C6X_HARNESS_PEER_CACHE_H

#include "qemu/units.h"

#define PEER_LOG_SIZE (30 * KiB)

typedef struct PeerRange {
    uint32_t base, size;
} PeerRange;

typedef struct PeerPage {
    PeerRange range;
    PeerRange memory;       /* of which it is a part */
    uint32_t latency;
    uint64_t marked_in;     /* for the cache's user */
    uint8_t data[];
} PeerPage;

typedef struct PeerCache {
    GTree *pages;
    PeerPage *last;

    /* Records of an address, a length with PEER_LOG_WRITE, and written data. */
    uint8_t log[PEER_LOG_SIZE];
    unsigned log_len;
    uint8_t *record;        /* the last, while it may grow */
} PeerCache;

void peer_cache_init(PeerCache *c);

/* The page that holds all @len bytes, or NULL. */
PeerPage *peer_cache_find(PeerCache *c, uint32_t addr, unsigned len);

/* These access the page that was found last. The log must not be full. */
void peer_cache_read(PeerCache *c, uint32_t addr, uint8_t *data, unsigned len);
void peer_cache_write(PeerCache *c, uint32_t addr, const uint8_t *data,
                      unsigned len, uint64_t enables);

/* A burst takes the most room when every other byte is enabled. */
static inline bool peer_cache_log_is_full(const PeerCache *c)
{
    return c->log_len > PEER_LOG_SIZE - 512;
}

static inline void peer_cache_clear_log(PeerCache *c)
{
    c->log_len = 0;
    c->record = NULL;
}

/* Takes in the pages and changes that came with an answer. */
void peer_cache_update(PeerCache *c, const uint8_t *updates, size_t len);

#endif

/*
 * C64x+ caches: what some steady stages did, for when their like comes again
 *
 * While no line changes, the stalls follow from the way that each span takes,
 * its place in a line, its distance from the spans that are near, and what is
 * left in the write buffer. A loop meets the same few cases again and again.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "loop.h"

#define KEY_WORDS 128
#define NUM_MEMOS 512

/* In place of a span, for the entry that a store may merge with. */
enum { NO_ENTRY = MAX_STEADY_SPANS, SAME_ENTRY };

struct Memo {
    uint64_t id;        /* of the loop, or 0 until it is complete */
    unsigned length;

    /* The effect, with times from the stages' start */
    int64_t clocks;
    Timing timing;      /* its open entry is from the start of @entry_span */
    unsigned entry_span;
    uint32_t counts[C6X_NUM_CACHE_EVENTS];

    uint32_t key[KEY_WORDS];
};

/* What a span covers in the stages. */
typedef struct Extent {
    uint32_t addr;      /* local, in the first stage */
    int64_t first, end;
} Extent;

/* Of the stages that are being run. Every core is in the one thread. */
static struct {
    const C6xCacheLoop *loop;
    int64_t now;
    uint32_t open_entry;
    Extent extents[MAX_STEADY_SPANS];
    unsigned length;
    /* Enough for the times, each span, pair of spans, and access of a stage */
    uint32_t key[16 + MAX_STEADY_SPANS * (MAX_STEADY_SPANS + 6) +
                 2 * MAX_PERIODIC_ACCESSES];
} present;

static Memo memos[NUM_MEMOS];

/* One that is being written to present.key */
typedef struct Key {
    size_t length;
    uint64_t hash;
} Key;

static inline void add(Key *key, uint32_t word)
{
    present.key[key->length++] = word;
    key->hash = rol64(key->hash, 13) + word;
}

static bool is_near(const Extent *e, int64_t first, int64_t end)
{
    return e->first < end + L1D_LINE && first < e->end + L1D_LINE;
}

static void add_timing(Key *key, Timing *t, int64_t now)
{
    for (unsigned age = 0; age < WRITE_BUFFER_ENTRIES; age++) {
        add(key, ticks_ahead(drained(t, age), now));
    }
    /* No store merges with an entry that has left. */
    if (!ticks_ahead(drained(t, 0), now)) {
        t->open_entry = NO_LINE;
    }
    add(key, ticks_ahead(t->victim_gone, now));
    add(key, t->fraction << 1 | (t->open_entry == NO_LINE));
}

static void add_span(Key *key, const C6xCache *c, const C6xLoopAccess *span,
                     unsigned n, Way way, unsigned from, unsigned stages)
{
    uint32_t addr = loop_address(span, from), entry = c->timing.open_entry;
    int64_t reach = (int64_t)span->stride * (stages - 1);
    Extent *e = &present.extents[n];
    bool merges;

    e->addr = cache_local(c, addr);
    e->first = e->addr + MIN(reach, 0);
    e->end = e->addr + MAX(reach, 0) + span->size;
    merges = way == TO_L2_RAM && is_near(e, entry, entry);
    add(key, addr % L1D_LINE | way << 8 | (addr != e->addr) << 11 |
        merges << 12 | BIT(13));
    if (merges) {
        add(key, entry - e->addr);
    }
    for (unsigned i = 0; i < n; i++) {
        if (is_near(&present.extents[i], e->first, e->end)) {
            add(key, i);
            add(key, e->addr - present.extents[i].addr);
        }
    }
}

/* In a block these never change. */
static void add_shape(Key *key, const C6xCacheLoop *loop)
{
    for (unsigned i = 0; i < loop->count; i++) {
        const C6xLoopAccess *a = &loop->accesses[i];

        add(key, a->stride);
        add(key,
            a->group << 16 | (a->addr - loop_spans(loop)[a->group].addr));
    }
}

static void replay(C6xCache *c, const Memo *memo, int64_t now)
{
    Timing *t = &c->timing;

    for (unsigned i = 0; i < C6X_NUM_CACHE_EVENTS; i++) {
        c->counts[i] += memo->counts[i];
    }
    for (unsigned i = 0; i < WRITE_BUFFER_ENTRIES; i++) {
        t->drained[i] = now * TICKS + memo->timing.drained[i];
    }
    t->newest = memo->timing.newest;
    t->fraction = memo->timing.fraction;
    if (memo->entry_span == NO_ENTRY) {
        t->open_entry = NO_LINE;
    } else if (memo->entry_span != SAME_ENTRY) {
        t->open_entry = present.extents[memo->entry_span].addr +
                        memo->timing.open_entry;
    }
}

Memo *recall_stages(C6xCache *c, const C6xCacheLoop *loop, const uint8_t *ways,
                    unsigned from, unsigned stages, int64_t *now)
{
    Key key = { .hash = loop->id };
    Memo *memo;

    if (!loop->accesses[0].offsets) {
        add(&key, stages << 8 | loop->num_spans);
        add_shape(&key, loop);
    }
    add_timing(&key, &c->timing, *now);
    for (unsigned i = 0; i < loop->num_spans; i++) {
        add_span(&key, c, &loop_spans(loop)[i], i, ways[i], from, stages);
    }
    memo = &memos[(key.hash * 0x9e3779b97f4a7c15ull >> 40) % NUM_MEMOS];
    if (memo->id == loop->id && memo->length == key.length &&
        !memcmp(memo->key, present.key, 4 * key.length)) {
        replay(c, memo, *now);
        *now += memo->clocks;
        return NULL;
    }
    memo->id = 0;
    for (unsigned i = 0; i < C6X_NUM_CACHE_EVENTS; i++) {
        memo->counts[i] = -c->counts[i];
    }
    present.length = key.length;
    present.loop = loop;
    present.now = *now;
    present.open_entry = c->timing.open_entry;
    return memo;
}

void record_stages(const C6xCache *c, Memo *memo, int64_t now)
{
    const C6xCacheLoop *loop = present.loop;
    uint32_t entry = c->timing.open_entry;

    if (present.length > KEY_WORDS) {
        return;
    }
    memo->id = loop->id;
    memo->length = present.length;
    memcpy(memo->key, present.key, 4 * present.length);
    memo->clocks = now - present.now;
    memo->timing = c->timing;
    for (unsigned i = 0; i < WRITE_BUFFER_ENTRIES; i++) {
        memo->timing.drained[i] = ticks_ahead(c->timing.drained[i],
                                              present.now);
    }
    for (unsigned i = 0; i < C6X_NUM_CACHE_EVENTS; i++) {
        memo->counts[i] += c->counts[i];
    }
    memo->entry_span = entry == NO_LINE ? NO_ENTRY : SAME_ENTRY;
    for (unsigned i = 0; i < loop->num_spans; i++) {
        if (entry != NO_LINE && entry != present.open_entry &&
            loop_spans(loop)[i].store &&
            is_near(&present.extents[i], entry, entry)) {
            memo->entry_span = i;
            memo->timing.open_entry = entry - present.extents[i].addr;
        }
    }
}

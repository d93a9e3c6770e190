/*
 * C64x+ caches: the accesses of a whole loop at once
 *
 * The cycles are taken one by one, and the model hears of those that are not
 * quiet. But while no line changes, addresses come round to the same banks and
 * the same places in the write buffer after a few stages. If such a period
 * leaves the timing as it found it, all the periods that follow are the same,
 * and are added by multiplication. loop-memo.c saves going through even one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "loop.h"

typedef struct Run {
    C6xCache *c;
    C6xCacheLoop *loop;
    bool quiet;
    uint8_t ways[MAX_STEADY_SPANS];
    unsigned done;
    int64_t now;        /* as the next stage starts */
    int64_t longest;    /* that a stage can take */
    int64_t last_start; /* at which a stage is sure to end by the deadline */
} Run;

/* For the cycle of @a, whose accesses are at these. Returns the stall. */
static unsigned __attribute__((noinline))
call_model(Run *r, C6xLoopAccess *a, uint32_t first, uint32_t second)
{
    C6xCacheAccess both[2];
    C6xLoopAccess *blamed = first == C6X_NO_ACCESS ? a + 1 : a;
    unsigned count = 0, stall;

    if (first != C6X_NO_ACCESS) {
        both[count++] = (C6xCacheAccess) { first, a->pc, a->size, a->store };
    }
    if (second != C6X_NO_ACCESS) {
        both[count++] =
            (C6xCacheAccess) { second, a[1].pc, a[1].size, a[1].store };
    }
    stall = c6x_cache_access(r->c, r->now + a->clock, both, count);
    blamed->stalls += stall;
    return stall;
}

static inline bool needs_model(const C6xCacheHits *hits, const C6xLoopAccess *a,
                               uint32_t addr)
{
    return addr != C6X_NO_ACCESS && !is_quiet(hits, a->store, addr, a->size);
}

static inline bool pair_conflicts(const C6xLoopAccess *a, uint32_t first,
                                  uint32_t second)
{
    return banks_conflict(
               &(C6xCacheAccess) { first, 0, a[0].size, a[0].store },
               &(C6xCacheAccess) { second, 0, a[1].size, a[1].store }) &&
           first != C6X_NO_ACCESS && second != C6X_NO_ACCESS;
}

static inline QEMU_ALWAYS_INLINE void step_as(Run *r, unsigned to, bool quiet)
{
    C6xLoopAccess *begin = r->loop->accesses, *end = begin + r->loop->count;
    const C6xCacheHits *hits = r->c->hits;

    for (; r->done < to && r->now <= r->last_start; r->done++) {
        unsigned stage = r->done;

        for (C6xLoopAccess *a = begin; a < end; a += 1 + a->paired) {
            uint32_t first, second;

            if (quiet && !a->paired) {
                continue;
            }
            first = loop_address(a, stage);
            second = a->paired ? loop_address(a + 1, stage) : C6X_NO_ACCESS;
            if (!quiet && (needs_model(hits, a, first) ||
                           needs_model(hits, a + 1, second))) {
                r->now += call_model(r, a, first, second);
            } else if (a->paired && pair_conflicts(a, first, second)) {
                r->c->counts[C6X_EVENT_BANK_STALL]++;
                a->stalls++;
                r->now++;
            }
        }
        r->now += r->loop->clocks;
    }
}

/* Goes on up to stage @to, or the deadline. */
static void step(Run *r, unsigned to)
{
    if (r->quiet) {
        step_as(r, to, true);
    } else {
        step_as(r, to, false);
    }
}

/* For how many stages after @stage every access stays in the same lines. */
static unsigned stages_in_lines(const C6xCacheLoop *loop, unsigned stage)
{
    unsigned least = L1D_LINE;

    for (unsigned i = 0; i < loop->count; i++) {
        const C6xLoopAccess *a = &loop->accesses[i];
        unsigned first = loop_address(a, stage) % L1D_LINE;
        unsigned last = (first + a->size - 1) % L1D_LINE;
        unsigned room = a->stride < 0 ? MIN(first, last)
                                      : L1D_LINE - 1 - MAX(first, last);

        least = a->stride ? MIN(least, room / ABS(a->stride)) : least;
    }
    return least;
}

static uint64_t count_misses(const C6xCache *c)
{
    return c->counts[C6X_EVENT_L1D_READ_MISS] +
           c->counts[C6X_EVENT_L1D_WRITE_MISS];
}

/*
 * The same without offsets. After a stage that has only hit, hitting the same
 * lines again changes nothing, even if two of them share a set.
 */
static void step_by_lines(Run *r, unsigned to)
{
    while (r->done < to && r->now <= r->last_start) {
        uint64_t misses = count_misses(r->c);
        unsigned stage = r->done;

        step(r, stage + 1);
        if (count_misses(r->c) == misses) {
            step_as(r, MIN(to, r->done + stages_in_lines(r->loop, stage)),
                    true);
        }
    }
}

/* Goes on by so many steady @stages, or up to the deadline. */
static void step_steadily(Run *r, unsigned stages)
{
    unsigned to = r->done + stages;
    Memo *memo;

    if (r->loop->itemized ||
        r->now + (stages - 1) * r->longest > r->last_start) {
        step(r, to);
        return;
    }
    memo = recall_stages(r->c, r->loop, r->ways, r->done, stages, &r->now);
    if (memo) {
        step(r, to);
        record_stages(r->c, memo, r->now);
    }
    r->done = to;
}

/* True if the two may come near each other in some stages but not in all. */
static bool may_cross(const C6xLoopAccess *a, const C6xLoopAccess *b,
                      unsigned stages)
{
    int64_t a_end = loop_address(a, stages - 1);
    int64_t b_end = loop_address(b, stages - 1);

    return a->stride != b->stride &&
           MIN(a->addr, a_end) < MAX(b->addr, b_end) + L1D_LINE &&
           MIN(b->addr, b_end) < MAX(a->addr, a_end) + L1D_LINE;
}

/* In stages, or 0 if the loop has none. */
static unsigned find_period(const C6xCache *c, const C6xCacheLoop *loop,
                            unsigned stages)
{
    const C6xLoopAccess *begin = loop->accesses, *end = begin + loop->count;
    uint32_t strides = L1D_LINE, bytes = BANKS * BANK_BYTES;

    if (loop->count > MAX_PERIODIC_ACCESSES) {
        return 0;
    }
    for (const C6xLoopAccess *a = begin; a < end; a++) {
        /* The two addresses of a byte would hide a crossing. */
        if (a->offsets || ABS(a->stride) > L1D_LINE ||
            (a->paired && may_cross(a, a + 1, stages)) ||
            (a->store && cache_local(c, a->addr) != a->addr)) {
            return 0;
        }
        for (const C6xLoopAccess *b = begin; b < a && a->store; b++) {
            if (b->store && may_cross(a, b, stages)) {
                return 0;
            }
        }
        strides |= a->stride;
        if ((a->addr | a->stride) & (a->size - 1)) {
            bytes = L1D_LINE;
        }
    }
    return MAX(bytes >> ctz32(strides), 1);
}

/* All that a steady period can change */
typedef struct Mark {
    int64_t now;
    Timing timing;
    uint64_t counts[C6X_NUM_CACHE_EVENTS];
    uint32_t stalls[MAX_PERIODIC_ACCESSES];
} Mark;

static void set_mark(const Run *r, Mark *m)
{
    m->now = r->now;
    m->timing = r->c->timing;
    memcpy(m->counts, r->c->counts, sizeof(m->counts));
    for (unsigned i = 0; i < r->loop->count; i++) {
        m->stalls[i] = r->loop->accesses[i].stalls;
    }
}

static bool has_come_round(const Run *r, const Mark *m)
{
    const Timing *then = &m->timing, *t = &r->c->timing;

    for (unsigned i = 0; i < WRITE_BUFFER_ENTRIES; i++) {
        if (ticks_ahead(drained(then, i), m->now) !=
            ticks_ahead(drained(t, i), r->now)) {
            return false;
        }
    }
    return then->fraction == t->fraction &&
           MAX(then->streak - m->now, -1) == MAX(t->streak - r->now, -1) &&
           ticks_ahead(then->victim_gone, m->now) ==
           ticks_ahead(t->victim_gone, r->now);
}

/* Adds @times what has happened since @m. */
static void repeat(Run *r, const Mark *m, unsigned times)
{
    int64_t clocks = times * (r->now - m->now);
    Timing *t = &r->c->timing;

    for (unsigned i = 0; i < C6X_NUM_CACHE_EVENTS; i++) {
        r->c->counts[i] += times * (r->c->counts[i] - m->counts[i]);
    }
    for (unsigned i = 0; i < r->loop->count; i++) {
        C6xLoopAccess *a = &r->loop->accesses[i];

        a->stalls += times * (a->stalls - m->stalls[i]);
    }
    for (unsigned i = 0; i < WRITE_BUFFER_ENTRIES; i++) {
        t->drained[i] += clocks * TICKS;
    }
    t->open_entry += times * (t->open_entry - m->timing.open_entry);
    t->victim_gone += clocks * TICKS;
    t->streak += clocks;
    r->now += clocks;
}

/* Every stage up to @to is steady. */
static void run_steadily(Run *r, unsigned period, unsigned to)
{
    static Mark mark;

    /* After one stage, the entry that is open is the loop's own. */
    step_steadily(r, 1);
    while (r->done + 2 * period <= to && r->now <= r->last_start) {
        set_mark(r, &mark);
        step_steadily(r, period);
        if (r->now <= r->last_start && has_come_round(r, &mark)) {
            unsigned times = (to - r->done) / period;

            if (r->now + times * (r->now - mark.now) > r->last_start) {
                times = (r->last_start - r->now) / (r->now - mark.now);
            }
            repeat(r, &mark, times);
            r->done += times * period;
            break;
        }
    }
    if (r->done < to) {
        step_steadily(r, to - r->done);
    }
}

/* The first stages are steady up to @to. */
static void run_periods(Run *r, unsigned period, unsigned to, unsigned stages)
{
    for (unsigned rest = 1; r->now <= r->last_start;) {
        if (to > r->done + 2 * period) {
            run_steadily(r, period, to);
            rest = 1;
        } else if (to > r->done) {
            step_steadily(r, to - r->done);
        }
        /* A loop that misses all the time is soon left to go on by itself. */
        step_by_lines(r, MIN(stages, to + rest));
        rest *= 2;
        if (r->done == stages) {
            return;
        }
        to = steady_until(r->c, r->loop, r->done, stages, r->ways);
    }
}

/* No stage stalls for longer, once the write buffer has only the loop's own. */
static int64_t worst_stall(const C6xCache *c, const C6xCacheLoop *loop,
                           Outlook outlook)
{
    /* An access may be split between two lines. */
    int64_t store = 2 * (c->costs.ddr2_store + 7);

    switch (outlook) {
    case ALL_QUIET:
        return loop->count;
    case READ_MISSES:
        return (int64_t)loop->count * c6x_cache_max_stall(c);
    default:
        return (loop->count + WRITE_BUFFER_ENTRIES) * store +
               (outlook == STEADY) * loop->count * 2 * (c->costs.ddr2_load + 1);
    }
}

static void count_accesses(C6xCacheHits *hits, const C6xCacheLoop *loop,
                           unsigned stages)
{
    for (unsigned i = 0; i < loop->num_spans; i++) {
        const C6xLoopAccess *span = &loop_spans(loop)[i];

        if (loop_address(span, 0) != C6X_NO_ACCESS) {
            *(span->store ? &hits->num_stores : &hits->num_loads) +=
                span->group * stages;
        }
    }
}

/* Returns false if @a does not move beside @span. */
static bool join_span(C6xLoopAccess *span, const C6xLoopAccess *a)
{
    int64_t at = (int32_t)(a->addr - span->addr);
    int64_t first = MIN(at, 0), end = MAX(at + a->size, span->size);

    if (a->store != span->store || a->offsets != span->offsets ||
        a->stride != span->stride || end - first > UINT16_MAX ||
        end - first > span->size + a->size + L1D_LINE) {
        return false;
    }
    span->addr += first;
    span->size = end - first;
    return true;
}

void c6x_cache_prepare_loop(C6xCacheLoop *loop)
{
    C6xLoopAccess *spans = loop->accesses + loop->count;

    loop->num_spans = 0;
    for (C6xLoopAccess *a = loop->accesses; a < spans; a++) {
        unsigned n = 0;

        while (n < loop->num_spans && !join_span(&spans[n], a)) {
            n++;
        }
        if (n == loop->num_spans) {
            spans[loop->num_spans++] = *a;
            spans[n].group = 0;
        }
        spans[n].group++;
        a->group = n;
    }
}

unsigned c6x_cache_run_loop(C6xCache *c, C6xCacheLoop *loop, unsigned stages,
                            int64_t *now, int64_t deadline)
{
    unsigned period = stages > 1 ? find_period(c, loop, stages) : 0;
    Run r = { .c = c, .loop = loop, .now = *now };
    unsigned steady = period || stages == 1
                      ? steady_until(c, loop, 0, stages, r.ways) : 0;
    Outlook outlook = steady == stages ? STEADY : survey_loop(c, loop, stages);
    const Timing *t = &c->timing;

    /* The first cycle may be one that the model has heard of, and restarted. */
    if (outlook == UNSAFE ||
        c->hits->accounted > c->hits->num_loads + c->hits->num_stores) {
        return 0;
    }
    r.quiet = outlook == ALL_QUIET;
    r.longest = loop->clocks + worst_stall(c, loop, outlook) + 1 +
                ticks_ahead(MAX(t->drained[t->newest], t->victim_gone), *now) /
                TICKS;
    r.last_start = deadline - r.longest;
    if (period) {
        run_periods(&r, period, steady, stages);
    } else if (outlook == STEADY) {
        step_steadily(&r, 1);
    } else {
        step(&r, stages);
    }
    count_accesses(c->hits, loop, r.done);
    *now = r.now;
    return r.done;
}

/*
 * C6x kernels in the host's vector registers: irregular addresses
 *
 * This is the inspector of an inspector-executor scheme. It runs the slice one
 * stage at a time, lists the addresses, and finds how many stages may run side
 * by side. That is slower than the loop itself. But firmware transforms the
 * same buffers again and again, so the result is kept for the next time that
 * the slice starts from the same values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "plan.h"
#include "opt/pages.h"

#define MAX_STAGES 1024
#define MAX_SPAN   (256 * C6X_PAGE)

/* By now the plain runs have cost about as much as an inspection. */
#define FIRST_INSPECTION 16

/* All that one access touches */
typedef struct Span {
    int64_t start, end;
    uint8_t *host;
    uint32_t *offsets;
} Span;

struct VecInspection {
    const VecPlan *plan;
    unsigned stages, limit;
    Span spans[VEC_MAX_ACCESSES];
    uint32_t tables[];  /* the words, and then the offsets */
};

typedef struct Sighting {
    uint64_t hash, slice_id;
    uint64_t time;
    unsigned count;
    VecInspection *inspection;
} Sighting;

/* Every core runs in the one thread. */
static Sighting sightings[64];

static void run_slice(VecInspection *in, const uint32_t *words)
{
    const VecSlice *slice = in->plan->slice;
    g_autofree uint32_t *values = g_new0(uint32_t, slice->num_nodes);
    size_t row = in->stages + 1;

    for (unsigned i = 0; i < slice->num_words; i++) {
        in->tables[i * row] = words[slice->words[i]];
    }
    for (uint32_t *now = in->tables; now < in->tables + in->stages; now++) {
        for (unsigned i = 0; i < slice->num_nodes; i++) {
            const VecSliceNode *n = &slice->nodes[i];
            uint32_t args[] = {
                values[n->arg[0]], values[n->arg[1]], values[n->arg[2]]
            };

            values[i] = n->op == VEC_CONST ? n->imm :
                        n->op == VEC_WORD ? now[n->imm * row] :
                        vec_evaluate(n->op, n->imm, args);
        }
        for (unsigned i = 0; i < slice->num_words; i++) {
            now[i * row + 1] = values[slice->next[i]];
        }
        for (unsigned i = 0; i < in->plan->num_accesses; i++) {
            const VecAccess *a = &in->plan->accesses[i];

            in->spans[i].offsets[now - in->tables] =
                values[slice->addrs[i]] & (a->aligned ? -a->size : -1);
        }
    }
}

/* NULL unless the span is one piece of plain RAM. */
static uint8_t *find_span(CPUC6xState *env, const Span *span, bool store)
{
    MMUAccessType type = store ? MMU_DATA_STORE : MMU_DATA_LOAD;
    int64_t first = span->start & -C6X_PAGE;
    uint8_t *host = c6x_find_page(env, first, type);

    if (!host || span->end - span->start > MAX_SPAN) {
        return NULL;
    }
    for (int64_t page = first + C6X_PAGE; page < span->end; page += C6X_PAGE) {
        if (c6x_find_page(env, page, type) != host + (page - first)) {
            return NULL;
        }
    }
    return host + (span->start - first);
}

/* Turns the span's addresses into offsets. */
static void measure_span(Span *span, unsigned size, unsigned stages)
{
    span->start = INT64_MAX;
    for (unsigned i = 0; i < stages; i++) {
        span->start = MIN(span->start, span->offsets[i]);
        span->end = MAX(span->end, (int64_t)span->offsets[i] + size);
    }
    for (unsigned i = 0; i < stages; i++) {
        span->offsets[i] -= span->start;
    }
}

/*
 * A batch makes its loads first and then one store after another. Returns the
 * fewest stages between a store and a later access to the same place.
 */
static unsigned least_distance(const VecInspection *in)
{
    const VecPlan *plan = in->plan;
    g_autoptr(GHashTable) stored = g_hash_table_new(NULL, NULL);
    unsigned grain = 8, least = in->stages;

    for (unsigned i = 0; i < plan->num_accesses; i++) {
        if (plan->accesses[i].store) {
            grain = MIN(grain, plan->accesses[i].size);
        }
    }
    for (uintptr_t stage = 1; stage <= in->stages; stage++) {
        for (unsigned i = 0; i < plan->num_accesses; i++) {
            const Span *span = &in->spans[i];
            uintptr_t at = (uintptr_t)span->host + span->offsets[stage - 1];
            uintptr_t last = (at + plan->accesses[i].size - 1) / grain;

            for (at /= grain; at <= last; at++) {
                uintptr_t then =
                    (uintptr_t)g_hash_table_lookup(stored, (void *)at);

                least = then ? MIN(least, stage - then) : least;
                if (plan->accesses[i].store) {
                    g_hash_table_insert(stored, (void *)at, (void *)stage);
                }
            }
        }
    }
    return least;
}

static VecInspection *inspect(CPUC6xState *env, const VecPlan *plan)
{
    unsigned stages = MIN(env->regs[C6X_ILC], MAX_STAGES);
    unsigned rows = plan->slice->num_words;
    VecInspection *in = g_malloc0(sizeof(*in) + sizeof(uint32_t) *
                                  (rows + plan->num_accesses) * (stages + 1));
    bool in_ram = true;

    in->plan = plan;
    in->stages = stages;
    for (unsigned i = 0; i < plan->num_accesses; i++) {
        in->spans[i].offsets = in->tables + (rows + i) * (stages + 1);
    }
    run_slice(in, c6x_values(env));
    for (unsigned i = 0; i < plan->num_accesses; i++) {
        Span *span = &in->spans[i];

        measure_span(span, plan->accesses[i].size, stages);
        span->host = find_span(env, span, plan->accesses[i].store);
        in_ram &= span->host != NULL;
    }
    in->limit = in_ram ? least_distance(in) : 0;
    return in;
}

/* A new one takes the place of the one that was seen longest ago. */
static Sighting *sight(const VecSlice *slice, const uint32_t *words)
{
    static uint64_t time;
    Sighting *s, *oldest = sightings;
    uint64_t hash = 0;

    for (unsigned i = 0; i < slice->num_words; i++) {
        hash = (rol64(hash, 23) ^ words[slice->words[i]]) *
               0x9e3779b97f4a7c15ull;
    }
    for (s = sightings; s < ARRAY_SIZE(sightings) + sightings; s++) {
        if (s->hash == hash && s->slice_id == slice->id) {
            s->time = ++time;
            return s;
        }
        oldest = s->time < oldest->time ? s : oldest;
    }
    g_free(oldest->inspection);
    *oldest = (Sighting) { hash, slice->id, ++time };
    return oldest;
}

static bool starts_from(const VecInspection *in, const uint32_t *words)
{
    const VecSlice *slice = in->plan->slice;

    for (unsigned i = 0; i < slice->num_words; i++) {
        if (in->tables[i * (in->stages + 1)] != words[slice->words[i]]) {
            return false;
        }
    }
    return true;
}

const VecInspection *vec_inspect(CPUC6xState *env, VecPlan *plan)
{
    uint32_t ilc = env->regs[C6X_ILC];

    /* Only where a loop starts is it worth looking. */
    if (ilc >= plan->declined) {
        Sighting *s = sight(plan->slice, c6x_values(env));

        if (!s->inspection && (++s->count >= FIRST_INSPECTION ||
                               env_archcpu(env)->opt.vector_stages)) {
            s->inspection = inspect(env, plan);
        }
        if (s->inspection && s->inspection->limit >= plan->min_stages &&
            starts_from(s->inspection, c6x_values(env))) {
            plan->declined = 0;
            return s->inspection;
        }
    }
    plan->declined = ilc;
    return NULL;
}

unsigned vec_open_inspected(CPUC6xState *env, const VecInspection *in,
                            VecBatch *batch, unsigned stages, unsigned *limit)
{
    for (unsigned i = 0; i < in->plan->num_accesses; i++) {
        const VecAccess *a = &in->plan->accesses[i];
        const Span *span = &in->spans[i];

        if (find_span(env, span, a->store) != span->host) {
            return 0;
        }
        batch->streams[i] = (VecStream) {
            .access = a, .addr = span->start, .host = span->host,
            .offsets = span->offsets,
        };
    }
    batch->tables = in->tables;
    batch->row = in->stages + 1;
    *limit = MIN(*limit, in->limit);
    return MIN(stages, in->stages);
}

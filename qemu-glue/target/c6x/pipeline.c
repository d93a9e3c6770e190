/*
 * The C64x+ pipeline between two cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/bswap.h"
#include "qemu/memalign.h"
#include "qemu/units.h"
#include "pipeline.h"

#define TABLE_LIMIT (16 * MiB)
#define ALIGNMENT   64
#define HEAD_SIZE   offsetof(C6xPipeline, results)

QEMU_BUILD_BUG_ON(sizeof(C6xResult) != 16 || HEAD_SIZE != 48);

/* A pipeline without the unused ends of its arrays. */
typedef struct Packed {
    uint32_t id;
    uint32_t size;
    uint8_t bytes[];
} Packed;

static GHashTable *by_content;
static GPtrArray *by_id;
static GPtrArray *allocations;
static size_t table_size;

static guint packed_hash(gconstpointer key)
{
    const Packed *packed = key;
    uint64_t hash = 0;

    for (unsigned i = 0; i < packed->size; i += 8) {
        hash = (rol64(hash, 23) ^ ldq_he_p(packed->bytes + i)) *
               0x9e3779b97f4a7c15ull;
    }
    return hash >> 32;
}

static gboolean packed_equal(gconstpointer a, gconstpointer b)
{
    const Packed *x = a, *y = b;

    return x->size == y->size && !memcmp(x->bytes, y->bytes, x->size);
}

uint32_t c6x_pipeline_intern(const C6xPipeline *p)
{
    size_t head = HEAD_SIZE + p->num_results * sizeof(C6xResult);
    size_t body = p->num_body * sizeof(C6xBuffered);
    Packed *packed = g_malloc(sizeof(Packed) + head + body);
    Packed *known;

    packed->size = head + body;
    memcpy(packed->bytes, p, head);
    memcpy(packed->bytes + head, p->body, body);

    known = g_hash_table_lookup(by_content, packed);
    if (known) {
        g_free(packed);
        return known->id;
    }
    packed->id = by_id->len;
    g_ptr_array_add(by_id, packed);
    g_hash_table_add(by_content, packed);
    table_size += packed->size;
    return packed->id;
}

void c6x_pipeline_lookup(uint32_t id, C6xPipeline *p)
{
    const Packed *packed = g_ptr_array_index(by_id, id);
    size_t head;

    memcpy(p, packed->bytes, HEAD_SIZE);
    head = HEAD_SIZE + p->num_results * sizeof(C6xResult);
    memcpy(p, packed->bytes, head);
    memcpy(p->body, packed->bytes + head, packed->size - head);
}

void *c6x_pipeline_table_alloc(size_t size)
{
    void *memory = qemu_memalign(ALIGNMENT, size);

    g_ptr_array_add(allocations, memory);
    table_size += size + ALIGNMENT;
    return memset(memory, 0, size);
}

bool c6x_pipeline_table_is_full(void)
{
    return table_size > TABLE_LIMIT;
}

void c6x_pipeline_table_clear(void)
{
    static const C6xPipeline empty;

    if (by_id) {
        g_hash_table_destroy(by_content);
        g_ptr_array_free(by_id, true);
        g_ptr_array_free(allocations, true);
    }
    by_content = g_hash_table_new(packed_hash, packed_equal);
    by_id = g_ptr_array_new_with_free_func(g_free);
    allocations = g_ptr_array_new_with_free_func(qemu_vfree);
    table_size = 0;
    c6x_pipeline_intern(&empty);
}

bool c6x_pipeline_has_branch(const C6xPipeline *p)
{
    for (unsigned i = 0; i < p->num_results; i++) {
        if (c6x_is_branch(&p->results[i])) {
            return true;
        }
    }
    return false;
}

static bool slot_is_valid(uint8_t slot)
{
    return slot < C6X_NUM_SLOTS || slot == C6X_NO_SLOT;
}

static bool loop_is_valid(const C6xLoop *l)
{
    return l->phase == C6X_LOOP_IDLE ||
           (l->phase < C6X_NUM_LOOP_PHASES &&
            l->ii >= 1 && l->ii <= C6X_MAX_II &&
            l->dynlen <= C6X_MAX_DYNLEN &&
            (l->pred < C6X_NUM_REGS || l->pred == C6X_NO_REG));
}

bool c6x_pipeline_is_valid(const C6xPipeline *p)
{
    unsigned branches[C6X_BRANCH_DELAY] = { 0 };

    if (p->num_results > C6X_MAX_RESULTS || p->num_body > C6X_MAX_BODY ||
        (p->advance && c6x_pipeline_fetches(p)) || !loop_is_valid(&p->loop)) {
        return false;
    }
    for (unsigned i = 0; i < p->num_results; i++) {
        const C6xResult *r = &p->results[i];

        if (r->target >= C6X_NUM_TARGETS || r->delay >= C6X_BRANCH_DELAY ||
            !slot_is_valid(r->slot) || !slot_is_valid(r->guard) ||
            (c6x_is_branch(r) && ++branches[r->delay] > 2)) {
            return false;
        }
    }
    for (unsigned i = 0; i < p->num_body; i++) {
        const C6xBuffered *b = &p->body[i];
        C6xInsn insn;

        c6x_decode(&insn, b->addr, b->word, b->header);
        if (b->offset >= C6X_MAX_DYNLEN || !c6x_loop_can_hold(&insn)) {
            return false;
        }
    }
    return true;
}

static int taken_branch(C6xCycleEnd *end)
{
    for (unsigned i = 0; i < end->num_branches; i++) {
        if (end->branches[i].guard == C6X_NO_SLOT ||
            !end->ask(end, C6X_ASK_NOT_TAKEN, i)) {
            return i;
        }
    }
    return -1;
}

void c6x_pipeline_advance(C6xPipeline *p, C6xCycleEnd *end)
{
    end->ilc = C6X_ILC_KEEP;
    end->taken = taken_branch(end);

    if (end->taken < 0) {
        c6x_loop_advance(p, end);
    } else {
        const C6xResult *branch = &end->branches[end->taken];

        end->pc = branch->value;
        p->advance = 0;
        p->nops = 0;
        p->idle = false;
        c6x_loop_branch(p, end);
        p->restart = branch->target == C6X_TO_RETURN &&
                     end->ask(end, C6X_ASK_RESUMES_LOOP, 0);
    }

    if (c6x_pipeline_fetches(p)) {
        end->pc += p->advance;
        p->advance = 0;
    }
}

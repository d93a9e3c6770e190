/*
 * C64x+ caches: snapshots
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "migration/qemu-file-types.h"
#include "internal.h"

static const VMStateDescription vmstate_use = {
    .name = "c6x-cache/use",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_INT64(clock, Use),
        VMSTATE_UINT32(addr, Use),
        VMSTATE_UINT32(pc, Use),
        VMSTATE_END_OF_LIST()
    }
};

static bool is_split(void *opaque, int version_id)
{
    return ((Line *)opaque)->split;
}

static const VMStateDescription vmstate_line = {
    .name = "c6x-cache/line",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(addr, Line),
        VMSTATE_UINT64(used, Line),
        VMSTATE_BOOL(dirty, Line),
        VMSTATE_BOOL(split, Line),
        VMSTATE_BOOL(outdated, Line),
        VMSTATE_UINT8(passed_over, Line),
        VMSTATE_STRUCT(filled, Line, 1, vmstate_use, Use),
        VMSTATE_STRUCT_TEST(dirtied, Line, is_split, 1, vmstate_use, Use),
        VMSTATE_INT64(written.clock, Line),
        VMSTATE_UINT8(written.master, Line),
        VMSTATE_UINT64_ARRAY(stale, Line, L2_LINE / L1D_LINE),
        VMSTATE_BUFFER_TEST(below, Line, is_split),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_code_line = {
    .name = "c6x-cache/code",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(addr, CodeLine),
        VMSTATE_INT64(written.clock, CodeLine),
        VMSTATE_UINT8(written.master, CodeLine),
        VMSTATE_BUFFER(data, CodeLine),
        VMSTATE_END_OF_LIST()
    }
};

/*
 * A test starts from a snapshot, where most lines are invalid. So each valid
 * one is saved after its index. Both kinds of line begin with their address.
 */
#define END_OF_LINES UINT16_MAX

QEMU_BUILD_BUG_ON(offsetof(Line, addr) || offsetof(CodeLine, addr));

static int put_lines(QEMUFile *f, void *lines, size_t size,
                     const VMStateField *field, JSONWriter *vmdesc)
{
    int ret = 0;

    for (unsigned i = 0; i < field->num && !ret; i++) {
        if (*(uint32_t *)(lines + i * size) != NO_LINE) {
            qemu_put_be16(f, i);
            ret = vmstate_save_state(f, field->vmsd, lines + i * size, NULL);
        }
    }
    qemu_put_be16(f, END_OF_LINES);
    return ret;
}

static int get_lines(QEMUFile *f, void *lines, size_t size,
                     const VMStateField *field)
{
    for (unsigned least = 0, i; (i = qemu_get_be16(f)) != END_OF_LINES;
         least = i + 1) {
        if (i < least || i >= field->num ||
            vmstate_load_state(f, field->vmsd, lines + i * size, 1)) {
            return -EINVAL;
        }
    }
    return 0;
}

static const VMStateInfo vmstate_info_lines = {
    .name = "lines",
    .get = get_lines,
    .put = put_lines,
};

#define VMSTATE_LINES(field, count, description, type, pointer) {   \
    .name = #field,                                                 \
    .info = &vmstate_info_lines,                                    \
    .vmsd = &description,                                           \
    .num = count,                                                   \
    .size = sizeof(type),                                           \
    .flags = VMS_SINGLE | (pointer),                                \
    .offset = offsetof(C6xCache, field),                            \
}

static const VMStateDescription vmstate_remote_line = {
    .name = "c6x-cache/remote-line",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_BUFFER(data, RemoteLine),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_burst = {
    .name = "c6x-cache/burst",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(addr, Burst),
        VMSTATE_BUFFER(data, Burst),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_hits = {
    .name = "c6x-cache/hits",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(num_loads, C6xCacheHits),
        VMSTATE_UINT64(num_stores, C6xCacheHits),
        VMSTATE_UINT64(num_fetches, C6xCacheHits),
        VMSTATE_UINT64(accounted, C6xCacheHits),
        VMSTATE_END_OF_LIST()
    }
};

static bool contents_needed(void *opaque)
{
    return ((C6xCache *)opaque)->modelled;
}

static int contents_pre_load(void *opaque)
{
    if (!contents_needed(opaque)) {
        error_report("the snapshot is of a board with caches=on, and this one "
                     "has them off");
        return -EINVAL;
    }
    return 0;
}

static const VMStateDescription vmstate_contents = {
    .name = "c6452-module/caches",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = contents_needed,
    .pre_load = contents_pre_load,
    .fields = (const VMStateField[]) {
        VMSTATE_LINES(l1d.lines, C6X_L1D_SETS * L1D_WAYS, vmstate_line, Line,
                      VMS_POINTER),
        VMSTATE_LINES(l2.lines, L2_SETS * L2_WAYS, vmstate_line, Line,
                      VMS_POINTER),
        VMSTATE_LINES(code, C6X_L1P_LINES + 2, vmstate_code_line, CodeLine, 0),
        VMSTATE_UINT64(uses, C6xCache),
        VMSTATE_STRUCT_POINTER(hits, C6xCache, vmstate_hits, C6xCacheHits),
        VMSTATE_UINT64_ARRAY(counts, C6xCache, C6X_NUM_CACHE_EVENTS),

        VMSTATE_INT64_ARRAY(timing.drained, C6xCache, WRITE_BUFFER_ENTRIES),
        VMSTATE_UINT8(timing.newest, C6xCache),
        VMSTATE_UINT8(timing.fraction, C6xCache),
        VMSTATE_UINT32(timing.open_entry, C6xCache),
        VMSTATE_INT64(timing.victim_gone, C6xCache),
        VMSTATE_INT64(timing.streak, C6xCache),
        VMSTATE_INT64(timing.code_arrived, C6xCache),
        VMSTATE_UINT32(timing.next_code, C6xCache),

        VMSTATE_UINT8(block.op, C6xCache),
        VMSTATE_STRUCT(block.started, C6xCache, 1, vmstate_use, Use),
        VMSTATE_UINT32(block.size, C6xCache),
        VMSTATE_UINT32(block.done, C6xCache),
        VMSTATE_TIMER(block_timer, C6xCache),
        VMSTATE_UINT8(global_op, C6xCache),
        VMSTATE_INT64(global_end, C6xCache),

        {
            .name = "window.lines",
            .version_id = 1,
            .vmsd = &vmstate_remote_line,
            .info = &vmstate_info_gtree,
            .size = sizeof(RemoteLine),
            .offset = offsetof(C6xCache, window.lines),
        },
        VMSTATE_QTAILQ_V(window.write_backs, C6xCache, 1, vmstate_burst, Burst,
                         link),
        VMSTATE_TIMER(window.timer, C6xCache),
        VMSTATE_UINT32(window.fill_addr, C6xCache),
        VMSTATE_UINT8(window.fill_done, C6xCache),
        VMSTATE_BUFFER(window.fill, C6xCache),
        VMSTATE_UINT32_ARRAY(polled, C6xCache, POLLED_ADDRESSES),
        VMSTATE_END_OF_LIST()
    }
};

/* Rebuilds the tags. False if a line is where no line can be. */
static bool load_level(C6xCache *c, Level *level, unsigned count, unsigned size,
                       unsigned ways)
{
    bool valid = true;

    for (unsigned i = 0; i < count; i++) {
        Line *line = &level->lines[i];
        uint32_t addr = line->addr;

        if (addr != NO_LINE &&
            (i >= level->num_lines || addr % size || !line->used ||
             (addr / size & level->set_mask) != i / ways ||
             line->written.master >= C6X_NUM_MASTERS ||
             !(cache_ram(c, addr) || window_line(c, addr)))) {
            valid = false;
            addr = NO_LINE;
        }
        if (addr == NO_LINE && (line->used || line->addr != NO_LINE)) {
            *line = (Line) { .addr = NO_LINE };
        }
        level->tags[i] = addr;
        c->num_outdated += line->outdated;
        c->num_lines[addr >> 24] += addr != NO_LINE;
    }
    return valid;
}

static bool load_code(C6xCache *c)
{
    bool valid = true;

    for (unsigned i = 0; i < ARRAY_SIZE(c->code); i++) {
        CodeLine *line = &c->code[i];

        if (line->addr != NO_LINE &&
            (line->addr % L1P_LINE || !cache_ram(c, line->addr) ||
             line->written.master >= C6X_NUM_MASTERS)) {
            valid = false;
            line->addr = NO_LINE;
        }
    }
    return valid;
}

static bool is_valid(const Block *b)
{
    return b->size <= 4 * UINT16_MAX && b->op < 2 * OP_INVALIDATE &&
           (!b->op || b->op >= OP_WRITE_BACK);
}

static int cache_pre_load(void *opaque)
{
    C6xCache *c = opaque;

    if (c->modelled) {
        cache_clear(c);
    }
    return 0;
}

/* A snapshot that was taken without caches leaves them empty. */
static int cache_post_load(void *opaque, int version_id)
{
    C6xCache *c = opaque;
    bool valid = true;

    if (c->modelled) {
        cache_apply_modes(c);
        valid &= load_level(c, &c->l1d, C6X_L1D_SETS * L1D_WAYS, L1D_LINE,
                            L1D_WAYS);
        valid &= load_level(c, &c->l2, L2_SETS * L2_WAYS, L2_LINE, L2_WAYS);
        valid &= load_code(c);
        if (!valid || c->timing.newest >= WRITE_BUFFER_ENTRIES ||
            c->window.fill_done % L1D_LINE || !is_valid(&c->block)) {
            cache_clear(c);
            return -EINVAL;
        }
        retranslate_odd_code(c);
    }
    return vmstate_c6x_module.post_load ?
           vmstate_c6x_module.post_load(opaque, version_id) : 0;
}

/* The section is a plain module's, as stored snapshots have it. */
const VMStateDescription *cache_vmstate(void)
{
    static const VMStateDescription * const subsections[] = {
        &vmstate_contents,
        NULL
    };
    static VMStateDescription vmsd;

    vmsd = vmstate_c6x_module;
    vmsd.pre_load = cache_pre_load;
    vmsd.post_load = cache_post_load;
    vmsd.subsections = subsections;
    return &vmsd;
}

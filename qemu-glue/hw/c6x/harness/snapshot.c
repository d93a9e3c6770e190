/*
 * Snapshots whose cost follows the RAM that the guest used, not the RAM it has
 *
 * Migration reads every page, which takes longer than most tests do. Here the
 * dirty log says which pages can differ from the base, and code translated from
 * the other pages stays valid. A snapshot is a 32-bit count, that many pages,
 * each after its 64-bit ram_addr_t, and then the devices' migration stream.
 * The pages that it leaves out are as they were at power-on.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/units.h"
#include "exec/exec-all.h"
#include "exec/memory.h"
#include "exec/ramblock.h"
#include "hw/c6x/ram-noise.h"
#include "io/channel-buffer.h"
#include "migration/global_state.h"
#include "migration/qemu-file.h"
#include "migration/savevm.h"
#include "snapshot.h"

#define RECORD_SIZE     (8 + TARGET_PAGE_SIZE)
#define SCAN_SIZE       (64 * TARGET_PAGE_SIZE)
/* qemu_save_device_state() writes a magic and a version that nothing reads. */
#define STREAM_HEADER   8

struct Snapshotter {
    GPtrArray *blocks;
    GBytes *base;
    size_t stream_start;
    GHashTable *pages;      /* the base's: ram_addr_t -> contents */
    GHashTable *changed;    /* the pages that may differ from the base */
};

static RAMBlock *page_block(Snapshotter *s, ram_addr_t addr)
{
    for (guint i = 0; i < s->blocks->len; i++) {
        RAMBlock *rb = s->blocks->pdata[i];

        if (addr - rb->offset < rb->used_length) {
            return rb;
        }
    }
    return NULL;
}

static void *page_host(Snapshotter *s, ram_addr_t addr)
{
    RAMBlock *rb = page_block(s, addr);

    return rb->host + (addr - rb->offset);
}

static const void *page_at_power_on(Snapshotter *s, ram_addr_t addr)
{
    RAMBlock *rb = page_block(s, addr);

    return c6x_ram_at_power_on(rb, addr - rb->offset);
}

static DirtyBitmapSnapshot *take_dirty_log(RAMBlock *rb)
{
    return memory_region_snapshot_and_clear_dirty(rb->mr, 0, rb->used_length,
                                                  DIRTY_MEMORY_VGA);
}

static void collect_dirty_pages(gpointer block, gpointer changed)
{
    RAMBlock *rb = block;
    g_autofree DirtyBitmapSnapshot *log = take_dirty_log(rb);

    for (ram_addr_t at = 0; at < rb->used_length; at += SCAN_SIZE) {
        ram_addr_t end = MIN(at + SCAN_SIZE, rb->used_length);

        if (!memory_region_snapshot_get_dirty(rb->mr, log, at, end - at)) {
            continue;
        }
        for (ram_addr_t page = at; page < end; page += TARGET_PAGE_SIZE) {
            if (memory_region_snapshot_get_dirty(rb->mr, log, page, 1)) {
                g_hash_table_add(changed, GSIZE_TO_POINTER(rb->offset + page));
            }
        }
    }
}

static void mark_changed(gpointer addr, gpointer contents, gpointer changed)
{
    g_hash_table_add(changed, addr);
}

static int follow_block(RAMBlock *rb, void *opaque)
{
    Snapshotter *s = opaque;

    if (!g_ptr_array_find(s->blocks, rb, NULL)) {
        g_ptr_array_add(s->blocks, rb);
        memory_region_set_log(rb->mr, true, DIRTY_MEMORY_VGA);
        g_free(take_dirty_log(rb));
    }
    return 0;
}

void snapshotter_follow_ram(Snapshotter *s)
{
    memory_region_transaction_begin();
    qemu_ram_foreach_block(follow_block, s);
    memory_region_transaction_commit();
}

Snapshotter *snapshotter_new(void)
{
    Snapshotter *s = g_new0(Snapshotter, 1);

    s->blocks = g_ptr_array_new();
    s->pages = g_hash_table_new(NULL, NULL);
    s->changed = g_hash_table_new(NULL, NULL);
    snapshotter_follow_ram(s);
    return s;
}

static bool is_well_formed(Snapshotter *s, const uint8_t *data, size_t len)
{
    uint32_t count = len < 4 ? 0 : ldl_le_p(data);

    if (len <= 4 + (uint64_t)count * RECORD_SIZE + STREAM_HEADER) {
        return false;
    }
    for (data += 4; count--; data += RECORD_SIZE) {
        uint64_t addr = ldq_le_p(data);

        if (addr % TARGET_PAGE_SIZE || !page_block(s, addr)) {
            return false;
        }
    }
    return true;
}

static void set_base(Snapshotter *s, GBytes *base)
{
    const uint8_t *data = g_bytes_get_data(base, NULL);

    g_hash_table_remove_all(s->pages);
    g_bytes_unref(s->base);
    s->base = base;
    s->stream_start = 4 + (size_t)ldl_le_p(data) * RECORD_SIZE;
    for (size_t at = 4; at < s->stream_start; at += RECORD_SIZE) {
        g_hash_table_insert(s->pages, GSIZE_TO_POINTER(ldq_le_p(data + at)),
                            (gpointer)(data + at + 8));
    }
}

bool snapshotter_adopt(Snapshotter *s, const void *data, size_t len,
                       Error **errp)
{
    if (!is_well_formed(s, data, len)) {
        error_setg(errp, "the snapshot's memory is not this machine's");
        return false;
    }
    g_hash_table_foreach(s->pages, mark_changed, s->changed);
    set_base(s, g_bytes_new(data, len));
    g_hash_table_foreach(s->pages, mark_changed, s->changed);
    return true;
}

void snapshotter_forget_ram(Snapshotter *s, MemoryRegion *spared)
{
    GHashTableIter iter;
    gpointer addr;

    g_hash_table_iter_init(&iter, s->pages);
    while (g_hash_table_iter_next(&iter, &addr, NULL)) {
        RAMBlock *rb = page_block(s, GPOINTER_TO_SIZE(addr));

        if (!spared || rb->mr->container != spared) {
            g_hash_table_add(s->changed, addr);
            g_hash_table_iter_remove(&iter);
        }
    }
}

static void save_pages(Snapshotter *s, GByteArray *out)
{
    GHashTableIter iter;
    gpointer addr;

    g_ptr_array_foreach(s->blocks, collect_dirty_pages, s->changed);
    g_hash_table_foreach(s->pages, mark_changed, s->changed);

    g_byte_array_set_size(out, 4);
    g_hash_table_iter_init(&iter, s->changed);
    while (g_hash_table_iter_next(&iter, &addr, NULL)) {
        const void *host = page_host(s, GPOINTER_TO_SIZE(addr));
        uint64_t le_addr = cpu_to_le64(GPOINTER_TO_SIZE(addr));

        if (memcmp(host, page_at_power_on(s, GPOINTER_TO_SIZE(addr)),
                   TARGET_PAGE_SIZE)) {
            g_byte_array_append(out, (uint8_t *)&le_addr, sizeof(le_addr));
            g_byte_array_append(out, host, TARGET_PAGE_SIZE);
        }
    }
    stl_le_p(out->data, out->len / RECORD_SIZE);
}

GBytes *snapshotter_save(Snapshotter *s, Error **errp)
{
    g_autoptr(QIOChannelBuffer) stream = qio_channel_buffer_new(64 * KiB);
    QEMUFile *f = qemu_file_new_output(QIO_CHANNEL(stream));
    bool ok = !qemu_savevm_state_blocked(errp);

    global_state_store();
    if (ok && (qemu_save_device_state(f) || qemu_fflush(f))) {
        error_setg(errp, "a device could not be saved");
        ok = false;
    }
    if (ok) {
        GByteArray *out = g_byte_array_new();

        save_pages(s, out);
        g_byte_array_append(out, stream->data, stream->usage);
        set_base(s, g_byte_array_free_to_bytes(out));
        g_hash_table_remove_all(s->changed);
    }
    qemu_fclose(f);
    return ok ? s->base : NULL;
}

static gboolean rewind_page(gpointer key, gpointer value, gpointer opaque)
{
    Snapshotter *s = opaque;
    ram_addr_t addr = GPOINTER_TO_SIZE(key);
    const uint8_t *wanted = g_hash_table_lookup(s->pages, key) ?:
                            page_at_power_on(s, addr);
    uint8_t *host = page_host(s, addr);
    size_t first = 0, last = TARGET_PAGE_SIZE - 1;

    if (memcmp(host, wanted, TARGET_PAGE_SIZE)) {
        /* A small program has code and data in one page: spare the code. */
        while (host[first] == wanted[first]) {
            first++;
        }
        while (host[last] == wanted[last]) {
            last--;
        }
        tb_invalidate_phys_range(addr + first, addr + last);
        memcpy(host, wanted, TARGET_PAGE_SIZE);
    }
    return true;
}

bool snapshotter_rewind(Snapshotter *s, Error **errp)
{
    g_autoptr(QIOChannelBuffer) stream = NULL;
    size_t start = s->stream_start + STREAM_HEADER;
    const uint8_t *data;
    size_t len;
    QEMUFile *f;
    int ret;

    if (!s->base) {
        error_setg(errp, "there is no snapshot to go back to");
        return false;
    }
    g_ptr_array_foreach(s->blocks, collect_dirty_pages, s->changed);
    g_hash_table_foreach_remove(s->changed, rewind_page, s);

    data = g_bytes_get_data(s->base, &len);
    stream = qio_channel_buffer_new(len - start);
    memcpy(stream->data, data + start, len - start);
    stream->usage = len - start;
    f = qemu_file_new_input(QIO_CHANNEL(stream));
    ret = qemu_load_device_state(f);
    qemu_fclose(f);
    if (ret) {
        error_setg(errp, "a device refused its part of the snapshot");
    }
    return !ret;
}

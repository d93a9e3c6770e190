/*
 * TCG plugin that counts how often each execute packet issues from memory:
 * -plugin libc6x-coverage.so,out=FILE
 *
 * At exit, when a core is reported idle and when the translated code is
 * flushed, FILE gets one line "CORE ADDRESS COUNT" for each packet that has run
 * since. Only the harness reports a core idle, as it loads another image, and
 * its parent may then empty the file.
 *
 * To a plugin, a C6x instruction is one cycle. NOP and loop-buffer cycles
 * repeat the address before them, so only a change of address is counted.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <inttypes.h>
#include <stdio.h>

#include <qemu-plugin.h>

QEMU_PLUGIN_EXPORT int qemu_plugin_version = QEMU_PLUGIN_VERSION;

#define PAGE_PACKETS 256

/*
 * The packets in the order in which they were met. Counters that share a
 * scoreboard share its address in a block, which is then quicker to translate.
 */
typedef struct Page {
    struct qemu_plugin_scoreboard *counts;
    uint32_t addrs[PAGE_PACKETS];
} Page;

/* All cores share one thread, so nothing here needs a lock. */
static GArray *pages;
static GHashTable *numbers;     /* of the packets, by address */
static qemu_plugin_u64 last_addr;
static FILE *out;

static Page *page_of(unsigned packet)
{
    return &g_array_index(pages, Page, packet / PAGE_PACKETS);
}

static qemu_plugin_u64 counter_of(unsigned packet)
{
    return (qemu_plugin_u64) {
        page_of(packet)->counts, packet % PAGE_PACKETS * sizeof(uint64_t)
    };
}

static unsigned packet_at(uint32_t addr)
{
    unsigned packet = g_hash_table_size(numbers);
    gpointer known;

    if (g_hash_table_lookup_extended(numbers, GUINT_TO_POINTER(addr), NULL,
                                     &known)) {
        return GPOINTER_TO_UINT(known);
    }
    if (packet == pages->len * PAGE_PACKETS) {
        Page page = {
            qemu_plugin_scoreboard_new(PAGE_PACKETS * sizeof(uint64_t))
        };

        g_array_append_val(pages, page);
    }
    page_of(packet)->addrs[packet % PAGE_PACKETS] = addr;
    g_hash_table_insert(numbers, GUINT_TO_POINTER(addr),
                        GUINT_TO_POINTER(packet));
    return packet;
}

static void packet_issued(unsigned int vcpu, void *packet)
{
    qemu_plugin_u64_add(counter_of(GPOINTER_TO_UINT(packet)), vcpu, 1);
}

static void translate(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    uint64_t previous = 0;

    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        uint64_t addr = qemu_plugin_insn_vaddr(insn);

        if (i == 0) {
            /* A block may begin among the NOP cycles of the last one. */
            qemu_plugin_register_vcpu_insn_exec_cond_cb(
                insn, packet_issued, QEMU_PLUGIN_CB_NO_REGS,
                QEMU_PLUGIN_COND_NE, last_addr, addr,
                GUINT_TO_POINTER(packet_at(addr)));
        } else if (addr != previous) {
            qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
                insn, QEMU_PLUGIN_INLINE_ADD_U64, counter_of(packet_at(addr)),
                1);
        } else {
            continue;
        }
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            insn, QEMU_PLUGIN_INLINE_STORE_U64, last_addr, addr);
        previous = addr;
    }
}

static void write_page(Page *page, int vcpu)
{
    uint64_t *counts = qemu_plugin_scoreboard_find(page->counts, vcpu);

    for (unsigned i = 0; i < PAGE_PACKETS; i++) {
        if (counts[i]) {
            fprintf(out, "%d 0x%08" PRIx32 " %" PRIu64 "\n", vcpu,
                    page->addrs[i], counts[i]);
            counts[i] = 0;
        }
    }
}

static void write_counts(void)
{
    for (int vcpu = 0; vcpu < qemu_plugin_num_vcpus(); vcpu++) {
        for (unsigned i = 0; i < pages->len; i++) {
            write_page(&g_array_index(pages, Page, i), vcpu);
        }
    }
    if (fflush(out)) {
        fprintf(stderr, "coverage: cannot write: %s\n", g_strerror(errno));
    }
}

static void core_idle(qemu_plugin_id_t id, unsigned int vcpu)
{
    write_counts();
}

/* No block refers to a counter any more, so others may have them. */
static void code_flushed(qemu_plugin_id_t id)
{
    write_counts();
    g_hash_table_remove_all(numbers);
}

static void finish(qemu_plugin_id_t id, void *opaque)
{
    write_counts();
}

QEMU_PLUGIN_EXPORT int qemu_plugin_install(qemu_plugin_id_t id,
                                           const qemu_info_t *info,
                                           int argc, char **argv)
{
    if (argc != 1 || !g_str_has_prefix(argv[0], "out=")) {
        fprintf(stderr, "coverage: the one argument is out=FILE\n");
        return -1;
    }
    out = fopen(argv[0] + sizeof("out=") - 1, "w");
    if (!out || fcntl(fileno(out), F_SETFL, O_APPEND)) {
        fprintf(stderr, "coverage: %s: %s\n", argv[0], g_strerror(errno));
        return -1;
    }
    pages = g_array_new(false, false, sizeof(Page));
    numbers = g_hash_table_new(NULL, NULL);
    last_addr = qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
    qemu_plugin_register_vcpu_tb_trans_cb(id, translate);
    qemu_plugin_register_vcpu_idle_cb(id, core_idle);
    qemu_plugin_register_flush_cb(id, code_flushed);
    qemu_plugin_register_atexit_cb(id, finish, NULL);
    return 0;
}

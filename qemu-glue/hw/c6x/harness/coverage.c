/*
 * TCG plugin that counts how often each execute packet issues from memory:
 * -plugin libc6x-coverage.so,out=FILE
 *
 * At exit, and whenever the translated code is flushed, FILE gets one line
 * "CORE ADDRESS COUNT" for each packet that has run since. The harness flushes
 * when it loads another image, and its parent may then empty the file.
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

typedef struct Packet {
    uint64_t addr;
    qemu_plugin_u64 count;
} Packet;

/* All cores share one thread, so nothing here needs a lock. */
static GHashTable *packets;
static qemu_plugin_u64 last_addr;
static FILE *out;

static qemu_plugin_u64 counter_new(void)
{
    return qemu_plugin_scoreboard_u64(
        qemu_plugin_scoreboard_new(sizeof(uint64_t)));
}

static Packet *packet_at(uint64_t addr)
{
    Packet *packet = g_hash_table_lookup(packets, &addr);

    if (!packet) {
        packet = g_new(Packet, 1);
        *packet = (Packet) { .addr = addr, .count = counter_new() };
        g_hash_table_insert(packets, &packet->addr, packet);
    }
    return packet;
}

static void packet_issued(unsigned int vcpu, void *opaque)
{
    Packet *packet = opaque;

    qemu_plugin_u64_add(packet->count, vcpu, 1);
}

static void translate(qemu_plugin_id_t id, struct qemu_plugin_tb *tb)
{
    Packet *previous = NULL;

    for (size_t i = 0; i < qemu_plugin_tb_n_insns(tb); i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        Packet *packet = packet_at(qemu_plugin_insn_vaddr(insn));

        if (packet == previous) {
            continue;
        }
        if (previous) {
            qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
                insn, QEMU_PLUGIN_INLINE_ADD_U64, packet->count, 1);
        } else {
            /* A block may begin among the NOP cycles of the last one. */
            qemu_plugin_register_vcpu_insn_exec_cond_cb(
                insn, packet_issued, QEMU_PLUGIN_CB_NO_REGS,
                QEMU_PLUGIN_COND_NE, last_addr, packet->addr, packet);
        }
        qemu_plugin_register_vcpu_insn_exec_inline_per_vcpu(
            insn, QEMU_PLUGIN_INLINE_STORE_U64, last_addr, packet->addr);
        previous = packet;
    }
}

static void write_packet(gpointer key, gpointer value, gpointer opaque)
{
    Packet *packet = value;

    for (int vcpu = 0; vcpu < qemu_plugin_num_vcpus(); vcpu++) {
        uint64_t count = qemu_plugin_u64_get(packet->count, vcpu);

        if (count) {
            fprintf(out, "%d 0x%08" PRIx64 " %" PRIu64 "\n", vcpu, packet->addr,
                    count);
            qemu_plugin_u64_set(packet->count, vcpu, 0);
        }
    }
}

static void write_counts(qemu_plugin_id_t id)
{
    g_hash_table_foreach(packets, write_packet, NULL);
    if (fflush(out)) {
        fprintf(stderr, "coverage: cannot write: %s\n", g_strerror(errno));
    }
}

static void finish(qemu_plugin_id_t id, void *opaque)
{
    write_counts(id);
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
    packets = g_hash_table_new(g_int64_hash, g_int64_equal);
    last_addr = counter_new();
    qemu_plugin_register_vcpu_tb_trans_cb(id, translate);
    qemu_plugin_register_flush_cb(id, write_counts);
    qemu_plugin_register_atexit_cb(id, finish, NULL);
    return 0;
}

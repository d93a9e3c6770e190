/*
 * The RAM of the "memory" peer
 *
 * It lies in the model's own memory, so that traffic never leaves the model.
 * QEMU sees it as a RAM block, which migrates like any other, and learns of
 * the model's writes as it learns of KVM's: when the dirty log is synchronized.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/madvise.h"
#include "migration/vmstate.h"
#include "internal.h"

#define RAM_BASE    0x80000000
#define RAM_SIZE    (64 * MiB)
#define RAM_PAGE    (4 * KiB)
#define NUM_PAGES   (RAM_SIZE / RAM_PAGE)

static void peer_ram_log_sync(MemoryListener *listener,
                              MemoryRegionSection *section)
{
    PeerRam *s = container_of(listener, PeerRam, listener);
    uint8_t *end = s->written + NUM_PAGES;

    for (uint8_t *flag = s->written; (flag = memchr(flag, 1, end - flag));) {
        memory_region_set_dirty(&s->ram, (flag - s->written) * RAM_PAGE,
                                RAM_PAGE);
        *flag = 0;
    }
}

PeerRam *peer_ram_new(VlynqLink *link)
{
    PeerRam *s = g_new0(PeerRam, 1);
    uint32_t pointer = link_call_untimed(link, FN_RAM_POINTER,
                                         ARGS(VLYNQ_FAR, RAM_BASE));
    uint32_t written = link_call_untimed(link, FN_WRITTEN_PAGES, ARGS(pointer));
    void *ram = link_view(link, pointer, RAM_SIZE);

    s->written = link_view(link, written, NUM_PAGES);
    memory_region_init_ram_ptr(&s->ram, OBJECT(link), "vlynq-peer.ram",
                               RAM_SIZE, ram);
    vmstate_register_ram(&s->ram, DEVICE(link));
    /* Clearing a huge page would take a good part of a short run. */
    qemu_madvise(ram, RAM_SIZE, QEMU_MADV_NOHUGEPAGE);

    memory_region_init(&s->bus, OBJECT(link), "vlynq-peer", 4 * GiB);
    memory_region_add_subregion(&s->bus, RAM_BASE, &s->ram);
    address_space_init(&s->as, &s->bus, "vlynq-peer");
    s->listener.name = "vlynq-peer";
    s->listener.log_sync = peer_ram_log_sync;
    memory_listener_register(&s->listener, &s->as);
    return s;
}

AddressSpace *vlynq_link_peer_memory(VlynqLink *link)
{
    if (!link->peer_ram) {
        return NULL;
    }
    link_post(link, FN_ADVANCE, ARGS(0));
    return &link->peer_ram->as;
}

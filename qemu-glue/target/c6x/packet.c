/*
 * C64x+ execute packets
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/memory.h"
#include "internals.h"

#define HEADER_OFFSET (C6X_FETCH_PACKET_SIZE - 4)
#define HEADER_LAYOUT 21

bool c6x_packet_fetch(C6xPacket *packet, uint32_t addr, C6xFetchFn *fn,
                      void *opaque)
{
    uint32_t words[C6X_FETCH_WORDS];
    uint32_t header = 0;
    bool have_words = false;
    bool more = true;

    packet->addr = addr;
    packet->count = 0;

    while (more && packet->count < C6X_PACKET_INSNS) {
        unsigned offset = addr % C6X_FETCH_PACKET_SIZE;

        if (!have_words || offset == 0) {
            if (!fn(opaque, addr - offset, words)) {
                return false;
            }
            header = words[C6X_FETCH_WORDS - 1];
            header = c6x_is_header(header) ? header : 0;
            have_words = true;
        }
        if (!header || offset < HEADER_OFFSET) {
            C6xInsn *insn = &packet->insns[packet->count];

            if (!extract32(header, HEADER_LAYOUT + offset / 4, 1)) {
                addr &= ~3;
            }
            packet->words[packet->count++] = words[offset / 4];
            c6x_decode(insn, addr, words[offset / 4], header);
            addr += insn->length;
            more = insn->parallel;
        }
        if (header && addr % C6X_FETCH_PACKET_SIZE >= HEADER_OFFSET) {
            addr = ROUND_UP(addr, C6X_FETCH_PACKET_SIZE);
        }
    }
    packet->too_long = more;
    packet->size = addr - packet->addr;
    return true;
}

static bool peek_words(void *opaque, uint32_t addr, uint32_t *words)
{
    CPUState *cs = opaque;

    if (!c6x_page_is_ram(cs, addr)) {
        return false;
    }
    address_space_read(cs->as, addr, MEMTXATTRS_UNSPECIFIED, words,
                       C6X_FETCH_PACKET_SIZE);
    if (c6x_cpu(cs)->cache) {
        c6x_cache_peek_code(c6x_cpu(cs)->cache, addr, (uint8_t *)words);
    }
    for (unsigned i = 0; i < C6X_FETCH_WORDS; i++) {
        le32_to_cpus(&words[i]);
    }
    return true;
}

bool c6x_packet_peek(C6xPacket *packet, uint32_t addr, CPUState *cs)
{
    return c6x_packet_fetch(packet, addr, peek_words, cs);
}

unsigned c6x_packet_nops(const C6xPacket *packet)
{
    unsigned nops = 0;

    for (unsigned i = 0; i < packet->count; i++) {
        nops = MAX(nops, packet->insns[i].nops);
    }
    return nops;
}

const C6xInsn *c6x_packet_sploop(const C6xPacket *packet)
{
    for (unsigned i = 0; i < packet->count; i++) {
        switch (packet->insns[i].cls) {
        case C6X_CLASS_SPLOOP:
        case C6X_CLASS_SPLOOPD:
        case C6X_CLASS_SPLOOPW:
            return &packet->insns[i];
        }
    }
    return NULL;
}

void c6x_packet_format(GString *out, const C6xPacket *packet,
                       const char *separator)
{
    for (unsigned i = 0; i < packet->count; i++) {
        g_string_append(out, i ? separator : "");
        c6x_format_insn(out, &packet->insns[i], 0);
    }
}

/*
 * Accesses to a VLYNQ port by a DMA engine or a peer, which never block
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/core.h"
#include "internal.h"

static bool port_refuse(VlynqPort *port, int64_t retry_ns)
{
    port->waiting = true;
    link_wake_port(port, retry_ns);
    return false;
}

/* An access by a master that does something else while it waits. */
static inline bool port_try(VlynqPort *port, Export fn, int64_t now,
                            const uint32_t *args)
{
    VlynqLink *link = port->link;

    port->used = true;
    if (link->busy) {
        return port_refuse(port, now);
    }
    switch (link_call(link, fn, now, args)) {
    case OUTCOME_RETRY:
        return port_refuse(port, link->retry_ns);
    case OUTCOME_DEADLOCK:
        port_deadlock(port, port->ops ? "the peer's" : "a DMA transfer's");
        return false;
    default:
        return true;
    }
}

bool vlynq_port_write(VlynqPort *port, uint32_t offset, const void *data,
                      unsigned len)
{
    VlynqLink *link = port->link;
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    uint32_t key = key_of(port, FN_WRITE_BURST, 0, len);

    assert(len <= VLYNQ_MAX_BURST);
    if (link->busy || is_promised(link, key, now)) {
        return port_refuse(port, link->busy ? now : link->repeat_ns);
    }
    memcpy(link_view(link, link->buffer, len), data, len);
    if (!port_try(port, FN_WRITE_BURST, now,
                  ARGS(port->end, offset, link->buffer, len, UINT32_MAX,
                       UINT32_MAX, burst_origin(port)))) {
        return false;
    }
    note_promise(link, key, link->mailbox->full_until);
    return true;
}

bool vlynq_port_read(VlynqPort *port, uint32_t offset, void *data, unsigned len)
{
    VlynqLink *link = port->link;

    assert(len <= VLYNQ_MAX_BURST);
    if (!port_try(port, FN_READ_BURST, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                  ARGS(port->end, offset, link->buffer, len,
                       burst_origin(port)))) {
        return false;
    }
    memcpy(data, link_view(link, link->buffer, len), len);
    return true;
}

bool vlynq_port_write_reg(VlynqPort *port, uint32_t offset, uint32_t value)
{
    return port_try(port, FN_WRITE_REGISTER,
                    qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                    ARGS(port->end, offset, 4, value));
}

bool vlynq_port_read_reg(VlynqPort *port, uint32_t offset, uint32_t *value)
{
    bool done = port_try(port, FN_READ_REGISTER,
                         qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL),
                         ARGS(port->end, offset, 4));

    *value = port->link->value;
    return done;
}

void vlynq_port_set_master(VlynqPort *port, const VlynqMasterOps *ops,
                           void *opaque)
{
    port->master = ops;
    port->master_opaque = opaque;
}

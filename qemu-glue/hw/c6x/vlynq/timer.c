/*
 * The VLYNQ link's timer, which serves the model and the masters that wait
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/rcu.h"
#include "hw/c6x/core.h"
#include "internal.h"

/* The host is served only between timers, so one stands in for few others. */
#define MAX_ROUNDS 64

static void link_serve(VlynqLink *link, int64_t now)
{
    for (int end = 0; end < VLYNQ_NUM_ENDS; end++) {
        VlynqPort *port = link->ports[end];

        if (port && port->ready_ns <= now) {
            port->waiting = false;
            port->ready_ns = NEVER;
            port->master->ready(port->master_opaque);
        }
    }
    /* A port's access has usually seen to this. */
    if (link->deadline_ns <= now) {
        link_call(link, FN_ADVANCE, now, ARGS(0));
    }
}

static int64_t link_next_due(VlynqLink *link)
{
    int64_t ns = link->deadline_ns;

    for (int end = 0; end < VLYNQ_NUM_ENDS; end++) {
        ns = MIN(ns, link->ports[end] ? link->ports[end]->ready_ns : NEVER);
    }
    return ns;
}

void link_tick(void *opaque)
{
    VlynqLink *link = opaque;
    int64_t ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    /* Once here is cheaper than once in each access to a chip's bus. */
    RCU_READ_LOCK_GUARD();
    link->ticking = true;
    for (int round = 1; ; round++) {
        int64_t until;

        link_serve(link, ns);
        until = c6x_alone_until();
        if (link_next_due(link) < until) {
            link_write_queued(link, until);
        }
        ns = link_next_due(link);
        if (ns >= until || round == MAX_ROUNDS) {
            break;
        }
        c6x_skip_to(ns);
    }
    link->ticking = false;
    if (ns != NEVER) {
        timer_mod_ns(&link->timer, ns);
    }
}

/*
 * How EDMA3's transfer controllers share the VLYNQ port
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "edma3.h"
#include "cc-regs.h"

/* 0 is the most urgent. */
static unsigned edma3_tc_priority(const C6xEdma3 *s, unsigned n)
{
    return extract32(s->parent_obj.regs[R_QUEPRI], 4 * n, 3);
}

/*
 * The controllers that wait for the port go by QUEPRI, and then in turn. One
 * with short bursts must not take the room that one before it is waiting for,
 * or there would never be enough.
 */
static void edma3_port_ready(void *opaque)
{
    C6xEdma3 *s = opaque;
    unsigned first = s->turn, wanted = 0;
    Edma3Tc *unserved = NULL;
    uint32_t order = 0;

    for (unsigned i = 0; i < EDMA3_MAX_TCS; i++) {
        unsigned n = (first + i) % EDMA3_MAX_TCS;

        if (s->tc[n].waiting) {
            order |= BIT(edma3_tc_priority(s, n) * EDMA3_MAX_TCS + i);
        }
    }
    if (order) {
        s->turn = (first + ctz32(order) + 1) % EDMA3_MAX_TCS;
    }
    for (; order; order &= order - 1) {
        Edma3Tc *tc = &s->tc[(first + ctz32(order)) % EDMA3_MAX_TCS];
        unsigned offset = tc->offset, bcnt = tc->requests[0].bcnt;

        if (tc->held && tc->burst < wanted) {
            s->turn = unserved ? unserved - s->tc : s->turn;
            continue;
        }
        edma3_tc_port_ready(tc);
        if (tc->waiting && tc->held && !timer_pending(&tc->timer) &&
            tc->burst > wanted) {
            wanted = tc->burst;
            unserved = tc->offset == offset && tc->requests[0].bcnt == bcnt ?
                       tc : NULL;
        }
    }
}

/* The controller that had the last turn, which a turn of its own would keep. */
static Edma3Tc *edma3_last_served(C6xEdma3 *s)
{
    return &s->tc[(s->turn + EDMA3_MAX_TCS - 1) % EDMA3_MAX_TCS];
}

static unsigned edma3_peek(void *opaque, VlynqBurst *bursts, unsigned max,
                           VlynqSpan *source)
{
    C6xEdma3 *s = opaque;
    Edma3Tc *tc = edma3_last_served(s);

    for (unsigned i = 0; i < EDMA3_MAX_TCS; i++) {
        if (s->tc[i].waiting != (&s->tc[i] == tc)) {
            return 0;
        }
    }
    return edma3_tc_peek(tc, bursts, max, source);
}

static void edma3_sent(void *opaque, unsigned count)
{
    edma3_tc_sent(edma3_last_served(opaque), count);
}

const VlynqMasterOps edma3_master_ops = {
    .ready = edma3_port_ready,
    .peek = edma3_peek,
    .sent = edma3_sent,
};

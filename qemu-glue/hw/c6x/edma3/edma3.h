/*
 * What the channel and the transfer controllers of EDMA3 share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_EDMA3_H
#define HW_C6X_EDMA3_H

#include "hw/c6x/bus_map.h"
#include "hw/c6x/devices.h"
#include "hw/c6x/vlynq.h"
#include "qemu/timer.h"

#define EDMA3_SET_WORDS     8
#define EDMA3_MAX_REGIONS   8
#define EDMA3_MAX_TCS       4

/* The first word of a parameter set. */
FIELD(OPT, SAM, 0, 1)
FIELD(OPT, DAM, 1, 1)
FIELD(OPT, SYNCDIM, 2, 1)
FIELD(OPT, STATIC, 3, 1)
FIELD(OPT, FWID, 8, 3)
FIELD(OPT, TCCMODE, 11, 1)
FIELD(OPT, TCC, 12, 6)
FIELD(OPT, TCINTEN, 20, 1)
FIELD(OPT, ITCINTEN, 21, 1)
FIELD(OPT, TCCHEN, 22, 1)
FIELD(OPT, ITCCHEN, 23, 1)

/*
 * A transfer request: @bcnt arrays of @acnt bytes. In @opt, TCINTEN and TCCHEN
 * say what its own completion does.
 */
typedef struct Edma3Request {
    uint32_t opt;
    uint32_t src;
    uint32_t dst;
    uint16_t acnt;
    uint16_t bcnt;
    int16_t srcbidx;
    int16_t dstbidx;
} Edma3Request;

typedef enum Edma3SetResult {
    EDMA3_SET_NULL,         /* there is no request */
    EDMA3_SET_UPDATED,
    EDMA3_SET_LINKED,       /* it was replaced by a copy of another set */
    EDMA3_SET_BAD_LINK,     /* LINK names no set, so it is now null */
} Edma3SetResult;

/* Takes the next request from set @n of the @sets in @param, and updates it. */
Edma3SetResult edma3_take_request(uint32_t *param, unsigned sets, unsigned n,
                                  Edma3Request *request);

#define TYPE_C6X_EDMA3_TC "c6x-edma3-tc"
OBJECT_DECLARE_SIMPLE_TYPE(Edma3Tc, C6X_EDMA3_TC)

/* The active request and the one in the program register set. */
#define EDMA3_TC_DEPTH 2

struct Edma3Tc {
    C6xModule parent_obj;

    C6xEdma3 *cc;
    unsigned burst;         /* the most bytes that it moves at a time */
    qemu_irq error;

    QEMUTimer timer;
    Edma3Request requests[EDMA3_TC_DEPTH];
    uint8_t count;
    bool started;
    bool waiting;           /* for the VLYNQ port */
    bool reading;           /* its read is on the link */
    uint16_t offset;        /* in the active array */
    uint8_t held;           /* bytes of @data that are still to go to @target */
    uint32_t target;
    uint8_t data[VLYNQ_MAX_BURST];
};

struct C6xEdma3 {
    C6xModule parent_obj;

    uint32_t pid, sets, regions, controllers;
    uint8_t *bursts, *tc_modules;
    uint32_t num_bursts, num_tc_modules;
    bool channel_map;
    VlynqPort *vlynq;
    uint32_t vlynq_regs;
    uint64_t vlynq_windows;

    /* Two, so that each keeps the range that it found last. */
    C6xBusMap read_bus, write_bus;
    /* Those that the chip lacks stay all zeros. */
    Edma3Tc tc[EDMA3_MAX_TCS];
    qemu_irq global_irq;
    qemu_irq region_irq[EDMA3_MAX_REGIONS];
    qemu_irq error_irq;

    /* The interrupts whose condition holds; each pulses when it starts to. */
    uint16_t asserted;
    /* Which of several equally urgent controllers is next at the port. */
    uint8_t turn;
};

/* The channel controller calls these. */
void edma3_tc_submit(Edma3Tc *tc, const Edma3Request *request);

/* The port calls the arbiter, which calls these for a controller that waits. */
extern const VlynqMasterOps edma3_master_ops;
void edma3_tc_port_ready(Edma3Tc *tc);
unsigned edma3_tc_peek(Edma3Tc *tc, VlynqBurst *bursts, unsigned max,
                       VlynqSpan *source);
void edma3_tc_sent(Edma3Tc *tc, unsigned count);

/* Moves a burst and returns its length, or 0 if the port is not ready. */
unsigned edma3_tc_burst(Edma3Tc *tc);
void edma3_tc_bus_error(Edma3Tc *tc, uint32_t addr, bool is_write);

/* A transfer controller reports the TCC in @opt, or that it has room again. */
void edma3_complete(C6xEdma3 *s, uint32_t opt);
void edma3_update(C6xEdma3 *s);

#endif

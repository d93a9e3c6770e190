/*
 * The shim between QEMU and vlynq.wasm, whose interface is wit/vlynq.wit
 *
 * It forwards accesses, inputs and time, and knows nothing of VLYNQ itself.
 * generated/ is made from that file. An export such as "set-line" is called as
 * model_set_line(). model_post_set_line() passes the time too, and waits until
 * the model is free. An import such as "bus-read" calls host_bus_read().
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_VLYNQ_INTERNAL_H
#define HW_C6X_VLYNQ_INTERNAL_H

#include <wasmtime.h>
#include "chardev/char-fe.h"
#include "hw/c6x/bus_map.h"
#include "hw/c6x/core.h"
#include "hw/c6x/vlynq.h"
#include "qemu/timer.h"
#include "system/cpu-timers.h"
#include "generated/types.h"

#define NEVER INT64_MAX
/* QEMU_CLOCK_VIRTUAL, without the switch that costs a poll of STAT 3%. */
#define link_now() cpus_get_virtual_clock()

QEMU_BUILD_BUG_MSG(HOST_BIG_ENDIAN, "the model's records are read in place");

struct VlynqPort {
    SysBusDevice parent_obj;

    MemoryRegion regs, window;
    qemu_irq irq;
    Clock *clk;
    VlynqLink *link;
    uint8_t end;
    uint32_t chip_version;
    CPUState *cpu;

    /* The bus behind the port is a chip's @memory, or else a device's @ops. */
    MemoryRegion *memory;
    AddressSpace as;
    C6xBusMap bus;
    uint32_t last_written;
    const VlynqDeviceOps *ops;
    void *opaque;

    const VlynqMasterOps *master;
    void *master_opaque;
    bool waiting;           /* a burst was refused */
    int64_t ready_ns;       /* when to tell of it, or NEVER */
    bool used;              /* the guest has touched the port */
    char *deadlock;         /* the model's explanation of the last one */
};

typedef struct PostedCall {
    Export fn;
    wasmtime_val_raw_t values[MAX_PARAMS];
} PostedCall;

struct VlynqLink {
    SysBusDevice parent_obj;

    char *path, *peer_name, *setup;
    CharBackend trace_chr;
    bool trace_symbols, tracing;
    VlynqTraceFn *trace;
    void *trace_opaque;
    NotifierList diagnostic_notifiers;
    Notifier machine_done;

    int peer;
    VlynqPort *ports[VLYNQ_NUM_ENDS];
    MemoryRegion peer_bus, peer_ram;
    AddressSpace peer_as;
    MemoryListener peer_listener;
    uint8_t *peer_written;  /* the model's flag for each page, if it has RAM */

    wasmtime_store_t *store;
    wasmtime_context_t *context;
    wasmtime_memory_t memory;
    uint8_t *memory_base;   /* the memory may grow, but never moves */
    size_t memory_size;
    wasmtime_func_t exports[NUM_EXPORTS];
    bool has[NUM_EXPORTS];
    /* On the stack, QEMU's hardening would clear these for every call. */
    wasmtime_val_raw_t values[MAX_PARAMS];
    wasm_trap_t *trap;
    const Results *results;
    uint32_t buffer;
    bool busy;              /* the model is running, or is not yet on */
    GArray *posted;

    QEMUTimer timer;
    bool ticking;           /* its callback is running */
    int64_t deadline_ns, retry_ns, queue_ns;
    uint32_t value;

    /* Until then, a repeat of the last access reads @value or is refused. */
    uint64_t cached_access;
    int64_t cached_until_ns;
};

bool link_load(VlynqLink *link, Error **errp);

/* A trap ends QEMU, as does a bad view. */
void *link_view(VlynqLink *link, uint32_t addr, uint32_t len);
G_NORETURN void link_failed(VlynqLink *link, const char *cause);
G_NORETURN void link_trapped(VlynqLink *link, wasmtime_error_t *error);

/* The result replaces values[0]. */
static inline void link_call_raw(VlynqLink *link, Export fn)
{
    wasmtime_error_t *error = wasmtime_func_call_unchecked(link->context,
        &link->exports[fn], link->values, MAX_PARAMS, &link->trap);

    if (unlikely(error || link->trap)) {
        link_trapped(link, error);
    }
}

/* This also acts on the model's results, and then makes the posted calls. */
void link_call(VlynqLink *link, Export fn);
void link_post(VlynqLink *link, const PostedCall *call);
void link_drain(VlynqLink *link);

/* After a call at @now that may have run on to a time before @until. */
void link_follow(VlynqLink *link, int64_t now, int64_t until);

/* Has the port's master try again at @ns, unless it is due to sooner. */
void link_wake_port(VlynqPort *port, int64_t ns);
void link_tick(void *opaque);

#include "generated/calls.h"

static inline int64_t link_ns(double time)
{
    return time < 0x1p62 ? (int64_t)time : NEVER;
}

static inline bool link_has_waiting_master(VlynqLink *link)
{
    VlynqPort *near = link->ports[VLYNQ_NEAR], *far = link->ports[VLYNQ_FAR];

    return (near && near->waiting) || (far && far->waiting);
}

/* The core's PC says nothing about a burst, but it does say when it came. */
static inline uint32_t burst_origin(VlynqPort *port)
{
    return port->cpu ? c6x_cpu_get_pc(port->cpu) : 0;
}

#endif

/*
 * The shim between QEMU and vlynq.wasm, whose interface is wit/vlynq.wit
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_VLYNQ_INTERNAL_H
#define HW_C6X_VLYNQ_INTERNAL_H

#include "chardev/char-fe.h"
#include "exec/memory.h"
#include "hw/c6x/vlynq.h"
#include "hw/clock.h"
#include "qemu/timer.h"
#include "module.h"

#define INTERFACE_VERSION   1
#define BUFFER_SIZE         (64 * KiB)
#define NEVER               INT64_MAX

/* The interface's enums, as far as the shim needs them. */
enum { PEER_PORT, PEER_MEMORY, PEER_LOOPBACK, PEER_NONE };
enum { OUTCOME_DONE, OUTCOME_RETRY, OUTCOME_DEADLOCK, OUTCOME_INVALID };
enum { MISTAKE_READ_DEADLOCK };
enum { TRACE_OFF, TRACE_PACKETS, TRACE_SYMBOLS };
enum { RESTORE_RESTORED, RESTORE_OTHER_VERSION = 2, RESTORE_DAMAGED };
enum {
    SETTING_MODULE_HZ = 0,
    SETTING_HOST_BUS = 7,
    SETTING_GATED = 9,
    SETTING_HELD_IN_RESET = 10,
    SETTING_UNMUXED = 11,
};

typedef struct Mailbox {
    double deadline;
    double retry_at;
    double stat_until;
    uint32_t value;
    double now;
    double full_until;
} Mailbox;

QEMU_BUILD_BUG_MSG(HOST_BIG_ENDIAN, "the mailbox is read in place");

typedef enum Export {
    FN_INTERFACE_VERSION,
    FN_MAILBOX,
    FN_BUFFER,
    FN_POWER_ON,
    FN_RAM_POINTER,
    FN_WRITTEN_PAGES,
    FN_SAVE,
    FN_RESTORE,
    /* From here on the first parameter is the time. */
    FN_ADVANCE,
    FN_CONFIGURE,
    FN_RESET,
    FN_SET_LINE,
    FN_READ_REGISTER,
    FN_WRITE_REGISTER,
    FN_READ_WINDOW,
    FN_WRITE_WINDOW,
    FN_READ_BURST,
    FN_WRITE_BURST,
    FN_PEEK_REGISTER,
    FN_EXPLAIN_LINK,
    FN_SET_TRACE,
    FN_FLUSH_TRACE,
    NUM_EXPORTS
} Export;

/* The 32-bit arguments of an export. Those left out are 0. */
#define MAX_ARGS 7
#define ARGS(...) ((const uint32_t[MAX_ARGS]) { __VA_ARGS__ })

typedef struct PostedCall {
    Export fn;
    uint32_t args[MAX_ARGS];
} PostedCall;

struct VlynqPort {
    SysBusDevice parent_obj;

    MemoryRegion regs;
    MemoryRegion window;
    qemu_irq irq;
    Clock *clk;

    VlynqLink *link;
    uint8_t end;
    MemoryRegion *memory;
    CPUState *cpu;

    /* The bus behind the port is one of these two. */
    AddressSpace as;
    const VlynqDeviceOps *ops;
    void *opaque;

    VlynqReadyFn *ready;
    void *ready_opaque;
    bool waiting;           /* a burst was refused */
    int64_t ready_ns;       /* when to tell of it, or NEVER */
    bool used;              /* the guest has touched the port */
    char *deadlock;         /* the model's explanation of the last one */
};

typedef struct PeerRam {
    MemoryRegion bus;
    MemoryRegion ram;
    AddressSpace as;
    MemoryListener listener;
    uint8_t *written;       /* the model's flag for each page */
} PeerRam;

struct VlynqLink {
    SysBusDevice parent_obj;

    char *path;
    char *peer_name;
    char *setup;
    CharBackend trace_chr;
    bool trace_symbols;

    Module module;
    wasmtime_func_t exports[NUM_EXPORTS];
    /* On the stack, QEMU's hardening would clear these for every call. */
    wasmtime_val_raw_t values[1 + MAX_ARGS];
    const Mailbox *mailbox;
    uint32_t buffer;

    int peer;
    PeerRam *peer_ram;
    VlynqPort *ports[VLYNQ_NUM_ENDS];
    Notifier machine_done;
    NotifierList diagnostic_notifiers;
    VlynqTraceFn *trace;
    void *trace_opaque;
    bool tracing;           /* to @trace_chr */

    /* Calls must wait in @posted: the model is running, or is not yet on. */
    bool busy;
    GArray *posted;

    QEMUTimer timer;
    bool ticking;           /* its callback is running */
    int64_t deadline_ns;
    int64_t retry_ns;
    uint32_t value;

    /*
     * The last call was this access, and the model has said what a repeat of
     * it would give before this time: for a read @value, for a write "retry".
     */
    uint32_t repeat_key;
    int64_t repeat_ns;
};

extern const ModuleImport link_imports[];

/* Calls an export that does not take the time. */
uint32_t link_call_untimed(VlynqLink *link, Export fn, const uint32_t *args);

static inline void link_set_args(VlynqLink *link, int64_t now,
                                 const uint32_t *args)
{
    link->values[0].f64 = now;
#pragma GCC unroll 8
    for (int i = 0; i < MAX_ARGS; i++) {
        link->values[1 + i].i32 = args[i];
    }
}

uint32_t link_invoke(VlynqLink *link, Export fn);

/* Calls one that does, and acts on the mailbox. @link must not be busy. */
static inline uint32_t link_call(VlynqLink *link, Export fn, int64_t now,
                                 const uint32_t *args)
{
    link_set_args(link, now, args);
    return link_invoke(link, fn);
}

/* The same, now or as soon as @link is no longer busy. */
void link_post(VlynqLink *link, Export fn, const uint32_t *args);

/* Makes the calls that were posted while @link was busy. */
void link_drain(VlynqLink *link);

static inline int64_t link_ns(double time)
{
    return time < 0x1p62 ? time : NEVER;
}

/* Has the port's ready handler run at @ns, unless it is due sooner. */
void link_wake_port(VlynqPort *port, int64_t ns);

bool link_bind_exports(VlynqLink *link, Error **errp);
bool link_run_setup(VlynqLink *link, const char *calls, Error **errp);

/* A part of linear memory that the model named. A bad one ends QEMU. */
void *link_view(VlynqLink *link, uint32_t addr, uint32_t len);

PeerRam *peer_ram_new(VlynqLink *link);

#endif

/*
 * TI VLYNQ port (SPRUF89), modelled by a WebAssembly module
 *
 * A "vlynq-link" is one instance of vlynq.wasm: a cable with a VLYNQ module at
 * each end. A "vlynq-port" joins one end to a chip. An end without a port
 * belongs to the link's "peer", or to whoever calls vlynq_link_set_device().
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_VLYNQ_H
#define HW_C6X_VLYNQ_H

#include "hw/sysbus.h"
#include "qemu/notify.h"
#include "qemu/units.h"

#define VLYNQ_NEAR      0
#define VLYNQ_FAR       1
#define VLYNQ_NUM_ENDS  2

#define VLYNQ_REGS_SIZE     0x200
#define VLYNQ_WINDOW_SIZE   (64 * MiB)
#define VLYNQ_NUM_LINES     8
#define VLYNQ_MAX_BURST     64

/*
 * A sysbus device with no regions. Realize it before its ports. Its properties
 * are the user's, set by -global. A port at the far end overrides "peer".
 */
#define TYPE_VLYNQ_LINK "vlynq-link"
OBJECT_DECLARE_SIMPLE_TYPE(VlynqLink, VLYNQ_LINK)

/*
 * QEMU interface:
 *  + Property "link": the vlynq-link
 *  + Property "end": VLYNQ_NEAR or VLYNQ_FAR
 *  + Property "chip-version": CHIPVER, unless it is 0 or the user sets one
 *  + Property "memory": the MemoryRegion that the peer's accesses reach
 *  + Property "cpu": the core that diagnostics name
 *  + Clock input "clk": the module clock
 *  + sysbus MMIO 0: the registers, VLYNQ_REGS_SIZE bytes
 *  + sysbus MMIO 1: the remote window, VLYNQ_WINDOW_SIZE bytes
 *  + sysbus IRQ 0: VLQINT, which pulses
 *  + Named GPIO inputs "line": the eight interrupt inputs
 *  + Named GPIO input "gate": high while the PSC stops the module's clock
 *  + Named GPIO input "reset": high while the PSC holds it in reset
 *  + Named GPIO input "unmuxed": high while PINMUX gives its pins away
 *
 * The inputs start low, and a reset of the device leaves them as they are.
 */
#define TYPE_VLYNQ_PORT "vlynq-port"
OBJECT_DECLARE_SIMPLE_TYPE(VlynqPort, VLYNQ_PORT)

/*
 * Bursts, for a DMA engine: 1 to VLYNQ_MAX_BURST bytes at @offset in the
 * window, which become one packet. They never block. On false, repeat the same
 * call once the master has been told that the port is ready.
 */
bool vlynq_port_write(VlynqPort *port, uint32_t offset, const void *data,
                      unsigned len);
bool vlynq_port_read(VlynqPort *port, uint32_t offset, void *data,
                     unsigned len);

/*
 * A cache's bursts. A line fill is part of a core's access, and stalls it as a
 * load would. On false the access is made again later, with the same call.
 */
bool vlynq_port_core_read(VlynqPort *port, uint32_t offset, void *data,
                          unsigned len);
/* A write-back. Returns 0 if it was taken, or else when to try again. */
int64_t vlynq_port_post_write(VlynqPort *port, uint32_t offset,
                              const void *data, unsigned len);

/* A write, as the model's queue holds it. */
typedef struct VlynqBurst {
    uint32_t offset;
    uint32_t len;
    uint32_t reserved[2];
    uint8_t data[VLYNQ_MAX_BURST];
} VlynqBurst;

/* Host memory, up to but without @end. */
typedef struct VlynqSpan {
    uintptr_t start, end;
} VlynqSpan;

typedef struct VlynqMasterOps {
    /*
     * A refused burst is worth repeating, and more may follow. It is never
     * called from inside a burst. The wait survives migration.
     */
    void (*ready)(void *opaque);
    /*
     * Optional, for speed. Gives the write that was refused and those that the
     * master will make next if it is left alone: up to @max, or 0 if it cannot
     * tell. @source is to cover all the data that it has yet to fetch for them.
     */
    unsigned (*peek)(void *opaque, VlynqBurst *bursts, unsigned max,
                     VlynqSpan *source);
    /* The first @count of them have gone, and the next has been refused. */
    void (*sent)(void *opaque, unsigned count);
} VlynqMasterOps;

void vlynq_port_set_master(VlynqPort *port, const VlynqMasterOps *ops,
                           void *opaque);

/*
 * The bus behind the far module, when that is not a chip. Handlers run at the
 * virtual time of the access, may block the thread, and return the latency in
 * nanoseconds. They must not call back into the link: use a timer.
 */
typedef struct VlynqDeviceOps {
    uint32_t (*read)(void *opaque, uint32_t addr, uint8_t *data, unsigned len);
    /* Bit n of @enables is set if data[n] is to be written. */
    uint32_t (*write)(void *opaque, uint32_t addr, const uint8_t *data,
                      unsigned len, uint64_t enables);
    /* The far module's VLQINT pulsed. */
    void (*interrupt)(void *opaque);
} VlynqDeviceOps;

/* The machine's link, or NULL. */
VlynqLink *vlynq_link_find(void);

/*
 * Replaces the link's "peer". Call it before the first reset. The device uses
 * the returned port for bursts, registers and the "line" inputs.
 */
VlynqPort *vlynq_link_set_device(VlynqLink *link, const VlynqDeviceOps *ops,
                                 void *opaque);

/*
 * Lets the link call the handlers late for these addresses, which are plain RAM
 * with no latency. A handler may call it. Unmarking makes the overdue calls.
 */
void vlynq_port_mark_ram(VlynqPort *port, uint32_t base, uint32_t size);
void vlynq_port_unmark_ram(VlynqPort *port);

/* The board's reset line to the far module, if there is one. */
void vlynq_link_hold_far_end(VlynqLink *link, bool held);

/* A word of the registers, local or remote. False means the same as above. */
bool vlynq_port_write_reg(VlynqPort *port, uint32_t offset, uint32_t value);
bool vlynq_port_read_reg(VlynqPort *port, uint32_t offset, uint32_t *value);

/* The RAM of the "memory" peer at its own addresses, up to date; or NULL. */
AddressSpace *vlynq_link_peer_memory(VlynqLink *link);

/*
 * Calls an export of vlynq.wit that takes the time, given as "NAME:ARG:ARG"
 * without the time. A missing result is 0. Not for a handler of the link.
 */
bool vlynq_link_call(VlynqLink *link, const char *call, double *result,
                     Error **errp);

/* Why a port that the guest has used has no link, or NULL. Free it. */
char *vlynq_link_explain(VlynqLink *link);

/* Which interrupts were never acknowledged, or NULL. Free it. */
char *vlynq_port_explain_interrupts(VlynqPort *port);

/* The name of the register at @offset, such as "RSTAT", or NULL. Free it. */
char *vlynq_port_register_name(VlynqPort *port, uint32_t offset);

/* Notified after each warning of a driver's mistake. It must not call back. */
void vlynq_link_add_diagnostic_notifier(VlynqLink *link, Notifier *notifier);

/* @fn gets whole trace records, in order, as the module writes them. */
typedef void VlynqTraceFn(void *opaque, const uint8_t *records, size_t len);
void vlynq_link_set_trace_handler(VlynqLink *link, VlynqTraceFn *fn,
                                  void *opaque);

/* Brings the link up to the present and delivers the pending records. */
void vlynq_link_flush_trace(VlynqLink *link);

#endif

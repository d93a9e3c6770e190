/*
 * The caches of a C64x+ megamodule: L1P, L1D and L2
 *
 * RAM always holds what a load by the CPU would give. The model keeps the tags,
 * and the copies that lie under a line once they may differ from it. So a hit
 * moves no data, and whoever wants the CPU's view just reads RAM.
 *
 * QEMU interface, beside that of a "c6x-module":
 *  + Property "caches": without it there are only the registers, and memory is
 *    always coherent and takes no time
 *  + Properties "l1p", "l1d", "l2", "ddr2": the memories, mapped already
 *  + Properties "vlynq-regs", "vlynq-windows": as for "c6x-edma3"
 *  + Property "chip-wait-states": of L2, 0 or 1
 *  + The user's properties: "l2-wait-states", in place of that, and the clocks
 *    that docs/caches.md lists
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_CACHE_H
#define HW_C6X_CACHE_H

#include "exec/memattrs.h"
#include "hw/core/cpu.h"

#define TYPE_C6X_CACHE "c6x-cache"
OBJECT_DECLARE_SIMPLE_TYPE(C6xCache, C6X_CACHE)

/* The caches of this core, or NULL if they are not modelled. */
C6xCache *c6x_cpu_get_cache(CPUState *cs);

/* Counters, from the chip's last reset */

typedef enum C6xCacheEvent {
    C6X_EVENT_READ,
    C6X_EVENT_WRITE,
    C6X_EVENT_L1P_HIT,
    C6X_EVENT_L1P_MISS,
    C6X_EVENT_L1D_READ_HIT,
    C6X_EVENT_L1D_WRITE_HIT,
    C6X_EVENT_L1D_READ_MISS,
    C6X_EVENT_L1D_WRITE_MISS,
    C6X_EVENT_L2_READ_HIT,
    C6X_EVENT_L2_WRITE_HIT,
    C6X_EVENT_L2_READ_MISS,
    C6X_EVENT_L2_WRITE_MISS,
    /* These count clocks, and add up to all that memory has cost. */
    C6X_EVENT_L1P_STALL,
    C6X_EVENT_L1D_STALL,
    C6X_EVENT_BANK_STALL,
    C6X_NUM_CACHE_EVENTS,
} C6xCacheEvent;

/* Such as "L1D.miss.read", as in TI's simulators. */
const char *c6x_cache_event_name(C6xCacheEvent event);
uint64_t c6x_cache_count(const C6xCache *c, C6xCacheEvent event);

/* For a probe. These need the BQL, take no time and disturb no line. */

/*
 * Memory as the CPU sees it, with caches or without. A write changes every copy
 * of the bytes, in the caches and under them.
 */
MemTxResult c6x_probe_rw(CPUState *cs, uint32_t addr, void *data, uint32_t len,
                         bool is_write);

/* Memory as a DMA engine would read it now. */
MemTxResult c6x_probe_read_as_dma(CPUState *cs, uint32_t addr, void *data,
                                  uint32_t len);

/* For the other bus masters, by way of bus_map.h */

typedef enum C6xMaster {
    C6X_MASTER_CPU,
    C6X_MASTER_EDMA3,
    C6X_MASTER_IDMA,
    C6X_MASTER_VLYNQ,
    C6X_NUM_MASTERS,
} C6xMaster;

/* True if a master that reads these bytes gets what RAM holds, unremarked. */
bool c6x_cache_is_transparent(C6xCache *c, uint32_t addr, uint32_t len);

/* Turns @data, as read from RAM, into what @master gets. */
void c6x_cache_master_read(C6xCache *c, C6xMaster master, uint32_t addr,
                           uint8_t *data, uint32_t len);

/* Returns false if the caches have no part in it: then write RAM as usual. */
bool c6x_cache_master_write(C6xCache *c, C6xMaster master, uint32_t addr,
                            const uint8_t *data, uint32_t len);

/* For the core */

#define C6X_L1P_LINE_BITS 5
#define C6X_L1D_LINE_BITS 6
#define C6X_L1P_LINES     1024
#define C6X_L1D_SETS      256

/*
 * What translated code tests for itself, as it does the TLB. Each entry is the
 * number of a line that can be accessed with no effect on the caches and no
 * stall, indexed by its low bits; or it is UINT32_MAX.
 */
typedef struct C6xCacheHits {
    uint32_t loads[C6X_L1D_SETS];
    uint32_t stores[C6X_L1D_SETS];
    uint32_t fetches[C6X_L1P_LINES];

    /* The core counts these, hit or miss. */
    uint64_t num_loads, num_stores, num_fetches;
    uint64_t accounted;     /* which cycle the model was last told of */
    bool needs_service;     /* see c6x_cache_serve() */
} C6xCacheHits;

/* The core calls the functions below from now on, and tests the result. */
C6xCacheHits *c6x_cpu_set_cache(CPUState *cs, C6xCache *c);

/* Empties that table and the TLB, after a change to what lies where. */
void c6x_cpu_forget_memory(CPUState *cs);

/* From the handler of the core's own access: makes its cycle longer. */
void c6x_cpu_add_stall(CPUState *cs, unsigned clocks);

typedef struct C6xCacheAccess {
    uint32_t addr;
    uint32_t pc;
    uint8_t size;
    bool store;
} C6xCacheAccess;

/*
 * These two come before a cycle that would start at clock @now, and before its
 * data moves. They return the clocks for which it stalls first. The accesses
 * are the one or two whose predicates are true, with the loads first.
 */
unsigned c6x_cache_fetch(C6xCache *c, int64_t now, uint32_t addr);
unsigned c6x_cache_access(C6xCache *c, int64_t now, const C6xCacheAccess *a,
                          unsigned count);

/*
 * A short cut for a cycle's only access, if it lies within one line and misses
 * with no effect on any. For all others it does nothing and returns -1.
 */
int c6x_cache_pass(C6xCache *c, int64_t now, uint32_t addr, bool store);

/* Stands in for c6x_cache_access() when a cycle that has had it starts over. */
void c6x_cache_repeat(C6xCache *c, int64_t now, const C6xCacheAccess *a,
                      unsigned count);

/*
 * Any of those may set needs_service. The core then goes back to the start of
 * its cycle, takes the BQL, calls this, and starts the cycle over.
 */
void c6x_cache_serve(C6xCache *c);

/* True if no load or store to RAM can need that, or change what RAM holds. */
bool c6x_cache_is_calm(const C6xCache *c);

/* No call of c6x_cache_access() returns more. */
unsigned c6x_cache_max_stall(const C6xCache *c);

/* True if loads and stores must not reach the RAM at this page. */
bool c6x_cache_hides(const C6xCache *c, uint32_t addr);

/*
 * Comes before a core's access to anything but RAM, in the same conditions as
 * an MMIO handler. Returns false if the access has to go on to the bus.
 */
bool c6x_cache_intercept(C6xCache *c, uint32_t addr, uint64_t *value,
                         unsigned size, bool store);

/*
 * Turns the fetch packet at @addr, as read from RAM, into what the core would
 * get. Returns a bit for each byte that has been replaced since it was cached.
 */
uint32_t c6x_cache_peek_code(C6xCache *c, uint32_t addr, uint8_t *packet);

/* The core is about to execute @size bytes of which some had that bit. */
void c6x_cache_run_old_code(C6xCache *c, int64_t now, uint32_t pc,
                            unsigned size);

/* A reset of the core empties the caches, with no write-back. */
void c6x_cache_reset_lines(C6xCache *c);

/* c6x_probe_rw(), for a core that has caches. */
MemTxResult c6x_cache_probe(C6xCache *c, uint32_t addr, void *data,
                            uint32_t len, bool is_write, MemTxAttrs attrs);

#endif

/*
 * C64x+ caches: what the files of the model share
 *
 * A byte has up to three copies: in L1D, in L2 and in memory. The uppermost is
 * the CPU's view, and is what QEMU's RAM holds. A line that may differ from the
 * next copy down is "split", and keeps that copy in its own @below. Writing it
 * back then only forgets @below, and invalidating it puts @below in its place.
 *
 * Addresses here are local ones: see cache_local().
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_CACHE_INTERNAL_H
#define HW_C6X_CACHE_INTERNAL_H

#include "qemu/queue.h"
#include "qemu/range.h"
#include "qemu/timer.h"
#include "hw/c6x/cache.h"
#include "hw/c6x/core.h"
#include "hw/c6x/module.h"
#include "hw/c6x/vlynq.h"

#define L1P_LINE (1u << C6X_L1P_LINE_BITS)
#define L1D_LINE (1u << C6X_L1D_LINE_BITS)
#define L2_LINE  128u

#define L1D_WAYS 2
#define L2_WAYS  4
#define L2_SETS  512

#define BANK_BYTES 4
#define BANKS      8

#define NO_LINE UINT32_MAX

/* L2 has half the CPU's clock, and TI's figures have thirds as well. */
#define TICKS 6

#define WRITE_BUFFER_ENTRIES 4
#define WRITE_BUFFER_WIDTH   16

/* For a dirty line to leave L1D. */
#define VICTIM_CLOCKS 11

#define POLLED_ADDRESSES 4

/* What a warning recalls of an access or an operation. */
typedef struct Use {
    int64_t clock;
    uint32_t addr;
    uint32_t pc;
} Use;

typedef struct Write {
    int64_t clock;
    uint8_t master;         /* C6xMaster */
} Write;

/* A line of L1D or L2. */
typedef struct Line {
    uint32_t addr;
    bool dirty;
    bool split;
    bool outdated;          /* another master has written under it, */
    bool reported;          /* and there is no more to say of that */
    uint8_t passed_over;    /* by these operations on L1D alone */
    uint64_t used;          /* the least in a set is the LRU; 0 if invalid */

    Use filled, dirtied;
    Write written;
    uint64_t stale[L2_LINE / L1D_LINE];     /* a bit for each byte written */
    uint8_t below[L2_LINE];
} Line;

typedef struct CodeLine {
    uint32_t addr;
    Write written;          /* by another master since the fill, or the CPU */
    uint8_t data[L1P_LINE];
} CodeLine;

/* A memory. The cache is taken from its top. */
typedef struct Ram {
    const char *name;
    MemoryRegion *mr;
    uint8_t *host;
    uint32_t base, size;
    uint32_t cache_size;
    bool frozen;
} Ram;

typedef struct Level {
    Ram ram;
    uint32_t set_mask;
    uint32_t num_lines;     /* in the present mode */
    uint32_t *tags;         /* each line's address again, for a quick search */
    Line *lines;
} Level;

/* What answers an address. */
typedef enum Place {
    IN_L1D,
    IN_L1P,
    IN_L2,
    IN_DDR2,
    IN_WINDOW,
    IN_CACHE,               /* RAM that has become cache */
    IN_MEGAMODULE,
    IN_PERIPHERAL,
} Place;

/* The figures that TI does not publish, in clocks of the CPU. */
typedef struct C6xCacheCosts {
    uint32_t ddr2_load, ddr2_fill, ddr2_store, ddr2_write_back;
    uint32_t peripheral_load, peripheral_store;
    uint32_t register_access;
    uint32_t operation_line;
} C6xCacheCosts;

/* All that the length of a stall depends on, but the lines. It is in ticks. */
typedef struct Timing {
    int64_t drained[WRITE_BUFFER_ENTRIES];  /* a ring: when each entry leaves */
    uint8_t newest;
    uint8_t fraction;       /* of a clock, that stalls have yet to pay */
    uint32_t open_entry;    /* the address that a store may merge with */
    int64_t victim_gone;
    int64_t streak;         /* the clock at which a read miss is pipelined */
    int64_t code_arrived;   /* when the line before @next_code did */
    uint32_t next_code;
} Timing;

/* The bits of an operation. */
enum {
    OP_L1P = 1,
    OP_L1D = 2,
    OP_L2 = 4,
    OP_WRITE_BACK = 8,
    OP_INVALIDATE = 16,
};

/* The block operation that is in progress, or the last. */
typedef struct Block {
    uint8_t op;             /* 0 once it has ended */
    Use started;            /* with its first address */
    uint32_t size;
    uint32_t done;          /* bytes from that address */
} Block;

/* 64 bytes on their way to the VLYNQ window. */
typedef struct Burst {
    uint32_t addr;
    uint8_t data[L1D_LINE];
    QTAILQ_ENTRY(Burst) link;
} Burst;

/* The CPU's view of a line of the window, which has no RAM to hold it. */
typedef struct RemoteLine {
    uint8_t data[L2_LINE];
} RemoteLine;

typedef struct Window {
    uint32_t regs, views;   /* the properties */
    GTree *lines;           /* of RemoteLine, by address */
    QTAILQ_HEAD(, Burst) write_backs;
    QEMUTimer timer;

    /* A fill that the link has yet to complete */
    uint32_t fill_addr;
    uint8_t fill_done;
    uint8_t fill[L2_LINE];
} Window;

struct C6xCache {
    C6xModule parent_obj;

    bool modelled;
    uint8_t chip_wait_states, l2_wait_states;
    C6xCacheCosts costs;
    uint32_t global_base;
    C6xCacheHits *hits;

    Level l1d, l2;
    Ram l1p, ddr2;
    const uint32_t *mars;
    uint64_t uses;          /* of lines, for their LRU order */
    uint32_t num_outdated;
    uint32_t num_lines[256];    /* of L1D and L2, under each MAR */
    Timing timing;
    uint64_t counts[C6X_NUM_CACHE_EVENTS];

    /* fetch.c; the last two lines stand for the fetch pipeline */
    CodeLine code[C6X_L1P_LINES + 2];
    GHashTable *odd_code;

    /* operations.c */
    Block block;
    QEMUTimer block_timer;
    uint8_t global_op;
    int64_t global_end;

    Window window;

    /* mistakes.c */
    GPtrArray *warnings;    /* for c6x_cache_serve() to print */
    uint32_t polled[POLLED_ADDRESSES];  /* what the link read last */
    uint32_t excused, excused_size;
    bool told_of_code;
};

static inline uint32_t cache_local(const C6xCache *c, uint32_t addr)
{
    uint32_t local = addr & ~c->global_base;

    return local < 16 * MiB ? local : addr;
}

static inline bool ram_holds(const Ram *ram, uint32_t addr)
{
    return addr - ram->base < ram->size;
}

static inline Place ram_place(const Ram *ram, uint32_t addr, Place place)
{
    return addr - ram->base < ram->size - ram->cache_size ? place : IN_CACHE;
}

static inline Place cache_place(const C6xCache *c, uint32_t addr)
{
    if (ram_holds(&c->ddr2, addr)) {
        return IN_DDR2;
    } else if (ram_holds(&c->l2.ram, addr)) {
        return ram_place(&c->l2.ram, addr, IN_L2);
    } else if (ram_holds(&c->l1d.ram, addr)) {
        return ram_place(&c->l1d.ram, addr, IN_L1D);
    } else if (ram_holds(&c->l1p, addr)) {
        return ram_place(&c->l1p, addr, IN_L1P);
    } else if (addr - 0x01800000 < 4 * MiB) {
        return IN_MEGAMODULE;
    }
    return extract64(c->window.views, addr / VLYNQ_WINDOW_SIZE, 1) &&
           addr - c->window.regs >= VLYNQ_REGS_SIZE ? IN_WINDOW : IN_PERIPHERAL;
}

static inline bool is_cacheable(const C6xCache *c, uint32_t addr)
{
    return c->mars[addr >> 24];
}

/* True for external RAM that no line holds, and none will. */
static inline bool is_uncached(const C6xCache *c, uint32_t addr)
{
    return ram_holds(&c->ddr2, addr) &&
           !(c->mars[addr >> 24] | c->num_lines[addr >> 24]);
}

static inline bool allocates(const Ram *ram)
{
    return ram->cache_size && !ram->frozen;
}

static inline Line *find_line(const Level *l, uint32_t addr, unsigned size,
                              unsigned ways)
{
    size_t first = (addr / size & l->set_mask) * ways;

#pragma GCC unroll 4
    for (size_t way = 0; way < ways; way++) {
        if (l->tags[first + way] == (addr & -size)) {
            return &l->lines[first + way];
        }
    }
    return NULL;
}

static inline Line *find_l1d(const C6xCache *c, uint32_t addr)
{
    return find_line(&c->l1d, addr, L1D_LINE, L1D_WAYS);
}

static inline Line *find_l2(const C6xCache *c, uint32_t addr)
{
    return find_line(&c->l2, addr, L2_LINE, L2_WAYS);
}

/* The line that a miss at @addr would replace. */
static inline Line *lru_line(const Level *l, uint32_t addr, unsigned size,
                             unsigned ways)
{
    Line *set = &l->lines[(addr / size & l->set_mask) * ways], *lru = set;

    for (unsigned i = 1; i < ways; i++) {
        lru = set[i].used < lru->used ? &set[i] : lru;
    }
    return lru;
}

/* Makes the core's next access to this line of L1D call the model. */
static inline void forget_hit(C6xCache *c, uint32_t addr)
{
    unsigned i = addr / L1D_LINE % C6X_L1D_SETS;

    c->hits->loads[i] = c->hits->stores[i] = NO_LINE;
}

/* Each bank serves one word in a cycle, and loads or stores but not both. */
static inline bool banks_conflict(const C6xCacheAccess *a,
                                  const C6xCacheAccess *b)
{
    uint32_t unit = MAX(MAX(a->size, b->size), BANK_BYTES);
    uint32_t apart = (a->addr ^ b->addr) & -unit;

    if (apart % (BANKS * BANK_BYTES)) {
        return false;
    }
    return apart || a->store != b->store ||
           (a->store && ranges_overlap(a->addr, a->size, b->addr, b->size));
}

/* The bits for @len bytes at @addr, in one word of a Line's @stale. */
static inline uint64_t byte_mask(uint32_t addr, unsigned len)
{
    return MAKE_64BIT_MASK(addr % L1D_LINE, len);
}

/* Those of them in which @a and @b differ. */
static inline uint64_t differences(const uint8_t *a, const uint8_t *b,
                                   uint32_t addr, unsigned len)
{
    uint64_t bits = 0;

    if (!memcmp(a, b, len)) {
        return 0;
    }
    for (unsigned i = 0; i < len; i++) {
        bits |= (uint64_t)(a[i] != b[i]) << (addr % L1D_LINE + i);
    }
    return bits;
}

static inline uint64_t *stale_bytes(Line *line, uint32_t addr)
{
    return &line->stale[(addr - line->addr) / L1D_LINE];
}

/* The present time and PC, from an MMIO handler or a timer. */
static inline Use use_now(const C6xCache *c, uint32_t addr)
{
    CPUState *cs = c->parent_obj.cpu;

    return (Use) { c6x_cpu_get_cycles(cs), addr, c6x_cpu_get_pc(cs) };
}

/* device.c */

/* Empties the caches with no write-back, and stops what is in progress. */
void cache_clear(C6xCache *c);

/* registers.c */

void cache_registers_init(C6xModuleClass *mc);

/* Makes the sizes and modes those of the registers, and changes no line. */
void cache_apply_modes(C6xCache *c);

/* ram.c */

/* The CPU's view of @addr, which is in RAM or in a line of the window. */
uint8_t *cache_view(C6xCache *c, uint32_t addr);

/* Changes it, within one line. */
void cache_set_view(C6xCache *c, uint32_t addr, const uint8_t *data,
                    unsigned len);

/* Drops the blocks that were translated from these bytes. */
void cache_retranslate(C6xCache *c, uint32_t addr, unsigned len);

/* The RAM that holds @addr, or NULL. */
Ram *cache_ram(C6xCache *c, uint32_t addr);

/* Destroys what lies where @ram's cache is about to grow to @size. */
void cache_take_ram(C6xCache *c, Ram *ram, uint32_t size);

/* lines.c; a pointer or a length is good up to the end of a line of L1D */

/* The copy that a miss of L1D would get, and the one in memory. */
const uint8_t *under_l1d(C6xCache *c, uint32_t addr);
const uint8_t *in_memory(C6xCache *c, uint32_t addr);

/* These change that one copy, and leave those above it as they are. */
void write_under_l1d(C6xCache *c, uint32_t addr, const uint8_t *data,
                     unsigned len);
void write_memory(C6xCache *c, uint32_t addr, const uint8_t *data,
                  unsigned len);

/* These come before the CPU's store changes its view. */
void dirty_l1d(C6xCache *c, Line *line, const Use *use);
void dirty_l2(C6xCache *c, Line *line, const Use *use);

void mark_stale(C6xCache *c, Line *line, uint32_t addr, uint64_t bytes,
                Write write);

/* Each returns the clocks that it takes, which are 0 if nothing was dirty. */
unsigned write_back_l1d(C6xCache *c, Line *line);
unsigned write_back_l2(C6xCache *c, Line *line);
unsigned fill_l1d(C6xCache *c, const Use *use, Line **filled);
unsigned fill_l2(C6xCache *c, const Use *use, Line **filled);

void invalidate_l1d(C6xCache *c, Line *line);
void invalidate_l2(C6xCache *c, Line *line);

/* access.c */

/* Stalls in ticks, for a line that comes from L2's RAM or from its cache. */
typedef struct Latencies {
    uint8_t miss;           /* of L1D or L1P, alone */
    uint8_t next;           /* of L1D, in the cycle after another */
    uint8_t second;         /* of L1D, beside another, */
    uint8_t next_second;    /* and beside one that was a @next */
    uint8_t code;           /* from one line of straight code to the next */
} Latencies;

const Latencies *cache_latencies(const C6xCache *c, bool l2_cache);

/* Reads external memory through L2. Returns 0 for a hit, or else the ticks. */
unsigned read_through_l2(C6xCache *c, const Use *use, bool wants_line);

/* The stall of a cycle that was to start at @now and starts at tick @end. */
static inline unsigned end_stall(C6xCache *c, int64_t now, int64_t end,
                                 C6xCacheEvent cause)
{
    unsigned ticks = end - now * TICKS;

    c->timing.fraction = ticks % TICKS;
    c->counts[cause] += ticks / TICKS;
    return ticks / TICKS;
}

/* fetch.c */

CodeLine *find_code(C6xCache *c, uint32_t addr);
void invalidate_code(C6xCache *c, CodeLine *line);

/* Drops the blocks whose code is not, or soon will not be, what RAM holds. */
void retranslate_odd_code(C6xCache *c);

/* operations.c */

/* Both are for the handler of a register. @count is as it was written. */
void start_block(C6xCache *c, unsigned op, uint32_t addr, uint32_t count);
void start_global(C6xCache *c, unsigned op);

/* Writes back and invalidates one level alone, and stalls the core for it. */
void empty_level(C6xCache *c, unsigned level);

/* What the count register of @op reads, and the bit of the global one. */
uint32_t block_count(const C6xCache *c, unsigned op);
bool global_is_busy(const C6xCache *c, unsigned op);

void block_timer_expired(void *opaque);

/* window.c */

void window_init(C6xCache *c);
void window_clear(C6xCache *c);
RemoteLine *window_line(const C6xCache *c, uint32_t addr);

/* Frees the RemoteLine at @addr, if there is one and no cache holds it. */
void window_release(C6xCache *c, uint32_t addr);

/* Queues 64 bytes. They leave once window_start() has run, with the BQL. */
void window_write_back(C6xCache *c, uint32_t addr, const uint8_t *data);
void window_start(C6xCache *c);

/* mistakes.c; each queues a warning, if it finds one to give */

void check_stale_load(C6xCache *c, Line *line, const Use *use, unsigned size);
void check_stale_read(C6xCache *c, C6xMaster master, uint32_t addr,
                      unsigned len);
void check_write_under(C6xCache *c, Line *line, uint32_t addr);
void check_write_back(C6xCache *c, Line *line, uint32_t addr,
                      const uint8_t *data);

/* @block is NULL for a global invalidate. */
void check_discard(C6xCache *c, Line *line, uint32_t addr, const uint8_t *data,
                   unsigned op, const Block *block);
void report_count(C6xCache *c, unsigned op, uint32_t addr, uint32_t count,
                  uint32_t limit);
void report_old_code(C6xCache *c, const Use *use, const CodeLine *code,
                     bool in_l1p);
void report_lost_ram(C6xCache *c, C6xMaster master, const char *verb,
                     const Use *use);
void report_cached_registers(C6xCache *c, const Use *use);

/* migration.c */

const VMStateDescription *cache_vmstate(void);

#endif

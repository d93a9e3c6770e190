/*
 * C64x+ caches: telling a driver's author of a coherence bug
 *
 * A warning is for bytes that were really read stale or lost, or for a dirty
 * line under a transfer, which only chance keeps from losing them. A buffer
 * gets one warning for its input and one for its output.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/warning.h"
#include "internal.h"

/* A flag that the far end polls may take this long to be written back. */
#define POLL_GRACE 20000

static const char *const masters[C6X_NUM_MASTERS] = {
    [C6X_MASTER_CPU] = "the CPU",
    [C6X_MASTER_EDMA3] = "EDMA3",
    [C6X_MASTER_IDMA] = "IDMA",
    [C6X_MASTER_VLYNQ] = "the VLYNQ peer",
};

typedef enum Kind {
    STALE_INPUT,
    STALE_OUTPUT,
    DISCARD,
    BAD_COUNT,
    OLD_CODE,
    LOST_RAM,
    CACHED_REGISTERS,
    NUM_KINDS,
} Kind;

/* A variable. Where the image has none at an address, its size is 0. */
typedef struct Variable {
    const char *name;
    uint32_t start, size;
    uint32_t alias;         /* what the image adds to the local address */
} Variable;

static Variable variable_at(const C6xCache *c, uint32_t addr)
{
    C6xBoot *boot = c6x_boot_of(c->parent_obj.cpu);
    Variable v = { };

    if (boot) {
        v.name = c6x_boot_object_at(boot, addr, &v.start, &v.size);
    }
    if (boot && !v.name && addr < 16 * MiB) {
        v.name = c6x_boot_object_at(boot, addr | c->global_base, &v.start,
                                    &v.size);
        v.start = cache_local(c, v.start);
        v.alias = c->global_base;
    }
    return v.name ? v : (Variable) { };
}

static bool are_neighbours(const C6xCache *c, uint32_t a, uint32_t b)
{
    Variable first = variable_at(c, a), second = variable_at(c, b);

    return (first.size || second.size) && first.start != second.start;
}

/* Outside any variable, a buffer is known by the code that uses it. */
static bool is_new(const C6xCache *c, Kind kind, uint32_t addr, uint32_t pc)
{
    static const char kinds[NUM_KINDS];
    Variable v;

    if (kind <= STALE_OUTPUT && addr - c->excused < c->excused_size) {
        return false;
    }
    v = variable_at(c, addr);
    return c6x_warning_is_new(&kinds[kind],
                              deposit64(v.size ? v.start : pc, 32, 32,
                                        c->parent_obj.cpu->cpu_index));
}

static GString *begin(const C6xCache *c, const char *title)
{
    GString *text = g_string_new(c->parent_obj.cpu->cpu_index ? "peer " : "");

    g_string_append_printf(text, "cache: %s: ", title);
    return text;
}

#define say g_string_append_printf

/* Names come from the image, and go to a terminal. */
static void say_name(GString *text, const char *name)
{
    g_autofree char *escaped = g_strescape(name, NULL);

    g_string_append(text, escaped);
}

static void say_addr(const C6xCache *c, GString *text, uint32_t addr)
{
    Variable v = variable_at(c, addr);

    if (v.size) {
        say_name(text, v.name);
        say(text, "+%u (0x%08x)", addr - v.start, addr | v.alias);
        return;
    }
    say(text, "0x%08x", addr | v.alias);
    if (v.name) {
        say(text, " in ");
        say_name(text, v.name);
    }
}

static void say_when(const C6xCache *c, GString *text, const Use *use)
{
    g_autofree char *where = c6x_cpu_describe_addr(c->parent_obj.cpu, use->pc);

    say(text, " at cycle %" PRId64 " (%s)", use->clock, where);
}

/* Such as "the CPU wrote out+0 (0xe0001000) at cycle 9 (PC 0x124 in main)". */
static void say_use(const C6xCache *c, GString *text, const char *verb,
                    const Use *use)
{
    say(text, "the CPU %s ", verb);
    say_addr(c, text, use->addr);
    say_when(c, text, use);
}

static void end(C6xCache *c, GString *text)
{
    g_ptr_array_add(c->warnings, g_string_free(text, false));
    c->hits->needs_service = true;
}

#define PAD_IT "align the buffer to 128 bytes and pad it to a multiple of 128"

static const char *level_of(const C6xCache *c, const Line *line)
{
    return line == find_l1d(c, line->addr) ? "L1D" : "L2";
}

static const char *op_name(unsigned op)
{
    return !(op & OP_INVALIDATE) ? "write-back" :
           op & OP_WRITE_BACK ? "write-back and invalidate" : "invalidate";
}

static const char *count_register(unsigned op)
{
    static const char *const names[2][3] = {
        { "L1DWWC", "L1DIWC", "L1DWIWC" }, { "L2WWC", "L2IWC", "L2WIWC" },
    };

    return !(op & OP_L1D) ? "L1PIWC" :
           names[!!(op & OP_L2)][op / OP_WRITE_BACK - 1];
}

/* True if the block operation in progress has yet to do @action at @addr. */
static bool is_awaited(const C6xCache *c, unsigned action, uint32_t addr)
{
    const Block *b = &c->block;

    return (b->op & action) == action && addr - b->started.addr >= b->done &&
           addr - b->started.addr < b->size;
}

static void say_wait(const C6xCache *c, GString *text)
{
    say(text, "; the %s that began", op_name(c->block.op));
    say_when(c, text, &c->block.started);
    say(text, " has not reached that line: wait until %s reads 0",
        count_register(c->block.op));
}

static void mark_reported(C6xCache *c, uint32_t addr)
{
    Line *lines[] = { find_l1d(c, addr), find_l2(c, addr) };

    for (unsigned i = 0; i < ARRAY_SIZE(lines); i++) {
        if (lines[i] && lines[i]->outdated) {
            lines[i]->reported = true;
        }
    }
}

void check_stale_load(C6xCache *c, Line *line, const Use *use, unsigned size)
{
    const Line *outer = find_l2(c, use->addr);
    bool awaited, wrong_level, shared;
    GString *text;

    if (line->reported ||
        !(*stale_bytes(line, use->addr) & byte_mask(use->addr, size))) {
        return;
    }
    mark_reported(c, use->addr);
    if (!is_new(c, STALE_INPUT, use->addr, use->pc)) {
        return;
    }
    awaited = is_awaited(c, OP_L1D | OP_INVALIDATE, use->addr);
    wrong_level = outer && (outer->passed_over & OP_INVALIDATE);
    shared = are_neighbours(c, use->addr, line->filled.addr);

    text = begin(c, awaited ? "not waiting" : wrong_level ? "wrong level" :
                    shared ? "shared line" : "stale input");
    say_use(c, text, "reads", use);
    say(text, " from the cache, but %s wrote that memory at cycle %" PRId64,
        masters[line->written.master], line->written.clock);
    if (awaited) {
        say_wait(c, text);
    } else if (wrong_level) {
        say(text, "; only L1D was invalidated, and L2 kept its copy: "
            "invalidate with L2IBAR and L2IWC");
    } else if (shared) {
        say(text, "; the line came in when ");
        say_use(c, text, "used", &line->filled);
        say(text, ": " PAD_IT ", and invalidate it after the transfer");
    } else if (!is_cacheable(c, use->addr)) {
        say(text, "; clearing MAR%u does not remove the lines that are cached: "
            "write back and invalidate them with L2WIBAR and L2WIWC",
            use->addr >> 24);
    } else {
        say(text, "; invalidate it with L2IBAR and L2IWC before reading it");
        if (variable_at(c, use->addr).size - 1 < sizeof(uint64_t)) {
            say(text, ". volatile does not bypass the cache: keep a flag that "
                "is polled in L2's RAM, or in memory whose MAR is 0");
        }
    }
    end(c, text);
}

static uint32_t first_byte(uint32_t addr, uint64_t bits)
{
    return (addr & -L1D_LINE) + ctz64(bits);
}

static bool is_polled(const C6xCache *c, uint32_t addr)
{
    for (unsigned i = 0; i < ARRAY_SIZE(c->polled); i++) {
        if (c->polled[i] == addr) {
            return true;
        }
    }
    return false;
}

void check_stale_read(C6xCache *c, C6xMaster master, uint32_t addr,
                      unsigned len)
{
    Line *inner = find_l1d(c, addr), *outer = find_l2(c, addr);
    Line *line = inner && inner->dirty ? inner : outer;
    int64_t now = c6x_cpu_get_cycles(c->parent_obj.cpu);
    bool awaited, wrong_level;
    uint64_t changed;
    GString *text;

    if (!line || !line->dirty || line->reported ||
        (master == C6X_MASTER_VLYNQ && is_polled(c, addr) &&
         now - line->dirtied.clock < POLL_GRACE)) {
        return;
    }
    changed = differences(cache_view(c, addr), in_memory(c, addr), addr, len) &
              ~*stale_bytes(line, addr);
    addr = first_byte(addr, changed);
    if (!changed || !is_new(c, STALE_OUTPUT, addr, line->dirtied.pc)) {
        return;
    }
    awaited = is_awaited(c, OP_WRITE_BACK, addr);
    wrong_level = line == outer && (outer->passed_over & OP_WRITE_BACK);

    text = begin(c, awaited ? "not waiting" : wrong_level ? "wrong level" :
                    "stale output");
    say(text, "%s reads ", masters[master]);
    say_addr(c, text, addr);
    say(text, " from memory at cycle %" PRId64 ", but its new value is still "
        "in %s, where the CPU first wrote the line", now, level_of(c, line));
    say_when(c, text, &line->dirtied);
    if (awaited) {
        say_wait(c, text);
    } else if (wrong_level) {
        say(text, "; a write-back of L1D stops in L2: write back with L2WBAR "
            "and L2WWC");
    } else {
        say(text, "; write it back with L2WBAR and L2WWC before the transfer");
    }
    end(c, text);
}

/* The master's bytes at @addr are @lost already, or may be at any time. */
static void report_eviction(C6xCache *c, Line *line, uint32_t addr, bool lost)
{
    bool awaited, shared;
    GString *text;

    mark_reported(c, addr);
    if (!is_new(c, STALE_INPUT, addr, line->dirtied.pc)) {
        return;
    }
    awaited = !lost && is_awaited(c, OP_L1D, addr);
    shared = are_neighbours(c, addr, line->dirtied.addr);

    text = begin(c, awaited ? "not waiting" : shared ? "shared line" :
                    "late eviction");
    say(text, "%s wrote ", masters[line->written.master]);
    say_addr(c, text, addr);
    say(text, " at cycle %" PRId64 ", but its line is dirty in %s since ",
        line->written.clock, level_of(c, line));
    say_use(c, text, "wrote", &line->dirtied);
    say(text, ", and %s over the new data",
        lost ? "is now written back" : "can be evicted");
    if (awaited) {
        say_wait(c, text);
    } else if (shared) {
        say(text, "; " PAD_IT);
    } else {
        say(text, "; write back and invalidate the buffer with L2WIBAR and "
            "L2WIWC before the transfer, and write none of its lines until it "
            "is invalidated again after it");
    }
    end(c, text);
}

void check_write_under(C6xCache *c, Line *line, uint32_t addr)
{
    if (line->dirty && !line->reported) {
        report_eviction(c, line, addr, false);
    }
}

void check_write_back(C6xCache *c, Line *line, uint32_t addr,
                      const uint8_t *data)
{
    uint64_t lost = *stale_bytes(line, addr) &
                    differences(data, line->below + (addr - line->addr), addr,
                                L1D_LINE);

    if (lost && !line->reported) {
        report_eviction(c, line, first_byte(addr, lost), true);
    }
}

void check_discard(C6xCache *c, Line *line, uint32_t addr, const uint8_t *data,
                   unsigned op, const Block *block)
{
    uint64_t lost;
    GString *text;
    Use start;

    if (!line->dirty || line->reported) {
        return;
    }
    lost = differences(data, line->below + (addr - line->addr), addr,
                       L1D_LINE) & ~*stale_bytes(line, addr);
    for (unsigned i = 0; block && i < L1D_LINE; i++) {
        if (addr + i - block->started.addr < block->size) {
            lost &= ~BIT_ULL(i);
        }
    }
    start = block ? block->started : use_now(c, 0);
    if (!lost || !is_new(c, DISCARD, start.addr, start.pc)) {
        return;
    }
    text = begin(c, block ? "shared line" : "global invalidate");
    say(text, "the invalidate of ");
    if (block) {
        say(text, "%u bytes at ", block->size);
        say_addr(c, text, start.addr);
    } else {
        say(text, "all of %s", op & OP_L2 ? "L2" : "L1D");
    }
    say_when(c, text, &start);
    say(text, " discards the new value of ");
    say_addr(c, text, first_byte(addr, lost));
    say(text, ", whose line the CPU first wrote");
    say_when(c, text, &line->dirtied);
    if (block) {
        say(text, "; " PAD_IT ", and keep it off the stack");
    } else {
        say(text, "; use %s, or invalidate the buffer alone",
            op & OP_L2 ? "L2WBINV" : "L1DWBINV");
    }
    end(c, text);
}

void report_count(C6xCache *c, unsigned op, uint32_t addr, uint32_t count,
                  uint32_t limit)
{
    uint32_t words = count & UINT16_MAX;
    Use use = use_now(c, addr);
    GString *text;

    /* What follows from it needs no warning of its own. */
    c->excused = addr;
    c->excused_size = MIN(count, UINT32_MAX / 4) * 4;
    if (!is_new(c, BAD_COUNT, addr, use.pc)) {
        return;
    }
    text = begin(c, "block too long");
    say(text, "the %s of ", op_name(op));
    say_addr(c, text, addr);
    say_when(c, text, &use);
    say(text, " covers %u of its 0x%x words, as %s takes at most 0x%x; go in "
        "steps of 0xff00 words", words <= limit ? words : 0, count,
        count_register(op), limit);
    end(c, text);
}

void report_old_code(C6xCache *c, const Use *use, const CodeLine *code,
                     bool in_l1p)
{
    uint32_t addr = use->addr;
    Line *inner = find_l1d(c, addr), *line = inner ?: find_l2(c, addr);
    Write write = line && line->outdated ? line->written : code->written;
    GString *text;

    c->told_of_code = true;
    if (cache_place(c, addr) == IN_CACHE) {
        report_lost_ram(c, C6X_MASTER_CPU, "fetches", use);
        return;
    }
    if (!is_new(c, OLD_CODE, addr, addr)) {
        return;
    }
    text = begin(c, "old code");
    say_use(c, text, "executes", use);
    say(text, " as it was before %s wrote it", masters[write.master]);
    if (write.master != C6X_MASTER_CPU) {
        say(text, " at cycle %" PRId64, write.clock);
    } else if (line && line->dirty) {
        say_when(c, text, &line->dirtied);
    }
    if (is_awaited(c, OP_L1P, addr)) {
        say_wait(c, text);
    } else if (in_l1p) {
        say(text, "; invalidate it in L1P with L1PIBAR and L1PIWC");
    } else if (write.master == C6X_MASTER_CPU) {
        say(text, "; a fetch does not look in L1D: write it back with L1DWBAR "
            "and L1DWWC, and then invalidate it with L1PIBAR and L1PIWC");
    } else {
        say(text, "; invalidate it in L1P and L2 with L2IBAR and L2IWC");
    }
    end(c, text);
}

void report_lost_ram(C6xCache *c, C6xMaster master, const char *verb,
                     const Use *use)
{
    const Ram *ram = cache_ram(c, use->addr);
    bool is_cache = cache_place(c, use->addr) == IN_CACHE;
    GString *text;

    /* One misplaced section has many variables, so each RAM is one key. */
    if (!is_new(c, LOST_RAM, 0, ram->base + is_cache)) {
        return;
    }
    text = begin(c, is_cache ? "RAM that is cache" : "data in L1P");
    if (master == C6X_MASTER_CPU) {
        say_use(c, text, verb, use);
    } else {
        say(text, "%s %s ", masters[master], verb);
        say_addr(c, text, use->addr);
        say(text, " at cycle %" PRId64, use->clock);
    }
    if (is_cache) {
        say(text, ", but %sCFG makes %s cache from 0x%08x up, so it reads 0 "
            "and keeps nothing; link the section elsewhere, or make the cache "
            "smaller", ram->name, ram->name,
            ram->base + ram->size - ram->cache_size);
    } else {
        say(text, ", but it can only fetch from L1P; copy with IDMA or EDMA3");
    }
    end(c, text);
}

void report_cached_registers(C6xCache *c, const Use *use)
{
    GString *text;

    if (is_new(c, CACHED_REGISTERS, 0, 0)) {
        text = begin(c, "cacheable registers");
        say_use(c, text, "uses the VLYNQ register at", use);
        say(text, " while MAR%u is set, so a chip would cache it; clear that "
            "MAR, and cache only the rest of the window", use->addr >> 24);
        end(c, text);
    }
}

void c6x_cache_serve(C6xCache *c)
{
    if (!c->hits->needs_service) {
        return;
    }
    c->hits->needs_service = false;
    window_start(c);
    for (unsigned i = 0; i < c->warnings->len; i++) {
        c6x_warn(c->parent_obj.cpu, "%s", (char *)c->warnings->pdata[i]);
    }
    g_ptr_array_set_size(c->warnings, 0);
}

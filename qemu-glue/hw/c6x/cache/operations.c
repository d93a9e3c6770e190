/*
 * C64x+ caches: block and global operations
 *
 * A block operation runs behind the CPU, a few lines to each run of a timer. A
 * global one takes effect at once, and its bit stays set for as long as it
 * would take.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/qdev-clock.h"
#include "internal.h"

#define MAX_COUNT    0xffff
#define MAX_L2_COUNT 0xffe0

/* A slice of a block operation ends once it has taken this long. */
#define SLICE_CLOCKS 64

static int64_t cache_after(const C6xCache *c, unsigned clocks)
{
    Clock *clk = qdev_get_clock_in(DEVICE(c->parent_obj.cpu), "clk");

    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
           clock_ticks_to_ns(clk, clocks) + 1;
}

/* Each of these three returns the clocks that its write-backs take. */

static unsigned operate_on_l1d(C6xCache *c, Line *line, unsigned op,
                               const Block *block)
{
    unsigned clocks = op & OP_WRITE_BACK ? write_back_l1d(c, line) : 0;
    Line *outer = find_l2(c, line->addr);

    if (outer && !(op & OP_L2)) {
        outer->passed_over |= op;
    }
    if (op & OP_INVALIDATE) {
        check_discard(c, line, line->addr, cache_view(c, line->addr), op,
                      block);
        invalidate_l1d(c, line);
    }
    return clocks;
}

static unsigned operate_on_l2(C6xCache *c, Line *line, unsigned op,
                              const Block *block)
{
    unsigned clocks = op & OP_WRITE_BACK ? write_back_l2(c, line) : 0;

    if (op & OP_INVALIDATE) {
        for (unsigned at = 0; at < L2_LINE; at += L1D_LINE) {
            check_discard(c, line, line->addr + at,
                          under_l1d(c, line->addr + at), op, block);
        }
        invalidate_l2(c, line);
    }
    return clocks;
}

/* For @len bytes, which lie in one line of the outermost level in @op. */
static unsigned operate(C6xCache *c, const Block *b, uint32_t addr,
                        uint32_t len)
{
    Line *outer = find_l2(c, addr);
    uint32_t first = addr, size = len;
    unsigned clocks = 0;

    /* No part of L2's line may stay in L1, older than what replaces it. */
    if (outer && (b->op & OP_L2)) {
        first = outer->addr;
        size = L2_LINE;
    }
    for (uint32_t at = 0; at < first % L1P_LINE + size; at += L1P_LINE) {
        CodeLine *code = b->op & OP_L1P ? find_code(c, first + at) : NULL;
        Line *line = b->op & OP_L1D ? find_l1d(c, first + at) : NULL;

        if (code) {
            invalidate_code(c, code);
        }
        if (line) {
            clocks += operate_on_l1d(c, line, b->op, b);
        }
    }
    if (outer && (b->op & OP_L2)) {
        clocks += operate_on_l2(c, outer, b->op, b);
    } else if (outer && (b->op & OP_L1D)) {
        outer->passed_over |= b->op;
    }
    return clocks;
}

static unsigned line_size(unsigned op)
{
    return op & OP_L2 ? L2_LINE : op & OP_L1D ? L1D_LINE : L1P_LINE;
}

/* Returns how long the slice takes. */
static unsigned run_slice(C6xCache *c)
{
    Block *b = &c->block;
    unsigned size = line_size(b->op), clocks = 0;

    while (b->done < b->size && clocks < SLICE_CLOCKS) {
        uint32_t addr = b->started.addr + b->done;
        uint32_t len = MIN(b->size - b->done, size - addr % size);

        clocks += c->costs.operation_line + operate(c, b, addr, len);
        b->done += len;
    }
    return clocks;
}

void block_timer_expired(void *opaque)
{
    C6xCache *c = opaque;

    if (c->block.done < c->block.size) {
        timer_mod(&c->block_timer, cache_after(c, run_slice(c)));
        c6x_cache_serve(c);
    } else {
        c->block.op = 0;
    }
}

static void stall_core(C6xCache *c, unsigned clocks)
{
    CPUState *cs = c->parent_obj.cpu;

    /* The far end of the link may write these registers too. */
    if (c6x_cpu_in_access() && current_cpu == cs) {
        c->counts[C6X_EVENT_L1D_STALL] += clocks;
        c6x_cpu_add_stall(cs, clocks);
    }
}

static int64_t clocks_now(const C6xCache *c)
{
    return c6x_cpu_get_cycles(c->parent_obj.cpu);
}

/* Operations run one at a time. Returns how long the last has yet to take. */
static unsigned finish_operation(C6xCache *c)
{
    unsigned clocks = MAX(c->global_end - clocks_now(c), 0);

    while (c->block.op && c->block.done < c->block.size) {
        clocks += run_slice(c);
    }
    timer_del(&c->block_timer);
    c->block.op = 0;
    return clocks;
}

void start_block(C6xCache *c, unsigned op, uint32_t addr, uint32_t count)
{
    uint32_t limit = op & OP_L2 ? MAX_L2_COUNT : MAX_COUNT;
    uint32_t words = count & MAX_COUNT;
    unsigned wait;

    addr = cache_local(c, addr) & ~3;
    if (count > limit) {
        report_count(c, op, addr, count, limit);
    }
    if (words && words <= limit) {
        wait = finish_operation(c);
        c->block = (Block) { op, use_now(c, addr), 4 * words };
        c->told_of_code &= !(op & OP_L1P);
        timer_mod(&c->block_timer,
                  cache_after(c, wait + c->costs.register_access));
        stall_core(c, wait);
    }
    c6x_cache_serve(c);
}

static unsigned operate_on_all(C6xCache *c, unsigned op)
{
    unsigned clocks = 0, lines = 0;

    if (op & OP_L1P) {
        for (unsigned i = 0; i < ARRAY_SIZE(c->code); i++) {
            invalidate_code(c, &c->code[i]);
        }
        lines += c->l1p.cache_size / L1P_LINE;
        c->told_of_code = false;
    }
    for (unsigned i = 0; op & OP_L1D && i < c->l1d.num_lines; i++, lines++) {
        if (c->l1d.lines[i].used) {
            clocks += operate_on_l1d(c, &c->l1d.lines[i], op, NULL);
        }
    }
    for (unsigned i = 0; op & OP_L2 && i < c->l2.num_lines; i++, lines++) {
        if (c->l2.lines[i].used) {
            clocks += operate_on_l2(c, &c->l2.lines[i], op, NULL);
        }
    }
    return clocks + lines * c->costs.operation_line;
}

void start_global(C6xCache *c, unsigned op)
{
    unsigned wait = finish_operation(c);

    c->global_op = op;
    c->global_end = clocks_now(c) + wait + operate_on_all(c, op);
    stall_core(c, wait);
    c6x_cache_serve(c);
}

void empty_level(C6xCache *c, unsigned level)
{
    unsigned wait = finish_operation(c);

    stall_core(c, wait + operate_on_all(c, level | OP_WRITE_BACK |
                                           OP_INVALIDATE));
    c6x_cache_serve(c);
}

/* A write-back to the window has not ended while it waits for the link. */
static bool awaits_link(const C6xCache *c, unsigned op)
{
    return (op & OP_WRITE_BACK) && !QTAILQ_EMPTY(&c->window.write_backs);
}

uint32_t block_count(const C6xCache *c, unsigned op)
{
    const Block *b = &c->block;

    /* The three counts of L2 are one register. */
    if (b->op == op || (b->op & op & OP_L2)) {
        return MAX((b->size - b->done) / 4, 1);
    }
    return awaits_link(c, op);
}

bool global_is_busy(const C6xCache *c, unsigned op)
{
    return c->global_op == op &&
           (clocks_now(c) < c->global_end || awaits_link(c, op));
}

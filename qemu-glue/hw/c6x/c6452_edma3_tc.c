/*
 * EDMA3 transfer controller
 *
 * It moves each array of a request in bursts of at most 64 bytes, 8 bytes to a
 * clock. A burst in the VLYNQ window becomes one packet, and the controller
 * waits for as long as the port makes it.
 *
 * Data moves only from a timer or when the port is ready, never from the access
 * that triggered it, and every slice of work takes time. So no chain of
 * requests, however circular, can keep virtual time from advancing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/core/cpu.h"
#include "c6452_edma3.h"
#include "trace.h"

REG32(PID, 0x000)
REG32(TCCFG, 0x004)
REG32(TCSTAT, 0x100)
    FIELD(TCSTAT, PROGBUSY, 0, 1)
    FIELD(TCSTAT, SRCACTV, 1, 1)
    FIELD(TCSTAT, WSACTV, 2, 1)
    FIELD(TCSTAT, DSTACTV, 4, 3)
REG32(ERRSTAT, 0x120)
    FIELD(ERRSTAT, BUSERR, 0, 1)
    FIELD(ERRSTAT, TRERR, 2, 1)
REG32(ERREN, 0x124)
REG32(ERRCLR, 0x128)
REG32(ERRDET, 0x12c)
    FIELD(ERRDET, STAT, 0, 4)
    FIELD(ERRDET, TCC, 8, 6)
    FIELD(ERRDET, TCINTEN, 16, 1)
    FIELD(ERRDET, TCCHEN, 17, 1)
REG32(ERRCMD, 0x130)
    FIELD(ERRCMD, EVAL, 0, 1)
REG32(RDRATE, 0x140)

#define STAT_READ_ERROR     1
#define STAT_WRITE_ERROR    9

#define BUS_BYTES       8
#define SETUP_CYCLES    12
#define SLICE_BURSTS    16
#define FIFO_ALIGNMENT  32
#define MAX_FWID        5

static const C6452Reg tc_regs[] = {
    C6452_REG(PID, 0x40003b00, 0),
    C6452_REG(TCCFG, 0x113, 0),
    C6452_REG(TCSTAT, 0, 0),
    C6452_REG(ERRSTAT, 0, 0),
    C6452_REG(ERREN, 0, 0xd),
    C6452_REG(ERRCLR, 0, 0),
    C6452_REG(ERRDET, 0, 0),
    C6452_REG(ERRCMD, 0, 0),
    C6452_REG(RDRATE, 0, 7),
    { }
};

static void tc_flag_error(Edma3Tc *tc, uint32_t bit)
{
    uint32_t *regs = tc->parent_obj.regs;
    bool quiet = !(regs[R_ERRSTAT] & regs[R_ERREN]);

    regs[R_ERRSTAT] |= bit;
    if (quiet && regs[R_ERREN] & bit) {
        qemu_irq_pulse(tc->error);
    }
}

static void tc_bus_error(Edma3Tc *tc, uint32_t addr, bool is_write)
{
    C6452Module *m = &tc->parent_obj;
    uint32_t opt = tc->requests[0].opt;

    c6452_module_warn(m, "bus error: nothing answers a %s 0x%08x",
                      is_write ? "write to" : "read from", addr);
    if (!ARRAY_FIELD_EX32(m->regs, ERRSTAT, BUSERR)) {
        m->regs[R_ERRDET] = is_write ? STAT_WRITE_ERROR : STAT_READ_ERROR;
        ARRAY_FIELD_DP32(m->regs, ERRDET, TCC, FIELD_EX32(opt, OPT, TCC));
        ARRAY_FIELD_DP32(m->regs, ERRDET, TCINTEN,
                         FIELD_EX32(opt, OPT, TCINTEN));
        ARRAY_FIELD_DP32(m->regs, ERRDET, TCCHEN, FIELD_EX32(opt, OPT, TCCHEN));
    }
    tc_flag_error(tc, R_ERRSTAT_BUSERR_MASK);
}

static bool in_vlynq_regs(uint32_t addr)
{
    return addr - C6452_VLYNQ_BASE < VLYNQ_REGS_SIZE;
}

/* True for both views of the window, and for the registers. */
static bool in_vlynq(uint32_t addr)
{
    uint32_t base = ROUND_DOWN(addr, VLYNQ_WINDOW_SIZE);

    return base == C6452_VLYNQ_BASE || base == C6452_VLYNQ_ALIAS_BASE;
}

/* Returns false if the port is not ready. Its registers take whole words. */
static bool tc_port_access(Edma3Tc *tc, uint32_t addr, unsigned len,
                           bool is_write)
{
    VlynqPort *port = tc->cc->vlynq;
    uint32_t offset = addr % VLYNQ_WINDOW_SIZE;
    uint32_t value = 0;

    if (!in_vlynq_regs(addr)) {
        return is_write ? vlynq_port_write(port, offset, tc->data, len)
                        : vlynq_port_read(port, offset, tc->data, len);
    }
    if (len != 4) {
        tc_bus_error(tc, addr, is_write);
    } else if (is_write) {
        return vlynq_port_write_reg(port, offset, ldl_le_p(tc->data));
    } else if (!vlynq_port_read_reg(port, offset, &value)) {
        return false;
    }
    stl_le_p(tc->data, value);
    return true;
}

/* The link carries one read at a time, so the controllers take turns. */
static bool tc_port_read(Edma3Tc *tc, uint32_t addr, unsigned len)
{
    Edma3Tc *all = tc->cc->tc;

    for (unsigned i = 0; i < C6452_EDMA3_NUM_TCS; i++) {
        if (&all[i] != tc && all[i].reading) {
            return false;
        }
    }
    tc->reading = !tc_port_access(tc, addr, len, false);
    for (unsigned i = 0; !tc->reading && i < C6452_EDMA3_NUM_TCS; i++) {
        if (all[i].waiting) {
            timer_mod(&all[i].timer, c6452_module_after(&tc->parent_obj, 1));
        }
    }
    return !tc->reading;
}

/* Moves a burst between @addr and tc->data, or returns false to try later. */
static inline bool tc_access(Edma3Tc *tc, uint32_t addr, unsigned len,
                             bool is_write)
{
    if (in_vlynq(addr)) {
        return is_write ? tc_port_access(tc, addr, len, true)
                        : tc_port_read(tc, addr, len);
    }
    if (is_write ? c6x_bus_write(&tc->cc->write_bus, addr, tc->data, len)
                 : c6x_bus_read(&tc->cc->read_bus, addr, tc->data, len)) {
        tc_bus_error(tc, addr, is_write);
    }
    return true;
}

typedef struct Burst {
    uint32_t src;
    uint32_t dst;
    unsigned len;
} Burst;

/*
 * Where a burst lies on one side of the transfer. It shortens @len to what
 * that side can take, so that bursts to the link are aligned packets.
 */
static inline uint32_t locate(uint32_t opt, uint32_t base, unsigned offset,
                              bool constant, unsigned *len)
{
    uint32_t addr = base + offset;
    uint32_t unit = in_vlynq(addr) ? VLYNQ_MAX_BURST : 4 * KiB;

    if (unlikely(constant)) {
        unit = 1 << FIELD_EX32(opt, OPT, FWID);
        addr = base + offset % unit;
    }
    if (unlikely(in_vlynq_regs(addr))) {
        unit = MIN(unit, 4);
    }
    *len = MIN(*len, unit - (addr & (unit - 1)));
    return addr;
}

/* The burst at @offset in the first array of @r. */
static inline Burst burst_at(const Edma3Request *r, unsigned offset)
{
    Burst b = { .len = MIN(r->acnt - offset, VLYNQ_MAX_BURST) };

    b.src = locate(r->opt, r->src, offset, r->opt & R_OPT_SAM_MASK, &b.len);
    b.dst = locate(r->opt, r->dst, offset, r->opt & R_OPT_DAM_MASK, &b.len);
    return b;
}

/* Steps past @len bytes at @offset, and returns the next burst's offset. */
static inline unsigned step(Edma3Request *r, unsigned offset, unsigned len)
{
    if (offset + len < r->acnt) {
        return offset + len;
    }
    r->src += r->srcbidx;
    r->dst += r->dstbidx;
    r->bcnt--;
    return 0;
}

/* Reads the next burst, or returns false if the port is not ready. */
static inline bool tc_fetch(Edma3Tc *tc)
{
    Burst b = burst_at(&tc->requests[0], tc->offset);

    tc->target = b.dst;
    if (!tc_access(tc, b.src, b.len, false)) {
        return false;
    }
    tc->held = b.len;
    return true;
}

/* Returns the bytes moved, or 0 if the port is not ready. */
static inline unsigned tc_burst(Edma3Tc *tc)
{
    unsigned len;

    if ((!tc->held && !tc_fetch(tc)) ||
        !tc_access(tc, tc->target, tc->held, true)) {
        return 0;
    }
    len = tc->held;
    tc->held = 0;
    tc->offset = step(&tc->requests[0], tc->offset, len);
    return len;
}

static bool in_vlynq_window(uint32_t addr)
{
    return in_vlynq(addr) && !in_vlynq_regs(addr);
}

static inline void copy_burst(VlynqBurst *to, uint32_t dst, const uint8_t *data,
                              unsigned len)
{
    to->offset = dst % VLYNQ_WINDOW_SIZE;
    to->len = len;
    /* The compiler makes the usual length a few moves. */
    if (len == VLYNQ_MAX_BURST) {
        memcpy(to->data, data, VLYNQ_MAX_BURST);
    } else {
        memcpy(to->data, data, len);
    }
}

unsigned edma3_tc_foresee(Edma3Tc *tc, VlynqBurst *bursts, unsigned max,
                          VlynqSpan *source)
{
    Edma3Request r = tc->requests[0];
    VlynqSpan span = { UINTPTR_MAX, 0 };
    unsigned count = 1, offset;

    if (!tc->count || !r.bcnt || !tc->held || !in_vlynq_window(tc->target) ||
        timer_pending(&tc->timer) || !c6452_module_running(&tc->parent_obj)) {
        return 0;
    }
    copy_burst(bursts, tc->target, tc->data, tc->held);
    offset = step(&r, tc->offset, tc->held);
    for (; count < max && r.bcnt; count++) {
        Burst b = burst_at(&r, offset);
        const uint8_t *data = c6x_bus_map_ram(&tc->cc->read_bus, b.src, b.len);

        if (!data || !in_vlynq_window(b.dst)) {
            break;
        }
        copy_burst(&bursts[count], b.dst, data, b.len);
        span.start = MIN(span.start, (uintptr_t)data);
        span.end = MAX(span.end, (uintptr_t)data + b.len);
        offset = step(&r, offset, b.len);
    }
    *source = span;
    return count;
}

void edma3_tc_sent(Edma3Tc *tc, unsigned count)
{
    Edma3Request r = tc->requests[0];
    unsigned offset = step(&r, tc->offset, tc->held);

    while (--count) {
        offset = step(&r, offset, burst_at(&r, offset).len);
    }
    tc->requests[0] = r;
    tc->offset = offset;
    tc_fetch(tc);
}

static bool fifo_misaligned(bool constant, uint32_t addr, int16_t index)
{
    return constant && (addr | index) % FIFO_ALIGNMENT;
}

static void tc_start_request(Edma3Tc *tc)
{
    Edma3Request *r = &tc->requests[0];
    bool sam = FIELD_EX32(r->opt, OPT, SAM);
    bool dam = FIELD_EX32(r->opt, OPT, DAM);

    tc->started = true;
    trace_c6452_edma3_request(tc->parent_obj.cpu->cpu_index, tc - tc->cc->tc,
                              r->src, r->dst, r->acnt, r->bcnt);
    if (fifo_misaligned(sam, r->src, r->srcbidx) ||
        fifo_misaligned(dam, r->dst, r->dstbidx) ||
        ((sam || dam) && FIELD_EX32(r->opt, OPT, FWID) > MAX_FWID)) {
        c6452_module_warn(&tc->parent_obj, "nothing is moved from 0x%08x to "
                          "0x%08x: constant addressing needs an address and "
                          "an index that are multiples of %u, and FWID up to "
                          "%u", r->src, r->dst, FIFO_ALIGNMENT, MAX_FWID);
        tc_flag_error(tc, R_ERRSTAT_TRERR_MASK);
        r->bcnt = 0;
    }
    if (FIELD_EX32(r->opt, OPT, TCCMODE)) {
        edma3_complete(tc->cc, r->opt);
    }
}

/* Sleeps for @cycles, if there is a request to go on with. */
static void tc_schedule(Edma3Tc *tc, unsigned cycles)
{
    if (tc->count && c6452_module_running(&tc->parent_obj)) {
        timer_mod(&tc->timer, c6452_module_after(&tc->parent_obj, cycles));
    } else {
        timer_del(&tc->timer);
    }
}

static void tc_end_request(Edma3Tc *tc)
{
    uint32_t opt = tc->requests[0].opt;

    tc->requests[0] = tc->requests[1];
    tc->count--;
    tc->started = false;
    tc_schedule(tc, SETUP_CYCLES);
    if (FIELD_EX32(opt, OPT, TCCMODE)) {
        edma3_update(tc->cc);
    } else {
        edma3_complete(tc->cc, opt);
    }
}

static void tc_run(void *opaque)
{
    Edma3Tc *tc = opaque;
    unsigned cycles = 0;

    tc->waiting = false;
    if (!tc->count || !c6452_module_running(&tc->parent_obj)) {
        return;
    }
    if (!tc->started) {
        tc_start_request(tc);
    }
    if (!tc->requests[0].bcnt) {
        tc_end_request(tc);
        return;
    }
    for (unsigned i = 0; i < SLICE_BURSTS && tc->requests[0].bcnt; i++) {
        unsigned len = tc_burst(tc);

        if (!len) {
            /* The link is slower than the bus, so its time covers @cycles. */
            tc->waiting = true;
            return;
        }
        cycles += DIV_ROUND_UP(len, BUS_BYTES);
    }
    tc_schedule(tc, cycles);
}

void edma3_tc_port_ready(Edma3Tc *tc)
{
    /* If another controller has just woken it, its timer will run it. */
    if (!timer_pending(&tc->timer)) {
        tc_run(tc);
    }
}

void edma3_tc_submit(Edma3Tc *tc, const Edma3Request *request)
{
    tc->requests[tc->count++] = *request;
    if (tc->count == 1) {
        tc_schedule(tc, SETUP_CYCLES);
    }
}

static uint32_t tc_read(C6452Module *m, unsigned reg)
{
    Edma3Tc *tc = C6452_EDMA3_TC(m);
    uint32_t stat = 0;

    if (reg != R_TCSTAT) {
        return m->regs[reg];
    }
    stat = FIELD_DP32(stat, TCSTAT, PROGBUSY, tc->count == EDMA3_TC_DEPTH);
    stat = FIELD_DP32(stat, TCSTAT, SRCACTV, tc->count != 0);
    stat = FIELD_DP32(stat, TCSTAT, WSACTV, tc->count != 0);
    return FIELD_DP32(stat, TCSTAT, DSTACTV, tc->count != 0);
}

static void tc_write(C6452Module *m, unsigned reg, uint32_t value,
                     uint32_t lanes)
{
    if (reg == R_ERRCLR) {
        m->regs[R_ERRSTAT] &= ~value;
        if (FIELD_EX32(value, ERRSTAT, BUSERR)) {
            m->regs[R_ERRDET] = 0;
        }
    } else if (reg == R_ERRCMD && FIELD_EX32(value, ERRCMD, EVAL) &&
               m->regs[R_ERRSTAT] & m->regs[R_ERREN]) {
        qemu_irq_pulse(C6452_EDMA3_TC(m)->error);
    }
}

static void tc_power(C6452Module *m)
{
    tc_schedule(C6452_EDMA3_TC(m), 1);
}

static void tc_reset(C6452Module *m)
{
    Edma3Tc *tc = C6452_EDMA3_TC(m);

    timer_del(&tc->timer);
    tc->count = 0;
    tc->offset = 0;
    tc->held = 0;
    tc->started = tc->waiting = tc->reading = false;
}

static void tc_init(Object *obj)
{
    Edma3Tc *tc = C6452_EDMA3_TC(obj);

    timer_init_ns(&tc->timer, QEMU_CLOCK_VIRTUAL, tc_run, tc);
}

static bool tc_state_valid(void *opaque, int version_id)
{
    Edma3Tc *tc = opaque;

    return tc->count <= EDMA3_TC_DEPTH && tc->held <= VLYNQ_MAX_BURST &&
           (!tc->offset || (tc->count && tc->offset < tc->requests[0].acnt));
}

static const VMStateDescription vmstate_request = {
    .name = TYPE_C6452_EDMA3_TC "/request",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(opt, Edma3Request),
        VMSTATE_UINT32(src, Edma3Request),
        VMSTATE_UINT32(dst, Edma3Request),
        VMSTATE_UINT16(acnt, Edma3Request),
        VMSTATE_UINT16(bcnt, Edma3Request),
        VMSTATE_INT16(srcbidx, Edma3Request),
        VMSTATE_INT16(dstbidx, Edma3Request),
        VMSTATE_END_OF_LIST()
    }
};

static const VMStateDescription vmstate_tc = {
    .name = TYPE_C6452_EDMA3_TC,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_C6452_MODULE(Edma3Tc),
        VMSTATE_TIMER(timer, Edma3Tc),
        VMSTATE_STRUCT_ARRAY(requests, Edma3Tc, EDMA3_TC_DEPTH, 0,
                             vmstate_request, Edma3Request),
        VMSTATE_UINT8(count, Edma3Tc),
        VMSTATE_BOOL(started, Edma3Tc),
        VMSTATE_BOOL(waiting, Edma3Tc),
        VMSTATE_BOOL(reading, Edma3Tc),
        VMSTATE_UINT16(offset, Edma3Tc),
        VMSTATE_UINT8(held, Edma3Tc),
        VMSTATE_UINT32(target, Edma3Tc),
        VMSTATE_BUFFER(data, Edma3Tc),
        VMSTATE_VALIDATE("within its requests", tc_state_valid),
        VMSTATE_END_OF_LIST()
    }
};

static void tc_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);
    C6452ModuleClass *mc = C6452_MODULE_CLASS(oc);

    dc->vmsd = &vmstate_tc;
    mc->regs = tc_regs;
    mc->size = 0x400;
    mc->read = tc_read;
    mc->write = tc_write;
    mc->reset = tc_reset;
    mc->power = tc_power;
}

static const TypeInfo tc_types[] = {
    {
        .name = TYPE_C6452_EDMA3_TC,
        .parent = TYPE_C6452_MODULE,
        .instance_size = sizeof(Edma3Tc),
        .instance_init = tc_init,
        .class_init = tc_class_init,
    },
};

DEFINE_TYPES(tc_types)

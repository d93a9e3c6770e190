/*
 * EDMA3 channel controller
 *
 * A trigger (a peripheral's event, a write to ESR, a chained completion or a
 * write to a QDMA channel's trigger word) joins a queue. When the
 * queue's transfer controller has room, the channel's parameter set yields a
 * request. Memory protection is not enforced.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/core/cpu.h"
#include "edma3.h"
#include "cc-regs.h"

/* 64 DMA, 8 QDMA and 64 interrupt channels. */
#define CCCFG_CHANNELS  0x445

/* Bits of C6xEdma3.asserted, above the regions' own. */
#define IRQ_GLOBAL      EDMA3_MAX_REGIONS
#define IRQ_ERROR       (EDMA3_MAX_REGIONS + 1)

static C6xReg *edma3_make_table(const C6xEdma3 *s)
{
    uint32_t entry = (s->sets - 1) << R_QCHMAP_PAENTRY_SHIFT;
    uint32_t cccfg = CCCFG_CHANNELS |
                     (ctz32(s->sets) - 4) << R_CCCFG_NUM_PAENTRY_SHIFT |
                     (s->controllers - 1) << R_CCCFG_NUM_EVQUE_SHIFT |
                     ctz32(s->regions) << R_CCCFG_NUM_REGN_SHIFT |
                     (s->channel_map ? R_CCCFG_EXIST_MASK : 0);
    const C6xReg regs[] = {
        C6X_REGS(PARAM, s->sets * EDMA3_SET_WORDS, 0, UINT32_MAX),
        { "a channel register", R_ER, R_QSECR + 1 - R_ER },
        { "a shadow region", R_SHADOW, s->regions * REGION_WORDS },
        C6X_REG(PID, s->pid, 0),
        C6X_REG(CCCFG, cccfg, 0),
        C6X_REGS(DCHMAP, s->channel_map ? NUM_CHANNELS : 0, 0, entry),
        C6X_REGS(QCHMAP, NUM_QCHANNELS, 0, entry | R_QCHMAP_TRWORD_MASK),
        C6X_REGS(DMAQNUM, NUM_CHANNELS / 8, 0, 0x33333333),
        C6X_REG(QDMAQNUM, 0, 0x33333333),
        C6X_REG(QUETCMAP, 0x3210, 0x3333),
        C6X_REG(QUEPRI, 0, 0x7777),
        C6X_REGS(EMR, 2, 0, 0),
        C6X_REGS(EMCR, 2, 0, 0),
        C6X_REG(QEMR, 0, 0),
        C6X_REG(QEMCR, 0, 0),
        C6X_REG(CCERR, 0, 0),
        C6X_REG(CCERRCLR, 0, 0),
        C6X_REG(EEVAL, 0, 0),
        C6X_REGS(DRAE, 2 * s->regions, 0, UINT32_MAX),
        C6X_REGS(QRAE, s->regions, 0, 0xff),
        C6X_REGS(QUEUE, s->controllers * QUEUE_DEPTH, 0, 0),
        C6X_REGS(QSTAT, s->controllers, 0, 0),
        C6X_REG(QWMTHRA, 0x10101010, 0x1f1f1f1f),
        C6X_REG(CCSTAT, 0, 0),
        C6X_REGS(MPFAR, s->channel_map ? 3 : 0, 0, 0),
        C6X_REGS(MPPAG, s->channel_map ? 1 + s->regions : 0, 0xfe36, 0xfe36),
        { }
    };

    return g_memdup2(regs, sizeof(regs));
}

/* Where each kind of trigger is pending, queued and missed. */
static const struct {
    unsigned pending, secondary, missed, queue_map, set_map;
} triggers[] = {
    [ETYPE_ER] = { R_ER, R_SER, R_EMR, R_DMAQNUM, R_DCHMAP },
    [ETYPE_ESR] = { R_ESR, R_SER, R_EMR, R_DMAQNUM, R_DCHMAP },
    [ETYPE_CER] = { R_CER, R_SER, R_EMR, R_DMAQNUM, R_DCHMAP },
    [ETYPE_QER] = { R_QER, R_QSER, R_QEMR, R_QDMAQNUM, R_QCHMAP },
};

static uint64_t get_pair(const uint32_t *regs, unsigned reg)
{
    return deposit64(regs[reg], 32, 32, regs[reg + 1]);
}

/* The @n-th of the 4-bit fields that start at @reg; none is above 3 or 7. */
static unsigned get_nibble(const uint32_t *regs, unsigned reg, unsigned n)
{
    return extract32(regs[reg + n / 8], n % 8 * 4, 3);
}

static void edma3_trigger(C6xEdma3 *s, unsigned type, unsigned channel)
{
    uint32_t *regs = s->parent_obj.regs;

    if (test_bit32(channel, &regs[triggers[type].pending]) &&
        (type != ETYPE_ER || test_bit32(channel, &regs[R_EER]))) {
        set_bit32(channel, &regs[triggers[type].missed]);
    }
    set_bit32(channel, &regs[triggers[type].pending]);
}

/* Software or a link has written @count words of PaRAM from @word. */
static void edma3_trigger_qdma(C6xEdma3 *s, unsigned word, unsigned count)
{
    uint32_t *regs = s->parent_obj.regs;

    for (uint8_t enabled = regs[R_QEER]; enabled; enabled &= enabled - 1) {
        if (c6x_reg_in(regs[R_QCHMAP + ctz32(enabled)] / 4, word, count)) {
            edma3_trigger(s, ETYPE_QER, ctz32(enabled));
        }
    }
}

static void edma3_enqueue(C6xEdma3 *s, unsigned type, unsigned channel)
{
    uint32_t *regs = s->parent_obj.regs;
    unsigned q = get_nibble(regs, triggers[type].queue_map, channel) %
                 s->controllers;
    uint32_t stat = regs[R_QSTAT + q];
    unsigned used = FIELD_EX32(stat, QSTAT, NUMVAL);
    unsigned slot = (FIELD_EX32(stat, QSTAT, STRTPTR) + used) % QUEUE_DEPTH;

    if (used >= QUEUE_DEPTH) {
        return;
    }
    regs[R_QUEUE + q * QUEUE_DEPTH + slot] =
        FIELD_DP32(channel, QUEUE, ETYPE, type);
    set_bit32(channel, &regs[triggers[type].secondary]);
    used++;
    stat = FIELD_DP32(stat, QSTAT, NUMVAL, used);
    if (used > FIELD_EX32(stat, QSTAT, WM)) {
        stat = FIELD_DP32(stat, QSTAT, WM, used);
    }
    if (used > extract32(regs[R_QWMTHRA], q * 8, 5)) {
        stat = FIELD_DP32(stat, QSTAT, THRXCD, 1);
        regs[R_CCERR] |= BIT(q);
    }
    regs[R_QSTAT + q] = stat;
}

/* The lowest channel goes first, and DMA before QDMA. */
static void edma3_enqueue_pending(C6xEdma3 *s)
{
    uint32_t *regs = s->parent_obj.regs;
    uint64_t events = get_pair(regs, R_ER) & get_pair(regs, R_EER);
    uint64_t chained = get_pair(regs, R_CER);
    uint64_t ready = (events | chained | get_pair(regs, R_ESR)) &
                     ~get_pair(regs, R_SER);

    for (; ready; ready &= ready - 1) {
        unsigned channel = ctz64(ready);

        edma3_enqueue(s, events & BIT_ULL(channel) ? ETYPE_ER :
                      chained & BIT_ULL(channel) ? ETYPE_CER : ETYPE_ESR,
                      channel);
    }
    ready = (uint8_t)(regs[R_QER] & ~regs[R_QSER]);
    for (; ready; ready &= ready - 1) {
        edma3_enqueue(s, ETYPE_QER, ctz64(ready));
    }
}

static void edma3_serve(C6xEdma3 *s, Edma3Tc *tc, uint32_t entry)
{
    C6xModule *m = &s->parent_obj;
    unsigned type = FIELD_EX32(entry, QUEUE, ETYPE);
    unsigned channel = FIELD_EX32(entry, QUEUE, ENUM);
    const char *kind = type == ETYPE_QER ? "QDMA" : "DMA";
    unsigned set = FIELD_EX32(m->regs[triggers[type].set_map + channel],
                              QCHMAP, PAENTRY);
    Edma3Request request;

    clear_bit32(channel, &m->regs[triggers[type].pending]);
    switch (edma3_take_request(&m->regs[R_PARAM], s->sets, set, &request)) {
    case EDMA3_SET_NULL:
        /* SER stays set, which shuts the channel until software clears it. */
        set_bit32(channel, &m->regs[triggers[type].missed]);
        c6x_module_warn(m, "%s channel %u was triggered, but its parameter "
                        "set %u is null", kind, channel, set);
        return;
    case EDMA3_SET_BAD_LINK:
        c6x_module_warn(m, "LINK in parameter set %u is neither 0xffff nor "
                        "a multiple of 32", set);
        break;
    case EDMA3_SET_LINKED:
        edma3_trigger_qdma(s, set * EDMA3_SET_WORDS, EDMA3_SET_WORDS);
        break;
    case EDMA3_SET_UPDATED:
        break;
    }
    clear_bit32(channel, &m->regs[triggers[type].secondary]);
    edma3_tc_submit(tc, &request);
}

static Edma3Tc *edma3_queue_tc(C6xEdma3 *s, unsigned q)
{
    unsigned n = get_nibble(s->parent_obj.regs, R_QUETCMAP, q);

    return &s->tc[n % s->controllers];
}

/* Serves the first queue that can go on, if there is one. */
static bool edma3_dequeue(C6xEdma3 *s)
{
    uint32_t *regs = s->parent_obj.regs;

    for (unsigned q = 0; q < s->controllers; q++) {
        uint32_t stat = regs[R_QSTAT + q];
        unsigned used = FIELD_EX32(stat, QSTAT, NUMVAL);
        unsigned head = FIELD_EX32(stat, QSTAT, STRTPTR);
        Edma3Tc *tc = used ? edma3_queue_tc(s, q) : NULL;

        if (tc && tc->count < EDMA3_TC_DEPTH) {
            stat = FIELD_DP32(stat, QSTAT, NUMVAL, used - 1);
            regs[R_QSTAT + q] = FIELD_DP32(stat, QSTAT, STRTPTR, head + 1);
            edma3_serve(s, tc, regs[R_QUEUE + q * QUEUE_DEPTH + head]);
            return true;
        }
    }
    return false;
}

static void edma3_update_irqs(C6xEdma3 *s)
{
    uint32_t *regs = s->parent_obj.regs;
    uint64_t pending = get_pair(regs, R_IPR) & get_pair(regs, R_IER);
    unsigned asserted = pending ? BIT(IRQ_GLOBAL) : 0;
    unsigned risen;

    for (unsigned r = 0; pending && r < EDMA3_MAX_REGIONS; r++) {
        asserted |= pending & get_pair(regs, R_DRAE + 2 * r) ? BIT(r) : 0;
    }
    if (get_pair(regs, R_EMR) || regs[R_QEMR] || regs[R_CCERR]) {
        asserted |= BIT(IRQ_ERROR);
    }
    risen = asserted & ~s->asserted;
    s->asserted = asserted;
    for (; risen; risen &= risen - 1) {
        unsigned n = ctz32(risen);

        qemu_irq_pulse(n == IRQ_ERROR ? s->error_irq :
                       n == IRQ_GLOBAL ? s->global_irq : s->region_irq[n]);
    }
}

/* Each turn fills a transfer controller or shuts a channel, so it ends. */
void edma3_update(C6xEdma3 *s)
{
    do {
        edma3_enqueue_pending(s);
    } while (edma3_dequeue(s));
    edma3_update_irqs(s);
}

void edma3_complete(C6xEdma3 *s, uint32_t opt)
{
    unsigned tcc = FIELD_EX32(opt, OPT, TCC);

    if (FIELD_EX32(opt, OPT, TCINTEN)) {
        set_bit32(tcc, &s->parent_obj.regs[R_IPR]);
    }
    if (FIELD_EX32(opt, OPT, TCCHEN)) {
        edma3_trigger(s, ETYPE_CER, tcc);
    }
    edma3_update(s);
}

static void edma3_event(void *opaque, int channel, int level)
{
    C6xEdma3 *s = opaque;

    if (level && c6x_module_running(&s->parent_obj)) {
        edma3_trigger(s, ETYPE_ER, channel);
        edma3_update(s);
    }
}

/*
 * Turns a register of a shadow region into the global one. Returns the bits
 * that the access may touch, and in @irq the interrupt that its IEVAL repeats.
 */
static uint32_t edma3_unshadow(const uint32_t *regs, unsigned *reg,
                               unsigned *irq)
{
    *irq = IRQ_GLOBAL;
    if (!c6x_reg_in(*reg, R_SHADOW, EDMA3_MAX_REGIONS * REGION_WORDS)) {
        return UINT32_MAX;
    }
    *irq = (*reg - R_SHADOW) / REGION_WORDS;
    *reg = R_ER + *reg % REGION_WORDS;
    return *reg == R_IEVAL ? UINT32_MAX :
           *reg >= R_QER ? regs[R_QRAE + *irq] :
           regs[R_DRAE + 2 * *irq + *reg % 2];
}

static uint32_t edma3_ccstat(C6xEdma3 *s)
{
    unsigned requests = 0;
    unsigned queues = 0;
    uint32_t stat = 0;

    for (unsigned i = 0; i < EDMA3_MAX_TCS; i++) {
        requests += s->tc[i].count;
    }
    for (unsigned q = 0; q < EDMA3_MAX_TCS; q++) {
        if (FIELD_EX32(s->parent_obj.regs[R_QSTAT + q], QSTAT, NUMVAL)) {
            queues |= BIT(q);
        }
    }
    stat = FIELD_DP32(stat, CCSTAT, ACTV, requests || queues);
    stat = FIELD_DP32(stat, CCSTAT, COMPACTV, requests);
    return FIELD_DP32(stat, CCSTAT, QUEACTV, queues);
}

static uint32_t edma3_read(C6xModule *m, unsigned reg)
{
    unsigned irq;
    uint32_t allowed = edma3_unshadow(m->regs, &reg, &irq);

    return reg == R_CCSTAT ? edma3_ccstat(C6X_EDMA3(m))
                           : m->regs[reg] & allowed;
}

/* The registers whose only effect is to set or clear bits of another. */
static const struct {
    unsigned reg, words, target;
    uint32_t sets;
} strobes[] = {
    { R_ICR, 2, R_IPR },
    { R_ECR, 2, R_ER },
    { R_EECR, 2, R_EER },
    { R_EESR, 2, R_EER, UINT32_MAX },
    { R_SECR, 2, R_SER },
    { R_IECR, 2, R_IER },
    { R_IESR, 2, R_IER, UINT32_MAX },
    { R_EMCR, 2, R_EMR },
    { R_QEMCR, 1, R_QEMR },
    { R_CCERRCLR, 1, R_CCERR },
    { R_QEECR, 1, R_QEER },
    { R_QEESR, 1, R_QEER, MAKE_64BIT_MASK(0, NUM_QCHANNELS) },
    { R_QSECR, 1, R_QSER },
    { R_QSECR, 1, R_QER },
};

static void edma3_write(C6xModule *m, unsigned reg, uint32_t value,
                        uint32_t lanes)
{
    C6xEdma3 *s = C6X_EDMA3(m);
    unsigned irq;

    value &= edma3_unshadow(m->regs, &reg, &irq);
    for (unsigned i = 0; i < ARRAY_SIZE(strobes); i++) {
        if (c6x_reg_in(reg, strobes[i].reg, strobes[i].words)) {
            uint32_t *to = &m->regs[strobes[i].target + reg - strobes[i].reg];

            *to = (*to & ~value) | (value & strobes[i].sets);
        }
    }
    if (reg >= R_PARAM) {
        edma3_trigger_qdma(s, reg - R_PARAM, 1);
    } else if (c6x_reg_in(reg, R_ESR, 2)) {
        for (; value; value &= value - 1) {
            edma3_trigger(s, ETYPE_ESR, (reg - R_ESR) * 32 + ctz32(value));
        }
    } else if ((reg == R_IEVAL || reg == R_EEVAL) && value & 1) {
        s->asserted &= ~BIT(reg == R_EEVAL ? IRQ_ERROR : irq);
    } else if (reg == R_CCERRCLR) {
        for (value %= BIT(EDMA3_MAX_TCS); value; value &= value - 1) {
            m->regs[R_QSTAT + ctz32(value)] &=
                ~(R_QSTAT_WM_MASK | R_QSTAT_THRXCD_MASK);
        }
    }
    edma3_update(s);
}

static char *edma3_explain(C6xModule *m)
{
    uint64_t done = get_pair(m->regs, R_IPR) & get_pair(m->regs, R_IER);
    uint64_t missed = get_pair(m->regs, R_EMR);
    g_autofree char *completion = NULL;
    g_autofree char *errors = NULL;

    if (done) {
        completion = g_strdup_printf("EDMA3's IPR holds 0x%" PRIx64 ", "
                                     "unacknowledged, and its interrupt does "
                                     "not come again until ICR clears that or "
                                     "IEVAL is written", done);
    }
    if (missed || m->regs[R_QEMR] || m->regs[R_CCERR]) {
        errors = g_strdup_printf("EDMA3 has unacknowledged errors: EMR 0x%"
                                 PRIx64 ", QEMR 0x%x, CCERR 0x%x", missed,
                                 m->regs[R_QEMR], m->regs[R_CCERR]);
    }
    return completion ? g_strjoin("; ", completion, errors, NULL)
                      : g_steal_pointer(&errors);
}

/* The table has one entry for all channel registers, to keep decoding quick. */
static char *edma3_name(unsigned reg)
{
    static const char *const pairs[] = {
        "ER", "ECR", "ESR", "CER", "EER", "EECR", "EESR", "SER", "SECR", NULL,
        "IER", "IECR", "IESR", "IPR", "ICR",
    };
    static const char *const words[] = {
        "IEVAL", NULL, "QER", "QEER", "QEECR", "QEESR", "QSER", "QSECR",
    };
    bool shadow = c6x_reg_in(reg, R_SHADOW, EDMA3_MAX_REGIONS * REGION_WORDS);
    unsigned n = shadow ? reg % REGION_WORDS : reg - R_ER;
    bool paired = n < R_IEVAL - R_ER;
    const char *high = paired && n % 2 ? "H" : "";
    const char *name = paired ? pairs[n / 2] :
                       n <= R_QSECR - R_ER ? words[R_ER + n - R_IEVAL] : NULL;

    if (!name || !shadow) {
        return name ? g_strconcat(name, high, NULL) : NULL;
    }
    return g_strdup_printf("%s%s in shadow region %u", name, high,
                           (reg - R_SHADOW) / REGION_WORDS);
}

/* Channel n gets parameter set n. */
static void edma3_preset(C6xModule *m)
{
    for (unsigned i = 0; i < NUM_CHANNELS; i++) {
        m->regs[R_DCHMAP + i] = FIELD_DP32(0, QCHMAP, PAENTRY, i);
    }
}

static void edma3_power(C6xModule *m)
{
    for (unsigned i = 0; i < C6X_EDMA3(m)->controllers; i++) {
        DeviceState *tc = DEVICE(&C6X_EDMA3(m)->tc[i]);

        if (C6X_MODULE(tc)->lpsc == m->lpsc) {
            qemu_set_irq(qdev_get_gpio_in_named(tc, "gate", 0), m->gated);
            qemu_set_irq(qdev_get_gpio_in_named(tc, "reset", 0), m->in_reset);
        }
    }
}

static void edma3_reset(C6xModule *m)
{
    C6xEdma3 *s = C6X_EDMA3(m);

    s->asserted = 0;
    s->turn = 0;
    if (!s->channel_map) {
        edma3_preset(m);
    }
}

static void edma3_realize(DeviceState *dev, Error **errp)
{
    C6xEdma3 *s = C6X_EDMA3(dev);
    C6xModule *m = &s->parent_obj;

    if (s->num_bursts != s->controllers ||
        s->num_tc_modules != s->controllers) {
        error_setg(errp, "each transfer controller needs a burst size and a "
                   "module");
        return;
    }
    m->table = edma3_make_table(s);
    for (unsigned i = 0; i < s->controllers; i++) {
        SysBusDevice *tc = (SysBusDevice *)&s->tc[i];

        object_initialize_child(OBJECT(s), "tc[*]", &s->tc[i],
                                TYPE_C6X_EDMA3_TC);
        s->tc[i].cc = s;
        s->tc[i].burst = s->bursts[i];
        s->tc[i].parent_obj.lpsc = s->tc_modules[i];
        qdev_init_gpio_out_named(dev, &s->tc[i].error, "tc-error", 1);
        object_property_set_link(OBJECT(tc), "cpu", OBJECT(m->cpu),
                                 &error_abort);
        qdev_connect_clock_in(DEVICE(tc), "clk", m->clk);
        if (!sysbus_realize(tc, errp)) {
            return;
        }
        sysbus_init_mmio(SYS_BUS_DEVICE(dev), sysbus_mmio_get_region(tc, 0));
    }
    c6x_bus_map_init(&s->read_bus, m->cpu->as);
    c6x_bus_map_init(&s->write_bus, m->cpu->as);
    c6x_bus_map_set_master(&s->read_bus, m->cpu, C6X_MASTER_EDMA3);
    c6x_bus_map_set_master(&s->write_bus, m->cpu, C6X_MASTER_EDMA3);
    vlynq_port_set_master(s->vlynq, &edma3_master_ops, s);
}

static void edma3_init(Object *obj)
{
    C6xEdma3 *s = C6X_EDMA3(obj);
    DeviceState *dev = DEVICE(obj);

    qdev_init_gpio_in(dev, edma3_event, NUM_CHANNELS);
    qdev_init_gpio_out_named(dev, &s->global_irq, "global", 1);
    qdev_init_gpio_out_named(dev, s->region_irq, "region", EDMA3_MAX_REGIONS);
    qdev_init_gpio_out_named(dev, &s->error_irq, "error", 1);
}

static const VMStateDescription vmstate_edma3 = {
    .name = "c6452-edma3",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_C6X_MODULE(C6xEdma3),
        VMSTATE_UINT16(asserted, C6xEdma3),
        VMSTATE_UINT8(turn, C6xEdma3),
        VMSTATE_END_OF_LIST()
    }
};

static const Property edma3_properties[] = {
    DEFINE_PROP_UINT32("pid", C6xEdma3, pid, 0),
    DEFINE_PROP_UINT32("sets", C6xEdma3, sets, 512),
    DEFINE_PROP_UINT32("regions", C6xEdma3, regions, EDMA3_MAX_REGIONS),
    DEFINE_PROP_UINT32("controllers", C6xEdma3, controllers, EDMA3_MAX_TCS),
    DEFINE_PROP_ARRAY("bursts", C6xEdma3, num_bursts, bursts, qdev_prop_uint8,
                      uint8_t),
    DEFINE_PROP_ARRAY("tc-modules", C6xEdma3, num_tc_modules, tc_modules,
                      qdev_prop_uint8, uint8_t),
    DEFINE_PROP_BOOL("channel-map", C6xEdma3, channel_map, true),
    DEFINE_PROP_UINT32("vlynq-regs", C6xEdma3, vlynq_regs, 0),
    DEFINE_PROP_UINT64("vlynq-windows", C6xEdma3, vlynq_windows, 0),
    DEFINE_PROP_LINK("vlynq", C6xEdma3, vlynq, TYPE_VLYNQ_PORT, VlynqPort *),
};

static void edma3_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);
    C6xModuleClass *mc = C6X_MODULE_CLASS(oc);

    dc->realize = edma3_realize;
    dc->vmsd = &vmstate_edma3;
    device_class_set_props(dc, edma3_properties);
    mc->size = 0x8000;
    mc->read = edma3_read;
    mc->write = edma3_write;
    mc->reset = edma3_reset;
    mc->preset = edma3_preset;
    mc->power = edma3_power;
    mc->explain = edma3_explain;
    mc->name = edma3_name;
}

DEFINE_C6X_MODULE(TYPE_C6X_EDMA3, C6xEdma3, edma3)

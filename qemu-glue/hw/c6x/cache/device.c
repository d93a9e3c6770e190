/*
 * C64x+ caches: the device, and its counters
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "hw/qdev-properties.h"
#include "internal.h"

#define MAX_COST 10000

const char *c6x_cache_event_name(C6xCacheEvent event)
{
    static const char *const names[C6X_NUM_CACHE_EVENTS] = {
        [C6X_EVENT_READ] = "CPU.access.data.read",
        [C6X_EVENT_WRITE] = "CPU.access.data.write",
        [C6X_EVENT_L1P_HIT] = "L1P.hit",
        [C6X_EVENT_L1P_MISS] = "L1P.miss.summary",
        [C6X_EVENT_L1D_READ_HIT] = "L1D.hit.read",
        [C6X_EVENT_L1D_WRITE_HIT] = "L1D.hit.write",
        [C6X_EVENT_L1D_READ_MISS] = "L1D.miss.read",
        [C6X_EVENT_L1D_WRITE_MISS] = "L1D.miss.write",
        [C6X_EVENT_L2_READ_HIT] = "L2.hit.read",
        [C6X_EVENT_L2_WRITE_HIT] = "L2.hit.write",
        [C6X_EVENT_L2_READ_MISS] = "L2.miss.read",
        [C6X_EVENT_L2_WRITE_MISS] = "L2.miss.write",
        [C6X_EVENT_L1P_STALL] = "CPU.stall.mem.L1P",
        [C6X_EVENT_L1D_STALL] = "CPU.stall.mem.L1D",
        [C6X_EVENT_BANK_STALL] = "CPU.stall.mem.bank_conflict",
    };

    return names[event];
}

/* A cycle that is stalled has missed already, but has yet to be counted. */
static uint64_t count_hits(const C6xCache *c, uint64_t all, C6xCacheEvent miss)
{
    return all - MIN(all, c->counts[miss]);
}

uint64_t c6x_cache_count(const C6xCache *c, C6xCacheEvent event)
{
    switch (event) {
    case C6X_EVENT_READ:
        return c->hits->num_loads;
    case C6X_EVENT_WRITE:
        return c->hits->num_stores;
    case C6X_EVENT_L1P_HIT:
        return count_hits(c, c->hits->num_fetches, C6X_EVENT_L1P_MISS);
    case C6X_EVENT_L1D_READ_HIT:
        return count_hits(c, c->hits->num_loads, C6X_EVENT_L1D_READ_MISS);
    case C6X_EVENT_L1D_WRITE_HIT:
        return count_hits(c, c->hits->num_stores, C6X_EVENT_L1D_WRITE_MISS);
    default:
        return c->counts[event];
    }
}

static void clear_level(Level *level, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        if ((level->tags[i] & level->lines[i].addr) != NO_LINE) {
            level->tags[i] = NO_LINE;
            level->lines[i] = (Line) { .addr = NO_LINE };
        }
    }
}

void cache_clear(C6xCache *c)
{
    retranslate_odd_code(c);
    clear_level(&c->l1d, C6X_L1D_SETS * L1D_WAYS);
    clear_level(&c->l2, L2_SETS * L2_WAYS);
    for (unsigned i = 0; i < ARRAY_SIZE(c->code); i++) {
        c->code[i].addr = NO_LINE;
    }
    c->num_outdated = 0;
    memset(c->num_lines, 0, sizeof(c->num_lines));
    c->timing = (Timing) { .open_entry = NO_LINE, .next_code = NO_LINE };
    timer_del(&c->block_timer);
    c->block = (Block) { };
    c->global_op = c->global_end = 0;
    window_clear(c);
    memset(c->polled, 0, sizeof(c->polled));
    c->excused_size = 0;
    c->told_of_code = false;
    c6x_cpu_forget_memory(c->parent_obj.cpu);
}

/* Memory outlasts a reset, and what was never written back to it is lost. */
void c6x_cache_reset_lines(C6xCache *c)
{
    for (unsigned i = 0; i < c->l1d.num_lines; i++) {
        if (c->l1d.lines[i].used) {
            invalidate_l1d(c, &c->l1d.lines[i]);
        }
    }
    for (unsigned i = 0; i < c->l2.num_lines; i++) {
        if (c->l2.lines[i].used) {
            invalidate_l2(c, &c->l2.lines[i]);
        }
    }
    cache_clear(c);
}

static void cache_reset(C6xModule *m)
{
    C6xCache *c = C6X_CACHE(m);

    if (c->modelled) {
        c6x_cache_reset_lines(c);
        cache_apply_modes(c);
        c->uses = 0;
        memset(c->counts, 0, sizeof(c->counts));
        c->hits->num_loads = c->hits->num_stores = c->hits->num_fetches = 0;
        c->hits->accounted = 0;
    }
}

static void ram_init(Ram *ram, const char *name)
{
    ram->name = name;
    ram->host = memory_region_get_ram_ptr(ram->mr);
    ram->base = ram->mr->addr;
    ram->size = memory_region_size(ram->mr);
}

static void level_init(Level *level, const char *name, unsigned count)
{
    ram_init(&level->ram, name);
    level->tags = g_new0(uint32_t, count);
    level->lines = g_new0(Line, count);
    clear_level(level, count);
}

#define COST(name, field, clocks) \
    DEFINE_PROP_UINT32(name, C6xCache, costs.field, clocks)
#define RAM(name, field) \
    DEFINE_PROP_LINK(name, C6xCache, field.mr, TYPE_MEMORY_REGION, \
                     MemoryRegion *)

static const Property cache_properties[] = {
    DEFINE_PROP_BOOL("caches", C6xCache, modelled, false),
    RAM("l1p", l1p),
    RAM("l1d", l1d.ram),
    RAM("l2", l2.ram),
    RAM("ddr2", ddr2),
    DEFINE_PROP_UINT32("vlynq-regs", C6xCache, window.regs, 0),
    DEFINE_PROP_UINT32("vlynq-windows", C6xCache, window.views, 0),
    DEFINE_PROP_UINT8("chip-wait-states", C6xCache, chip_wait_states, 0),
    DEFINE_PROP_UINT8("l2-wait-states", C6xCache, l2_wait_states, UINT8_MAX),
    COST("ddr2-load", ddr2_load, 110),
    COST("ddr2-fill", ddr2_fill, 160),
    COST("ddr2-store", ddr2_store, 12),
    COST("ddr2-write-back", ddr2_write_back, 53),
    COST("peripheral-load", peripheral_load, 80),
    COST("peripheral-store", peripheral_store, 12),
    COST("register-access", register_access, 12),
    COST("operation-line", operation_line, 2),
};

static bool check_costs(C6xCache *c, Error **errp)
{
    for (unsigned i = 0; i < ARRAY_SIZE(cache_properties); i++) {
        const Property *p = &cache_properties[i];

        if (p->offset - offsetof(C6xCache, costs) < sizeof(c->costs) &&
            *(uint32_t *)object_field_prop_ptr(OBJECT(c), p) > MAX_COST) {
            error_setg(errp, "%s must be from 0 to %d clocks", p->name,
                       MAX_COST);
            return false;
        }
    }
    if (c->l2_wait_states > 1) {
        error_setg(errp, "l2-wait-states must be 0 or 1");
        return false;
    }
    return true;
}

static void cache_realize(DeviceState *dev, Error **errp)
{
    C6xCache *c = C6X_CACHE(dev);
    CPUState *cs = c->parent_obj.cpu;

    if (c->l2_wait_states == UINT8_MAX) {
        c->l2_wait_states = c->chip_wait_states;
    }
    if (!check_costs(c, errp) || !c->modelled) {
        return;
    }
    c->global_base = object_property_get_uint(OBJECT(cs), "global-base",
                                              &error_abort);
    ram_init(&c->l1p, "L1P");
    ram_init(&c->ddr2, "DDR2");
    level_init(&c->l1d, "L1D", C6X_L1D_SETS * L1D_WAYS);
    level_init(&c->l2, "L2", L2_SETS * L2_WAYS);
    memset(c->code, 0xff, sizeof(c->code));
    c->odd_code = g_hash_table_new(NULL, NULL);
    c->warnings = g_ptr_array_new_with_free_func(g_free);
    timer_init_ns(&c->block_timer, QEMU_CLOCK_VIRTUAL, block_timer_expired, c);
    window_init(c);
    c->hits = c6x_cpu_set_cache(cs, c);
    cache_apply_modes(c);
}

static void cache_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->realize = cache_realize;
    dc->vmsd = cache_vmstate();
    device_class_set_props(dc, cache_properties);
    cache_registers_init(C6X_MODULE_CLASS(oc));
    C6X_MODULE_CLASS(oc)->reset = cache_reset;
}

static const TypeInfo cache_types[] = {
    {
        .name = TYPE_C6X_CACHE,
        .parent = TYPE_C6X_MODULE,
        .instance_size = sizeof(C6xCache),
        .class_init = cache_class_init,
    },
};

DEFINE_TYPES(cache_types)

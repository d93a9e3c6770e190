/*
 * How a chip comes out of reset
 *
 * TI's boot ROM is not public, so this stands in for it and for a debugger's
 * start-up script. It sets the chip up, unless the start is cold, and then
 * loads the image or waits for a host to do so.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/qapi-events-run-state.h"
#include "hw/c6x/cache.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/soc.h"
#include "hw/c6x/core.h"
#include "system/runstate-action.h"
#include "system/watchdog.h"

enum {
    ROM_DONE,
    ROM_RESET,              /* the core is to start over */
    ROM_AWAITING_HOST,
};

static C6xModule *rom_devcfg(C6xSoc *s)
{
    return C6X_MODULE(c6x_soc_device(s, "devcfg"));
}

static void rom_load_image(C6xSoc *s)
{
    C6xBoot *boot = c6x_boot_of(s->cpu);

    if (boot) {
        c6x_boot_reset(boot);
    }
}

/* Takes the core as far as the PSC and the host allow. */
static void rom_run(void *opaque)
{
    C6xSoc *s = opaque;
    uint32_t entry;
    bool told = c6x_devcfg_boot_complete(C6X_DEVCFG(rom_devcfg(s)), &entry);

    if (s->core_inputs) {
        return;
    }
    if (s->rom_state == ROM_RESET) {
        cpu_reset(s->cpu);
        /* What a host has loaded must stay. */
        if (s->host_boot || !told) {
            rom_load_image(s);
        }
        s->rom_state = s->host_boot || told ? ROM_AWAITING_HOST : ROM_DONE;
    }
    if (s->rom_state == ROM_AWAITING_HOST && told &&
        entry == s->chip->reset_vector) {
        c6x_module_warn(rom_devcfg(s), "BOOTCMPLT is set while DSPBOOTADDR "
                        "points to the boot ROM, which only starts over; "
                        "write the entry point there and then set BOOTCMPLT");
    } else if (s->rom_state == ROM_AWAITING_HOST && told) {
        cpu_set_pc(s->cpu, entry);
        s->rom_state = ROM_DONE;
    }
    c6x_cpu_hold(s->cpu, s->rom_state != ROM_DONE);
}

/* Its causes come from inside bus accesses, where no core can be reset. */
static void rom_run_soon(C6xSoc *s)
{
    timer_mod(&s->rom_timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
}

static void rom_set_core_input(void *opaque, int n, int level)
{
    C6xSoc *s = opaque;

    if (extract32(s->core_inputs, n, 1) == level) {
        return;
    }
    s->core_inputs ^= BIT(n);
    if (!level) {
        rom_run_soon(s);
        return;
    }
    c6x_cpu_hold(s->cpu, true);
    if (n != C6X_CORE_GATE) {
        C6xCache *cache = c6x_cpu_get_cache(s->cpu);

        s->rom_state = ROM_RESET;
        /* A host may now load memory that the lines would hide. */
        if (cache) {
            c6x_cache_reset_lines(cache);
        }
    }
}

/* A second-stage loader waits for a host just as the ROM does. */
static bool rom_core_polls_devcfg(C6xSoc *s)
{
    MemoryRegion *regs = &rom_devcfg(s)->iomem;
    C6xPoll poll;

    return c6x_cpu_get_poll(s->cpu, &poll) &&
           poll.addr - regs->addr < memory_region_size(regs);
}

static void rom_boot_complete(void *opaque, int n, int level)
{
    C6xSoc *s = opaque;

    if (!level) {
        return;
    }
    if (s->rom_state == ROM_AWAITING_HOST) {
        rom_run_soon(s);
    } else if (s->rom_state == ROM_DONE && !rom_core_polls_devcfg(s)) {
        c6x_module_warn(rom_devcfg(s), "BOOTCMPLT was set, but no CPU "
                        "is waiting in this chip's boot ROM, so nothing "
                        "starts; a host must boot the chip in a host boot "
                        "mode, or hold its CPU in reset by MDCTL%u while it "
                        "loads", s->chip->cpu_lpsc);
    }
}

char *c6x_rom_explain(C6xSoc *s)
{
    if (s->core_inputs & BIT(C6X_CORE_RESET_PIN)) {
        return g_strdup("its RESET pin is held low");
    }
    if (s->core_inputs) {
        return g_strdup_printf("the PSC holds its CPU %s; see MDCTL%u",
                               s->core_inputs == BIT(C6X_CORE_GATE) ?
                               "unclocked" : "in reset", s->chip->cpu_lpsc);
    }
    if (s->rom_state == ROM_AWAITING_HOST) {
        return g_strdup("its CPU waits in the boot ROM for a host to set "
                        "BOOTCMPLT");
    }
    return NULL;
}

static void rom_set_up_chip(C6xSoc *s, C6xPsc *psc)
{
    for (unsigned i = 0; i < C6X_PSC_MODULES; i++) {
        c6x_psc_preset(psc, i, true);
    }
    for (const C6xChipDevice *d = s->chip->devices; d->name; d++) {
        Object *obj = OBJECT(c6x_soc_device(s, d->name));
        C6xModule *m = (C6xModule *)object_dynamic_cast(obj, TYPE_C6X_MODULE);

        if (m && m->class->preset) {
            m->class->preset(m);
        }
    }
}

static int reset_device(Object *obj, void *opaque)
{
    if (object_dynamic_cast(obj, TYPE_C6X_MODULE) ||
        object_dynamic_cast(obj, TYPE_VLYNQ_PORT)) {
        device_cold_reset(DEVICE(obj));
    }
    return 0;
}

void c6x_soc_reset(C6xSoc *s, C6xResetCause cause)
{
    const C6xChip *chip = s->chip;
    C6xPsc *psc = C6X_PSC(c6x_soc_device(s, "psc"));
    C6xDdr2 *ddr2 = C6X_DDR2(c6x_soc_device(s, "ddr2-control"));
    C6xBoot *boot = c6x_boot_of(s->cpu);
    bool held = s->core_inputs & BIT(C6X_CORE_RESET_PIN);

    if (cause == C6X_RESET_POWER_ON) {
        g_ptr_array_set_size(s->unmodelled, 0);
    }
    object_child_foreach_recursive(OBJECT(s), reset_device, NULL);
    /* A device that was reset after it may still have signalled an event. */
    device_cold_reset(c6x_soc_device(s, "intc"));
    c6x_pll_set_reset_cause(C6X_PLL(c6x_soc_device(s, "pll1")), cause);

    if (!held && !s->cold_start) {
        rom_set_up_chip(s, psc);
    } else if (!held && s->host_boot) {
        c6x_psc_preset(psc, chip->vlynq_lpsc, true);
        c6x_devcfg_select_vlynq(C6X_DEVCFG(rom_devcfg(s)));
    }

    /* Whatever loads a program into DDR2 has had to turn that on. */
    c6x_psc_preset(psc, chip->ddr2_lpsc, true);
    c6x_ddr2_set_configured(ddr2, true);
    timer_del(&s->rom_timer);
    s->rom_state = ROM_RESET;
    if (held) {
        cpu_reset(s->cpu);
        c6x_cpu_hold(s->cpu, true);
        return;
    }
    rom_run(s);
    if (s->cold_start && c6x_cpu_get_pc(s->cpu) < chip->ddr2_base) {
        c6x_psc_preset(psc, chip->ddr2_lpsc, false);
        c6x_ddr2_set_configured(ddr2, boot && c6x_boot_loads_into(
            boot, chip->ddr2_base, chip->ddr2_max_size));
    }
}

static void rom_watchdog(void *opaque, int n, int level)
{
    if (!level) {
        return;
    }
    /* QEMU's own reset would take the other chip, too. */
    if (get_watchdog_action() == WATCHDOG_ACTION_RESET &&
        reboot_action == REBOOT_ACTION_RESET) {
        qapi_event_send_watchdog(WATCHDOG_ACTION_RESET);
        c6x_soc_reset(opaque, C6X_RESET_WATCHDOG);
    } else {
        watchdog_perform_action();
    }
}

static void rom_set_reset_pin(void *opaque, int n, int level)
{
    C6xSoc *s = opaque;

    if (extract32(s->core_inputs, C6X_CORE_RESET_PIN, 1) != !!level) {
        s->core_inputs ^= BIT(C6X_CORE_RESET_PIN);
        c6x_soc_reset(s, C6X_RESET_PIN);
    }
}

void c6x_rom_init(C6xSoc *s)
{
    DeviceState *dev = DEVICE(s);

    timer_init_ns(&s->rom_timer, QEMU_CLOCK_VIRTUAL, rom_run, s);
    qdev_init_gpio_in_named(dev, rom_set_core_input, "core",
                            C6X_NUM_CORE_INPUTS);
    qdev_init_gpio_in_named(dev, rom_boot_complete, "boot-complete", 1);
    qdev_init_gpio_in_named(dev, rom_watchdog, "watchdog", 1);
    qdev_init_gpio_in_named(dev, rom_set_reset_pin, "reset-pin", 1);
}

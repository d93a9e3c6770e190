/*
 * A C64x+ system on chip, made from the table in chip.h
 *
 * QEMU interface:
 *  + Property "memory": the container that becomes its bus
 *  + Property "ddr2": the external memory
 *  + Properties "link", "end": where its VLYNQ port is plugged in
 *  + Property "console": the first UART's chardev
 *  + Properties "cpu-frequency", "vlynq-frequency": see "c6x-pll"
 *  + Property "cold-start": leave the peripherals as reset does
 *  + Property "host-boot": wait for a host to load and start the core
 *  + Property "caches": model the caches and the time that memory takes
 *  + Named GPIO input "reset-pin": high while the board holds the chip in
 *    reset. It must not change from inside a bus access.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_SOC_H
#define HW_C6X_SOC_H

#include "hw/c6x/chip.h"
#include "hw/c6x/devices.h"
#include "hw/c6x/vlynq.h"
#include "qemu/timer.h"

#define TYPE_C6X_SOC "c6x-soc"
OBJECT_DECLARE_SIMPLE_TYPE(C6xSoc, C6X_SOC)

/* The lines of the input "core", by which the PSC keeps it from running. */
enum {
    C6X_CORE_GATE,
    C6X_CORE_RESET,
    C6X_CORE_LOCAL_RESET,
    C6X_NUM_CORE_INPUTS,
    /* The input "reset-pin" is kept with them. */
    C6X_CORE_RESET_PIN = C6X_NUM_CORE_INPUTS,
};

struct C6xSoc {
    SysBusDevice parent_obj;

    const C6xChip *chip;
    Chardev *console;
    MemoryRegion *bus;
    MemoryRegion *ddr2;
    VlynqLink *link;
    uint32_t end;
    uint32_t cpu_hz;
    uint32_t vlynq_hz;
    bool cold_start;
    bool host_boot;
    bool caches;

    CPUState *cpu;
    GPtrArray *unmodelled;      /* see c6x_note_unmodelled() */

    QEMUTimer rom_timer;
    uint8_t core_inputs;
    uint8_t rom_state;
};

DeviceState *c6x_soc_new(const C6xChip *chip);

/* The device with this path in the chip's table; for NULL, the SoC itself. */
DeviceState *c6x_soc_device(C6xSoc *s, const char *name);

static inline C6xSoc *c6x_soc_of(CPUState *cs)
{
    return C6X_SOC(OBJECT(cs)->parent);
}

/* Resets the whole chip and boots it. The machine calls this on its reset. */
void c6x_soc_reset(C6xSoc *s, C6xResetCause cause);

/*
 * For the chip itself: adds the boot ROM, with the named GPIO inputs "core",
 * "boot-complete", "watchdog" and "reset-pin".
 */
void c6x_rom_init(C6xSoc *s);

/* For the chip itself: the region of a block that is not modelled. */
MemoryRegion *c6x_placeholder_new(C6xSoc *s, const C6xPlaceholder *block);

/* What keeps the core from running its program, or NULL. Free it. */
char *c6x_rom_explain(C6xSoc *s);

#endif

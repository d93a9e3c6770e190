/*
 * What the devices of a chip have in common
 *
 * A module is a block of 32-bit registers, declared in a table, that takes
 * byte lanes and that the Power and Sleep Controller can stop and reset.
 *
 * QEMU interface:
 *  + Property "cpu": the core that diagnostics name
 *  + Clock input "clk"
 *  + sysbus MMIO 0: the registers
 *  + Named GPIO input "gate": high while the PSC stops its clock
 *  + Named GPIO input "reset": high while the PSC holds it in reset
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_MODULE_H
#define HW_C6X_MODULE_H

#include "hw/clock.h"
#include "hw/irq.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"

#define TYPE_C6X_MODULE "c6x-module"
OBJECT_DECLARE_TYPE(C6xModule, C6xModuleClass, C6X_MODULE)

/* One register, or a run of like ones. A table ends with an empty entry. */
typedef struct C6xReg {
    const char *name;
    uint32_t index;
    uint32_t count;
    uint32_t reset;
    uint32_t writable;      /* the bits that a write stores */
} C6xReg;

#define C6X_REGS(reg, count, reset, writable) \
    { #reg, R_##reg, count, reset, writable }
#define C6X_REG(reg, reset, writable) C6X_REGS(reg, 1, reset, writable)

struct C6xModule {
    SysBusDevice parent_obj;

    /* Looking it up would be half the cost of an access. */
    const C6xModuleClass *class;
    MemoryRegion iomem;
    Clock *clk;
    CPUState *cpu;
    int lpsc;               /* its number in the PSC, for diagnostics */

    const C6xReg *table;    /* the class's, unless replaced by realize time */
    uint32_t *regs;
    bool gated;
    bool in_reset;
};

/* All hooks are optional. They see declared registers only, by word index. */
struct C6xModuleClass {
    SysBusDeviceClass parent_class;

    const C6xReg *regs;
    uint32_t size;

    /* Replaces the stored value. */
    uint32_t (*read)(C6xModule *m, unsigned reg);
    /* Runs before a write. Returns the bits that it may store; 0 drops it. */
    uint32_t (*filter)(C6xModule *m, unsigned reg, uint32_t value,
                       uint32_t lanes);
    /* Runs after it. The lanes outside @lanes are 0 in @value. */
    void (*write)(C6xModule *m, unsigned reg, uint32_t value, uint32_t lanes);
    /* Runs once the registers have their reset values. */
    void (*reset)(C6xModule *m);
    /* Does what a debugger's start-up script does after a reset. */
    void (*preset)(C6xModule *m);
    /* Runs when the PSC has changed @gated or @in_reset. */
    void (*power)(C6xModule *m);
    /* Which unacknowledged bits hold back its interrupt, or NULL. Free it. */
    char *(*explain)(C6xModule *m);
    /* Names a register more exactly than the table does, or returns NULL. */
    char *(*name)(unsigned reg);
};

/* Registers @type, with the functions prefix_init() and prefix_class_init(). */
#define DEFINE_C6X_MODULE(type, State, prefix)                  \
    static const TypeInfo prefix##_types[] = { {                \
        .name = type,                                           \
        .parent = TYPE_C6X_MODULE,                              \
        .instance_size = sizeof(State),                         \
        .instance_init = prefix##_init,                         \
        .class_init = prefix##_class_init,                      \
    } };                                                        \
    DEFINE_TYPES(prefix##_types)

/* Sections are named "c6452-..." on every chip, as stored snapshots have it. */
extern const VMStateDescription vmstate_c6x_module;

#define VMSTATE_C6X_MODULE(state) \
    VMSTATE_STRUCT(parent_obj, state, 0, vmstate_c6x_module, C6xModule)

static inline bool c6x_module_running(const C6xModule *m)
{
    return !m->gated && !m->in_reset;
}

/* True if @reg is one of the @count registers from @first. */
static inline bool c6x_reg_in(unsigned reg, unsigned first, unsigned count)
{
    return reg - first < count;
}

/* The time that is @cycles of the module's clock from now, and not now. */
int64_t c6x_module_after(C6xModule *m, uint64_t cycles);

/*
 * Tells the user of a firmware mistake, with the module's name and the PC.
 * Repeats of the same @fmt go to the log of guest errors instead.
 */
void G_GNUC_PRINTF(2, 3) c6x_module_warn(C6xModule *m, const char *fmt,
                                         ...);

/* The table's entry for @offset, or NULL. */
const C6xReg *c6x_module_find(C6xModule *m, hwaddr offset);

/* Such as "timer0's TIM12", for the register at @offset. Free it. */
char *c6x_module_describe(C6xModule *m, hwaddr offset);

/* The warning for an access that fails because the PSC has @m stopped. */
void c6x_module_warn_stopped(C6xModule *m, const char *what);

#endif

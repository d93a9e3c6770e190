/*
 * A board with one chip, and optionally a second one across VLYNQ
 *
 * There is a machine for each chip. Its properties are listed in docs/board.md
 * and by -M NAME,help.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/error-report.h"
#include "exec/address-spaces.h"
#include "hw/boards.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/evm.h"
#include "hw/c6x/ram-noise.h"
#include "hw/c6x/soc.h"
#include "hw/c6x/core.h"
#include "hw/nmi.h"
#include "hw/qdev-properties.h"
#include "system/reset.h"
#include "system/system.h"
#include "peer_console.h"

#define MIN_HZ              1000000
#define MAX_CPU_HZ          1500000000
#define CHIPS_SIZE          64
#define MAX_VLYNQ_HZ        500000000
#define NO_NOISE            (-1)

#define TYPE_C6X_MACHINE MACHINE_TYPE_NAME("c6x")
OBJECT_DECLARE_TYPE(C6xMachine, C6xMachineClass, C6X_MACHINE)

struct C6xMachineClass {
    MachineClass parent_class;

    const C6xChip *chip;
};

struct C6xMachine {
    MachineState parent_obj;

    const C6xChip *model[VLYNQ_NUM_ENDS];
    /* The second DSP's are 0 until they are given or derived. */
    uint32_t cpu_hz[VLYNQ_NUM_ENDS];
    uint64_t peer_ram_size;
    uint32_t vlynq_hz;
    bool cold_start;
    bool caches;
    bool host_boot[VLYNQ_NUM_ENDS];
    char *peer_chip;
    char *peer_kernel;
    char *peer_append;
    int64_t noise_seed, saved_noise_seed;

    DeviceState *link;
    C6xSoc *chip[VLYNQ_NUM_ENDS];
    C6xEvm *evm[VLYNQ_NUM_ENDS];
    MemoryRegion peer_bus;
    MemoryRegion peer_ddr2;
    /* Such as "c6452 and dm6437", and what a snapshot has for that. */
    char chips[CHIPS_SIZE], saved_chips[CHIPS_SIZE];
};

static G_NORETURN void refuse(const char *message)
{
    error_report("%s", message);
    exit(C6X_EXIT_CRASH);
}

static void board_add_chip(C6xMachine *s, unsigned end, MemoryRegion *bus,
                           MemoryRegion *ddr2, Chardev *uart, C6xBootInfo *info)
{
    DeviceState *dev = c6x_soc_new(s->model[end]);
    Object *obj = OBJECT(dev);

    s->chip[end] = C6X_SOC(dev);
    object_property_add_child(OBJECT(s), end == VLYNQ_NEAR ? "dsp" : "peer",
                              obj);
    object_property_set_link(obj, "memory", OBJECT(bus), &error_abort);
    object_property_set_link(obj, "ddr2", OBJECT(ddr2), &error_abort);
    object_property_set_link(obj, "link", OBJECT(s->link), &error_abort);
    object_property_set_link(obj, "console", OBJECT(uart), &error_abort);
    qdev_prop_set_uint32(dev, "end", end);
    qdev_prop_set_uint32(dev, "cpu-frequency", s->cpu_hz[end]);
    qdev_prop_set_uint32(dev, "vlynq-frequency", s->vlynq_hz);
    qdev_prop_set_bit(dev, "cold-start", s->cold_start);
    qdev_prop_set_bit(dev, "caches", s->caches);
    qdev_prop_set_bit(dev, "host-boot", s->host_boot[end]);
    sysbus_realize_and_unref(SYS_BUS_DEVICE(dev), &error_fatal);
    s->evm[end] = c6x_evm_create(s->chip[end]);

    if (info->image) {
        info->symbols_only = s->host_boot[end];
        c6x_boot_create(obj, s->chip[end]->cpu, info);
    }
}

/* The run belongs to the first chip, so a peer that succeeds only stops. */
static bool board_peer_ended(const C6xEnd *end, void *opaque)
{
    if (end->cpu != opaque || end->message) {
        return false;
    }
    if (end->status) {
        error_report("the peer exited with status %d", end->status);
    }
    return !end->status;
}

static void check_ddr2_size(const char *option, const C6xChip *chip,
                            uint64_t size)
{
    if (size < MiB || size > chip->ddr2_max_size) {
        refuse(g_strdup_printf("%s must give from 1M to %uM of DDR2", option,
                               chip->ddr2_max_size >> 20));
    }
}

static const C6xChip *find_peer_chip(const char *name)
{
    g_autoptr(GString) list = g_string_new("peer-chip must be one of");

    for (const C6xChip *chip = c6x_chips; chip->name; chip++) {
        if (!strcmp(chip->name, name)) {
            return chip;
        }
        g_string_append_printf(list, "%s %s", chip == c6x_chips ? "" : ",",
                               chip->name);
    }
    refuse(list->str);
}

/* A second DSP of the same kind is on a board like the first one's. */
static void board_choose_peer(C6xMachine *s)
{
    const C6xChip *first = s->model[VLYNQ_NEAR];
    const C6xChip *chip = s->peer_chip ? find_peer_chip(s->peer_chip) : first;

    s->model[VLYNQ_FAR] = chip;
    if (!s->cpu_hz[VLYNQ_FAR]) {
        s->cpu_hz[VLYNQ_FAR] = chip == first ? s->cpu_hz[VLYNQ_NEAR]
                                             : chip->cpu_hz;
    }
    if (!s->peer_ram_size) {
        s->peer_ram_size = chip == first ? MACHINE(s)->ram_size
                                         : chip->ddr2_size;
    }
    check_ddr2_size("peer-memory", chip, s->peer_ram_size);
    s->peer_ram_size = QEMU_ALIGN_UP(s->peer_ram_size, 8 * KiB);
}

static void board_add_peer(C6xMachine *s)
{
    C6xBootInfo info = {
        .image = s->peer_kernel,
        .cmdline = s->peer_append,
        .console = serial_hd(1) ?: c6x_peer_console_new(),
    };

    memory_region_init(&s->peer_bus, OBJECT(s), "peer", 4 * GiB);
    memory_region_init_ram(&s->peer_ddr2, NULL, "peer.ddr2",
                           s->peer_ram_size, &error_fatal);
    board_add_chip(s, VLYNQ_FAR, &s->peer_bus, &s->peer_ddr2, info.console,
                   &info);
    qdev_connect_gpio_out_named(
        DEVICE(s->evm[VLYNQ_NEAR]), "peer-reset", 0,
        qdev_get_gpio_in_named(DEVICE(s->chip[VLYNQ_FAR]), "reset-pin", 0));
    c6x_add_end_handler(board_peer_ended, s->chip[VLYNQ_FAR]->cpu);
}

static int board_pre_save(void *opaque)
{
    C6xMachine *s = opaque;

    memcpy(s->saved_chips, s->chips, sizeof(s->chips));
    s->saved_noise_seed = s->noise_seed;
    return 0;
}

static int board_pre_load(void *opaque)
{
    C6X_MACHINE(opaque)->saved_noise_seed = NO_NOISE;
    return 0;
}

static int board_post_load(void *opaque, int version_id)
{
    C6xMachine *s = opaque;

    if (strncmp(s->saved_chips, s->chips, sizeof(s->chips))) {
        error_report("the snapshot is of a board with the %.*s, and this one "
                     "has the %s", (int)sizeof(s->saved_chips), s->saved_chips,
                     s->chips);
        return -EINVAL;
    }
    /* A snapshot leaves out the RAM that is as it was at power-on. */
    if (s->saved_noise_seed != s->noise_seed) {
        error_report("the snapshot is of a board with another ram-noise");
        return -EINVAL;
    }
    return 0;
}

static bool board_has_noise(void *opaque)
{
    return C6X_MACHINE(opaque)->noise_seed != NO_NOISE;
}

static const VMStateDescription vmstate_board_noise = {
    .name = "c6x-board/ram-noise",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = board_has_noise,
    .fields = (const VMStateField[]) {
        VMSTATE_INT64(saved_noise_seed, C6xMachine),
        VMSTATE_END_OF_LIST()
    }
};

/* It comes first, as memory or a device would refuse less clearly. */
static const VMStateDescription vmstate_board = {
    .name = "c6x-board",
    .version_id = 1,
    .minimum_version_id = 1,
    .early_setup = true,
    .priority = MIG_PRI_MAX - 1,
    .pre_save = board_pre_save,
    .pre_load = board_pre_load,
    .post_load = board_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_BUFFER_UNSAFE(saved_chips, C6xMachine, 0, CHIPS_SIZE),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_board_noise,
        NULL
    }
};

static void board_init(MachineState *ms)
{
    C6xMachine *s = C6X_MACHINE(ms);
    bool has_peer = s->peer_kernel || s->host_boot[VLYNQ_FAR];
    C6xBootInfo info = {
        .image = ms->kernel_filename,
        .cmdline = ms->kernel_cmdline,
        .dtb = ms->dtb,
        .initrd = ms->initrd_filename,
    };

    check_ddr2_size("-m", s->model[VLYNQ_NEAR], ms->ram_size);
    if (!info.image && !s->host_boot[VLYNQ_NEAR] && autostart) {
        refuse("nothing to run: give -kernel, host-boot=on, or -S and load a "
               "program with a debugger");
    }
    if (s->peer_append && !s->peer_kernel) {
        refuse("peer-append needs peer-kernel");
    }
    if (has_peer) {
        board_choose_peer(s);
    } else if (s->peer_chip || s->cpu_hz[VLYNQ_FAR] || s->peer_ram_size) {
        refuse("peer-chip, peer-cpu-frequency and peer-memory need peer-kernel "
               "or peer-host-boot=on");
    }

    s->link = qdev_new(TYPE_VLYNQ_LINK);
    object_property_add_child(OBJECT(s), "link", OBJECT(s->link));
    sysbus_realize_and_unref(SYS_BUS_DEVICE(s->link), &error_fatal);

    board_add_chip(s, VLYNQ_NEAR, get_system_memory(), ms->ram, serial_hd(0),
                   &info);
    if (has_peer) {
        board_add_peer(s);
    }
    if (board_has_noise(s)) {
        c6x_ram_add_noise(s->noise_seed, &error_fatal);
    }

    snprintf(s->chips, sizeof(s->chips), "%s%s%s", s->model[VLYNQ_NEAR]->name,
             has_peer ? " and a peer " : "",
             has_peer ? s->model[VLYNQ_FAR]->name : "");
    vmstate_register(NULL, 0, &vmstate_board, s);
}

static void board_reset(MachineState *ms, ResetType type)
{
    C6xMachine *s = C6X_MACHINE(ms);

    qemu_devices_reset(type);
    for (unsigned end = 0; end < VLYNQ_NUM_ENDS && s->chip[end]; end++) {
        c6x_soc_reset(s->chip[end], C6X_RESET_POWER_ON);
        c6x_evm_reset(s->evm[end]);
    }
}

/* The monitor's "nmi" command drives the NMI pin of its current core. */
static void board_nmi(NMIState *n, int cpu_index, Error **errp)
{
    qemu_irq_pulse(qdev_get_gpio_in(DEVICE(qemu_get_cpu(cpu_index)),
                                    C6X_IRQ_NMI));
}

/* A property's @opaque is the offset of its field. */
static void *board_field(Object *obj, void *opaque)
{
    return (char *)obj + (uintptr_t)opaque;
}

static void visit_flag(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    visit_type_bool(v, name, board_field(obj, opaque), errp);
}

static void visit_size(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    visit_type_size(v, name, board_field(obj, opaque), errp);
}

static void get_hz(Object *obj, Visitor *v, const char *name, void *opaque,
                   Error **errp)
{
    visit_type_uint32(v, name, board_field(obj, opaque), errp);
}

static void get_text(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    visit_type_str(v, name, board_field(obj, opaque), errp);
}

static void set_text(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    char **field = board_field(obj, opaque);

    g_clear_pointer(field, g_free);
    visit_type_str(v, name, field, errp);
}

static void set_hz(Object *obj, Visitor *v, const char *name, void *opaque,
                   Error **errp)
{
    uint32_t *field = board_field(obj, opaque);
    int max = field == &C6X_MACHINE(obj)->vlynq_hz ? MAX_VLYNQ_HZ : MAX_CPU_HZ;
    uint64_t hz;

    if (!visit_type_uint64(v, name, &hz, errp)) {
        return;
    }
    if (hz < MIN_HZ || hz > max) {
        error_setg(errp, "%s must be from %d to %d Hz", name, MIN_HZ, max);
        return;
    }
    *field = hz;
}

static void get_seed(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    visit_type_int64(v, name, board_field(obj, opaque), errp);
}

static void set_seed(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    uint32_t seed;

    if (visit_type_uint32(v, name, &seed, errp)) {
        *(int64_t *)board_field(obj, opaque) = seed;
    }
}

#define FLAG(name, field, text) \
    { name, "bool", visit_flag, visit_flag, offsetof(C6xMachine, field), \
      text }
#define TEXT(name, field, text) \
    { name, "string", get_text, set_text, offsetof(C6xMachine, field), text }
#define HERTZ(name, field, text) \
    { name, "uint32", get_hz, set_hz, offsetof(C6xMachine, field), text }

static const struct {
    const char *name;
    const char *type;
    ObjectPropertyAccessor *get, *set;
    uintptr_t offset;
    const char *description;
} board_properties[] = {
    HERTZ("cpu-frequency", cpu_hz[VLYNQ_NEAR], "The CPU clock"),
    HERTZ("vlynq-frequency", vlynq_hz, "The VLYNQ module clock"),
    FLAG("cold-start", cold_start,
         "Leave PLL, PSC, pin mux and UART as reset does"),
    FLAG("caches", caches, "Model the caches and the time that memory takes"),
    FLAG("host-boot", host_boot[VLYNQ_NEAR],
         "Wait for the far end to load and start the DSP"),
    { "ram-noise", "uint32", get_seed, set_seed,
      offsetof(C6xMachine, noise_seed),
      "Fill RAM with noise from this seed at power-on, and not with zeros" },
    TEXT("peer-kernel", peer_kernel,
         "Add a second DSP at the far end, with this image"),
    TEXT("peer-chip", peer_chip,
         "The second DSP's chip, if it is not the first one's"),
    HERTZ("peer-cpu-frequency", cpu_hz[VLYNQ_FAR],
          "The second DSP's CPU clock"),
    { "peer-memory", "size", visit_size, visit_size,
      offsetof(C6xMachine, peer_ram_size), "The second DSP's DDR2" },
    TEXT("peer-append", peer_append, "The second DSP's arguments"),
    FLAG("peer-host-boot", host_boot[VLYNQ_FAR],
         "Add a second DSP that waits for the first to load and start it"),
};

static void board_instance_init(Object *obj)
{
    C6xMachine *s = C6X_MACHINE(obj);

    s->model[VLYNQ_NEAR] = C6X_MACHINE_GET_CLASS(s)->chip;
    s->cpu_hz[VLYNQ_NEAR] = s->model[VLYNQ_NEAR]->cpu_hz;
    s->vlynq_hz = s->model[VLYNQ_NEAR]->vlynq_hz;
    s->noise_seed = NO_NOISE;
}

static void board_class_init(ObjectClass *oc, void *data)
{
    static const char *const cpu_types[] = { TYPE_C64XPLUS_CPU, NULL };
    MachineClass *mc = MACHINE_CLASS(oc);
    const C6xChip *chip = data;

    C6X_MACHINE_CLASS(oc)->chip = chip;
    mc->desc = g_strdup_printf("TI %s with a VLYNQ link", chip->title);
    mc->init = board_init;
    mc->reset = board_reset;
    mc->is_default = chip == c6x_chips;
    mc->default_cpu_type = TYPE_C64XPLUS_CPU;
    mc->valid_cpu_types = cpu_types;
    mc->default_ram_id = "dsp.ddr2";
    mc->default_ram_size = chip->ddr2_size;
    mc->no_parallel = true;
    mc->no_floppy = true;
    mc->no_cdrom = true;
    NMI_CLASS(oc)->nmi_monitor_handler = board_nmi;

    for (unsigned i = 0; i < ARRAY_SIZE(board_properties); i++) {
        typeof(&board_properties[0]) p = &board_properties[i];
        g_autofree char *text = p->set != set_hz ? NULL :
            g_strdup_printf("%s in Hz, with PLL1 as a normal start sets it",
                            p->description);

        object_class_property_add(oc, p->name, p->type, p->get, p->set, NULL,
                                  (void *)p->offset);
        object_class_property_set_description(oc, p->name,
                                              text ?: p->description);
    }
}

static void board_register_types(void)
{
    static InterfaceInfo board_interfaces[] = { { TYPE_NMI }, { } };
    static const TypeInfo base = {
        .name = TYPE_C6X_MACHINE,
        .parent = TYPE_MACHINE,
        .abstract = true,
        .instance_size = sizeof(C6xMachine),
        .instance_init = board_instance_init,
        .class_size = sizeof(C6xMachineClass),
        .interfaces = board_interfaces,
    };

    type_register_static(&base);
    for (const C6xChip *chip = c6x_chips; chip->name; chip++) {
        g_autofree char *name = g_strconcat(chip->name, TYPE_MACHINE_SUFFIX,
                                            NULL);

        type_register_static(&(TypeInfo) {
            .name = name,
            .parent = TYPE_C6X_MACHINE,
            .class_init = board_class_init,
            .class_data = (void *)chip,
        });
    }
}

type_init(board_register_types)

/*
 * The parts of an evaluation module (EVM) around a chip
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "hw/c6x/core.h"
#include "hw/c6x/evm.h"
#include "hw/c6x/gpio.h"
#include "hw/c6x/i2c.h"
#include "hw/c6x/warning.h"
#include "hw/nvram/eeprom_at24c.h"
#include "hw/qdev-properties.h"
#include "system/system.h"
#include "parts.h"

struct C6xEvm {
    SysBusDevice parent_obj;

    char *flash_path;
    char *eeprom_path;
    bool use_sram;
    uint32_t gpio_inputs[C6X_GPIO_WORDS];

    const EvmType *type;
    C6xSoc *chip;
    qemu_irq peer_reset;
    DeviceState *gpio;
    I2CBus *bus;
    DeviceState *targets[128];
    uint8_t *eeprom;
    C6xNor *flash;
    MemoryRegion sram;
    Notifier machine_done;

    uint8_t switches;
    uint8_t leds;
    bool holds_peer;
};

static void evm_set_led(void *opaque, int n, int level)
{
    C6xEvm *s = opaque;

    s->leds = deposit32(s->leds, n, 1, level == s->type->leds.lit);
}

static void evm_set_peer_reset(void *opaque, int n, int level)
{
    C6xEvm *s = opaque;

    /* A chip that its peer boots is on the card, and has no such line. */
    if (s->chip->end != VLYNQ_NEAR || s->chip->host_boot) {
        return;
    }
    s->holds_peer = level;
    vlynq_link_hold_far_end(s->chip->link, level);
    qemu_set_irq(s->peer_reset, level);
}

/* A program that gives up waiting for the link cannot know why it is down. */
static bool evm_program_ended(const C6xEnd *end, void *opaque)
{
    C6xEvm *s = opaque;
    g_autofree char *no_link = s->holds_peer && end->status ?
                               vlynq_link_explain(s->chip->link) : NULL;

    if (no_link) {
        c6x_warn(NULL,
                 "VLYNQ has no link, and the peer is held in reset by the "
                 "EVM's reset line (clear bit %u of the I2C expander at "
                 "%Xh)", s->type->peer_reset.bit,
                 s->type->peer_reset.address);
    }
    return false;
}

/* The newest handler is asked first, and a harness's would hide the end. */
static void evm_machine_done(Notifier *notifier, void *data)
{
    c6x_add_end_handler(evm_program_ended,
                        container_of(notifier, C6xEvm, machine_done));
}

static void evm_select_missing(void *opaque, int n, int level)
{
    C6xEvm *s = opaque;

    if (!level) {
        c6x_note_unmodelled(s->chip->cpu, s->type->missing_on_gpio.name);
    }
}

static void evm_drive_switches(C6xEvm *s)
{
    DeviceState *port = s->targets[s->type->switches.address];

    s->switches |= ~s->type->switches.mask;
    for (int i = 0; port && i < EVM_PORT_LINES; i++) {
        qemu_set_irq(qdev_get_gpio_in(port, i), extract8(s->switches, i, 1));
    }
}

void c6x_evm_reset(C6xEvm *s)
{
    const EvmType *t = s->type;

    /* QEMU's expander forgets its inputs at a reset, and tells no output. */
    s->leds = 0;
    evm_drive_switches(s);
    if (t->switches.interrupts) {
        /* Switches that have not moved since power-on are no news. */
        i2c_start_recv(s->bus, t->switches.address);
        i2c_recv(s->bus);
        i2c_end_transfer(s->bus);
        qemu_irq_raise(qdev_get_gpio_in(s->gpio, t->switches.interrupt_pin));
    }
    if (t->peer_reset.address && s->chip->cold_start) {
        evm_set_peer_reset(s, 0, true);
    } else if (t->peer_reset.address) {
        i2c_start_send(s->bus, t->peer_reset.address);
        i2c_send(s->bus, t->peer_reset.preset);
        i2c_end_transfer(s->bus);
    }
}

static void evm_access_pin(C6xEvm *s, unsigned pin, uint8_t *data,
                           bool is_write)
{
    C6xGpio *gpio = C6X_GPIO(s->gpio);

    if (is_write) {
        qemu_set_irq(qdev_get_gpio_in(s->gpio, pin), *data & 1);
    } else {
        *data = c6x_gpio_level(gpio, pin) | c6x_gpio_is_output(gpio, pin) << 1;
    }
}

bool c6x_evm_access(C6xEvm *s, C6xEvmSpace space, uint32_t offset,
                    uint8_t *data, uint32_t len, bool is_write, Error **errp)
{
    const EvmType *t = s->type;
    const struct {
        const char *name;
        uint32_t size;
    } spaces[] = {
        [C6X_EVM_FLASH] = { "flash", s->flash ? t->flash.size : 0 },
        [C6X_EVM_EEPROM] = { "EEPROM", t->eeprom.size },
        [C6X_EVM_SWITCHES] = { "switches", !!t->switches.address },
        [C6X_EVM_LEDS] = { "LEDs", !!t->leds.address },
        [C6X_EVM_GPIO] = { "GPIO", c6x_gpio_num_pins(C6X_GPIO(s->gpio)) },
    };

    assert(space < ARRAY_SIZE(spaces));
    if (!spaces[space].size) {
        error_setg(errp, "the %s's board has no %s%s", s->chip->chip->title,
                   spaces[space].name, s->use_sram ? " beside its SRAM" : "");
        return false;
    }
    if ((uint64_t)offset + len > spaces[space].size) {
        error_setg(errp, "%u bytes at 0x%x do not fit in the %s, which has "
                   "0x%x", len, offset, spaces[space].name, spaces[space].size);
        return false;
    }
    if (!len) {
        return true;
    }
    switch (space) {
    case C6X_EVM_FLASH:
        c6x_nor_access(s->flash, offset, data, len, is_write);
        break;
    case C6X_EVM_EEPROM:
        memcpy(is_write ? s->eeprom + offset : data,
               is_write ? data : s->eeprom + offset, len);
        break;
    case C6X_EVM_SWITCHES:
        if (is_write) {
            s->switches = *data;
            evm_drive_switches(s);
        } else {
            *data = s->switches;
        }
        break;
    case C6X_EVM_LEDS:
        if (!is_write) {
            *data = s->leds;
        }
        break;
    case C6X_EVM_GPIO:
        for (uint32_t i = 0; i < len; i++) {
            evm_access_pin(s, offset + i, data + i, is_write);
        }
        break;
    }
    return true;
}

/* What the file at @path, if any, gives a part of @size bytes. */
static GBytes *evm_read_file(C6xEvm *s, const char *path, const char *part,
                             uint32_t size, Error **errp)
{
    g_autoptr(GError) err = NULL;
    struct stat st;
    char *data = NULL;
    size_t len = 0;

    if (!path) {
        return g_bytes_new(NULL, 0);
    }
    if (!size) {
        error_setg(errp, "the %s's board has no %s for %s",
                   s->chip->chip->title, part, path);
    } else if (stat(path, &st)) {
        error_setg_errno(errp, errno, "cannot read %s for the %s", path, part);
    } else if (!S_ISREG(st.st_mode)) {
        error_setg(errp, "%s, for the %s, is not a file", path, part);
    } else if (st.st_size > size) {
        error_setg(errp, "%s has %" PRIu64 " bytes, but the %s holds only %u",
                   path, (uint64_t)st.st_size, part, size);
    } else if (!g_file_get_contents(path, &data, &len, &err)) {
        error_setg(errp, "%s", err->message);
    } else {
        return g_bytes_new_take(data, MIN(len, size));
    }
    return NULL;
}

static I2CSlave *evm_new_target(C6xEvm *s, const char *type, uint8_t address)
{
    I2CSlave *target = i2c_slave_new(type, address);
    g_autofree char *name = g_strdup_printf("i2c-%02x", address);

    object_property_add_child(OBJECT(s), name, OBJECT(target));
    s->targets[address] = DEVICE(target);
    return target;
}

static void evm_add_targets(C6xEvm *s)
{
    for (const EvmTarget *t = s->type->targets; t->type; t++) {
        I2CSlave *target = evm_new_target(s, t->type, t->address);

        if (t->missing) {
            qdev_prop_set_string(DEVICE(target), "name", t->missing);
            object_property_set_link(OBJECT(target), "cpu",
                                     OBJECT(s->chip->cpu), &error_abort);
        }
        i2c_slave_realize_and_unref(target, s->bus, &error_fatal);
    }
}

static bool evm_add_eeprom(C6xEvm *s, Error **errp)
{
    const EvmType *t = s->type;
    g_autoptr(GBytes) contents =
        evm_read_file(s, s->eeprom_path, "EEPROM", t->eeprom.size, errp);
    I2CSlave *eeprom;

    if (!contents || !t->eeprom.size) {
        return contents;
    }
    eeprom = evm_new_target(s, "at24c-eeprom", t->eeprom.address);
    qdev_prop_set_uint32(DEVICE(eeprom), "rom-size", t->eeprom.size);
    qdev_prop_set_uint16(DEVICE(eeprom), "page-size", t->eeprom.page_size);
    i2c_slave_realize_and_unref(eeprom, s->bus, &error_fatal);
    s->eeprom = memset(at24c_eeprom_contents(eeprom), 0xff, t->eeprom.size);
    if (g_bytes_get_size(contents)) {
        memcpy(s->eeprom, g_bytes_get_data(contents, NULL),
               g_bytes_get_size(contents));
    }
    return true;
}

/* It lies over the placeholder of its chip select. */
static bool evm_add_memory(C6xEvm *s, Error **errp)
{
    const EvmType *t = s->type;
    g_autoptr(GBytes) contents =
        evm_read_file(s, s->flash_path, "flash", t->flash.size, errp);
    MemoryRegion *mr;

    if (!contents) {
        return false;
    }
    if (s->use_sram && !t->sram_size) {
        error_setg(errp, "the %s's board has no SRAM", s->chip->chip->title);
        return false;
    }
    if (s->use_sram && s->flash_path) {
        error_setg(errp, "the SRAM takes the flash's place, so the flash "
                   "cannot be given a file");
        return false;
    }
    if (s->use_sram) {
        mr = &s->sram;
        memory_region_init_ram(mr, OBJECT(s), "evm.sram", t->sram_size,
                               &error_fatal);
    } else if (t->flash.size) {
        s->flash = c6x_nor_create(OBJECT(s), &t->flash,
                                  g_steal_pointer(&contents));
        mr = sysbus_mmio_get_region(SYS_BUS_DEVICE(s->flash), 0);
    } else {
        return true;
    }
    memory_region_add_subregion_overlap(s->chip->bus, t->chip_select, mr, 1);
    return true;
}

static void evm_connect(C6xEvm *s, DeviceState *from, int n,
                        qemu_irq_handler handler, const char *name, int count)
{
    qdev_init_gpio_in_named(DEVICE(s), handler, name, count);
    for (int i = 0; i < count; i++) {
        qdev_connect_gpio_out(from, n + i,
                              qdev_get_gpio_in_named(DEVICE(s), name, i));
    }
}

static void evm_add_wires(C6xEvm *s)
{
    const EvmType *t = s->type;

    if (t->leds.address) {
        evm_connect(s, s->targets[t->leds.address], 0, evm_set_led, "led",
                    t->leds.count);
    }
    if (t->peer_reset.address) {
        evm_connect(s, s->targets[t->peer_reset.address], t->peer_reset.bit,
                    evm_set_peer_reset, "reset-line", 1);
        s->machine_done.notify = evm_machine_done;
        qemu_add_machine_init_done_notifier(&s->machine_done);
    }
    if (t->missing_on_gpio.name) {
        evm_connect(s, s->gpio, t->missing_on_gpio.select_pin,
                    evm_select_missing, "select", 1);
    }
    if (t->switches.interrupts) {
        qdev_connect_gpio_out_named(
            s->targets[t->switches.address], "nINT", 0,
            qdev_get_gpio_in(s->gpio, t->switches.interrupt_pin));
    }
    for (unsigned pin = 0; pin < c6x_gpio_num_pins(C6X_GPIO(s->gpio)); pin++) {
        if (extract32(s->gpio_inputs[pin / 32], pin % 32, 1)) {
            qemu_irq_raise(qdev_get_gpio_in(s->gpio, pin));
        }
    }
}

static void evm_realize(DeviceState *dev, Error **errp)
{
    C6xEvm *s = C6X_EVM(dev);

    qdev_init_gpio_out_named(dev, &s->peer_reset, "peer-reset", 1);
    s->gpio = c6x_soc_device(s->chip, "gpio");
    s->bus = i2c_init_bus(dev, "i2c");
    c6x_i2c_connect(C6X_I2C(c6x_soc_device(s->chip, "i2c")), s->bus);
    if (evm_add_eeprom(s, errp) && evm_add_memory(s, errp)) {
        evm_add_targets(s);
        evm_add_wires(s);
    }
}

C6xEvm *c6x_evm_of(CPUState *cs)
{
    return C6X_EVM(object_resolve_path_component(OBJECT(c6x_soc_of(cs)),
                                                 "evm"));
}

C6xEvm *c6x_evm_create(C6xSoc *chip)
{
    C6xEvm *s = C6X_EVM(qdev_new(TYPE_C6X_EVM));
    bool first = chip->end == VLYNQ_NEAR;
    Error *err = NULL;

    s->chip = chip;
    s->type = evm_types;
    while (strcmp(s->type->chip, chip->chip->name)) {
        s->type++;
    }
    /* What -global gives is meant for the first. */
    if (!first) {
        g_clear_pointer(&s->flash_path, g_free);
        g_clear_pointer(&s->eeprom_path, g_free);
        memset(s->gpio_inputs, 0, sizeof(s->gpio_inputs));
        s->use_sram = false;
        s->switches = UINT8_MAX;
    }
    object_property_add_child(OBJECT(chip)->parent, first ? "evm" : "peer-evm",
                              OBJECT(s));
    object_property_add_const_link(OBJECT(chip), "evm", OBJECT(s));
    if (!sysbus_realize_and_unref(SYS_BUS_DEVICE(s), &err)) {
        error_report_err(err);
        exit(C6X_EXIT_CRASH);
    }
    return s;
}

static const VMStateDescription vmstate_evm = {
    .name = TYPE_C6X_EVM,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT8(switches, C6xEvm),
        VMSTATE_UINT8(leds, C6xEvm),
        VMSTATE_BOOL(holds_peer, C6xEvm),
        VMSTATE_END_OF_LIST()
    }
};

static const Property evm_properties[] = {
    DEFINE_PROP_STRING("flash", C6xEvm, flash_path),
    DEFINE_PROP_STRING("eeprom", C6xEvm, eeprom_path),
    DEFINE_PROP_BOOL("sram", C6xEvm, use_sram, false),
    DEFINE_PROP_UINT8("switches", C6xEvm, switches, UINT8_MAX),
    DEFINE_PROP_UINT32("gpio0", C6xEvm, gpio_inputs[0], 0),
    DEFINE_PROP_UINT32("gpio1", C6xEvm, gpio_inputs[1], 0),
    DEFINE_PROP_UINT32("gpio2", C6xEvm, gpio_inputs[2], 0),
    DEFINE_PROP_UINT32("gpio3", C6xEvm, gpio_inputs[3], 0),
};

static void evm_class_init(ObjectClass *oc, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(oc);

    dc->realize = evm_realize;
    dc->vmsd = &vmstate_evm;
    device_class_set_props(dc, evm_properties);
}

static const TypeInfo evm_type_infos[] = {
    {
        .name = TYPE_C6X_EVM,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(C6xEvm),
        .class_init = evm_class_init,
    },
};

DEFINE_TYPES(evm_type_infos)

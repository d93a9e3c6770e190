/*
 * What a debug probe does for a C6x program; see hw/c6x/boot.h
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/explain.h"
#include "hw/c6x/warning.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/range.h"
#include "internal.h"

#define MAX_SECTION_WARNINGS 10

/* One for each core that has an image. They last as long as the machine. */
static GSList *loaders;

static bool place_image(C6xBoot *boot, Error **errp)
{
    ERRP_GUARD();

    if (boot->entry != C6X_NO_ADDRESS && boot->cpu == first_cpu) {
        boot->image->entry = boot->entry;
    }
    c6x_script_map(boot);
    if (c6x_check_placement(boot->image, boot->cpu->as, errp)) {
        return true;
    }
    if (boot->image->marked_c674x) {
        error_prepend(errp, "is marked as built for the C674x, and ");
    }
    return false;
}

static bool read_image(C6xBoot *boot, const char *path, Error **errp)
{
    ERRP_GUARD();

    boot->image = c6x_image_read(path, boot->load_address, errp);
    if (!boot->image || !place_image(boot, errp)) {
        error_prepend(errp, "%s ", path);
        return false;
    }
    boot->ti_runtime = c6x_image_symbol(boot->image, "_c_int00");
    return true;
}

static void warn_if_stripped(const C6xImage *image, const char *path)
{
    if (!image->symbols->len && (c6x_image_section(image, ".cio") ||
                                 c6x_image_section(image, ".bios"))) {
        c6x_warn(NULL,
                 "%s is stripped: without its symbols, printf() and exit() "
                 "cannot reach the host", path);
    }
}

static void warn_of_lost_data(C6xBoot *boot, const char *path)
{
    const C6xSection *section;
    unsigned count = 0;

    C6X_FOREACH(section, boot->image->sections) {
        const C6xPlaceholder *block =
            c6x_find_placeholder(boot->cpu, section->run, section->size);

        if (block && count++ < MAX_SECTION_WARNINGS) {
            c6x_warn(NULL,
                     "%s puts %s at 0x%08x, over %s, which %s: what the "
                     "program stores there is lost", path, section->name,
                     section->run, block->name,
                     block->is_rom ? "is read-only" : "is not modelled");
        }
    }
}

void c6x_hook_function(C6xBoot *boot, const char *name, C6xHookFn *fn)
{
    const C6xSymbol *symbol = c6x_image_symbol(boot->image, name);

    /* In COFF, "_exit" is also the assembly name of exit(). */
    if (symbol && symbol->global && symbol->addr &&
        !strcmp(symbol->c_name, name)) {
        c6x_cpu_add_hook(boot->cpu, symbol->addr, fn, boot);
    }
}

static const char *name_function(void *opaque, uint32_t addr)
{
    return c6x_boot_function_at(opaque, addr);
}

static bool attach(C6xBoot *boot, const C6xBootInfo *info, Error **errp)
{
    if (!(info->dtb ? c6x_add_device_tree(boot, info, errp)
                    : c6x_add_arguments(boot, info, errp))) {
        return false;
    }
    warn_if_stripped(boot->image, info->image);
    if (!c6x_script_attach(boot)) {
        warn_of_lost_data(boot, info->image);
    }
    c6x_cpu_set_symbols(boot->cpu, name_function, boot);
    c6x_cio_attach(boot);
    c6x_bios_log_attach(boot);
    c6x_stacks_attach(boot);
    c6x_exit_attach(boot);
    return true;
}

static bool take_first_image(C6xBoot *boot, const C6xBootInfo *info,
                             Error **errp)
{
    if (info->initrd && !info->dtb) {
        error_setg(errp, "an initrd needs a device tree (--dtb)");
        return false;
    }
    if (!read_image(boot, info->image, errp)) {
        return false;
    }
    boot->checksum = c6x_image_checksum(boot->image);
    return attach(boot, info, errp);
}

C6xBoot *c6x_boot_create(Object *chip, CPUState *cpu, const C6xBootInfo *info)
{
    C6xBoot *boot = C6X_BOOT(qdev_new(TYPE_C6X_BOOT));
    Error *err = NULL;

    object_property_add_child(chip, "boot", OBJECT(boot));
    boot->cpu = cpu;
    boot->files.console = info->console;
    boot->symbols_only = info->symbols_only;
    if (!qdev_realize_and_unref(DEVICE(boot), NULL, &err) ||
        !take_first_image(boot, info, &err)) {
        error_report_err(err);
        exit(C6X_EXIT_CRASH);
    }
    loaders = g_slist_prepend(loaders, boot);
    return boot;
}

bool c6x_boot_replace(C6xBoot *boot, const char *image, Error **errp)
{
    c6x_cpu_remove_hooks(boot->cpu, boot);
    g_clear_pointer(&boot->image, c6x_image_free);
    boot->memory_used = false;
    return read_image(boot, image, errp) &&
           attach(boot, &(C6xBootInfo) { .image = image }, errp);
}

void c6x_boot_reset(C6xBoot *boot)
{
    c6x_files_reset(&boot->files);
    boot->exit = (C6xExit) { 0 };
    c6x_exit_rearm(boot);
    c6x_stacks_reset(boot);
    if (boot->symbols_only) {
        return;
    }
    c6x_script_reset(boot);
    c6x_write_image(boot->image, boot->cpu->as, boot->memory_used);
    boot->memory_used = true;
    cpu_set_pc(boot->cpu, boot->image->entry);
    if (boot->dtb_address) {
        c6x_pass_device_tree(boot);
    }
}

C6xBoot *c6x_boot_of(CPUState *cpu)
{
    for (GSList *link = loaders; link; link = link->next) {
        C6xBoot *boot = link->data;

        if (boot->cpu == cpu) {
            return boot;
        }
    }
    return NULL;
}

bool c6x_boot_find_symbol(C6xBoot *boot, const char *name, uint32_t *addr,
                          uint32_t *size)
{
    const C6xSymbol *symbol = c6x_image_symbol(boot->image, name);

    if (symbol) {
        *addr = symbol->addr;
        if (size) {
            *size = symbol->size;
        }
    }
    return symbol;
}

bool c6x_boot_loads_into(C6xBoot *boot, uint32_t base, uint32_t size)
{
    const C6xSection *section;

    C6X_FOREACH(section, boot->image->sections) {
        if (!boot->symbols_only && section->data &&
            ranges_overlap(section->load, section->size, base, size)) {
            return true;
        }
    }
    return false;
}

bool c6x_boot_main_returned(C6xBoot *boot)
{
    return boot->exit.main_returned && boot->exit.exiting &&
           !boot->exit.aborting && boot->exit.status == boot->exit.main_result;
}

const char *c6x_boot_function_at(C6xBoot *boot, uint32_t addr)
{
    return c6x_image_function_at(boot->image, addr);
}

static bool is_between(C6xBoot *boot, const char *first, const char *end,
                       uint32_t addr, uint32_t *start)
{
    uint32_t limit;

    return c6x_boot_find_symbol(boot, first, start, NULL) &&
           c6x_boot_find_symbol(boot, end, &limit, NULL) &&
           addr >= *start && addr < limit;
}

const char *c6x_boot_object_at(C6xBoot *boot, uint32_t addr, uint32_t *start,
                               uint32_t *size)
{
    const C6xSymbol *symbol = c6x_image_object_at(boot->image, addr, size);
    const C6xSection *section, *found = NULL;

    C6X_FOREACH(section, boot->image->sections) {
        if (addr - section->run < section->size &&
            g_str_has_prefix(section->name, "section ")) {
            found = section;
        }
    }
    if (symbol && !(found && c6x_is_stack_or_heap(found))) {
        *start = symbol->addr;
        return symbol->c_name;
    }
    *size = 0;
    if (found) {
        *start = found->run;
        return found->name + strlen("section ");
    }
    return is_between(boot, "__heap_start", "__heap_end", addr, start) ?
           "the heap" :
           is_between(boot, "__heap_end", "__stack_top", addr, start) ?
           "the stack" : NULL;
}

void c6x_boot_capture_console(C6xBoot *boot, Notifier *notifier)
{
    notifier_list_add(&boot->files.captures, notifier);
}

static bool check_address(uint64_t value, const char *name, Error **errp)
{
    if (value != C6X_NO_ADDRESS && value > UINT32_MAX) {
        error_setg(errp, "the %s 0x%" PRIx64 " has more than 32 bits", name,
                   value);
        return false;
    }
    return true;
}

static void c6x_boot_realize(DeviceState *dev, Error **errp)
{
    C6xBoot *boot = C6X_BOOT(dev);

    if (!check_address(boot->load_address, "load address", errp) ||
        !check_address(boot->entry, "entry point", errp)) {
        return;
    }
    if (boot->epoch > INT64_MAX / 2) {
        error_setg(errp, "the epoch is negative or too large");
        return;
    }
    boot->environment = c6x_split_words(boot->env, "the environment", errp);
    if (!boot->environment) {
        return;
    }
    if (boot->dir) {
        boot->files.folder = c6x_folder_new(boot->dir, errp);
        if (!boot->files.folder) {
            return;
        }
    }
    boot->files.input = boot->stdin_path ?
                        qemu_open(boot->stdin_path, O_RDONLY, errp) :
                        STDIN_FILENO;
}

static int c6x_boot_post_load(void *opaque, int version_id)
{
    c6x_exit_rearm(opaque);
    c6x_stacks_reset(opaque);
    return 0;
}

static int c6x_boot_pre_load(void *opaque)
{
    C6xBoot *boot = opaque;

    boot->exit.exit_caller = 0;
    boot->files.line = C6X_LINE_NONE;
    return 0;
}

static bool progress_needed(void *opaque)
{
    C6xBoot *boot = opaque;

    return boot->exit.exit_caller || boot->files.line != C6X_LINE_NONE;
}

static const VMStateDescription vmstate_progress = {
    .name = TYPE_C6X_BOOT "/progress",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = progress_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(exit.exit_caller, C6xBoot),
        VMSTATE_UINT8(files.line, C6xBoot),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_c6x_boot = {
    .name = TYPE_C6X_BOOT,
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = c6x_boot_pre_load,
    .post_load = c6x_boot_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_EQUAL(checksum, C6xBoot,
                             "the snapshot is of another program"),
        VMSTATE_BOOL(cio_swapped, C6xBoot),
        VMSTATE_BOOL(cio_opened, C6xBoot),
        VMSTATE_BOOL(exit.exiting, C6xBoot),
        VMSTATE_BOOL(exit.aborting, C6xBoot),
        VMSTATE_INT32(exit.status, C6xBoot),
        VMSTATE_UINT32(exit.abort_caller, C6xBoot),
        VMSTATE_UINT32(exit.main_caller, C6xBoot),
        VMSTATE_BOOL(exit.main_returned, C6xBoot),
        VMSTATE_INT32(exit.main_result, C6xBoot),
        VMSTATE_STRUCT(files, C6xBoot, 1, vmstate_c6x_files, C6xFiles),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription * const []) {
        &vmstate_progress,
        NULL
    },
};

static const Property c6x_boot_properties[] = {
    DEFINE_PROP_UINT64("load-address", C6xBoot, load_address, C6X_NO_ADDRESS),
    DEFINE_PROP_UINT64("entry", C6xBoot, entry, C6X_NO_ADDRESS),
    DEFINE_PROP_STRING("dir", C6xBoot, dir),
    DEFINE_PROP_STRING("env", C6xBoot, env),
    DEFINE_PROP_UINT64("epoch", C6xBoot, epoch, 0),
    DEFINE_PROP_STRING("stdin", C6xBoot, stdin_path),
};

static void c6x_boot_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "C6x program loader and CIO host";
    dc->realize = c6x_boot_realize;
    dc->vmsd = &vmstate_c6x_boot;
    dc->user_creatable = false;     /* it is part of a chip */
    device_class_set_props(dc, c6x_boot_properties);
}

static const TypeInfo c6x_boot_types[] = {
    {
        .name = TYPE_C6X_BOOT,
        .parent = TYPE_DEVICE,
        .instance_size = sizeof(C6xBoot),
        .class_init = c6x_boot_class_init,
    },
};

DEFINE_TYPES(c6x_boot_types)

/*
 * Puts a C6x image into a chip's memories
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/memory.h"
#include "hw/c6x/ram-noise.h"
#include "hw/c6x/soc.h"
#include "qapi/error.h"
#include "qemu/units.h"
#include "internal.h"
#include "trace.h"

/* Sections can share their bytes, so the file's size does not bound this. */
#define MAX_TOTAL_SIZE (1 * GiB)

/* True if all of the range is memory or, with @devices, at least mapped. */
static bool is_mapped(AddressSpace *as, uint64_t addr, uint64_t size,
                      bool devices)
{
    while (size) {
        MemoryRegionSection found = memory_region_find(as->root, addr, 1);
        hwaddr offset, len = size;

        if (!found.mr) {
            return false;
        }
        memory_region_unref(found.mr);
        if (!memory_region_is_ram(found.mr)) {
            return devices;
        }
        WITH_RCU_READ_LOCK_GUARD() {
            address_space_translate(as, addr, &offset, &len, false,
                                    MEMTXATTRS_UNSPECIFIED);
        }
        addr += len;
        size -= len;
    }
    return true;
}

bool c6x_is_ram(AddressSpace *as, uint32_t addr, uint32_t size)
{
    return is_mapped(as, addr, size, false);
}

uint32_t c6x_peek_word(AddressSpace *as, uint32_t addr)
{
    uint32_t word = 0;

    if (c6x_is_ram(as, addr, sizeof(word))) {
        address_space_read(as, addr, MEMTXATTRS_UNSPECIFIED, &word,
                           sizeof(word));
    }
    return le32_to_cpu(word);
}

char *c6x_peek_string(AddressSpace *as, uint32_t addr)
{
    char text[C6X_MAX_STRING];
    uint32_t size = sizeof(text);

    /* Memories end on multiples of this size. */
    if (!c6x_is_ram(as, addr, size)) {
        size -= addr % sizeof(text);
    }
    if (!c6x_is_ram(as, addr, size)) {
        return NULL;
    }
    address_space_read(as, addr, MEMTXATTRS_UNSPECIFIED, text, size);
    return g_strndup(text, size);
}

static bool list_memory(Int128 start, Int128 len, const MemoryRegion *mr,
                        hwaddr offset, void *opaque)
{
    GString *list = opaque;

    if (mr->ram && !mr->readonly) {
        g_string_append_printf(list, "%s0x%08" PRIx64 "-0x%08" PRIx64,
                               list->len ? ", " : "", int128_get64(start),
                               int128_get64(start) + int128_get64(len) - 1);
    }
    return false;
}

static bool refuse(AddressSpace *as, const char *what, uint32_t addr,
                   uint32_t size, Error **errp)
{
    g_autoptr(GString) list = g_string_new("");

    WITH_RCU_READ_LOCK_GUARD() {
        flatview_for_each_range(address_space_to_flatview(as), list_memory,
                                list);
    }
    error_setg(errp, "puts %s at 0x%08x-0x%08" PRIx64 ", outside the chip's "
               "memory (%s)", what, addr, (uint64_t)addr + size - 1, list->str);
    return false;
}

static bool check_sections(const C6xImage *image, AddressSpace *as,
                           Error **errp)
{
    const C6xSection *section;
    uint64_t total = 0;

    C6X_FOREACH(section, image->sections) {
        if (section->data && !c6x_is_ram(as, section->load, section->size)) {
            return refuse(as, section->name, section->load, section->size,
                          errp);
        }
        /* Variables may be laid over registers, or over the VLYNQ window. */
        if (!is_mapped(as, section->run, section->size, true)) {
            return refuse(as, section->name, section->run, section->size, errp);
        }
        total += section->data || section->zeroed ? section->size : 0;
    }

    if (!total) {
        error_setg(errp, "has nothing to load");
    } else if (total > MAX_TOTAL_SIZE) {
        error_setg(errp, "loads more than the limit of %d MiB",
                   (int)(MAX_TOTAL_SIZE / MiB));
    } else if (!c6x_is_ram(as, image->entry, 2)) {
        error_setg(errp, "has its entry point at 0x%08x, outside the chip's "
                   "memory", image->entry);
    } else if (image->entry % 2) {
        error_setg(errp, "has its entry point at the odd address 0x%08x",
                   image->entry);
    } else {
        return true;
    }
    return false;
}

static bool holds(uint32_t base, uint32_t room, uint32_t addr, uint32_t size)
{
    return (uint64_t)(addr - base) + size <= room;
}

static bool in_memory(const C6xChip *chip, uint32_t addr, uint32_t size)
{
    for (const C6xChipMemory *m = chip->memories; m->name; m++) {
        if (holds(m->base, m->size, addr, size) ||
            (m->alias && holds(m->alias, m->size, addr, size))) {
            return true;
        }
    }
    return holds(chip->ddr2_base, chip->ddr2_max_size, addr, size);
}

/* A variable that is in no chip's memory is laid over registers. */
static bool can_run_at(const C6xChip *chip, uint32_t addr, uint32_t size)
{
    const C6xChip *any = c6x_chips;

    while (any->name && !in_memory(any, addr, 1)) {
        any++;
    }
    return !any->name || in_memory(chip, addr, size);
}

static bool fits(const C6xImage *image, const C6xChip *chip)
{
    const C6xSymbol *stack = c6x_image_symbol(image, "__stack_top");
    /* It holds the entry point, and would be made anew for another chip. */
    const C6xSection *script = c6x_image_section(image, ".bootrom");
    const C6xSection *section;

    C6X_FOREACH(section, image->sections) {
        if (section != script && section->size &&
            ((section->data &&
              !in_memory(chip, section->load, section->size)) ||
             !can_run_at(chip, section->run, section->size))) {
            return false;
        }
    }
    return (script || in_memory(chip, image->entry, 2)) &&
           (!stack || can_run_at(chip, stack->addr - 4, 4));
}

/* The option for the chips that @image fits, if this one is not among them. */
static char *suggest_chips(const C6xImage *image, AddressSpace *as)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    g_autoptr(GString) list = g_string_new(NULL);
    CPUState *cs = first_cpu;

    while (cs->as != as) {
        cs = CPU_NEXT(cs);
    }
    if (fits(image, c6x_soc_of(cs)->chip)) {
        return NULL;
    }
    for (const C6xChip *chip = c6x_chips; chip->name; chip++) {
        if (fits(image, chip)) {
            g_ptr_array_add(names, (gpointer)chip->name);
        }
    }
    for (guint i = 1; i < names->len; i++) {
        g_string_append_printf(list, "%s%s",
                               i == 1 ? " (it also fits the " :
                               i == names->len - 1 ? " and " : ", ",
                               (const char *)names->pdata[i]);
    }
    return !names->len ? NULL :
           g_strdup_printf("it is linked for another chip than the %s: use "
                           "--%schip %s%s%s", c6x_soc_of(cs)->chip->name,
                           cs == first_cpu ? "" : "peer-",
                           (const char *)names->pdata[0], list->str,
                           list->len ? ")" : "");
}

bool c6x_check_placement(const C6xImage *image, AddressSpace *as, Error **errp)
{
    const C6xSymbol *stack = c6x_image_symbol(image, "__stack_top");
    g_autofree char *advice = suggest_chips(image, as);
    Error *err = NULL;

    /* The stack of vlynq cc's layouts is in no section. */
    if (check_sections(image, as, &err) &&
        (!advice || !stack || c6x_is_ram(as, stack->addr - 4, 4) ||
         refuse(as, "its stack", stack->addr - 4, 4, &err))) {
        return true;
    }
    error_setg(errp, "%s%s%s", error_get_pretty(err), advice ? "; " : "",
               advice ?: "");
    error_free(err);
    return false;
}

/*
 * Writes @data, or without it zeros, only where RAM differs. A heap that the
 * program never touched goes on costing the host nothing, and code that is
 * already there stays translated.
 */
static void mend_range(AddressSpace *as, uint32_t addr, const uint8_t *data,
                       uint32_t size)
{
    static const uint8_t zeros[4 * KiB];
    uint8_t page[sizeof(zeros)];

    for (uint32_t done = 0, len; done < size; done += len) {
        const uint8_t *wanted = data ? data + done : zeros;

        len = MIN(size - done, sizeof(page));
        address_space_read(as, addr + done, MEMTXATTRS_UNSPECIFIED, page, len);
        if (memcmp(page, wanted, len)) {
            address_space_write_rom(as, addr + done, MEMTXATTRS_UNSPECIFIED,
                                    wanted, len);
        }
    }
}

void c6x_write_image(const C6xImage *image, AddressSpace *as, bool used)
{
    const C6xSection *section;

    /* C promises zeros in variables, but not in a stack or a heap. */
    C6X_FOREACH(section, image->sections) {
        if (section->zeroed &&
            (c6x_ram_has_noise() ? !c6x_is_stack_or_heap(section) : used) &&
            c6x_is_ram(as, section->run, section->size)) {
            mend_range(as, section->run, NULL, section->size);
        }
    }
    C6X_FOREACH(section, image->sections) {
        if (!section->data) {
            continue;
        }
        trace_c6x_boot_section(section->name, section->load, section->size);
        if (used && c6x_is_ram(as, section->load, section->size)) {
            mend_range(as, section->load, section->data, section->size);
        } else {
            address_space_write_rom(as, section->load, MEMTXATTRS_UNSPECIFIED,
                                    section->data, section->size);
        }
    }
}

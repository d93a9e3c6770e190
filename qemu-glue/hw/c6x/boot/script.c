/*
 * Images that are loaded a section at a time, as a boot ROM does with AIS
 *
 * The first section, .bootrom, is code to run in the ROM's place. It sets the
 * chip up, and calls its own first address with n in A4 when it is time for the
 * n-th of the other sections. host/images/ makes such images.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/memory.h"
#include "hw/c6x/cache.h"
#include "hw/c6x/explain.h"
#include "hw/c6x/module.h"
#include "qapi/error.h"
#include "qemu/units.h"
#include "internal.h"

#define CODE_ROOM (60 * KiB)

#define L1PCFG 0x20
#define L1DCFG 0x40

static const C6xSection *find_code(C6xBoot *boot)
{
    const C6xSection *code = c6x_image_section(boot->image, ".bootrom");
    const C6xPlaceholder *rom;

    if (!code || code != (C6xSection *)boot->image->sections->data) {
        return NULL;
    }
    rom = c6x_find_placeholder(boot->cpu, code->run, 1);
    return rom && rom->is_rom && code->run % (4 * KiB) == 0 &&
           code->run - rom->base + CODE_ROOM <= rom->size ? code : NULL;
}

void c6x_script_map(C6xBoot *boot)
{
    const C6xSection *code = find_code(boot);

    if (code && !boot->script_rom) {
        g_autofree char *name = g_strdup_printf("boot-script%d",
                                                boot->cpu->cpu_index);

        /* Its contents come from the image, so no snapshot needs them. */
        boot->script_rom = g_new(MemoryRegion, 1);
        memory_region_init_rom_nomigrate(boot->script_rom, OBJECT(boot), name,
                                         CODE_ROOM, &error_fatal);
        memory_region_add_subregion_overlap(boot->cpu->as->root, code->run,
                                            boot->script_rom, 1);
    }
    if (boot->script_rom) {
        memory_region_set_enabled(boot->script_rom, code);
    }
}

/* TI's own scripts load and run code in the parts of L1 that can be cache. */
void c6x_script_reset(C6xBoot *boot)
{
    static const hwaddr modes[] = { L1PCFG, L1DCFG };
    C6xCache *cache = c6x_cpu_get_cache(boot->cpu);

    if (!cache || !find_code(boot)) {
        return;
    }
    for (int i = 0; i < ARRAY_SIZE(modes); i++) {
        memory_region_dispatch_write(&C6X_MODULE(cache)->iomem, modes[i], 0,
                                     MO_LEUL, MEMTXATTRS_UNSPECIFIED);
    }
}

static void load_section(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;
    uint32_t n = c6x_cpu_get_reg(cs, REG_A4);
    const C6xSection *section;

    if (n >= boot->image->deferred->len) {
        return;
    }
    section = &g_array_index(boot->image->deferred, C6xSection, n);
    if (section->data &&
        c6x_probe_rw(cs, section->load, (void *)section->data, section->size,
                     true) != MEMTX_OK) {
        c6x_cpu_crash(cs, "the boot script loads %u bytes at 0x%08x before it "
                      "has started the memory there,", section->size,
                      section->load);
    }
}

bool c6x_script_attach(C6xBoot *boot)
{
    const C6xSection *code = find_code(boot);
    C6xImage *image = boot->image;

    if (code) {
        c6x_cpu_add_hook(boot->cpu, code->run, load_section, boot);
        g_array_append_vals(image->deferred, code + 1,
                            image->sections->len - 1);
        g_array_set_size(image->sections, 1);
    }
    return code;
}

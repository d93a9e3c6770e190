/*
 * The entry convention of Linux's arch/c6x: a device tree, in which /chosen
 * has the command line and the place of the initrd
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/units.h"
#include "internal.h"

#include <libfdt.h>

#define MAX_TREE_SIZE (2 * MiB)
#define CHOSEN_ROOM   256

/* Clear of the kernel, which takes its first memory from the top of RAM. */
static uint64_t next_free(const C6xImage *image)
{
    const C6xSection *section;
    uint64_t end = 0;

    C6X_FOREACH(section, image->sections) {
        end = MAX(end, (uint64_t)MAX(section->load, section->run) +
                       section->size);
    }
    return ROUND_UP(end, 64 * KiB);
}

/* Takes over @bytes. Gives their address, or 0. */
static uint32_t place(C6xBoot *boot, const char *name, GBytes *bytes,
                      Error **errp)
{
    uint64_t addr = next_free(boot->image);
    size_t size = g_bytes_get_size(bytes);

    if (addr > UINT32_MAX || !c6x_is_ram(boot->cpu->as, addr, size)) {
        error_setg(errp, "does not fit in memory: it needs %zu bytes at 0x%08"
                   PRIx64 ", after the kernel", size, addr);
        g_bytes_unref(bytes);
        return 0;
    }
    c6x_image_add_bytes(boot->image, name, addr, bytes);
    return addr;
}

static int fill_chosen(void *tree, const char *cmdline, uint32_t initrd,
                       uint32_t initrd_size)
{
    int node = fdt_path_offset(tree, "/chosen");
    int ret;

    if (node == -FDT_ERR_NOTFOUND) {
        node = fdt_add_subnode(tree, 0, "chosen");
    }
    ret = MIN(node, 0);
    if (!ret && cmdline[0]) {
        ret = fdt_setprop_string(tree, node, "bootargs", cmdline);
    }
    if (!ret && initrd) {
        ret = fdt_setprop_u32(tree, node, "linux,initrd-start", initrd) ?:
              fdt_setprop_u32(tree, node, "linux,initrd-end",
                              initrd + initrd_size);
    }
    return ret;
}

static GBytes *read_tree(const C6xBootInfo *info, uint32_t initrd,
                         uint32_t initrd_size, Error **errp)
{
    g_autoptr(GBytes) file = c6x_read_file(info->dtb, errp);
    const char *cmdline = info->cmdline ?: "";
    g_autofree void *tree = NULL;
    const void *blob;
    size_t size;
    int ret;

    if (!file) {
        return NULL;
    }
    blob = g_bytes_get_data(file, &size);
    if (size < sizeof(struct fdt_header) || fdt_magic(blob) != FDT_MAGIC) {
        error_setg(errp, "is not a device tree blob; dtc makes one from "
                   "its source");
        return NULL;
    }
    if (size > MAX_TREE_SIZE) {
        error_setg(errp, "is larger than the limit of %d MiB",
                   (int)(MAX_TREE_SIZE / MiB));
        return NULL;
    }

    ret = fdt_check_full(blob, size);
    size += strlen(cmdline) + CHOSEN_ROOM;
    tree = g_malloc0(size);
    ret = ret ?: fdt_open_into(blob, tree, size) ?:
          fill_chosen(tree, cmdline, initrd, initrd_size);
    if (ret) {
        error_setg(errp, "is a damaged device tree (%s)", fdt_strerror(ret));
        return NULL;
    }
    return g_bytes_new_take(g_steal_pointer(&tree), size);
}

bool c6x_add_device_tree(C6xBoot *boot, const C6xBootInfo *info, Error **errp)
{
    ERRP_GUARD();
    uint32_t initrd = 0, initrd_size = 0;
    GBytes *bytes;

    if (info->initrd) {
        bytes = c6x_read_file(info->initrd, errp);
        if (bytes) {
            initrd_size = g_bytes_get_size(bytes);
            initrd = place(boot, "the initrd", bytes, errp);
        }
        if (!initrd) {
            error_prepend(errp, "%s ", info->initrd);
            return false;
        }
    }

    bytes = read_tree(info, initrd, initrd_size, errp);
    if (bytes) {
        boot->dtb_address = place(boot, "the device tree", bytes, errp);
    }
    if (!boot->dtb_address) {
        error_prepend(errp, "%s ", info->dtb);
    }
    return boot->dtb_address;
}

void c6x_pass_device_tree(C6xBoot *boot)
{
    c6x_cpu_set_reg(boot->cpu, REG_A4, FDT_MAGIC);
    c6x_cpu_set_reg(boot->cpu, REG_B4, boot->dtb_address);
}

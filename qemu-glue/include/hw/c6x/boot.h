/*
 * What a debug probe does for a C6x program: it loads the image, knows its
 * symbols and serves its C I/O (CIO) requests
 *
 * Properties, for -global c6x-boot.NAME=VALUE:
 *   load-address  where a raw binary goes; without it raw binaries are refused
 *   entry         the first core starts there, not at its image's entry point
 *   dir           the one host folder whose files the guest may use
 *   env           NAME=VALUE words for getenv(), quoted as in a shell
 *   epoch         time() at power-on, in seconds since 1970 (default 0)
 *   stdin         a file to read in place of QEMU's standard input
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_BOOT_H
#define HW_C6X_BOOT_H

#include "chardev/char.h"
#include "hw/core/cpu.h"
#include "qemu/notify.h"

#define TYPE_C6X_BOOT "c6x-boot"
OBJECT_DECLARE_SIMPLE_TYPE(C6xBoot, C6X_BOOT)

typedef struct C6xBootInfo {
    const char *image;      /* ELF, TI COFF or raw, told apart by content */
    const char *cmdline;    /* argv[1] onward, or Linux's bootargs; or NULL */
    const char *dtb;        /* a device tree to pass in A4 and B4; or NULL */
    const char *initrd;     /* only with @dtb; or NULL */
    Chardev *console;       /* for streams 1 and 2; NULL means QEMU's own */
    bool symbols_only;      /* another bus master will load the memory */
} C6xBootInfo;

/*
 * Adds the child "boot" to @chip, once @cpu is realized and its memory mapped.
 * An image that cannot run there ends QEMU with the cause and status 125.
 */
C6xBoot *c6x_boot_create(Object *chip, CPUState *cpu, const C6xBootInfo *info);

/*
 * The machine calls this on every reset, after cpu_reset(). It closes the
 * guest's files and, unless @symbols_only, writes the image to memory again
 * and sets the PC.
 */
void c6x_boot_reset(C6xBoot *boot);

/*
 * Takes another image, for the next reset to write into RAM as at power-on.
 * Snapshots from before still load. After a failure the machine must not run.
 */
bool c6x_boot_replace(C6xBoot *boot, const char *image, Error **errp);

/* The loader that serves @cpu, or NULL if that core was given no image. */
C6xBoot *c6x_boot_of(CPUState *cpu);

/*
 * Finds a symbol by its C name, or failing that its assembly name (they differ
 * in COFF). @size may be NULL; it is 0 where the image records none.
 */
bool c6x_boot_find_symbol(C6xBoot *boot, const char *name, uint32_t *addr,
                          uint32_t *size);

/* Whether a reset writes any section's contents into this range. */
bool c6x_boot_loads_into(C6xBoot *boot, uint32_t base, uint32_t size);

/*
 * Whether the program's exit status is what main() left in A4, which means
 * nothing if main() is void. It is known only for TI's start-up code.
 */
bool c6x_boot_main_returned(C6xBoot *boot);

/* The C name of the function that holds @addr, or NULL. */
const char *c6x_boot_function_at(C6xBoot *boot, uint32_t addr);

/*
 * The C name of the variable or function that holds @addr, and its extent,
 * which in COFF runs to the next symbol. Failing that, the name of its section,
 * "the stack" or "the heap", with a @size of 0. Else NULL. It is not quick.
 */
const char *c6x_boot_object_at(C6xBoot *boot, uint32_t addr, uint32_t *start,
                               uint32_t *size);

typedef struct C6xConsoleWrite {
    int stream;             /* 1 or 2 */
    const uint8_t *data;
    size_t len;
} C6xConsoleWrite;

/*
 * Sends what the guest writes to its streams 1 and 2 to @notifier, whose data
 * is a C6xConsoleWrite, and no longer to the console. It runs in a core's hook.
 */
void c6x_boot_capture_console(C6xBoot *boot, Notifier *notifier);

#endif

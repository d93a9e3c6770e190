/*
 * What the parts of the C6x loader share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_BOOT_INTERNAL_H
#define HW_C6X_BOOT_INTERNAL_H

#include "hw/c6x/boot.h"
#include "hw/c6x/core.h"
#include "hw/qdev-core.h"
#include "qemu/queue.h"
#include "folder.h"
#include "image.h"

/* Registers of the calling convention, as core.h numbers them. */
#define REG_A4  4
#define REG_A6  6
#define REG_A8  8
#define REG_B3  35
#define REG_B4  36
#define REG_B6  38
#define REG_B8  40
#define REG_B15 47

typedef struct C6xFile C6xFile;

/* Who has left a line unfinished on standard error. */
typedef enum C6xLine {
    C6X_LINE_NONE,
    C6X_LINE_PROGRAM,
    C6X_LINE_SYS_PRINTF,
} C6xLine;

typedef struct C6xFiles {
    C6xFolder *folder;          /* NULL if none was granted */
    int input;                  /* the host's descriptor behind stream 0 */
    Chardev *console;           /* a UART may have it too; or NULL */
    NotifierList captures;
    QLIST_HEAD(, C6xFile) open;
    unsigned warnings;
    uint8_t line;               /* a C6xLine */
} C6xFiles;

/* How far a program has come on its way to C$$EXIT. */
typedef struct C6xExit {
    bool exiting;
    bool aborting;
    int32_t status;
    uint32_t exit_caller;       /* these two are return addresses */
    uint32_t abort_caller;
    uint32_t main_caller;       /* main()'s return address, or 0 */
    bool main_returned;
    int32_t main_result;
} C6xExit;

typedef struct C6xStack {
    uint32_t base, size;
    uint32_t task;              /* its handle, or 0 */
} C6xStack;

#define C6X_KNOWN_TASKS 32

typedef struct C6xStacks {
    C6xStack program;           /* under DSP/BIOS, the system stack */
    const char *remedy;         /* for an overflow of that one */
    uint32_t current_task;      /* these are addresses in DSP/BIOS, or 0 */
    uint32_t previous_task;
    uint32_t task_switch;
    C6xStack tasks[C6X_KNOWN_TASKS];    /* a ring of those that have run */
    unsigned num_tasks;
} C6xStacks;

struct C6xBoot {
    DeviceState parent_obj;

    uint64_t load_address;
    uint64_t entry;
    char *dir;
    char *env;
    uint64_t epoch;
    char *stdin_path;

    CPUState *cpu;
    C6xImage *image;
    bool symbols_only;
    bool memory_used;           /* so it may no longer hold zeros */
    bool ti_runtime;            /* not newlib */
    uint32_t checksum;
    uint32_t dtb_address;       /* 0 without a device tree */

    uint32_t cio_buffer, cio_size;
    bool cio_swapped, cio_opened;
    GStrv environment;
    C6xFiles files;
    MemoryRegion *script_rom;   /* NULL until an image has needed it */
    GHashTable *logs;           /* bios-log.c's; NULL without DSP/BIOS */
    C6xStacks stacks;
    C6xExit exit;
    uint32_t main_hook;         /* the address that has it, or 0 */
};

/* boot.c */

/* Calls @fn, with @boot, on entry to the C function @name if there is one. */
void c6x_hook_function(C6xBoot *boot, const char *name, C6xHookFn *fn);

/* memory.c */

bool c6x_is_ram(AddressSpace *as, uint32_t addr, uint32_t size);
bool c6x_check_placement(const C6xImage *image, AddressSpace *as, Error **errp);

/* The word at @addr, or 0 if that is not memory: no device sees the read. */
uint32_t c6x_peek_word(AddressSpace *as, uint32_t addr);

/* Likewise a copy of a string, cut at C6X_MAX_STRING bytes, or NULL. */
#define C6X_MAX_STRING 1024
char *c6x_peek_string(AddressSpace *as, uint32_t addr);

void c6x_write_image(const C6xImage *image, AddressSpace *as, bool used);

/* arguments.c */

/* Splits @line as a POSIX shell does, without expanding anything. */
GStrv c6x_split_words(const char *line, const char *what, Error **errp);
bool c6x_add_arguments(C6xBoot *boot, const C6xBootInfo *info, Error **errp);

/* script.c */

/* Gives the image's .bootrom, if it has one, memory to lie in. */
void c6x_script_map(C6xBoot *boot);

/* Leaves the other sections to that code. False if there is none. */
bool c6x_script_attach(C6xBoot *boot);

/* With that code, makes all of L1 RAM, as the boot ROM does. */
void c6x_script_reset(C6xBoot *boot);

/* linux.c */

bool c6x_add_device_tree(C6xBoot *boot, const C6xBootInfo *info, Error **errp);
void c6x_pass_device_tree(C6xBoot *boot);

/* cio.c */

void c6x_cio_attach(C6xBoot *boot);

/* bios-log.c */

void c6x_bios_log_attach(C6xBoot *boot);

/* From a hook: prints each line of @message behind @name. */
void c6x_bios_print(C6xBoot *boot, const char *name, const char *message);

/* bios-format.c */

/*
 * Formats as TI's host tools do. Gives NULL unless @format is the address of
 * a string. The caller frees the result.
 */
char *c6x_bios_format(C6xBoot *boot, uint32_t format, const uint32_t *args,
                      unsigned count);

/* stacks.c */

/* It follows c6x_bios_log_attach(). */
void c6x_stacks_attach(C6xBoot *boot);

/* Starts watching afresh, after a reset or a restore. */
void c6x_stacks_reset(C6xBoot *boot);

/* exit.c */

void c6x_exit_attach(C6xBoot *boot);

/* Brings the hooks into line with @boot->exit, after a reset or a restore. */
void c6x_exit_rearm(C6xBoot *boot);

/* files.c: calls on the guest's descriptors, which fail with -errno */

int c6x_files_open(C6xFiles *files, unsigned fd, const char *path,
                   unsigned cio_flags);
int c6x_files_close(C6xFiles *files, unsigned fd);
int64_t c6x_files_seek(C6xFiles *files, unsigned fd, int32_t offset,
                       unsigned whence);
int c6x_files_unlink(C6xFiles *files, const char *path);
int c6x_files_rename(C6xFiles *files, const char *from, const char *to);

/* These two give -EINTR, having done nothing, if the VM has to stop first. */
int c6x_files_read(C6xFiles *files, unsigned fd, uint8_t *data, size_t size);
int c6x_files_write(C6xFiles *files, unsigned fd, const uint8_t *data,
                    size_t size);

/*
 * Writes @text, which is ours and not the program's, on standard error. It
 * starts a line unless @continues. Gives 0, or -errno as a write does.
 */
int c6x_files_report(C6xFiles *files, const char *text, bool continues);

void c6x_files_reset(C6xFiles *files);
extern const VMStateDescription vmstate_c6x_files;

#endif

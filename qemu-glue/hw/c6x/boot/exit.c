/*
 * The end of a C6x program, and its exit status
 *
 * CIO has no call for it: a program passes the label C$$EXIT, by which time
 * the status may be gone. So we watch the functions on the way there.
 *
 *   newlib    exit() -> _exit() -> C$$EXIT    abort() -> _exit() -> C$$EXIT
 *   TI        exit() -> abort() -> C$$EXIT    abort() -> C$$EXIT
 *   DSP/BIOS  SYS_exit() -> UTL_halt()        SYS_abort() -> UTL_halt()
 *
 * When main() returns, TI's _c_int00 drops its result and calls exit(1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

/* What a shell reports for a process that abort() ended. */
#define STATUS_ABORT 134

/* The call may be its function's last instruction. */
static const char *caller_of(C6xBoot *boot, uint32_t return_address)
{
    return c6x_image_function_at(boot->image, return_address - 2);
}

static void leave_main(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    boot->exit.main_result = c6x_cpu_get_reg(cs, REG_A4);
    boot->exit.main_returned = true;
}

void c6x_exit_rearm(C6xBoot *boot)
{
    if (boot->main_hook) {
        c6x_cpu_remove_hook(boot->cpu, boot->main_hook, leave_main, boot);
    }
    boot->main_hook = boot->exit.main_caller;
    if (boot->main_hook) {
        c6x_cpu_add_hook(boot->cpu, boot->main_hook, leave_main, boot);
    }
}

static void enter_main(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    if (!boot->exit.main_caller) {
        boot->exit.main_caller = c6x_cpu_get_reg(cs, REG_B3);
        c6x_exit_rearm(boot);
    }
}

static void enter_underscore_exit(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    boot->exit.exiting = true;
    boot->exit.status = c6x_cpu_get_reg(cs, REG_A4);
}

static void enter_exit(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;
    const char *caller = caller_of(boot, c6x_cpu_get_reg(cs, REG_B3));

    /* A handler of SIGABRT may have taken over from abort(). */
    boot->exit.aborting = false;
    enter_underscore_exit(cs, boot);
    if (boot->exit.main_returned && g_str_has_suffix(caller ?: "", "c_int00")) {
        boot->exit.status = boot->exit.main_result;
    }
}

static void enter_abort(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    if (!boot->ti_runtime || !boot->exit.exiting) {
        boot->exit.aborting = true;
        boot->exit.abort_caller = c6x_cpu_get_reg(cs, REG_B3);
    }
}

static void report_abort(C6xBoot *boot)
{
    uint32_t caller = boot->exit.abort_caller;
    const char *function = caller_of(boot, caller);
    g_autofree char *line = g_strdup_printf(
        "abort() was called%s%s, with the return address 0x%08x\n",
        function ? " by " : "", function ?: "", caller);

    c6x_files_close(&boot->files, STDERR_FILENO);
    c6x_files_write(&boot->files, STDERR_FILENO, (uint8_t *)line, strlen(line));
}

static void reach_end(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    if (boot->exit.aborting) {
        report_abort(boot);
        c6x_cpu_exit(cs, STATUS_ABORT);
    } else {
        c6x_cpu_exit(cs, boot->exit.exiting ? boot->exit.status
                                            : c6x_cpu_get_reg(cs, REG_A4));
    }
}

static void watch(C6xBoot *boot, const char *name, C6xHookFn *fn)
{
    const C6xSymbol *symbol = c6x_image_symbol(boot->image, name);

    /* In COFF, "_exit" is also the assembly name of exit(). */
    if (symbol && symbol->global && symbol->addr &&
        !strcmp(symbol->c_name, name)) {
        c6x_cpu_add_hook(boot->cpu, symbol->addr, fn, boot);
    }
}

void c6x_exit_attach(C6xBoot *boot)
{
    const C6xSymbol *end = c6x_image_symbol(boot->image, "C$$EXIT");

    /* DSP/BIOS leaves the label at 0, and ends by spinning in UTL_halt(). */
    if (!end || !end->addr) {
        end = c6x_image_symbol(boot->image, "UTL_halt");
    }
    if (!end) {
        return;
    }

    if (boot->ti_runtime) {
        watch(boot, "main", enter_main);
    }

    /* The label can be where abort() starts, so its hook comes last. */
    watch(boot, "exit", enter_exit);
    watch(boot, "_exit", enter_underscore_exit);
    watch(boot, "abort", enter_abort);
    watch(boot, "SYS_exit", enter_exit);
    watch(boot, "SYS_abort", enter_abort);
    c6x_cpu_add_hook(boot->cpu, end->addr, reach_end, boot);
}

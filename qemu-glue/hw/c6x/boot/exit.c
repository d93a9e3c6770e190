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
 * A DSP/BIOS program can use TI's two as well, and its handler of exceptions
 * calls SYS_abort().
 * When main() returns, TI's _c_int00 drops its result and calls exit(1).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

/* What a shell reports for a process that abort() ended. */
#define STATUS_ABORT 134

#define MAX_ABORT_ARGUMENTS 16

/* In DSP/BIOS's EXC_status, the address at which the exception was taken. */
#define EXC_STATUS_NRP 4

/* vlynq cc's vector for NMI and exceptions jumps to abort(), with no caller. */
#define NMI_VECTOR  0x20
#define FROM_VECTOR 1       /* no return address is odd */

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
    const char *caller;

    boot->exit.exit_caller = c6x_cpu_get_reg(cs, REG_B3);
    caller = caller_of(boot, boot->exit.exit_caller);
    /* A handler of SIGABRT may have taken over from abort(). */
    boot->exit.aborting = false;
    enter_underscore_exit(cs, boot);
    if (boot->exit.main_returned && g_str_has_suffix(caller ?: "", "c_int00")) {
        boot->exit.status = boot->exit.main_result;
    }
}

static bool is_called_by(C6xBoot *boot, uint32_t return_address,
                         const char *function)
{
    return !g_strcmp0(caller_of(boot, return_address), function);
}

static void enter_abort(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;
    uint32_t caller = c6x_cpu_get_reg(cs, REG_B3);

    /* TI's exit() ends with a call of abort(), which may be a tail call. */
    if (boot->ti_runtime && boot->exit.exiting &&
        (is_called_by(boot, caller, "exit") ||
         caller == boot->exit.exit_caller)) {
        return;
    }
    /* SYS_abort() may be configured to end this way. */
    if (!boot->exit.aborting ||
        (!boot->ti_runtime && boot->exit.abort_caller != FROM_VECTOR)) {
        boot->exit.abort_caller = caller;
    }
    boot->exit.aborting = true;
}

static void enter_nmi_vector(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    boot->exit.aborting = true;
    boot->exit.abort_caller = FROM_VECTOR;
}

/* DSP/BIOS itself logs only the format, without its arguments. */
static void enter_sys_abort(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;
    /* A variadic function has these on the stack, from its last named one. */
    uint32_t stack = c6x_cpu_get_reg(cs, REG_B15) + 4;
    uint32_t words[1 + MAX_ABORT_ARGUMENTS];
    g_autofree char *message = NULL;

    boot->exit.aborting = true;
    boot->exit.abort_caller = c6x_cpu_get_reg(cs, REG_B3);
    for (int i = 0; i < ARRAY_SIZE(words); i++) {
        words[i] = c6x_peek_word(cs->as, stack + 4 * i);
    }
    message = c6x_bios_format(boot, words[0], words + 1, MAX_ABORT_ARGUMENTS);
    if (message) {
        c6x_bios_print(boot, "SYS_abort", message);
    }
}

static char *describe_abort(C6xBoot *boot, const char *name)
{
    uint32_t caller = boot->exit.abort_caller;
    const char *function = caller_of(boot, caller);
    const C6xSymbol *status = c6x_image_symbol(boot->image, "EXC_status");

    if (caller == FROM_VECTOR) {
        return g_strdup("abort() was called for an exception or NMI, which has "
                        "no handler\n");
    }
    if (status && is_called_by(boot, caller, "EXC_exceptionHandler")) {
        uint32_t pc = c6x_peek_word(boot->cpu->as,
                                    status->addr + EXC_STATUS_NRP);

        function = c6x_image_function_at(boot->image, pc);
        return g_strdup_printf("DSP/BIOS stopped the program after an "
                               "exception at PC 0x%08x%s%s\n", pc,
                               function ? " in " : "", function ?: "");
    }
    return g_strdup_printf("%s() was called%s%s, with the return address "
                           "0x%08x\n", name, function ? " by " : "",
                           function ?: "", caller);
}

static void finish(C6xBoot *boot, const char *abort_name)
{
    g_autofree char *line = NULL;

    if (!boot->exit.aborting) {
        c6x_cpu_exit(boot->cpu, boot->exit.exiting ? boot->exit.status :
                                c6x_cpu_get_reg(boot->cpu, REG_A4));
        return;
    }
    line = describe_abort(boot, abort_name);
    c6x_files_report(&boot->files, line, false);
    c6x_cpu_exit(boot->cpu, STATUS_ABORT);
}

static void reach_end(CPUState *cs, void *opaque)
{
    finish(opaque, "abort");
}

static void enter_halt(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    if (boot->exit.aborting || boot->exit.exiting) {
        finish(boot, "SYS_abort");
        return;
    }
    /* It takes no status, so a program that calls it has not succeeded. */
    boot->exit.aborting = true;
    boot->exit.abort_caller = c6x_cpu_get_reg(cs, REG_B3);
    finish(boot, "UTL_halt");
}

/* RTDX's atexit() handler waits for a probe to take the data still queued. */
static void skip_function(CPUState *cs, void *opaque)
{
    cpu_set_pc(cs, c6x_cpu_get_reg(cs, REG_B3));
}

void c6x_exit_attach(C6xBoot *boot)
{
    const C6xSymbol *end = c6x_image_symbol(boot->image, "C$$EXIT");
    const C6xSymbol *vectors = c6x_image_symbol(boot->image, "__irq_vectors");

    if (vectors) {
        c6x_cpu_add_hook(boot->cpu, vectors->addr + NMI_VECTOR,
                         enter_nmi_vector, boot);
    }
    if (boot->ti_runtime) {
        c6x_hook_function(boot, "main", enter_main);
    }
    c6x_hook_function(boot, "exit", enter_exit);
    c6x_hook_function(boot, "_exit", enter_underscore_exit);
    c6x_hook_function(boot, "abort", enter_abort);
    c6x_hook_function(boot, "SYS_exit", enter_exit);
    c6x_hook_function(boot, "SYS_abort", enter_sys_abort);
    c6x_hook_function(boot, "UTL_halt", enter_halt);
    c6x_hook_function(boot, "RTDX_Final_RT_Monitor", skip_function);

    /*
     * The label can be where abort() starts, so its hook comes last. DSP/BIOS
     * leaves it at 0 in a program that has no exit().
     */
    if (end && end->addr) {
        c6x_cpu_add_hook(boot->cpu, end->addr, reach_end, boot);
    }
}

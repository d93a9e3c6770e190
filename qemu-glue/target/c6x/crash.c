/*
 * How a C6x core's run ends: by the guest's exit, a crash or SWBP
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "internals.h"

typedef struct EndHandler {
    C6xEndFn *fn;
    void *opaque;
} EndHandler;

static GSList *end_handlers;

void c6x_add_end_handler(C6xEndFn *fn, void *opaque)
{
    EndHandler *handler = g_new(EndHandler, 1);

    *handler = (EndHandler) { fn, opaque };
    end_handlers = g_slist_prepend(end_handlers, handler);
}

void c6x_cpu_set_symbols(CPUState *cs, C6xSymbolFn *fn, void *opaque)
{
    C6X_CPU(cs)->symbol_fn = fn;
    C6X_CPU(cs)->symbol_opaque = opaque;
}

static GString *describe(C6xCPU *cpu, uint32_t pc)
{
    const char *function =
        cpu->symbol_fn ? cpu->symbol_fn(cpu->symbol_opaque, pc) : NULL;
    GString *text = g_string_new(NULL);

    if (!function && cpu->symbol_fn) {
        function = cpu->symbol_fn(cpu->symbol_opaque,
                                  c6x_other_address(cpu, pc));
    }
    g_string_printf(text, "PC 0x%08x", pc);
    if (function) {
        /* The name comes from the image, and goes to a terminal. */
        g_autofree char *escaped = g_strescape(function, NULL);

        g_string_append_printf(text, " in %s", escaped);
    }
    return text;
}

char *c6x_cpu_describe_addr(CPUState *cs, uint32_t pc)
{
    return g_string_free(describe(C6X_CPU(cs), pc), false);
}

char *c6x_cpu_describe_pc(CPUState *cs)
{
    return c6x_cpu_describe_addr(cs, c6x_cpu_get_pc(cs));
}

char *c6x_cpu_describe_insn(C6xCPU *cpu, uint32_t pc)
{
    GString *text = describe(cpu, pc);
    C6xPacket packet;

    if (c6x_packet_peek(&packet, pc, CPU(cpu))) {
        g_string_append(text, ": ");
        c6x_packet_format(text, &packet, " || ");
    }
    return g_string_free(text, false);
}

static void report(C6xCPU *cpu, const char *message)
{
    error_report("%s%s", CPU(cpu)->cpu_index ? "peer: " : "", message);
}

static void end_core(C6xCPU *cpu, int status, const char *message)
{
    C6xEnd end = { CPU(cpu), status, message };

    BQL_LOCK_GUARD();
    if (cpu->ended) {
        return;
    }
    if (message && c6x_gdb_is_attached()) {
        report(cpu, message);
        cpu_handle_guest_debug(CPU(cpu));
        cpu_exit(CPU(cpu));
        return;
    }
    /* Virtual time follows a running core only as far as a device has seen. */
    if (current_cpu == CPU(cpu) && c6x_cpu_is_running(cpu)) {
        c6x_scheduler_enter(cpu);
    }
    c6x_cpu_catch_up(cpu);
    cpu->ended = true;
    c6x_scheduler_update();

    for (GSList *l = end_handlers; l; l = l->next) {
        EndHandler *handler = l->data;

        if (handler->fn(&end, handler->opaque)) {
            return;
        }
    }
    if (message) {
        report(cpu, message);
    }
    c6x_scheduler_end_run();
    qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_GUEST_SHUTDOWN,
                                           status);
}

void c6x_cpu_exit(CPUState *cs, int status)
{
    end_core(C6X_CPU(cs), status, NULL);
}

static void end_at(C6xCPU *cpu, int status, uint32_t pc, const char *cause)
{
    g_autofree char *where = c6x_cpu_describe_insn(cpu, pc);
    g_autofree char *message = g_strdup_printf("%s at %s", cause, where);

    end_core(cpu, status, message);
}

void c6x_cpu_crash_at(C6xCPU *cpu, uint32_t pc, const char *cause)
{
    end_at(cpu, C6X_EXIT_CRASH, pc, cause);
}

void c6x_cpu_end_at_swbp(C6xCPU *cpu, uint32_t pc)
{
    end_at(cpu, C6X_EXIT_SWBP, pc, "software breakpoint");
}

void c6x_cpu_crash(CPUState *cs, const char *fmt, ...)
{
    g_autofree char *cause = NULL;
    va_list args;

    va_start(args, fmt);
    cause = g_strdup_vprintf(fmt, args);
    va_end(args);
    c6x_cpu_crash_at(C6X_CPU(cs), c6x_cpu_get_pc(cs), cause);
}

void c6x_cpu_crash_at_wild_pc(C6xCPU *cpu, uint32_t pc, const char *cause)
{
    g_autoptr(GString) message = describe(cpu, pc);
    g_autofree char *start = g_strdup_printf("%s at ", cause);

    g_string_prepend(message, start);
    if (cpu->env.last_branch) {
        g_autofree char *from =
            c6x_cpu_describe_insn(cpu, cpu->env.last_branch);

        g_string_append_printf(message, ", after a jump from %s", from);
    } else if ((pc & R_ISTP_ISTB_MASK) == cpu->env.istp &&
               (cpu->env.tsr & (R_TSR_INT_MASK | R_TSR_EXC_MASK))) {
        g_string_append_printf(message, ", which is ISTP's vector %u",
                               FIELD_EX32(pc, ISTP, HPEINT));
    }
    end_core(cpu, C6X_EXIT_CRASH, message->str);
}

void HELPER(empty_page)(CPUC6xState *env)
{
    c6x_cpu_crash_at_wild_pc(env_archcpu(env), env->pc,
                             "nothing but zeros to run");
    cpu_exit(env_cpu(env));
}

/*
 * Tells Node of each warning, and prints the backtrace that Node makes for it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "hw/c6x/warning.h"
#include "system/cpus.h"
#include "harness.h"

/*
 * The core waits where it is. Stopping the VM would let it run on to the end
 * of its block, and a debugger would take that for a breakpoint.
 */
static void warning_await_backtrace(Harness *s)
{
    channel_flush(&s->channel);
    for (;;) {
        g_autoptr(Message) in = channel_receive(&s->channel);

        if (in->type == CMD_BACKTRACE) {
            error_printf("%s", (const char *)in->data);
            return;
        }
        harness_command(s, in, true);
    }
}

static void warning_report(CPUState *cs, const char *text, void *opaque)
{
    Harness *s = opaque;
    bool waits = cs && s->subject && qemu_in_vcpu_thread();

    harness_event(&s->cores[cs ? cs->cpu_index : 0], EVENT_WARNING, waits, text,
                  strlen(text));
    if (waits) {
        warning_await_backtrace(s);
    }
    if (s->stop_on & STOP_WARNING) {
        harness_stop(s);
    }
}

void harness_warnings_attach(Harness *s)
{
    c6x_set_warning_handler(warning_report, s);
}

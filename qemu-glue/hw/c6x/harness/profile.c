/*
 * Starts and reads a core's profile for Node
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/profile.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "harness.h"

/* A debugger or the monitor can end QEMU before Node has asked. */
static void profile_shutdown(Notifier *notifier, void *data)
{
    HarnessCore *core = container_of(notifier, HarnessCore, shutdown_notifier);
    g_autoptr(GByteArray) counts = NULL;

    if (!core->harness->subject) {
        return;
    }
    pause_all_vcpus();
    counts = c6x_profile_take(core->cpu, NULL);
    if (counts) {
        harness_event(core, EVENT_PROFILE, 0, counts->data, counts->len);
        channel_flush(&core->harness->channel);
    }
}

void *harness_profile(HarnessCore *core, const Message *in, size_t *len,
                      Error **errp)
{
    GByteArray *counts = NULL;

    switch (in->arg[1]) {
    case PROFILE_START:
        if (!core->shutdown_notifier.notify) {
            core->shutdown_notifier.notify = profile_shutdown;
            qemu_register_shutdown_notifier(&core->shutdown_notifier);
        }
        c6x_profile_start(core->cpu, in->data, in->len / 4, errp);
        break;
    case PROFILE_TAKE:
        counts = c6x_profile_take(core->cpu, errp);
        break;
    default:
        c6x_profile_stop(core->cpu);
        break;
    }
    *len = counts ? counts->len : 0;
    return counts ? g_byte_array_free(counts, false) : NULL;
}

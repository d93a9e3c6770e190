/*
 * Calls from QEMU into the VLYNQ model
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include <math.h>
#include "qemu/cutils.h"
#include "hw/c6x/warning.h"
#include "internal.h"

static void link_wake(VlynqLink *link, int64_t ns)
{
    /* A tick sets the timer once, as it ends. */
    if (!link->ticking && ns < timer_expire_time_ns(&link->timer)) {
        timer_mod_ns(&link->timer, ns);
    }
}

void link_wake_port(VlynqPort *port, int64_t ns)
{
    if (ns < port->ready_ns) {
        port->ready_ns = ns;
        link_wake(port->link, ns);
    }
}

static inline void link_enter(VlynqLink *link, Export fn)
{
    int64_t last_deadline_ns = link->deadline_ns;

    link->busy = true;
    link_call_raw(link, fn);
    link->busy = false;

    link->deadline_ns = link_ns(link->results->deadline);
    link->retry_ns = link_ns(link->results->retry_at);
    link->value = link->results->value;
    link->cached_access = 0;
    /* Early is harmless, so the timer is spared every move to later. */
    if (link->deadline_ns < last_deadline_ns) {
        link_wake(link, link->deadline_ns);
    }
    for (int end = 0; end < VLYNQ_NUM_ENDS; end++) {
        if (link->ports[end] && link->ports[end]->waiting) {
            link_wake_port(link->ports[end], link->retry_ns);
        }
    }
}

/* It leaves the results of the call before it in place. */
void link_drain(VlynqLink *link)
{
    wasmtime_val_raw_t result = link->values[0];
    uint32_t value = link->value;

    /* The array may grow meanwhile. */
    for (unsigned i = 0; i < link->posted->len; i++) {
        PostedCall call = g_array_index(link->posted, PostedCall, i);

        memcpy(link->values, call.values, sizeof(call.values));
        link->values[0].f64 = link_now();
        link_enter(link, call.fn);
        if (call.fn == FN_CONFIGURE && !link->values[0].i32 &&
            call.values[2].i32 == SETTING_MODULE_HZ &&
            c6x_warning_is_new(link->posted, 0)) {
            c6x_warn(NULL, "vlynq: a module clock of %u Hz is out of range, "
                     "so the last one stays", call.values[3].i32);
        }
    }
    g_array_set_size(link->posted, 0);
    link->values[0] = result;
    link->value = value;
}

void link_post(VlynqLink *link, const PostedCall *call)
{
    g_array_append_vals(link->posted, call, 1);
    if (!link->busy) {
        link_drain(link);
    }
}

void link_call(VlynqLink *link, Export fn)
{
    if (unlikely(link->busy)) {
        /* The model decides what an import may ask of it. */
        link_call_raw(link, fn);
        return;
    }
    link_enter(link, fn);
    if (unlikely(link->posted->len)) {
        link_drain(link);
        /* What was posted may have changed the answer to a refused access. */
        link->retry_ns = link_now() + 1;
    }
}

void link_follow(VlynqLink *link, int64_t now, int64_t until)
{
    if (link->results->now > now && link->results->now < until) {
        c6x_skip_to(link->results->now);
    }
}

bool vlynq_link_call(VlynqLink *link, const char *call, double *result,
                     Error **errp)
{
    g_auto(GStrv) words = g_strsplit(call, ":", MAX_PARAMS);
    double args[MAX_PARAMS] = { link_now() };
    unsigned count = 1;

    while (words[0] && words[count]) {
        if (qemu_strtod(words[count], NULL, &args[count])) {
            args[count] = NAN;
        }
        count++;
    }
    return model_call_by_name(link, words[0] ?: "", args, count, result, errp);
}

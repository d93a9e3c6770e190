/*
 * Calls of any export of the VLYNQ model by its name, for tests and set-up
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "internal.h"

/* The types of the parameters that a caller of @signature supplies. */
static char *parameters_of(const char *signature, unsigned nargs, bool *add_now)
{
    size_t count = strcspn(signature, ":");

    *add_now = signature[0] == 'F' && count == nargs + 1;
    return g_strndup(signature + *add_now, count - *add_now);
}

bool vlynq_link_call(VlynqLink *link, const char *name, const uint64_t *args,
                     unsigned nargs, uint64_t *result, Error **errp)
{
    wasmtime_val_raw_t *values = link->values;
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    g_autofree char *signature = NULL, *types = NULL;
    wasmtime_func_t func;
    const char *results;
    bool add_now;

    assert(!link->busy);
    signature = module_find(&link->module, name, &func, errp);
    if (!signature) {
        return false;
    }
    types = parameters_of(signature, nargs, &add_now);
    results = strchr(signature, ':') + 1;
    if (strlen(types) != nargs || nargs > MAX_ARGS ||
        strlen(results) > 1 || strchr(signature, '?')) {
        error_setg(errp, "'%s' does not take %u numbers", name, nargs);
        return false;
    }

    link_call(link, FN_ADVANCE, now, ARGS(0));
    values[0].f64 = now;
    for (int i = 0; i < nargs; i++) {
        values[add_now + i].i64 = args[i];
    }
    link_enter(link, &func);
    *result = !results[0] ? 0 :
              g_ascii_isupper(results[0]) ? values[0].i64
                                          : (uint32_t)values[0].i32;
    link_drain(link);
    return true;
}

static bool parse_argument(const char *word, char type, uint64_t *arg)
{
    double number;

    if (type != 'F') {
        return !qemu_strtou64(word, NULL, 0, arg) && *arg <= UINT32_MAX;
    }
    if (qemu_strtod(word, NULL, &number)) {
        return false;
    }
    memcpy(arg, &number, sizeof(*arg));
    return true;
}

/* "NAME:ARG:ARG", of an export that takes the time and says if it agreed. */
static bool link_run_call(VlynqLink *link, const char *call, Error **errp)
{
    g_auto(GStrv) words = g_strsplit(call, ":", 1 + MAX_ARGS);
    unsigned nargs = g_strv_length(words) - 1;
    g_autofree char *signature = NULL, *types = NULL;
    uint64_t args[MAX_ARGS], accepted;
    wasmtime_func_t func;
    bool ok;

    signature = module_find(&link->module, words[0], &func, errp);
    if (!signature) {
        return false;
    }
    types = parameters_of(signature, nargs, &ok);
    ok = ok && g_str_has_suffix(signature, ":i");
    for (int i = 0; ok && i < nargs; i++) {
        ok = parse_argument(words[1 + i], types[i], &args[i]);
    }
    if (!ok || !vlynq_link_call(link, words[0], args, nargs, &accepted, NULL)) {
        error_setg(errp, "'%s' has the wrong arguments", call);
        return false;
    }
    if (!accepted) {
        error_setg(errp, "the model refused '%s'", call);
    }
    return accepted;
}

bool link_run_setup(VlynqLink *link, const char *calls, Error **errp)
{
    g_auto(GStrv) list = g_strsplit(calls, "/", -1);

    for (char **call = list; *call; call++) {
        if (**call && !link_run_call(link, *call, errp)) {
            return false;
        }
    }
    return true;
}

/*
 * Calls from QEMU into the VLYNQ model
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "internal.h"

static const struct {
    const char *name;
    const char *signature;
} exports[NUM_EXPORTS] = {
    [FN_INTERFACE_VERSION]  = { "interface-version", ":i" },
    [FN_MAILBOX]            = { "mailbox", ":i" },
    [FN_BUFFER]             = { "buffer", ":i" },
    [FN_POWER_ON]           = { "power-on", "i:i" },
    [FN_RAM_POINTER]        = { "ram-pointer", "ii:i" },
    [FN_WRITTEN_PAGES]      = { "written-pages", "i:i" },
    [FN_SAVE]               = { "save", ":i" },
    [FN_RESTORE]            = { "restore", "i:i" },
    [FN_ADVANCE]            = { "advance", "F:" },
    [FN_CONFIGURE]          = { "configure", "Fiii:i" },
    [FN_RESET]              = { "reset", "Fi:" },
    [FN_SET_LINE]           = { "set-line", "Fiii:" },
    [FN_READ_REGISTER]      = { "read-register", "Fiiii:i" },
    [FN_WRITE_REGISTER]     = { "write-register", "Fiiiii:i" },
    [FN_READ_WINDOW]        = { "read-window", "Fiiii:i" },
    [FN_WRITE_WINDOW]       = { "write-window", "Fiiiii:i" },
    [FN_READ_BURST]         = { "read-burst", "Fiiiii:i" },
    [FN_WRITE_BURST]        = { "write-burst", "Fiiiiiii:i" },
    [FN_PEEK_REGISTER]      = { "peek-register", "Fii:i" },
    [FN_EXPLAIN_LINK]       = { "explain-link", "Fi:i" },
    [FN_SET_TRACE]          = { "set-trace", "Fi:" },
    [FN_FLUSH_TRACE]        = { "flush-trace", "F:" },
};

static bool bind_export(VlynqLink *link, Export fn, Error **errp)
{
    g_autofree char *signature =
        module_find(&link->module, exports[fn].name, &link->exports[fn], errp);

    if (signature && strcmp(signature, exports[fn].signature)) {
        error_setg(errp, "its '%s' has the type %s, not %s", exports[fn].name,
                   signature, exports[fn].signature);
        return false;
    }
    return signature;
}

bool link_bind_exports(VlynqLink *link, Error **errp)
{
    uint32_t version;

    if (!bind_export(link, FN_INTERFACE_VERSION, errp)) {
        return false;
    }
    version = link_call_untimed(link, FN_INTERFACE_VERSION, ARGS(0));
    if (version != INTERFACE_VERSION) {
        error_setg(errp, "it has interface version %u, and this QEMU needs %u",
                   version, INTERFACE_VERSION);
        return false;
    }
    for (Export fn = FN_INTERFACE_VERSION + 1; fn < NUM_EXPORTS; fn++) {
        if (!bind_export(link, fn, errp)) {
            return false;
        }
    }
    return true;
}

void *link_view(VlynqLink *link, uint32_t addr, uint32_t len)
{
    void *view = module_memory(&link->module, addr, len);

    if (!view) {
        module_failed(&link->module, "it gave a pointer outside its memory");
    }
    return view;
}

uint32_t link_call_untimed(VlynqLink *link, Export fn, const uint32_t *args)
{
    wasmtime_val_raw_t values[] = { { .i32 = args[0] }, { .i32 = args[1] } };

    module_call(&link->module, &link->exports[fn], values, ARRAY_SIZE(values));
    return values[0].i32;
}

static inline void link_wake(VlynqLink *link, int64_t ns)
{
    /* A tick sets the timer once, as it ends. */
    if (!link->ticking) {
        timer_mod_anticipate_ns(&link->timer, ns);
    }
}

void link_wake_port(VlynqPort *port, int64_t ns)
{
    if (ns < port->ready_ns) {
        port->ready_ns = ns;
        link_wake(port->link, ns);
    }
}

/* Calls @func with link->values, and acts on the mailbox. */
static inline uint32_t link_enter(VlynqLink *link, const wasmtime_func_t *func)
{
    const Mailbox *mailbox = link->mailbox;
    int64_t deadline_ns;

    link->busy = true;
    module_call(&link->module, func, link->values, ARRAY_SIZE(link->values));
    link->busy = false;

    /* Early is harmless, so the timer is spared every move to later. */
    deadline_ns = link_ns(mailbox->deadline);
    if (deadline_ns < link->deadline_ns) {
        link_wake(link, deadline_ns);
    }
    link->deadline_ns = deadline_ns;
    link->retry_ns = link_ns(mailbox->retry_at);
    link->value = mailbox->value;
    link->repeat_key = 0;

    for (int end = 0; end < VLYNQ_NUM_ENDS; end++) {
        if (link->ports[end] && link->ports[end]->waiting) {
            link_wake_port(link->ports[end], link->retry_ns);
        }
    }
    return link->values[0].i32;
}

void link_drain(VlynqLink *link)
{
    int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    /* The array may grow meanwhile. */
    for (unsigned i = 0; i < link->posted->len; i++) {
        PostedCall call = g_array_index(link->posted, PostedCall, i);

        link_set_args(link, now, call.args);
        if (!link_enter(link, &link->exports[call.fn]) &&
            call.fn == FN_CONFIGURE) {
            warn_report_once("vlynq: a module clock of %u Hz is out of range, "
                             "so the last one stays", call.args[2]);
        }
    }
    g_array_set_size(link->posted, 0);
}

uint32_t link_invoke(VlynqLink *link, Export fn)
{
    uint32_t result = link_enter(link, &link->exports[fn]);

    if (unlikely(link->posted->len)) {
        uint32_t value = link->value;

        link_drain(link);
        link->value = value;
        /* What was posted may have changed the answer to a refused access. */
        link->retry_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + 1;
    }
    return result;
}

void link_post(VlynqLink *link, Export fn, const uint32_t *args)
{
    PostedCall call = { .fn = fn };

    memcpy(call.args, args, sizeof(call.args));
    g_array_append_val(link->posted, call);
    if (!link->busy) {
        link_drain(link);
    }
}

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

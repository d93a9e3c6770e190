/*
 * Warnings of a guest's mistakes
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "hw/c6x/warning.h"
#include "hw/qdev-core.h"

typedef struct Kind {
    uint64_t keys[C6X_WARNINGS_OF_A_KIND];
    unsigned count;
    bool overflowed;
} Kind;

static GHashTable *kinds;
static C6xWarningFn *handler;
static void *handler_opaque;
/* The images are loaded before any device of the command line exists. */
static GSList *early;

void c6x_warn(CPUState *cs, const char *fmt, ...)
{
    g_autofree char *text = NULL;
    va_list args;

    va_start(args, fmt);
    text = g_strdup_vprintf(fmt, args);
    va_end(args);

    BQL_LOCK_GUARD();
    warn_report("%s", text);
    if (handler) {
        handler(cs, text, handler_opaque);
    } else if (!phase_check(PHASE_MACHINE_READY)) {
        early = g_slist_append(early, g_steal_pointer(&text));
    }
}

bool c6x_warning_is_new(const void *kind, uint64_t key)
{
    Kind *seen;

    /* Only a core and a stopped machine warn, so this needs no lock. */
    if (!kinds) {
        kinds = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    }
    seen = g_hash_table_lookup(kinds, kind);
    if (!seen) {
        seen = g_new0(Kind, 1);
        g_hash_table_insert(kinds, (gpointer)kind, seen);
    }
    if (seen->overflowed) {
        return false;
    }
    for (unsigned i = 0; i < seen->count; i++) {
        if (seen->keys[i] == key) {
            return false;
        }
    }
    if (seen->count == C6X_WARNINGS_OF_A_KIND) {
        seen->overflowed = true;
        info_report("only the first %u warnings of one kind are shown",
                    seen->count);
        return false;
    }
    seen->keys[seen->count++] = key;
    return true;
}

void c6x_forget_warnings(void)
{
    g_clear_pointer(&kinds, g_hash_table_destroy);
}

void c6x_set_warning_handler(C6xWarningFn *fn, void *opaque)
{
    handler = fn;
    handler_opaque = opaque;
    for (GSList *l = early; l; l = l->next) {
        fn(NULL, l->data, opaque);
    }
    g_clear_slist(&early, g_free);
}

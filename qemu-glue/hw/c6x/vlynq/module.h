/*
 * One instance of a WebAssembly module, run by Wasmtime
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_VLYNQ_MODULE_H
#define HW_C6X_VLYNQ_MODULE_H

#include <wasmtime.h>

/*
 * Calls skip Wasmtime's type checks, so types are checked once, by signature:
 * a letter for each parameter, a colon, and one for the result, if any.
 * 'i' is i32, 'I' is i64, 'f' is f32 and 'F' is f64.
 */
typedef struct ModuleImport {
    const char *name;
    const char *signature;
    wasmtime_func_unchecked_callback_t fn;
} ModuleImport;

typedef struct Module {
    char *path;
    wasmtime_store_t *store;
    wasmtime_context_t *context;
    wasmtime_instance_t instance;
    wasmtime_memory_t memory;
    uint8_t *base;          /* the memory may grow, but never moves */
    size_t size;
} Module;

/*
 * Compiles the file, or takes its compiled form from the folder @cache.
 * @imports ends with an empty entry, and each of them is called with @opaque.
 */
bool module_open(Module *m, const char *path, const char *cache,
                 const ModuleImport *imports, void *opaque, Error **errp);

/* Finds an export and returns its signature, which the caller frees. */
char *module_find(Module *m, const char *name, wasmtime_func_t *func,
                  Error **errp);

/* These end QEMU with a message. */
G_NORETURN void module_failed(Module *m, const char *cause);
G_NORETURN void module_trapped(Module *m, wasmtime_error_t *error,
                               wasm_trap_t *trap);

/* The result replaces values[0]. A trap ends QEMU. */
static inline void module_call(Module *m, const wasmtime_func_t *func,
                               wasmtime_val_raw_t *values, size_t count)
{
    wasm_trap_t *trap = NULL;
    wasmtime_error_t *error =
        wasmtime_func_call_unchecked(m->context, func, values, count, &trap);

    if (unlikely(error || trap)) {
        module_trapped(m, error, trap);
    }
}

/* A view of linear memory, or NULL if it is out of range. */
void *module_memory(Module *m, uint32_t addr, uint32_t len);

#endif

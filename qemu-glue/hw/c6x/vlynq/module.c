/*
 * One instance of a WebAssembly module, run by Wasmtime
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "hw/c6x/core.h"
#include "module.h"

#define MAX_FILE_SIZE   (16 * MiB)
/* Incoming migration calls the module on a coroutine's 1 MiB stack. */
#define MAX_STACK_SIZE  (256 * KiB)

/* Consumes whichever of the two is set and gives its text as one line. */
static char *take_message(wasmtime_error_t *error, wasm_trap_t *trap)
{
    g_autofree char *text = NULL;
    g_autoptr(GRegex) space = g_regex_new("\\s+", 0, 0, NULL);
    wasm_name_t message;

    if (error) {
        wasmtime_error_message(error, &message);
        wasmtime_error_delete(error);
    } else {
        wasm_trap_message(trap, &message);
        wasm_trap_delete(trap);
    }
    text = g_utf8_make_valid(message.data, strnlen(message.data, message.size));
    wasm_byte_vec_delete(&message);
    return g_regex_replace_literal(space, g_strstrip(text), -1, 0, " ", 0,
                                   NULL);
}

void module_failed(Module *m, const char *cause)
{
    error_report("the VLYNQ model %s failed, through no fault of the guest: %s",
                 m->path, cause);
    /* Exit handlers would call the model again. */
    _exit(C6X_EXIT_CRASH);
}

void module_trapped(Module *m, wasmtime_error_t *error, wasm_trap_t *trap)
{
    module_failed(m, take_message(error, trap));
}

void *module_memory(Module *m, uint32_t addr, uint32_t len)
{
    if ((uint64_t)addr + len > m->size) {
        m->size = wasmtime_memory_data_size(m->context, &m->memory);
    }
    return (uint64_t)addr + len <= m->size ? m->base + addr : NULL;
}

static char *signature_of(const wasm_functype_t *type)
{
    const wasm_valtype_vec_t *lists[] = {
        wasm_functype_params(type), wasm_functype_results(type)
    };
    GString *signature = g_string_new(NULL);

    for (int n = 0; n < ARRAY_SIZE(lists); n++) {
        g_string_append(signature, n ? ":" : "");
        for (size_t i = 0; i < lists[n]->size; i++) {
            wasm_valkind_t kind = wasm_valtype_kind(lists[n]->data[i]);

            g_string_append_c(signature, kind <= WASM_F64 ? "iIfF"[kind] : '?');
        }
    }
    return g_string_free(signature, false);
}

static wasm_engine_t *engine_new(void)
{
    wasm_config_t *config = wasm_config_new();

    wasmtime_config_max_wasm_stack_set(config, MAX_STACK_SIZE);
    wasmtime_config_memory_may_move_set(config, false);
    wasmtime_config_native_unwind_info_set(config, false);
#ifdef WASMTIME_FEATURE_PARALLEL_COMPILATION
    /* Its pool of threads would outlive the compilation. */
    wasmtime_config_parallel_compilation_set(config, false);
#endif
    return wasm_engine_new_with_config(config);
}

/* The cache only saves time, so a folder that cannot be written is no error. */
static void save_compiled(wasmtime_module_t *module, const char *cache,
                          const char *file)
{
    wasm_byte_vec_t bytes;
    wasmtime_error_t *error = wasmtime_module_serialize(module, &bytes);

    if (error) {
        wasmtime_error_delete(error);
        return;
    }
    /* This renames a complete file into place, so other QEMUs may race it. */
    g_mkdir_with_parents(cache, 0700);
    g_file_set_contents(file, bytes.data, bytes.size, NULL);
    wasm_byte_vec_delete(&bytes);
}

static wasmtime_module_t *compile(wasm_engine_t *engine, const char *path,
                                  const char *cache, Error **errp)
{
    g_autoptr(GError) gerr = NULL;
    g_autofree char *wasm = NULL, *hash = NULL, *file = NULL;
    wasmtime_module_t *module;
    wasmtime_error_t *error;
    struct stat st;
    gsize size;

    if (!stat(path, &st) &&
        (!S_ISREG(st.st_mode) || st.st_size > MAX_FILE_SIZE)) {
        error_setg(errp, "it is not a file of at most %d MiB",
                   (int)(MAX_FILE_SIZE / MiB));
        return NULL;
    }
    if (!g_file_get_contents(path, &wasm, &size, &gerr)) {
        error_setg(errp, "%s", gerr->message);
        return NULL;
    }

    hash = g_compute_checksum_for_data(G_CHECKSUM_SHA256, (void *)wasm, size);
    file = g_strdup_printf("%s/%s-" WASMTIME_VERSION ".cwasm", cache, hash);
    error = wasmtime_module_deserialize_file(engine, file, &module);
    if (!error) {
        return module;
    }
    wasmtime_error_delete(error);

    error = wasmtime_module_new(engine, (uint8_t *)wasm, size, &module);
    if (error) {
        g_autofree char *message = take_message(error, NULL);

        error_setg(errp, "it is not valid WebAssembly: %.120s", message);
        return NULL;
    }
    save_compiled(module, cache, file);
    return module;
}

static bool bind_import(Module *m, const wasm_importtype_t *wanted,
                        const ModuleImport *imports, void *opaque,
                        wasmtime_extern_t *item, Error **errp)
{
    const wasm_name_t *field = wasm_importtype_name(wanted);
    const wasm_functype_t *type =
        wasm_externtype_as_functype_const(wasm_importtype_type(wanted));
    g_autofree char *name = g_strndup(field->data ?: "", field->size);
    g_autofree char *signature = type ? signature_of(type) : g_strdup("");

    for (const ModuleImport *i = imports; i->name; i++) {
        if (!strcmp(i->name, name) && !strcmp(i->signature, signature)) {
            item->kind = WASMTIME_EXTERN_FUNC;
            wasmtime_func_new_unchecked(m->context, type, i->fn, opaque, NULL,
                                        &item->of.func);
            return true;
        }
    }
    error_setg(errp, "it imports '%s' (%s), which this QEMU does not have",
               name, signature);
    return false;
}

static bool instantiate(Module *m, wasmtime_module_t *module,
                        const ModuleImport *imports, void *opaque, Error **errp)
{
    g_autofree wasmtime_extern_t *items = NULL;
    wasm_importtype_vec_t wanted;
    wasmtime_extern_t memory;
    wasmtime_error_t *error;
    wasm_trap_t *trap = NULL;
    size_t count;
    bool ok = true;

    wasmtime_module_imports(module, &wanted);
    count = wanted.size;
    items = g_new0(wasmtime_extern_t, count);
    for (size_t i = 0; ok && i < count; i++) {
        ok = bind_import(m, wanted.data[i], imports, opaque, &items[i], errp);
    }
    wasm_importtype_vec_delete(&wanted);
    if (!ok) {
        return false;
    }

    error = wasmtime_instance_new(m->context, module, items, count,
                                  &m->instance, &trap);
    if (error || trap) {
        g_autofree char *message = take_message(error, trap);

        error_setg(errp, "it did not start: %s", message);
        return false;
    }
    if (!wasmtime_instance_export_get(m->context, &m->instance, "memory",
                                      strlen("memory"), &memory) ||
        memory.kind != WASMTIME_EXTERN_MEMORY) {
        error_setg(errp, "it exports no memory");
        return false;
    }
    m->memory = memory.of.memory;
    m->base = wasmtime_memory_data(m->context, &m->memory);
    return true;
}

bool module_open(Module *m, const char *path, const char *cache,
                 const ModuleImport *imports, void *opaque, Error **errp)
{
    wasm_engine_t *engine = engine_new();
    wasmtime_module_t *module = compile(engine, path, cache, errp);
    bool ok = false;

    if (module) {
        m->path = g_strdup(path);
        m->store = wasmtime_store_new(engine, NULL, NULL);
        m->context = wasmtime_store_context(m->store);
        ok = instantiate(m, module, imports, opaque, errp);
        wasmtime_module_delete(module);
    }
    /* The store holds its own references to both. */
    wasm_engine_delete(engine);
    return ok;
}

char *module_find(Module *m, const char *name, wasmtime_func_t *func,
                  Error **errp)
{
    wasmtime_extern_t item;
    wasm_functype_t *type;
    char *signature;

    if (!wasmtime_instance_export_get(m->context, &m->instance, name,
                                      strlen(name), &item) ||
        item.kind != WASMTIME_EXTERN_FUNC) {
        error_setg(errp, "the module exports no function '%s'", name);
        return NULL;
    }
    *func = item.of.func;
    type = wasmtime_func_type(m->context, func);
    signature = signature_of(type);
    wasm_functype_delete(type);
    return signature;
}

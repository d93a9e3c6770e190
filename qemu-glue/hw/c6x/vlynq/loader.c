/*
 * Loads vlynq.wasm with Wasmtime
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include <sys/resource.h>
#include <zlib.h>
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "internal.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(wasm_engine_t, wasm_engine_delete)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(wasmtime_linker_t, wasmtime_linker_delete)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(wasmtime_module_t, wasmtime_module_delete)

/* Consumes whichever of the two is set and gives its text as one line. */
static char *take_message(wasmtime_error_t *error, wasm_trap_t *trap)
{
    g_autoptr(GRegex) space = g_regex_new("\\s+", 0, 0, NULL);
    g_autofree char *text = NULL;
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
    return g_regex_replace_literal(space, g_strstrip(text), -1, 0, " ", 0, 0);
}

void link_failed(VlynqLink *link, const char *cause)
{
    error_report("the VLYNQ model %s failed, through no fault of the guest: %s",
                 link->path, cause);
    _exit(C6X_EXIT_CRASH);  /* exit handlers would call the model again */
}

void link_trapped(VlynqLink *link, wasmtime_error_t *error)
{
    link_failed(link, take_message(error, link->trap));
}

void *link_view(VlynqLink *link, uint32_t addr, uint32_t len)
{
    uint64_t end = (uint64_t)addr + len;

    if (end > link->memory_size) {
        link->memory_size =
            wasmtime_memory_data_size(link->context, &link->memory);
    }
    if (end > link->memory_size) {
        link_failed(link, "it gave a pointer outside its memory");
    }
    return link->memory_base + addr;
}

static char *read_file(const char *path, gsize *size, Error **errp)
{
    g_autoptr(GError) gerr = NULL;
    char *bytes = NULL;
    struct stat st;

    if (!stat(path, &st) && (!S_ISREG(st.st_mode) || st.st_size > 16 * MiB)) {
        error_setg(errp, "it is not a file of at most 16 MiB");
    } else if (!g_file_get_contents(path, &bytes, size, &gerr)) {
        error_setg(errp, "%s", gerr->message);
    }
    return bytes;
}

/*
 * Compiles @wasm, or takes its code from the cache. Wasmtime runs that code
 * unchecked, so the file ends with a CRC of the module's hash and the code.
 */
static wasmtime_error_t *compile(wasm_engine_t *engine, const void *wasm,
                                 gsize size, wasmtime_module_t **module)
{
    const char *own = g_getenv("VLYNQ_CACHE");
    g_autofree char *folder = own && own[0] ?
        g_build_filename(own, "wasm", NULL) :
        g_build_filename(g_get_user_cache_dir(), "vlynq", "wasm", NULL);
    g_autofree char *hash =
        g_compute_checksum_for_data(G_CHECKSUM_SHA256, wasm, size);
    g_autofree char *path =
        g_strdup_printf("%s/%s-" WASMTIME_VERSION "-crc.cwasm", folder, hash);
    uint32_t seed = crc32(0, (void *)hash, strlen(hash));
    wasm_byte_vec_t code;
    gsize len;
    g_autofree void *file = read_file(path, &len, NULL);
    wasmtime_error_t *error;

    if (file && len > 4 &&
        crc32(seed, file, len - 4) == (uint32_t)ldl_le_p(file + len - 4)) {
        error = wasmtime_module_deserialize(engine, file, len - 4, module);
        if (!error) {
            return NULL;
        }
        wasmtime_error_delete(error);
    }
    error = wasmtime_module_new(engine, wasm, size, module) ?:
            wasmtime_module_serialize(*module, &code);
    if (!error) {
        file = memcpy(g_realloc(file, code.size + 4), code.data, code.size);
        stl_le_p(file + code.size, crc32(seed, file, code.size));
        /* The file is renamed into place whole. Failure only costs time. */
        g_mkdir_with_parents(folder, 0700);
        g_file_set_contents(path, file, code.size + 4, NULL);
        wasm_byte_vec_delete(&code);
    }
    return error;
}

bool link_load(VlynqLink *link, Error **errp)
{
    wasm_config_t *config = wasm_config_new();
    g_autoptr(wasm_engine_t) engine = NULL;
    g_autoptr(wasmtime_linker_t) linker = NULL;
    g_autoptr(wasmtime_module_t) module = NULL;
    g_autofree char *message = NULL;
    gsize size;
    g_autofree char *wasm = read_file(link->path, &size, errp);
    wasmtime_instance_t instance;
    wasmtime_error_t *error;
    wasm_trap_t *trap = NULL;
    struct rlimit space;

    /* Incoming migration calls the module on a coroutine's 1 MiB stack. */
    wasmtime_config_max_wasm_stack_set(config, 256 * KiB);
    wasmtime_config_memory_may_move_set(config, false);
    wasmtime_config_native_unwind_info_set(config, false);
#ifdef WASMTIME_FEATURE_PARALLEL_COMPILATION
    /* Its pool of threads would outlive the compilation. */
    wasmtime_config_parallel_compilation_set(config, false);
#endif
    engine = wasm_engine_new_with_config(config);
    if (!wasm) {
        return false;
    }
    link->store = wasmtime_store_new(engine, NULL, NULL);
    link->context = wasmtime_store_context(link->store);
    linker = wasmtime_linker_new(engine);
    model_define_imports(link, linker);
    error = compile(engine, wasm, size, &module) ?:
            wasmtime_linker_instantiate(linker, link->context, module,
                                        &instance, &trap);
    if (error || trap) {
        message = take_message(error, trap);
        if (strstr(message, "mmap") && !getrlimit(RLIMIT_AS, &space) &&
            space.rlim_cur != RLIM_INFINITY) {
            error_setg(errp, "Wasmtime reserves 4 GiB of address space for it, "
                       "and `ulimit -v` allows %.1f GiB in all. Raise that "
                       "limit to 8 GiB", (double)space.rlim_cur / GiB);
            return false;
        }
        error_setg(errp, "%s: %.120s", module ? "it did not start" :
                   "it is not valid WebAssembly", message);
        return false;
    }
    return model_bind_exports(link, &instance, errp);
}

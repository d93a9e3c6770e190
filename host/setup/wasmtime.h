/*
 * The part of Wasmtime's C API that vlynq calls
 *
 * Wasmtime's Python wheel has the library but no headers. The structures'
 * layouts are those of WASMTIME_VERSION, so check them against its own
 * headers when that changes. With WASMTIME_DIR this file is not used.
 *
 * SPDX-License-Identifier: MIT
 */

#ifndef WASMTIME_API_H
#define WASMTIME_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WASMTIME_VERSION "48.0.0"
#define WASMTIME_FEATURE_PARALLEL_COMPILATION

typedef struct wasm_config_t wasm_config_t;
typedef struct wasm_engine_t wasm_engine_t;
typedef struct wasm_functype_t wasm_functype_t;
typedef struct wasm_trap_t wasm_trap_t;
typedef struct wasm_valtype_t wasm_valtype_t;
typedef struct wasmtime_caller wasmtime_caller_t;
typedef struct wasmtime_context wasmtime_context_t;
typedef struct wasmtime_error wasmtime_error_t;
typedef struct wasmtime_linker wasmtime_linker_t;
typedef struct wasmtime_module wasmtime_module_t;
typedef struct wasmtime_store wasmtime_store_t;

/* Bytes and messages */

typedef struct wasm_byte_vec_t {
    size_t size;
    char *data;
} wasm_byte_vec_t, wasm_name_t;

void wasm_byte_vec_delete(wasm_byte_vec_t *bytes);
void wasm_trap_message(const wasm_trap_t *trap, wasm_name_t *message);
void wasm_trap_delete(wasm_trap_t *trap);
void wasmtime_error_message(const wasmtime_error_t *error,
                            wasm_name_t *message);
void wasmtime_error_delete(wasmtime_error_t *error);

/* Types and values */

enum { WASM_I32, WASM_I64, WASM_F32, WASM_F64 };

typedef struct wasm_valtype_vec_t {
    size_t size;
    wasm_valtype_t **data;
} wasm_valtype_vec_t;

typedef union wasmtime_val_raw {
    int32_t i32;
    int64_t i64;
    float f32;
    double f64;
    uint8_t v128[16];
} wasmtime_val_raw_t;

wasm_valtype_t *wasm_valtype_new(uint8_t kind);
#define wasm_valtype_new_i32() wasm_valtype_new(WASM_I32)
#define wasm_valtype_new_i64() wasm_valtype_new(WASM_I64)
#define wasm_valtype_new_f32() wasm_valtype_new(WASM_F32)
#define wasm_valtype_new_f64() wasm_valtype_new(WASM_F64)
uint8_t wasm_valtype_kind(const wasm_valtype_t *type);
void wasm_valtype_vec_new(wasm_valtype_vec_t *list, size_t count,
                          wasm_valtype_t *const types[]);
wasm_functype_t *wasm_functype_new(wasm_valtype_vec_t *params,
                                   wasm_valtype_vec_t *results);
const wasm_valtype_vec_t *wasm_functype_params(const wasm_functype_t *type);
const wasm_valtype_vec_t *wasm_functype_results(const wasm_functype_t *type);
void wasm_functype_delete(wasm_functype_t *type);

/* Engines, stores and modules */

wasm_config_t *wasm_config_new(void);
void wasmtime_config_max_wasm_stack_set(wasm_config_t *config, size_t bytes);
void wasmtime_config_memory_may_move_set(wasm_config_t *config, bool on);
void wasmtime_config_native_unwind_info_set(wasm_config_t *config, bool on);
void wasmtime_config_parallel_compilation_set(wasm_config_t *config, bool on);
wasm_engine_t *wasm_engine_new(void);
wasm_engine_t *wasm_engine_new_with_config(wasm_config_t *config);
void wasm_engine_delete(wasm_engine_t *engine);

wasmtime_store_t *wasmtime_store_new(wasm_engine_t *engine, void *data,
                                     void (*finalizer)(void *));
wasmtime_context_t *wasmtime_store_context(wasmtime_store_t *store);

wasmtime_error_t *wasmtime_module_new(wasm_engine_t *engine,
                                      const uint8_t *wasm, size_t size,
                                      wasmtime_module_t **module);
wasmtime_error_t *wasmtime_module_serialize(const wasmtime_module_t *module,
                                            wasm_byte_vec_t *code);
wasmtime_error_t *wasmtime_module_deserialize(wasm_engine_t *engine,
                                              const uint8_t *code, size_t size,
                                              wasmtime_module_t **module);
void wasmtime_module_delete(wasmtime_module_t *module);

/* Instances and their exports. Only the library looks inside a handle. */

typedef struct wasmtime_instance {
    uint64_t handle[2];
} wasmtime_instance_t;

typedef struct wasmtime_func {
    uint64_t handle[2];
} wasmtime_func_t;

typedef struct wasmtime_memory {
    uint64_t handle[3];
} wasmtime_memory_t;

enum { WASMTIME_EXTERN_FUNC = 0, WASMTIME_EXTERN_MEMORY = 3 };

typedef struct wasmtime_extern {
    uint8_t kind;
    union {
        wasmtime_func_t func;
        wasmtime_memory_t memory;   /* no other kind is larger */
    } of;
} wasmtime_extern_t;

bool wasmtime_instance_export_get(wasmtime_context_t *context,
                                  const wasmtime_instance_t *instance,
                                  const char *name, size_t length,
                                  wasmtime_extern_t *item);
wasm_functype_t *wasmtime_func_type(const wasmtime_context_t *context,
                                    const wasmtime_func_t *func);
wasmtime_error_t *wasmtime_func_call_unchecked(wasmtime_context_t *context,
                                               const wasmtime_func_t *func,
                                               wasmtime_val_raw_t *values,
                                               size_t count,
                                               wasm_trap_t **trap);
uint8_t *wasmtime_memory_data(wasmtime_context_t *context,
                              const wasmtime_memory_t *memory);
size_t wasmtime_memory_data_size(const wasmtime_context_t *context,
                                 const wasmtime_memory_t *memory);

/* Linkers */

typedef wasm_trap_t *(*wasmtime_func_unchecked_callback_t)(
    void *data, wasmtime_caller_t *caller, wasmtime_val_raw_t *values,
    size_t count);

wasmtime_linker_t *wasmtime_linker_new(wasm_engine_t *engine);
wasmtime_error_t *wasmtime_linker_define_func_unchecked(
    wasmtime_linker_t *linker, const char *module, size_t module_length,
    const char *name, size_t name_length, const wasm_functype_t *type,
    wasmtime_func_unchecked_callback_t callback, void *data,
    void (*finalizer)(void *));
wasmtime_error_t *wasmtime_linker_define_unknown_imports_as_traps(
    wasmtime_linker_t *linker, const wasmtime_module_t *module);
wasmtime_error_t *wasmtime_linker_instantiate(const wasmtime_linker_t *linker,
                                              wasmtime_context_t *context,
                                              const wasmtime_module_t *module,
                                              wasmtime_instance_t *instance,
                                              wasm_trap_t **trap);
void wasmtime_linker_delete(wasmtime_linker_t *linker);

#endif

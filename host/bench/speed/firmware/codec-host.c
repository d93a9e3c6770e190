/*
 * Times packets through an 8b/10b encoder and decoder on the host: plain
 * table-driven ones, or with -DWASMTIME those of vlynq.wasm.
 *
 *   codec-host LENGTH ROUNDS DATA [WASM]
 *
 * DATA holds u16: the two tables of 2 x 1024 entries, then a block of
 * characters. As many packets of that length as fit in it make a round.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define BLOCK 16384
/* An entry is the output, with these added. */
#define ENTRY_POSITIVE 0x8000
#define ENTRY_FAILED   0x4000

typedef uint16_t Table[2][1024];

static struct {
    Table encoding, decoding;
    uint16_t input[BLOCK];
} data;
static uint16_t *output;
static int length;

static void check(int ok, const char *what)
{
    if (!ok) {
        fprintf(stderr, "codec-host: cannot %s\n", what);
        exit(1);
    }
}

static size_t read_file(const char *path, void *to, size_t limit)
{
    FILE *file = fopen(path, "rb");
    size_t size;

    check(file != NULL, "open a file");
    size = fread(to, 1, limit, file);
    fclose(file);
    return size;
}

#ifdef WASMTIME
#include <wasmtime.h>

static wasmtime_context_t *context;
static wasmtime_instance_t instance;
static wasmtime_func_t codec;

static wasmtime_extern_t find(const char *name)
{
    wasmtime_extern_t item;

    check(wasmtime_instance_export_get(context, &instance, name, strlen(name),
                                       &item), "find an export");
    return item;
}

static unsigned call(const wasmtime_func_t *func, int first, int second)
{
    wasmtime_val_raw_t values[3] = { { .i32 = first }, { .i32 = second } };
    wasm_trap_t *trap = NULL;

    check(!wasmtime_func_call_unchecked(context, func, values, 3, &trap) &&
          !trap, "call the module");
    return values[0].i32;
}

static void prepare(char **argv)
{
    static uint8_t wasm[1 << 20];
    wasm_engine_t *engine = wasm_engine_new();
    wasmtime_linker_t *linker = wasmtime_linker_new(engine);
    size_t size = read_file(argv[4], wasm, sizeof(wasm));
    wasmtime_extern_t memory, buffer;
    wasmtime_module_t *module;
    wasm_trap_t *trap = NULL;
    uint16_t *input;

    context = wasmtime_store_context(wasmtime_store_new(engine, NULL, NULL));
    check(!wasmtime_module_new(engine, wasm, size, &module) &&
          !wasmtime_linker_define_unknown_imports_as_traps(linker, module) &&
          !wasmtime_linker_instantiate(linker, context, module, &instance,
                                       &trap) && !trap, "load the module");
    codec = find("round-trip").of.func;
    memory = find("memory");
    buffer = find("buffer");
    input = (uint16_t *)(wasmtime_memory_data(context, &memory.of.memory) +
                         call(&buffer.of.func, 0, 0));
    memcpy(input, data.input, sizeof(data.input));
    output = input + BLOCK;
}

static unsigned round_trip(void)
{
    return call(&codec, BLOCK / length, length);
}
#else
static void prepare(char **argv)
{
    static uint16_t block[BLOCK];

    output = block;
}

/* The textbook loop: an entry gives the output and the next disparity. */
static unsigned translate(Table table, const uint16_t *from, uint16_t *to,
                          unsigned positive, unsigned *seen)
{
    for (int i = 0; i < length; i++) {
        unsigned entry = table[positive][from[i] & 0x3ff];

        to[i] = entry & 0x7ff;
        *seen |= entry;
        positive = entry / ENTRY_POSITIVE;
    }
    return positive;
}

static __attribute__((noipa)) unsigned round_trip(void)
{
    static uint16_t symbols[BLOCK];
    unsigned sender = 0, receiver = 0, seen = 0;

    for (int at = 0; at + length <= BLOCK; at += length) {
        sender = translate(data.encoding, data.input + at, symbols, sender,
                           &seen);
        receiver = translate(data.decoding, symbols, output + at, receiver,
                             &seen);
    }
    return seen & ENTRY_FAILED ? 2 : receiver;
}
#endif

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    uint32_t results = 0, checksum = 0;
    double start;

    check(argc >= 4, "run without arguments");
    check(read_file(argv[3], &data, sizeof(data)) == sizeof(data), "read DATA");
    length = atoi(argv[1]);
    check(length > 0, "take that LENGTH");
    prepare(argv);
    start = now();
    for (int round = atoi(argv[2]); round > 0; round--) {
        results += round_trip();
    }
    printf("seconds %.9f\n", now() - start);
    for (int i = 0; i < BLOCK; i++) {
        checksum = checksum * 31 + output[i];
    }
    printf("checksum %u\n", checksum + results);
    return 0;
}

/*
 * Recognizes a C6x image by its content and looks up its symbols
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/crc32c.h"
#include "qemu/units.h"
#include "image.h"

#define MAX_FILE_SIZE (512 * MiB)
#define MAX_SECTIONS  (1 << 20)

typedef struct Function {
    const C6xSymbol *symbol;
    uint64_t end;
} Function;

GBytes *c6x_read_file(const char *path, Error **errp)
{
    /* O_NONBLOCK, or opening a FIFO would wait for a writer. */
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    GBytes *bytes = NULL;
    struct stat st;

    if (fd < 0 || fstat(fd, &st) < 0) {
        error_setg_errno(errp, errno, "cannot be opened");
    } else if (!S_ISREG(st.st_mode)) {
        error_setg(errp, "is %s", S_ISDIR(st.st_mode) ? "a folder, not a file"
                                                      : "not a regular file");
    } else if (st.st_size == 0) {
        error_setg(errp, "is empty");
    } else if (st.st_size > MAX_FILE_SIZE) {
        error_setg(errp, "is larger than the limit of %d MiB",
                   (int)(MAX_FILE_SIZE / MiB));
    } else {
        g_autofree uint8_t *data = g_malloc(st.st_size + 1);
        ssize_t got = RETRY_ON_EINTR(read(fd, data, st.st_size));

        if (got == st.st_size) {
            data[got] = 0;
            bytes = g_bytes_new_take(g_steal_pointer(&data), got);
        } else {
            error_setg_errno(errp, got < 0 ? errno : EIO, "cannot be read");
        }
    }
    if (fd >= 0) {
        close(fd);
    }
    return bytes;
}

const uint8_t *c6x_image_bytes(const C6xImage *image, uint64_t offset,
                               uint64_t size, const char *what, Error **errp)
{
    size_t file_size;
    const uint8_t *file = g_bytes_get_data(image->file, &file_size);

    if (offset + size > file_size) {
        error_setg(errp, "is truncated: it has %zu bytes, but %s ends at byte %"
                   PRIu64, file_size, what, offset + size);
        return NULL;
    }
    return file + offset;
}

const char *c6x_image_name(C6xImage *image, const char *text, size_t max)
{
    size_t len = strnlen(text, MIN(max, C6X_MAX_NAME));
    char *name = g_string_chunk_insert_len(image->names, text, len);

    for (size_t i = 0; i < len; i++) {
        if (!g_ascii_isprint(name[i])) {
            name[i] = '?';
        }
    }
    return name;
}

bool c6x_image_add_section(C6xImage *image, const C6xSection *section,
                           Error **errp)
{
    if (image->sections->len == MAX_SECTIONS) {
        error_setg(errp, "has more than %d sections and .cinit records",
                   MAX_SECTIONS);
        return false;
    }
    if (section->size) {
        g_array_append_vals(image->sections, section, 1);
    }
    return true;
}

void c6x_image_add_bytes(C6xImage *image, const char *name, uint32_t addr,
                         GBytes *bytes)
{
    C6xSection section = {
        .name = name, .load = addr, .run = addr,
        .size = g_bytes_get_size(bytes), .data = g_bytes_get_data(bytes, NULL),
    };

    g_ptr_array_add(image->additions, bytes);
    g_array_append_val(image->sections, section);
}

void c6x_image_add_symbol(C6xImage *image, C6xSymbol *symbol, uint32_t start,
                          uint32_t size)
{
    uint32_t offset = symbol->addr - start;

    symbol->room = offset < size ? size - offset : 0;
    g_array_append_vals(image->symbols, symbol, 1);
}

/* Compilers' own labels, such as $C$L1 and C$$EXIT, name nothing. */
static bool is_users_name(const char *name)
{
    if (name[0] == '$' || name[0] == '.') {
        return false;
    }
    for (int i = 0; i < C6X_MAX_NAME; i++) {
        if (!g_ascii_isprint(name[i]) || (name[i] == '$' &&
                                          name[i + 1] == '$')) {
            return i && !name[i];
        }
    }
    return false;
}

/* Of several names for one address, the best comes first. */
static int compare_names(const C6xSymbol *a, const C6xSymbol *b)
{
    return !a->size - !b->size ?: b->global - a->global ?:
           (a->c_name[0] == '_') - (b->c_name[0] == '_');
}

static int compare_functions(const void *pa, const void *pb)
{
    const C6xSymbol *a = ((const Function *)pa)->symbol;
    const C6xSymbol *b = ((const Function *)pb)->symbol;

    if (a->addr != b->addr) {
        return a->addr < b->addr ? -1 : 1;
    }
    return compare_names(a, b);
}

static void index_functions(C6xImage *image)
{
    GArray *all = image->functions;
    const C6xSymbol *symbol;
    Function *next, *last = NULL;
    unsigned kept = 0;

    C6X_FOREACH(symbol, image->symbols) {
        if (symbol->function && symbol->room &&
            is_users_name(symbol->c_name)) {
            uint64_t size = symbol->size ?: symbol->room;
            Function function = { symbol, symbol->addr + size };

            g_array_append_val(all, function);
        }
    }
    g_array_sort(all, compare_functions);

    /* Drop second names, and labels inside a function of known size. */
    C6X_FOREACH(next, all) {
        if (last && (next->symbol->addr == last->symbol->addr ||
                     (last->symbol->size && next->symbol->addr < last->end))) {
            continue;
        }
        last = &g_array_index(all, Function, kept++);
        *last = *next;
    }
    g_array_set_size(all, kept);
}

const char *c6x_image_function_at(const C6xImage *image, uint32_t addr)
{
    const Function *functions = (const Function *)image->functions->data;
    unsigned low = 0, high = image->functions->len;

    while (low < high) {
        unsigned middle = low + (high - low) / 2;

        if (functions[middle].symbol->addr <= addr) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    if (low && addr < functions[low - 1].end) {
        return functions[low - 1].symbol->c_name;
    }
    return NULL;
}

const C6xSymbol *c6x_image_symbol(const C6xImage *image, const char *name)
{
    const C6xSymbol *symbol, *best = NULL;
    int best_rank = 0;

    C6X_FOREACH(symbol, image->symbols) {
        int rank = !strcmp(symbol->c_name, name) ? 3 + symbol->global :
                   !strcmp(symbol->name, name) ? 1 + symbol->global : 0;

        if (rank > best_rank) {
            best = symbol;
            best_rank = rank;
        }
    }
    return best;
}

const C6xSymbol *c6x_image_object_at(const C6xImage *image, uint32_t addr,
                                     uint32_t *size)
{
    const C6xSymbol *symbol, *best = NULL;
    uint32_t next = UINT32_MAX;

    C6X_FOREACH(symbol, image->symbols) {
        if (!symbol->room || !is_users_name(symbol->c_name)) {
            continue;
        }
        if (symbol->addr > addr) {
            next = MIN(next, symbol->addr);
        } else if (!best || symbol->addr > best->addr ||
                   (symbol->addr == best->addr &&
                    compare_names(symbol, best) < 0)) {
            best = symbol;
        }
    }
    if (!best) {
        return NULL;
    }
    *size = best->size ?: MIN(best->room, next - best->addr);
    return addr - best->addr < *size ? best : NULL;
}

const char *c6x_image_symbol_at(const C6xImage *image, uint32_t addr)
{
    const C6xSymbol *symbol;

    C6X_FOREACH(symbol, image->symbols) {
        if (symbol->addr == addr && symbol->global && symbol->room) {
            return symbol->c_name;
        }
    }
    return NULL;
}

const C6xSection *c6x_image_section(const C6xImage *image, const char *name)
{
    g_autofree char *what = g_strconcat("section ", name, NULL);
    const C6xSection *section;

    C6X_FOREACH(section, image->sections) {
        if (!strcmp(section->name, what)) {
            return section;
        }
    }
    return NULL;
}

bool c6x_is_stack_or_heap(const C6xSection *section)
{
    static const char *const endings[] = {
        " .stack", " .sysmem", " .heap", "$stk", "$heap",
    };

    for (int i = 0; i < ARRAY_SIZE(endings); i++) {
        if (g_str_has_suffix(section->name, endings[i])) {
            return true;
        }
    }
    return false;
}

uint32_t c6x_image_checksum(const C6xImage *image)
{
    const C6xSection *section;
    uint32_t sum = image->entry;

    C6X_FOREACH(section, image->sections) {
        if (section->data) {
            sum = crc32c(sum ^ section->load, section->data, section->size);
        }
    }
    return sum;
}

static bool read_raw(C6xImage *image, uint64_t address, Error **errp)
{
    const char *kind = c6x_describe_other_format(image->file);

    if (kind) {
        error_setg(errp, "is %s; give the linked ELF or TI COFF program", kind);
        return false;
    }
    if (address == C6X_NO_ADDRESS) {
        error_setg(errp, "is neither ELF nor TI COFF; "
                   "a raw binary needs --load-address");
        return false;
    }
    image->entry = address;
    c6x_image_add_bytes(image, "its contents", address,
                        g_bytes_ref(image->file));
    return true;
}

C6xImage *c6x_image_read(const char *path, uint64_t raw_address, Error **errp)
{
    g_autoptr(C6xImage) image = g_new0(C6xImage, 1);
    const uint8_t *file;
    size_t size;

    image->names = g_string_chunk_new(4 * KiB);
    image->additions =
        g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    image->sections = g_array_new(false, false, sizeof(C6xSection));
    image->deferred = g_array_new(false, false, sizeof(C6xSection));
    image->symbols = g_array_new(false, false, sizeof(C6xSymbol));
    image->functions = g_array_new(false, false, sizeof(Function));
    image->file = c6x_read_file(path, errp);
    if (!image->file) {
        return NULL;
    }

    file = g_bytes_get_data(image->file, &size);
    if (!(c6x_is_elf(file, size) ? c6x_read_elf(image, errp) :
          c6x_is_coff(file, size) ? c6x_read_coff(image, errp) :
          read_raw(image, raw_address, errp))) {
        return NULL;
    }
    index_functions(image);
    return g_steal_pointer(&image);
}

void c6x_image_free(C6xImage *image)
{
    g_bytes_unref(image->file);
    g_string_chunk_free(image->names);
    g_ptr_array_unref(image->additions);
    g_array_unref(image->sections);
    g_array_unref(image->deferred);
    g_array_unref(image->symbols);
    g_array_unref(image->functions);
    g_free(image);
}

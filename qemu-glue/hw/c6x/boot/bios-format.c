/*
 * The printf() that DSP/BIOS leaves to the host
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "internal.h"

/* Of a field's width and its precision. */
#define MAX_LENGTH 1024

/* A format may lie in .printf, which is never loaded. */
static char *read_string(C6xBoot *boot, uint32_t addr, bool is_format)
{
    const C6xSection *formats = &boot->image->formats;
    uint32_t offset = addr - formats->run;

    if (is_format && formats->data && offset < formats->size) {
        return g_strndup((const char *)formats->data + offset,
                         MIN(formats->size - offset, C6X_MAX_STRING));
    }
    return c6x_peek_string(boot->cpu->as, addr);
}

/* Moves a width or a precision from *@p to @spec. */
static void copy_number(GString *spec, const char **p)
{
    if (g_ascii_isdigit(**p)) {
        uint64_t value = g_ascii_strtoull(*p, (char **)p, 10);

        g_string_append_printf(spec, "%d", (int)MIN(value, MAX_LENGTH));
    }
}

/* Reads what lies between a percent sign and its conversion. */
static GString *read_spec(const char **p)
{
    GString *spec = g_string_new("%");
    size_t flags = strspn(*p, "-+ #0");

    g_string_append_len(spec, *p, flags);
    *p += flags;
    copy_number(spec, p);
    if (**p == '.') {
        g_string_append_c(spec, *(*p)++);
        copy_number(spec, p);
    }
    /* Every argument is one word. */
    *p += strspn(*p, "hl");
    return spec;
}

static void convert(C6xBoot *boot, GString *out, GString *spec, char conversion,
                    uint32_t value)
{
    g_autofree char *text = NULL;
    union { uint32_t bits; float real; } number = { value };

    switch (conversion) {
    case 's':
        text = read_string(boot, value, false);
        break;
    case 'r':
        text = g_strndup(c6x_image_symbol_at(boot->image, value), C6X_MAX_NAME);
        break;
    case 'c':
        text = g_strnfill(1, value);
        break;
    case 'p':
        break;
    case 'f':
        g_string_append_printf(out, g_string_append_c(spec, 'f')->str,
                               number.real);
        return;
    default:
        g_string_append_printf(out, g_string_append_c(spec, conversion)->str,
                               value);
        return;
    }
    if (!text) {
        text = g_strdup_printf("0x%08x", value);
    }
    g_string_append_printf(out, g_string_append_c(spec, 's')->str, text);
}

char *c6x_bios_format(C6xBoot *boot, uint32_t format, const uint32_t *args,
                      unsigned count)
{
    g_autofree char *text = read_string(boot, format, true);
    GString *out;

    if (!text) {
        return NULL;
    }
    out = g_string_new(NULL);
    for (const char *p = text; *p;) {
        const char *start = p++;
        g_autoptr(GString) spec = *start == '%' ? read_spec(&p) : NULL;

        if (spec && *p == '%') {
            g_string_append_c(out, *p++);
        } else if (spec && *p && strchr("diuxXocsprf", *p) && count) {
            convert(boot, out, spec, *p++, *args++);
            count--;
        } else {
            /* Also a conversion that is unknown, or has no argument. */
            g_string_append_len(out, start, p - start);
        }
    }
    return g_string_free(out, false);
}

/*
 * A C6x program as read from its file, whatever the format
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_BOOT_IMAGE_H
#define HW_C6X_BOOT_IMAGE_H

/* Stands for an address that was not given. */
#define C6X_NO_ADDRESS UINT64_MAX

/* Longer names are cut short in messages. */
#define C6X_MAX_NAME 256

typedef struct C6xSection {
    const char *name;
    uint32_t load;          /* where the loader puts it */
    uint32_t run;           /* where the program uses it */
    uint32_t size;
    const uint8_t *data;    /* NULL if it only reserves memory */
    bool zeroed;            /* reserved memory that starts as zeros */
} C6xSection;

typedef struct C6xSymbol {
    const char *name;       /* as in assembly */
    const char *c_name;
    uint32_t addr;
    uint32_t size;          /* 0 if unknown */
    uint32_t room;          /* from here to the end of its section */
    bool global;
    bool function;
} C6xSymbol;

typedef struct C6xImage {
    GBytes *file;           /* names and data point into this ... */
    GStringChunk *names;    /* ... or this ... */
    GPtrArray *additions;   /* ... or one of these GBytes */
    GArray *sections;       /* of C6xSection, in the order of loading */
    GArray *deferred;       /* of C6xSection, which script.c loads later */
    GArray *symbols;        /* of C6xSymbol */
    GArray *functions;      /* private to image.c */
    C6xSection formats;     /* DSP/BIOS's .printf, which only the host has */
    uint32_t entry;
    bool marked_c674x;      /* which need not mean that it uses one */
} C6xImage;

#define C6X_FOREACH(item, array)                                        \
    for (item = (void *)(array)->data;                                  \
         (array)->len && item < (typeof(item))(array)->data + (array)->len; \
         item++)

/* A regular file of a bounded size. A NUL follows its last byte. */
GBytes *c6x_read_file(const char *path, Error **errp);

/* A file in no known format is a raw binary for @raw_address, if given. */
C6xImage *c6x_image_read(const char *path, uint64_t raw_address, Error **errp);
void c6x_image_free(C6xImage *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(C6xImage, c6x_image_free)

const C6xSymbol *c6x_image_symbol(const C6xImage *image, const char *name);
const char *c6x_image_function_at(const C6xImage *image, uint32_t addr);

/* The variable or function that holds @addr, and its @size; or NULL. */
const C6xSymbol *c6x_image_object_at(const C6xImage *image, uint32_t addr,
                                     uint32_t *size);

/* The C name of a global symbol that starts at @addr, or NULL. */
const char *c6x_image_symbol_at(const C6xImage *image, uint32_t addr);

/* The section of that name, such as ".args", or NULL. */
const C6xSection *c6x_image_section(const C6xImage *image, const char *name);

/* By the names that TI's tools, DSP/BIOS and GNU's scripts give them. */
bool c6x_is_stack_or_heap(const C6xSection *section);

/* Tells programs apart by what they load; debug data does not count. */
uint32_t c6x_image_checksum(const C6xImage *image);

/* Loads @bytes, which the image now owns, at @addr along with the rest. */
void c6x_image_add_bytes(C6xImage *image, const char *name, uint32_t addr,
                         GBytes *bytes);

/* For the readers of each format. */

/* The file's bytes for @what, or NULL if it ends before them. */
const uint8_t *c6x_image_bytes(const C6xImage *image, uint64_t offset,
                               uint64_t size, const char *what, Error **errp);

/* A copy of at most @max characters of @text that is safe to print. */
const char *c6x_image_name(C6xImage *image, const char *text, size_t max);

bool c6x_image_add_section(C6xImage *image, const C6xSection *section,
                           Error **errp);

/* Takes the room of @symbol from the section at @start of @size bytes. */
void c6x_image_add_symbol(C6xImage *image, C6xSymbol *symbol, uint32_t start,
                          uint32_t size);

/* The values of Tag_ISA that matter here. */
typedef enum C6xIsa {
    C6X_ISA_UNKNOWN = 0,
    C6X_ISA_C67X = 3,
    C6X_ISA_C67XP = 4,
    C6X_ISA_C674X = 8,
    C6X_ISA_C66X = 10,
} C6xIsa;

C6xIsa c6x_isa_of_attributes(const uint8_t *data, size_t size);
bool c6x_check_isa(C6xIsa isa, Error **errp);

/* What a file that is neither ELF nor COFF is instead, or NULL. */
const char *c6x_describe_other_format(GBytes *file);

bool c6x_is_elf(const uint8_t *file, size_t size);
bool c6x_read_elf(C6xImage *image, Error **errp);
bool c6x_is_coff(const uint8_t *file, size_t size);
bool c6x_read_coff(C6xImage *image, Error **errp);

#define C6X_REFUSE_BIG_ENDIAN \
    "is big-endian, and this C6452 is little-endian; build it little-endian"
#define C6X_REFUSE_UNLINKED \
    "is an object file that has not been linked into a program"

#endif

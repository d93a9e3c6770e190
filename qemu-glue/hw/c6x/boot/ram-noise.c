/*
 * Seeded noise in RAM at power-on
 *
 * Writing all of DDR2 would take longer than most runs. So a memory is covered
 * with private mappings of one tile of noise, and as with zeros the host pays
 * only for the pages that the guest writes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "exec/memory.h"
#include "hw/c6x/ram-noise.h"
#include "qapi/error.h"
#include "qemu/crc32c.h"
#include "qemu/memfd.h"
#include "qemu/xxhash.h"

/* An odd multiple, so that buffers a power of two apart still differ. */
#define TILE_SIZE (17 * C6X_MAX_NOISE_PAGE)

typedef struct Noise {
    uint32_t seed;
    Error **errp;
} Noise;

/* RAMBlock -> its tile. NULL without noise. */
static GHashTable *tiles;

static void fill_tile(uint32_t *tile, size_t size, uint32_t seed,
                      const char *name)
{
    uint32_t memory = crc32c(0, (const uint8_t *)name, strlen(name));
    uint64_t key = deposit64(seed, 32, 32, memory);

    for (size_t i = 0; i < size / sizeof(*tile); i++) {
        tile[i] = cpu_to_le32(qemu_xxhash4(key, i));
    }
}

static int add_noise(RAMBlock *block, void *opaque)
{
    const Noise *noise = opaque;
    uint8_t *host = qemu_ram_get_host_addr(block);
    size_t size = qemu_ram_get_used_length(block);
    ram_addr_t unused;
    MemoryRegion *mr = memory_region_from_host(host, &unused);
    void *tile;
    int fd;

    if (!memory_region_is_ram(mr) || memory_region_is_rom(mr)) {
        return 0;
    }
    tile = qemu_memfd_alloc("ram-noise", MIN(size, TILE_SIZE), 0, &fd,
                            noise->errp);
    if (!tile) {
        return -1;
    }
    fill_tile(tile, MIN(size, TILE_SIZE), noise->seed,
              qemu_ram_get_idstr(block));
    g_hash_table_insert(tiles, block, tile);

    for (size_t at = 0; at < size; at += TILE_SIZE) {
        size_t len = MIN(size - at, TILE_SIZE);

        /* RAM that a file or another process shares has to stay theirs. */
        if (qemu_ram_get_fd(block) >= 0 || qemu_ram_is_shared(block) ||
            mmap(host + at, len, PROT_READ | PROT_WRITE,
                 MAP_PRIVATE | MAP_FIXED, fd, 0) == MAP_FAILED) {
            memcpy(host + at, tile, len);
        }
    }
    close(fd);
    return 0;
}

void c6x_ram_add_noise(uint32_t seed, Error **errp)
{
    tiles = g_hash_table_new(NULL, NULL);
    qemu_ram_foreach_block(add_noise, &(Noise) { seed, errp });
}

bool c6x_ram_has_noise(void)
{
    return tiles;
}

const void *c6x_ram_at_power_on(RAMBlock *block, ram_addr_t offset)
{
    static uint8_t zeros[C6X_MAX_NOISE_PAGE];
    const uint8_t *tile = tiles ? g_hash_table_lookup(tiles, block) : NULL;

    return tile ? tile + offset % TILE_SIZE : zeros;
}

/* What the cases about caches share. They are linked for DDR2. */
#ifndef CACHED_H
#define CACHED_H

#include "../../soc/firmware/dma.h"

#define LINE_WORDS 32
#define LINES(name, count) static volatile uint32_t name[count * LINE_WORDS] C6X_CACHE_ALIGNED

/* External memory that no MAR covers, and internal memory that holds nothing. */
#define UNCACHED (DDR2_BASE + 0x2000000)
#define SPARE_L2 (L2_BASE + 0x4000)

/* Caches the first 16 MiB of DDR2, which leaves the stack out, and starts with clean lines. */
static inline void cache_ddr2(enum c6x_l2_mode l2)
{
    c6x_cache_set_l2(l2);
    C6X_MAR(DDR2_BASE >> 24) = 1;
}

static inline void dma_write(volatile void *to, uint32_t value)
{
    REG32(UNCACHED) = value;
    copy(UNCACHED, (uint32_t)to, 4);
}

static inline uint32_t dma_read(const volatile void *from)
{
    copy((uint32_t)from, UNCACHED, 4);
    return REG32(UNCACHED);
}

/* Starts a block operation, and does not wait. */
static inline void start_block(reg32 *operation, const volatile void *start, uint32_t words)
{
    operation[0] = (uint32_t)start;
    operation[1] = words;
}

/* Reads enough other lines to replace all of L1D and of a 32 KiB L2. */
static inline void evict_all(void)
{
    for (uint32_t at = 0; at < 0x20000; at += 64) {
        (void)REG32(DDR2_BASE + 0x800000 + at);
    }
}

/* A function of one fetch packet, which returns `value`: B B3, MVK to A4, NOP 4. */
static inline void write_function(volatile uint32_t *code, unsigned value)
{
    code[0] = 0x000c0362;
    code[1] = 0x02000028 | value << 7;
    code[2] = 0x00006000;
}

#define CALL(code) ((int (*)(void))(code))()

#endif

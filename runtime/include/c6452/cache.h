/*
 * The caches. These names have a prefix, since many programs define the plain ones themselves.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef C6452_CACHE_H
#define C6452_CACHE_H

#include "cpu.h"
#include "map.h"

#define C6X_L2CFG REG32(C6X_CACHE_BASE + 0x0000)
#define C6X_L1PCFG REG32(C6X_CACHE_BASE + 0x0020)
#define C6X_L1PCC REG32(C6X_CACHE_BASE + 0x0024)
#define C6X_L1DCFG REG32(C6X_CACHE_BASE + 0x0040)
#define C6X_L1DCC REG32(C6X_CACHE_BASE + 0x0044)
#define C6X_MAR(n) REG32(C6X_CACHE_BASE + 0x8000 + 4 * (n))
#define C6X_CACHE_MODE 0x7u

/* A block operation has an address register, and after it a count of words that starts it. */
#define C6X_L2WBAR REG32(C6X_CACHE_BASE + 0x4000)
#define C6X_L2WIBAR REG32(C6X_CACHE_BASE + 0x4010)
#define C6X_L2IBAR REG32(C6X_CACHE_BASE + 0x4018)
#define C6X_L1PIBAR REG32(C6X_CACHE_BASE + 0x4020)
#define C6X_L1DWIBAR REG32(C6X_CACHE_BASE + 0x4030)
#define C6X_L1DWBAR REG32(C6X_CACHE_BASE + 0x4040)
#define C6X_L1DIBAR REG32(C6X_CACHE_BASE + 0x4048)

#define C6X_L2WB REG32(C6X_CACHE_BASE + 0x5000)
#define C6X_L2WBINV REG32(C6X_CACHE_BASE + 0x5004)
#define C6X_L2INV REG32(C6X_CACHE_BASE + 0x5008)
#define C6X_L1PINV REG32(C6X_CACHE_BASE + 0x5028)
#define C6X_L1DWB REG32(C6X_CACHE_BASE + 0x5040)
#define C6X_L1DWBINV REG32(C6X_CACHE_BASE + 0x5044)
#define C6X_L1DINV REG32(C6X_CACHE_BASE + 0x5048)

/* A buffer that another master uses must share no line, at its start or at its end. */
#define C6X_CACHE_LINE 128u
#define C6X_CACHE_ALIGNED __attribute__((aligned(C6X_CACHE_LINE)))
#define C6X_CACHE_ROUND_UP(bytes) (((bytes) + C6X_CACHE_LINE - 1) / C6X_CACHE_LINE * C6X_CACHE_LINE)

/* How much of each memory is cache. It is taken from the top, and what lay there is lost. */
enum c6x_l1_mode { C6X_L1_0K, C6X_L1_4K, C6X_L1_8K, C6X_L1_16K, C6X_L1_32K };
enum c6x_l2_mode { C6X_L2_0K, C6X_L2_32K, C6X_L2_64K, C6X_L2_128K, C6X_L2_256K };

#define C6X_MEMORY_BARRIER() __asm__ __volatile__("" : : : "memory")

/* Reading the register back stalls until the change is over. */
static __inline__ void c6x_cache_set_mode(reg32 *config, uint32_t mode)
{
    C6X_MEMORY_BARRIER();
    *config = (*config & ~C6X_CACHE_MODE) | mode;
    (void)*config;
    C6X_MEMORY_BARRIER();
}

static __inline__ void c6x_cache_set_l1p(enum c6x_l1_mode mode)
{
    c6x_cache_set_mode(&C6X_L1PCFG, mode);
}

static __inline__ void c6x_cache_set_l1d(enum c6x_l1_mode mode)
{
    c6x_cache_set_mode(&C6X_L1DCFG, mode);
}

static __inline__ void c6x_cache_set_l2(enum c6x_l2_mode mode)
{
    c6x_cache_set_mode(&C6X_L2CFG, mode);
}

/* Makes a global operation and waits for its end: c6x_cache_global(&C6X_L1PINV). */
static __inline__ void c6x_cache_global(reg32 *operation)
{
    C6X_MEMORY_BARRIER();
    *operation = 1;
    while (*operation & 1) {
    }
    C6X_MEMORY_BARRIER();
}

/* Likewise for every line that a block of any length touches, given the address register. */
static __inline__ void c6x_cache_block(reg32 *operation, const volatile void *start, size_t bytes)
{
    /* L2 ignores a count above FFE0h. */
    const uint32_t most = 0xff00;
    uint32_t address = (uint32_t)start & ~3u;
    uint32_t words = bytes ? bytes / 4 + (bytes % 4 + (uint32_t)start % 4 + 3) / 4 : 0;

    while (words) {
        /* Each part ends with a line, so that none is taken twice. */
        uint32_t count = most - address % C6X_CACHE_LINE / 4;
        /* A handler may use the same two registers. */
        uint32_t enabled = irq_disable();

        count = words < count ? words : count;
        operation[0] = address;
        operation[1] = count;
        irq_restore(enabled);
        while (operation[1]) {
        }
        address += 4 * count;
        words -= count;
    }
    C6X_MEMORY_BARRIER();
}

/* L2's operations reach the L1s too, even when all of L2 is RAM. */

/* Before another master reads what the CPU has written. */
static __inline__ void c6x_cache_writeback(const volatile void *start, size_t bytes)
{
    c6x_cache_block(&C6X_L2WBAR, start, bytes);
}

/* Before another master writes what the CPU will read. Changes to these lines are lost. */
static __inline__ void c6x_cache_invalidate(const volatile void *start, size_t bytes)
{
    c6x_cache_block(&C6X_L2IBAR, start, bytes);
}

/* For both, and before the CPU runs code that it has written. */
static __inline__ void c6x_cache_writeback_invalidate(const volatile void *start, size_t bytes)
{
    c6x_cache_block(&C6X_L2WIBAR, start, bytes);
}

static __inline__ void c6x_cache_writeback_all(void)
{
    c6x_cache_global(&C6X_L2WB);
}

static __inline__ void c6x_cache_writeback_invalidate_all(void)
{
    c6x_cache_global(&C6X_L2WBINV);
}

/* Sets or clears the MAR of each 16 MiB that the range touches. */
static __inline__ void c6x_cache_set_cacheable(uint32_t address, uint32_t bytes, int cacheable)
{
    uint32_t last = bytes - 1 > ~address ? ~0u : address + (bytes - 1), n;

    C6X_MEMORY_BARRIER();
    for (n = address >> 24; bytes && n <= last >> 24; n++) {
        C6X_MAR(n) = cacheable != 0;
    }
    /* A MAR is consulted only on a miss, so the lines that are there would go on hitting. */
    if (!cacheable) {
        c6x_cache_writeback_invalidate_all();
    }
    C6X_MEMORY_BARRIER();
}

#endif

/*
 * C64x+ arithmetic that is too long to generate inline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "cpu.h"
#include "exec/helper-proto.h"

#define GMPY_MULTIPLIER_BITS 9

uint64_t HELPER(shfl3)(uint32_t a, uint32_t b)
{
    uint64_t result = 0;

    for (int i = 15; i >= 0; i--) {
        result = result << 3 | extract32(a, 16 + i, 1) << 2 |
                 extract32(a, i, 1) << 1 | extract32(b, i, 1);
    }
    return result;
}

uint32_t HELPER(gmpy)(uint32_t a, uint32_t b, uint32_t polynomial)
{
    uint32_t product = 0;

    for (int i = GMPY_MULTIPLIER_BITS - 1; i >= 0; i--) {
        product = product << 1 ^ (product >> 31) * polynomial;
        product ^= extract32(b, i, 1) * a;
    }
    return product;
}

/* All four lanes at once. A narrow field lies in the low bits of its byte. */
uint32_t HELPER(gmpy4)(uint32_t a, uint32_t b, uint32_t gfpgfr)
{
    const uint32_t ones = 0x01010101;
    int top = extract32(gfpgfr, 24, 3);
    uint32_t field = MAKE_64BIT_MASK(0, top + 1);
    uint32_t product = 0;

    a &= field * ones;
    for (int i = top; i >= 0; i--) {
        uint32_t carries = product >> top & ones;

        product = (product ^ carries << top) << 1 ^ carries * (gfpgfr & field);
        product ^= a & (b >> i & ones) * 0xff;
    }
    return product;
}

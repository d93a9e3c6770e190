/*
 * What the register blocks are made of
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef C6452_REGISTER_H
#define C6452_REGISTER_H

#include <stddef.h>
#include <stdint.h>

typedef volatile uint32_t reg32;

/* The register or memory word at an address. */
#define REG32(address) (*(reg32 *)(address))

/* A field's value, and a value in a field's place: FIELD_GET(VLYNQ_STAT_SWIDTHIN, VLYNQ->STAT). */
#define FIELD_GET(mask, word) (((word) & (mask)) / ((mask) & -(mask)))
#define FIELD_PUT(mask, value) (((value) * ((mask) & -(mask))) & (mask))

/* Fills a block from offset `from` up to offset `to`. */
#define C6452_RESERVED(from, to) reg32 reserved_##from[((to) - (from)) / 4]

#endif

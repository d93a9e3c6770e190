/*
 * The C6x profiler: what its two files of generated code share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_PROFILE_GEN_H
#define C6X_PROFILE_GEN_H

#include "../translate.h"
#include "profiler.h"

static inline void gen_add(TCGv_ptr base, size_t offset, TCGv_i64 amount)
{
    TCGv_i64 count = tcg_temp_ebb_new_i64();

    tcg_gen_ld_i64(count, base, offset);
    tcg_gen_add_i64(count, count, amount);
    tcg_gen_st_i64(count, base, offset);
    tcg_temp_free_i64(count);
}

static inline void gen_set(size_t offset, uint32_t value)
{
    tcg_gen_st_i32(tcg_constant_i32(value), tcg_env, offset);
}

#endif

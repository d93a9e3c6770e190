/*
 * C64x+ arithmetic that is too long to generate inline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

DEF_HELPER_FLAGS_2(shfl3, TCG_CALL_NO_RWG_SE, i64, i32, i32)
DEF_HELPER_FLAGS_3(gmpy, TCG_CALL_NO_RWG_SE, i32, i32, i32, i32)
DEF_HELPER_FLAGS_3(gmpy4, TCG_CALL_NO_RWG_SE, i32, i32, i32, i32)

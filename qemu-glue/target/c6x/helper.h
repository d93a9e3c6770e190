/* SPDX-License-Identifier: GPL-2.0-or-later */

DEF_HELPER_2(refill, void, env, i32)
DEF_HELPER_1(begin_cycle, void, env)
DEF_HELPER_1(idle, void, env)
DEF_HELPER_1(empty_page, void, env)
DEF_HELPER_3(fault, noreturn, env, i32, i32)
DEF_HELPER_FLAGS_3(soft_fault, TCG_CALL_NO_WG, void, env, i32, i32)
DEF_HELPER_FLAGS_3(check_privilege, TCG_CALL_NO_WG, void, env, i32, i32)
DEF_HELPER_FLAGS_3(read_control, TCG_CALL_NO_WG, i32, env, i32, i32)
DEF_HELPER_FLAGS_3(move_stack, TCG_CALL_NO_WG, void, env, i32, i32)
DEF_HELPER_3(commit_control, void, env, i32, i32)
DEF_HELPER_5(access, i64, env, i32, i64, i32, i32)
DEF_HELPER_FLAGS_3(cache_fetch, TCG_CALL_NO_WG, void, env, i32, i32)
DEF_HELPER_FLAGS_5(cache_access, TCG_CALL_NO_WG, void, env, i32, i32, i32, i64)
DEF_HELPER_FLAGS_4(cache_access_one, TCG_CALL_NO_WG, void, env, i32, i32, i32)
DEF_HELPER_FLAGS_4(old_code, TCG_CALL_NO_WG, void, env, i32, i32, i32)
DEF_HELPER_FLAGS_2(profile_follow, TCG_CALL_NO_WG, void, env, ptr)

#include "isa/helper.h.inc"
#include "opt/helper.h.inc"

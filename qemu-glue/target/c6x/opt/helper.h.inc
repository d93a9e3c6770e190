/* SPDX-License-Identifier: GPL-2.0-or-later */

DEF_HELPER_FLAGS_3(sample_jump, TCG_CALL_NO_RWG, void, env, ptr, i32)
DEF_HELPER_FLAGS_2(time_subc_loop, TCG_CALL_NO_WG, void, env, ptr)
DEF_HELPER_FLAGS_2(streams_adjoin, TCG_CALL_NO_WG, i32, env, cptr)
DEF_HELPER_FLAGS_2(find_hosts, TCG_CALL_NO_RWG, i32, env, cptr)
DEF_HELPER_FLAGS_2(account, TCG_CALL_NO_WG, i32, env, cptr)
DEF_HELPER_2(run_vectors, ptr, env, ptr)

/*
 * The switches of the C6x optimizations, among the CPU's properties
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

DEFINE_PROP_UINT8("x-vector-bytes", C6xCPU, opt.vector_bytes, 64),
DEFINE_PROP_UINT8("x-vector-stages", C6xCPU, opt.vector_stages, 0),
DEFINE_PROP_BOOL("x-packed", C6xCPU, opt.packed, true),
DEFINE_PROP_BOOL("x-hoist", C6xCPU, opt.hoist, true),
DEFINE_PROP_BOOL("x-reorder", C6xCPU, opt.reorder, true),
DEFINE_PROP_BOOL("x-account", C6xCPU, opt.account, true),

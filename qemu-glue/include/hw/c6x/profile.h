/*
 * Profiling a C64x+ core. Call these with the VM stopped.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_PROFILE_H
#define HW_C6X_PROFILE_H

/*
 * Begins to count from nothing. @starts has the address of each of @count
 * functions, as little-endian words that rise from 0. Each reaches to the next.
 */
bool c6x_profile_start(CPUState *cs, const uint8_t *starts, size_t count,
                       Error **errp);
void c6x_profile_stop(CPUState *cs);

/*
 * Gives what was counted since the last call, as three tables of little-endian
 * 64-bit numbers. Each begins with its number of rows. A cost is the clocks,
 * and then those of them that each C6xStall took.
 *
 *   functions  calls, the clocks of the longest
 *   nodes      parent, function, address of the call, calls, cost
 *   addresses  address, cost
 *
 * The nodes are those of a calling context tree. They count from 1, after the
 * root, and parents come first.
 */
GByteArray *c6x_profile_take(CPUState *cs, Error **errp);

#endif

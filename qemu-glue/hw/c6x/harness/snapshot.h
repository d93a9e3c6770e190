/*
 * Snapshots whose cost follows the RAM that the guest used, not the RAM it has
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_HARNESS_SNAPSHOT_H
#define HW_C6X_HARNESS_SNAPSHOT_H

/* Follows the machine's RAM. It remembers one snapshot, its base. */
typedef struct Snapshotter Snapshotter;

/* Call it while all RAM is still zero. The others need a stopped VM. */
Snapshotter *snapshotter_new(void);

/* Takes in RAM that has been added since, while that is still zero. */
void snapshotter_follow_ram(Snapshotter *s);

/* Makes the present state the base and lends it to the caller. */
GBytes *snapshotter_save(Snapshotter *s, Error **errp);

/* Makes a saved state the base, without touching the machine. */
bool snapshotter_adopt(Snapshotter *s, const void *data, size_t len,
                       Error **errp);

/* Makes the base's RAM zeros, but for that on the bus @spared, if not NULL. */
void snapshotter_forget_ram(Snapshotter *s, MemoryRegion *spared);

/* Puts the machine back to the base. */
bool snapshotter_rewind(Snapshotter *s, Error **errp);

#endif

/*
 * What RAM holds at power-on: zeros, or seeded noise
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_RAM_NOISE_H
#define HW_C6X_RAM_NOISE_H

#include "exec/cpu-common.h"

/*
 * Fills all RAM that QEMU has allocated so far, but no ROM or flash. A memory's
 * bytes depend only on its name and on @seed.
 */
void c6x_ram_add_noise(uint32_t seed, Error **errp);

bool c6x_ram_has_noise(void);

/* No page of the host or of the guest is larger. */
#define C6X_MAX_NOISE_PAGE (64 * 1024)

/* What the page at @offset of @block held at power-on. */
const void *c6x_ram_at_power_on(RAMBlock *block, ram_addr_t offset);

#endif

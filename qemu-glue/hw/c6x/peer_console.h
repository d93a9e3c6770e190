/*
 * The second chip's share of QEMU's standard output
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_PEER_CONSOLE_H
#define HW_C6X_PEER_CONSOLE_H

#include "chardev/char.h"

Chardev *c6x_peer_console_new(void);

#endif

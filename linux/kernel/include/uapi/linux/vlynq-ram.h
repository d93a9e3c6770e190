/* SPDX-License-Identifier: GPL-2.0-or-later WITH Linux-syscall-note */
/* /dev/vlynq-ram: the memory of the peer on the VLYNQ link, as a file */

#ifndef _UAPI_LINUX_VLYNQ_RAM_H
#define _UAPI_LINUX_VLYNQ_RAM_H

#include <linux/ioctl.h>

#define VLYNQ_RAM_MINOR		240

/* Has the peer send an interrupt, and returns once it has been handled. */
#define VLYNQ_RAM_RING		_IO('v', 0xf0)

#endif

/*
 * Messages to and from the program that started QEMU, over an inherited socket
 *
 * A message is a 32-bit type, a 32-bit length, four 64-bit arguments and that
 * length of data, all little-endian. The other end is host/qemu/channel.ts.
 * There is no use in going on without it, so any failure ends QEMU.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_HARNESS_CHANNEL_H
#define HW_C6X_HARNESS_CHANNEL_H

#include "qemu/units.h"

#define CHANNEL_NUM_ARGS    4
#define CHANNEL_QUEUE_SIZE  (32 * KiB)

typedef struct Channel {
    int32_t fd;
    GByteArray *pending;
} Channel;

typedef struct Message {
    uint32_t type;
    uint32_t len;
    uint64_t arg[CHANNEL_NUM_ARGS];
    const void *data;
} Message;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Message, g_free)

bool channel_open(Channel *c, Error **errp);

/* Queues a message. It leaves with the next flush, or if the queue is full. */
void channel_post(Channel *c, const Message *m);
void channel_flush(Channel *c);

bool channel_has_input(Channel *c);

/* Blocks for the next message. A NUL follows its data. */
Message *channel_receive(Channel *c);

/* The same for one that has come another way, and lies in these bytes. */
Message *channel_decode(const uint8_t *bytes, size_t size);

#endif

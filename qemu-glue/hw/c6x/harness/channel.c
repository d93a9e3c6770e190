/*
 * Messages to and from the program that started QEMU
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/bswap.h"
#include "hw/c6x/core.h"
#include "channel.h"

#define HEADER_SIZE (8 + 8 * CHANNEL_NUM_ARGS)

/* The parent has gone or has given up, and nobody is left to tell. */
static G_NORETURN void channel_lost(void)
{
    exit(C6X_EXIT_CRASH);
}

bool channel_open(Channel *c, Error **errp)
{
    if (!g_unix_set_fd_nonblocking(c->fd, false, NULL)) {
        error_setg(errp, "'fd' must be an open file descriptor");
        return false;
    }
    c->pending = g_byte_array_new();
    return true;
}

static void channel_write(Channel *c, const void *data, size_t len)
{
    if (qemu_write_full(c->fd, data, len) != len) {
        channel_lost();
    }
}

void channel_flush(Channel *c)
{
    channel_write(c, c->pending->data, c->pending->len);
    g_byte_array_set_size(c->pending, 0);
}

void channel_post(Channel *c, const Message *m)
{
    uint8_t header[HEADER_SIZE];

    stl_le_p(header, m->type);
    stl_le_p(header + 4, m->len);
    for (int i = 0; i < CHANNEL_NUM_ARGS; i++) {
        stq_le_p(header + 8 + 8 * i, m->arg[i]);
    }
    g_byte_array_append(c->pending, header, sizeof(header));
    if (c->pending->len + m->len < CHANNEL_QUEUE_SIZE) {
        g_byte_array_append(c->pending, m->data, m->len);
    } else {
        channel_flush(c);
        channel_write(c, m->data, m->len);
    }
}

static void channel_read(Channel *c, uint8_t *data, size_t len)
{
    while (len) {
        ssize_t got = RETRY_ON_EINTR(read(c->fd, data, len));

        if (got <= 0) {
            channel_lost();
        }
        data += got;
        len -= got;
    }
}

bool channel_has_input(Channel *c)
{
    return g_poll(&(GPollFD) { .fd = c->fd, .events = G_IO_IN }, 1, 0) > 0;
}

/* Its data is to follow it. */
static Message *message_new(const uint8_t *header)
{
    uint32_t len = ldl_le_p(header + 4);
    Message *m = g_malloc(sizeof(*m) + len + 1);

    *m = (Message) { .type = ldl_le_p(header), .len = len, .data = m + 1 };
    for (int i = 0; i < CHANNEL_NUM_ARGS; i++) {
        m->arg[i] = ldq_le_p(header + 8 + 8 * i);
    }
    ((char *)(m + 1))[len] = 0;
    return m;
}

Message *channel_receive(Channel *c)
{
    uint8_t header[HEADER_SIZE];
    Message *m;

    channel_read(c, header, sizeof(header));
    m = message_new(header);
    channel_read(c, (uint8_t *)(m + 1), m->len);
    return m;
}

Message *channel_decode(const uint8_t *bytes, size_t size)
{
    Message *m = message_new(bytes);

    assert(m->len <= size - HEADER_SIZE);
    memcpy(m + 1, bytes + HEADER_SIZE, m->len);
    return m;
}

/*
 * The second chip's share of QEMU's standard output
 *
 * This character device prints whole lines, each behind a label. They are
 * printed at the virtual time at which they end, so the two chips' lines come
 * in the same order on every run.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "system/system.h"
#include "peer_console.h"

#define LABEL       "[peer] "
/* A longer line is broken. */
#define MAX_LINE    4096

#define TYPE_PEER_CONSOLE "chardev-c6x-peer-console"
OBJECT_DECLARE_SIMPLE_TYPE(PeerConsole, PEER_CONSOLE)

struct PeerConsole {
    Chardev parent_obj;

    Notifier exit;
    GString *line;
};

static void console_end_line(PeerConsole *s)
{
    GPollFD out = { .fd = STDOUT_FILENO, .events = G_IO_OUT };

    g_string_prepend(s->line, LABEL);
    g_string_append_c(s->line, '\n');
    while (s->line->len) {
        size_t done = qemu_write_full(out.fd, s->line->str, s->line->len);

        /* -serial stdio makes the descriptor non-blocking. */
        if (done < s->line->len && errno == EAGAIN) {
            g_poll(&out, 1, -1);
        } else {
            done = s->line->len;
        }
        g_string_erase(s->line, 0, done);
    }
}

static int console_write(Chardev *chr, const uint8_t *buf, int len)
{
    PeerConsole *s = PEER_CONSOLE(chr);

    for (int i = 0; i < len; i++) {
        if (buf[i] == '\n' || s->line->len == MAX_LINE) {
            console_end_line(s);
        }
        if (buf[i] != '\n') {
            g_string_append_c(s->line, buf[i]);
        }
    }
    return len;
}

static void console_exit(Notifier *notifier, void *data)
{
    PeerConsole *s = container_of(notifier, PeerConsole, exit);

    if (s->line->len) {
        console_end_line(s);
    }
}

Chardev *c6x_peer_console_new(void)
{
    Chardev *chr = qemu_chardev_new(NULL, TYPE_PEER_CONSOLE, NULL, NULL,
                                    &error_fatal);
    PeerConsole *s = PEER_CONSOLE(chr);

    /* It has to outlive the other character devices, to end its last line. */
    object_ref(chr);
    s->line = g_string_new(NULL);
    s->exit.notify = console_exit;
    qemu_add_exit_notifier(&s->exit);
    return chr;
}

static void console_class_init(ObjectClass *oc, void *data)
{
    ChardevClass *cc = CHARDEV_CLASS(oc);

    cc->internal = true;
    cc->chr_write = console_write;
}

static const TypeInfo console_types[] = {
    {
        .name = TYPE_PEER_CONSOLE,
        .parent = TYPE_CHARDEV,
        .instance_size = sizeof(PeerConsole),
        .class_init = console_class_init,
    },
};

DEFINE_TYPES(console_types)

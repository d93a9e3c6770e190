/*
 * A character device that writes to standard output: -chardev stdout,id=ID
 *
 * Unlike "stdio" it leaves standard input and the terminal alone, for the
 * guest's C I/O. Unlike "file" on /dev/stdout it shares the descriptor, so the
 * two kinds of output keep their order, and a socket will do.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/module.h"
#include "chardev/char.h"

static int stdout_chr_write(Chardev *chr, const uint8_t *buf, int len)
{
    return RETRY_ON_EINTR(write(STDOUT_FILENO, buf, len));
}

static void stdout_chr_class_init(ObjectClass *klass, void *data)
{
    CHARDEV_CLASS(klass)->chr_write = stdout_chr_write;
}

static const TypeInfo stdout_chr_types[] = {
    {
        .name = "chardev-stdout",
        .parent = TYPE_CHARDEV,
        .class_init = stdout_chr_class_init,
    },
};

DEFINE_TYPES(stdout_chr_types)

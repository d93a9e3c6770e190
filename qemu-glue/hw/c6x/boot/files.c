/*
 * The files and standard streams that a C6x program reaches through CIO
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "migration/vmstate.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "hw/c6x/warning.h"
#include "system/cpus.h"
#include "internal.h"
#include "trace.h"

/* TI's library and newlib agree on these. */
#define CIO_ACCESS   0x0003
#define CIO_APPEND   0x0008
#define CIO_CREATE   0x0200
#define CIO_TRUNCATE 0x0400
#define CIO_EXCL     0x0800

#define NUM_STREAMS  3
#define MAX_OPEN     256
#define MAX_PATH_LEN 1024
#define MAX_WARNINGS 10
#define STOP_POLL_MS 20

struct C6xFile {
    uint32_t fd;                /* the guest picks it */
    uint32_t flags;             /* CIO's */
    uint32_t offset;            /* only kept up for a snapshot */
    uint8_t path[MAX_PATH_LEN];
    int host_fd;
    QLIST_ENTRY(C6xFile) next;
};

static C6xFile *find(C6xFiles *files, unsigned fd)
{
    C6xFile *file;

    QLIST_FOREACH(file, &files->open, next) {
        if (file->fd == fd) {
            break;
        }
    }
    return file;
}

static int host_flags(unsigned flags)
{
    static const int access[] = { O_RDONLY, O_WRONLY, O_RDWR, O_RDWR };

    return access[flags & CIO_ACCESS] |
           (flags & CIO_APPEND ? O_APPEND : 0) |
           (flags & CIO_CREATE ? O_CREAT : 0) |
           (flags & CIO_TRUNCATE && flags & CIO_ACCESS ? O_TRUNC : 0) |
           (flags & CIO_EXCL && flags & CIO_CREATE ? O_EXCL : 0);
}

/* Programs seldom say why a file failed them, so we do. */
static int explain(C6xFiles *files, int ret, const char *verb, const char *path)
{
    if (ret != -EXDEV) {
        return ret;
    }
    if (files->warnings < MAX_WARNINGS) {
        g_autofree char *safe = g_strescape(path, NULL);

        c6x_warn(current_cpu,
                 "the program may not %s \"%.200s\": %s%s", verb, safe,
                 files->folder ? "that leads out of its folder"
                               : "grant it a folder with --dir",
                 ++files->warnings < MAX_WARNINGS ? "" :
                 " (further refusals are not shown)");
    }
    return -EACCES;
}

int c6x_files_open(C6xFiles *files, unsigned fd, const char *path,
                   unsigned cio_flags)
{
    C6xFile *file;
    unsigned count = 0;
    int host_fd;

    trace_c6x_cio_open(path, fd, cio_flags);
    if (strlen(path) >= MAX_PATH_LEN) {
        return -ENAMETOOLONG;
    }
    QLIST_FOREACH(file, &files->open, next) {
        count += file->fd != fd;
    }
    if (count >= MAX_OPEN) {
        return -EMFILE;
    }
    host_fd = c6x_folder_open(files->folder, path, host_flags(cio_flags));
    if (host_fd < 0) {
        return explain(files, host_fd, "open", path);
    }

    /* TI's freopen() puts a file in the place of a standard stream. */
    c6x_files_close(files, fd);
    file = g_new0(C6xFile, 1);
    file->fd = fd;
    file->flags = cio_flags;
    file->host_fd = host_fd;
    strcpy((char *)file->path, path);
    QLIST_INSERT_HEAD(&files->open, file, next);
    return 0;
}

int c6x_files_close(C6xFiles *files, unsigned fd)
{
    g_autofree C6xFile *file = find(files, fd);

    if (!file) {
        return fd < NUM_STREAMS ? 0 : -EBADF;
    }
    QLIST_REMOVE(file, next);
    return close(file->host_fd) ? -errno : 0;
}

/*
 * Virtual time stands still while the host keeps us waiting, so that a run does
 * not depend on when its input arrives. False if the VM has to stop first.
 */
static bool wait_for(int fd, int events)
{
    GPollFD poll = { .fd = fd, .events = events };
    bool ready = g_poll(&poll, 1, 0) > 0;

    while (!ready && !first_cpu->stop && cpu_work_list_empty(first_cpu)) {
        bql_unlock();
        ready = g_poll(&poll, 1, STOP_POLL_MS) > 0;
        bql_lock();
    }
    return ready;
}

int c6x_files_read(C6xFiles *files, unsigned fd, uint8_t *data, size_t size)
{
    C6xFile *file = find(files, fd);
    int host_fd = file ? file->host_fd : files->input;
    ssize_t got;

    if (!file && fd != STDIN_FILENO) {
        return -EBADF;
    }
    do {
        if (size && !wait_for(host_fd, G_IO_IN)) {
            return -EINTR;
        }
        got = read(host_fd, data, size);
    } while (got < 0 && (errno == EINTR || errno == EAGAIN));
    return got < 0 ? -errno : got;
}

static int write_host(int fd, const uint8_t *data, size_t size)
{
    size_t done = 0;

    while (done < size) {
        ssize_t ret = write(fd, data + done, size - done);

        if (ret >= 0) {
            done += ret;
        } else if (errno != EAGAIN && errno != EINTR) {
            return done ? done : -errno;
        } else if (!wait_for(fd, G_IO_OUT)) {
            return done ? done : -EINTR;
        }
    }
    return done;
}

static int write_stream(C6xFiles *files, unsigned fd, const uint8_t *data,
                        size_t size)
{
    if (!notifier_list_empty(&files->captures)) {
        notifier_list_notify(&files->captures,
                             &(C6xConsoleWrite) { fd, data, size });
        return size;
    }
    if (files->console) {
        return qemu_chr_write_all(files->console, data, size) < 0 ? -EIO : size;
    }
    return write_host(fd, data, size);
}

static int write_console(C6xFiles *files, unsigned fd, const uint8_t *data,
                         size_t size)
{
    int done = write_stream(files, fd, data, size);

    if (fd == STDERR_FILENO && done > 0) {
        files->line = data[done - 1] == '\n' ? C6X_LINE_NONE : C6X_LINE_PROGRAM;
    }
    return done;
}

int c6x_files_write(C6xFiles *files, unsigned fd, const uint8_t *data,
                    size_t size)
{
    C6xFile *file = find(files, fd);

    if (file) {
        return lseek(file->host_fd, 0, SEEK_CUR) + size > INT32_MAX ?
               -EFBIG : write_host(file->host_fd, data, size);
    }
    if (fd != STDOUT_FILENO && fd != STDERR_FILENO) {
        return -EBADF;
    }
    return write_console(files, fd, data, size);
}

int c6x_files_report(C6xFiles *files, const char *text, bool continues)
{
    bool breaks = files->line != C6X_LINE_NONE && !continues;
    g_autofree char *all = g_strconcat(breaks ? "\n" : "", text, NULL);
    int done = write_console(files, STDERR_FILENO, (uint8_t *)all, strlen(all));

    return MIN(done, 0);
}

int64_t c6x_files_seek(C6xFiles *files, unsigned fd, int32_t offset,
                       unsigned whence)
{
    static const int origins[] = { SEEK_SET, SEEK_CUR, SEEK_END };
    C6xFile *file = find(files, fd);
    off_t before, after;

    if (!file) {
        return fd < NUM_STREAMS ? -ESPIPE : -EBADF;
    }
    if (whence >= ARRAY_SIZE(origins)) {
        return -EINVAL;
    }
    before = lseek(file->host_fd, 0, SEEK_CUR);
    after = lseek(file->host_fd, offset, origins[whence]);
    if (after > INT32_MAX) {
        lseek(file->host_fd, before, SEEK_SET);
        return -EFBIG;
    }
    return after < 0 ? -errno : after;
}

int c6x_files_unlink(C6xFiles *files, const char *path)
{
    return explain(files, c6x_folder_unlink(files->folder, path), "remove",
                   path);
}

int c6x_files_rename(C6xFiles *files, const char *from, const char *to)
{
    g_autofree char *both = g_strconcat(from, " -> ", to, NULL);
    int ret = c6x_folder_rename(files->folder, from, to);
    C6xFile *file;

    /* A snapshot finds open files by name. */
    QLIST_FOREACH(file, &files->open, next) {
        if (!ret && !strcmp((char *)file->path, from)) {
            g_strlcpy((char *)file->path, to, sizeof(file->path));
        }
    }
    return explain(files, ret, "rename", both);
}

void c6x_files_reset(C6xFiles *files)
{
    while (!QLIST_EMPTY(&files->open)) {
        c6x_files_close(files, QLIST_FIRST(&files->open)->fd);
    }
}

/* A snapshot holds the names and positions of open files, not their data. */

static int file_pre_save(void *opaque)
{
    C6xFile *file = opaque;

    file->offset = lseek(file->host_fd, 0, SEEK_CUR);
    return 0;
}

static int file_pre_load(void *opaque)
{
    C6xFile *file = opaque;

    file->host_fd = -1;
    return 0;
}

static const VMStateDescription vmstate_file = {
    .name = "c6x-boot/file",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = file_pre_save,
    .pre_load = file_pre_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(fd, C6xFile),
        VMSTATE_UINT32(flags, C6xFile),
        VMSTATE_UINT32(offset, C6xFile),
        VMSTATE_BUFFER(path, C6xFile),
        VMSTATE_END_OF_LIST()
    },
};

static int files_pre_load(void *opaque)
{
    c6x_files_reset(opaque);
    return 0;
}

static int files_post_load(void *opaque, int version_id)
{
    C6xFiles *files = opaque;
    C6xFile *file;

    QLIST_FOREACH(file, &files->open, next) {
        const char *path = (char *)file->path;
        int flags = host_flags(file->flags & (CIO_ACCESS | CIO_APPEND));
        int ret;

        file->path[MAX_PATH_LEN - 1] = 0;
        ret = explain(files, c6x_folder_open(files->folder, path, flags),
                      "open", path);
        if (ret < 0) {
            g_autofree char *safe = g_strescape(path, NULL);

            error_report("the snapshot's program has \"%.200s\" open: %s",
                         safe, strerror(-ret));
            return ret;
        }
        file->host_fd = ret;
        lseek(file->host_fd, file->offset, SEEK_SET);
    }
    return 0;
}

const VMStateDescription vmstate_c6x_files = {
    .name = "c6x-boot/files",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = files_pre_load,
    .post_load = files_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_QLIST_V(open, C6xFiles, 1, vmstate_file, C6xFile, next),
        VMSTATE_END_OF_LIST()
    },
};

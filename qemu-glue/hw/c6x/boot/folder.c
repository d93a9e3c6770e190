/*
 * A host folder that paths cannot leave
 *
 * The host's kernel is only ever given one name in a folder that we hold open,
 * and is told not to follow links. We follow links and ".." ourselves, so the
 * check cannot be outrun by a process that changes the folder meanwhile.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "folder.h"

#define MAX_DEPTH 64
#define MAX_LINKS 40

struct C6xFolder {
    int fd;
    char *prefix;       /* its real path, ending in a slash */
};

typedef struct Walk {
    C6xFolder *folder;
    int fds[MAX_DEPTH + 1];     /* the granted folder and those below it */
    unsigned depth;
    char *name;                 /* in the last of them */
    char *rest;                 /* of the path, still to be walked */
} Walk;

static void walk_up_to(Walk *walk, unsigned depth)
{
    while (walk->depth > depth) {
        close(walk->fds[walk->depth--]);
    }
}

static void walk_clear(Walk *walk)
{
    walk_up_to(walk, 0);
    g_free(walk->name);
    g_free(walk->rest);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Walk, walk_clear)

static int walk_fd(const Walk *walk)
{
    return walk->fds[walk->depth];
}

/* Goes on with @path, which is freed. An absolute one must name the folder. */
static int walk_continue(Walk *walk, char *path)
{
    g_autofree char *owned = path;
    const char *rest = path;

    if (path[0] == '/') {
        if (!strstart(path, walk->folder->prefix, &rest)) {
            return -EXDEV;
        }
        walk_up_to(walk, 0);
    }
    g_free(walk->rest);
    walk->rest = g_strdup(rest);
    return 0;
}

static int walk_into(Walk *walk)
{
    int fd;

    if (!strcmp(walk->name, "..")) {
        if (!walk->depth) {
            return -EXDEV;
        }
        walk_up_to(walk, walk->depth - 1);
    } else if (walk->name[0] && strcmp(walk->name, ".")) {
        if (walk->depth == MAX_DEPTH) {
            return -ENAMETOOLONG;
        }
        fd = openat(walk_fd(walk), walk->name,
                    O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        if (fd < 0) {
            return -errno;
        }
        walk->fds[++walk->depth] = fd;
    }
    return 0;
}

/* Finds the folder and the name of the last part of @path. */
static int walk_path(Walk *walk, C6xFolder *folder, const char *path,
                     bool follow_last)
{
    unsigned links = 0;
    int ret;

    if (!folder) {
        return -EXDEV;
    }
    walk->folder = folder;
    walk->fds[0] = folder->fd;

    /* Programs written for a debugger on Windows use its separator. */
    ret = walk_continue(walk, g_strdelimit(g_strdup(path), "\\", '/'));
    while (!ret) {
        const char *end = qemu_strchrnul(walk->rest, '/');
        char target[PATH_MAX];
        ssize_t len = -1;

        g_free(walk->name);
        walk->name = g_strndup(walk->rest, end - walk->rest);
        if (*end || follow_last) {
            len = readlinkat(walk_fd(walk), walk->name, target, sizeof(target));
        }
        if (len >= 0) {
            ret = ++links > MAX_LINKS ? -ELOOP : walk_continue(walk,
                g_strdup_printf("%.*s%s", (int)len, target, end));
        } else if (*end) {
            ret = walk_into(walk);
            memmove(walk->rest, end + 1, strlen(end));
        } else {
            return strcmp(walk->name, "..") ? 0 : walk_into(walk) ?: -EISDIR;
        }
    }
    return ret;
}

static int check_regular(const struct stat *st)
{
    return S_ISREG(st->st_mode) ? 0 : S_ISDIR(st->st_mode) ? -EISDIR : -EACCES;
}

static int walk_check_regular(const Walk *walk)
{
    struct stat st;

    return fstatat(walk_fd(walk), walk->name, &st, AT_SYMLINK_NOFOLLOW) ?
           -errno : check_regular(&st);
}

int c6x_folder_open(C6xFolder *folder, const char *path, int flags)
{
    g_auto(Walk) walk = { 0 };
    struct stat st;
    int fd, ret;

    /* Merely opening a device or a FIFO can have effects, so look first. */
    ret = walk_path(&walk, folder, path, !(flags & O_EXCL));
    if (ret) {
        return ret;
    }
    ret = walk_check_regular(&walk);
    if (ret && ret != -ENOENT) {
        return ret;
    }

    fd = openat(walk_fd(&walk), walk.name,
                flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (fd < 0) {
        return -errno;
    }
    ret = fstat(fd, &st) ? -errno : check_regular(&st);
    if (ret) {
        close(fd);
    }
    return ret ?: fd;
}

int c6x_folder_unlink(C6xFolder *folder, const char *path)
{
    g_auto(Walk) walk = { 0 };

    return walk_path(&walk, folder, path, false) ?:
           unlinkat(walk_fd(&walk), walk.name, 0) ? -errno : 0;
}

/* Moving a link, or a folder that holds one, could make it point outside. */
int c6x_folder_rename(C6xFolder *folder, const char *from, const char *to)
{
    g_auto(Walk) old = { 0 };
    g_auto(Walk) new = { 0 };

    return walk_path(&old, folder, from, false) ?:
           walk_path(&new, folder, to, false) ?: walk_check_regular(&old) ?:
           renameat(walk_fd(&old), old.name, walk_fd(&new), new.name) ?
           -errno : 0;
}

C6xFolder *c6x_folder_new(const char *path, Error **errp)
{
    g_autofree char *real = realpath(path, NULL);
    int fd = real ? open(real, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    C6xFolder *folder;

    if (fd < 0) {
        error_setg_errno(errp, errno, "%s cannot be the program's folder",
                         path);
        return NULL;
    }
    folder = g_new(C6xFolder, 1);
    folder->fd = fd;
    folder->prefix = g_strconcat(real, strcmp(real, "/") ? "/" : "", NULL);
    return folder;
}

/*
 * newlib's file calls
 *
 * SPDX-License-Identifier: MIT
 */
#include "cio.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CIO_O_BINARY 0x8000
#define MAX_FILES 32

/* In CIO the program chooses the descriptors. */
static uint32_t open_files = 7;

static int fail(int cause)
{
    errno = cause;
    return -1;
}

static int call_with_names(unsigned command, uint64_t parameters, const char *names, size_t size)
{
    if (size > CIO_MAX_DATA) {
        return fail(ENAMETOOLONG);
    }
    return __cio_call(command, parameters, names, size, NULL, 0) < 0 ? -1 : 0;
}

REPLACEABLE int open(const char *path, int flags, ...)
{
    int fd = 3;

    while (open_files >> fd & 1) {
        if (++fd == MAX_FILES) {
            return fail(EMFILE);
        }
    }
    flags = (flags & (O_ACCMODE | O_APPEND | O_CREAT | O_TRUNC | O_EXCL)) | CIO_O_BINARY;
    if (call_with_names(CIO_OPEN, CIO_PARAMETERS(fd, flags), path, strlen(path) + 1) < 0) {
        return -1;
    }
    open_files |= 1u << fd;
    return fd;
}

REPLACEABLE int close(int fd)
{
    if (fd < 0 || fd >= MAX_FILES) {
        return fail(EBADF);
    }
    open_files &= ~(1u << fd);
    return __cio_call(CIO_CLOSE, fd, NULL, 0, NULL, 0);
}

/* Moves a block in as many requests as it takes. A short one means the end of what there is. */
static int transfer(unsigned command, int fd, char *block, size_t size)
{
    size_t done = 0;

    while (done < size) {
        int wanted = size - done < CIO_MAX_DATA ? size - done : CIO_MAX_DATA;
        int sent = command == CIO_WRITE ? wanted : 0;
        int moved = __cio_call(command, CIO_PARAMETERS(fd, wanted), block + done, sent,
                               block + done, wanted - sent);
        if (moved < 0 && done == 0) {
            return -1;
        }
        done += moved < 0 ? 0 : moved;
        if (moved < wanted) {
            break;
        }
    }
    return done;
}

REPLACEABLE int read(int fd, void *block, size_t size)
{
    return transfer(CIO_READ, fd, block, size);
}

REPLACEABLE int write(int fd, const void *block, size_t size)
{
    return transfer(CIO_WRITE, fd, (char *)block, size);
}

REPLACEABLE off_t lseek(int fd, off_t offset, int whence)
{
    uint64_t parameters = CIO_PARAMETERS(fd, (uint32_t)offset | (uint64_t)whence << 32);

    return __cio_call(CIO_LSEEK, parameters, NULL, 0, NULL, 0);
}

REPLACEABLE int unlink(const char *path)
{
    return call_with_names(CIO_UNLINK, 0, path, strlen(path) + 1);
}

REPLACEABLE int rename(const char *from, const char *to)
{
    char names[CIO_MAX_DATA];
    size_t size = strlen(from) + strlen(to) + 2;

    if (size > sizeof(names)) {
        return fail(ENAMETOOLONG);
    }
    strcpy(stpcpy(names, from) + 1, to);
    return call_with_names(CIO_RENAME, 0, names, size);
}

REPLACEABLE int isatty(int fd)
{
    return fd >= 0 && fd <= STDERR_FILENO;
}

REPLACEABLE int fstat(int fd, struct stat *status)
{
    *status = (struct stat){.st_mode = isatty(fd) ? S_IFCHR : S_IFREG, .st_blksize = BUFSIZ};
    if (isatty(fd)) {
        return 0;
    }
    off_t position = lseek(fd, 0, SEEK_CUR);
    if (position < 0) {
        return -1;
    }
    status->st_size = lseek(fd, 0, SEEK_END);
    lseek(fd, position, SEEK_SET);
    return 0;
}

REPLACEABLE int stat(const char *path, struct stat *status)
{
    int fd = open(path, O_RDONLY);

    if (fd < 0) {
        return -1;
    }
    int result = fstat(fd, status);
    close(fd);
    return result;
}

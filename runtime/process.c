/*
 * newlib's calls for the heap, signals and time
 *
 * SPDX-License-Identifier: MIT
 */
#include "cio.h"
#include <errno.h>
#include <signal.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

extern char __heap_start[], __heap_end[];

REPLACEABLE void *sbrk(ptrdiff_t increment)
{
    static char *end = __heap_start;

    if (increment > __heap_end - end || increment < __heap_start - end) {
        errno = ENOMEM;
        return (void *)-1;
    }
    end += increment;
    return end - increment;
}

REPLACEABLE pid_t getpid(void)
{
    return 1;
}

/* A signal ends the program with the status that a shell would report: 134 for abort(). */
REPLACEABLE int kill(pid_t pid, int signal)
{
    if (pid != getpid()) {
        errno = ESRCH;
        return -1;
    }
    if (signal != 0) {
        _exit(128 + signal);
    }
    return 0;
}

REPLACEABLE int gettimeofday(struct timeval *time, void *zone)
{
    (void)zone;
    if (time) {
        *time = (struct timeval){.tv_sec = (uint32_t)__cio_call(CIO_TIME, 0, NULL, 0, NULL, 0)};
    }
    return 0;
}

/* CPU cycles, as with TI's library. */
REPLACEABLE clock_t clock(void)
{
    return __cio_call(CIO_CLOCK, 0, NULL, 0, NULL, 0);
}

/*
 * TI's C I/O protocol, by which a program uses the host's console, files and clock
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef CIO_H
#define CIO_H

#include <stdint.h>

/* A program may bring its own system calls, for instance a write() that uses the UART. */
#define REPLACEABLE __attribute__((weak))

enum {
    CIO_OPEN = 0xf0,
    CIO_CLOSE,
    CIO_READ,
    CIO_WRITE,
    CIO_LSEEK,
    CIO_UNLINK,
    CIO_GETENV,
    CIO_RENAME,
    CIO_TIME,
    CIO_CLOCK,
};

#define CIO_MAX_DATA 1024

/* The eight parameter bytes, the first in the lowest place. */
#define CIO_PARAMETERS(first16, rest) ((uint16_t)(first16) | (uint64_t)(rest) << 16)

/*
 * Sends `length` bytes of `data`, stores up to `room` bytes of the reply's data in `reply`, and
 * returns the reply's result, which is negative after a failure. A file call then sets errno.
 */
int32_t __cio_call(unsigned command, uint64_t parameters, const void *data, unsigned length,
                   void *reply, unsigned room);

#endif

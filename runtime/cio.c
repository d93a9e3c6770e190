/* SPDX-License-Identifier: MIT */
#include "cio.h"
#include <c6452.h>
#include <errno.h>
#include <string.h>

union {
    struct __attribute__((packed)) {
        uint32_t length;
        uint8_t command;
        uint64_t parameters;
        char data[CIO_MAX_DATA];
    } request;
    struct {
        uint32_t length;
        int32_t result;
        int16_t cause; /* of a failure: the emulator's addition to the protocol */
        int16_t unused;
        char data[CIO_MAX_DATA];
    } reply;
    char size[CIO_MAX_DATA + 32];
} _CIOBUF_ __attribute__((section(".cio")));

void __cio_trap(void);

int32_t __cio_call(unsigned command, uint64_t parameters, const void *data, unsigned length,
                   void *reply, unsigned room)
{
    /* A handler that writes to the console would use the same buffer. */
    uint32_t enabled = irq_disable();

    _CIOBUF_.request.length = length;
    _CIOBUF_.request.command = command;
    _CIOBUF_.request.parameters = parameters;
    if (length) {
        memcpy(_CIOBUF_.request.data, data, length);
    }
    __cio_trap();
    if (room) {
        unsigned got = _CIOBUF_.reply.length;
        memcpy(reply, _CIOBUF_.reply.data, got < room ? got : room);
    }
    int wide = command == CIO_LSEEK || command >= CIO_TIME;
    int32_t result = wide ? _CIOBUF_.reply.result : (int16_t)_CIOBUF_.reply.result;
    if (result < 0 && command < CIO_TIME && command != CIO_GETENV) {
        errno = _CIOBUF_.reply.cause ? _CIOBUF_.reply.cause : EIO;
    }
    irq_restore(enabled);
    return result;
}

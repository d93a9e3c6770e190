/* SPDX-License-Identifier: MIT */
#include "cio.h"
#include <reent.h>
#include <stdlib.h>
#include <string.h>

/* The program's own variables first, then the host's, which are kept once they were asked for. */
REPLACEABLE char *getenv(const char *name)
{
    char value[CIO_MAX_DATA + 1] = "";
    size_t size = strlen(name) + 1;

    if (!_getenv_r(_REENT, name) && size <= CIO_MAX_DATA) {
        __cio_call(CIO_GETENV, 0, name, size, value, CIO_MAX_DATA);
        if (value[0]) {
            setenv(name, value, 0);
        }
    }
    return _getenv_r(_REENT, name);
}

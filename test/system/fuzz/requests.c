/* Hands each record of its input to the host as a CIO request. */
#include <string.h>
#include <unistd.h>

#define RECORD_BYTES 288

extern char _CIOBUF_[];
void __cio_trap(void);

static char input[1 << 20];

int main(void)
{
    int size = 0;

    for (int got; (got = read(STDIN_FILENO, input + size, 4096)) > 0;) {
        size += got;
    }
    for (int at = 0; at < size; at += RECORD_BYTES) {
        memset(_CIOBUF_, 0, 2 * RECORD_BYTES);
        memcpy(_CIOBUF_, input + at, RECORD_BYTES);
        __cio_trap();
    }
    return 0;
}

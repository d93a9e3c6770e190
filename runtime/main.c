/*
 * The C side of start-up
 *
 * SPDX-License-Identifier: MIT
 */
#include <stdlib.h>
#include <string.h>

#define ARGS_BYTES 4096

/* The loader fills this as TI's debugger does: argc, then argv, then the strings. */
struct {
    int argc;
    char *argv[ARGS_BYTES / sizeof(char *) - 1];
} __c_args__ __attribute__((section(".args")));

extern char __bss_start[], __bss_end[];
void __libc_init_array(void);
void __libc_fini_array(void);
int main(int argc, char **argv);

void __c6452_main(void)
{
    memset(__bss_start, 0, __bss_end - __bss_start);
    atexit(__libc_fini_array);
    __libc_init_array();
    exit(main(__c_args__.argc, __c_args__.argv));
}

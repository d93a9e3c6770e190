/*
 * Runs WORKLOAD for ROUNDS on QEMU's RISC-V "virt" board, with no firmware.
 *
 * SPDX-License-Identifier: MIT
 */
#include "workload.h"

#define UART_THR        (*(volatile uint8_t *)0x10000000)
#define FINISHER        (*(volatile uint32_t *)0x00100000)
#define FINISHER_PASS   0x5555

/* The board jumps to the start of RAM, where the linker puts this section. */
__asm__(".section .text.unlikely, \"ax\"\n"
        ".globl _start\n"
        "_start: .option push\n"
        "        .option norelax\n"
        "        la gp, __global_pointer$\n"
        "        .option pop\n"
        "        li sp, 0x81000000\n"
        "        j run\n"
        ".text");

void run(void)
{
    uint32_t checksum = find_workload(WORKLOAD)->run(ROUNDS);

    for (const char *c = "checksum "; *c; c++) {
        UART_THR = *c;
    }
    for (int shift = 28; shift >= 0; shift -= 4) {
        UART_THR = "0123456789abcdef"[checksum >> shift & 15];
    }
    UART_THR = '\n';
    FINISHER = FINISHER_PASS;
    for (;;) {
        /* QEMU is on its way out. */
    }
}

/* Uses nothing but the C library and the addresses in TI's manual. */
#include <stdio.h>

#define REG(offset) (*(volatile unsigned *)(0x38000000 + (offset)))

int main(void)
{
    REG(0x04) |= 1 << 15; /* CTRL.CLKDIR */
    while (!(REG(0x08) & 1)) {
    }
    REG(0x1c) = 0x38000200; /* XAM */
    REG(0xa0) = 0x1000;     /* RRAMS1 */
    REG(0xa4) = 0x80000000; /* RRAMO1 */
    REG(0x240) = 0xc0ffee00;
    printf("REVID %08x, RREVID %08x, read back %08x\n", REG(0x00), REG(0x80), REG(0x240));
    return 7;
}

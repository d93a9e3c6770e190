/*
 * Runs each block of its input as code and prints a dot for it. Any exception moves on to the next
 * block, and a timer raises one for a block that loops. A second timer interrupts all the while.
 */
#include <c6452.h>
#include <stdlib.h>
#include <unistd.h>

#define BLOCK_BYTES 128
#define CODE ((char *)L2_BASE)
#define TSR_GIE_GEE_XEN 0xd
#define TSR_USER 0x40

__asm__(".text\n"
        ".balign 1024\n"
        "vectors: .space 32\n"
        "    b .s1 next_block\n"
        "    mvkl .s2 __stack_top - 8, B15\n"
        "    mvkh .s2 __stack_top - 8, B15\n"
        "    mvkl .s2 __c6xabi_DSBT_BASE, B14\n"
        "    mvkh .s2 __c6xabi_DSBT_BASE, B14\n"
        "    nop\n"
        ".balign 128\n"
        "    b .s2 irp\n"
        "    nop 5\n"
        "enter: mv .l2x A4, B31\n"
        ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30\n"
        "    ldw .d2t1 *B31++, A\\n\n"
        "    ldw .d2t2 *B31++, B\\n\n"
        ".endr\n"
        "    b .s2 nrp\n"
        "    ldw .d2t2 *B31, B31\n"
        "    nop 4\n");
extern char vectors[];
void enter(const uint32_t *registers);

static int blocks, done, pointer_kinds;

static uint32_t random_register(void)
{
    /* Memory, its edges and the code itself; then devices, which soon end most runs. */
    static const uint32_t pointers[] = {
        0,          0x80000000, L1D_BASE,   L1D_BASE + L1D_SIZE, L2_BASE + L2_SIZE, 0xe8000000,
        L2_BASE,    0x38000000, 0x4c000000, 0x01820100,          0x02a01000,        0x02a04000,
        0x02047000, 0x02044c00, 0x01840000, 0x020e0100,          0x02046a00,        0x01800100,
    };

    switch (rand() % 4) {
    case 0:
        return rand() ^ (uint32_t)rand() << 16;
    case 1:
        return rand() % 8 - 2;
    default:
        return pointers[rand() % pointer_kinds] + rand() % 256 - 32;
    }
}

static void start_timer(int n, uint32_t period)
{
    TIMER(n)->TGCR = 0;
    TIMER(n)->TIM12 = 0;
    TIMER(n)->PRD12 = period;
    TIMER(n)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    TIMER(n)->TCR = TIMER_TCR_ENAMODE12_CONTINUOUS;
}

void next_block(void)
{
    uint32_t registers[64];

    CREG_WRITE(AMR, 0);
    if (done == blocks) {
        _exit(0);
    }
    write(STDOUT_FILENO, ".", 1);
    for (int i = 0; i < 64; i++) {
        registers[i] = random_register();
    }
    CREG_WRITE(NRP, CODE + BLOCK_BYTES * done++);
    CREG_WRITE(NTSR, TSR_GIE_GEE_XEN | (rand() % 4 ? TSR_USER : 0));
    CREG_WRITE(ILC, rand() % 12);
    CREG_WRITE(RILC, rand() % 4);
    start_timer(1, 2 + rand() % 40);
    start_timer(0, 200);
    INTC->EVTCLR[EVENT_TIMER_LOW(0) / 32] = ~0u;
    CREG_WRITE(ECR, ~0u);
    CREG_WRITE(IERR, 0);
    enter(registers);
}

int main(void)
{
    for (int got; (got = read(STDIN_FILENO, CODE + blocks, 4096)) > 0;) {
        blocks += got;
    }
    blocks /= BLOCK_BYTES;
    srand(*(unsigned *)CODE ^ ((unsigned *)CODE)[40]);
    pointer_kinds = rand() % 4 ? 7 : 18;
    INTC->INTMUX[1] = EVENT_TIMER_LOW(1);
    INTC->EXPMASK[EVENT_TIMER_LOW(0) / 32] = ~(1u << EVENT_TIMER_LOW(0) % 32);
    CREG_WRITE(ISTP, vectors);
    CREG_WRITE(IER, 1 << 4 | IER_NMIE);
    next_block();
}

/* What only the DM643x's design has. The program is linked at L2's global addresses. */
#include "dma.h"

#define LOCAL(address) ((uint32_t)(address) - 0x10000000)

static uint32_t words[16] __attribute__((aligned(32)));

static void print_and_exit(void)
{
    uint32_t pc;

    __asm__ __volatile__("mvc .s2 PCE1, %0" : "=b"(pc));
    CHECK_EQ(pc >> 20, 0x008);
    puts("from the local address");
    DEVCFG->BOOTCMPLT = 1;
    exit(7);
}

/* Calls are relative, so the C library runs at the local addresses too. */
CASE(c_io_exit_and_names_work_at_the_local_addresses)
{
    void (*volatile call)(void) = (void (*)(void))LOCAL(print_and_exit);

    call();
}

CASE(code_that_is_written_at_one_address_runs_at_the_other)
{
    uint32_t unused = L2_SIZE / 4 * 3;
    reg32 *views[] = {(reg32 *)(L2_BASE + unused), (reg32 *)(L2_LOCAL_BASE + unused)};

    for (uint32_t i = 0; i < 6; i++) {
        /* B B3; MVK i, A4; NOP 4 */
        views[i % 2][0] = 0x000c0362;
        views[i % 2][1] = 0x02000028 | i << 7;
        views[i % 2][2] = 0x00006000;
        c6x_cache_writeback_invalidate(views[i % 2], 12);
        CHECK_EQ(((int (*)(void))views[0])(), i);
        CHECK_EQ(((int (*)(void))views[1])(), i);
    }
}

CASE(every_master_reaches_both_addresses)
{
    words[0] = 0x600d;
    copy(LOCAL(words), L1D_BASE, 4);
    copy(L1D_LOCAL_BASE, (uint32_t)&words[1], 4);
    IDMA->SOURCE1 = LOCAL(&words[1]);
    IDMA->DEST1 = (uint32_t)&words[2];
    IDMA->COUNT1 = 4;
    open_window(LOCAL(words), sizeof(words));
    REG32(VLYNQ_WINDOW + 12) = REG32(VLYNQ_WINDOW + 8);
    VLYNQ->RRAMO1 = (uint32_t)words;
    CHECK_EQ(REG32(VLYNQ_WINDOW + 12), 0x600d);
    CHECK_EQ(REG32(LOCAL(&words[3])), 0x600d);
}

CASE(channel_n_has_set_n_whatever_is_written_to_dchmap)
{
    words[0] = 0x600d;
    EDMA3->DCHMAP[0] = FIELD_PUT(EDMA3_CHMAP_PAENTRY, 7);
    CHECK_EQ(EDMA3->DCHMAP[0], 0);
    copy((uint32_t)words, (uint32_t)&words[1], 4);
    CHECK_EQ(words[1], 0x600d);
}

CASE(uart1_has_its_own_registers_and_event)
{
    CHECK_EQ(UART1, 0x01c20400);
    UART1->MCR = 0x10;
    UART1->IER = 1;
    UART1->THR = 'u';
    AWAIT(take_event(85));
    CHECK(!(UART->LSR & UART_LSR_DR));
    CHECK_EQ(UART1->RBR, 'u');
}

CASE(powering_the_host_pins_down_takes_the_link_down)
{
    open_window(0x80000000, 4);
    (void)VLYNQ->RREVID;
    DEVCFG->VDD3P3V_PWDN = 0x10;
    delay_cycles(CPU_HZ / 1000);
    DEVCFG->VDD3P3V_PWDN = 0;
    CHECK(!(VLYNQ->STAT & VLYNQ_STAT_LINK));
    AWAIT(VLYNQ->STAT & VLYNQ_STAT_LINK);
}

CASE(the_timers_keep_their_pace_when_the_pll_is_bypassed)
{
    TIMER(0)->PRD12 = ~0u;
    TIMER(0)->TGCR = TIMER_TGCR_TIMMODE_UNCHAINED | TIMER_TGCR_TIM12RS;
    PLL1->PLLCTL &= ~PLL_PLLCTL_PLLEN;
    TIMER(0)->TCR = TIMER_TCR_ENAMODE12_ONCE;
    delay_cycles(10000);
    CHECK_RANGE(TIMER(0)->TIM12, 10000, 10100);
}

CASE(without_wdrst_the_watchdog_only_interrupts)
{
    arm_watchdog(TIMER(2), 100);
    DEVCFG->TIMERCTL = 0;
    AWAIT(take_event(8));
    delay_cycles(1000);
    CHECK_EQ(PLL1->RSTYPE, PLL_RSTYPE_POWER_ON);
}

CASE(timer_0_cannot_reset_the_chip)
{
    CHECK_EQ(PLL1->RSTYPE, PLL_RSTYPE_POWER_ON);
    arm_watchdog(TIMER(0), 100);
    AWAIT(take_event(4));
    delay_cycles(1000);
}

CASE(dspbootaddr_keeps_every_bit)
{
    CHECK_EQ(DEVCFG->DSPBOOTADDR, 0x00100000);
    DEVCFG->DSPBOOTADDR = 0x108001e0;
    CHECK_EQ(DEVCFG->DSPBOOTADDR, 0x108001e0);
}

/* 128 bytes on each queue in turn. The test looks at the packets. */
CASE(each_controller_has_its_burst_size)
{
    open_window(0x80000000, 128);
    for (unsigned queue = 0; queue < 3; queue++) {
        EDMA3->DMAQNUM[0] = queue;
        copy(L1D_BASE, VLYNQ_WINDOW, 128);
    }
    (void)VLYNQ->RREVID;
}

/* A case whose name begins with "peer" is the other chip's part. */
#include "check.h"

CASE(consoles_are_told_apart_and_come_in_order_of_time)
{
    puts("one");
    fflush(stdout);
    delay_cycles(2000000);
    uart_print("four\n");
}

CASE(peer_talks)
{
    delay_cycles(1000000);
    uart_print("two\nthr");
    printf("ee\nno end of line");
}

CASE(a_failing_peer_ends_the_run)
{
    delay_cycles(10000000);
}

CASE(peer_fails)
{
    exit(7);
}

CASE(each_chip_has_its_own_memory_and_the_other_reaches_its_registers)
{
    REG32(DDR2_BASE) = 1;
    open_window(DDR2_BASE, 0x100);
    AWAIT(REG32(VLYNQ_WINDOW) == 2);
    CHECK_EQ(REG32(DDR2_BASE), 1);
    VLYNQ->RRAMO1 = (uint32_t)TIMER(2);
    CHECK_EQ(REG32(VLYNQ_WINDOW + 0x18), 0x5eed);
}

CASE(peer_marks_its_memory)
{
    TIMER(2)->PRD12 = 0x5eed;
    REG32(DDR2_BASE) = 2;
}

CASE(a_watchdog_resets_only_its_own_chip)
{
    open_window(DDR2_BASE, 0x100);
    AWAIT(!(VLYNQ->STAT & VLYNQ_STAT_LINK));
    AWAIT(VLYNQ->STAT & VLYNQ_STAT_LINK);
    CHECK_EQ(PLL1->RSTYPE, PLL_RSTYPE_POWER_ON);
    CHECK_EQ(VLYNQ->RRAMS1, 0);
    open_window((uint32_t)PLL1, 0x100);
    CHECK_EQ(REG32(VLYNQ_WINDOW + offsetof(PllRegs, RSTYPE)), PLL_RSTYPE_WATCHDOG);
}

CASE(peer_starves_its_watchdog)
{
    if (PLL1->RSTYPE == PLL_RSTYPE_POWER_ON) {
        arm_watchdog(WATCHDOG, 50000);
        IRQ_WAIT_UNTIL(0);
    }
}

#define MARK (L2_BASE + 0x1000)
#define MARK_TEXT BY_DESIGN("0xa01000", "0x801000")

/* Each stores its number in the word at MARK, for ever. */
extern const uint32_t marker_1[8], marker_2[8];
__asm__(".pushsection .text.markers, \"ax\"\n.irp n, 1, 2\n.balign 32\n"
        "marker_\\n: b .s1 marker_\\n\nmvkl .s1 " MARK_TEXT ", A3\nmvkh .s1 " MARK_TEXT ", A3\n"
        "mvk .s1 \\n, A4\nstw .d1t1 A4, *A3\nnop\n.endr\n.balign 32\n.popsection");

static reg32 *far(const volatile void *address)
{
    VLYNQ->RRAMO1 = (uint32_t)address;
    return (reg32 *)VLYNQ_WINDOW;
}

static void load_marker(const uint32_t *code)
{
    reg32 *to = far((void *)L2_BASE);

    for (int i = 0; i < 8; i++) {
        to[i] = code[i];
    }
    *far(&DEVCFG->DSPBOOTADDR) = L2_BASE;
}

CASE(a_host_starts_the_peer_and_starts_it_again_with_new_code)
{
    open_window(0, 0x100);
    load_marker(marker_1);
    delay_cycles(10000);
    CHECK_EQ(*far((void *)MARK), 0);
    *far(&DEVCFG->BOOTCMPLT) = 1;
    AWAIT(*far((void *)MARK) == 1);

    *far(&PSC->MDCTL[PSC_MODULE_CPU]) = PSC_STATE_ENABLE;
    *far((void *)MARK) = 0;
    load_marker(marker_2);
    delay_cycles(10000);
    CHECK_EQ(*far((void *)MARK), 0);
    *far(&PSC->MDCTL[PSC_MODULE_CPU]) = PSC_STATE_ENABLE | PSC_MDCTL_LRST;
    AWAIT(*far((void *)MARK) == 2);
}

CASE(booting_a_peer_that_is_already_running_is_reported)
{
    open_window(0, 0x100);
    *far(&DEVCFG->BOOTCMPLT) = 1;
    AWAIT(*far(&DEVCFG->BOOTCMPLT));
}

CASE(a_forgotten_entry_point_is_reported_and_the_rom_goes_on_waiting)
{
    booting_a_peer_that_is_already_running_is_reported();
    load_marker(marker_1);
    *far(&DEVCFG->BOOTCMPLT) = 1;
    AWAIT(*far((void *)MARK) == 1);
}

CASE(peer_spins)
{
    delay_cycles(~0u);
}

CASE(booting_the_chip_itself_is_reported)
{
    DEVCFG->BOOTCMPLT = 1;
}

CASE(a_loader_that_polls_bootcmplt_is_booted_in_silence)
{
    delay_cycles(100000);
    booting_a_peer_that_is_already_running_is_reported();
}

CASE(peer_polls_bootcmplt)
{
    while (!DEVCFG->BOOTCMPLT) {
    }
}

CASE(host_boot_works_after_a_cold_start)
{
    release_peer();
    pinmux_select_vlynq();
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    a_host_starts_the_peer_and_starts_it_again_with_new_code();
    CHECK_EQ(*far(&PSC->MDSTAT[PSC_MODULE_UART]) & PSC_MDSTAT_STATE, PSC_STATE_SWRSTDISABLE);
    CHECK_EQ(*far(&DEVCFG->BOOTCFG) & 0xf, BY_DESIGN(2, 10));
}

CASE(a_second_serial_option_takes_the_peers_console)
{
    consoles_are_told_apart_and_come_in_order_of_time();
}

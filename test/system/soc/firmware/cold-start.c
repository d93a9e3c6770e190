/* Every case starts from the chip as reset leaves it. */
#include "check.h"

#define PEER_RAM 0x80000000u
#define DDR2_CONTROL BY_DESIGN(0x78000000, 0x20000000)
#define SDCFG REG32(DDR2_CONTROL + 0x08)
#define SDRFC REG32(DDR2_CONTROL + 0x0c)
#define SDTIM1 REG32(DDR2_CONTROL + 0x10)
#define SDTIM2 REG32(DDR2_CONTROL + 0x14)
#define MULTIPLIER BY_DESIGN(27, 22)
#define PLLRST_HELD BY_DESIGN(PLL_PLLCTL_PLLRST, 0)

/* The order of TI's boot loader. */
static void start_pll(unsigned multiplier, unsigned divider)
{
    PLL1->PLLCTL &= ~(PLL_PLLCTL_PLLENSRC | PLL_PLLCTL_PLLEN);
    PLL1->PLLCTL = (PLL1->PLLCTL & ~PLL_PLLCTL_PLLRST) | PLLRST_HELD;
    PLL1->BY_DESIGN(PREDIV, PLLDIV1) = 0x8000 | (divider - 1);
    PLL1->PLLM = multiplier - 1;
    PLL1->PLLCMD = PLL_PLLCMD_GOSET;
    AWAIT(!(PLL1->PLLSTAT & PLL_PLLSTAT_GOSTAT));
    PLL1->PLLCTL ^= PLL_PLLCTL_PLLRST;
    /* LOCK, or STABLE. */
    CHECK_EQ(PLL1->PLLSTAT, BY_DESIGN(2, 4));
    PLL1->PLLCTL |= PLL_PLLCTL_PLLEN;
}

static void start_uart(uint32_t divisor, uint32_t power)
{
    psc_set_state(PSC_MODULE_UART, PSC_STATE_ENABLE);
    UART->DLL = divisor;
    UART->LCR = 3;
    UART->PWREMU_MGMT = power;
}

CASE(only_the_core_and_one_other_module_are_on)
{
    CHECK_EQ(PSC->PID, 0x44822105);
    for (unsigned n = 0; n < 40; n++) {
        CHECK_EQ(PSC->MDSTAT[n] & PSC_MDSTAT_STATE,
                 BY_DESIGN(n == 32 || n == 33, n == 29 || n == 39) ? 3 : 0);
    }
    CHECK_EQ(PLL1->PLLCTL & PLL_PLLCTL_PLLEN, 0);
    CHECK_EQ(DEVCFG->BY_DESIGN(PINMUX, PINMUX1), 0);
}

CASE(a_complete_initialization_runs_without_a_word)
{
    start_pll(MULTIPLIER, 1);
    pinmux_select_vlynq();
    pinmux_select_uart();
    psc_set_state(PSC_MODULE_DDR2, PSC_STATE_ENABLE);
    SDCFG = SDRFC = SDTIM1 = SDTIM2 = 0x832;
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    start_uart(81, 0xe001);
    release_peer();
    open_window(PEER_RAM, 0x1000);
    REG32(DDR2_BASE) = 0x600df00d;
    REG32(VLYNQ_WINDOW) = REG32(DDR2_BASE);
    CHECK_EQ(REG32(VLYNQ_WINDOW), 0x600df00d);
    uart_print("up\n");
}

CASE(one_ptcmd_moves_every_staged_module_after_a_while)
{
    PSC->MDCTL[PSC_MODULE_TIMER(0)] = PSC_STATE_ENABLE;
    PSC->MDCTL[PSC_MODULE_TIMER(1)] = PSC_STATE_SYNCRST;
    delay_cycles(1000);
    CHECK_EQ(PSC->MDSTAT[PSC_MODULE_TIMER(0)] & PSC_MDSTAT_STATE, 0);
    PSC->PTCMD |= 1;
    CHECK_EQ(PSC->PTSTAT, 1);
    AWAIT(PSC->PTSTAT == 0);
    /* State, module reset off, clock on. */
    CHECK_EQ(PSC->MDSTAT[PSC_MODULE_TIMER(0)] & 0x143f, 0x1403);
    CHECK_EQ(PSC->MDSTAT[PSC_MODULE_TIMER(1)] & 0x143f, 0x1001);
}

/* CPU cycles that 20 remote reads take when a 1 MHz oscillator clocks the link. */
static uint32_t cycles_of_fixed_time(void)
{
    uint32_t began = now();

    for (int i = 0; i < 20; i++) {
        (void)VLYNQ->RREVID;
    }
    return now() - began;
}

CASE(the_pll_sets_the_speed_of_the_core)
{
    release_peer();
    pinmux_select_vlynq();
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    AWAIT(VLYNQ->STAT & VLYNQ_STAT_LINK);
    start_pll(MULTIPLIER, 1);
    cycles_of_fixed_time();
    uint32_t fast = cycles_of_fixed_time();
    start_pll(MULTIPLIER, 3);
    CHECK_RANGE(300 * cycles_of_fixed_time() / fast, 96, 104);
    start_pll(MULTIPLIER, 1);
    PLL1->PLLCTL &= ~PLL_PLLCTL_PLLEN;
    CHECK_RANGE(100 * MULTIPLIER * cycles_of_fixed_time() / fast, 96, 104);
}

CASE(a_pll_left_in_reset_is_reported)
{
    PLL1->PLLM = 26;
    PLL1->PLLCTL |= PLL_PLLCTL_PLLEN;
}

CASE(a_multiplier_changed_on_the_fly_is_reported)
{
    start_pll(20, 1);
    PLL1->PLLM = 26;
}

CASE(a_forgotten_psc_step_is_reported)
{
    TIMER(1)->PRD12 = 5;
    CHECK_EQ(TIMER(1)->PID12, 0);
    psc_set_state(PSC_MODULE_TIMER(1), PSC_STATE_ENABLE);
    CHECK_EQ(TIMER(1)->PRD12, 0);
}

CASE(forgotten_ddr2_is_reported)
{
    REG32(DDR2_BASE) = 1;
    CHECK_EQ(REG32(DDR2_BASE), 0);
}

CASE(ddr2_that_is_half_set_up_is_reported_and_works)
{
    psc_set_state(PSC_MODULE_DDR2, PSC_STATE_ENABLE);
    SDCFG = SDTIM2 = 0x832;
    REG32(DDR2_BASE + 8) = 42;
    CHECK_EQ(REG32(DDR2_BASE + 8), 42);
}

CASE(ddr2_that_edma3_reads_before_its_set_up_is_reported)
{
    Edma3Param *set = &EDMA3->PARAM[0];

    psc_set_state(PSC_MODULE_DDR2, PSC_STATE_ENABLE);
    psc_set_state(PSC_MODULE_EDMA3, PSC_STATE_ENABLE);
    psc_set_state(PSC_MODULE_EDMA3_TC(0), PSC_STATE_ENABLE);
    c6x_cache_set_l1d(C6X_L1_0K);
    REG32(L1D_BASE + 60) = 1;
    set->SRC = DDR2_BASE;
    set->DST = L1D_BASE;
    set->A_B_CNT = EDMA3_HALVES(64, 1);
    set->CCNT = 1;
    EDMA3->GLOBAL.ESR[0] = 1;
    AWAIT(REG32(L1D_BASE + 60) == 0);
}

#ifdef C6452_DESIGN
CASE(a_forgotten_key_is_reported)
{
    DEVCFG->PINMUX = DEVCFG_PINMUX_VLYNQ;
    CHECK_EQ(DEVCFG->PINMUX, 0);
}
#else
CASE(uart_pins_that_are_still_powered_down_are_reported)
{
    CHECK_EQ(DEVCFG->VDD3P3V_PWDN, 0xfc0);
    DEVCFG->PINMUX1 = 0x100;
    start_uart(15, 0xe001);
    uart_print("lost\n");
    DEVCFG->VDD3P3V_PWDN = 0xbc0;
    uart_print("sent\n");
}

CASE(a_transfer_waits_for_its_own_controller_to_be_started)
{
    psc_set_state(PSC_MODULE_EDMA3, PSC_STATE_ENABLE);
    EDMA3->PARAM[0].OPT = EDMA3_OPT_TCINTEN;
    EDMA3->PARAM[0].CCNT = 1;
    EDMA3->DMAQNUM[0] = 1;
    EDMA3->GLOBAL.ESR[0] = 1;
    psc_set_state(3, PSC_STATE_ENABLE);
    delay_cycles(1000);
    CHECK_EQ(EDMA3->GLOBAL.IPR[0], 0);
    psc_set_state(4, PSC_STATE_ENABLE);
    AWAIT(EDMA3->GLOBAL.IPR[0]);
}
#endif

CASE(forgotten_uart_pins_are_reported)
{
    start_uart(81, 0xe001);
    uart_print("lost\n");
}

CASE(a_forgotten_transmitter_is_reported)
{
    pinmux_select_uart();
    start_uart(81, 0);
    uart_print("lost\n");
}

CASE(a_forgotten_divisor_is_reported)
{
    pinmux_select_uart();
    start_uart(0, 0xe001);
    uart_print("lost\n");
}

CASE(random_accesses_to_every_device_never_stop_the_host)
{
    static const struct {
        uint32_t base, size;
    } blocks[] = {
#ifdef C6452_DESIGN
        {0x01800000, 0x200}, {0x01820000, 0x120}, {0x01840000, 0xd000}, {0x02044400, 0x30},
        {0x02045000, 0x30},  {0x02046120, 0x10},  {0x02046a00, 4 * 33}, {0x02047000, 0x40},
        {0x02049000, 0xe0},  {0x020e0100, 0x70},  {0x02120100, 0x70},   {0x02a20100, 0x50},
        {0x38000000, 0x80},  {0x70000000, 0x100}, {0x78000000, 0x100},
#else
        {0x01800000, 0x200}, {0x01820000, 0x120}, {0x01c21400, 0x30},  {0x01c21c00, 0x28},
        {0x01c41120, 0x10},  {0x01c41a00, 4 * 39}, {0x01c20004, 0x3c}, {0x01c20400, 0x40},
        {0x01c40000, 0x90},  {0x01c40900, 0x70},  {0x01c40d00, 0x70},  {0x01c10100, 0x50},
        {0x01e01000, 0x80},  {0x01e00000, 0x100}, {0x20000000, 0x100},
#endif
    };

    for (int i = 0; i < 60000; i++) {
        unsigned n = random_below(COUNT(blocks));
        uint32_t address = blocks[n].base + random_below(blocks[n].size);
        uint32_t value = random_below(~0u) >> random_below(32);

        if (i % 4 == 0) {
            *(volatile uint8_t *)address = value;
        } else if (i % 4 == 1) {
            (void)*(volatile uint16_t *)(address & ~1);
        } else {
            REG32(address & ~3) = value;
        }
    }
    psc_set_state(PSC_MODULE_TIMER(0), PSC_STATE_ENABLE);
    CHECK_EQ(TIMER(0)->PID12, 0x00010701);
}

static void expect_no_link(void)
{
    VLYNQ->CTRL = VLYNQ_CTRL_CLKDIR;
    delay_cycles(200000);
    CHECK_EQ(VLYNQ->STAT & VLYNQ_STAT_LINK, 0);
}

CASE(vlynq_without_its_psc_step_is_reported)
{
    pinmux_select_vlynq();
    expect_no_link();
}

CASE(vlynq_without_its_pins_is_reported)
{
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    expect_no_link();
}

CASE(the_psc_resets_vlynq)
{
    release_peer();
    pinmux_select_vlynq();
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    open_window(PEER_RAM, 0x1000);
    CHECK_EQ(VLYNQ->RRAMS1, 0x1000);
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_DISABLE);
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    CHECK_EQ(VLYNQ->XAM, VLYNQ_WINDOW);
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_SYNCRST);
    psc_set_state(PSC_MODULE_VLYNQ, PSC_STATE_ENABLE);
    CHECK_EQ(VLYNQ->XAM, 0);
    CHECK_EQ(VLYNQ->STAT & VLYNQ_STAT_LINK, 0);
}

#include "check.h"

#define CACHE(offset) REG32(0x01840000 + (offset))

static uint32_t words[64] __attribute__((aligned(32)));

CASE(cache_settings_are_kept_and_operations_are_over_at_once)
{
    static const uint16_t counts[] = {0x4004, 0x4014, 0x401c, 0x4024, 0x4034, 0x4044, 0x404c,
                                      0x5000, 0x5004, 0x5008, 0x5028, 0x5040, 0x5044, 0x5048};

    CACHE(0) = 0x303;
    CHECK_EQ(CACHE(0), 3);
    CACHE(0x20) = 4;
    CHECK_EQ(CACHE(0x20), 4);
    CACHE(0x8000 + 4 * 224) = 1;
    CHECK_EQ(CACHE(0x8000 + 4 * 224), 1);
    CHECK_EQ(CACHE(0x8000 + 4 * 225), 0);
    for (unsigned i = 0; i < COUNT(counts); i++) {
        CACHE(counts[i]) = 1;
        CHECK_EQ(CACHE(counts[i]), 0);
    }
}

CASE(a_write_to_a_freeze_register_leaves_the_previous_mode_in_poper)
{
    for (unsigned offset = 0x24; offset <= 0x44; offset += 0x20) {
        CACHE(offset) = 1;
        CHECK_EQ(CACHE(offset), 0x00001);
        CACHE(offset) = 0;
        CHECK_EQ(CACHE(offset), 0x10000);
        CACHE(offset) = 0x10000;
        CHECK_EQ(CACHE(offset), 0);
    }
}

CASE(idma_channel_1_copies_and_fills_internal_memory)
{
    c6x_cache_set_l1d(C6X_L1_0K);
    random_fill(words, sizeof(words));
    IDMA->SOURCE1 = (uint32_t)words;
    IDMA->DEST1 = L1D_BASE;
    IDMA->COUNT1 = sizeof(words);
    AWAIT(IDMA->STAT1 == 0);
    BARRIER();
    CHECK_EQ(memcmp(words, (void *)L1D_BASE, sizeof(words)), 0);
    CHECK(!take_event(EVENT_IDMA1));

    IDMA->SOURCE1 = 0xcafef00d;
    IDMA->COUNT1 = 8 | IDMA_COUNT_FILL | IDMA_COUNT_INT;
    AWAIT(take_event(EVENT_IDMA1));
    CHECK_EQ(REG32(L1D_BASE + 4), 0xcafef00d);
    CHECK_EQ(REG32(L1D_BASE + 8), words[2]);
}

CASE(idma_channel_0_writes_the_unmasked_words_of_each_block)
{
    reg32 *param = &EDMA3->PARAM[8].OPT;

    random_fill(words, sizeof(words));
    IDMA->MASK0 = 0x80000006;
    IDMA->SOURCE0 = (uint32_t)words;
    IDMA->DEST0 = (uint32_t)param;
    IDMA->COUNT0 = 1 | IDMA_COUNT_INT;
    AWAIT(take_event(EVENT_IDMA0));
    for (unsigned i = 0; i < 64; i++) {
        CHECK_EQ(param[i], 0x80000006 >> i % 32 & 1 ? 0 : words[i]);
    }
}

CASE(idma_refuses_addresses_out_of_its_reach)
{
    c6x_cache_set_l1d(C6X_L1_0K);
    IDMA->SOURCE1 = L2_BASE;
    IDMA->DEST1 = L1D_BASE + L1D_SIZE - 4;
    IDMA->COUNT1 = 8 | IDMA_COUNT_INT;
    CHECK(take_event(EVENT_IDMA_ERROR));
    CHECK(!take_event(EVENT_IDMA1));
    CHECK_EQ(REG32(L1D_BASE + L1D_SIZE - 4), 0);
    IDMA->SOURCE0 = L2_BASE;
    IDMA->DEST0 = (uint32_t)IDMA;
    IDMA->COUNT0 = 0;
    CHECK(take_event(EVENT_IDMA_ERROR));
}

CASE(past_the_end_of_l2_is_a_bus_error)
{
    (void)REG32(BY_DESIGN(0x00b5fffc, 0x1081fffc));
    (void)REG32(BY_DESIGN(0x00b60000, 0x10820000));
}

CASE(an_unimplemented_block_reads_zero_and_is_logged_by_name)
{
    reg32 *mcasp = (reg32 *)BY_DESIGN(0x02040000, 0x01d01000);

    mcasp[1] = 1;
    CHECK_EQ(mcasp[1], 0);
}

CASE(the_memory_controllers_keep_their_timings)
{
#ifdef C6452_DESIGN
    static const uint32_t regs[] = {0x78000008, 0x7800000c, 0x78000010, 0x78000014,
                                    0x780000e4, 0x70000080, 0x70000084, 0x700000a0};
#else
    static const uint32_t regs[] = {0x20000008, 0x2000000c, 0x20000010, 0x20000014, 0x200000e4,
                                    0x200000f0, 0x01e00004, 0x01e00010, 0x01e0001c};
#endif

    for (unsigned i = 0; i < COUNT(regs); i++) {
        REG32(regs[i]) = 0x1111 * i + 1;
    }
    for (unsigned i = 0; i < COUNT(regs); i++) {
        CHECK_EQ(REG32(regs[i]), 0x1111 * i + 1);
    }
}

CASE(registers_take_byte_lanes)
{
    volatile uint8_t *bytes = (volatile uint8_t *)&TIMER(1)->PRD12;

    TIMER(1)->PRD12 = 0x11223344;
    bytes[1] = 0xaa;
    *(volatile uint16_t *)(bytes + 2) = 0xbbcc;
    CHECK_EQ(TIMER(1)->PRD12, 0xbbccaa44);
    CHECK_EQ(bytes[3], 0xbb);
}

/* What the caches hold, seen by a DMA engine and by TSCL. No case has a coherence bug. */
#include "cached.h"

#define KIB 1024
#define AREA (DDR2_BASE + 0x400000)
#define PEER_RAM 0x80000000u
/* Past the 16 MiB that has the registers of the C6452's port. */
#define WINDOW (VLYNQ_WINDOW + 0x1000000)

LINES(buffer, 64);

/* The stall of one load. Its code lies in one line of L1P, and it uses no stack. */
uint32_t stall_of(uint32_t address);
__asm__(".pushsection .text\n.balign 32\nstall_of: mvc .s2 TSCL, B0\nldw .d1t1 *A4, A6\n"
        "mvc .s2 TSCL, B1\nb .s2 B3\nsub .l2 B1, B0, B0\nnop\nsub .l1x B0, 2, A4\nnop 2\n.popsection");

enum { L1D, L2, MEMORY };

static int source_of(uint32_t address)
{
    uint32_t stall;

    delay_cycles(1000);
    stall = stall_of(address);
    return stall == 0 ? L1D : stall < 50 ? L2 : MEMORY;
}

CASE(a_correct_driver_gets_its_data)
{
    for (enum c6x_l2_mode mode = C6X_L2_0K; mode <= C6X_L2_32K; mode++) {
        cache_ddr2(mode);
        for (uint32_t round = 1; round < 4; round++) {
            buffer[40] += round;
            c6x_cache_writeback(buffer, sizeof buffer);
            CHECK_EQ(dma_read(&buffer[40]), buffer[40]);

            /* An invalidate may discard what lies within its block. */
            buffer[1] += 99;
            c6x_cache_invalidate(buffer, sizeof buffer);
            CHECK(buffer[1] < 99);
            dma_write(&buffer[1], round);
            c6x_cache_invalidate(buffer, sizeof buffer);
            CHECK_EQ(buffer[1], round);
        }
    }
}

CASE(l2_ram_needs_no_operation)
{
    volatile uint32_t *ram = (volatile uint32_t *)SPARE_L2;

    ram[0] += 1;
    CHECK_EQ(dma_read(ram), 1);
    dma_write(&ram[1], 2);
    CHECK_EQ(source_of(SPARE_L2), L1D);
    CHECK_EQ(ram[0] + ram[1], 3);

    /* The snoop wrote nothing back, and the DMA's word is in the RAM too. */
    c6x_cache_block(&C6X_L1DIBAR, ram, 64);
    CHECK_EQ(ram[0], 0);
    CHECK_EQ(ram[1], 2);
}

CASE(l1d_replaces_the_older_of_two_ways_in_each_size)
{
    for (enum c6x_l1_mode mode = C6X_L1_4K; mode <= C6X_L1_32K; mode++) {
        uint32_t a = AREA + 0x7c0, way = KIB << mode;

        cache_ddr2(C6X_L2_0K);
        c6x_cache_set_l1d(mode);
        CHECK_EQ(source_of(a), MEMORY);
        CHECK_EQ(source_of(a + way), MEMORY);
        CHECK_EQ(source_of(a + way / 2), MEMORY);
        CHECK_EQ(source_of(a + 60), L1D);
        CHECK_EQ(source_of(a + 2 * way), MEMORY);
        CHECK_EQ(source_of(a), L1D);
        CHECK_EQ(source_of(a + way), MEMORY);
    }
}

CASE(l2_replaces_the_oldest_of_four_ways)
{
    uint32_t a = AREA + 0x1f80, way = 16 * KIB;

    c6x_cache_set_l1d(C6X_L1_0K);
    cache_ddr2(C6X_L2_64K);
    for (int i = 0; i < 4; i++) {
        (void)REG32(a + i * way);
    }
    CHECK_EQ(source_of(a + 124), L2);
    CHECK_EQ(source_of(a + 4 * way), MEMORY);
    CHECK_EQ(source_of(a), L2);
    CHECK_EQ(source_of(a + way), MEMORY);
}

CASE(a_store_allocates_in_l2_alone)
{
    cache_ddr2(C6X_L2_32K);
    REG32(AREA) = 1;
    CHECK_EQ(source_of(AREA), L2);
    CHECK_EQ(source_of(AREA), L1D);
    CHECK_EQ(source_of(AREA + 64), L2);
}

CASE(a_frozen_cache_hits_and_allocates_nothing)
{
    cache_ddr2(C6X_L2_32K);
    (void)REG32(AREA);
    C6X_L1DCC = 1;
    CHECK_EQ(source_of(AREA), L1D);
    CHECK_EQ(source_of(AREA + 64), L2);
    CHECK_EQ(source_of(AREA + 64), L2);
    C6X_L2CFG |= 8;
    CHECK_EQ(source_of(AREA + 128), MEMORY);
    CHECK_EQ(source_of(AREA + 128), MEMORY);
    REG32(AREA + 128) = 5;
    CHECK_EQ(dma_read(&REG32(AREA + 128)), 5);
    C6X_L1DCC = 0;
    CHECK_EQ(C6X_L1DCC, 0x10000);
    CHECK_EQ(source_of(AREA + 64), L2);
    CHECK_EQ(source_of(AREA + 64), L1D);
}

CASE(a_new_mode_writes_its_own_level_back)
{
    cache_ddr2(C6X_L2_32K);
    REG32(AREA) = 1;
    (void)REG32(AREA + 128);
    c6x_cache_set_l2(C6X_L2_64K);
    CHECK_EQ(dma_read(&REG32(AREA)), 1);
    CHECK_EQ(source_of(AREA + 128), L1D);

    REG32(AREA + 128) = 2;
    c6x_cache_set_l1d(C6X_L1_8K);
    CHECK_EQ(dma_read(&REG32(AREA + 128)), 2);
    CHECK_EQ(source_of(AREA + 128), MEMORY);
}

CASE(the_first_sixteen_mars_are_fixed)
{
    C6X_MAR(0) = 0;
    C6X_MAR(15) = C6X_MAR(16) = 1;
    CHECK_EQ(C6X_MAR(0), 1);
    CHECK_EQ(C6X_MAR(15), 0);
    CHECK_EQ(C6X_MAR(16), 1);
}

CASE(operations_take_time)
{
    uint32_t left;

    cache_ddr2(C6X_L2_32K);
    start_block(&C6X_L2IBAR, &REG32(AREA), 0xff00);
    delay_cycles(1000);
    left = (&C6X_L2WBAR)[1];
    CHECK_RANGE(left, 1, 0xfeff);
    AWAIT((&C6X_L2IBAR)[1] < left);

    /* The next one waits for it. */
    start_block(&C6X_L1DWBAR, &REG32(AREA), 0xff00);
    CHECK_EQ((&C6X_L2IBAR)[1], 0);
    CHECK((&C6X_L1DWBAR)[1]);

    C6X_L2WBINV = 1;
    CHECK_EQ(C6X_L2WBINV, 1);
    AWAIT(!C6X_L2WBINV);
}

CASE(user_mode_cannot_set_a_mar)
{
    /* B IRP takes the privilege from ITSR. */
    __asm__ __volatile__("mvk .s2 0x40, B0\nmvc .s2 B0, ITSR\nmvkl .s2 1f, B0\nmvkh .s2 1f, B0\n"
                         "mvc .s2 B0, IRP\nb .s2 IRP\nnop 5\n1:" : : : "B0", "memory");
    C6X_MAR(200) = 1;
    CHECK_EQ(C6X_MAR(200), 0);
    /* The rest of an exit needs privilege. */
    _Exit(0);
}

static void open_cacheable_window(void)
{
    open_window(PEER_RAM, 4 * KIB);
    VLYNQ->XAM = WINDOW;
    for (unsigned i = 0; i < 64; i++) {
        REG32(WINDOW + 4 * i) = i;
    }
    C6X_MAR(WINDOW >> 24) = 1;
}

static void use_window(enum c6x_l2_mode mode)
{
    open_cacheable_window();
    cache_ddr2(mode);
    CHECK_EQ(REG32(WINDOW + 8), 2);
    CHECK_EQ(source_of(WINDOW + 60), L1D);
    CHECK_EQ(source_of(WINDOW + 64), mode ? L2 : MEMORY);
    CHECK_EQ(REG32(WINDOW + 124), 31);

    REG32(WINDOW + 4) = 100;
    CHECK_EQ(dma_read(&REG32(WINDOW + 4)), 1);
    c6x_cache_writeback(&REG32(WINDOW), 8);
    CHECK_EQ(dma_read(&REG32(WINDOW + 4)), 100);

    dma_write(&REG32(WINDOW + 8), 200);
    CHECK_EQ(REG32(WINDOW + 8), 2);
    c6x_cache_invalidate(&REG32(WINDOW), 12);
    CHECK_EQ(REG32(WINDOW + 8), 200);

    REG32(WINDOW + 12) = 300;
    REG32(WINDOW + 128) = 400;
    evict_all();
    CHECK_EQ(REG32(WINDOW + 128), 400);
    CHECK_EQ(dma_read(&REG32(WINDOW + 12)), 300);
}

CASE(l1d_caches_the_window)
{
    use_window(C6X_L2_0K);
}

CASE(l2_caches_the_window)
{
    use_window(C6X_L2_32K);
}

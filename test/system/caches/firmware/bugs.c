/* The classic coherence bugs. Each computes the wrong value that a chip would. */
#include "cached.h"

LINES(input, 1);
LINES(output, 1);
LINES(frame, 2048);
LINES(overlay, 1);
static volatile uint32_t ready C6X_CACHE_ALIGNED;

/* A buffer and a counter in one line. */
extern volatile uint32_t unpadded[8], counter;
__asm__(".pushsection .neardata\n.balign 128\n"
        ".type unpadded, @object\n.size unpadded, 32\nunpadded: .zero 32\n"
        ".type counter, @object\n.size counter, 4\ncounter: .zero 4\n.balign 128\n.popsection");

CASE(stale_input)
{
    cache_ddr2(C6X_L2_32K);
    CHECK_EQ(input[1], 0);
    for (int transfer = 1; transfer < 4; transfer++) {
        dma_write(&input[1], transfer);
        CHECK_EQ(input[1], 0);
    }
    evict_all();
    CHECK_EQ(input[1], 3);
}

CASE(stale_input_from_the_link)
{
    cache_ddr2(C6X_L2_0K);
    open_window((uint32_t)input, sizeof input);
    CHECK_EQ(input[0], 0);
    REG32(VLYNQ_WINDOW) = 5;
    CHECK_EQ(REG32(VLYNQ_WINDOW), 5);
    CHECK_EQ(input[0], 0);
}

CASE(stale_output)
{
    cache_ddr2(C6X_L2_32K);
    output[2] = 7;
    CHECK_EQ(dma_read(&output[2]), 0);
    evict_all();
    CHECK_EQ(dma_read(&output[2]), 7);
}

CASE(late_eviction)
{
    cache_ddr2(C6X_L2_32K);
    input[0] = 1;
    dma_write(input, 2);
    evict_all();
    c6x_cache_invalidate(input, sizeof input);
    CHECK_EQ(input[0], 1);
}

CASE(a_neighbour_pulls_the_line_in)
{
    cache_ddr2(C6X_L2_32K);
    c6x_cache_invalidate(unpadded, sizeof unpadded);
    CHECK_EQ(counter, 0);
    dma_write(unpadded, 2);
    CHECK_EQ(unpadded[0], 0);
}

CASE(a_neighbour_loses_its_update)
{
    cache_ddr2(C6X_L2_32K);
    dma_write(unpadded, 2);
    counter++;
    c6x_cache_invalidate(unpadded, sizeof unpadded);
    CHECK_EQ(unpadded[0], 2);
    CHECK_EQ(counter, 0);
}

CASE(a_neighbour_is_written_back_over_the_buffer)
{
    cache_ddr2(C6X_L2_32K);
    CHECK_EQ(counter, 0);
    dma_write(unpadded, 2);
    counter++;
    c6x_cache_writeback_invalidate(unpadded, sizeof unpadded);
    CHECK_EQ(unpadded[0], 0);
}

CASE(not_waiting_for_a_write_back)
{
    enum { WORDS = 128 * LINE_WORDS };

    cache_ddr2(C6X_L2_32K);
    for (unsigned i = 0; i < WORDS; i++) {
        frame[i] = 9;
    }
    start_block(&C6X_L2WBAR, frame, WORDS);
    CHECK_EQ(dma_read(&frame[WORDS - 1]), 0);
    AWAIT(!(&C6X_L2WBAR)[1]);
    CHECK_EQ(dma_read(&frame[WORDS - 1]), 9);
}

CASE(not_waiting_for_an_invalidate)
{
    cache_ddr2(C6X_L2_32K);
    CHECK_EQ(frame[0xfeff], 0);
    dma_write(&frame[0xfeff], 3);
    start_block(&C6X_L2IBAR, frame, 0xff00);
    CHECK_EQ(frame[0xfeff], 0);
}

CASE(a_write_back_of_the_wrong_level)
{
    cache_ddr2(C6X_L2_32K);
    output[0]++;
    c6x_cache_block(&C6X_L1DWBAR, output, sizeof output);
    CHECK_EQ(dma_read(output), 0);
}

CASE(an_invalidate_of_the_wrong_level)
{
    cache_ddr2(C6X_L2_32K);
    CHECK_EQ(input[0], 0);
    dma_write(input, 4);
    c6x_cache_block(&C6X_L1DIBAR, input, sizeof input);
    CHECK_EQ(input[0], 0);
}

static void write_back_words(uint32_t words)
{
    cache_ddr2(C6X_L2_32K);
    frame[0] = 1;
    start_block(&C6X_L2WBAR, frame, words);
    AWAIT(!(&C6X_L2WBAR)[1]);
    CHECK_EQ(dma_read(frame), 0);
}

CASE(a_count_that_wraps_to_0)
{
    write_back_words(sizeof frame / 4);
}

CASE(a_count_that_l2_ignores)
{
    write_back_words(0xffe1);
}

CASE(global_invalidate)
{
    cache_ddr2(C6X_L2_0K);
    counter++;
    output[0]++;
    c6x_cache_global(&C6X_L1DINV);
    CHECK_EQ(counter + output[0], 0);
}

static void load_by_dma(volatile uint32_t *code, unsigned value)
{
    write_function((volatile uint32_t *)UNCACHED, value);
    copy(UNCACHED, (uint32_t)code, 12);
}

CASE(old_code_in_l1p)
{
    volatile uint32_t *code = (volatile uint32_t *)SPARE_L2;

    load_by_dma(code, 1);
    CHECK_EQ(CALL(code), 1);
    load_by_dma(code, 2);
    CHECK_EQ(CALL(code), 1);
    c6x_cache_block(&C6X_L1PIBAR, code, 12);
    CHECK_EQ(CALL(code), 2);
}

CASE(old_code_in_l2)
{
    cache_ddr2(C6X_L2_32K);
    load_by_dma(overlay, 1);
    CHECK_EQ(CALL(overlay), 1);
    load_by_dma(overlay, 2);
    c6x_cache_global(&C6X_L1PINV);
    CHECK_EQ(CALL(overlay), 1);
    c6x_cache_invalidate(overlay, 12);
    CHECK_EQ(CALL(overlay), 2);
}

CASE(new_code_still_in_l1d)
{
    write_function(overlay, 1);
    cache_ddr2(C6X_L2_0K);
    (void)overlay[0];
    write_function(overlay, 2);
    CHECK_EQ(CALL(overlay), 1);
    c6x_cache_block(&C6X_L1DWBAR, overlay, 12);
    c6x_cache_block(&C6X_L1PIBAR, overlay, 12);
    CHECK_EQ(CALL(overlay), 2);
}

CASE(volatile_taken_for_uncached)
{
    cache_ddr2(C6X_L2_32K);
    REG32(UNCACHED) = 1;
    set_copy(0, UNCACHED, (uint32_t)&ready, 4, 1);
    for (int poll = 0; poll < 1000; poll++) {
        CHECK_EQ(ready, 0);
        if (poll == 10) {
            trigger(0);
        }
    }
}

CASE(a_mar_cleared_too_late)
{
    cache_ddr2(C6X_L2_32K);
    CHECK_EQ(ready, 0);
    C6X_MAR(DDR2_BASE >> 24) = 0;
    dma_write(&ready, 1);
    CHECK_EQ(ready, 0);
}

CASE(data_where_the_cache_will_be)
{
    uint32_t top = L2_BASE + L2_SIZE - 32 * 1024;

    REG32(top - 4) = REG32(top) = 5;
    c6x_cache_set_l2(C6X_L2_32K);
    CHECK_EQ(REG32(top), 0);
    REG32(top) = 6;
    dma_write(&REG32(top), 7);
    CHECK_EQ(dma_read(&REG32(top)), 0);
    c6x_cache_set_l2(C6X_L2_0K);
    CHECK_EQ(REG32(top), 0);
    CHECK_EQ(REG32(top - 4), 5);
}

CASE(a_transfer_into_l1d_while_it_is_cache)
{
    dma_write(&REG32(L1D_BASE + L1D_SIZE - 4), 7);
    c6x_cache_set_l1d(C6X_L1_16K);
    c6x_cache_set_l1d(C6X_L1_0K);
    CHECK_EQ(REG32(L1D_BASE + L1D_SIZE - 4), 0);
}

CASE(data_in_l1p)
{
    c6x_cache_set_l1p(C6X_L1_0K);
    dma_write(&REG32(L1P_BASE), 7);
    CHECK_EQ(REG32(L1P_BASE), 0);
    CHECK_EQ(dma_read(&REG32(L1P_BASE)), 7);
}

CASE(the_mar_of_the_link_s_registers)
{
    C6X_MAR((uint32_t)VLYNQ >> 24) = 1;
    (void)VLYNQ->STAT;
}

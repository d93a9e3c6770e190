/* Uses the cache operations of <chip.h>, and exits with the line of the first check that fails. */
#include <chip.h>
#include <stdlib.h>

#define CHECK(condition) ((condition) ? (void)0 : exit(__LINE__))
#define WORDS (600 * 1024 / 4)

static volatile uint32_t buffer[WORDS] C6X_CACHE_ALIGNED, probe[32] IN_L2;

static void copy(volatile void *from, volatile void *to)
{
    Edma3Param *set = &EDMA3->PARAM[0];

    set->OPT = EDMA3_OPT_TCINTEN;
    set->SRC = (uint32_t)from;
    set->A_B_CNT = EDMA3_HALVES(4, 1);
    set->DST = (uint32_t)to;
    set->LINK_BCNTRLD = EDMA3_LINK_NULL;
    set->CCNT = 1;
    EDMA3->GLOBAL.ESR[0] = 1;
    while (!(EDMA3->GLOBAL.IPR[0] & 1)) {
    }
    EDMA3->GLOBAL.ICR[0] = 1;
}

static uint32_t dma_read(unsigned i)
{
    copy(&buffer[i], probe);
    return probe[0];
}

static void dma_write(unsigned i, uint32_t value)
{
    probe[0] = value;
    copy(probe, &buffer[i]);
}

/* The ends of the block, and both sides of the places where it is split. */
static const unsigned places[] = {31, 32, 0xfeff, 0xff00, 0xffff, 0x1fdff, 0x1fe00, WORDS - 32};
#define EACH(i) for (unsigned n = 0, i; n < 8 && (i = places[n], 1); n++)

int main(void)
{
    /* From the last byte of the first line to the first byte of the last. */
    volatile char *start = (volatile char *)buffer + 127;
    size_t bytes = sizeof(buffer) - 2 * 127;

    c6x_cache_set_l1p(C6X_L1_16K);
    c6x_cache_set_l1d(C6X_L1_8K);
    c6x_cache_set_l2(C6X_L2_64K);
    CHECK(REG32(0x01840020) == 3 && REG32(0x01840040) == 2 && (REG32(0x01840000) & 7) == 2);
    c6x_cache_set_cacheable(DDR2_BASE + 0xffffff, 2, 1);
    CHECK(C6X_MAR(DDR2_BASE >> 24) && C6X_MAR((DDR2_BASE >> 24) + 1));
    CHECK(!C6X_MAR((DDR2_BASE >> 24) + 2));

    EACH(i) buffer[i] = i;
    c6x_cache_writeback(start, bytes);
    EACH(i) CHECK(dma_read(i) == i);

    c6x_cache_invalidate(start, bytes);
    EACH(i) dma_write(i, 1);
    EACH(i) CHECK(buffer[i]++ == 1);

    c6x_cache_writeback_invalidate(start, bytes);
    EACH(i) dma_write(i, dma_read(i) + 1);
    EACH(i) CHECK(buffer[i]++ == 3);

    /* An empty block touches no line. */
    c6x_cache_invalidate(start, 0);
    c6x_cache_writeback_all();
    EACH(i) CHECK(dma_read(i) == 4 && buffer[i]++ == 4);

    c6x_cache_set_cacheable(DDR2_BASE, DDR2_SIZE, 0);
    EACH(i) dma_write(i, dma_read(i) + 1);
    EACH(i) CHECK(buffer[i] == 6);
    return 0;
}

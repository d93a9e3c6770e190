/* Code that another bus master writes runs as written, also over code that has already run. */
#include "dma.h"

#define PACKET 32

/* Each is one fetch packet that returns its number. */
extern const char returns_1[], returns_2[], returns_3[];
__asm__(".pushsection .text.overlays, \"ax\"\n.irp n, 1, 2, 3\n.balign 32\n"
        "returns_\\n: b .s2 B3\nmvk .s1 \\n, A4\nnop 4\n.endr\n.balign 32\n.popsection");

static void overlay_thrice(uint32_t place, void (*load)(uint32_t from, uint32_t to))
{
    const char *const overlays[] = {returns_1, returns_2, returns_3, returns_1};

    for (unsigned i = 0; i < COUNT(overlays); i++) {
        load((uint32_t)overlays[i], place);
        c6x_cache_invalidate((void *)place, PACKET);
        for (int call = 0; call < 100; call++) {
            CHECK_EQ(((int (*)(void))place)(), i % 3 + 1);
        }
    }
}

static void by_edma3(uint32_t from, uint32_t to)
{
    copy(from, to, PACKET);
}

CASE(edma3_replaces_code_in_each_memory)
{
    c6x_cache_set_l1p(C6X_L1_0K);
    overlay_thrice(L1P_BASE, by_edma3);
    c6x_cache_set_l1p(C6X_L1_32K);
    overlay_thrice(L2_BASE + L2_SIZE / 4 * 3, by_edma3);
    overlay_thrice(DDR2_BASE, by_edma3);
}

static void by_idma(uint32_t from, uint32_t to)
{
    IDMA->SOURCE1 = from;
    IDMA->DEST1 = to;
    IDMA->COUNT1 = PACKET;
    AWAIT(IDMA->STAT1 == 0);
}

CASE(idma_replaces_code)
{
    c6x_cache_set_l1p(C6X_L1_0K);
    overlay_thrice(L1P_BASE, by_idma);
}

static void by_vlynq(uint32_t from, uint32_t to)
{
    open_window(to, PACKET);
    copy(from, VLYNQ_WINDOW, PACKET);
    /* A read waits behind the write. */
    (void)REG32(VLYNQ_WINDOW);
}

CASE(a_write_that_arrives_over_vlynq_replaces_code)
{
    overlay_thrice(L2_BASE + L2_SIZE / 4 * 3, by_vlynq);
    overlay_thrice(DDR2_BASE, by_vlynq);
}

extern const char spin[];
__asm__(".pushsection .text.overlays, \"ax\"\n.balign 32\nspin: b .s1 spin\nnop 5\n.balign 32\n"
        ".popsection");

CASE(edma3_replaces_the_loop_that_is_running)
{
    c6x_cache_set_l1p(C6X_L1_0K);
    by_edma3((uint32_t)spin, L1P_BASE);
    set_copy(1, DDR2_BASE, DDR2_BASE, 30000, 1)->OPT = EDMA3_OPT_TCCHEN | TCC(2);
    /* A fetch packet of NOPs, from the unused memory, and then the way out. */
    set_copy(2, DDR2_BASE, L1P_BASE, PACKET, 1);
    by_edma3((uint32_t)returns_2, L1P_BASE + PACKET);
    trigger(1);
    CHECK_EQ(((int (*)(void))L1P_BASE)(), 2);
}

/* Measures stalls with TSCL, and prints each as "name clocks". */
#include "cached.h"

/* Each routine gives the clocks that its body takes, with pointers in A4 and B4. */
typedef uint32_t Routine(uint32_t a, uint32_t b);
#define ROUTINE(name, count, body)                                                                 \
    Routine name;                                                                                  \
    __asm__(".pushsection .text\n.balign 32\n" #name ": mvc .s2 TSCL, B0\n.rept " #count "\n" body \
            "\n.endr\nmvc .s2 TSCL, B1\nb .s2 B3\nsub .l2 B1, B0, B0\nnop\nmv .l1x B0, A4\nnop 2"  \
            "\n.popsection")

#define LOAD_A "ldw .d1t1 *A4++[16], A6"
#define LOAD_B "ldw .d2t2 *B4++[16], B6"

ROUTINE(one, 1, LOAD_A);
ROUTINE(two_at_once, 1, LOAD_A "\n|| " LOAD_B);
ROUTINE(one_per_cycle, 32, LOAD_A);
ROUTINE(two_per_cycle, 16, LOAD_A "\n|| " LOAD_B);
ROUTINE(vector_add, 512, "lddw .d1t1 *A4++, A7:A6\n|| stdw .d2t2 B7:B6, *B4++");
ROUTINE(dot_product, 512, "lddw .d1t1 *A4++, A7:A6\n|| lddw .d2t2 *B4++, B7:B6");
ROUTINE(stores, 256, "stw .d1t1 A6, *A4++[4]");
ROUTINE(merging_stores, 256, "stw .d1t1 A6, *A4++");
ROUTINE(same_store, 256, "stw .d1t1 A6, *A4");

ROUTINE(two_loads, 1, "ldw .d1t1 *A4, A6\n|| ldw .d2t2 *B4, B6");
ROUTINE(two_wide_loads, 1, "lddw .d1t1 *A4, A7:A6\n|| ldw .d2t2 *B4, B6");
ROUTINE(two_byte_stores, 1, "stb .d1t1 A6, *A4\n|| stb .d2t2 B6, *B4");
ROUTINE(load_and_store, 1, "ldb .d1t1 *A4, A6\n|| stb .d2t2 B6, *B4");
ROUTINE(nonaligned, 1, "ldndw .d1t1 *A4, A7:A6");

#define RUNS 6

/* The mean stall of a routine of `cycles`, with the lines at `a` and `b` in L1D or not. */
static void measure(const char *name, Routine *routine, unsigned cycles, uint32_t a, uint32_t b,
                    bool warm)
{
    uint32_t sum = 0;

    routine(a, b);
    for (int run = 0; run < RUNS; run++) {
        c6x_cache_global(&C6X_L1DWBINV);
        if (warm) {
            (void)REG32(a & ~3);
            (void)REG32(b & ~3);
        }
        delay_cycles(2000);
        sum += routine(a, b) - 1 - cycles;
    }
    printf("%s %f\n", name, (double)sum / RUNS);
}

#define MEASURE(routine, cycles, a, b) measure(#routine, routine, cycles, a, b, false)

/* Straight code of 6720 words in packets of each width: MVK, and NOPs beside it. */
static void measure_fetches(uint32_t *code)
{
    enum { WORDS = 6720 };

    for (unsigned width = 1; width <= 8; width++) {
        uint32_t start;

        for (unsigned i = 0; i < WORDS; i++) {
            code[i] = (i % width ? 0 : 0x01800028) | (i % width != width - 1);
        }
        write_function(code + WORDS, 0);
        c6x_cache_global(&C6X_L2WBINV);
        CALL(code);
        c6x_cache_global(&C6X_L1PINV);
        start = now();
        CALL(code);
        printf("width_%u %f\n", width, (double)(now() - start) / (WORDS / width) - 1);
    }
}

static void measure_l2(uint32_t base)
{
    MEASURE(one, 1, base, 0);
    MEASURE(two_at_once, 1, base, base + 0x1004);
    MEASURE(one_per_cycle, 32, base, 0);
    MEASURE(two_per_cycle, 16, base, base + 0x1004);
    MEASURE(stores, 256, base, 0);
    MEASURE(merging_stores, 256, base, 0);
    measure_fetches((uint32_t *)base);
}

CASE(ram)
{
    measure_l2(SPARE_L2);
}

CASE(cache)
{
    cache_ddr2(C6X_L2_128K);
    measure_l2(DDR2_BASE + 0x800000);
}

CASE(worked)
{
    MEASURE(vector_add, 512, SPARE_L2, SPARE_L2 + 0x2000);
    /* TI counts each miss alone, so the streams must not miss in the same cycle. */
    MEASURE(dot_product, 512, SPARE_L2, SPARE_L2 + 0x2028);
}

CASE(banks)
{
#define PAIR(name, routine, a, b) measure(name, routine, 1, SPARE_L2 + a, SPARE_L2 + b, true)
    PAIR("two_banks", two_loads, 0, 4);
    PAIR("one_bank", two_loads, 0, 32);
    PAIR("one_word", two_loads, 8, 8);
    PAIR("upper_half_of_a_doubleword", two_wide_loads, 0, 36);
    PAIR("stores_to_one_word", two_byte_stores, 0, 1);
    PAIR("stores_to_one_bank", two_byte_stores, 0, 33);
    PAIR("load_and_store_in_one_word", load_and_store, 0, 1);
    PAIR("nonaligned", nonaligned, 1, 1);
    measure("stores_that_miss", two_byte_stores, 1, SPARE_L2, SPARE_L2 + 32, false);
}

CASE(outside)
{
    uint32_t start;

    measure("ddr2Load", one, 1, UNCACHED, 0, false);
    measure("ddr2Store", same_store, 256, UNCACHED, 0, false);
    measure("peripheralLoad", one, 1, (uint32_t)&TIMER(0)->PRD12, 0, false);
    measure("peripheralStore", same_store, 256, (uint32_t)&TIMER(0)->PRD12, 0, false);
    measure("registerAccess", one, 1, (uint32_t)&C6X_L2CFG, 0, false);

    C6X_MAR((DDR2_BASE >> 24) + 1) = 1;
    measure("ddr2Fill", one, 1, DDR2_BASE + 0x1000000, 0, false);

    c6x_cache_set_l2(C6X_L2_128K);
    for (int dirty = 0; dirty < 2; dirty++) {
        memset((void *)(DDR2_BASE + 0x1000000), 1, dirty * 1000 * 128);
        c6x_cache_global(&C6X_L1DWBINV);
        start = now();
        c6x_cache_writeback((void *)(DDR2_BASE + 0x1000000), (dirty ? 1000 : 20000) * 128);
        printf("%s %f\n", dirty ? "dirtyLine" : "operationLine",
               (now() - start) / (dirty ? 1000.0 : 20000.0));
    }
}

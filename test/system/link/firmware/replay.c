/* Makes the accesses that standard input lists, and prints what each read gave. */
#include "case.h"

typedef struct {
    uint32_t address, size, is_write, value;
} Access;

static uint32_t load(const Access *a)
{
    return a->size == 1   ? *(volatile uint8_t *)a->address
           : a->size == 2 ? *(volatile uint16_t *)a->address
                          : REG32(a->address);
}

static void store(const Access *a)
{
    if (a->size == 1) {
        *(volatile uint8_t *)a->address = a->value;
    } else if (a->size == 2) {
        *(volatile uint16_t *)a->address = a->value;
    } else {
        REG32(a->address) = a->value;
    }
}

/* The parameter is the microseconds to wait after each. */
CASE(replay)
{
    for (Access a; fread(&a, sizeof(a), 1, stdin); delay_cycles(US(parameter))) {
        if (a.is_write) {
            store(&a);
        } else {
            printf("%lu\n", load(&a));
        }
    }
}

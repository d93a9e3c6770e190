/* Steps for a test to call. None has a frame, so they access no memory but what they are given. */
#include <c6x.h>
#include <chip.h>

#define STEP __attribute__((noipa))

STEP uint32_t load1(volatile uint8_t *at)
{
    return *at;
}

STEP uint32_t load2(volatile uint16_t *at)
{
    return *at;
}

STEP uint32_t load4(void *at)
{
    return (uint32_t)at % 4 ? _mem4(at) : REG32(at);
}

STEP void store1(volatile uint8_t *at, uint32_t value)
{
    *at = value;
}

STEP void store2(volatile uint16_t *at, uint32_t value)
{
    *at = value;
}

STEP void store4(void *at, uint32_t value)
{
    if ((uint32_t)at % 4) {
        _mem4(at) = value;
    } else {
        REG32(at) = value;
    }
}

STEP void set_register(reg32 *at, uint32_t value)
{
    *at = value;
    (void)*at;
}

STEP void global(reg32 *operation)
{
    c6x_cache_global(operation);
}

STEP void block(reg32 *operation, void *start, uint32_t bytes)
{
    c6x_cache_block(operation, start, bytes);
}

STEP void edma3(uint32_t from, uint32_t to, uint32_t bytes)
{
    Edma3Param *set = &EDMA3->PARAM[0];

    set->OPT = EDMA3_OPT_TCINTEN;
    set->SRC = from;
    set->A_B_CNT = EDMA3_HALVES(bytes, 1);
    set->DST = to;
    set->LINK_BCNTRLD = EDMA3_LINK_NULL;
    set->CCNT = 1;
    EDMA3->GLOBAL.ESR[0] = 1;
    while (!(EDMA3->GLOBAL.IPR[0] & 1)) {
    }
    EDMA3->GLOBAL.ICR[0] = 1;
}

int main(void)
{
    return 0;
}

/* Short ways to set EDMA3 up. Channel n uses set n and completion code n. */
#ifndef DMA_H
#define DMA_H

#include "check.h"

#define CC (&EDMA3->GLOBAL)
#define TCC(code) FIELD_PUT(EDMA3_OPT_TCC, code)

/* One frame of contiguous arrays, which reports its completion. */
static inline Edma3Param *set_copy(unsigned n, uint32_t from, uint32_t to, unsigned acnt,
                                   unsigned bcnt)
{
    BARRIER();
    EDMA3->PARAM[n] = (Edma3Param){
        .OPT = EDMA3_OPT_SYNCDIM | EDMA3_OPT_TCINTEN | TCC(n),
        .SRC = from,
        .A_B_CNT = EDMA3_HALVES(acnt, bcnt),
        .DST = to,
        .SRC_DST_BIDX = EDMA3_HALVES(acnt, acnt),
        .LINK_BCNTRLD = EDMA3_LINK_NULL,
        .CCNT = 1,
    };
    return &EDMA3->PARAM[n];
}

static inline void trigger(unsigned channel)
{
    CC->ESR[channel / 32] = 1u << channel % 32;
}

static inline void await_completion(unsigned code)
{
    AWAIT(CC->IPR[code / 32] & 1u << code % 32);
    CC->ICR[code / 32] = 1u << code % 32;
    BARRIER();
}

static inline void await_quiet(void)
{
    AWAIT(!(EDMA3->CCSTAT & EDMA3_CCSTAT_ACTV));
    BARRIER();
}

static inline void copy(uint32_t from, uint32_t to, unsigned size)
{
    set_copy(0, from, to, size, 1);
    trigger(0);
    await_completion(0);
}

#endif

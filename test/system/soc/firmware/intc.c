#include "check.h"

static volatile unsigned taken;

static void count(void)
{
    taken++;
}

static void set_event(unsigned event)
{
    INTC->EVTSET[event / 32] = 1u << event % 32;
}

static uint32_t take_ifr(void)
{
    uint32_t ifr;

    delay_cycles(20);
    ifr = CREG_READ(IFR);
    CREG_WRITE(ICR, ifr);
    delay_cycles(20);
    return ifr;
}

CASE(reset_routes_event_n_to_interrupt_n_and_masks_all_exceptions)
{
    CHECK_EQ(INTC->INTMUX[1], 0x07060504);
    CHECK_EQ(INTC->INTMUX[2], 0x0b0a0908);
    CHECK_EQ(INTC->INTMUX[3], 0x0f0e0d0c);
    for (int i = 0; i < 4; i++) {
        CHECK_EQ(INTC->EVTFLAG[i], 0);
        CHECK_EQ(INTC->EVTMASK[i], 0);
        CHECK_EQ(INTC->EXPMASK[i], 0xffffffff);
    }
}

CASE(flags_are_set_and_cleared_by_ones_and_events_0_to_3_have_none)
{
    INTC->INTDMASK = 0xfff0;
    INTC->EVTSET[0] = 0xffffffff;
    CHECK_EQ(INTC->EVTFLAG[0], 0xfffffff0);
    INTC->EVTCLR[0] = 0x0000ff00;
    INTC->EVTFLAG[0] = 0;
    CHECK_EQ(INTC->EVTFLAG[0], 0xffff00f0);
    INTC->EVTMASK[0] = 0x0f0000f0;
    INTC->EXPMASK[0] = 0xfffeffff;
    CHECK_EQ(INTC->MEVTFLAG[0], 0xf0ff0000);
    CHECK_EQ(INTC->MEXPFLAG[0], 0x00010000);
}

CASE(any_event_reaches_any_interrupt_whatever_its_flag_and_mask)
{
    INTC->INTMUX[1] = INTC->INTMUX[2] = INTC->INTMUX[3] = 0x7f7f7f7f;
    for (unsigned event = 4; event < 127; event++) {
        unsigned n = 4 + event % 12;
        volatile uint8_t *selector = (volatile uint8_t *)INTC->INTMUX + n;

        INTC->EVTMASK[event / 32] = 0xffffffff;
        *selector = event;
        for (int repeat = 0; repeat < 2; repeat++) {
            set_event(event);
            CHECK_EQ(take_ifr(), 1u << n);
        }
        *selector = 127;
    }
}

CASE(a_combined_event_fires_when_its_word_stops_being_zero)
{
    irq_attach(12, EVENT_COMBINED(1), count);
    INTC->EVTMASK[1] = 1u << 1;
    set_event(33);
    set_event(70);
    delay_cycles(100);
    CHECK_EQ(taken, 0);
    set_event(34);
    AWAIT(taken == 1);
    set_event(35);
    INTC->EVTCLR[1] = 1u << 2 | 1u << 3;
    delay_cycles(100);
    CHECK_EQ(taken, 1);
    INTC->EVTMASK[1] = 0;
    AWAIT(taken == 2);
}

CASE(the_first_dropped_interrupt_is_reported)
{
    INTC->INTMUX[1] = 0x07063228;
    set_event(50);
    CHECK_EQ(INTC->INTXSTAT, 0);
    set_event(50);
    set_event(40);
    set_event(40);
    CHECK_EQ(INTC->INTXSTAT, 50u << 24 | 5 << 16 | 1);
    CHECK(take_event(EVENT_INTERR));
    INTC->INTXCLR = 1;
    INTC->INTDMASK = 1 << 5;
    set_event(50);
    CHECK_EQ(INTC->INTXSTAT, 0);
    CHECK(!take_event(EVENT_INTERR));
}

#define TSR_GEE_XEN 0xcu
#define EFR_EXF 0x40000000u

void on_exception(void)
{
    CHECK_EQ(CREG_READ(EFR), EFR_EXF);
    CHECK_EQ(INTC->MEXPFLAG[3], 1u << 4);
    exit(0);
}

extern const char exception_table[];
__asm__(".pushsection .text.table, \"ax\"\n.balign 1024\nexception_table: .space 32\n"
        "b .s1 on_exception\nnop 5\n.popsection");

CASE(an_unmasked_event_is_an_external_exception)
{
    CREG_WRITE(ISTP, exception_table);
    CREG_WRITE(IER, IER_NMIE);
    CREG_WRITE(TSR, CREG_READ(TSR) | TSR_GEE_XEN);
    set_event(101);
    delay_cycles(100);
    INTC->EXPMASK[3] = ~(1u << 4);
    set_event(100);
    delay_cycles(100);
    CHECK(!"no exception came");
}

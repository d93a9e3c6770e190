/* Interrupts, and the faults that raise them. */
#include "case.h"

#define ERROR_VECTOR 30
#define TO_HANDLER (VLYNQ_CTRL_INTLOCAL | VLYNQ_CTRL_INT2CFG)
#define ON_ERRORS (VLYNQ_CTRL_INTENABLE | FIELD_PUT(VLYNQ_CTRL_INTVEC, ERROR_VECTOR))

static volatile uint32_t vectors, entries;

/* It takes one vector each time, so the others depend on VLQINT pulsing again. */
static void handler(void)
{
    uint32_t vector = VLYNQ->INTPRI;

    VLYNQ->INTPRI = vector;
    vectors = vectors << 8 | vector;
    entries++;
}

static void listen(uint32_t ctrl)
{
    VLYNQ->INTPTR = VLYNQ_INTPTR_INTPENDSET;
    link_up(TO_HANDLER | ctrl);
    irq_attach(4, EVENT_VLYNQ, handler);
}

CASE(local_interrupts)
{
    listen(0);
    VLYNQ->INTPENDSET = 1u << 31 | 1 << 9 | 1 << 3;
    IRQ_WAIT_UNTIL(entries == 3);
    CHECK_EQ(vectors, 0x03091f);
    CHECK_EQ(VLYNQ->INTSTATCLR, 0);
}

CASE(remote_interrupt)
{
    listen(0);
    VLYNQ->RINTPENDSET = 1 << 17;
    IRQ_WAIT_UNTIL(entries);
    CHECK_EQ(vectors, 17);
    CHECK_EQ(VLYNQ->RINTPENDSET, 0);
}

CASE(interrupt_to_peer)
{
    link_up(0);
    VLYNQ->RINTPTR = VLYNQ_INTPTR_INTPENDSET;
    VLYNQ->RCTRL = TO_HANDLER;
    drain();
    VLYNQ->INTPENDSET = 0x120;
    AWAIT(VLYNQ->RINTSTATCLR == 0x120);
    CHECK_EQ(VLYNQ->RINTPRI, 5);
    CHECK_EQ(VLYNQ->INTPENDSET, 0);
}

CASE(interrupt_by_pointer)
{
    static volatile uint32_t mailbox;

    link_up(VLYNQ_CTRL_INTLOCAL);
    VLYNQ->INTPTR = (uint32_t)&mailbox;
    VLYNQ->RINTPENDSET = 0x80000001;
    AWAIT(mailbox == 0x80000001);
    CHECK_EQ(VLYNQ->INTSTATCLR, 0);
}

/* Nothing drives the lines, so enabling one as active low asserts it. */
CASE(input_lines)
{
    listen(0);
    for (unsigned line = 0; line < 16; line++) {
        reg32 *first = line < 8 ? &VLYNQ->INTVEC0 : &VLYNQ->RINTVEC0;

        ((volatile uint8_t *)first)[line % 8] = VLYNQ_INTVEC_INTEN | VLYNQ_INTVEC_INTPOL | line;
        IRQ_WAIT_UNTIL(entries > line);
        CHECK_EQ(vectors & 0xff, line);
    }
}

static void check_recovery(void)
{
    delay_cycles(US(200));
    CHECK(LINKED);
    VLYNQ->STAT = ERRORS;
    CHECK_EQ(VLYNQ->STAT & ERRORS, 0);
    map_peer(PEER_RAM);
    write_and_verify(32, 3);
}

/* Sleeps through a damaged symbol. The parameter is the bit of STAT that it sets here. */
CASE(symbol_error)
{
    listen(ON_ERRORS);
    IRQ_WAIT_UNTIL(entries);
    CHECK_EQ(vectors & 0xff, ERROR_VECTOR);
    CHECK_EQ(VLYNQ->STAT & ERRORS, parameter);
    check_recovery();
    CHECK_EQ(VLYNQ->RSTAT & ERRORS, ERRORS ^ parameter);
}

/* Prints when the link went and came back, and whether the peer still has its registers. */
CASE(link_loss)
{
    uint32_t down;

    link_up(0);
    map_peer(PEER_RAM);
    AWAIT(!LINKED);
    down = CREG_READ(TSCL);
    AWAIT(LINKED);
    printf("%lu %lu %d\n", down / US(1), CREG_READ(TSCL) / US(1), VLYNQ->RRAMO1 == PEER_RAM);
    check_recovery();
}

/* Only writes while the noise lasts, for 2 ms, since a lost read would never end. */
CASE(noisy_writes)
{
    unsigned errors = 0;

    link_up(0);
    map_peer(PEER_RAM);
    for (int i = 0; CREG_READ(TSCL) < US(2000); i++) {
        WINDOW[i & 0xfff] = i;
        errors += !!(VLYNQ->STAT & ERRORS);
        VLYNQ->STAT = ERRORS;
    }
    printf("%u errors\n", errors);
}

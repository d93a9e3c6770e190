/* One segment, so that code and data move together. */
ENTRY(_start)

PHDRS
{
    all PT_LOAD FLAGS(7);
    stack PT_GNU_STACK FLAGS(6);
}

SECTIONS
{
    /* Linux takes an entry point of 0 for none. */
    .text 0x1000 : { *(.text.start) *(.text*) } :all
    .const : { *(.const* .rodata*) }
    .dsbt : ALIGN(8) {
        __c6xabi_DSBT_BASE = .;
        *(.dsbt)
    }
    .got : {
        __got_start = .;
        *(.got.plt .got)
        __got_end = .;
    }
    .data : { *(.neardata* .fardata* .data*) }
    .bss : { *(.bss* .far* COMMON) }
}

/* Lays a program out in the region PROGRAM. The patterns also take TI's names, like .text:fir. */
ENTRY(_start)

SECTIONS
{
    /* The entry point comes first, so that a raw copy of the image starts at its first byte. */
    .text : {
        *(.text.start)
        *(.text* .stub)
        KEEP(*(.vectors))
    } > PROGRAM
    .init : { KEEP(*(SORT_NONE(.init))) } > PROGRAM
    .fini : { KEEP(*(SORT_NONE(.fini))) } > PROGRAM

    .const : { *(.const* .switch*) } > PROGRAM
    .c6xabi.extab : { *(.c6xabi.extab*) } > PROGRAM
    .c6xabi.exidx : {
        PROVIDE_HIDDEN(__exidx_start = .);
        *(.c6xabi.exidx*)
        PROVIDE_HIDDEN(__exidx_end = .);
    } > PROGRAM
    .eh_frame : { KEEP(*(.eh_frame)) } > PROGRAM
    .init_array : ALIGN(4) {
        __preinit_array_start = .;
        KEEP(*(.preinit_array))
        __preinit_array_end = .;
        __init_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
        __init_array_end = .;
    } > PROGRAM
    .fini_array : ALIGN(4) {
        __fini_array_start = .;
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) .fini_array))
        __fini_array_end = .;
    } > PROGRAM
    .ctors : {
        KEEP(*crtbegin.o(.ctors))
        KEEP(*(EXCLUDE_FILE(*crtend.o) .ctors))
        KEEP(*(SORT(.ctors.*)))
        KEEP(*(.ctors))
    } > PROGRAM
    .dtors : {
        KEEP(*crtbegin.o(.dtors))
        KEEP(*(EXCLUDE_FILE(*crtend.o) .dtors))
        KEEP(*(SORT(.dtors.*)))
        KEEP(*(.dtors))
    } > PROGRAM

    /* The emulator checks every store to a page that holds code, so data gets pages of its own. */
    .fardata : ALIGN(4K) { *(.fardata* .data*) } > PROGRAM
    .args : {
        KEEP(*(.args))
        __c_args_end__ = .;
    } > PROGRAM
    .cio : { KEEP(*(.cio)) } > PROGRAM

    /* What is addressed from B14 must lie within 32 KiB of it. */
    .neardata : ALIGN(8) {
        __c6xabi_DSBT_BASE = .;
        *(.got.plt .got .neardata*)
    } > PROGRAM
    .rodata : { *(.rodata*) } > PROGRAM
    .bss (NOLOAD) : ALIGN(8) {
        __bss_start = .;
        *(.bss* .scommon)
    } > PROGRAM
    .far (NOLOAD) : {
        *(.far* COMMON)
        . = ALIGN(8);
        __bss_end = .;
    } > PROGRAM

    .l2 : { *(.l2 .l2.*) } > L2
    .l1d : { *(.l1d .l1d.*) } > L1D

    /* For start.S: 0 if .l1d fits under the largest cache, and else 1 + the mode that it fits. */
    __l1d_free = LENGTH(L1D) - (ABSOLUTE(ADDR(.l1d)) - ORIGIN(L1D)) - SIZEOF(.l1d);
    __l1d_shrink = SIZEOF(.l1d) == 0 || __l1d_free >= 32K ? 0 :
                   __l1d_free >= 16K ? 4 : __l1d_free >= 8K ? 3 : __l1d_free >= 4K ? 2 : 1;

    /* ld puts a DATA_SECTION that no script names after the last section of data: this one. */
    .anchor : { KEEP(*(.anchor)) } > PROGRAM

    .heap (NOLOAD) : ALIGN(8) { __heap_start = .; } > PROGRAM
    __stack_top = ORIGIN(PROGRAM) + LENGTH(PROGRAM);
    __heap_end = __stack_top - __stack_size;
    ASSERT(__heap_start <= __heap_end, "the program leaves no room for its stack")
}

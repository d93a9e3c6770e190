ENTRY(_c_int00)
SECTIONS
{
    . = 0x00a00000;
    .text : { *(.text*) }
    .const : ALIGN(8) { *(.const* .rodata* .switch*) }
    .args (NOLOAD) : ALIGN(8) { *(.args) }
    .cio (NOLOAD) : ALIGN(8) { *(.cio) }
    .far (NOLOAD) : ALIGN(8) { *(.far* .bss* COMMON) }
    .tasks (NOLOAD) : { *(.tasks) }
    .stack (NOLOAD) : { *(.stack) }
}

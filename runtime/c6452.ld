/* The default layout: everything in DDR2, with the stack at its end. */
INCLUDE c6452-memory.ld
REGION_ALIAS("PROGRAM", DDR2);
PROVIDE(__stack_size = 8M);
INCLUDE c6452-sections.ld

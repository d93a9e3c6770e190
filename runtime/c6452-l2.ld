/* Everything in L2, for a program that runs before DDR2 is set up or leaves it to others. */
INCLUDE c6452-memory.ld
REGION_ALIAS("PROGRAM", L2);
PROVIDE(__stack_size = 64K);
INCLUDE c6452-sections.ld

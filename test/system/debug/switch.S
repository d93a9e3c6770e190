/* KNL_switch(void **old, void **new) for tasks.c, whose functions keep nothing in registers. */
	.globl	KNL_switch
	.type	KNL_switch, @function
KNL_switch:
	stw	.d2t2	B3, *B15--[2]
	stw	.d1t2	B15, *A4
	ldw	.d2t2	*B4, B15
	nop	4
	/* Where the task goes on, and for a new one the return address of its function. */
	ldw	.d2t2	*+B15[1], B3
	ldw	.d2t2	*++B15[2], B4
	nop	4
	b	.s2	B4
	nop	5

/* An exception handler that, like DSP/BIOS's, moves to a stack of its own and never returns. */
	.text
	.globl	main
	.type	main, @function
main:
	stw	.d2t2	B3, *B15--[2]
	mvkl	.s2	vectors, B4
	mvkh	.s2	vectors, B4
	mvc	.s2	B4, ISTP
	mvk	.s2	4, B4
	mvc	.s2	B4, TSR
	callp	.s2	fault, B3
	callp	.s2	_exit, B3

	.type	fault, @function
fault:
	stw	.d2t2	B3, *B15--[4]
	swe
	ldw	.d2t2	*++B15[4], B3
	nop	4
	b	.s2	B3
	nop	5

	.balign	1024
	.type	vectors, @function
vectors:
	.space	32
	mvkl	.s2	stack_top, B4
	mvkh	.s2	stack_top, B4
	mvd	.m2	B15, B5
||	mv	.l2	B4, B15
	nop	3
	stdw	.d2t2	B5:B4, *B15--[1]
	stdw	.d2t2	B3:B2, *B15--[1]
	mvk	.s2	0, B5
	callp	.s2	abort, B3

	.bss
	.balign	8
	.space	1024
stack_top:
	.space	8

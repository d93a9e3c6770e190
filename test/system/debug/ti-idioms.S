/* What TI's compiler does and GCC does not. There is no call frame information. */
	.macro	function name
	.globl	\name
	.type	\name, @function
\name:
	.endm

	.text
	function main
	stw	.d2t2	B3, *B15--[2]
	mvkl	.s2	vectors, B4
	mvkh	.s2	vectors, B4
	mvc	.s2	B4, ISTP
	mvk	.s2	0x12, B4
	mvc	.s2	B4, IER
	mvk	.s2	1, B4
	mvc	.s2	B4, CSR
	callp	.s2	small, B3
	mvk	.s1	0, A4
	callp	.s2	_exit, B3

/* Built for size: helpers that are called with A3 make its frame and take it down. */
	function small
	callp	.s1	push_regs, A3
	mvk	.s1	0, A4
	callp	.s2	overlapped, B3
	mvk	.s1	1, A4
	callp	.s2	overlapped, B3
	callp	.s2	keeps_link, B3
	b	.s1	pop_regs
	nop	5

	function push_regs
	stw	.d2t2	B14, *B15--[2]
||	b	.s2x	A3
	stdw	.d2t1	A11:A10, *B15--[1]
	stdw	.d2t2	B3:B2, *B15--[1]
	nop	3

	function pop_regs
	lddw	.d2t2	*++B15[1], B3:B2
	lddw	.d2t1	*++B15[1], A11:A10
	ldw	.d2t2	*++B15[2], B14
	nop	2
	b	.s2	B3
	nop	5

/* A conditional epilogue and a conditional call share their delay slots. */
	function overlapped
	stw	.d2t2	B3, *B15--[2]
||	mv	.l1	A4, A0
  [!A0]	b	.s2	B3
|| [A0]	b	.s1	helper
  [!A0]	addk	.s2	8, B15
  [A0]	addkpc	.s2	1f, B3, 3
1:	ldw	.d2t2	*++B15[2], B3
	nop	4
	b	.s2	B3
	nop	5

/* It knows that the helper leaves A31 alone, and so needs no stack. */
	function keeps_link
	mv	.l1x	B3, A31
	callp	.s2	helper, B3
	b	.s2x	A31
	nop	5

/* A software-pipelined loop, after which an interrupt comes. */
	function helper
	mvk	.s2	6, B5
	mvc	.s2	B5, ILC
	nop	3
	sploop	1
	add	.l1	1, A5, A5
	nop	2
	spkernel 0, 0
||	add	.l2	1, B6, B6
	mvk	.s2	0x10, B5
	mvc	.s2	B5, ISR
	nop	8
	b	.s2	B3
	nop	5

/* An `interrupt` function that makes a call, and so saves IRP. It calls as the dispatcher does. */
	function handler
	addk	.s2	-24, B15
	stdw	.d2t2	B3:B2, *+B15[2]
	mvc	.s2	IRP, B2
	stw	.d2t2	B2, *+B15[2]
	mvc	.s2	B15, IRP
	b	.s1	nothing
	mvkl	.s2	1f, B2
	mvkh	.s2	1f, B2
	mv	.l2	B2, B3
	nop	2
1:	ldw	.d2t2	*+B15[2], B2
	nop	4
	mvc	.s2	B2, IRP
	b	.s2	IRP
	lddw	.d2t2	*+B15[2], B3:B2
	addk	.s2	24, B15
	nop	3

	function nothing
	b	.s2	B3
	nop	5

	.balign	1024
	function vectors
	.space	4 * 32
	b	.s1	handler
	nop	5
	.space	12 * 32

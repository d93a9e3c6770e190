/*
 * The interrupt service table, and what lets a plain C function be a handler
 *
 * SPDX-License-Identifier: MIT
 */

/* Double word 0 of the frame stays free: its first word belongs to the function that we call. */
#define FRAME (8 * 29)

/* Applies \op to the pairs that a C function may change, apart from B1:B0. */
	.macro	caller_saved op
	\op	2, t1, A1:A0
	\op	3, t1, A3:A2
	\op	4, t1, A5:A4
	\op	5, t1, A7:A6
	\op	6, t1, A9:A8
	\op	7, t1, A17:A16
	\op	8, t1, A19:A18
	\op	9, t1, A21:A20
	\op	10, t1, A23:A22
	\op	11, t1, A25:A24
	\op	12, t1, A27:A26
	\op	13, t1, A29:A28
	\op	14, t1, A31:A30
	\op	15, t2, B3:B2
	\op	16, t2, B5:B4
	\op	17, t2, B7:B6
	\op	18, t2, B9:B8
	\op	19, t2, B17:B16
	\op	20, t2, B19:B18
	\op	21, t2, B21:B20
	\op	22, t2, B23:B22
	\op	23, t2, B25:B24
	\op	24, t2, B27:B26
	\op	25, t2, B29:B28
	\op	26, t2, B31:B30
	.endm

	.macro	save slot, path, pair
	stdw	.d2\path	\pair, *+B15[\slot]
	.endm

	.macro	restore slot, path, pair
	lddw	.d2\path	*+B15[\slot], \pair
	.endm

	.section .vectors, "ax"
	.balign	1024
	.globl	__irq_vectors
	.type	__irq_vectors, @function
__irq_vectors:
	/* Reset; then NMI and exceptions, and two reserved slots, which have no handler. */
	.irp	target, _start, abort, abort, abort
	b	.s1	\target
	nop	5
	.balign	32
	.endr

	.irp	n, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	b	.s1	__irq_entry
	addk	.s2	-FRAME, B15
	save	1, t2, B1:B0
	mvkl	.s2	__irq_handlers + 4 * \n, B0
	mvkh	.s2	__irq_handlers + 4 * \n, B0
	ldw	.d2t2	*B0, B0
	.balign	32
	.endr
	.size	__irq_vectors, . - __irq_vectors

/* B0 is the handler. */
	.type	__irq_entry, @function
__irq_entry:
	caller_saved save
	/* An interrupted SPLOOP resumes from ILC and RILC, and C code needs linear addressing. */
	mvc	.s2	ILC, B4
	mvc	.s2	RILC, B5
	mvc	.s2	AMR, B6
	b	.s2	B0
	save	27, t2, B5:B4
	save	28, t2, B7:B6
	mvk	.l2	0, B4
	mvc	.s2	B4, AMR
	addkpc	.s2	1f, B3, 0
1:	restore	27, t2, B5:B4
	restore	28, t2, B7:B6
	nop	4
	mvc	.s2	B4, ILC
	mvc	.s2	B5, RILC
	mvc	.s2	B6, AMR
	caller_saved restore
	b	.s2	IRP
	restore	1, t2, B1:B0
	addk	.s2	FRAME, B15
	nop	3
	.size	__irq_entry, . - __irq_entry

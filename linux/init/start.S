/*
 * Without an MMU, Linux loads a program wherever it has room. All addresses come from the GOT, so
 * start-up moves each entry by the same distance.
 *
 * SPDX-License-Identifier: MIT
 */
	.section .text.start, "ax"
	.globl	_start
_start:
	/* The program is linked at 0, so this is the distance. */
	mvc	.s2	PCE1, B4
	mvkl	.s2	__c6xabi_DSBT_BASE, B14
	mvkh	.s2	__c6xabi_DSBT_BASE, B14
	add	.l2	B14, B4, B14
	stw	.d2t2	B14, *B14
	mvkl	.s2	__got_start, B5
	mvkh	.s2	__got_start, B5
	add	.l2	B5, B4, B5
	mvkl	.s2	__got_entries, B0
	mvkh	.s2	__got_entries, B0
1:	ldw	.d2t2	*B5, B6
	add	.l2	-1, B0, B0
 [B0]	b	.s2	1b
	nop	2
	add	.l2	B6, B4, B6
	stw	.d2t2	B6, *B5++
	nop
	b	.s2	main
	and	.l2	-8, B15, B15
	nop	4

/* long system_call(a, b, c, d, e, number): the arguments are already where Linux wants them. */
	.globl	system_call
system_call:
	mv	.l2	B8, B0
	swe
	bnop	.s2	B3, 5

/*
 * Without an MMU, Linux loads a program wherever it has room. All addresses come from the GOT, so
 * start-up moves each entry by the same distance.
 *
 * SPDX-License-Identifier: MIT
 */

/* As in init.ld. */
#define LINK_ADDRESS 0x1000

	.macro	address symbol, register
	mvkl	.s2	$pcr_offset(\symbol, _start), \register
	mvkh	.s2	$pcr_offset(\symbol, _start), \register
	add	.l2	\register, B4, \register
	.endm

	.section .text.start, "ax"
	.globl	_start
_start:
	mvc	.s2	PCE1, B4
	mvk	.s2	LINK_ADDRESS, B8
	sub	.l2	B4, B8, B8
	address	__c6xabi_DSBT_BASE, B14
	stw	.d2t2	B14, *B14
	address	__got_start, B5
	address	__got_end, B7
1:	ldw	.d2t2	*B5, B6
	nop	4
	add	.l2	B6, B8, B6
	stw	.d2t2	B6, *B5++
	cmpltu	.l2	B5, B7, B0
 [B0]	bnop	.s2	1b, 5
	b	.s2	main
	and	.l2	-8, B15, B15
	nop	4

/* long system_call(a, b, c, d, e, number): the arguments are already where Linux wants them. */
	.globl	system_call
system_call:
	mv	.l2	B8, B0
	swe
	bnop	.s2	B3, 5

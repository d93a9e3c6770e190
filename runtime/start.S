/*
 * Where a program begins
 *
 * SPDX-License-Identifier: MIT
 */
#define L1DCFG 0x01840040

/* A linker script need not define it. */
	.weak	__l1d_shrink

	.section .text.start, "ax"
	.globl	_start
	.type	_start, @function
_start:
	b	.s1	__c6452_main
	/*
	 * Side B sets the stack pointer, which names the first free word and is a multiple of 8.
	 * Side A makes room in L1D, which reset leaves as cache, if the program has data there.
	 */
	mvkl	.s2	__stack_top - 8, B15
||	mvkl	.s1	__l1d_shrink, A1
	mvkh	.s2	__stack_top - 8, B15
||	mvkl	.s1	L1DCFG, A3
	mvkl	.s2	__c6xabi_DSBT_BASE, B14
||	mvkh	.s1	L1DCFG, A3
||	sub	.d1	A1, 1, A4
	mvkh	.s2	__c6xabi_DSBT_BASE, B14
|| [A1]	stw	.d1t1	A4, *A3
	mvk	.s2	0, B3
	.size	_start, . - _start

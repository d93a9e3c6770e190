/*
 * Where a program begins
 *
 * SPDX-License-Identifier: MIT
 */
	.section .text.start, "ax"
	.globl	_start
	.type	_start, @function
_start:
	b	.s1	__c6452_main
	/* The stack pointer names the first free word, and is a multiple of 8. */
	mvkl	.s2	__stack_top - 8, B15
	mvkh	.s2	__stack_top - 8, B15
	mvkl	.s2	__c6xabi_DSBT_BASE, B14
	mvkh	.s2	__c6xabi_DSBT_BASE, B14
	mvk	.s2	0, B3
	.size	_start, . - _start

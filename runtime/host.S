/*
 * The two places at which the host stops a program. Their names are TI's.
 *
 * SPDX-License-Identifier: MIT
 */
	.text

/* The host serves the request in _CIOBUF_, once the caller's last stores have landed. */
	.globl	__cio_trap, C$$IO$$
	.type	__cio_trap, @function
__cio_trap:
	nop	4
C$$IO$$:
	nop
	bnop	.s2	B3, 5
	.size	__cio_trap, . - __cio_trap

/* The host takes the status from A4. */
	.weak	_exit
	.globl	C$$EXIT
	.type	_exit, @function
_exit:
	nop
C$$EXIT:
	nop
	dint
1:	idle
	b	.s1	1b
	nop	5
	.size	_exit, . - _exit

/*
 * Runs code with all 64 registers loaded from the state, and stores them again
 *
 * SPDX-License-Identifier: MIT
 */
#include "runner.h"

	.macro	address value, register
	mvkl	.s2	\value, \register
	mvkh	.s2	\value, \register
	.endm

/* Applies \op to all pairs but B1:B0. */
	.macro	each_pair op
	.altmacro
	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	one_pair \op, 1, A, %(2 * \n + 1), %(2 * \n), \n
	.if	\n
	one_pair \op, 2, B, %(2 * \n + 1), %(2 * \n), %(16 + \n)
	.endif
	.endr
	.noaltmacro
	.endm

	.macro	one_pair op, path, side, odd, even, slot
	.ifc	\op, load
	lddw	.d2t\path	*+B0[\slot], \side\odd:\side\even
	.else
	stdw	.d2t\path	\side\odd:\side\even, *+B0[\slot]
	.endif
	.endm

	.macro	load_control name, slot
	ldw	.d2t2	*-B0[\slot], B1
	nop	4
	mvc	.s2	B1, \name
	.endm

	.macro	store_control name, slot
	mvc	.s2	\name, B1
	stw	.d2t2	B1, *-B0[\slot]
	.endm

	.section .far, "aw", @nobits
	.balign	8
caller:
	.space	256

/* void run_job(uint32_t entry) */
	.text
	.globl	run_job, job_exit
run_job:
	address	caller, B0
	each_pair store
	address	REGISTERS, B0
	load_control AMR, SLOT_AMR
	load_control GPLYA, SLOT_GPLYA
	load_control GPLYB, SLOT_GPLYB
	load_control GFPGFR, SLOT_GFPGFR
	load_control SSR, SLOT_SSR
	load_control CSR, SLOT_SAT
	store_control TSCL, SLOT_CYCLES
	mv	.l2x	A4, B1
	each_pair load
	b	.s2	B1
	lddw	.d2t2	*+B0[16], B1:B0
	nop	4

/* The job's B0 is in IRP. */
job_exit:
	address	REGISTERS, B0
	each_pair store
	mv	.l2	B1, B3
	mvc	.s2	IRP, B2
	stdw	.d2t2	B3:B2, *+B0[16]
	store_control SSR, SLOT_SSR
	mvc	.s2	CSR, B1
	extu	.s2	B1, 22, 31, B1
	stw	.d2t2	B1, *-B0[SLOT_SAT]
	ldw	.d2t2	*-B0[SLOT_CYCLES], B2
	nop	4
	mvc	.s2	TSCL, B1
	sub	.l2	B1, B2, B1
	stw	.d2t2	B1, *-B0[SLOT_CYCLES]
	mvk	.l2	0, B1
	mvc	.s2	B1, AMR
	address	caller, B0
	each_pair load
	nop	4
	bnop	.s2	B3, 5

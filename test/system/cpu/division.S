/* Routines that repeat SUBC on A4 and B4, each in its own way. */
	.text

/* Calls a trial's routine with its registers, and writes them back. B3's word gets the clocks. */
	.globl	run_trial
run_trial:
	mv	.l1	a4, a16
||	mv	.l2	b3, b16
||	ldw	.d1t2	*a4, b17
	.irp	n, 0,1,2,3,4,5,6,7
	ldw	.d1t1	*+a16[1 + \n], a\n
	ldw	.d1t2	*+a16[9 + \n], b\n
	.endr
	nop	4
	mvc	.s2	tscl, b18
	b	.s2	b17
	addkpc	.s2	trial_done, b3, 4
trial_done:
	mvc	.s2	tscl, b3
	sub	.l2	b3, b18, b3
	.irp	n, 0,1,2,3,4,5,6,7
	stw	.d1t1	a\n, *+a16[1 + \n]
	stw	.d1t2	b\n, *+a16[9 + \n]
	.endr
	bnop	.s2	b16, 5

	.data
	.word	__c6xabi_divu, __c6xabi_remu, __c6xabi_divremu
	.word	__c6xabi_divi, __c6xabi_remi, __c6xabi_divremi
	.text

/* 16 steps. */
unrolled:
	.rept	16
	subc	.l1x	a4, b4, a4
	.endr
	bnop	.s2	b3, 5

/* 5 steps if A1 is set, and else 16. */
skipping:
  [a1]	b	.s2	b3
	.rept	15
	subc	.l1x	a4, b4, a4
	.endr
skipping_last:
	subc	.l1x	a4, b4, a4
	bnop	.s2	b3, 5

/* B0 + 2 steps. */
	.macro	bdec_loop name
\name:
	bdec	.s2	\name, b0
	subc	.l1x	a4, b4, a4
\name\()_spare:
	mvk	.s1	0, a0
	nop	3
	bnop	.s2	b3, 5
	.endm
	bdec_loop by_bdec

/* The same, with its first two packets in one page and the rest in the next. */
	.balign	4096
	.space	4096 - 8
	bdec_loop across_pages

/* The same again, once it has shifted B4 left by B1 and taken A6 from A4. */
aligning:
	shl	.s2	b4, b1, b4
	sub	.l1	a4, a6, a4
	bdec_loop aligned

/* 4 * (B0 + 1) steps, and a stall on the cross path in each pass. */
by_fours:
  [b0]	b	.s2	by_fours
|| [b0]	sub	.d2	b0, 1, b0
	subc	.l1x	a4, b4, a4
||	mv	.l2	b0, b1
	cmpeq	.l1x	0, b1, a0
	.rept	3
	subc	.l1x	a4, b4, a4
	.endr
	bnop	.s2	b3, 5

/* B0 steps, a cycle each with six branches in flight, if B1 + 6 cycles are enough. */
	.macro	tight_loop name, first, second
\name:
	.rept	5
	b	.s1	1f
	.endr
1:	\first
||	\second
|| [b0]	sub	.d2	b0, 1, b0
|| [b1]	b	.s1	1b
	.endm
	tight_loop tight, "[b0] subc .l1x a4, b4, a4", "[b1] sub .l2 b1, 1, b1"
	bnop	.s2	b3, 5
	tight_loop tight_swapped, "[b1] sub .l2 b1, 1, b1", "[b0] subc .l1x a4, b4, a4"
	bnop	.s2	b3, 5

/* These store A7 at A6, after or before a loop, and set A5 to 1 unless that store changed it. */
	tight_loop patch_after, "[b0] subc .l1x a4, b4, a4", "[b1] sub .l2 b1, 1, b1"
	stw	.d1t1	a7, *a6
	nop	8
patch_after_tail:
	mvk	.s1	1, a5
	bnop	.s2	b3, 5

patch_before:
	stw	.d1t1	a7, *a6
1:	bdec	.s2	1b, b0
	subc	.l1x	a4, b4, a4
	nop	4
patch_before_tail:
	mvk	.s1	1, a5
	bnop	.s2	b3, 5

/* Instructions to patch with. */
second_step:
	subc	.l1x	a4, b4, a4
set_two:
	mvk	.s1	2, a5

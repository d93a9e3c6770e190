/*
 * Runs a snippet of assembly from a known state and keeps its registers.
 * A snippet starts with A10 and B10 at `data`, B19 at its label `here`, and zero in all other
 * registers but B15. It ends by a branch to `finish`.
 */
	.macro	address reg, symbol, unit
	mvkl	\unit	\symbol, \reg
	mvkh	\unit	\symbol, \reg
	.endm

	.text
	.globl	run_snippet, finish
run_snippet:
	address	A0, caller, .s1
	.irp	reg, A10, A11, A12, A13, A14, A15
	stw	.d1t1	\reg, *A0++
	.endr
	.irp	reg, B3, B10, B11, B12, B13, B14, B15
	stw	.d1t2	\reg, *A0++
	.endr
	address	B0, vectors, .s2
	mvc	.s2	B0, ISTP
	mvk	.s2	-1, B0
	mvc	.s2	B0, ICR
	mvc	.s2	B0, ECR
	mvc	.s2	B0, IER
	mvk	.s2	0, B0
	.irp	control, CSR, TSR, ITSR, NTSR, SSR, IERR, ILC, RILC, TSCL
	mvc	.s2	B0, \control
	.endr
	address	B15, registers, .s2
	mv	.l2	B4, B19
	.irp	n, 0,1,2,3,5,6,7,8,9,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
	mvk	.s1	0, A\n
	.endr
	.irp	n, 1,2,3,4,5,6,7,8,9,11,12,13,14,16,17,18,20,21,22,23,24,25,26,27,28,29,30,31
	mvk	.s2	0, B\n
	.endr
	address	A10, data, .s1
	b	.s2x	A4
	mv	.l2x	A10, B10
	mvk	.s1	0, A4
	nop	3

finish:
	dint
	.irp	side, A, B
	.irp	n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
	.ifc	\side, A
	stw	.d2t1	A\n, *+B15[\n]
	.else
	stw	.d2t2	B\n, *+B15[32 + \n]
	.endif
	.endr
	.endr
	mvk	.s2	0, B0
	mvc	.s2	B0, AMR
	address	A0, caller, .s1
	.irp	reg, A10, A11, A12, A13, A14, A15
	ldw	.d1t1	*A0++, \reg
	.endr
	.irp	reg, B3, B10, B11, B12, B13, B14, B15
	ldw	.d1t2	*A0++, \reg
	.endr
	bnop	.s2	B3, 5

/*
 * Handlers leave B20 = the return address less `here`, B21 = the saved TSR, B22 = TSR,
 * B23 = TSCL, B24 = one hex digit for each vector taken, B25 = EFR, B26 = IERR and B28 = ILC.
 * Vector 1 goes on at B27 if that is set, and else ends the snippet.
 */
	.balign	1024
vectors:
	.irp	n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
	mvc	.s2	TSCL, B23
	mvc	.s2	TSR, B22
	.if	\n == 1
	b	.s1	exception
	.else
	b	.s1	interrupt
	.endif
	shl	.s2	B24, 4, B24
	addk	.s2	\n, B24
	nop	3
	.balign	32
	.endr

interrupt:
	b	.s2	IRP
	mvc	.s2	IRP, B20
	sub	.l2	B20, B19, B20
	mvc	.s2	ITSR, B21
	mvc	.s2	ILC, B28
	nop

exception:
	mvc	.s2	NRP, B20
	sub	.l2	B20, B19, B20
	mvc	.s2	NTSR, B21
	mvc	.s2	EFR, B25
	mvc	.s2	IERR, B26
	mv	.l2	B27, B2
  [B2]	b	.s2	B27
  [!B2]	b	.s1	finish
	mvk	.l2	0, B27
	nop	4

	.bss
caller:
	.space	13 * 4

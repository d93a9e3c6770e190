/* What a debugger finds hard: delay slots, a pipelined loop and compact code. main returns 109. */
	.text
	.globl	main
	.type	main, @function
main:
	mvc	.s2	B0, TSCL
	mvkl	.s1	source, A5
	mvkh	.s1	source, A5
	mvkl	.s2	copy, B5
	mvkh	.s2	copy, B5
	mvk	.s1	0, A4
	mvk	.s1	-1, A6

branch:	b	.s1	landed
slot1:	add	.l1	1, A4, A4
slot2:	ldw	.d1t1	*A5, A6
slot3:	add	.l1	1, A4, A4
	|| mvk	.s2	8, B6
slot4:	stw	.d1t1	A4, *+A5[8]
slot5:	mvc	.s2	B6, ILC
skipped: mvk	.s1	99, A4

	/* The load of slot2 arrives one cycle after the branch. */
landed:	mv	.l1	A6, A7
loaded:	add	.l1	A6, A4, A4
	nop	2

	/* copy[i] = source[i] + 1 for eight words */
loop:	sploop	1
body:	ldw	.d1t1	*A5++, A8
	nop	4
sum:	add	.l2x	1, A8, B8
kernel:	spkernel 6, 0
	|| stw	.d2t2	B8, *B5++

after:	mvkl	.s2	compact + 6, B7
	mvkh	.s2	compact + 6, B7
	mvk	.s1	7, A2
	bnop	.s2	B7, 5

	/* GNU as writes no compact code. Nothing runs here before the fourth halfword. */
	.balign	32
compact:
	.short	0x2212, 0x2212	/* mvk .s1 1, A4, twice */
	.short	0x2212
first:	.short	0x5092		/* mvk .s1 18, A1 */
second:	.short	0x2240		/* add .l1 A1, A4, A4 */
third:	.short	0x4240		/* add .l1 A2, A4, A4 */
	.short	0x0992		/* || mvk .s1 8, A3 */
fourth:	.short	0x6240		/* add .l1 A3, A4, A4 */
whole:	addk	.s1	64, A4
	nop
	nop
	.word	0xe1e00020	/* words 0 to 3 are compact; the sixth halfword has a partner */

	mvc	.s2	TSCL, B9
done:	bnop	.s2	B3, 5
	.size	main, . - main

	.section .fardata, "aw"
	.balign	8
source:	.word	10, 20, 30, 40, 50, 60, 70, 80
watched: .word	0
copy:	.space	32

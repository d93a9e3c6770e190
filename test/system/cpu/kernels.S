/* Routines whose pipelines are full when a device stalls them or a timer stops them. */
	.text

/* Moves A6 words from B4 to A4. Each cycle of the kernel has a load and a store. */
	.globl	copy_words, copy_words_end
	.balign	32
copy_words:
	mvc	.s2x	a6, ilc
	nop	3
	sploop	1
	ldw	.d2t2	*b4++, b5
	nop	4
	mv	.l1x	b5, a5
	spkernel 6, 0
||	stw	.d1t1	a5, *a4++
	bnop	.s2	b3, 5
copy_words_end:

/*
 * In one packet, stores A6 to A4 and loads from B4, with a product, a load and a branch in
 * flight. Returns the sum of the loaded word, A6 squared and the word at B6.
 */
	.globl	exchange
exchange:
	ldw	.d2t1	*b6, a7
	b	.s1	1f
||	mpy32	.m1	a6, a6, a8
	stw	.d1t1	a6, *a4
||	ldw	.d2t2	*b4, b5
	nop	4
	mvk	.s1	0, a8
1:	add	.l1	a7, a8, a4
	add	.l1x	a4, b5, a4
	bnop	.s2	b3, 5

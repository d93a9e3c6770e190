; Loops scheduled to fill the C64x+, as an optimized DSP library's are.
; Arrays are aligned to 8 bytes. pipelined.c has the prototypes and C twins.
;
; SPDX-License-Identifier: MIT

        .text

; Four products a cycle, by six instructions. n is a multiple of 4.
        .global asm_dot
        .type   asm_dot, @function
asm_dot:
        shr     .S2X    a6, 2, b6
        mvc     .S2     b6, ilc
||      zero    .L1     a7
||      zero    .L2     b7
        nop     3

        sploop  1
        lddw    .D1T1   *a4++, a17:a16
||      lddw    .D2T2   *b4++, b17:b16
        nop     4
        dotp2   .M1X    a16, b16, a18
||      dotp2   .M2X    b17, a17, b18
        nop     3
        spkernel 9, 0
||      add     .L1     a7, a18, a7
||      add     .L2     b7, b18, b7

        bnop    .S2     b3, 4
        add     .L1X    a7, b7, a4
        .size   asm_dot, . - asm_dot

; Eight taps on two channels: eight products and 6.5 instructions a cycle.
; Side A filters the left channel and side B, two cycles behind, the right, so
; that a non-aligned load never meets another access. The filter is in
; transposed form: each pair of samples meets all four pairs of taps (x16-x19),
; and the products (x22-x29) join the sums that are on their way (x20, x21, x30,
; x31). n is even.
        .global asm_stereo_fir
        .type   asm_stereo_fir, @function
asm_stereo_fir:
        lddw    .D1T1   *+a8[0], a17:a16
||      shr     .S2     b8, 1, b8
        lddw    .D1T1   *+a8[1], a19:a18
||      mvc     .S2     b8, ilc
        lddw    .D1T2   *+a8[0], b17:b16
        lddw    .D1T2   *+a8[1], b19:b18
        nop     4

        sploop  4
        ldndw   .D1T1   *a6++(4), a9:a8
        nop
        ldndw   .D2T2   *b6++(4), b9:b8
        nop     2
        ddotpl2 .M1     a9:a8, a19, a29:a28
        ddotpl2 .M1     a9:a8, a18, a27:a26
        ddotpl2 .M1     a9:a8, a17, a25:a24
||      ddotpl2 .M2     b9:b8, b19, b29:b28
        ddotpl2 .M1     a9:a8, a16, a23:a22
||      ddotpl2 .M2     b9:b8, b18, b27:b26
        add     .L1     a30, a28, a0
||      add     .S1     a31, a29, a1
||      ddotpl2 .M2     b9:b8, b17, b25:b24
        add     .L1     a20, a26, a30
||      add     .S1     a21, a27, a31
||      ddotpl2 .M2     b9:b8, b16, b23:b22
        add     .L1     a22, a24, a20
||      add     .S1     a23, a25, a21
||      add     .L2     b30, b28, b0
||      add     .S2     b31, b29, b1
        packh2  .L1     a1, a0, a2
||      add     .L2     b20, b26, b30
||      add     .S2     b21, b27, b31
        stw     .D1T1   a2, *a4++
||      add     .L2     b22, b24, b20
||      add     .S2     b23, b25, b21
        packh2  .L2     b1, b0, b2
        spkernel 3, 0
||      stw     .D2T2   b2, *b4++

        bnop    .S2     b3, 5
        .size   asm_stereo_fir, . - asm_stereo_fir

; Both data paths move 64 bits in every cycle. The size is a multiple of 16.
        .global asm_copy
        .type   asm_copy, @function
asm_copy:
        shr     .S2X    a6, 4, b6
        mvc     .S2     b6, ilc
||      mv      .L1X    b4, a5
||      add     .L2X    8, a4, b5
||      add     .D2     b4, 8, b4
        nop     3

        sploop  2
        lddw    .D1T1   *a5++[2], a17:a16
||      lddw    .D2T2   *b4++[2], b17:b16
        nop     4
        spkernel 2, 0
||      stdw    .D1T1   a17:a16, *a4++[2]
||      stdw    .D2T2   b17:b16, *b5++[2]

        bnop    .S2     b3, 5
        .size   asm_copy, . - asm_copy

; Loops with the habits of a DSP library's: addresses that wrap or are reversed,
; results that feed back, and inner loops of a few trips. library.c has the
; prototypes and C twins. A complex sample is a word with its real part on top.
;
; SPDX-License-Identifier: MIT

        .text

; One radix-2 pass in place, two butterflies a trip. The groups of the pass make
; one loop, so A4 skips each group's upper half and the twiddles' index B5 wraps.
        .global fft_pass
        .type   fft_pass, @function
fft_pass:
        shl     .S1     a6, 2, a7
||      shr     .S2     b6, 2, b6
        shr     .S1     a6, 1, a6
||      mvc     .S2     b6, ilc
||      zero    .L2     b5
        mv      .L2X    a7, b8
        mv      .L2X    a6, b7
        nop

        sploop  4
        lddw    .D1T1   *a4, a17:a16
||      lddw    .D2T2   *+b4[b5], b19:b18
||      add     .L2     1, b5, b5
||      mvd     .M1     a4, a5
        lddw    .D1T1   *+a4[a6], a19:a18
||      cmpeq   .L2     b5, b7, b0
||      add     .L1     8, a4, a4
  [b0]  add     .S1     a4, a7, a4
||[b0]  mvk     .S2     0, b5
        nop     3
        sub2    .L1     a16, a18, a20
||      avg2    .M1     a16, a18, a22
        sub2    .L1     a17, a19, a21
||      avg2    .M1     a17, a19, a23
||      mv      .S1     a5, a8
||      mv      .L2     b19, b21
        cmpyr   .M2X    b18, a20, b22
        cmpyr   .M2X    b21, a21, b23
        stdw    .D1T1   a23:a22, *a8
||      add     .L2X    b8, a8, b9
        nop     2
        spkernel 3, 0
||      stdw    .D2T2   b23:b22, *b9

        bnop    .S2     b3, 5
        .size   fft_pass, . - fft_pass

; The last pass, which stores its results at bit-reversed indices.
        .global fft_finish
        .type   fft_finish, @function
fft_finish:
        shr     .S2X    a6, 1, b6
||      zero    .L2     b5
        mvc     .S2     b6, ilc
||      norm    .L2     b6, b8
||      addaw   .D2     b4, b6, b16
        add     .L2     2, b8, b8
        nop     2

        sploop  2
        lddw    .D1T1   *a4++, a17:a16
        nop     3
        bitr    .M2     b5, b7
||      add     .L2     1, b5, b5
        avg2    .M1     a16, a17, a18
||      sub2    .L1     a16, a17, a19
        shru    .S2     b7, b8, b9
        stw     .D2T1   a18, *+b4[b9]
||      shr2    .S2X    a19, 1, b17
        spkernel 4, 0
||      stw     .D2T2   b17, *+b16[b9]

        bnop    .S2     b3, 5
        .size   fft_finish, . - fft_finish

; Four zeros and two poles on each of two channels, with side B two cycles
; behind side A. Each output (x24) needs the one before, four cycles earlier.
        .global stereo_iir
        .type   stereo_iir, @function
stereo_iir:
        lddw    .D1T1   *a8, a17:a16
||      mvc     .S2     b8, ilc
        lddw    .D1T2   *a8, b17:b16
        ldh     .D1T1   *+a8[4], a18
        ldh     .D1T2   *+a8[4], b18
        ldh     .D1T1   *+a8[5], a19
        ldh     .D1T2   *+a8[5], b19
||      zero    .L1     a24
||      zero    .L2     b24

        sploop  4
        ldndw   .D1T1   *a6++(2), a9:a8
        nop
        ldndw   .D2T2   *b6++(2), b9:b8
        nop     2
        dotp2   .M1     a8, a16, a20
        dotp2   .M1     a9, a17, a21
        dotp2   .M2     b8, b16, b20
        mpy     .M1     a24, a19, a27
||      dotp2   .M2     b9, b17, b21
        nop
        add     .L1     a20, a21, a22
||      mpy     .M2     b24, b19, b27
        add     .L1     a22, a27, a23
||      mpy     .M1     a24, a18, a25
        add     .L2     b20, b21, b22
        add     .L1     a23, a25, a26
||      add     .L2     b22, b27, b23
||      mpy     .M2     b24, b18, b25
        shr     .S1     a26, 14, a24
        sth     .D1T1   a24, *a4++
||      add     .L2     b23, b25, b26
        shr     .S2     b26, 14, b24
        spkernel 4, 0
||      sth     .D2T2   b24, *b4++

        bnop    .S2     b3, 5
        .size   stereo_iir, . - stereo_iir

; Two lags at a time, four samples a trip. The inner loop fills and drains for
; every pair of outputs.
        .global correlate
        .type   correlate, @function
correlate:
        shr     .S1     a8, 1, a8
||      shr     .S2     b6, 2, b6
||      mv      .L1X    b4, a7
        sub     .L1     a8, 2, a8

1:      mvc     .S2     b6, ilc
||      mv      .L1     a7, a5
||      mv      .L2X    a6, b5
        zero    .L1     a26
||      zero    .S1     a27
||      zero    .L2     b26
||      zero    .S2     b27
||      add     .D1     a7, 4, a7
        nop     2

        sploop  2
        ldndw   .D1T1   *a5++, a17:a16
        lddw    .D2T1   *b5++, a19:a18
||      ldw     .D1T2   *a5, b21
        nop     3
        mv      .L2X    a17, b20
        ddotpl2 .M1     a17:a16, a18, a23:a22
||      ddotpl2 .M2X    b21:b20, a19, b23:b22
        nop     3
        spkernel 5, 0
||      add     .L1     a22, a26, a26
||      add     .S1     a23, a27, a27
||      add     .L2     b22, b26, b26
||      add     .S2     b23, b27, b27

        bdec    .S1     1b, a8
        add     .L1X    a26, b26, a26
        add     .L1X    a27, b27, a27
        packh2  .L1     a27, a26, a26
        stw     .D1T1   a26, *a4++
        nop

        bnop    .S2     b3, 5
        .size   correlate, . - correlate

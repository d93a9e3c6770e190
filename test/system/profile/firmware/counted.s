; Each "= N" is the cycles of its line over the whole run, counted from SPRU732's delay slots.

        .macro  function name
        .global \name
        .type   \name, @function
\name:
        .endm

        .text

        function main
        stw     .D2T2   b3, *b15--[2]           ; = 1
        callp   .S2     filter, b3              ; = 6
        callp   .S2     by_tail, b3             ; = 6
        callp   .S2     runs_on, b3             ; = 6
        callp   .S2     pushes, b3              ; = 6
        mvk     .S1     3, a4                   ; = 1
        callp   .S2     countdown, b3           ; = 6
        ldw     .D2T2   *++b15[2], b3           ; = 1
        nop     4                               ; = 4
        bnop    .S2     b3, 4                   ; = 5
        mvk     .S1     0, a4                   ; = 1

; Three calls, from a function that has no frame.
        function filter
        mv      .L2     b3, b20                 ; = 1
        mvk     .S1     2, a1                   ; = 1
1:      callp   .S2     fir, b3                 ; = 18
 [a1]   bnop    .S1     1b, 4                   ; = 15
        add     .L1     -1, a1, a1              ; = 3
        bnop    .S2     b20, 5                  ; = 6

; It runs four times. The loop buffer's cycles belong to SPKERNEL.
        function fir
        mvk     .S2     1000, b4                ; = 4
        mvc     .S2     b4, ilc                 ; = 4
        nop     3                               ; = 12
        sploop  1                               ; = 4
        add     .L1     1, a5, a5               ; = 4
        spkernel 1, 0                           ; = 4000
        bnop    .S2     b3, 5                   ; = 24

        function by_tail
        bnop    .S1     fir, 5                  ; = 6

        function runs_on
        nop     2                               ; = 2
        function run_into
        mvk     .S2     1, b4                   ; = 1
        add     .L1X    a4, b4, a4              ; = 2, with a stall on the cross path
        bnop    .S2     b3, 5                   ; = 6

; As TI's compiler saves registers, to make code small.
        function pushes
        callp   .S1     push_rts, a3            ; = 6
        bnop    .S1     pop_rts, 5              ; = 6

        function push_rts
        bnop    .S2X    a3, 4                   ; = 5
        stw     .D2T2   b3, *b15--[14]          ; = 1

        function pop_rts
        ldw     .D2T2   *++b15[14], b3          ; = 1
        nop     4                               ; = 4
        bnop    .S2     b3, 5                   ; = 6

; A loop that begins at the first packet is no call.
        function countdown
        add     .L1     -1, a4, a1              ; = 3
 [a1]   bnop    .S1     countdown, 4            ; = 15
        mv      .L1     a1, a4                  ; = 3
        bnop    .S2     b3, 5                   ; = 6

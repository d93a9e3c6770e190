; A loop, and a packet behind a branch's NOPs. The assembler gives each packet its first line.
        .text
        .global main
        .type   main, @function
main:   mvk     .s1     0, a4           ; 1
||      mvk     .s2     3, b0
||      mvk     .l1     1, a5
again:  sub     .l2     b0, 1, b0       ; 3
  [b0]  b       .s1     again           ; 3
        nop     5
        b       .s2     b3              ; 1
        nop     5
        mvk     .s1     1, a4           ; 0
||      mvk     .s2     1, b4
        .size   main, . - main

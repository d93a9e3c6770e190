; One execute packet with instructions of three lines, and one that lies behind a branch's NOPs.
        .text
        .global main
        .type   main, @function
main:   mvk     .s1     0, a4           ; 1
||      mvk     .s2     3, b0           ; 1
||      mvk     .l1     1, a5           ; 1
again:  sub     .l2     b0, 1, b0       ; 3
  [b0]  b       .s1     again           ; 3
        nop     5
        b       .s2     b3              ; 1
        nop     5
        mvk     .s1     1, a4           ; 0
||      mvk     .s2     1, b4           ; 0
        .size   main, . - main

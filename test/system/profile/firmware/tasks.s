        .text

; switch_stack(&old_sp, new_sp). A stack that waits holds B3, and what a function has to preserve.
        .global switch_stack
        .type   switch_stack, @function
switch_stack:
        .irp    r, a10, a11, a12, a13, a14, a15
        stw     .D2T1   \r, *b15--[2]
        .endr
        .irp    r, b10, b11, b12, b13, b3
        stw     .D2T2   \r, *b15--[2]
        .endr
        stw     .D1T2   b15, *a4
        mv      .L2     b4, b15
        .irp    r, b3, b13, b12, b11, b10
        ldw     .D2T2   *++b15[2], \r
        .endr
        .irp    r, a15, a14, a13, a12, a11, a10
        ldw     .D2T1   *++b15[2], \r
        .endr
        bnop    .S2     b3, 5
        .size   switch_stack, . - switch_stack

; timed(argument, function) gives the cycles of the call by TSCL, less its own seven.
        .global timed
        .type   timed, @function
timed:
        stw     .D2T2   b3, *b15--[4]
        stw     .D2T2   b10, *+b15[3]
        mvc     .S2     tscl, b10
        b       .S2     b4
        addkpc  .S2     1f, b3, 4
1:      mvc     .S2     tscl, b4
        sub     .L2     b4, b10, b4
        ldw     .D2T2   *+b15[3], b10
        ldw     .D2T2   *++b15[4], b3
        nop     4
        bnop    .S2     b3, 4
        sub     .L1X    b4, 7, a4
        .size   timed, . - timed

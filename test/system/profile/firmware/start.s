; In place of the C library's start-up code, whose cycles are not for a test to pin.

        .text
        .global _start
_start: mvkl    .S2     0xe0100000, b15
        mvkh    .S2     0xe0100000, b15
        callp   .S2     main, b3
        .global C$$EXIT
C$$EXIT:
        nop

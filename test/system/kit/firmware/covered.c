/* Each comment gives how often its line runs, which the test compares with the lcov file. */
#include <stdio.h>

volatile int sink, limit = 10;

__attribute__((noipa)) void never(void)
{
    sink = -1; /* 0 */
}

__attribute__((noipa)) void odd(int i)
{
    sink = i; /* 5 */
}

int main(void)
{
    for (int i = 0; i < limit; i++) {
        sink = 2 * i; /* 10 */
        if (i & 1) {
            odd(i); /* 5 */
        }
        if (sink > 100) {
            never(); /* 0 */
            puts("never"); /* 0 */
        }
    }
    puts("done"); /* 1 */
    return 0;
}

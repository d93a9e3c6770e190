/* Times blocking round trips of one word between two processes: pipe-host COUNT. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

/* Adds one to each word, until the other process has gone. */
static int answer(int from, int to)
{
    unsigned word;

    while (read(from, &word, sizeof(word)) == sizeof(word)) {
        word++;
        if (write(to, &word, sizeof(word)) != sizeof(word)) {
            return 1;
        }
    }
    return 0;
}

int main(int argc, char **argv)
{
    int there[2], back[2];
    unsigned word = 0;
    double start;
    pid_t child;

    if (argc != 2 || pipe(there) || pipe(back) || (child = fork()) < 0) {
        return 1;
    }
    if (!child) {
        close(there[1]);
        return answer(there[0], back[1]);
    }
    close(back[1]);
    start = now();
    for (int count = atoi(argv[1]); count > 0; count--) {
        if (write(there[1], &word, sizeof(word)) != sizeof(word) ||
            read(back[0], &word, sizeof(word)) != sizeof(word)) {
            return 1;
        }
    }
    printf("seconds %.9f\nresult %u\n", now() - start, word);
    return 0;
}

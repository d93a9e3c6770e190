/*
 * Makes the C library calls that its arguments name, and prints a line for each.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static void report(int failed)
{
    puts(failed ? strerror(errno) : "ok");
}

static int copy(FILE *from, FILE *to)
{
    char block[3000];
    size_t size;

    while (from && to && (size = fread(block, 1, sizeof(block), from))) {
        fwrite(block, 1, size, to);
    }
    return !from || !to || fflush(to);
}

static int put(const char *path, const char *mode, long offset, const char *text)
{
    FILE *file = fopen(path, mode);

    return !file || fseek(file, offset, offset < 0 ? SEEK_END : SEEK_SET) ||
           fputs(text, file) < 0 || fclose(file);
}

int main(int argc, char **argv)
{
    for (argv++; *argv; argv += 3) {
        const char *verb = argv[0], *a = argv[1], *b = argv[2];

        if (!strcmp(verb, "cat")) {
            report(copy(*a ? fopen(a, "r") : stdin, stdout));
        } else if (!strcmp(verb, "cp")) {
            FILE *from = *a ? fopen(a, "rb") : stdin;
            report(copy(from, from ? fopen(b, "wb") : NULL));
        } else if (!strcmp(verb, "patch")) {
            report(put(a, "r+", atoi(b), "#"));
        } else if (!strcmp(verb, "rm")) {
            report(remove(a));
        } else if (!strcmp(verb, "mv")) {
            report(rename(a, b));
        } else if (!strcmp(verb, "env")) {
            puts(getenv(a) ?: "unset");
        } else {
            report(put(a, verb, 0, b));
        }
    }
    return 0;
}

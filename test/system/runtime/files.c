#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char data[8000];

int main(void)
{
    struct stat status;
    int a, b;

    assert(scanf("%d %d", &a, &b) == 2);
    printf("sum %d\n", a + b);

    FILE *in = fopen("in", "rb");
    assert(in && fseek(in, 0, SEEK_END) == 0);
    fprintf(stderr, "size %ld\n", ftell(in));
    assert(fclose(in) == 0);

    int fd = open("in", O_RDONLY);
    assert(read(fd, data, sizeof(data)) == 5000 && close(fd) == 0);
    assert(read(fd, data, 1) == -1 && errno == EBADF);
    fd = open("draft", O_WRONLY | O_CREAT | O_EXCL, 0666);
    assert(write(fd, data, 5000) == 5000 && close(fd) == 0);
    assert(rename("draft", "out") == 0);
    FILE *out = fopen("out", "a");
    assert(fputs("tail", out) >= 0 && fclose(out) == 0);
    assert(stat("out", &status) == 0 && status.st_size == 5004);

    assert(open("out", O_WRONLY | O_CREAT | O_EXCL, 0666) == -1 && errno == EEXIST);
    assert(remove("in") == 0 && !fopen("in", "r") && errno == ENOENT);
    memset(data, 'x', 2000);
    assert(open(data, O_RDONLY) == -1 && errno == ENAMETOOLONG);

    /* Descriptors run out cleanly, and come back. */
    while ((a = open("out", O_RDONLY)) >= 0) {
        fd = a;
    }
    assert(errno == EMFILE && close(fd) == 0 && open("out", O_RDONLY) == fd);

    assert(!getenv("COLOUR") && setenv("COLOUR", "red", 0) == 0);
    assert(strcmp(getenv("COLOUR"), "red") == 0);
    return 0;
}

/*
 * The first and only process: it tries the VLYNQ link through the kernel, and powers off. If a
 * check fails it exits, at which the kernel panics. There is no C library.
 *
 * SPDX-License-Identifier: MIT
 */
#include <stdint.h>

#include <asm-generic/fcntl.h>
#include <asm/unistd.h>
#include <linux/reboot.h>
#include <linux/utsname.h>
#include <linux/vlynq-ram.h>

#define AT_FDCWD (-100)
#define TCSBRK 0x5409
#define CONSOLE 1

#define BLOCK_WORDS 16384
#define BLOCKS 4
/* Far enough apart that a fault in a high address bit makes two blocks collide. */
#define BLOCK_SPACING 0x00810004
#define RINGS 3

long system_call(long a, long b, long c, long d, long e, long number);
#define CALL(name, ...) CALL_(__NR_##name, __VA_ARGS__, 0, 0, 0, 0)
#define CALL_(number, a, b, c, d, ...)                                                             \
    system_call((long)(a), (long)(b), (long)(c), (long)(d), 0, number)

static uint32_t block[BLOCK_WORDS];

static void print(const char *text)
{
    long length = 0;

    while (text[length]) {
        length++;
    }
    CALL(write, CONSOLE, text, length);
}

static void print_number(unsigned number)
{
    char digits[11], *first = &digits[10];

    *first = '\0';
    do {
        *--first = '0' + number % 10;
        number /= 10;
    } while (number);
    print(first);
}

/* The UART is slower than the kernel's way out. */
static void drain_console(void)
{
    CALL(ioctl, CONSOLE, TCSBRK, 1);
}

static void check(int ok, const char *what)
{
    if (!ok) {
        print("init: FAILED to ");
        print(what);
        print("\n");
        drain_console();
        CALL(exit, 1);
    }
}

static uint32_t pattern(unsigned n, unsigned word)
{
    return (n * BLOCK_WORDS + word + 1) * 0x9e3779b1u;
}

static void move_data(long ram)
{
    for (unsigned n = 0; n < BLOCKS; n++) {
        for (unsigned word = 0; word < BLOCK_WORDS; word++) {
            block[word] = pattern(n, word);
        }
        long done = CALL(pwrite64, ram, block, sizeof(block), n * BLOCK_SPACING);
        check(done == sizeof(block), "write the peer's RAM");
    }
    for (unsigned n = 0; n < BLOCKS; n++) {
        long done = CALL(pread64, ram, block, sizeof(block), n * BLOCK_SPACING);
        check(done == sizeof(block), "read the peer's RAM");
        for (unsigned word = 0; word < BLOCK_WORDS; word++) {
            check(block[word] == pattern(n, word), "read back what was written");
        }
    }
    print("init: wrote and verified ");
    print_number(BLOCKS * sizeof(block));
    print(" bytes of the peer's RAM\n");
}

static void show_interrupts(void)
{
    check(CALL(mount, "proc", "/proc", "proc") == 0, "mount /proc");
    long fd = CALL(openat, AT_FDCWD, "/proc/interrupts", O_RDONLY);
    check(fd >= 0, "open /proc/interrupts");
    for (long length; (length = CALL(read, fd, block, sizeof(block))) > 0;) {
        CALL(write, CONSOLE, block, length);
    }
}

void main(void)
{
    struct new_utsname system;

    check(CALL(uname, &system) == 0, "call uname");
    print("init: process ");
    print_number(CALL(getpid, 0));
    print(" in user mode on Linux ");
    print(system.release);
    print("\n");

    long ram = CALL(openat, AT_FDCWD, "/dev/vlynq-ram", O_RDWR);
    check(ram >= 0, "open /dev/vlynq-ram: the bus found no memory peer");
    move_data(ram);
    for (int i = 0; i < RINGS; i++) {
        check(CALL(ioctl, ram, VLYNQ_RAM_RING) == 0, "get an interrupt from the peer");
    }
    print("init: the peer's interrupts arrived\n");
    show_interrupts();

    drain_console();
    CALL(reboot, LINUX_REBOOT_MAGIC1, LINUX_REBOOT_MAGIC2, LINUX_REBOOT_CMD_POWER_OFF);
    check(0, "power off");
}

/*
 * One DSP loads another's L2 over VLYNQ and starts it. The C6452 has no VLYNQ boot mode: this is
 * its host-boot handshake, which the emulator also offers to the link.
 *
 *     vlynq cc -O2 host.c -o host.elf
 *     vlynq cc -O2 -T c6452-l2.ld guest.c -o guest.elf
 *     vlynq run host.elf --dir . --peer guest.elf --peer-host-boot -- guest.elf
 *
 * SPDX-License-Identifier: MIT
 */
#include <c6452.h>
#include <elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The window shows the guest's L2, and then its device configuration registers. */
#define GUEST_L2 ((volatile uint8_t *)VLYNQ_WINDOW)
#define GUEST_DEVCFG ((DevcfgRegs *)(VLYNQ_WINDOW + L2_SIZE))

static uint8_t file[4 << 20] __attribute__((aligned(4)));

static void require(int condition, const char *complaint)
{
    if (!condition) {
        fprintf(stderr, "%s\n", complaint);
        exit(1);
    }
}

static void map_guest(void)
{
    VLYNQ->CTRL |= VLYNQ_CTRL_CLKDIR | VLYNQ_CTRL_INTLOCAL | VLYNQ_CTRL_INT2CFG;
    VLYNQ->INTPTR = VLYNQ_INTPTR_INTPENDSET;
    while (!(VLYNQ->STAT & VLYNQ_STAT_LINK)) {
    }
    VLYNQ->XAM = VLYNQ_WINDOW;
    VLYNQ->RRAMO1 = L2_BASE;
    VLYNQ->RRAMS1 = L2_SIZE;
    VLYNQ->RRAMO2 = (uint32_t)DEVCFG;
    VLYNQ->RRAMS2 = sizeof(DevcfgRegs);
}

/* Returns the entry point. */
static uint32_t load_guest(const char *path)
{
    FILE *stream = fopen(path, "rb");
    const Elf32_Ehdr *elf = (const Elf32_Ehdr *)file;

    require(stream != NULL, "cannot open the guest's image");
    fread(file, 1, sizeof(file), stream);
    require(feof(stream) && memcmp(file, ELFMAG, SELFMAG) == 0, "not an ELF file of under 4 MiB");
    fclose(stream);

    for (int n = 0; n < elf->e_phnum; n++) {
        const Elf32_Phdr *segment = (const Elf32_Phdr *)(file + elf->e_phoff) + n;
        uint32_t offset = segment->p_paddr - L2_BASE;

        if (segment->p_type == PT_LOAD && segment->p_filesz > 0) {
            require(offset < L2_SIZE, "the guest must be linked for L2");
            for (uint32_t i = 0; i < segment->p_filesz; i++) {
                GUEST_L2[offset + i] = file[segment->p_offset + i];
            }
        }
    }
    return elf->e_entry;
}

int main(int argc, char **argv)
{
    require(argc == 2, "give the name of the guest's image");
    map_guest();
    GUEST_DEVCFG->DSPBOOTADDR = load_guest(argv[1]);
    puts("starting the guest");
    fflush(stdout);
    GUEST_DEVCFG->BOOTCMPLT = 1;
    while (VLYNQ->INTSTATCLR == 0) {
    }
    puts("the guest has answered");
    return 0;
}

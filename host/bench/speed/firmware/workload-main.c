/*
 * Usage: PROGRAM WORKLOAD ROUNDS
 * Prints the checksum and, on the DSP, the cycles that the work took.
 *
 * SPDX-License-Identifier: MIT
 */
#include <stdio.h>
#include <stdlib.h>
#include "workload.h"

#ifdef __TMS320C6X__
#include <c6452.h>
#endif

int main(int argc, char **argv)
{
    const Workload *workload = argc == 3 ? find_workload(argv[1]) : NULL;

    if (!workload) {
        fputs("usage: PROGRAM WORKLOAD ROUNDS\n", stderr);
        return 2;
    }
#ifdef CACHED
    c6x_cache_set_l2(C6X_L2_256K);
    c6x_cache_set_cacheable((uint32_t)main, 1, 1);
#endif
#ifdef __TMS320C6X__
    tsc_start();
#endif
    printf("checksum %08lx\n", (unsigned long)workload->run(atoi(argv[2])));
#ifdef __TMS320C6X__
    printf("kilocycles %lu\n", (unsigned long)(tsc_read() / 1000));
#endif
    return 0;
}

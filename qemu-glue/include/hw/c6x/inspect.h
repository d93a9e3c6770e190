/*
 * What an unwinder asks of a C64x+ core that stands still
 *
 * host/backtrace/target.ts describes the JSON.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_INSPECT_H
#define HW_C6X_INSPECT_H

#include "hw/core/cpu.h"

#define C6X_INSPECT_BLOCK 256

typedef enum C6xInspection {
    C6X_INSPECT_STATE,  /* the registers and the pipeline, as JSON */
    C6X_INSPECT_DATA,   /* the bytes of a block */
    C6X_INSPECT_CODE,   /* the instructions of a block, as JSON */
} C6xInspection;

/*
 * Has no effect on the machine. @addr selects an aligned block, and the answer
 * is empty if that is not RAM. The caller frees the string.
 */
GString *c6x_cpu_inspect(CPUState *cs, C6xInspection what, uint32_t addr);

#endif

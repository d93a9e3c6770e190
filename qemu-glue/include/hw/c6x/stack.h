/*
 * Watching a C64x+ core's stack pointer, B15
 *
 * A stack grows when an instruction takes something from B15. Any other write
 * to it, such as a move or a load, switches stacks and is not watched.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_STACK_H
#define HW_C6X_STACK_H

#include "hw/core/cpu.h"

/*
 * The instruction at the PC is lowering B15 @from one address @to another. This
 * is called inside a block, without the BQL, and must change no register.
 */
typedef void C6xStackFn(void *opaque, uint32_t from, uint32_t to);

/* @fn hears of all growth but that which stays between @first and @last. */
void c6x_cpu_watch_stack(CPUState *cs, uint32_t first, uint32_t last,
                         C6xStackFn *fn, void *opaque);

#endif

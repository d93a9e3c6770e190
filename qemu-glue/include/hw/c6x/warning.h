/*
 * Warnings of a guest's mistakes, from its core, its chip or the link
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_WARNING_H
#define HW_C6X_WARNING_H

#include "hw/core/cpu.h"

/*
 * Prints a warning of one line. @cs is the core whose callers explain it, or
 * NULL. Its PC and registers must be current, and its RAM may be read.
 */
void G_GNUC_PRINTF(2, 3) c6x_warn(CPUState *cs, const char *fmt, ...);

#define C6X_WARNINGS_OF_A_KIND 32

/*
 * Keeps a guest from flooding its user: true only the first time for a @key,
 * and only for C6X_WARNINGS_OF_A_KIND keys. @kind is any address that stands
 * for one kind of warning, such as that of its format.
 */
bool c6x_warning_is_new(const void *kind, uint64_t key);

/* Each run from a snapshot is told of its own mistakes. */
void c6x_forget_warnings(void);

/*
 * Lets a test harness follow the warnings. @fn is called with the BQL after
 * each is printed, and at once, with no core, for those that came before.
 */
typedef void C6xWarningFn(CPUState *cs, const char *text, void *opaque);
void c6x_set_warning_handler(C6xWarningFn *fn, void *opaque);

#endif

/*
 * C6x optimization: the caches' part in a loop, ahead of the loop
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_OPT_ACCOUNT_H
#define C6X_OPT_ACCOUNT_H

#include "hw/c6x/cache-loop.h"
#include "cpu.h"

/*
 * Accounts for up to @stages of @loop, and takes their stalls from the budget.
 * If @own, the one stage is the running block. Or else they come before it, and
 * after @skipped clocks of earlier stages that the budget still holds.
 */
unsigned c6x_account(CPUC6xState *env, C6xCacheLoop *loop, unsigned stages,
                     unsigned skipped, bool own);

#endif

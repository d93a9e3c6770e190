/*
 * The TMS320C6452 for C programs: registers by TI's names, the time-stamp counter and interrupts
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef C6452_H
#define C6452_H

#include "c6452/chip.h"
#include "c6452/cpu.h"
#include "c6452/edma3.h"
#include "c6452/vlynq.h"

#endif

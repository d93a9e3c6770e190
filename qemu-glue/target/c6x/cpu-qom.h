/*
 * C6x CPU QOM header
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_CPU_QOM_H
#define C6X_CPU_QOM_H

#include "hw/c6x/core.h"

OBJECT_DECLARE_CPU_TYPE(C6xCPU, C6xCPUClass, C6X_CPU)

#endif

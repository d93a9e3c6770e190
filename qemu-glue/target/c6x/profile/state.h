/*
 * What the C6x profiler keeps in the CPU. No snapshot holds any of it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_PROFILE_STATE_H
#define C6X_PROFILE_STATE_H

typedef struct C6xProfile C6xProfile;
typedef struct C6xProfiledBlock C6xProfiledBlock;
typedef struct C6xProfileFrame C6xProfileFrame;

typedef struct C6xProfileEnv {
    C6xProfile *counts;         /* NULL unless the core is being profiled */
    C6xProfiledBlock *block;    /* that was entered last, or NULL */

    /* The running call. A block in another function, or at @ret, ends it. */
    C6xProfileFrame *top;
    uint32_t function;
    uint32_t ret;

    /* The last branch that may have left its function. */
    uint32_t site;
    uint32_t branch;            /* its BranchKind */
} C6xProfileEnv;

#endif

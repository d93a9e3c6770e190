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
typedef struct C6xProfileNode C6xProfileNode;

typedef struct C6xProfileEnv {
    C6xProfile *counts;         /* NULL unless the core is being profiled */
    C6xProfiledBlock *block;    /* that was entered last, or NULL */

    /*
     * The running call, with copies of its fields, since a chain of loads is
     * most of what a call costs. A block calls the profiler if it is in
     * another function, or at @ret.
     */
    C6xProfileFrame *top;
    C6xProfileNode *node;
    uint32_t function;
    uint32_t ret;
    uint32_t sp;
    C6xProfileFrame *free_frames;

    /* The last branch that may have left its function. */
    uint32_t site;
    uint32_t branch;            /* its BranchKind */
} C6xProfileEnv;

#endif

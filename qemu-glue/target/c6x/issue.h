/*
 * C64x+ execute packets: fetching them, and choosing what issues in a cycle
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_ISSUE_H
#define C6X_ISSUE_H

#include "pipeline.h"

#define C6X_PACKET_INSNS 8
#define C6X_FETCH_WORDS  (C6X_FETCH_PACKET_SIZE / 4)

typedef struct C6xPacket {
    uint32_t addr;
    uint32_t size;      /* up to the next execute packet */
    unsigned count;
    bool too_long;
    C6xInsn insns[C6X_PACKET_INSNS];
    uint32_t words[C6X_PACKET_INSNS];
} C6xPacket;

/* Reads the fetch packet at @addr. On false, so does c6x_packet_fetch(). */
typedef bool C6xFetchFn(void *opaque, uint32_t addr, uint32_t *words);
bool c6x_packet_fetch(C6xPacket *packet, uint32_t addr, C6xFetchFn *fn,
                      void *opaque);

/* Fetches outside the translator. It has no side effect and reads only RAM. */
bool c6x_packet_peek(C6xPacket *packet, uint32_t addr, CPUState *cs);

/* The NOP cycles that follow the packet's first. */
unsigned c6x_packet_nops(const C6xPacket *packet);
const C6xInsn *c6x_packet_sploop(const C6xPacket *packet);

/* Appends the instructions with @separator between them. */
void c6x_packet_format(GString *out, const C6xPacket *packet,
                       const char *separator);

typedef enum C6xFault {
    C6X_FAULT_NONE,

    /* With exceptions off, these get a warning and the code runs on. */
    C6X_FAULT_CROSS_PATH,
    C6X_FAULT_DATA_PATH,
    C6X_FAULT_NONALIGNED,
    C6X_FAULT_TWO_WRITES,
    C6X_FAULT_TWO_NOPS,
    C6X_FAULT_MISSED_STALL,
    C6X_FAULT_STRAY_SPKERNEL,
    C6X_FAULT_RELOAD_OVERRUN,

    /* With exceptions off, these end the run. */
    C6X_FAULT_FETCH,
    C6X_FAULT_FATAL = C6X_FAULT_FETCH,
    C6X_FAULT_PACKET_SIZE,
    C6X_FAULT_OPCODE,
    C6X_FAULT_FLOAT,
    C6X_FAULT_UNIT,
    C6X_FAULT_USER_REGISTER,
    C6X_FAULT_USER_OPCODE,
    C6X_FAULT_LOOP_UNIT,
    C6X_FAULT_LOOP_BUSY,
    C6X_FAULT_LOOP_FORM,
    C6X_FAULT_LOOP_SIZE,
    C6X_FAULT_LOOP_INSN,
    C6X_NUM_FAULTS,
} C6xFault;

/* Everything that issues in one cycle, from memory and from the buffer. */
typedef struct C6xIssue {
    unsigned count;
    unsigned from_memory;   /* these come first */
    C6xInsn insns[2 * C6X_PACKET_INSNS];
    bool stalls;            /* for one clock, on a cross path or on AMR */
    C6xFault fault;
    uint32_t fault_addr;
} C6xIssue;

/*
 * Begins a cycle: @packet is what memory supplies, or NULL. Fills @issue and
 * the part of @end that the packet decides.
 */
void c6x_issue(C6xPipeline *p, const C6xPacket *packet, C6xIssue *issue,
               C6xCycleEnd *end);

static inline bool c6x_is_access(const C6xInsn *insn)
{
    return insn->cls >= C6X_CLASS_LOAD && insn->cls <= C6X_CLASS_CMTL;
}

static inline const C6xOperand *c6x_access_data(const C6xInsn *insn)
{
    bool gives = insn->cls == C6X_CLASS_STORE || insn->cls == C6X_CLASS_SL;

    return gives ? &insn->src1 : &insn->dst;
}

/* The field of AMR for @reg, or -1 if its addressing is always linear. */
static inline int c6x_amr_field(unsigned reg)
{
    return (reg & 31) / 4 == 1 ? reg / 32 * 4 + reg % 4 : -1;
}

#endif

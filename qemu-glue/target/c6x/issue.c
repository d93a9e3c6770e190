/*
 * What a C64x+ issues in one cycle, and whether it may (SPRU732, 3.7)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "issue.h"
#include "isa/ops.h"

/* Keeps the first fault, unless a fatal one follows one that is not. */
static void fault(C6xIssue *issue, C6xFault cause, uint32_t addr)
{
    if (!issue->fault ||
        (cause >= C6X_FAULT_FATAL && issue->fault < C6X_FAULT_FATAL)) {
        issue->fault = cause;
        issue->fault_addr = addr;
    }
}

static bool is_loading(const C6xLoop *l)
{
    return l->phase != C6X_LOOP_IDLE && !l->dynlen;
}

static bool is_branch(const C6xInsn *insn)
{
    return insn->cls >= C6X_CLASS_B && insn->cls <= C6X_CLASS_B_NRP &&
           insn->cls != C6X_CLASS_ADDKPC;
}

static unsigned unit_bit(const C6xInsn *insn)
{
    /* BNOP to a displacement may be written without a unit. */
    if (insn->unit == C6X_UNIT_NONE ||
        (insn->op == C6X_OP_bnop && insn->src2.kind == C6X_OPND_CONST)) {
        return 0;
    }
    return 1 << insn->unit;
}

static void check_packet(const C6xPacket *packet, C6xIssue *issue)
{
    unsigned nops = c6x_packet_nops(packet);
    unsigned units = 0, branches = 0;

    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];

        if (insn->cls == C6X_CLASS_ILLEGAL) {
            fault(issue, C6X_FAULT_OPCODE, insn->addr);
        } else if (insn->cls == C6X_CLASS_FLOAT) {
            fault(issue, C6X_FAULT_FLOAT, insn->addr);
        }
    }
    if (packet->too_long) {
        fault(issue, C6X_FAULT_PACKET_SIZE, packet->addr);
    }
    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];

        branches += is_branch(insn);
        if ((units & unit_bit(insn)) || branches > 2) {
            fault(issue, C6X_FAULT_UNIT, packet->addr);
        }
        if (insn->nops && insn->nops != nops) {
            fault(issue, C6X_FAULT_TWO_NOPS, packet->addr);
        }
        units |= unit_bit(insn);
    }
}

static void check_sploop(const C6xPipeline *p, const C6xInsn *insn,
                         C6xIssue *issue)
{
    const C6xLoop *l = &p->loop;

    /* The cycle that issues the last of an epilog may hold the next SPLOOP. */
    if (l->phase != C6X_LOOP_IDLE &&
        (l->phase != C6X_LOOP_EPILOG || ctz64(l->live) + 1 < l->dynlen)) {
        fault(issue, C6X_FAULT_LOOP_BUSY, insn->addr);
    }
    if (insn->src1.value < 1 || insn->src1.value > C6X_MAX_II ||
        (insn->cls == C6X_CLASS_SPLOOPW && insn->pred == C6X_NO_REG)) {
        fault(issue, C6X_FAULT_LOOP_FORM, insn->addr);
    }
}

/* Returns true if @insn, which is in a loop's body, also executes now. */
static bool load_insn(C6xPipeline *p, const C6xInsn *insn, uint32_t word,
                      unsigned mask, C6xIssue *issue)
{
    if (!unit_bit(insn) || (mask & unit_bit(insn))) {
        return !p->loop.restarted;
    }
    if (!c6x_loop_can_hold(insn)) {
        fault(issue, C6X_FAULT_LOOP_INSN, insn->addr);
    } else if (p->num_body == C6X_MAX_BODY) {
        fault(issue, C6X_FAULT_LOOP_SIZE, insn->addr);
    } else {
        p->body[p->num_body++] = (C6xBuffered) {
            insn->addr, word, insn->header, p->loop.t
        };
    }
    return !p->loop.skipped;
}

/* Returns the units on which SPMASK suppresses the buffer. */
static unsigned issue_packet(C6xPipeline *p, const C6xPacket *packet,
                             C6xIssue *issue, C6xCycleEnd *end)
{
    const C6xInsn *sploop = c6x_packet_sploop(packet);
    const C6xInsn *spkernel = NULL;
    bool restarted = p->loop.restarted;
    unsigned mask = 0;

    check_packet(packet, issue);
    p->advance = packet->size;
    p->nops = c6x_packet_nops(packet);

    if (sploop) {
        check_sploop(p, sploop, issue);
        end->has_sploop = true;
        end->sploop = *sploop;
    } else {
        p->restart = false;
    }
    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];

        if (insn->cls == C6X_CLASS_SPMASK || insn->cls == C6X_CLASS_SPMASKR) {
            mask |= insn->src1.value;
            end->spmaskr |= insn->cls == C6X_CLASS_SPMASKR;
        }
    }
    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];

        if (insn->cls == C6X_CLASS_SPKERNEL ||
            insn->cls == C6X_CLASS_SPKERNELR) {
            spkernel = insn;
        } else if (is_loading(&p->loop)
                   ? load_insn(p, insn, packet->words[i], mask, issue)
                   : !p->restart) {
            issue->insns[issue->count++] = *insn;
            p->idle |= insn->cls == C6X_CLASS_IDLE;
        }
    }

    if (spkernel && is_loading(&p->loop)) {
        c6x_loop_end_body(&p->loop, spkernel);
        p->nops = 0;
    } else if (spkernel) {
        fault(issue, C6X_FAULT_STRAY_SPKERNEL, spkernel->addr);
    }
    return restarted ? 0 : mask;
}

static void issue_buffer(const C6xPipeline *p, unsigned mask, C6xIssue *issue)
{
    unsigned units = 0;

    for (unsigned i = 0; i < issue->count; i++) {
        units |= unit_bit(&issue->insns[i]);
    }
    for (unsigned i = 0; i < p->num_body; i++) {
        const C6xBuffered *b = &p->body[i];
        C6xInsn insn;

        if (!extract64(p->loop.live, b->offset, 1)) {
            continue;
        }
        c6x_decode(&insn, b->addr, b->word, b->header);
        if (mask & unit_bit(&insn)) {
            continue;
        }
        if (units & unit_bit(&insn)) {
            fault(issue, C6X_FAULT_LOOP_UNIT, insn.addr);
            return;
        }
        units |= unit_bit(&insn);
        issue->insns[issue->count++] = insn;
    }
}

static bool waits_for_operand(const C6xPipeline *p, const C6xInsn *insn)
{
    if (insn->cross != C6X_NO_REG && extract64(p->fresh, insn->cross, 1)) {
        return true;
    }
    if (!p->fresh_amr) {
        return false;
    }
    if (insn->cls == C6X_CLASS_ADDA) {
        return c6x_amr_field(insn->src2.reg) >= 0;
    }
    return c6x_is_access(insn) && c6x_amr_field(insn->mem.base) >= 0;
}

static void check_paths(const C6xPipeline *p, C6xIssue *issue)
{
    uint8_t crossing[2] = { C6X_NO_REG, C6X_NO_REG };
    const C6xInsn *access = NULL;

    for (unsigned i = 0; i < issue->count; i++) {
        const C6xInsn *insn = &issue->insns[i];

        if (waits_for_operand(p, insn)) {
            if (i < issue->from_memory) {
                issue->stalls = true;
            } else {
                fault(issue, C6X_FAULT_MISSED_STALL, insn->addr);
            }
        }
        if (insn->cross != C6X_NO_REG) {
            uint8_t *path = &crossing[insn->cross / 32];

            if (*path != C6X_NO_REG && *path != insn->cross) {
                fault(issue, C6X_FAULT_CROSS_PATH, insn->addr);
            }
            *path = insn->cross;
        }
        if (!c6x_is_access(insn)) {
            continue;
        }
        if (access && (access->mem.nonaligned || insn->mem.nonaligned)) {
            fault(issue, C6X_FAULT_NONALIGNED, insn->addr);
        } else if (access && c6x_access_data(access)->reg / 32 ==
                             c6x_access_data(insn)->reg / 32) {
            fault(issue, C6X_FAULT_DATA_PATH, insn->addr);
        }
        access = insn;
    }
}

static uint64_t register_mask(const C6xOperand *op)
{
    switch (op->kind) {
    case C6X_OPND_REG:
        return 1ull << op->reg;
    case C6X_OPND_LONG:
    case C6X_OPND_PAIR:
        return 3ull << op->reg;
    default:
        return 0;
    }
}

/* Finds the clashes that no predicate can avert. */
static void check_writes(const C6xPipeline *p, C6xIssue *issue)
{
    uint64_t landing[C6X_BRANCH_DELAY + 1] = { 0 };

    for (unsigned i = 0; i < p->num_results; i++) {
        const C6xResult *r = &p->results[i];

        if (r->target < C6X_NUM_REGS && r->guard == C6X_NO_SLOT) {
            landing[r->delay] |= 1ull << r->target;
        }
    }
    for (unsigned i = 0; i < issue->count; i++) {
        const C6xInsn *insn = &issue->insns[i];
        uint64_t dst = register_mask(&insn->dst);
        uint64_t base = 0;

        if (insn->pred != C6X_NO_REG || insn->cls == C6X_CLASS_BDEC ||
            insn->cls == C6X_CLASS_BPOS) {
            continue;
        }
        if (c6x_is_access(insn) && insn->mem.mode != C6X_ADDR_OFFSET) {
            base = 1ull << insn->mem.base;
        }
        if ((landing[insn->delay] & dst) || (landing[0] & base)) {
            fault(issue, C6X_FAULT_TWO_WRITES, insn->addr);
        }
        landing[insn->delay] |= dst;
        landing[0] |= base;
    }
}

void c6x_issue(C6xPipeline *p, const C6xPacket *packet, C6xIssue *issue,
               C6xCycleEnd *end)
{
    unsigned mask = 0;

    issue->count = 0;
    issue->stalls = false;
    issue->fault = C6X_FAULT_NONE;

    if (is_loading(&p->loop) && p->loop.t >= C6X_MAX_DYNLEN) {
        fault(issue, C6X_FAULT_LOOP_SIZE, p->loop.addr);
        return;
    }
    if (p->loop.overrun) {
        fault(issue, C6X_FAULT_RELOAD_OVERRUN, p->loop.addr);
        p->loop.overrun = false;
    }

    if (packet) {
        mask = issue_packet(p, packet, issue, end);
    } else if (p->nops) {
        p->nops--;
    }
    issue->from_memory = issue->count;
    if (issue->fault < C6X_FAULT_FATAL) {
        issue_buffer(p, mask, issue);
        check_paths(p, issue);
        check_writes(p, issue);
    }
}

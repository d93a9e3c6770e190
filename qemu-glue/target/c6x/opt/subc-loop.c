/*
 * C6x loops that divide by SUBC
 *
 * The C64x+ divides one bit to a cycle, and a host does it all at once. A loop
 * qualifies by what it does: it repeats one SUBC, and otherwise only counts,
 * compares and branches. Its counters then decide all but the dividend. So the
 * loop is simulated without its data, once for each count that it meets, which
 * gives the clocks that it takes and the number of steps.
 *
 * The loop ends where the simulation can go no further. The block goes on from
 * there, so a count is of use only if it leads to that same state.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "exec/helper-proto.h"
#include "subc-loop.h"
#include "isa/ops.h"

/* Fewer steps are as quick one by one. */
#define MIN_STEPS  8
#define MAX_CLOCKS 1024

typedef struct Simulation {
    C6xSubcState state;
    C6xPipeline pipe;
    unsigned clocks, steps, fetches;
    uint32_t code_size, lowest;
} Simulation;

typedef struct Cycle {
    const C6xSubcLoop *loop;
    const C6xSubcState *before;
    Simulation after;
    uint8_t missing;    /* the first register read whose value is not known */
} Cycle;

static bool is_data(const C6xSubcLoop *loop, unsigned reg)
{
    return reg < C6X_NUM_REGS && (loop->data & BIT_ULL(reg));
}

static bool is_step(const C6xInsn *insn)
{
    return insn->op == C6X_OP_subc && insn->src1.kind == C6X_OPND_REG &&
           insn->src1.reg == insn->dst.reg && insn->src2.reg != insn->dst.reg;
}

static void set_reg(C6xSubcState *state, unsigned reg, uint32_t value)
{
    state->known |= BIT_ULL(reg);
    state->regs[reg] = value;
}

static uint32_t read_reg(Cycle *c, unsigned reg)
{
    if (!(c->before->known & BIT_ULL(reg)) && c->missing == C6X_NO_REG) {
        c->missing = reg;
    }
    return c->before->regs[reg];
}

static uint32_t read_operand(Cycle *c, const C6xOperand *op)
{
    return op->kind == C6X_OPND_REG ? read_reg(c, op->reg) : op->value;
}

static bool write_reg(Cycle *c, unsigned reg, uint32_t value, bool enabled)
{
    c->after.pipe.fresh |= BIT_ULL(reg);
    if (enabled) {
        set_reg(&c->after.state, reg, value);
    }
    return !is_data(c->loop, reg);
}

/* Returns false unless @op is one that code counts with. */
static bool calculate(C6xOp op, uint32_t a, uint32_t b, uint32_t *result)
{
    switch (op) {
    case C6X_OP_mv:
    case C6X_OP_mvk:
        *result = a;
        break;
    case C6X_OP_or:
        *result = a | b;
        break;
    case C6X_OP_add:
    case C6X_OP_addk:
        *result = a + b;
        break;
    case C6X_OP_sub:
        *result = a - b;
        break;
    case C6X_OP_cmpeq:
        *result = a == b;
        break;
    case C6X_OP_cmpgt:
        *result = (int32_t)a > (int32_t)b;
        break;
    case C6X_OP_cmpgtu:
        *result = a > b;
        break;
    case C6X_OP_cmplt:
        *result = (int32_t)a < (int32_t)b;
        break;
    case C6X_OP_cmpltu:
        *result = a < b;
        break;
    default:
        return false;
    }
    return true;
}

static bool evaluate(Cycle *c, const C6xInsn *insn, uint32_t *result)
{
    uint32_t a = read_operand(c, &insn->src1);
    uint32_t b = read_operand(c, insn->reads_dst ? &insn->dst : &insn->src2);

    return insn->src1.kind != C6X_OPND_LONG &&
           insn->src2.kind != C6X_OPND_LONG && insn->dst.kind == C6X_OPND_REG &&
           calculate(insn->op, a, b, result);
}

/* A branch that is not taken still holds off interrupts until it lands. */
static C6xResult untaken_branch(unsigned delay)
{
    return (C6xResult) {
        .target = C6X_TO_BRANCH, .delay = delay, .slot = C6X_NO_SLOT,
        .guard = C6X_SUBC_ZERO_SLOT,
    };
}

static bool add_branch(Cycle *c, const C6xInsn *insn, bool taken)
{
    C6xPipeline *p = &c->after.pipe;
    C6xResult *branch = &p->results[p->num_results++];

    *branch = untaken_branch(C6X_BRANCH_DELAY);
    if (taken) {
        branch->guard = C6X_NO_SLOT;
        branch->value = insn->src2.value;
        branch->origin = insn->addr;
    }
    return insn->src2.kind == C6X_OPND_CONST;
}

/* Returns false for an instruction that has no place in such a loop. */
static bool execute(Cycle *c, const C6xInsn *insn)
{
    bool enabled = insn->pred == C6X_NO_REG ||
                   !read_reg(c, insn->pred) == insn->pred_zero;
    uint32_t value;

    switch (insn->cls) {
    case C6X_CLASS_NOP:
        return true;
    case C6X_CLASS_B:
        return add_branch(c, insn, enabled);
    case C6X_CLASS_BPOS:
    case C6X_CLASS_BDEC:
        value = read_reg(c, insn->dst.reg);
        enabled &= (int32_t)value >= 0;
        return add_branch(c, insn, enabled) &&
               (insn->cls == C6X_CLASS_BPOS ||
                write_reg(c, insn->dst.reg, value - 1, enabled));
    case C6X_CLASS_ALU:
        if (!is_step(insn)) {
            return evaluate(c, insn, &value) &&
                   write_reg(c, insn->dst.reg, value, enabled);
        }
        c->after.pipe.fresh |= BIT_ULL(insn->dst.reg);
        c->after.steps += enabled;
        return insn->src1.reg == c->loop->dividend &&
               insn->src2.reg == c->loop->divisor;
    default:
        return false;
    }
}

/* Leaves the branches that are taken now to c6x_pipeline_advance(). */
static void land_branches(C6xPipeline *p, C6xCycleEnd *end)
{
    unsigned kept = 0;

    for (C6xResult *r = p->results; r < p->results + p->num_results; r++) {
        if (r->delay) {
            r->delay--;
            p->results[kept++] = *r;
        } else if (r->guard == C6X_NO_SLOT) {
            end->branches[end->num_branches++] = *r;
        }
    }
    p->num_results = kept;
}

static bool fetch(C6xCPU *cpu, Cycle *c, C6xPacket *packet)
{
    uint32_t pc = c->before->pc, offset = pc - c->loop->code_start;

    if (offset >= c->loop->code_size ||
        !c6x_packet_peek(packet, pc, CPU(cpu))) {
        return false;
    }
    c->after.code_size = MAX(c->after.code_size, offset + packet->size);
    c->after.lowest = MIN(c->after.lowest, pc);
    c->after.fetches += pc % C6X_FETCH_PACKET_SIZE + packet->size >=
                        C6X_FETCH_PACKET_SIZE;
    return c->after.code_size <= c->loop->code_size &&
           !c6x_packet_is_hooked(cpu, packet);
}

static bool simulate_cycle(C6xCPU *cpu, Cycle *c)
{
    C6xPipeline *p = &c->after.pipe;
    C6xCycleEnd end = { .pc = c->before->pc };
    bool fetches = c6x_pipeline_fetches(p);
    C6xPacket packet;
    C6xIssue issue;

    if (fetches && !fetch(cpu, c, &packet)) {
        return false;
    }
    c6x_issue(p, fetches ? &packet : NULL, &issue, &end);
    if (issue.fault || end.has_sploop) {
        return false;
    }
    p->fresh = 0;
    p->fresh_amr = false;
    for (unsigned i = 0; i < issue.count; i++) {
        bool unrelated = !c->after.clocks && (c->loop->unrelated & BIT(i));

        if (!unrelated && !execute(c, &issue.insns[i])) {
            return false;
        }
    }
    land_branches(p, &end);
    c6x_pipeline_advance(p, &end);
    c->after.fetches += end.taken >= 0;
    c->after.state.pc = end.pc;
    c->after.clocks += 1 + issue.stalls;
    return c->missing == C6X_NO_REG && c->after.clocks <= MAX_CLOCKS;
}

/* Returns a register whose value would let it go on, or C6X_NO_REG. */
static unsigned simulate(C6xCPU *cpu, const C6xSubcLoop *loop, Simulation *r,
                         uint32_t first, uint32_t second)
{
    Cycle c = { .loop = loop, .before = &r->state, .missing = C6X_NO_REG };

    *r = (Simulation) { .state.pc = loop->pc, .lowest = loop->pc };
    c6x_pipeline_lookup(loop->pipeline, &r->pipe);
    for (unsigned i = 0; i < loop->num_counters; i++) {
        set_reg(&r->state, loop->counters[i], i ? second : first);
    }
    c.after = *r;
    while (simulate_cycle(cpu, &c)) {
        *r = c.after;
    }
    r->state.pipeline = c6x_pipeline_intern(&r->pipe);
    return is_data(loop, c.missing) ? C6X_NO_REG : c.missing;
}

static bool comes_to_exit(C6xCPU *cpu, const C6xSubcLoop *loop, Simulation *r,
                          uint32_t first, uint32_t second)
{
    simulate(cpu, loop, r, first, second);
    return !memcmp(&r->state, &loop->exit, sizeof(r->state));
}

/* Only direct branches, and those that are not taken, may be in flight. */
static bool set_entry(C6xSubcLoop *loop, const C6xPipeline *p)
{
    C6xPipeline entry = *p;

    for (unsigned i = 0; i < entry.num_results; i++) {
        C6xResult *r = &entry.results[i];

        if (r->target != C6X_TO_BRANCH) {
            return false;
        } else if (!c6x_subc_expects_taken(r, loop->pc)) {
            *r = untaken_branch(r->delay);
        } else if (r->slot == C6X_NO_SLOT) {
            r->guard = C6X_NO_SLOT;
            r->guard_zero = false;
        } else {
            return false;
        }
    }
    loop->pipeline = c6x_pipeline_intern(&entry);
    return true;
}

/* Counting down from @top, the longest trip, shows how steps follow counts. */
static bool fit_steps(C6xCPU *cpu, C6xSubcLoop *loop, const Simulation *top)
{
    const unsigned count = C6X_SUBC_MAX_COUNT;
    Simulation r;

    loop->exit = top->state;
    loop->code_size = top->code_size;
    loop->lowest = top->lowest;
    simulate(cpu, loop, &r, count - 1, count);
    if (r.steps == top->steps && loop->num_counters > 1) {
        uint8_t first = loop->counters[0];

        loop->counters[0] = loop->counters[1];
        loop->counters[1] = first;
    }
    if (!comes_to_exit(cpu, loop, &r, count - 1, count - 1)) {
        return false;
    }
    loop->scale = top->steps - r.steps;
    loop->bias = top->steps - loop->scale * count;
    return true;
}

/*
 * A register is taken for a counter if knowing it gains steps, and if the loop
 * ends the same from two counts.
 */
static C6xSubcLoop *find_counters(C6xCPU *cpu, C6xSubcLoop *loop)
{
    unsigned steps = MIN_STEPS - 1;
    C6xSubcLoop *best = NULL;

    while (true) {
        C6xSubcLoop trial = *loop;
        Simulation r;
        unsigned missing = simulate(cpu, loop, &r, C6X_SUBC_MAX_COUNT,
                                    C6X_SUBC_MAX_COUNT);

        if (r.steps > steps && fit_steps(cpu, &trial, &r)) {
            best = best ?: c6x_pipeline_table_alloc(sizeof(*best));
            *best = trial;
            memset(best->clocks, 0xff, sizeof(best->clocks));
            steps = r.steps;
        }
        if (missing == C6X_NO_REG || loop->num_counters == C6X_SUBC_COUNTERS) {
            return best;
        }
        loop->counters[loop->num_counters++] = missing;
    }
}

/* The last of a routine's set-up may share a packet with its first step. */
static void find_unrelated(C6xSubcLoop *loop, const C6xPacket *packet)
{
    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];
        uint32_t unused;

        if (insn->cls == C6X_CLASS_ALU && !insn->delay && !insn->saturates &&
            insn->dst.kind == C6X_OPND_REG && !is_data(loop, insn->dst.reg) &&
            !calculate(insn->op, 0, 0, &unused)) {
            loop->unrelated |= BIT(i);
            loop->data |= BIT_ULL(insn->dst.reg);
        }
    }
}

C6xSubcLoop *c6x_subc_loop_find(C6xCPU *cpu, const C6xPacket *packet,
                                const C6xPipeline *p, uint32_t code_start)
{
    for (unsigned i = 0; i < packet->count; i++) {
        const C6xInsn *insn = &packet->insns[i];

        if (is_step(insn) && p->loop.phase == C6X_LOOP_IDLE) {
            C6xSubcLoop loop = {
                .pc = packet->addr,
                .code_start = code_start,
                .code_size = TARGET_PAGE_SIZE - C6X_FETCH_PACKET_SIZE,
                .dividend = insn->src1.reg,
                .divisor = insn->src2.reg,
                .data = BIT_ULL(insn->src1.reg) | BIT_ULL(insn->src2.reg),
            };

            find_unrelated(&loop, packet);
            return set_entry(&loop, p) ? find_counters(cpu, &loop) : NULL;
        }
    }
    return NULL;
}

/* The block bailed out, perhaps because these counts are new to it. */
void HELPER(time_subc_loop)(CPUC6xState *env, void *opaque)
{
    C6xSubcLoop *loop = opaque;
    uint32_t counts[C6X_SUBC_COUNTERS] = { 0 };
    uint32_t *clocks;

    for (unsigned i = 0; i < loop->num_counters; i++) {
        counts[i] = env->regs[loop->counters[i]];
        if (counts[i] > C6X_SUBC_MAX_COUNT) {
            return;
        }
    }
    clocks = &loop->clocks[counts[1]][counts[0]];
    if (*clocks == C6X_SUBC_UNTIMED) {
        Simulation r;
        bool usual =
            comes_to_exit(env_archcpu(env), loop, &r, counts[0], counts[1]) &&
            r.lowest >= loop->lowest &&
            r.steps == counts[0] * loop->scale + loop->bias && r.steps < 32;

        *clocks = usual ? r.clocks : C6X_SUBC_UNUSUAL;
        loop->fetches[counts[1]][counts[0]] = r.fetches;
    }
}

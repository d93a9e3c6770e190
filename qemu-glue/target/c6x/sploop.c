/*
 * The C64x+ SPLOOP buffer (SPRU732, chapter 7)
 *
 * This is the control logic alone: when iterations start, and when fetch from
 * memory stops and resumes. issue.c records and replays the instructions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "pipeline.h"

/* SPLOOPD and SPLOOPW pass the boundaries up to here without a test. */
#define UNTESTED_CYCLES 3

static unsigned stages(const C6xLoop *l)
{
    return DIV_ROUND_UP(l->dynlen, l->ii);
}

/* The value of t when the last stage of the body has loaded. */
static unsigned loaded_at(const C6xLoop *l)
{
    return stages(l) * l->ii;
}

/* From here on, only t modulo ii matters. */
static unsigned steady_at(const C6xLoop *l)
{
    return QEMU_ALIGN_UP(MAX(l->dynlen, UNTESTED_CYCLES + 1), l->ii);
}

bool c6x_loop_is_steady(const C6xLoop *l)
{
    return l->phase == C6X_LOOP_RUNNING && l->dynlen && l->t == steady_at(l);
}

bool c6x_loop_can_hold(const C6xInsn *insn)
{
    switch (insn->cls) {
    case C6X_CLASS_ALU:
    case C6X_CLASS_ADDA:
    case C6X_CLASS_LOAD:
    case C6X_CLASS_STORE:
    case C6X_CLASS_LL:
    case C6X_CLASS_SL:
    case C6X_CLASS_CMTL:
        return true;
    default:
        return false;
    }
}

bool c6x_loop_samples(const C6xLoop *l)
{
    if (l->phase == C6X_LOOP_IDLE || l->pred == C6X_NO_REG) {
        return false;
    }
    /* A reload may begin in any cycle, so its boundaries are not known yet. */
    return !l->conditional || (l->t + C6X_LOOP_SAMPLE_DELAY + 1) % l->ii == 0;
}

void c6x_loop_end_body(C6xLoop *l, const C6xInsn *insn)
{
    l->dynlen = l->t + 1;
    l->fetching = false;
    l->restarted = false;
    l->skipped = false;
    l->spkernelr = insn->cls == C6X_CLASS_SPKERNELR;

    if (!l->spkernelr) {
        /* fcyc takes the bits that ii needs, and fstg the rest, reversed. */
        unsigned bits = 32 - clz32(l->ii - 1);
        unsigned fcyc = insn->src1.value & ((1 << bits) - 1);
        unsigned fstg = revbit8((insn->src1.value - fcyc) << 2);

        l->delay = MIN(fstg * l->ii + fcyc, C6X_MAX_DYNLEN);
    }
}

static void go_idle(C6xPipeline *p)
{
    memset(&p->loop, 0, sizeof(p->loop));
    p->num_body = 0;
}

static void start(C6xPipeline *p, C6xCycleEnd *end)
{
    const C6xInsn *insn = &end->sploop;
    C6xLoop *l = &p->loop;

    go_idle(p);
    l->phase = C6X_LOOP_RUNNING;
    l->addr = end->pc;
    l->ii = insn->src1.value;
    l->pred = insn->pred;
    l->pred_zero = insn->pred_zero;
    l->conditional = insn->cls == C6X_CLASS_SPLOOPW;
    l->restarted = p->restart;
    l->untested = l->conditional ||
                  (insn->cls == C6X_CLASS_SPLOOPD && !p->restart);
    l->fetching = true;
    p->restart = false;

    if (l->untested) {
        return;
    }
    if (end->ask(end, C6X_ASK_ILC_BELOW, 1)) {
        l->phase = C6X_LOOP_STOPPED;
        l->skipped = true;
    } else {
        end->ilc = C6X_ILC_DECREMENT;
    }
}

static void reload(C6xLoop *l, C6xCycleEnd *end)
{
    l->t = 0;
    l->wait = 0;
    l->reloading = true;
    l->untested = false;

    if (end->ask(end, C6X_ASK_RILC_ZERO, 0)) {
        l->phase = C6X_LOOP_STOPPED;
        end->ilc = C6X_ILC_CLEAR;
    } else {
        l->phase = C6X_LOOP_RUNNING;
        l->live |= 1;
        end->ilc = C6X_ILC_RELOAD;
    }
}

static bool predicate_holds(const C6xLoop *l, C6xCycleEnd *end)
{
    return l->pred != C6X_NO_REG &&
           !end->ask(end, C6X_ASK_PREDICATE_FALSE, l->pred_zero);
}

static bool accepts_interrupt(const C6xPipeline *p, C6xCycleEnd *end)
{
    const C6xLoop *l = &p->loop;

    if (!end->interrupt || !l->dynlen || l->t < l->dynlen ||
        c6x_pipeline_has_branch(p)) {
        return false;
    }
    /* The loop must have enough iterations left to load again. */
    return l->conditional || !end->ask(end, C6X_ASK_ILC_BELOW, stages(l));
}

static void stage_boundary(C6xPipeline *p, C6xCycleEnd *end)
{
    C6xLoop *l = &p->loop;

    if (l->untested && l->t <= UNTESTED_CYCLES) {
        l->live |= 1;
    } else if (l->conditional && !predicate_holds(l, end)) {
        /* SPLOOPW has no epilog. */
        l->phase = C6X_LOOP_STOPPED;
        l->live = 0;
    } else if (!l->conditional && end->ask(end, C6X_ASK_ILC_BELOW, 1)) {
        l->phase = C6X_LOOP_STOPPED;
        l->overrun = l->reloading && l->t < l->dynlen && l->live >> (l->t + 1);
    } else if (accepts_interrupt(p, end)) {
        l->phase = C6X_LOOP_INTERRUPTED;
    } else {
        l->live |= 1;
        end->ilc = l->conditional ? C6X_ILC_KEEP : C6X_ILC_DECREMENT;
    }
}

/* The last kernel boundary, or after an early exit the last loading one. */
static void leave_kernel(C6xLoop *l, C6xCycleEnd *end, bool early)
{
    bool again = !l->conditional && predicate_holds(l, end);
    int youngest = l->live ? ctz64(l->live) : l->dynlen;
    int epilog = l->dynlen - youngest;

    if (again && l->spkernelr) {
        l->fetching = true;
        reload(l, end);
        return;
    }
    l->phase = again ? C6X_LOOP_AWAITING : C6X_LOOP_EPILOG;
    if (early && !again) {
        l->wait = epilog;
    } else {
        l->wait = MIN(epilog, MAX(0, l->delay - (youngest - l->ii)));
    }
}

static void drain(C6xPipeline *p, C6xCycleEnd *end)
{
    C6xLoop *l = &p->loop;

    if (l->phase == C6X_LOOP_INTERRUPTED) {
        if (!l->live && end->interrupt) {
            end->pc = l->addr;
            p->advance = 0;
            p->restart = true;
        }
    } else if (l->wait) {
        l->wait--;
    } else {
        l->fetching = true;
    }
    if (!l->live && l->phase != C6X_LOOP_AWAITING) {
        go_idle(p);
    }
}

void c6x_loop_advance(C6xPipeline *p, C6xCycleEnd *end)
{
    C6xLoop *l = &p->loop;
    bool early = l->phase == C6X_LOOP_STOPPED;

    if (end->has_sploop) {
        start(p, end);
        return;
    }
    if (l->phase == C6X_LOOP_IDLE) {
        return;
    }

    l->t++;
    l->live <<= 1;
    if (l->dynlen) {
        l->live &= MAKE_64BIT_MASK(0, l->dynlen);
    }
    if (l->reloading && l->t == l->dynlen) {
        l->fetching = false;
        p->nops = 0;
    }
    if (l->reloading && l->t == loaded_at(l)) {
        l->reloading = false;
    }

    if (l->phase == C6X_LOOP_AWAITING && end->spmaskr) {
        reload(l, end);
        return;
    }
    if (l->t % l->ii == 0) {
        if (l->phase == C6X_LOOP_RUNNING) {
            stage_boundary(p, end);
        } else if (l->phase == C6X_LOOP_INTERRUPTED && l->conditional &&
                   !predicate_holds(l, end)) {
            go_idle(p);
            return;
        }
    }
    if (!l->dynlen) {
        return;
    }
    if (l->phase == C6X_LOOP_STOPPED && l->t >= loaded_at(l)) {
        leave_kernel(l, end, early);
    }
    if (l->t >= steady_at(l) + l->ii) {
        l->t -= l->ii;
    }
    if (l->phase >= C6X_LOOP_EPILOG) {
        drain(p, end);
    }
}

/* A branch ends a loop at once, unless it is the outer loop's, in a reload. */
void c6x_loop_branch(C6xPipeline *p, C6xCycleEnd *end)
{
    C6xLoop *l = &p->loop;

    if (l->reloading || (l->phase == C6X_LOOP_AWAITING && end->spmaskr)) {
        l->fetching = false;
        c6x_loop_advance(p, end);
    } else {
        go_idle(p);
    }
}

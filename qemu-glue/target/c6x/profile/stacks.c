/*
 * The C6x profiler's shadow stacks
 *
 * No instruction is a call or a return: both are branches. So a frame begins
 * when the core reaches the start of a function, by whatever means, and it ends
 * when the core is back in a caller with the stack pointer that it had there.
 * A tail call's frame thus ends with its caller's, and longjmp() ends several.
 *
 * If that caller is in another shadow stack, the core has switched tasks or
 * returned from an interrupt. If it is in none, and the stack pointer has moved
 * far, a task has begun. None of this needs to know the operating system.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cpu.h"
#include "internals.h"
#include "profiler.h"

#define REG_SP C6X_REG_B(15)

/* Code that jumps on to another function may have pushed this many bytes. */
#define MAX_PUSHED 256

/* No packet is at an odd address. */
#define NO_RETURN 1

static bool is_empty(const Stack *s)
{
    return s->top == &s->base;
}

static void time_call(C6xProfile *p, const Frame *f, int64_t own_time)
{
    c6x_time_call(&p->functions[f->function], own_time - f->start);
}

static void pop(C6xProfile *p, Stack *s, int64_t now)
{
    time_call(p, s->top, now - s->away);
    s->top = c6x_pop_frame(&p->env->profile, s->top);
}

static void pop_to(C6xProfile *p, Stack *s, const Frame *f, int64_t now)
{
    while (s->top != f) {
        pop(p, s, now);
    }
}

static void enter(C6xProfile *p, const Arrival *a)
{
    C6xProfileEnv *e = &p->env->profile;
    Stack *s = p->stack;
    Node *node = c6x_child(p, s->top->node, a->function,
                           is_empty(s) ? 0 : e->site);

    /* A stack that begins in the middle of a function has missed the call. */
    if (a->is_entry || !is_empty(s)) {
        p->functions[a->function].calls++;
        node->calls++;
    }
    /* Recursion needs stack, so these functions only jump to each other. */
    for (Frame *f = s->top; f->sp == a->sp && f->caller; f = f->caller) {
        if (f->function == a->function) {
            pop_to(p, s, f, a->now);
            return;
        }
    }
    if (!e->free_frames && p->num_frames >= MAX_FRAMES && !is_empty(s)) {
        pop(p, s, a->now);
    } else if (!e->free_frames) {
        e->free_frames = g_new0(Frame, 1);
        p->num_frames++;
    }
    s->top = c6x_push_frame(e, s->top, node->shared, a, s->away);
}

static void clear(C6xProfile *p, Stack *s)
{
    pop_to(p, s, &s->base, s->left_at);
    s->base.node = p->root;
    s->interrupted = false;
}

/* True if nothing can come back to the running stack, once it is left. */
static bool is_finished(const C6xProfile *p)
{
    const Stack *s = p->stack;

    return !s->interrupted &&
           (is_empty(s) || s->top->caller == &s->base ||
            (s->base.node != p->root &&
             p->env->profile.branch == BRANCH_RETURN));
}

static void switch_to(C6xProfile *p, Stack *to, int64_t now)
{
    Stack *from = p->stack;

    from->left_at = now;
    if (is_finished(p)) {
        clear(p, from);
        QTAILQ_REMOVE(&p->recent, from, link);
        QTAILQ_INSERT_TAIL(&p->recent, from, link);
    }
    QTAILQ_REMOVE(&p->recent, to, link);
    QTAILQ_INSERT_HEAD(&p->recent, to, link);
    to->away += now - to->left_at;
    to->interrupted = false;
    p->stack = to;
}

/* The empty stacks are last, and then come those that have waited longest. */
static void begin_stack(C6xProfile *p, int64_t now)
{
    Stack *s = QTAILQ_LAST(&p->recent);

    clear(p, s);
    switch_to(p, s, now);
}

/* The frame of @s that was running in this function, with this SP. */
static Frame *find_caller(const Stack *s, const Arrival *a)
{
    if (s->interrupted && s->sp == a->sp && s->top->function == a->function) {
        return s->top;
    }
    for (Frame *f = s->top; f->caller; f = f->caller) {
        if (f->sp == a->sp && f->caller->function == a->function) {
            return f->caller;
        }
    }
    return NULL;
}

static bool resume(C6xProfile *p, const Arrival *a)
{
    for (Stack *s = p->stack; s && (s == p->stack || !is_empty(s));
         s = QTAILQ_NEXT(s, link)) {
        Frame *f = find_caller(s, a);

        if (f) {
            if (s != p->stack) {
                switch_to(p, s, a->now);
            }
            pop_to(p, s, f, a->now);
            return true;
        }
    }
    return false;
}

/* For a callee that moves its caller's SP, as __push_rts does. */
static bool return_with_other_sp(C6xProfile *p, const Arrival *a)
{
    Stack *s = p->stack;
    uint32_t lowest = s->top->sp - MAX_PUSHED;

    for (Frame *f = s->top; f->caller; f = f->caller) {
        if (f->function == a->function && a->sp >= lowest && a->sp <= f->sp) {
            pop_to(p, s, f, a->now);
            return true;
        }
    }
    return false;
}

/* True if B3 leads back to the running function, as it does after a call. */
static bool is_linked(const C6xProfile *p, const Arrival *a)
{
    const Stack *s = p->stack;

    return !is_empty(s) && a->link != a->pc &&
           c6x_function_holds(&p->functions[s->top->function], a->link - 1);
}

static void move(C6xProfile *p, const Arrival *a)
{
    BranchKind kind = p->env->profile.branch;
    const Frame *top = p->stack->top;
    bool may_return = !a->is_entry || kind == BRANCH_RETURN;

    if (top->function == a->function) {
        if (kind == BRANCH_RETURN) {
            resume(p, a);
        } else if (a->is_entry && top->sp != a->sp && is_linked(p, a)) {
            enter(p, a);
        }
        return;
    }
    if (may_return && resume(p, a)) {
        return;
    }
    if (!is_linked(p, a)) {
        if (may_return && return_with_other_sp(p, a)) {
            return;
        }
        if (kind != BRANCH_DIRECT && top->caller &&
            top->sp - a->sp > MAX_PUSHED) {
            begin_stack(p, a->now);
        }
    }
    enter(p, a);
}

/* Whatever looks at the stacks begins with this, and ends with publish(). */
static void charge(C6xProfile *p, int64_t now)
{
    p->stack->top = p->env->profile.top;
    c6x_charge_node(p, p->stack->top->node, now);
}

static void publish(C6xProfile *p)
{
    c6x_run_frame(&p->env->profile, p->stack->top);
}

/* A function that was started by a branch to B3 has not yet returned there. */
static void pop_returned(C6xProfile *p, uint32_t pc, int64_t now)
{
    Stack *s = p->stack;

    while (s->top->ret == pc && s->top->sp == p->env->regs[REG_SP] &&
           s->top->caller && pc != p->functions[s->top->function].start) {
        pop(p, s, now);
    }
}

void c6x_follow(C6xProfile *p, const Arrival *a)
{
    charge(p, a->now);
    pop_returned(p, a->pc, a->now);
    move(p, a);
    publish(p);
}

static Arrival arrival_at_pc(const C6xProfile *p, uint32_t pc)
{
    uint32_t function = c6x_function_at(p, pc);

    return c6x_arrival(p->env, pc, function, pc == p->functions[function].start,
                       c6x_clocks(p->env));
}

void c6x_follow_pc(C6xProfile *p, uint32_t pc)
{
    Arrival a = arrival_at_pc(p, pc);

    c6x_follow(p, &a);
}

void c6x_follow_return(C6xProfile *p)
{
    charge(p, c6x_clocks(p->env));
    pop_returned(p, p->env->pc, p->since);
    publish(p);
}

void c6x_follow_interrupt(C6xProfile *p, unsigned n)
{
    Arrival a = arrival_at_pc(p, p->env->pc);

    /* B3 is the interrupted code's, and a table may hold all the vectors. */
    a.link = NO_RETURN;
    a.is_entry = true;
    p->stack->interrupted = true;
    p->stack->sp = a.sp;
    begin_stack(p, p->since);
    p->stack->base.node = c6x_child(p, p->root, IN_INTERRUPT + n, 0);
    p->stack->base.node->calls++;
    enter(p, &a);
    publish(p);
}

void c6x_settle_stacks(C6xProfile *p)
{
    Stack *s;

    charge(p, c6x_clocks(p->env));
    p->stack->left_at = p->since;
    QTAILQ_FOREACH(s, &p->recent, link) {
        for (const Frame *f = s->top; f->caller; f = f->caller) {
            time_call(p, f, s->left_at - s->away);
        }
    }
}

void c6x_clear_stacks(C6xProfile *p)
{
    charge(p, c6x_clocks(p->env));
    p->stack->left_at = p->since;
    for (unsigned i = 0; i < MAX_STACKS; i++) {
        clear(p, &p->stacks[i]);
    }
    publish(p);
}

void c6x_init_stacks(C6xProfile *p)
{
    QTAILQ_INIT(&p->recent);
    for (Stack *s = p->stacks; s < p->stacks + MAX_STACKS; s++) {
        s->base = (Frame) {
            .node = p->root, .function = NO_FUNCTION, .ret = NO_RETURN,
        };
        s->top = &s->base;
        QTAILQ_INSERT_TAIL(&p->recent, s, link);
    }
    p->stack = p->stacks;
    p->since = c6x_clocks(p->env);
    publish(p);
}

void c6x_free_stacks(C6xProfile *p)
{
    c6x_clear_stacks(p);
    while (p->env->profile.free_frames) {
        Frame *f = p->env->profile.free_frames;

        p->env->profile.free_frames = f->caller;
        g_free(f);
    }
}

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
#include "exec/helper-proto.h"
#include "internals.h"
#include "profiler.h"

/* Code that jumps on to another function may have pushed this many bytes. */
#define MAX_PUSHED 256

#define MIN_FRAMES 16

/* No packet is at an odd address. */
#define NO_RETURN 1

/* The core, as it is about to issue a packet. */
typedef struct Arrival {
    uint32_t pc, function;
    uint32_t sp, link;
    bool is_entry;
    int64_t now;
} Arrival;

static bool is_empty(const Stack *s)
{
    return s->top == s->base;
}

static void time_call(C6xProfile *p, const Frame *f, int64_t own_time)
{
    Function *function = &p->functions[f->function];

    function->longest = MAX(function->longest, own_time - f->start);
}

static void pop(C6xProfile *p, Stack *s, int64_t now)
{
    time_call(p, s->top--, now - s->away);
}

static void pop_to(C6xProfile *p, Stack *s, const Frame *f, int64_t now)
{
    while (s->top != f) {
        pop(p, s, now);
    }
}

/* Moves the frames of @s, which have to fit. */
static void resize(C6xProfile *p, Stack *s, unsigned size)
{
    ptrdiff_t depth = s->top - s->base;

    p->num_frames += size - s->size;
    s->size = size;
    s->base = g_renew(Frame, s->base, size);
    s->top = s->base + depth;
}

static void enter(C6xProfile *p, const Arrival *a)
{
    Stack *s = p->stack;
    Node *node = c6x_child(p, s->top->node, a->function,
                           is_empty(s) ? 0 : p->env->profile.site);

    /* A stack that begins in the middle of a function has missed the call. */
    if (a->is_entry || !is_empty(s)) {
        p->functions[a->function].calls += node->function == IN_OTHERS;
        node->calls++;
    }
    /* Recursion needs stack, so these functions only jump to each other. */
    for (Frame *f = s->top; f > s->base && f->sp == a->sp; f--) {
        if (f->function == a->function) {
            pop_to(p, s, f, a->now);
            return;
        }
    }
    if (s->top + 1 == s->base + s->size) {
        if (p->num_frames + s->size <= MAX_FRAMES) {
            resize(p, s, 2 * s->size);
        } else {
            pop(p, s, a->now);
        }
    }
    *++s->top = (Frame) {
        node->shared, a->function, a->link, a->sp, a->now - s->away
    };
}

static void clear(C6xProfile *p, Stack *s)
{
    pop_to(p, s, s->base, s->left_at);
    if (s->size != MIN_FRAMES) {
        resize(p, s, MIN_FRAMES);
    }
    *s->base = (Frame) {
        .node = p->root, .function = NO_FUNCTION, .ret = NO_RETURN,
    };
    s->interrupted = false;
}

/* True if nothing can come back to the running stack, once it is left. */
static bool is_finished(const C6xProfile *p)
{
    const Stack *s = p->stack;

    return !s->interrupted &&
           (s->top <= s->base + 1 ||
            (s->base->node != p->root &&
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
    Frame *found = NULL;

    if (s->interrupted && s->sp == a->sp && s->top->function == a->function) {
        return s->top;
    }
    /* Tail calls share their SP, and one may be of this function again. */
    for (Frame *f = s->top; f > s->base && !(found && f->sp != a->sp); f--) {
        if (f->sp == a->sp && f[-1].function == a->function) {
            found = f - 1;
        }
    }
    return found;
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

    for (Frame *f = s->top; f > s->base; f--) {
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
        if (kind != BRANCH_DIRECT && !is_empty(p->stack) &&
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
    p->stack->top->node->cost.clocks += now - p->since;
    p->since = now;
}

static void publish(C6xProfile *p)
{
    C6xProfileEnv *e = &p->env->profile;
    const Stack *s = p->stack;

    e->top = s->top;
    e->function = s->top->function;
    e->ret = s->top->ret;
    e->site = 0;
    e->branch = BRANCH_DIRECT;
    p->last_frame = s->base + s->size - 1;
    p->away = s->away;
}

/* A function that was started by a branch to B3 has not yet returned there. */
static void pop_returned(C6xProfile *p, uint32_t pc, int64_t now)
{
    Stack *s = p->stack;

    while (s->top->ret == pc && s->top->sp == p->env->regs[REG_SP] &&
           !is_empty(s) && pc != p->functions[s->top->function].start) {
        pop(p, s, now);
    }
}

static void follow(C6xProfile *p, const Arrival *a)
{
    charge(p, a->now);
    pop_returned(p, a->pc, a->now);
    move(p, a);
    publish(p);
}

static Arrival arrival(const C6xProfile *p, uint32_t pc, uint32_t function)
{
    return (Arrival) {
        pc, function, p->env->regs[REG_SP], p->env->regs[REG_RETURN],
        pc == p->functions[function].start, c6x_clocks(p->env)
    };
}

void HELPER(profile_follow)(CPUC6xState *env, void *opaque)
{
    const C6xProfiledBlock *b = opaque;
    Arrival a = arrival(env->profile.counts, b->pc, b->function);

    /* The block has taken its clocks already. */
    a.now -= b->clocks;
    follow(env->profile.counts, &a);
}

void c6x_follow_pc(C6xProfile *p, uint32_t pc)
{
    Arrival a = arrival(p, pc, c6x_function_at(p, pc));

    follow(p, &a);
}

void c6x_follow_return(C6xProfile *p)
{
    charge(p, c6x_clocks(p->env));
    pop_returned(p, p->env->pc, p->since);
    publish(p);
}

void c6x_follow_interrupt(C6xProfile *p, unsigned n)
{
    Arrival a = arrival(p, p->env->pc, c6x_function_at(p, p->env->pc));

    /* B3 is the interrupted code's, and a table may hold all the vectors. */
    a.link = NO_RETURN;
    a.is_entry = true;
    p->stack->interrupted = true;
    p->stack->sp = a.sp;
    begin_stack(p, p->since);
    p->stack->base->node = c6x_child(p, p->root, IN_INTERRUPT + n, 0);
    p->stack->base->node->calls++;
    enter(p, &a);
    publish(p);
}

void c6x_settle_stacks(C6xProfile *p)
{
    Stack *s;

    charge(p, c6x_clocks(p->env));
    p->stack->left_at = p->since;
    QTAILQ_FOREACH(s, &p->recent, link) {
        for (const Frame *f = s->top; f > s->base; f--) {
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
        clear(p, s);
        QTAILQ_INSERT_TAIL(&p->recent, s, link);
    }
    p->stack = p->stacks;
    p->since = c6x_clocks(p->env);
    publish(p);
}

void c6x_free_stacks(C6xProfile *p)
{
    for (unsigned i = 0; i < MAX_STACKS; i++) {
        g_free(p->stacks[i].base);
    }
}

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

#define REG_RETURN  C6X_REG_B(3)
#define REG_SP      C6X_REG_B(15)

/* Code that jumps on to another function may have pushed this many bytes. */
#define MAX_PUSHED 256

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
    return s->top == &s->base;
}

static inline void time_call(C6xProfile *p, const Frame *f, int64_t own_time)
{
    Function *function = &p->functions[f->function];

    function->longest = MAX(function->longest, own_time - f->start);
}

static inline void pop(C6xProfile *p, Stack *s, int64_t now)
{
    Frame *f = s->top;

    time_call(p, f, now - s->away);
    s->top = f->caller;
    f->caller = p->free_frames;
    p->free_frames = f;
}

static void pop_to(C6xProfile *p, Stack *s, const Frame *f, int64_t now)
{
    while (s->top != f) {
        pop(p, s, now);
    }
}

static inline Node *count_call(C6xProfile *p, const Arrival *a)
{
    const Stack *s = p->stack;
    Node *node = c6x_child(p, s->top->node, a->function,
                           is_empty(s) ? 0 : p->env->profile.site);

    /* A stack that begins in the middle of a function has missed the call. */
    if (a->is_entry || !is_empty(s)) {
        p->functions[a->function].calls++;
        node->calls++;
    }
    return node->shared;
}

static inline void push(C6xProfile *p, const Arrival *a)
{
    Node *node = count_call(p, a);
    Stack *s = p->stack;
    Frame *f;

    /* Recursion needs stack, so these functions only jump to each other. */
    for (f = s->top; f->sp == a->sp && f->caller; f = f->caller) {
        if (f->function == a->function) {
            pop_to(p, s, f, a->now);
            return;
        }
    }
    if (unlikely(!p->free_frames)) {
        if (p->num_frames >= MAX_FRAMES && !is_empty(s)) {
            pop(p, s, a->now);
        } else {
            p->free_frames = g_new0(Frame, 1);
            p->num_frames++;
        }
    }
    f = p->free_frames;
    p->free_frames = f->caller;
    *f = (Frame) {
        .caller = s->top, .node = node, .function = a->function,
        .ret = a->link == a->pc ? NO_RETURN : a->link, .sp = a->sp,
        .start = a->now - s->away,
    };
    s->top = f;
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
static inline bool is_linked(const C6xProfile *p, const Arrival *a)
{
    const Stack *s = p->stack;

    return !is_empty(s) && a->link != a->pc &&
           c6x_function_holds(&p->functions[s->top->function], a->link - 1);
}

/* Anything but a plain call or return. */
static void __attribute__((noinline)) jump(C6xProfile *p, const Arrival *a)
{
    BranchKind kind = p->env->profile.branch;
    const Frame *top = p->stack->top;
    bool may_return = !a->is_entry || kind == BRANCH_RETURN;

    if (top->function == a->function) {
        if (kind == BRANCH_RETURN) {
            resume(p, a);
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
    push(p, a);
}

static inline void charge(C6xProfile *p, int64_t now)
{
    p->stack->top->node->cost.clocks += now - p->since;
    p->since = now;
}

static inline bool pop_returned(C6xProfile *p, uint32_t pc, uint32_t sp,
                                int64_t now)
{
    Stack *s = p->stack;
    bool returned = false;

    while (s->top->ret == pc && s->top->sp == sp) {
        pop(p, s, now);
        returned = true;
    }
    return returned;
}

static inline void publish(C6xProfile *p)
{
    p->env->profile.function = p->stack->top->function;
    p->env->profile.ret = p->stack->top->ret;
    p->env->profile.branch = BRANCH_DIRECT;
    p->env->profile.site = 0;
}

static inline QEMU_ALWAYS_INLINE
void arrive(C6xProfile *p, uint32_t pc, uint32_t function, bool is_entry,
            int64_t now)
{
    const CPUC6xState *env = p->env;
    Arrival a = {
        pc, function, env->regs[REG_SP], env->regs[REG_RETURN], is_entry, now
    };

    charge(p, now);
    if (pop_returned(p, pc, a.sp, now) && p->stack->top->function == function) {
        /* A return */
    } else if (is_entry && is_linked(p, &a) &&
               env->profile.branch != BRANCH_RETURN &&
               (p->stack->top->function != function ||
                p->stack->top->sp != a.sp)) {
        push(p, &a);
    } else {
        Arrival copy = a;

        jump(p, &copy);
    }
    publish(p);
}

void HELPER(profile_follow)(CPUC6xState *env, void *opaque)
{
    const C6xProfiledBlock *b = opaque;

    arrive(env->profile.counts, b->pc, b->function, b->is_entry,
           c6x_clocks(env) - b->clocks);
}

void c6x_follow_pc(C6xProfile *p, uint32_t pc)
{
    uint32_t function = c6x_function_at(p, pc);

    arrive(p, pc, function, pc == p->functions[function].start,
           c6x_clocks(p->env));
}

void c6x_follow_return(C6xProfile *p)
{
    charge(p, c6x_clocks(p->env));
    pop_returned(p, p->env->pc, p->env->regs[REG_SP], p->since);
    publish(p);
}

void c6x_follow_interrupt(C6xProfile *p, unsigned n)
{
    uint32_t pc = p->env->pc;
    Arrival a = {
        .pc = pc, .link = pc, .function = c6x_function_at(p, pc),
        .sp = p->env->regs[REG_SP], .is_entry = true, .now = p->since,
    };

    p->stack->interrupted = true;
    p->stack->sp = a.sp;
    begin_stack(p, p->since);
    p->stack->base.node = c6x_child(p, p->root, IN_INTERRUPT + n, 0);
    p->stack->base.node->calls++;
    push(p, &a);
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
    while (p->free_frames) {
        Frame *f = p->free_frames;

        p->free_frames = f->caller;
        g_free(f);
    }
}

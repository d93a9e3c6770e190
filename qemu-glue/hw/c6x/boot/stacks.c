/*
 * Warns when a program's stack, or a DSP/BIOS task's, overflows
 *
 * That is when an instruction lowers B15 from inside a stack to below it. So a
 * switch of stacks is never taken for one, and a stack that we do not know of
 * is left alone.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "hw/c6x/stack.h"
#include "hw/c6x/warning.h"
#include "internal.h"

/* The fields of a TSK_Obj. */
#define TSK_SP        36
#define TSK_STACK     56
#define TSK_STACKSIZE 60
#define TSK_NAME      68

/* More than the kernel keeps on the stack of a task that it preempts. */
#define MAX_PREEMPTION_FRAME 512

/* KNL_switch() pushes within this many bytes of its start. */
#define SWITCH_PROLOGUE 16

static C6xStackFn check_growth;

static bool holds(const C6xStack *stack, uint32_t sp)
{
    return sp - stack->base < stack->size;
}

/* B15 names the first free word, so only those above it are in use. */
static int64_t excess(const C6xStack *stack, uint32_t sp)
{
    return (int64_t)stack->base - sp - 4;
}

static void watch_outside(C6xBoot *boot, uint32_t first, uint32_t last)
{
    c6x_cpu_watch_stack(boot->cpu, first, last, check_growth, boot);
}

/* The stack of the task whose handle is at @variable, which may be 0. */
static C6xStack task_stack(C6xBoot *boot, uint32_t variable)
{
    AddressSpace *as = boot->cpu->as;
    uint32_t task = variable ? c6x_peek_word(as, variable) : 0;
    C6xStack stack = {
        .base = c6x_peek_word(as, task + TSK_STACK),
        .size = c6x_peek_word(as, task + TSK_STACKSIZE),
        .task = task,
    };

    /* Until the tasks start, the handle is that of a dummy. */
    return c6x_is_ram(as, stack.base, stack.size) ? stack : (C6xStack) { 0 };
}

static char *name_task(C6xBoot *boot, uint32_t task)
{
    g_autofree char *name = c6x_peek_string(
        boot->cpu->as, c6x_peek_word(boot->cpu->as, task + TSK_NAME));
    const char *known = name && *name ? name :
                        c6x_image_symbol_at(boot->image, task);

    return known ? g_strescape(known, NULL) : g_strdup_printf("0x%08x", task);
}

static void report(C6xBoot *boot, const C6xStack *stack, uint32_t sp)
{
    g_autofree char *where = c6x_cpu_describe_pc(boot->cpu);
    g_autofree char *task = stack->task ? name_task(boot, stack->task) : NULL;

    c6x_warn(boot->cpu, "stack overflow at %s: the stack%s%s has %u bytes at "
             "0x%08x, and needs at least %" PRId64 " more; %s", where,
             task ? " of task " : "", task ?: "", stack->size, stack->base,
             excess(stack, sp),
             task ? "give the task a larger one" : boot->stacks.remedy);

    /* B15 may now be in another stack, which would get the blame next. */
    watch_outside(boot, 0, UINT32_MAX);
}

/*
 * The kernel preempts a task by copying frames from the system stack to the
 * task's. It then moves B15 there, perhaps beyond the end, and calls
 * KNL_switch() with the address of the task's saved stack pointer.
 */
static bool check_preemption(C6xBoot *boot, uint32_t from, uint32_t to)
{
    C6xStacks *s = &boot->stacks;
    uint32_t task;

    if (c6x_cpu_get_pc(boot->cpu) - s->task_switch >= SWITCH_PROLOGUE) {
        return false;
    }
    task = c6x_cpu_get_reg(boot->cpu, REG_A4) - TSK_SP;
    for (unsigned i = 0; i < MIN(s->num_tasks, C6X_KNOWN_TASKS); i++) {
        const C6xStack *stack = &s->tasks[i];

        if (stack->task == task && from < stack->base &&
            stack->base - from <= MAX_PREEMPTION_FRAME) {
            report(boot, stack, to);
            return true;
        }
    }
    return false;
}

static const C6xStack *find_known(const C6xStacks *s, uint32_t sp)
{
    for (unsigned i = 0; i < MIN(s->num_tasks, C6X_KNOWN_TASKS); i++) {
        if (holds(&s->tasks[i], sp)) {
            return &s->tasks[i];
        }
    }
    return holds(&s->program, sp) ? &s->program : NULL;
}

/* In a switch, the kernel names the next task before it leaves the last. */
static const C6xStack *find_task(C6xBoot *boot, uint32_t sp)
{
    C6xStacks *s = &boot->stacks;
    C6xStack stack = task_stack(boot, s->current_task), *kept;

    if (!holds(&stack, sp)) {
        stack = task_stack(boot, s->previous_task);
    }
    if (!holds(&stack, sp)) {
        return NULL;
    }
    kept = &s->tasks[s->num_tasks++ % C6X_KNOWN_TASKS];
    *kept = stack;
    return kept;
}

/* Firmware's own stack goes unwatched, as far as the nearest ones of ours. */
static void watch_beyond_gap(C6xBoot *boot, uint32_t sp)
{
    const C6xStacks *s = &boot->stacks;
    unsigned tasks = MIN(s->num_tasks, C6X_KNOWN_TASKS);
    uint32_t first = 0, last = UINT32_MAX;

    for (unsigned i = 0; i <= tasks; i++) {
        const C6xStack *stack = i < tasks ? &s->tasks[i] : &s->program;

        if (stack->base > sp) {
            last = MIN(last, stack->base - 1);
        } else {
            first = MAX(first, stack->base + stack->size);
        }
    }
    watch_outside(boot, first, last);
}

static void check_growth(void *opaque, uint32_t from, uint32_t to)
{
    C6xBoot *boot = opaque;
    const C6xStack *stack = find_known(&boot->stacks, from);

    if (check_preemption(boot, from, to)) {
        return;
    }
    stack = stack ?: find_task(boot, from);
    if (!stack) {
        watch_beyond_gap(boot, from);
    } else if (excess(stack, to) > 0) {
        report(boot, stack, to);
    } else {
        watch_outside(boot, stack->base, stack->base + stack->size - 1);
    }
}

void c6x_stacks_reset(C6xBoot *boot)
{
    boot->stacks.num_tasks = 0;
    watch_outside(boot, 0, 0);
}

/* Its memory may become part of another task's stack. */
static void enter_task_delete(CPUState *cs, void *opaque)
{
    C6xBoot *boot = opaque;

    boot->stacks.num_tasks = 0;
}

static uint32_t address_of(C6xBoot *boot, const char *name)
{
    const C6xSymbol *symbol = c6x_image_symbol(boot->image, name);

    return symbol ? symbol->addr : 0;
}

void c6x_stacks_attach(C6xBoot *boot)
{
    const C6xSection *section = c6x_image_section(boot->image, ".stack");
    uint32_t top = address_of(boot, "__stack_top");
    uint32_t size = address_of(boot, "__stack_size");
    C6xStacks *s = &boot->stacks;

    *s = (C6xStacks) { 0 };
    if (boot->ti_runtime && section) {
        s->program = (C6xStack) { section->run, section->size };
        s->remedy = "link it with a larger -stack";
    } else if (top > size) {
        s->program = (C6xStack) { top - size, size };
        s->remedy = "link it with a larger -Wl,--defsym=__stack_size=N";
    }
    if (boot->logs) {
        s->remedy = "raise bios.MEM.STACKSIZE";
        s->current_task = address_of(boot, "KNL_curtask");
        s->previous_task = address_of(boot, "KNL_prevtask");
        s->task_switch = address_of(boot, "KNL_switch");
        c6x_hook_function(boot, "TSK_delete", enter_task_delete);
    }
}

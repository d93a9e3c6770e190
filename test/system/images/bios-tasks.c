/*
 * A program whose tasks look to the host as DSP/BIOS's do. argv[1] is a script of letters, each
 * with a digit n: see main(). There are three stacks end to end, of which the last is the system's.
 */
#define CALLED __attribute__((noipa))
#define STACK 1024

/* As in tsk.h. */
typedef struct {
    unsigned before[9];
    char *sp;
    unsigned after[4];
    char *stack;
    unsigned stacksize;
    int stackseg;
    const char *name;
} TSK_Obj;

unsigned args[32] __attribute__((section(".args")));
unsigned LOG_system[6];
TSK_Obj unnamed, made;
TSK_Obj *volatile KNL_curtask, *volatile KNL_prevtask;
extern char task_stacks[];

/* Calls fn(argument) with B15 at sp. */
void call_on(void *sp, void (*fn)(), void *argument);
void KNL_switch(char **saved_sp);

__asm__(".globl GBL_boot, LOG_system$datatype, _c_int00, C$$EXIT, KNL_switch, task_stacks\n"
        "GBL_boot = 1\n"
        "LOG_system$datatype = 0\n"
        ".section .tasks, \"aw\", @nobits\n"
        ".balign 8\n"
        ".space 1024\n"
        "task_stacks: .space 2048\n"
        ".section .stack, \"aw\", @nobits\n"
        ".space 1024\n"
        "top:\n"
        ".text\n"
        "_c_int00:\n"
        "    mvkl .s2 top - 8, B15\n"
        "    mvkh .s2 top - 8, B15\n"
        "    mvkl .s1 args, A0\n"
        "    mvkh .s1 args, A0\n"
        "    ldw .d1t1 *A0, A4\n"
        "    ldw .d1t2 *+A0(4), B4\n"
        "    callp .s2 main, B3\n"
        "C$$EXIT: nop\n"
        "call_on:\n"
        "    stdw .d2t2 B11:B10, *--B15[1]\n"
        "    mv .l2 B15, B10\n"
        "    mv .l2 B3, B11\n"
        "    b .s2 B4\n"
        "    mv .l2x A4, B15\n"
        "    mv .l1 A6, A4\n"
        "    addkpc .s2 1f, B3, 2\n"
        "1:  mv .l2 B10, B15\n"
        "    b .s2 B11\n"
        "    lddw .d2t2 *B15++[1], B11:B10\n"
        "    nop 4\n"
        "KNL_switch:\n"
        "    stw .d2t1 A10, *B15--[14]\n"
        "    bnop .s2 B3, 4\n"
        "    addk .s2 56, B15\n");

CALLED void TSK_delete(TSK_Obj *task) {}

CALLED void use(int bytes)
{
    *(volatile char *)__builtin_alloca(bytes) = 1;
}

static void run(TSK_Obj *task, int bytes)
{
    KNL_prevtask = KNL_curtask;
    KNL_curtask = task;
    call_on(task->stack + task->stacksize - 8, use, (void *)bytes);
}

int main(int argc, char **argv)
{
    unnamed.stack = task_stacks;
    unnamed.stacksize = STACK;
    made.stack = task_stacks + STACK;
    made.stacksize = STACK;
    made.name = "work\033er";

    for (const char *step = argv[1]; *step; step += 2) {
        int bytes = 128 * (step[1] - '0');

        switch (step[0]) {
        case 's':
            use(bytes);
            break;
        case 'u':
            run(&unnamed, bytes);
            break;
        case 'm':
            run(&made, bytes);
            break;
        case 'l': /* the last task goes on for a while, after the next has been named */
            KNL_prevtask = &made;
            KNL_curtask = &unnamed;
            call_on(made.stack + STACK - 8, use, (void *)bytes);
            break;
        case 'd': /* the task is made again, with less stack */
            TSK_delete(&made);
            made.stack += bytes;
            made.stacksize -= bytes;
            break;
        case 'p': /* a preemption leaves B15 at 128 * (n - 1) bytes above the stack's end */
            call_on(made.stack + bytes - 128, KNL_switch, &made.sp);
            break;
        }
    }
    return 0;
}

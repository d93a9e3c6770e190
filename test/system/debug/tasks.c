/* Tasks that are laid out as DSP/BIOS's are, with just enough of a kernel to switch among them. */
#include <stddef.h>

#define APART __attribute__((noipa))

enum { RUNNING, READY, BLOCKED, TERMINATED };

typedef struct {
    int before_sp[9];
    void *sp;
    int timeout, mode;
    int before_name[5];
    const char *name;
} Task;

typedef struct Header {
    struct Header *next, *previous;
    int type;
} Header;

void KNL_switch(void **old, void **new);

/* Like those of a configuration, this one has only its symbol for a name. */
struct { Header header; Task task; } objects[4];
__asm__(".globl sleeper\n.set sleeper, objects + 12");

struct { Header *next, *previous; } OBJ_table[7];
Task KNL_dummy, *KNL_curtask = &KNL_dummy;
static void *stacks[4][64] __attribute__((aligned(8)));
volatile int sink;

APART void TSK_exit(void)
{
    for (;;) {
    }
}

APART void pend(Task *next)
{
    Task *self = KNL_curtask;

    self->mode = BLOCKED;
    KNL_curtask = next;
    KNL_switch(&self->sp, &next->sp);
    sink++;
}

APART void reader(void)
{
    for (;;) {
        pend(&objects[1].task);
    }
}

APART void work(void)
{
    sink++;
}

APART void worker(void)
{
    work();
    sink--;
}

static void create(int n, const char *name, void (*function)(void), int mode)
{
    stacks[n][61] = TSK_exit;
    stacks[n][62] = function;
    objects[n].task = (Task) { .sp = &stacks[n][60], .mode = mode, .name = name };
    objects[n].header.next = n < 3 ? &objects[n + 1].header : (Header *)&OBJ_table[2];
}

int main(void)
{
    OBJ_table[2].next = &objects[0].header;
    create(0, NULL, reader, READY);
    create(1, "busy", worker, READY);
    create(2, "later", reader, READY);
    create(3, "done", worker, TERMINATED);
    pend(&objects[0].task);
    return 1;
}

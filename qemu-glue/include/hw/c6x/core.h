/*
 * What a chip sees of its C64x+ core
 *
 * Properties: "memory" (its address space), "reset-vector" (ISTP and PC after
 * reset), "start-powered-off", and the clock input "clk". Reset it with
 * cpu_reset() and start it with cpu_set_pc().
 *
 * QEMU_CLOCK_VIRTUAL is made of CPU cycles and never of host time. Its timers
 * run in the vCPU thread, between two cycles, and the clock is exact and
 * monotonic in every MMIO handler, with one core or with several.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_CORE_H
#define HW_C6X_CORE_H

#include "hw/core/cpu.h"
#include "qemu/notify.h"

#define TYPE_C6X_CPU "c6x-cpu"
#define C6X_CPU_TYPE_NAME(model) model "-" TYPE_C6X_CPU
#define TYPE_C64XPLUS_CPU C6X_CPU_TYPE_NAME("c64xplus")

/*
 * Unnamed GPIO inputs. Lines 4 to 15 are INT4 to INT15. They and NMI latch on
 * a rising edge; EXCEP is a level.
 */
#define C6X_IRQ_NMI   1
#define C6X_IRQ_EXCEP 2
#define C6X_NUM_IRQS  16

/* Registers 0-31 are A0-A31 and 32-63 are B0-B31. */
uint32_t c6x_cpu_get_reg(CPUState *cs, unsigned reg);
void c6x_cpu_set_reg(CPUState *cs, unsigned reg, uint32_t value);

/* What the register will hold once the results now in flight have landed. */
uint32_t c6x_cpu_get_drained_reg(CPUState *cs, unsigned reg);

/* IFR, from which the interrupt controller tells a dropped interrupt. */
uint32_t c6x_cpu_get_ifr(CPUState *cs);

/* Clocks since power-on, stalls and IDLE included. */
uint64_t c6x_cpu_get_cycles(CPUState *cs);

/* The virtual time that a running core has reached. */
int64_t c6x_cpu_get_ns(CPUState *cs);

bool c6x_cpu_is_user(CPUState *cs);

/* Inside an MMIO handler, the address of the load or store; else the PC. */
uint32_t c6x_cpu_get_pc(CPUState *cs);

/* True while a device makes the core wait for one of its accesses. */
bool c6x_cpu_is_stalled(CPUState *cs);

typedef struct C6xPoll {
    uint32_t addr;
    uint32_t value;     /* that each of the loads gave */
    bool stalled;       /* instead, one load or store has yet to complete */
} C6xPoll;

/*
 * True if the core is polling a device just now: it goes on loading the same
 * value from one address, and stores to no device. A core that is stalled
 * counts too. Call it from the vCPU thread, or with the VM stopped.
 */
bool c6x_cpu_get_poll(CPUState *cs, C6xPoll *poll);

/* A held core executes nothing while time goes on. Reset does not change it. */
void c6x_cpu_hold(CPUState *cs, bool held);

/*
 * For an MMIO handler that cannot complete current_cpu's access yet. A core's
 * accesses are 1, 2 or 4 bytes, aligned.
 *
 * Returns true when the core has stalled up to @until_ns, which is now the
 * time: the handler looks again. Returns false when something else is due
 * first: the handler returns at once, its result is ignored, and the core
 * repeats the same access by @until_ns, or sooner once a timer has run or
 * another core has made an access. INT64_MAX waits for those alone.
 */
bool c6x_cpu_stall(int64_t until_ns);

/*
 * For a timer's callback, or the handler of a core's access. Before the time
 * that this returns, no other timer fires and no other core does anything.
 */
int64_t c6x_alone_until(void);

/*
 * Makes @ns, which is before c6x_alone_until(), the time. A callback that goes
 * on at once costs a fraction of a timer. A core stalls to its next clock.
 */
void c6x_skip_to(int64_t ns);

extern __thread bool c6x_in_access;

/* True if the running MMIO handler was called by a core's load or store. */
static inline bool c6x_cpu_in_access(void)
{
    return c6x_in_access;
}

/*
 * Calls @fn, with the BQL, each time the execute packet that holds @addr is
 * about to issue. @fn may use memory and registers, move the PC, add and
 * remove hooks, hold the core and stop the VM. Hooks take no virtual time, and
 * those of one packet run in the order in which they were added.
 */
typedef void C6xHookFn(CPUState *cs, void *opaque);
void c6x_cpu_add_hook(CPUState *cs, uint32_t addr, C6xHookFn *fn, void *opaque);
void c6x_cpu_remove_hook(CPUState *cs, uint32_t addr, C6xHookFn *fn,
                         void *opaque);
void c6x_cpu_remove_hooks(CPUState *cs, void *opaque);

/* From a hook: the packet waits, and its hooks run again when the core does. */
void c6x_cpu_repeat_hook(CPUState *cs);

/* Notified when the core enters a handler; data points to the unsigned n. */
void c6x_cpu_add_interrupt_notifier(CPUState *cs, Notifier *notifier);

/*
 * Notified when every core is idle, held or stalled and no timer is pending,
 * so that only the host can change anything. The vCPU thread then sleeps.
 */
void c6x_add_asleep_notifier(Notifier *notifier);

/* @fn gives the name of the function that holds @addr, or NULL. */
typedef const char *C6xSymbolFn(void *opaque, uint32_t addr);
void c6x_cpu_set_symbols(CPUState *cs, C6xSymbolFn *fn, void *opaque);

/* "PC 0xe0000124 in main", to be freed by the caller. */
char *c6x_cpu_describe_pc(CPUState *cs);
char *c6x_cpu_describe_addr(CPUState *cs, uint32_t pc);

/* QEMU's exit status when the guest crashes or deadlocks. */
#define C6X_EXIT_CRASH 125

/* And when it meets SWBP with no debugger attached: 128 + SIGTRAP. */
#define C6X_EXIT_SWBP 133

/*
 * Holds the core and ends the run with one message: the cause, the PC, its
 * function and its disassembly. Under a debugger the VM stops instead.
 */
void G_GNUC_PRINTF(2, 3) c6x_cpu_crash(CPUState *cs, const char *fmt, ...);

/* Ends the run with the guest's own @status. No core runs another cycle. */
void c6x_cpu_exit(CPUState *cs, int status);

typedef struct C6xEnd {
    CPUState *cpu;
    int status;
    const char *message;    /* of a crash or SWBP; else NULL */
} C6xEnd;

/*
 * Lets a board or a test harness decide what an exit or a crash does. When @fn
 * returns true, only that core is held and nothing is printed.
 */
typedef bool C6xEndFn(const C6xEnd *end, void *opaque);
void c6x_add_end_handler(C6xEndFn *fn, void *opaque);

#endif

/*
 * TI C64x+ CPU (SPRU732)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef C6X_CPU_H
#define C6X_CPU_H

#include "cpu-qom.h"
#include "exec/cpu-defs.h"
#include "hw/c6x/stack.h"
#include "hw/c6x/cache.h"
#include "hw/clock.h"
#include "hw/registerfields.h"
#include "pipeline.h"
#include "opt/state.h"
#include "profile/state.h"

#ifdef CONFIG_USER_ONLY
#error "C6x does not support user mode emulation"
#endif

/* A cycle restarts from its PC, its flags and the clocks charged ahead. */
#define TARGET_INSN_START_EXTRA_WORDS 2

/* Control registers, by crlo. Two numbers name one to read and one to write. */
enum {
    C6X_CR_AMR = 0x00,
    C6X_CR_CSR = 0x01,
    C6X_CR_IFR = 0x02,
    C6X_CR_ISR = 0x02,
    C6X_CR_ICR = 0x03,
    C6X_CR_IER = 0x04,
    C6X_CR_ISTP = 0x05,
    C6X_CR_IRP = 0x06,
    C6X_CR_NRP = 0x07,
    C6X_CR_TSCL = 0x0a,
    C6X_CR_TSCH = 0x0b,
    C6X_CR_ARP = 0x0c,
    C6X_CR_ILC = 0x0d,
    C6X_CR_RILC = 0x0e,
    C6X_CR_REP = 0x0f,
    C6X_CR_PCE1 = 0x10,
    C6X_CR_DNUM = 0x11,
    C6X_CR_SSR = 0x15,
    C6X_CR_GPLYA = 0x16,
    C6X_CR_GPLYB = 0x17,
    C6X_CR_GFPGFR = 0x18,
    C6X_CR_DIER = 0x19,
    C6X_CR_TSR = 0x1a,
    C6X_CR_ITSR = 0x1b,
    C6X_CR_NTSR = 0x1c,
    C6X_CR_EFR = 0x1d,
    C6X_CR_ECR = 0x1d,
    C6X_CR_IERR = 0x1f,
};

FIELD(AMR, BK0, 16, 5)
FIELD(AMR, BK1, 21, 5)

FIELD(CSR, GIE, 0, 1)
FIELD(CSR, PGIE, 1, 1)
FIELD(CSR, DCC, 2, 3)
FIELD(CSR, PCC, 5, 3)
FIELD(CSR, EN, 8, 1)
FIELD(CSR, SAT, 9, 1)
FIELD(CSR, PWRD, 10, 6)
FIELD(CSR, CPU_ID, 24, 8)

FIELD(IER, RESET, 0, 1)
FIELD(IER, NMIE, 1, 1)
FIELD(IER, IE, 4, 12)

FIELD(IFR, NMIF, 1, 1)
FIELD(IFR, IF, 4, 12)

FIELD(ISTP, HPEINT, 5, 5)
FIELD(ISTP, ISTB, 10, 22)

FIELD(SSR, UNITS, 0, 6)

FIELD(TSR, GIE, 0, 1)
FIELD(TSR, SGIE, 1, 1)
FIELD(TSR, GEE, 2, 1)
FIELD(TSR, XEN, 3, 1)
FIELD(TSR, DBGM, 4, 1)
FIELD(TSR, CXM, 6, 2)
FIELD(TSR, INT, 9, 1)
FIELD(TSR, EXC, 10, 1)
FIELD(TSR, SPLX, 14, 1)
FIELD(TSR, IB, 15, 1)
FIELD(NTSR, HWE, 16, 1)

FIELD(EFR, SXF, 0, 1)
FIELD(EFR, IXF, 1, 1)
FIELD(EFR, EXF, 30, 1)
FIELD(EFR, NXF, 31, 1)

FIELD(IERR, IFX, 0, 1)
FIELD(IERR, FPX, 1, 1)
FIELD(IERR, EPX, 2, 1)
FIELD(IERR, OPX, 3, 1)
FIELD(IERR, RCX, 4, 1)
FIELD(IERR, RAX, 5, 1)
FIELD(IERR, PRX, 6, 1)
FIELD(IERR, LBX, 7, 1)
FIELD(IERR, MSX, 8, 1)

/* env->flags, which with the PC and AMR selects a translation. */
FIELD(TB_FLAGS, PIPELINE, 0, 24)
/* One cycle to a block, to stop exactly at a timer's deadline. */
FIELD(TB_FLAGS, STEP, 24, 1)
/* The first cycle has begun: its hooks have run, and no interrupt splits it. */
FIELD(TB_FLAGS, BEGUN, 25, 1)
/* An interrupt is pending and enabled. */
FIELD(TB_FLAGS, INTERRUPT, 26, 1)
/* What the optimizations may assume; see opt/optimizer.h. */
FIELD(TB_FLAGS, OPT, 27, 3)

/* The two accesses of a cycle move up to 8 bytes each. */
#define C6X_CYCLE_BYTES 16

typedef struct CPUArchState {
    uint32_t regs[C6X_NUM_WORDS];
    uint32_t slots[C6X_NUM_SLOTS];
    uint32_t sat;           /* SSR, with CSR.SAT in its own place */

    /* These are current only outside a block. */
    uint32_t pc;
    uint32_t flags;
    uint32_t tb_amr;        /* AMR as c6x_cpu_refill() last saw it */
    uint32_t last_branch;   /* tells where a wild jump came from */
    uint32_t return_tsr;    /* as a B IRP or B NRP lands, what it restored */

    uint32_t amr;
    uint32_t csr;           /* only the fields that live nowhere else */
    uint32_t ifr;           /* the main thread may set bits */
    uint32_t ier;
    uint32_t istp;
    uint32_t irp;
    uint32_t nrp;
    uint32_t arp;
    uint32_t rep;
    uint32_t gplya;
    uint32_t gplyb;
    uint32_t gfpgfr;
    uint32_t dier;
    uint32_t tsr;           /* SPLX and IB follow from the pipeline */
    uint32_t itsr;
    uint32_t ntsr;
    uint32_t efr;
    uint32_t ierr;
    uint32_t tsch;
    uint64_t tsc_start;
    bool tsc_running;
    uint8_t swe;            /* C6X_TO_SWE or C6X_TO_SWENR, until it is taken */

    /* What a stalled cycle has moved already, so that nothing is repeated. */
    uint32_t io_done;
    uint8_t io_data[C6X_CYCLE_BYTES];

    C6xOptEnv opt;

    /* Fields up to this point are cleared by a CPU reset. */
    struct {} end_reset_fields;

    /* A block takes its clocks from the budget as it is entered. */
    int64_t budget;
    int64_t budget_end;     /* the clock count when none is left */

    /* With caches */
    uint32_t block_clocks;  /* what the running block took from the budget */
    C6xCacheHits hits;

    /* The stack may grow within this range unwatched. */
    uint32_t stack_first;
    uint32_t stack_span;

    C6xProfileEnv profile;
} CPUC6xState;

typedef enum C6xWait {
    C6X_WAIT_NONE,
    C6X_WAIT_IDLE,
    C6X_WAIT_STALL,
} C6xWait;

/* A load that a device has answered. */
typedef struct C6xPastLoad {
    int64_t clocks;
    uint32_t addr;
    uint32_t value;
} C6xPastLoad;

#define C6X_PAST_LOADS 32

struct ArchCPU {
    CPUState parent_obj;

    CPUC6xState env;

    Clock *clk;
    uint32_t reset_vector;
    uint32_t global_base;   /* where L1 and L2 appear again, or 0 */
    C6xCache *cache;        /* NULL unless they are modelled */
    bool optimize;
    C6xOptCPU opt;
    uint32_t irq_levels;
    NotifierList interrupt_notifiers;

    /* scheduler.c */
    uint64_t period;        /* of clk when it last ran */
    uint64_t rate;          /* only a hint: about 2^92 / period */
    int64_t base_clocks;    /* the count and the time when that changed */
    int64_t base_ns;
    int64_t limit;          /* no cycle may start at this count */
    int64_t stall_ns;
    uint8_t wait;           /* C6xWait */
    bool held;
    bool ended;             /* by an exit or a crash */

    /* mmio.c */
    GHashTable *io_sites;
    uint32_t access_pc;
    bool jumped;            /* reset, or the PC set, since this was cleared */

    /* poll.c */
    C6xPastLoad past_loads[C6X_PAST_LOADS];   /* a ring */
    uint64_t num_loads;     /* since the last store to a device */
    uint32_t stall_addr;    /* or 0 after a snapshot, which does not hold it */

    /* lost-ram.c */
    GSList *lost_ram;

    /* hooks.c */
    GArray *hooks;
    uint32_t stop_pc;       /* the breakpoint that was hit, */
    int64_t stop_clocks;    /* and when; else -1 */

    /* stack.c */
    C6xStackFn *stack_fn;
    void *stack_opaque;

    /* crash.c */
    C6xSymbolFn *symbol_fn;
    void *symbol_opaque;

    /* machine.c */
    C6xPipeline saved_pipeline;
    bool saved_begun;
};

struct C6xCPUClass {
    CPUClass parent_class;

    DeviceRealize parent_realize;
    ResettablePhases parent_phases;
};

#define CPU_RESOLVING_TYPE TYPE_C6X_CPU

#include "exec/cpu-all.h"

static inline void cpu_get_tb_cpu_state(CPUC6xState *env, vaddr *pc,
                                        uint64_t *cs_base, uint32_t *flags)
{
    *pc = env->pc;
    *cs_base = env->tb_amr;
    *flags = env->flags;
}

#endif

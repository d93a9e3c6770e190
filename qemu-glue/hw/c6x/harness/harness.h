/*
 * The device through which Node drives the machine. The other end of its
 * protocol is host/qemu/protocol.ts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_HARNESS_H
#define HW_C6X_HARNESS_H

#include "chardev/char-fe.h"
#include "hw/c6x/vlynq.h"
#include "hw/core/cpu.h"
#include "qemu/fifo8.h"
#include "qemu/notify.h"
#include "channel.h"
#include "snapshot.h"

#define TYPE_C6X_HARNESS "c6x-harness"
OBJECT_DECLARE_SIMPLE_TYPE(Harness, C6X_HARNESS)

#define HARNESS_VERSION     4
#define HARNESS_MAX_CORES   2

/*
 * Commands. The first argument is always a core. Each gets one reply, RUN's
 * once the VM has stopped again; until then only STOP and CONTINUE, which get
 * none, may follow. While a warning waits for BACKTRACE, so may those that only
 * look. Shown as arguments; data -> arguments; data.
 */
enum {
    CMD_HELLO,          /* -> version, cores */
    CMD_RUN,            /* deadline or -1, STOP_ bits, watched word */
                        /* -> time, the guest's bytes on QEMU's stderr */
    CMD_STOP,
    CMD_CONTINUE,
    CMD_BACKTRACE,      /* ; what to print under a warning. It gets no reply. */
    CMD_WHERE,          /* -> PC, cycles, time; description */
    CMD_READ,           /* address, length, SPACE_ -> ; data */
    CMD_WRITE,          /* address, length, SPACE_; data */
    CMD_GET_REGS,       /* -> ; A0 to B31 */
    CMD_SET_REGS,       /* PC or 0; A0 to B31 */
    CMD_SYMBOL,         /* ; name -> found, address, size */
    CMD_HOOK,           /* address, add or remove */
    CMD_UART,           /* ; data */
    CMD_LINK_CALL,      /* count; that many arguments, name -> result */
    CMD_EXPLAIN_LINK,   /* -> ; why there is no link, or nothing */
    CMD_EXPLAIN_WAIT,   /* -> ; what the core waits for, or nothing */
    CMD_RESET,
    CMD_SAVE,           /* -> ; snapshot */
    CMD_RESTORE,        /* ; a snapshot, or nothing for the last one */
    CMD_LOAD,           /* ; an image, to start from the last snapshot */
    CMD_QUIT,           /* exit status */
    CMD_UNMODELLED,     /* -> ; the placeholders that were used, or nothing */
    CMD_EVENTS,         /* -> ; a line for each counter of the caches */
    CMD_INSPECT,        /* C6xInspection, address -> ; the answer */
    CMD_PROFILE,        /* PROFILE_; functions -> ; counts: hw/c6x/profile.h */
};

enum {
    PROFILE_START,
    PROFILE_TAKE,
    PROFILE_STOP,
};

/* What we send. An event's first argument is its core. */
enum {
    REPLY_OK,
    REPLY_ERROR,        /* ; cause */
    EVENT_CONSOLE,      /* STREAM_; data */
    EVENT_TRACE,        /* ; the link's records */
    EVENT_HOOK,         /* address */
    EVENT_INTERRUPT,    /* number */
    EVENT_END,          /* status, whether main() gave it; cause of a crash */
    EVENT_ASK,          /* the core waits for CONTINUE or STOP */
    EVENT_DEADLOCK,
    EVENT_WRITE_ERROR,  /* errno */
    EVENT_WARNING,      /* whether it waits for BACKTRACE; text */
    EVENT_PROFILE,      /* ; the last counts, if QEMU ends during a run */
};

enum {
    SPACE_DSP,
    SPACE_DMA,          /* only to read */
    SPACE_MEMORY_PEER,
    SPACE_EVM,          /* plus a C6xEvmSpace */
};

/* Streams 1 and 2 are the guest's own, by C I/O. */
#define STREAM_UART     0

/* Hooks, ends and the deadline always stop a run. Bit n stops it at INTn. */
#define STOP_LINE       BIT(16)     /* a line ends on the core's console */
#define STOP_TEXT       BIT(17)     /* anything appears on it */
#define STOP_TRACE      BIT(18)     /* the link has records */
#define STOP_WATCH      BIT(19)     /* the watched word changes */
#define STOP_MISTAKE    BIT(20)     /* the link has a diagnostic */
#define STOP_ASK        BIT(21)     /* STOP answers the ASK after any line */
#define STOP_DEADLOCK   BIT(22)     /* the guest can never wake */
#define STOP_WARNING    BIT(23)     /* anything has a warning */
/* The run begins when a debugger or the monitor starts the VM. */
#define RUN_PAUSED      BIT(24)

typedef struct HarnessCore {
    Harness *harness;
    CPUState *cpu;
    Chardev *uart;
    Fifo8 uart_input;
    size_t unasked;         /* bytes printed since the last EVENT_ASK */
    Notifier console_notifier;
    Notifier interrupt_notifier;
    Notifier shutdown_notifier;
} HarnessCore;

struct Harness {
    DeviceState parent_obj;

    Channel channel;
    bool batch;
    bool reusable;
    bool loopback;
    CharBackend input;

    VlynqLink *link;
    Snapshotter *snapshotter;
    HarnessCore cores[HARNESS_MAX_CORES];
    unsigned num_cores;
    GHashTable *hooks;
    Notifier diagnostic_notifier;
    Notifier asleep_notifier;
    Notifier exit_notifier;
    QEMUTimer *input_timer;

    /* The output of a batch run */
    GString *out;
    GString *peer_line;
    uint64_t stderr_bytes;

    /* The run in progress */
    HarnessCore *subject;   /* NULL between runs */
    bool stopping;
    uint32_t stop_on;
    uint32_t watched_addr;
    uint32_t watched_value;
    QEMUTimer *deadline_timer;
    QEMUTimer *poll_timer;
};

/* harness.c */
void harness_run(HarnessCore *core, int64_t deadline, uint32_t stop_on,
                 uint32_t watched_addr);
void harness_stop(Harness *s);
void harness_set_hook(HarnessCore *core, uint32_t addr, bool set);
void harness_event(HarnessCore *core, uint32_t type, uint32_t arg,
                   const void *data, size_t len);

static inline bool harness_stops_on(HarnessCore *core, uint32_t cause)
{
    return core == core->harness->subject && (core->harness->stop_on & cause);
}

/* console.c */
void harness_console_attach(Harness *s);
void harness_console(HarnessCore *core, int stream, const uint8_t *data,
                     size_t len);
void harness_console_finish(Harness *s);

/* commands.c */
void harness_command(Harness *s, const Message *in, bool in_warning);
void harness_serve(void *opaque);

/* warnings.c */
void harness_warnings_attach(Harness *s);

/* profile.c: serves CMD_PROFILE. The caller frees the reply. */
void *harness_profile(HarnessCore *core, const Message *in, size_t *len,
                      Error **errp);

/* uart.c */
void harness_uart_attach(HarnessCore *core);
bool harness_uart_send(HarnessCore *core, const uint8_t *data, size_t len,
                       Error **errp);
bool harness_uart_can_wake(Harness *s);

#endif

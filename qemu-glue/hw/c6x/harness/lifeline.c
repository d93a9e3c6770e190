/*
 * Ties QEMU to the program that started it: -device lifeline,fd=N
 *
 * The parent holds the other end of the socket, so however the parent dies,
 * QEMU reads end-of-file and quits. The parent may first write a cause, such as
 * "timed out". QEMU then prints that with each core's PC and exits with 124.
 *
 * In the other direction goes "exit N" when a guest exits, so that the parent
 * can tell the guest's status from QEMU's own.
 *
 * Properties, for a run that nobody attends:
 *   batch=on   ends the run when the guest can never wake, or when the reader
 *              of standard output has gone
 *   input=ID   a UART's chardev, which may wake the guest until end-of-file
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include <poll.h>
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "qemu/module.h"
#include "qemu/thread.h"
#include "qemu/timer.h"
#include "chardev/char.h"
#include "hw/c6x/core.h"
#include "hw/c6x/vlynq.h"
#include "hw/char/serial.h"
#include "hw/qdev-properties.h"
#include "system/cpus.h"
#include "system/runstate.h"

#define TYPE_LIFELINE "lifeline"
OBJECT_DECLARE_SIMPLE_TYPE(Lifeline, LIFELINE)

#define EXIT_STOPPED    124
#define EXIT_SIGPIPE    (128 + SIGPIPE)
#define GRACE_US        (1 * G_USEC_PER_SEC)
#define INPUT_POLL_MS   50

#define IER_ERBI        0x01
#define FCR_DMAMODE1    0x08

struct Lifeline {
    DeviceState parent_obj;

    int32_t fd;
    bool batch;
    char *input_id;

    QemuThread thread;
    char cause[128];
    int status;
    bool ending;

    Notifier asleep;
    Chardev *input;
    QEMUTimer *input_timer;
    QEMUTimer *nudge_timer;
};

static void lifeline_report(const char *cause, VlynqLink *link)
{
    g_autofree char *no_link = link ? vlynq_link_explain(link) : NULL;
    g_autoptr(GString) places = g_string_new(NULL);
    CPUState *cs;

    if (!cause[0]) {
        return;
    }
    CPU_FOREACH(cs) {
        g_autofree char *pc = c6x_cpu_describe_pc(cs);

        g_string_append_printf(places, "%s at %s",
                               places->len ? " and the peer" : "", pc);
    }
    error_report("%s%s%s%s", cause, places->str,
                 no_link ? "; VLYNQ has no link: " : "", no_link ?: "");
}

static void lifeline_end(void *opaque)
{
    Lifeline *s = opaque;

    if (qemu_shutdown_requested_get() != SHUTDOWN_CAUSE_NONE) {
        qatomic_set(&s->ending, true);
        return;
    }
    /* First, since it frees a core that waits for the guest's input. */
    qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_HOST_ERROR,
                                           s->status);
    pause_all_vcpus();
    if (!qatomic_xchg(&s->ending, true)) {
        lifeline_report(s->cause, vlynq_link_find());
    }
}

/* Waits for the end of the parent or of our output, and gives the status. */
static int lifeline_wait(Lifeline *s)
{
    struct pollfd fds[] = { { s->fd, POLLIN }, { STDOUT_FILENO, 0 } };
    size_t len = 0;
    ssize_t got;

    RETRY_ON_EINTR(poll(fds, s->batch ? 2 : 1, -1));
    if (!fds[0].revents) {
        return EXIT_SIGPIPE;
    }
    do {
        got = RETRY_ON_EINTR(read(s->fd, s->cause + len,
                                  sizeof(s->cause) - 1 - len));
        len += MAX(got, 0);
    } while (got > 0);
    return EXIT_STOPPED;
}

/* A thread, since the main loop stops while a core waits for the host. */
static void *lifeline_watch(void *opaque)
{
    Lifeline *s = opaque;

    s->status = lifeline_wait(s);
    aio_bh_schedule_oneshot(qemu_get_aio_context(), lifeline_end, s);
    g_usleep(GRACE_US);
    if (!qatomic_xchg(&s->ending, true)) {
        lifeline_report(s->cause, NULL);
        _exit(s->status);
    }
    /* An orderly end may have output to deliver, but not for ever. */
    g_usleep(5 * GRACE_US);
    _exit(s->status);
}

static bool lifeline_guest_ended(const C6xEnd *end, void *opaque)
{
    Lifeline *s = opaque;
    char line[32];

    if (!end->message) {
        int len = snprintf(line, sizeof(line), "exit %d\n", end->status & 0xff);

        /* A parent that does not read must not stop the guest. */
        send(s->fd, line, len, MSG_DONTWAIT);
    }
    return false;
}

/* Whether this is a UART that tells the CPU or EDMA3 of its input. */
static int is_listening_uart(Object *obj, void *opaque)
{
    SerialState *uart = (SerialState *)object_dynamic_cast(obj, TYPE_SERIAL);

    return uart && (uart->ier & IER_ERBI || uart->fcr & FCR_DMAMODE1);
}

static bool lifeline_input_can_wake(Lifeline *s)
{
    return s->input && s->input->be_open && qemu_chr_be_can_write(s->input) &&
           object_child_foreach_recursive(qdev_get_machine(), is_listening_uart,
                                          NULL);
}

static void lifeline_asleep(Notifier *notifier, void *data)
{
    Lifeline *s = container_of(notifier, Lifeline, asleep);

    if (qemu_shutdown_requested_get() || qemu_reset_requested_get()) {
        return;
    }
    if (lifeline_input_can_wake(s)) {
        timer_mod(s->input_timer,
                  qemu_clock_get_ms(QEMU_CLOCK_REALTIME) + INPUT_POLL_MS);
    } else if (!qatomic_xchg(&s->ending, true)) {
        lifeline_report("deadlock: no timer, transfer or input is left to wake "
                        "the guest, which waits", vlynq_link_find());
        qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_GUEST_PANIC,
                                               C6X_EXIT_CRASH);
    }
}

/*
 * The input may have ended, but its last byte may have woken the guest. Only
 * the scheduler knows, and after any timer it tells us again.
 */
static void lifeline_poll_input(void *opaque)
{
    Lifeline *s = opaque;

    timer_mod(s->nudge_timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
}

static void lifeline_nudged(void *opaque)
{
}

/* A terminal's Ctrl-C reaches the parent too, and the parent decides. */
static void block_sigint(void)
{
    sigset_t set;

    /* QEMU's other threads block every signal already. */
    sigemptyset(&set);
    sigaddset(&set, SIGINT);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

static void lifeline_realize(DeviceState *dev, Error **errp)
{
    Lifeline *s = LIFELINE(dev);

    if (s->fd < 0 || !g_unix_set_fd_nonblocking(s->fd, false, NULL)) {
        error_setg(errp, "'fd' must be an open file descriptor");
        return;
    }
    if (s->input_id) {
        s->input = qemu_chr_find(s->input_id);
        if (!s->input) {
            error_setg(errp, "there is no chardev '%s'", s->input_id);
            return;
        }
    }
    if (s->batch) {
        s->input_timer = timer_new_ms(QEMU_CLOCK_REALTIME, lifeline_poll_input,
                                      s);
        s->nudge_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, lifeline_nudged, s);
        s->asleep.notify = lifeline_asleep;
        c6x_add_asleep_notifier(&s->asleep);
    }
    block_sigint();
    c6x_add_end_handler(lifeline_guest_ended, s);
    qemu_thread_create(&s->thread, TYPE_LIFELINE, lifeline_watch, s,
                       QEMU_THREAD_DETACHED);
}

static const Property lifeline_properties[] = {
    DEFINE_PROP_INT32("fd", Lifeline, fd, -1),
    DEFINE_PROP_BOOL("batch", Lifeline, batch, false),
    DEFINE_PROP_STRING("input", Lifeline, input_id),
};

static void lifeline_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Ends QEMU when the other end of a socket closes";
    dc->realize = lifeline_realize;
    dc->hotpluggable = false;
    device_class_set_props(dc, lifeline_properties);
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
}

static const TypeInfo lifeline_types[] = {
    {
        .name = TYPE_LIFELINE,
        .parent = TYPE_DEVICE,
        .instance_size = sizeof(Lifeline),
        .class_init = lifeline_class_init,
    },
};

DEFINE_TYPES(lifeline_types)

/*
 * Lets Node drive the machine in virtual time: -S -device c6x-harness,fd=N
 *
 * The VM stands still except during a RUN command. A run ends from the vCPU
 * thread, at the cycle of its cause, so it ends at the same place every time.
 *
 * Properties:
 *   batch=on     each run takes an image to its end, and the guest prints on
 *                QEMU's own streams
 *   reusable=on  it takes snapshots and loads other images
 *   loopback=on  the first UART receives what it sends, which is not shown
 *   input=ID     a chardev for the first UART's input
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/main-loop.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/core.h"
#include "hw/qdev-properties-system.h"
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "system/system.h"
#include "harness.h"

/* How often a run looks at what has no notifier: the link and a word of RAM. */
#define POLL_NS         1000
#define INPUT_POLL_MS   50
#define UART_INPUT_SIZE 4096

static int64_t harness_now(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static void harness_vm_state_changed(void *opaque, bool running, RunState state)
{
    Harness *s = opaque;

    if (running || !s->stopping) {
        return;
    }
    timer_del(s->deadline_timer);
    timer_del(s->poll_timer);
    vlynq_link_flush_trace(s->link);
    if (s->batch) {
        harness_console_finish(s);
    }
    channel_post(&s->channel, &(Message) {
        .type = REPLY_OK, .arg = { harness_now(), s->stderr_bytes },
    });
    channel_flush(&s->channel);
    s->subject = NULL;
    s->stopping = false;
    s->stderr_bytes = 0;
}

void harness_stop(Harness *s)
{
    CPUState *cs;

    if (!s->subject || s->stopping) {
        return;
    }
    s->stopping = true;
    if (!runstate_is_running()) {
        /* A debugger or the monitor has stopped it already. */
        harness_vm_state_changed(s, false, runstate_get());
        return;
    }
    if (qemu_in_vcpu_thread()) {
        /* vm_stop() would let the other cores run until the main loop acts. */
        CPU_FOREACH(cs) {
            cs->stop = true;
            cpu_exit(cs);
        }
    }
    /* A debugger waits for the exit status, and takes "paused" for SIGINT. */
    vm_stop(s->batch ? RUN_STATE_SAVE_VM : RUN_STATE_PAUSED);
}

static uint32_t harness_watched_word(Harness *s)
{
    return address_space_ldl_le(s->subject->cpu->as, s->watched_addr,
                                MEMTXATTRS_UNSPECIFIED, NULL);
}

static void harness_deadline(void *opaque)
{
    harness_stop(opaque);
}

static void harness_poll_later(Harness *s)
{
    if (s->stop_on & (STOP_TRACE | STOP_WATCH)) {
        timer_mod(s->poll_timer, harness_now() + POLL_NS);
    }
}

static void harness_poll(void *opaque)
{
    Harness *s = opaque;

    if (s->stop_on & STOP_TRACE) {
        vlynq_link_flush_trace(s->link);
    }
    if ((s->stop_on & STOP_WATCH) &&
        harness_watched_word(s) != s->watched_value) {
        harness_stop(s);
    }
    harness_poll_later(s);
}

void harness_run(HarnessCore *core, int64_t deadline, uint32_t stop_on,
                 uint32_t watched_addr)
{
    Harness *s = core->harness;

    s->subject = core;
    s->stop_on = stop_on;
    if (stop_on & STOP_WATCH) {
        s->watched_addr = watched_addr;
        s->watched_value = harness_watched_word(s);
    }
    harness_poll_later(s);
    if (deadline >= 0) {
        timer_mod(s->deadline_timer, deadline);
    }
    if (stop_on & RUN_PAUSED) {
        return;
    }
    if (runstate_check(RUN_STATE_INMIGRATE)) {
        autostart = true;
    } else {
        vm_start();
    }
}

void harness_event(HarnessCore *core, uint32_t type, uint32_t arg,
                   const void *data, size_t len)
{
    channel_post(&core->harness->channel, &(Message) {
        .type = type, .arg = { core - core->harness->cores, arg },
        .data = data, .len = len,
    });
}

static void harness_interrupt(Notifier *notifier, void *data)
{
    HarnessCore *core = container_of(notifier, HarnessCore, interrupt_notifier);
    unsigned number = *(unsigned *)data;

    if (harness_stops_on(core, BIT(number))) {
        harness_event(core, EVENT_INTERRUPT, number, NULL, 0);
        harness_stop(core->harness);
    }
}

static void harness_trace(void *opaque, const uint8_t *records, size_t len)
{
    Harness *s = opaque;

    harness_event(s->cores, EVENT_TRACE, 0, records, len);
    if (len && (s->stop_on & STOP_TRACE)) {
        harness_stop(s);
    }
}

static void harness_diagnostic(Notifier *notifier, void *data)
{
    Harness *s = container_of(notifier, Harness, diagnostic_notifier);

    if (s->stop_on & STOP_MISTAKE) {
        harness_stop(s);
    }
}

/* A guest may idle until the deadline, but it may not hang on the bus. */
static bool harness_may_sleep(Harness *s)
{
    CPUState *cs;

    CPU_FOREACH(cs) {
        if (c6x_cpu_is_stalled(cs)) {
            return false;
        }
    }
    return timer_pending(s->deadline_timer);
}

static void harness_asleep(Notifier *notifier, void *data)
{
    Harness *s = container_of(notifier, Harness, asleep_notifier);

    if (!(s->stop_on & STOP_DEADLOCK) || s->stopping ||
        qemu_shutdown_requested_get() || qemu_reset_requested_get() ||
        harness_may_sleep(s)) {
        return;
    }
    if (harness_uart_can_wake(s)) {
        timer_mod(s->input_timer,
                  qemu_clock_get_ms(QEMU_CLOCK_REALTIME) + INPUT_POLL_MS);
    } else {
        harness_event(s->cores, EVENT_DEADLOCK, 0, NULL, 0);
        harness_stop(s);
    }
}

/*
 * The input may have ended, but its last byte may have woken the guest. Only
 * the scheduler knows, and after any timer it tells us again.
 */
static void harness_poll_input(void *opaque)
{
    Harness *s = opaque;

    timer_mod(s->poll_timer, harness_now());
}

static bool harness_end(const C6xEnd *end, void *opaque)
{
    Harness *s = opaque;
    C6xBoot *boot = c6x_boot_of(end->cpu);
    bool from_main = !end->message && boot && c6x_boot_main_returned(boot);

    /* The board lets the run go on after a second DSP that succeeds. */
    if (s->batch && end->cpu != first_cpu && !end->status && !end->message) {
        return false;
    }
    channel_post(&s->channel, &(Message) {
        .type = EVENT_END,
        .arg = { end->cpu->cpu_index, (uint32_t)end->status, from_main },
        .data = end->message,
        .len = end->message ? strlen(end->message) : 0,
    });
    harness_stop(s);
    return true;
}

typedef struct HarnessHook {
    int64_t key;
    HarnessCore *core;
    uint32_t addr;
} HarnessHook;

static void harness_hook(CPUState *cs, void *opaque)
{
    HarnessHook *hook = opaque;

    harness_event(hook->core, EVENT_HOOK, hook->addr, NULL, 0);
    harness_stop(hook->core->harness);
}

void harness_set_hook(HarnessCore *core, uint32_t addr, bool set)
{
    GHashTable *hooks = core->harness->hooks;
    int64_t key = deposit64(addr, 32, 32, core->cpu->cpu_index);
    HarnessHook *hook = g_hash_table_lookup(hooks, &key);

    if (set && !hook) {
        hook = g_new(HarnessHook, 1);
        *hook = (HarnessHook) { .key = key, .core = core, .addr = addr };
        g_hash_table_insert(hooks, &hook->key, hook);
        c6x_cpu_add_hook(core->cpu, addr, harness_hook, hook);
    } else if (!set && hook) {
        c6x_cpu_remove_hook(core->cpu, addr, harness_hook, hook);
        g_hash_table_remove(hooks, &key);
    }
}

static void harness_add_core(Harness *s, CPUState *cs)
{
    HarnessCore *core = &s->cores[s->num_cores++];

    core->harness = s;
    core->cpu = cs;
    core->interrupt_notifier.notify = harness_interrupt;
    c6x_cpu_add_interrupt_notifier(cs, &core->interrupt_notifier);
}

/* External timers do not hide a deadlock from those who look for one. */
static QEMUTimer *harness_timer_new(Harness *s, QEMUTimerCB *cb)
{
    return timer_new_full(NULL, QEMU_CLOCK_VIRTUAL, SCALE_NS,
                          QEMU_TIMER_ATTR_EXTERNAL, cb, s);
}

static void harness_realize(DeviceState *dev, Error **errp)
{
    Harness *s = C6X_HARNESS(dev);

    s->link = vlynq_link_find();
    if (!s->link) {
        error_setg(errp, "this machine has no VLYNQ link");
        return;
    }
    if (!channel_open(&s->channel, errp)) {
        return;
    }
    for (int i = 0; i < HARNESS_MAX_CORES; i++) {
        fifo8_create(&s->cores[i].uart_input, UART_INPUT_SIZE);
        if (qemu_get_cpu(i)) {
            harness_add_core(s, qemu_get_cpu(i));
        }
    }
    s->hooks = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    s->snapshotter = s->reusable ? snapshotter_new() : NULL;
    s->input_timer = timer_new_ms(QEMU_CLOCK_REALTIME, harness_poll_input, s);
    s->deadline_timer = harness_timer_new(s, harness_deadline);
    s->poll_timer = harness_timer_new(s, harness_poll);

    harness_console_attach(s);
    harness_warnings_attach(s);
    if (!s->batch) {
        vlynq_link_set_trace_handler(s->link, harness_trace, s);
    }
    s->asleep_notifier.notify = harness_asleep;
    c6x_add_asleep_notifier(&s->asleep_notifier);
    s->diagnostic_notifier.notify = harness_diagnostic;
    vlynq_link_add_diagnostic_notifier(s->link, &s->diagnostic_notifier);
    c6x_add_end_handler(harness_end, s);
    qemu_add_vm_change_state_handler(harness_vm_state_changed, s);
    qemu_set_fd_handler(s->channel.fd, harness_serve, NULL, s);
}

static const VMStateDescription vmstate_harness_core = {
    .name = TYPE_C6X_HARNESS "/core",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_FIFO8(uart_input, HarnessCore),
        VMSTATE_END_OF_LIST()
    },
};

static bool harness_state_is_valid(void *opaque, int version_id)
{
    Harness *s = opaque;

    for (int i = 0; i < HARNESS_MAX_CORES; i++) {
        Fifo8 *input = &s->cores[i].uart_input;

        if (input->head >= UART_INPUT_SIZE || input->num > UART_INPUT_SIZE) {
            return false;
        }
    }
    return true;
}

/* What the monitor saves of a batch run loads into a QEMU with no harness. */
static bool harness_state_is_needed(void *opaque)
{
    return !((Harness *)opaque)->batch;
}

static const VMStateDescription vmstate_harness = {
    .name = TYPE_C6X_HARNESS,
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = harness_state_is_needed,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(cores, Harness, HARNESS_MAX_CORES, 1,
                             vmstate_harness_core, HarnessCore),
        VMSTATE_VALIDATE("UART input in range", harness_state_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static const Property harness_properties[] = {
    DEFINE_PROP_INT32("fd", Harness, channel.fd, -1),
    DEFINE_PROP_BOOL("batch", Harness, batch, false),
    DEFINE_PROP_BOOL("reusable", Harness, reusable, false),
    DEFINE_PROP_BOOL("loopback", Harness, loopback, false),
    DEFINE_PROP_CHR("input", Harness, input),
};

static void harness_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Lets another process drive the machine in virtual time";
    dc->realize = harness_realize;
    dc->hotpluggable = false;
    /* It stands outside the board, so the board's reset leaves it alone. */
    dc->vmsd = &vmstate_harness;
    device_class_set_props(dc, harness_properties);
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
}

static const TypeInfo harness_types[] = {
    {
        .name = TYPE_C6X_HARNESS,
        .parent = TYPE_DEVICE,
        .instance_size = sizeof(Harness),
        .class_init = harness_class_init,
    },
};

DEFINE_TYPES(harness_types)

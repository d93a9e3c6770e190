/*
 * Lets a test drive the machine in virtual time: -S -device c6x-harness,fd=N
 *
 * The VM stands still except during a RUN command. A run ends from the vCPU
 * thread, at the cycle of its cause, so it ends at the same place every time.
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
#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "system/cpus.h"
#include "system/runstate.h"
#include "harness.h"

/* How often a run looks at what has no notifier: the link and a word of RAM. */
#define POLL_NS         1000
#define UART_INPUT_SIZE 4096

static int64_t harness_now(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

void harness_stop(Harness *s)
{
    CPUState *cs;

    if (!s->subject || s->stopping) {
        return;
    }
    s->stopping = true;
    if (qemu_in_vcpu_thread()) {
        /* vm_stop() would let the other cores run until the main loop acts. */
        CPU_FOREACH(cs) {
            cs->stop = true;
            cpu_exit(cs);
        }
    }
    vm_stop(RUN_STATE_PAUSED);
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
    s->subject = NULL;
    s->stopping = false;
    channel_post(&s->channel,
                 &(Message) { .type = REPLY_OK, .arg = { harness_now() } });
    channel_flush(&s->channel);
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
    timer_mod(s->poll_timer, harness_now() + POLL_NS);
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
    if (stop_on & (STOP_TRACE | STOP_WATCH)) {
        timer_mod(s->poll_timer, harness_now() + POLL_NS);
    }
    if (deadline >= 0) {
        timer_mod(s->deadline_timer, deadline);
    }
    vm_start();
}

static void harness_event(HarnessCore *core, uint32_t type, uint32_t arg,
                          const void *data, size_t len)
{
    channel_post(&core->harness->channel, &(Message) {
        .type = type, .arg = { core - core->harness->cores, arg },
        .data = data, .len = len,
    });
}

static bool harness_stops_on(HarnessCore *core, uint32_t cause)
{
    return core == core->harness->subject && (core->harness->stop_on & cause);
}

void harness_console(HarnessCore *core, int stream, const uint8_t *data,
                     size_t len)
{
    bool ends_line = memchr(data, '\n', len);

    harness_event(core, EVENT_CONSOLE, stream, data, len);
    if (harness_stops_on(core, STOP_TEXT | (ends_line ? STOP_LINE : 0))) {
        harness_stop(core->harness);
    }
}

static void harness_cio(Notifier *notifier, void *data)
{
    C6xConsoleWrite *write = data;

    harness_console(container_of(notifier, HarnessCore, console_notifier),
                    write->stream, write->data, write->len);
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

static bool harness_end(const C6xEnd *end, void *opaque)
{
    Harness *s = opaque;

    harness_event(&s->cores[end->cpu->cpu_index], EVENT_END, end->status,
                  end->message, end->message ? strlen(end->message) : 0);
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
    C6xBoot *boot = c6x_boot_of(cs);

    core->harness = s;
    core->cpu = cs;
    core->console_notifier.notify = harness_cio;
    core->interrupt_notifier.notify = harness_interrupt;
    if (boot) {
        c6x_boot_capture_console(boot, &core->console_notifier);
    }
    c6x_cpu_add_interrupt_notifier(cs, &core->interrupt_notifier);
    harness_uart_attach(core);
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
    s->snapshotter = snapshotter_new();
    s->deadline_timer = harness_timer_new(s, harness_deadline);
    s->poll_timer = harness_timer_new(s, harness_poll);

    vlynq_link_set_trace_handler(s->link, harness_trace, s);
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

static const VMStateDescription vmstate_harness = {
    .name = TYPE_C6X_HARNESS,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(cores, Harness, HARNESS_MAX_CORES, 1,
                             vmstate_harness_core, HarnessCore),
        VMSTATE_VALIDATE("UART input in range", harness_state_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static const Property harness_properties[] = {
    DEFINE_PROP_INT32("fd", Harness, channel.fd, -1),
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

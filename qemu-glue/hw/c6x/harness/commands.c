/*
 * The harness's commands, which the main loop runs while the VM stands still
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/plugin.h"
#include "qemu/timer.h"
#include "qemu/units.h"
#include "exec/tb-flush.h"
#include "hw/c6x/boot.h"
#include "hw/c6x/cache.h"
#include "hw/c6x/core.h"
#include "hw/c6x/evm.h"
#include "hw/c6x/explain.h"
#include "hw/c6x/inspect.h"
#include "system/runstate.h"
#include "tcg/tcg.h"
#include "harness.h"

#define NUM_REGS        64
#define MAX_KEPT_CODE   (4 * MiB)

typedef struct Request {
    Harness *s;
    HarnessCore *core;
    const Message *in;
    Message out;
    void *buffer;       /* freed once the reply has left */
} Request;

typedef void CommandFn(Request *r, Error **errp);

static void reply_with(Request *r, void *buffer, size_t len)
{
    r->out.data = r->buffer = buffer;
    r->out.len = len;
}

static void reply_with_text(Request *r, char *text)
{
    reply_with(r, text, text ? strlen(text) : 0);
}

static void cmd_hello(Request *r, Error **errp)
{
    /* The link makes its peer's RAM after we are realized. */
    if (r->s->snapshotter) {
        snapshotter_follow_ram(r->s->snapshotter);
    }
    r->out.arg[0] = HARNESS_VERSION;
    r->out.arg[1] = r->s->num_cores;
}

static void cmd_where(Request *r, Error **errp)
{
    r->out.arg[0] = c6x_cpu_get_pc(r->core->cpu);
    r->out.arg[1] = c6x_cpu_get_cycles(r->core->cpu);
    r->out.arg[2] = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    reply_with_text(r, c6x_cpu_describe_pc(r->core->cpu));
}

static void access_memory(Request *r, void *data, uint32_t len, bool is_write,
                          Error **errp)
{
    CPUState *cpu = r->core->cpu;
    AddressSpace *peer = vlynq_link_peer_memory(r->s->link);
    uint32_t addr = r->in->arg[1], space = r->in->arg[3];
    MemTxResult result = MEMTX_OK;

    if (space >= SPACE_EVM) {
        c6x_evm_access(c6x_evm_of(cpu), space - SPACE_EVM, addr, data, len,
                       is_write, errp);
    } else if (space == SPACE_DSP) {
        result = c6x_probe_rw(cpu, addr, data, len, is_write);
    } else if (space == SPACE_DMA && is_write) {
        error_setg(errp, "a DMA engine's view of memory can only be read");
    } else if (space == SPACE_DMA) {
        result = c6x_probe_read_as_dma(cpu, addr, data, len);
    } else if (peer) {
        result = address_space_rw(peer, addr, MEMTXATTRS_UNSPECIFIED, data, len,
                                  is_write);
    } else {
        error_setg(errp, "the peer is not the 'memory' peer");
    }
    if (result != MEMTX_OK) {
        error_setg(errp, "cannot %s %u bytes at 0x%08x: nothing there answers",
                   is_write ? "write" : "read", len, addr);
    }
}

static void cmd_read(Request *r, Error **errp)
{
    uint32_t len = r->in->arg[2];

    reply_with(r, g_malloc(len), len);
    access_memory(r, r->buffer, len, false, errp);
}

static void cmd_write(Request *r, Error **errp)
{
    access_memory(r, (void *)r->in->data, r->in->len, true, errp);
}

static void cmd_get_regs(Request *r, Error **errp)
{
    uint32_t *regs = g_new(uint32_t, NUM_REGS);

    for (int i = 0; i < NUM_REGS; i++) {
        regs[i] = cpu_to_le32(c6x_cpu_get_reg(r->core->cpu, i));
    }
    reply_with(r, regs, NUM_REGS * 4);
}

static void cmd_set_regs(Request *r, Error **errp)
{
    for (int i = 0; i < MIN(NUM_REGS, r->in->len / 4); i++) {
        c6x_cpu_set_reg(r->core->cpu, i, ldl_le_p(r->in->data + 4 * i));
    }
    if (r->in->arg[1]) {
        cpu_set_pc(r->core->cpu, (uint32_t)r->in->arg[1]);
    }
}

static void cmd_symbol(Request *r, Error **errp)
{
    C6xBoot *boot = c6x_boot_of(r->core->cpu);
    uint32_t addr = 0, size = 0;

    r->out.arg[0] = boot && c6x_boot_find_symbol(boot, r->in->data, &addr,
                                                 &size);
    r->out.arg[1] = addr;
    r->out.arg[2] = size;
}

static void cmd_hook(Request *r, Error **errp)
{
    harness_set_hook(r->core, r->in->arg[1], r->in->arg[2]);
}

static void cmd_uart(Request *r, Error **errp)
{
    harness_uart_send(r->core, r->in->data, r->in->len, errp);
}

static void cmd_link_call(Request *r, Error **errp)
{
    double result = 0;

    vlynq_link_call(r->s->link, r->in->data, &result, errp);
    r->out.arg[0] = result;
}

static void cmd_explain_link(Request *r, Error **errp)
{
    reply_with_text(r, vlynq_link_explain(r->s->link));
}

static void cmd_explain_wait(Request *r, Error **errp)
{
    reply_with_text(r, c6x_explain_wait(r->core->cpu));
}

static void cmd_unmodelled(Request *r, Error **errp)
{
    reply_with_text(r, c6x_explain_unmodelled(r->core->cpu));
}

static void cmd_inspect(Request *r, Error **errp)
{
    GString *answer = c6x_cpu_inspect(r->core->cpu, r->in->arg[1],
                                      r->in->arg[2]);
    size_t len = answer->len;

    reply_with(r, g_string_free(answer, false), len);
}

static void cmd_events(Request *r, Error **errp)
{
    C6xCache *cache = c6x_cpu_get_cache(r->core->cpu);
    GString *text = g_string_new(NULL);

    for (C6xCacheEvent e = 0; cache && e < C6X_NUM_CACHE_EVENTS; e++) {
        g_string_append_printf(text, "%s %" PRIu64 "\n",
                               c6x_cache_event_name(e),
                               c6x_cache_count(cache, e));
    }
    reply_with_text(r, g_string_free(text, false));
}

static void cmd_profile(Request *r, Error **errp)
{
    size_t len;
    void *counts = harness_profile(r->core, r->in, &len, errp);

    reply_with(r, counts, len);
}

static void cmd_reset(Request *r, Error **errp)
{
    qemu_system_reset(SHUTDOWN_CAUSE_HOST_QMP_SYSTEM_RESET);
}

static void cmd_save(Request *r, Error **errp)
{
    GBytes *snapshot;

    vlynq_link_flush_trace(r->s->link);
    snapshot = snapshotter_save(r->s->snapshotter, errp);
    if (snapshot) {
        r->out.data = g_bytes_get_data(snapshot, NULL);
        r->out.len = g_bytes_get_size(snapshot);
    }
}

static void cmd_restore(Request *r, Error **errp)
{
    Snapshotter *snapshotter = r->s->snapshotter;

    vlynq_link_flush_trace(r->s->link);
    if (!r->in->len ||
        snapshotter_adopt(snapshotter, r->in->data, r->in->len, errp)) {
        snapshotter_rewind(snapshotter, errp);
    }
}

/* With a snapshot of power-on, this saves starting QEMU for each image. */
static void cmd_load(Request *r, Error **errp)
{
    CPUState *cpu = r->core->cpu;
    CPUState *other = CPU_NEXT(cpu);

    /* This has the coverage plugin write the last image's counts. */
    qemu_plugin_vcpu_idle_cb(cpu);

    /*
     * Only a flush gives back the room that the last image's code took. But a
     * second DSP keeps its image, which need not be translated every time.
     */
    if (!other || tcg_code_size() > MAX_KEPT_CODE) {
        tb_flush(cpu);
    }
    snapshotter_forget_ram(r->s->snapshotter, other ? other->memory : NULL);
    if (snapshotter_rewind(r->s->snapshotter, errp) &&
        c6x_boot_replace(c6x_boot_of(cpu), r->in->data, errp)) {
        cmd_reset(r, errp);
    }
}

static void cmd_quit(Request *r, Error **errp)
{
    vlynq_link_flush_trace(r->s->link);
    qemu_system_shutdown_request_with_code(SHUTDOWN_CAUSE_HOST_QMP_QUIT,
                                           r->in->arg[1]);
}

static CommandFn * const commands[] = {
    [CMD_HELLO] = cmd_hello,
    [CMD_WHERE] = cmd_where,
    [CMD_READ] = cmd_read,
    [CMD_WRITE] = cmd_write,
    [CMD_GET_REGS] = cmd_get_regs,
    [CMD_SET_REGS] = cmd_set_regs,
    [CMD_SYMBOL] = cmd_symbol,
    [CMD_HOOK] = cmd_hook,
    [CMD_UART] = cmd_uart,
    [CMD_LINK_CALL] = cmd_link_call,
    [CMD_EXPLAIN_LINK] = cmd_explain_link,
    [CMD_EXPLAIN_WAIT] = cmd_explain_wait,
    [CMD_RESET] = cmd_reset,
    [CMD_SAVE] = cmd_save,
    [CMD_RESTORE] = cmd_restore,
    [CMD_LOAD] = cmd_load,
    [CMD_QUIT] = cmd_quit,
    [CMD_UNMODELLED] = cmd_unmodelled,
    [CMD_EVENTS] = cmd_events,
    [CMD_INSPECT] = cmd_inspect,
    [CMD_PROFILE] = cmd_profile,
};

#define LOOKING_COMMANDS \
    (BIT(CMD_WHERE) | BIT(CMD_READ) | BIT(CMD_GET_REGS) | BIT(CMD_SYMBOL) | \
     BIT(CMD_INSPECT))

void harness_command(Harness *s, const Message *in, bool in_warning)
{
    Request r = { .s = s, .in = in, .out.type = REPLY_OK };
    bool needs_snapshots = in->type >= CMD_SAVE && in->type <= CMD_LOAD;
    Error *err = NULL;

    if (in->type == CMD_STOP) {
        harness_stop(s);
        return;
    } else if (in->type == CMD_CONTINUE || in->type == CMD_BACKTRACE) {
        return;
    } else if (in->type >= ARRAY_SIZE(commands) || in->arg[0] >= s->num_cores ||
               (in_warning ? !(LOOKING_COMMANDS & BIT(in->type))
                           : !!s->subject) ||
               (needs_snapshots && !s->snapshotter)) {
        error_setg(&err, "the harness cannot take command %u", in->type);
    } else if (in->type == CMD_RUN) {
        harness_run(&s->cores[in->arg[0]], in->arg[1], in->arg[2], in->arg[3]);
        return;
    } else {
        r.core = &s->cores[in->arg[0]];
        commands[in->type](&r, &err);
    }
    if (err) {
        const char *cause = error_get_pretty(err);

        r.out = (Message) {
            .type = REPLY_ERROR, .data = cause, .len = strlen(cause),
        };
    }
    channel_post(&s->channel, &r.out);
    channel_flush(&s->channel);
    error_free(err);
    g_free(r.buffer);
}

/* The main loop's handler for the channel. */
void harness_serve(void *opaque)
{
    Harness *s = opaque;
    g_autoptr(Message) in = NULL;

    /* A core that asked may have taken what woke the main loop. */
    if (!channel_has_input(&s->channel)) {
        return;
    }
    in = channel_receive(&s->channel);
    harness_command(s, in, false);
}

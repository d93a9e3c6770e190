/*
 * The bus at the far end of the link, served by another process:
 * -device vlynq-remote-peer,fd=N
 *
 * Virtual time stands still while that process answers. Each answer has its
 * plan: when it next wants to run, and the one access of its own that it wants
 * made. It keeps all the state, and has all that our cache has whenever the VM
 * stands. So there is nothing here to reset or migrate. The other end is
 * host/qemu/remote-peer.ts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "hw/c6x/vlynq.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "system/runstate.h"
#include "peer-cache.h"
#include "peer-mailbox.h"

#define TYPE_VLYNQ_REMOTE_PEER "vlynq-remote-peer"
OBJECT_DECLARE_SIMPLE_TYPE(RemotePeer, VLYNQ_REMOTE_PEER)

/* What we tell the peer. The first argument is always the time. */
enum {
    PEER_READ,          /* address, length */
    PEER_WRITE,         /* address, byte enables; data */
    PEER_INTERRUPT,
    PEER_WAKE,
    PEER_DONE,          /* the data that its access read */
    PEER_SYNC,          /* nothing has happened */
    PEER_LOG,           /* the cache's log. This alone gets no answer */
};

/*
 * The type of an answer. Its arguments are the wake-up time or 0, the access's
 * offset, its length or value, and the latency of what we asked for.
 */
enum {
    ACCESS_NONE,
    ACCESS_READ,
    ACCESS_WRITE,
    ACCESS_READ_REG,
    ACCESS_WRITE_REG,
    ACCESS_LINE,
};

typedef struct AnswerData {
    uint8_t read[VLYNQ_MAX_BURST];
    uint8_t access[VLYNQ_MAX_BURST];
    uint8_t cache_updates[];
} AnswerData;

/*
 * A peer may also look at its memory, or change it, by the host's clock: when
 * a key is pressed, for example. So the cache is not left alone for longer.
 */
#define SYNC_MS 10

/* A request must not leave by the channel before the mailbox has seen it. */
QEMU_BUILD_BUG_ON(PEER_LOG_SIZE + 256 > CHANNEL_QUEUE_SIZE);

struct RemotePeer {
    DeviceState parent_obj;

    Mailbox mailbox;
    VlynqPort *port;
    QEMUTimer *timer;
    Message *plan;      /* the last answer, or NULL when we have to ask */
    bool blocked;       /* the port refused the plan's access */

    PeerCache cache;
    bool cache_valid;   /* no test can have changed the peer since it spoke */
    QEMUTimer *sync_timer;

    /* The link delivers late to memory that is marked, until this timer. */
    QEMUTimer *unmark_timer;
    bool marked;
    uint64_t epoch;     /* counts the times that the marks were taken back */
};

static int64_t peer_now(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static bool peer_has_work(RemotePeer *s)
{
    return s->plan->type != ACCESS_NONE && !s->blocked;
}

/* A timer of the peer's must find all that has arrived before it. */
static int64_t peer_unmark_time(RemotePeer *s)
{
    return s->plan->arg[0] ? s->plan->arg[0] - 1 : INT64_MAX;
}

static void peer_schedule_unmark(RemotePeer *s)
{
    if (s->marked && s->plan && s->plan->arg[0]) {
        timer_mod(s->unmark_timer, peer_unmark_time(s));
    } else {
        timer_del(s->unmark_timer);
    }
}

static void peer_unmark(void *opaque)
{
    RemotePeer *s = opaque;

    if (s->marked) {
        vlynq_port_unmark_ram(s->port);
        timer_del(s->unmark_timer);
        s->marked = false;
        s->epoch++;
    }
}

static void peer_schedule(RemotePeer *s)
{
    peer_schedule_unmark(s);
    if (!s->plan || peer_has_work(s)) {
        timer_mod(s->timer, peer_now());
    } else if (s->plan->arg[0]) {
        timer_mod(s->timer, s->plan->arg[0]);
    } else {
        timer_del(s->timer);
    }
}

static void peer_post_log(RemotePeer *s)
{
    if (s->cache.log_len) {
        channel_post(&s->mailbox.channel, &(Message) {
            .type = PEER_LOG, .arg = { peer_now() },
            .data = s->cache.log, .len = s->cache.log_len,
        });
        peer_cache_clear_log(&s->cache);
    }
}

static const AnswerData *peer_exchange(RemotePeer *s, Message *m)
{
    const AnswerData *data;

    peer_post_log(s);
    m->arg[0] = peer_now();
    channel_post(&s->mailbox.channel, m);
    g_free(s->plan);
    s->plan = mailbox_ask(&s->mailbox);
    assert(s->plan->len >= sizeof(*data));
    data = s->plan->data;
    peer_cache_update(&s->cache, data->cache_updates,
                      s->plan->len - sizeof(*data));
    s->cache_valid = runstate_is_running();
    return data;
}

/* Returns the latency of the answer, and copies its data to @data. */
static uint32_t peer_ask(RemotePeer *s, Message *m, uint8_t *data, unsigned len)
{
    const AnswerData *answer = peer_exchange(s, m);

    if (len) {
        memcpy(data, answer->read, len);
    }
    peer_schedule(s);
    return s->plan->arg[3];
}

/* The host's clock decides when this runs, so it moves no timer needlessly. */
static void peer_sync(void *opaque)
{
    RemotePeer *s = opaque;
    uint32_t type = s->plan->type;
    uint64_t wake = s->plan->arg[0];

    timer_del(s->sync_timer);
    peer_exchange(s, &(Message) { .type = PEER_SYNC });
    if (s->plan->type != type || s->plan->arg[0] != wake) {
        peer_schedule(s);
    }
}

/* The page that serves an access, if the peer need not be asked. */
static PeerPage *peer_find_page(RemotePeer *s, uint32_t addr, unsigned len)
{
    PeerPage *page = s->cache_valid ? peer_cache_find(&s->cache, addr, len)
                                    : NULL;

    if (!page) {
        return NULL;
    }
    if (peer_cache_log_is_full(&s->cache)) {
        peer_post_log(s);
        mailbox_tell(&s->mailbox);
    }
    if (!timer_pending(s->sync_timer)) {
        timer_mod(s->sync_timer,
                  qemu_clock_get_ms(QEMU_CLOCK_REALTIME) + SYNC_MS);
    }
    if (page->marked_in != s->epoch && !page->latency &&
        runstate_is_running() && peer_now() < peer_unmark_time(s)) {
        page->marked_in = s->epoch;
        s->marked = true;
        peer_schedule_unmark(s);
        vlynq_port_mark_ram(s->port, page->memory.base, page->memory.size);
    }
    return page;
}

static uint32_t peer_read(void *opaque, uint32_t addr, uint8_t *data,
                          unsigned len)
{
    RemotePeer *s = opaque;
    PeerPage *page = peer_find_page(s, addr, len);

    if (page) {
        peer_cache_read(&s->cache, addr, data, len);
        return page->latency;
    }
    return peer_ask(s, &(Message) {
        .type = PEER_READ, .arg = { 0, addr, len },
    }, data, len);
}

static uint32_t peer_write(void *opaque, uint32_t addr, const uint8_t *data,
                           unsigned len, uint64_t enables)
{
    RemotePeer *s = opaque;
    PeerPage *page = peer_find_page(s, addr, len);

    if (page) {
        peer_cache_write(&s->cache, addr, data, len, enables);
        return page->latency;
    }
    return peer_ask(s, &(Message) {
        .type = PEER_WRITE, .arg = { 0, addr, enables },
        .data = data, .len = len,
    }, NULL, 0);
}

static void peer_interrupt(void *opaque)
{
    peer_ask(opaque, &(Message) { .type = PEER_INTERRUPT }, NULL, 0);
}

static const VlynqDeviceOps peer_ops = {
    .read = peer_read,
    .write = peer_write,
    .interrupt = peer_interrupt,
};

static void peer_access(RemotePeer *s)
{
    /* The link may call us back, which replaces the plan. */
    uint32_t type = s->plan->type;
    uint32_t offset = s->plan->arg[1];
    uint32_t value = s->plan->arg[2];
    uint8_t data[VLYNQ_MAX_BURST];
    Message done = { .type = PEER_DONE, .data = data };
    bool ok = true;

    memcpy(data, ((const AnswerData *)s->plan->data)->access, sizeof(data));
    /* Set first, so that a call of the ready handler meanwhile is not lost. */
    s->blocked = true;
    switch (type) {
    case ACCESS_READ:
        done.len = MIN(value, sizeof(data));
        ok = vlynq_port_read(s->port, offset, data, done.len);
        break;
    case ACCESS_WRITE:
        ok = vlynq_port_write(s->port, offset, data, MIN(value, sizeof(data)));
        break;
    case ACCESS_READ_REG:
        ok = vlynq_port_read_reg(s->port, offset, &value);
        stl_le_p(data, value);
        done.len = 4;
        break;
    case ACCESS_WRITE_REG:
        ok = vlynq_port_write_reg(s->port, offset, value);
        break;
    case ACCESS_LINE:
        qemu_set_irq(qdev_get_gpio_in_named(DEVICE(s->port), "line",
                                            offset % VLYNQ_NUM_LINES), value);
        break;
    }
    if (ok) {
        s->blocked = false;
        peer_ask(s, &done, NULL, 0);
    }
}

static void peer_tick(void *opaque)
{
    RemotePeer *s = opaque;

    if (!s->plan || (s->plan->arg[0] && s->plan->arg[0] <= peer_now())) {
        peer_ask(s, &(Message) { .type = PEER_WAKE }, NULL, 0);
    }
    while (peer_has_work(s)) {
        peer_access(s);
    }
    peer_schedule(s);
}

static void peer_ready(void *opaque)
{
    RemotePeer *s = opaque;

    s->blocked = false;
    peer_schedule(s);
}

static const VlynqMasterOps peer_master_ops = { .ready = peer_ready };

/* While the VM stands, a test may read the peer, change it or restore it. */
static void peer_vm_state_changed(void *opaque, bool running, RunState state)
{
    RemotePeer *s = opaque;

    if (running) {
        g_clear_pointer(&s->plan, g_free);
        peer_ready(s);
        return;
    }
    peer_unmark(s);
    if (timer_pending(s->sync_timer)) {
        peer_sync(s);
    }
    s->cache_valid = false;
}

static void peer_realize(DeviceState *dev, Error **errp)
{
    RemotePeer *s = VLYNQ_REMOTE_PEER(dev);
    VlynqLink *link = vlynq_link_find();

    if (!link) {
        error_setg(errp, "this machine has no VLYNQ link");
        return;
    }
    if (!channel_open(&s->mailbox.channel, errp)) {
        return;
    }
    peer_cache_init(&s->cache);
    s->epoch = 1;
    s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, peer_tick, s);
    s->unmark_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, peer_unmark, s);
    s->sync_timer = timer_new_ms(QEMU_CLOCK_REALTIME, peer_sync, s);
    s->port = vlynq_link_set_device(link, &peer_ops, s);
    vlynq_port_set_master(s->port, &peer_master_ops, s);
    /* At a stop it comes before the harness, which tells the test. */
    qemu_add_vm_change_state_handler_prio(peer_vm_state_changed, s, 1);
}

static const Property peer_properties[] = {
    DEFINE_PROP_INT32("fd", RemotePeer, mailbox.channel.fd, -1),
};

static void peer_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "The far end of the VLYNQ link, served by another process";
    dc->realize = peer_realize;
    dc->hotpluggable = false;
    device_class_set_props(dc, peer_properties);
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
}

static const TypeInfo peer_types[] = {
    {
        .name = TYPE_VLYNQ_REMOTE_PEER,
        .parent = TYPE_DEVICE,
        .instance_size = sizeof(RemotePeer),
        .class_init = peer_class_init,
    },
};

DEFINE_TYPES(peer_types)

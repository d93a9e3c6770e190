/*
 * Round trips to the remote peer through shared memory, while that pays
 *
 * Polling helps only while each side has a core. Nobody can tell that ahead,
 * so we try it, and after each failure wait twice as long to try again.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "qemu/memfd.h"
#include "qemu/processor.h"
#include "qemu/timer.h"
#include "peer-mailbox.h"

#define SLOT_SIZE   (64 * KiB)

/* The peer polls for somewhat longer than this after each answer. */
#define GAP_NS      40000
/* How long we poll for an answer, and for the first, which wakes the peer. */
#define ANSWER_NS   50000
#define WAKE_NS     200000
/* Fewer answers in a row than this do not pay for the polling. */
#define MIN_HITS    8
#define MAX_BACKOFF 4095

/* Messages about the mailbox itself, which go by the channel. */
enum {
    MAILBOX_OFFER = 0x100,  /* process, descriptor, key. The answer: 1 or 0 */
    MAILBOX_POLL,           /* no answer */
    MAILBOX_WAIT,           /* the answer is that to the mailbox's request */
};

/*
 * Node copies with readv() and writev(), upwards, and only a byte is sure to be
 * atomic. So a serial number is the first byte of a request and the last of its
 * answer.
 */
typedef struct Request {
    uint8_t serial;
    uint8_t asleep;         /* we have gone to the channel */
    uint32_t len;
    uint8_t messages[SLOT_SIZE - 8];
} Request;

typedef struct Answer {
    uint8_t message[SLOT_SIZE - 8];     /* at the end of this */
    uint32_t len;           /* 0 if it does not fit */
    uint8_t serial;
} Answer;

struct MailboxFile {
    Request request;
    Answer answer;
    uint64_t key;           /* proves that the peer has opened this file */
};

QEMU_BUILD_BUG_ON(CHANNEL_QUEUE_SIZE > sizeof_field(Request, messages));

/* The file has no name, so it cannot outlive the two processes. */
static void mailbox_offer(Mailbox *mb)
{
    int fd = qemu_memfd_create("vlynq-peer", sizeof(MailboxFile), false, 0, 0,
                               NULL);
    MailboxFile *file = mmap(NULL, sizeof(*file), PROT_READ | PROT_WRITE,
                             MAP_SHARED, fd, 0);
    g_autoptr(Message) answer = NULL;

    mb->offered = true;
    if (file != MAP_FAILED) {
        file->key = deposit64(g_random_int(), 32, 32, g_random_int());
        channel_post(&mb->channel, &(Message) {
            .type = MAILBOX_OFFER, .arg = { getpid(), fd, file->key },
        });
        channel_flush(&mb->channel);
        answer = channel_receive(&mb->channel);
        mb->file = answer->arg[0] ? file : NULL;
    }
    if (fd >= 0) {
        close(fd);
    }
}

static void mailbox_stop_polling(Mailbox *mb)
{
    qatomic_set(&mb->file->request.asleep, true);
    mb->backoff = mb->hits >= MIN_HITS ? 0 :
                  MIN(2 * mb->backoff + 1, MAX_BACKOFF);
    mb->skip = mb->backoff;
    mb->hits = 0;
}

static void mailbox_signal(Mailbox *mb, uint32_t type)
{
    channel_post(&mb->channel, &(Message) { .type = type });
    channel_flush(&mb->channel);
}

static Message *mailbox_poll(Mailbox *mb, int64_t now)
{
    Request *request = &mb->file->request;
    Answer *answer = &mb->file->answer;
    GByteArray *queue = mb->channel.pending;
    int64_t limit = now + (mb->hits ? ANSWER_NS : WAKE_NS);
    uint8_t serial = request->serial + 1;

    memcpy(request->messages, queue->data, queue->len);
    request->len = queue->len;
    request->asleep = false;
    qatomic_store_release(&request->serial, serial);
    g_byte_array_set_size(queue, 0);
    if (!mb->hits) {
        mailbox_signal(mb, MAILBOX_POLL);
    }
    while (qatomic_load_acquire(&answer->serial) != serial &&
           get_clock() < limit) {
        cpu_relax();
    }
    if (qatomic_load_acquire(&answer->serial) == serial && answer->len) {
        mb->hits = MIN(mb->hits + 1, MIN_HITS);
        assert(answer->len <= sizeof(answer->message));
        return channel_decode(answer->message + sizeof(answer->message) -
                              answer->len, answer->len);
    }
    mailbox_stop_polling(mb);
    mailbox_signal(mb, MAILBOX_WAIT);
    return channel_receive(&mb->channel);
}

void mailbox_tell(Mailbox *mb)
{
    if (mb->hits) {
        mailbox_stop_polling(mb);
    }
    channel_flush(&mb->channel);
    /* The next request must not overtake these. */
    mb->answered_ns = 0;
}

Message *mailbox_ask(Mailbox *mb)
{
    int64_t now = get_clock();
    bool dense = now - mb->answered_ns < GAP_NS;
    Message *answer;

    if (dense && mb->file && !mb->skip) {
        answer = mailbox_poll(mb, now);
    } else {
        mb->skip -= dense && mb->skip;
        mailbox_tell(mb);
        answer = channel_receive(&mb->channel);
        if (dense && !mb->offered) {
            mailbox_offer(mb);
        }
    }
    mb->answered_ns = get_clock();
    return answer;
}

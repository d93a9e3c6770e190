/*
 * Round trips to the remote peer through shared memory, while that pays
 *
 * Waking a process takes ten times as long as a peer's callback. So while
 * requests follow each other closely, both sides poll a shared file in place
 * of sleeping on the channel. The other end is host/qemu/peer-mailbox.ts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_HARNESS_PEER_MAILBOX_H
#define HW_C6X_HARNESS_PEER_MAILBOX_H

#include "channel.h"

typedef struct MailboxFile MailboxFile;

typedef struct Mailbox {
    Channel channel;
    MailboxFile *file;      /* NULL until it is needed, or if it was refused */
    bool offered;
    int64_t answered_ns;    /* by the host's clock */
    unsigned hits;          /* answers since the peer began to poll, or 0 */
    unsigned backoff, skip; /* in requests that go by the channel */
} Mailbox;

/* Sends the channel's queued messages, of which the last gets an answer. */
Message *mailbox_ask(Mailbox *mb);

/* Sends them when none does. */
void mailbox_tell(Mailbox *mb);

#endif

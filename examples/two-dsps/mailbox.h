/*
 * Messages between two DSPs. Each writes into the other's mailbox and then raises an interrupt
 * there. The link keeps writes in order, so the message is whole when the interrupt comes.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef MAILBOX_H
#define MAILBOX_H

#include <stdint.h>

#define MESSAGE_MAX_WORDS 14

typedef struct {
    uint32_t number;
    uint32_t length;
    uint32_t words[MESSAGE_MAX_WORDS];
} Message;

/* Returns once the other DSP has opened its mailbox too. One of them supplies the clock. */
void mailbox_open(int supply_clock);

/* There is room for one message: send the next only after the answer to this one. */
void mailbox_send(const Message *message);

/* Sleeps until a message has come. */
void mailbox_receive(Message *message);

/* Both sides can work out the message with a given number, and so check it. */
void message_make(Message *message, uint32_t number);

/* Ends the program with status 1 unless this is that message. */
void message_check(const Message *message, uint32_t number);

#endif

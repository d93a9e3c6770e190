/**
 * Answers QEMU by the socket or, while it asks quickly, through a shared file: the Node end of
 * qemu-glue/hw/c6x/harness/peer-mailbox.c. Node cannot map a file, so it reads and writes it.
 */
import { closeSync, openSync, readlinkSync, readSync, readvSync, writevSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Duplex } from 'node:stream';
import { decode, encode, listen, type Message } from './channel.js';

enum Signal {
  Offer = 0x100,
  Poll,
  Wait,
}

/** Places in the file, as `MailboxFile` has them. */
const SLOT_SIZE = 2 ** 16;
const [REQUEST, ANSWER_END, KEY] = [0, 2 * SLOT_SIZE - 8, 2 * SLOT_SIZE];
/** Places in a request, after the byte of its serial number. */
const [ASLEEP, LENGTH, MESSAGES] = [0, 3, 7];
/** One read is enough for a request of this size. */
const USUAL_SIZE = 192;

/** How long to poll for the next request. */
const PATIENCE_MS = 0.06;
/** How long the event loop may have to wait for its turn. */
const TURN_MS = 2;

/** Gives the answer to a message, if it takes one. */
export type Responder = (message: Message) => Buffer | undefined;

/** Opens QEMU's nameless file. Without it the socket does the same work more slowly. */
function openOffered({ args: [pid, descriptor, key] }: Message): number | undefined {
  if (availableParallelism() < 2) return undefined;
  const path = `/proc/${pid}/fd/${descriptor}`;
  let file: number | undefined;
  try {
    // If QEMU is in a container, its number is another process's here.
    if (!readlinkSync(path).startsWith('/memfd:vlynq-peer')) return undefined;
    file = openSync(path, 'r+');
    const found = Buffer.alloc(8);
    readSync(file, found, 0, found.length, KEY);
    if (found.readBigUInt64LE() === key) return file;
  } catch {
    // There is no /proc, or it is closed to us.
  }
  if (file !== undefined) closeSync(file);
  return undefined;
}

/** Moves one part after the other. Only an x86 keeps their order within a system call. */
function inOrder(move: typeof readvSync, file: number, parts: Uint8Array[], at: number): void {
  if (process.arch === 'x64') move(file, parts, at);
  else for (const part of parts) at += move(file, [part], at);
}

class Mailbox {
  readonly #serial = new Uint8Array(1);
  readonly #length = Buffer.alloc(4);
  #answered = 0;
  #request = Buffer.alloc(USUAL_SIZE);
  #answer: Buffer = Buffer.alloc(0);
  #turn?: NodeJS.Immediate;

  constructor(
    private readonly file: number,
    private readonly respond: Responder,
  ) {}

  /** Answers the request, if there is a new one. */
  #serve(): boolean {
    inOrder(readvSync, this.file, [this.#serial, this.#request], REQUEST);
    if (this.#serial[0] === this.#answered) return false;
    this.#answered = this.#serial[0]!;
    const size = MESSAGES + this.#request.readUInt32LE(LENGTH);
    if (size > USUAL_SIZE) {
      this.#request = Buffer.allocUnsafe(size);
      readSync(this.file, this.#request, 0, size, REQUEST + this.#serial.length);
    }
    decode(this.#request.subarray(MESSAGES, size), (message) => {
      this.#answer = this.respond(message) ?? this.#answer;
    });
    const answer = this.#answer.length > ANSWER_END - SLOT_SIZE ? Buffer.alloc(0) : this.#answer;
    this.#length.writeUInt32LE(answer.length);
    inOrder(
      writevSync,
      this.file,
      [answer, this.#length, this.#serial],
      ANSWER_END - answer.length,
    );
    // A journal keeps the messages, so each request needs bytes of its own.
    this.#request = Buffer.allocUnsafe(USUAL_SIZE);
    return true;
  }

  /** Answers requests until QEMU sleeps or has none. */
  poll(): void {
    clearImmediate(this.#turn);
    const start = performance.now();
    for (let last = start, now = start; now - start < TURN_MS;) {
      const asked = this.#serve();
      now = performance.now();
      if (asked) last = now;
      else if (this.#request[ASLEEP] || now - last > PATIENCE_MS) return;
    }
    this.#turn = setImmediate(() => this.poll());
  }

  /** The answer for a QEMU that has stopped polling for it. */
  collect(): Buffer {
    this.#serve();
    return this.#answer;
  }

  close(): void {
    clearImmediate(this.#turn);
    closeSync(this.file);
  }
}

export function serve(socket: Duplex, respond: Responder): void {
  let mailbox: Mailbox | undefined;
  const answerTo = (message: Message): Buffer | void => {
    if (message.type === Signal.Poll) return mailbox?.poll();
    if (message.type === Signal.Wait) return mailbox?.collect();
    if (message.type !== Signal.Offer) return respond(message);
    const file = openOffered(message);
    if (file !== undefined) mailbox = new Mailbox(file, respond);
    return encode(0, [mailbox ? 1 : 0]);
  };
  socket.on('close', () => mailbox?.close());
  listen(socket, (message) => {
    const answer = answerTo(message);
    if (answer) socket.write(answer);
  });
}

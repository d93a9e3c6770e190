/**
 * Answers QEMU by the socket or, while it asks quickly, through a shared file: the Node end of
 * qemu-glue/hw/c6x/harness/peer-mailbox.c. Node cannot map a file, so it reads and writes it.
 */
import { closeSync, openSync, readlinkSync, readSync, writeSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Duplex } from 'node:stream';
import { decode, encode, listen, type Message } from './channel.js';

enum Signal {
  Offer = 0x100,
  Poll,
  Wait,
}

/** The file has a slot for the request, one for the answer, and a key. */
const SLOT_SIZE = 2 ** 16;
const [REQUEST, ANSWER, KEY] = [0, SLOT_SIZE, 2 * SLOT_SIZE];
/** A slot starts with a byte for its serial number, and one that says that QEMU sleeps. */
const [LENGTH, MESSAGES] = [4, 8];
/** One read is enough for a request of this size. */
const USUAL_SIZE = 256;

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

class Mailbox {
  readonly #flags = new Uint8Array(2);
  readonly #out = Buffer.alloc(SLOT_SIZE - LENGTH);
  #serial = 0;
  #answer: Buffer = Buffer.alloc(0);
  #turn?: NodeJS.Immediate;

  constructor(
    private readonly file: number,
    private readonly respond: Responder,
  ) {}

  #read(size: number): Buffer {
    // A journal keeps the messages, so each has bytes of its own.
    const slot = Buffer.allocUnsafe(size);
    readSync(this.file, slot, 0, size, REQUEST);
    return slot;
  }

  /** Works out the answer to the request, if there is a new one. */
  #receive(): boolean {
    readSync(this.file, this.#flags, 0, this.#flags.length, REQUEST);
    if (this.#flags[0] === this.#serial) return false;
    this.#serial = this.#flags[0]!;
    const start = this.#read(USUAL_SIZE);
    const size = MESSAGES + start.readUInt32LE(LENGTH);
    decode((size > USUAL_SIZE ? this.#read(size) : start).subarray(MESSAGES, size), (message) => {
      this.#answer = this.respond(message) ?? this.#answer;
    });
    return true;
  }

  #send(): void {
    const length = this.#answer.length > SLOT_SIZE - MESSAGES ? 0 : this.#answer.length;
    this.#out.writeUInt32LE(length);
    if (length) this.#out.set(this.#answer, MESSAGES - LENGTH);
    writeSync(this.file, this.#out, 0, MESSAGES - LENGTH + length, ANSWER + LENGTH);
    writeSync(this.file, this.#flags, 0, 1, ANSWER);
  }

  /** Answers requests until QEMU sleeps or has none. */
  poll(): void {
    clearImmediate(this.#turn);
    const start = performance.now();
    for (let last = start, now = start; now - start < TURN_MS;) {
      const asked = this.#receive();
      if (asked) this.#send();
      now = performance.now();
      if (asked) last = now;
      else if (this.#flags[1] || now - last > PATIENCE_MS) return;
    }
    this.#turn = setImmediate(() => this.poll());
  }

  /** The answer for a QEMU that has stopped polling for it. */
  collect(): Buffer {
    if (this.#receive()) this.#send();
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

/** The Node end of qemu-glue/hw/c6x/harness/channel.h. */
import type { Duplex } from 'node:stream';

const ARGUMENTS = 4;
const HEADER_SIZE = 8 + 8 * ARGUMENTS;

export interface Message {
  readonly type: number;
  readonly args: readonly [bigint, bigint, bigint, bigint];
  readonly data: Buffer;
}

export function encode(
  type: number,
  args: readonly (number | bigint)[] = [],
  data: Uint8Array = new Uint8Array(),
): Buffer {
  const frame = Buffer.allocUnsafe(HEADER_SIZE + data.length);
  frame.writeUInt32LE(type, 0);
  frame.writeUInt32LE(data.length, 4);
  for (let i = 0; i < ARGUMENTS; i++) frame.writeBigUInt64LE(BigInt(args[i] ?? 0), 8 + 8 * i);
  frame.set(data, HEADER_SIZE);
  return frame;
}

/** As far as the bytes tell. */
const frameSize = (bytes: Buffer, at: number): number =>
  HEADER_SIZE + (bytes.length - at < HEADER_SIZE ? 0 : bytes.readUInt32LE(at + 4));

/** Calls `receive` with each whole message in the bytes, and says how many bytes those took. */
export function decode(bytes: Buffer, receive: (message: Message) => void): number {
  let at = 0;
  const argument = (i: number): bigint => bytes.readBigUInt64LE(at + 8 + 8 * i);
  for (let end; (end = at + frameSize(bytes, at)) <= bytes.length; at = end) {
    receive({
      type: bytes.readUInt32LE(at),
      args: [argument(0), argument(1), argument(2), argument(3)],
      data: bytes.subarray(at + HEADER_SIZE, end),
    });
  }
  return at;
}

/** Calls `receive` with each whole message, however the socket cuts them. */
export function listen(socket: Duplex, receive: (message: Message) => void): void {
  let chunks: Buffer[] = [];
  let size = 0;
  let needed = HEADER_SIZE;
  // Whoever started QEMU sees it end, and knows better than the socket why.
  socket.on('error', () => {});
  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size < needed) return;
    const bytes = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    const rest = bytes.subarray(decode(bytes, receive));
    size = rest.length;
    needed = frameSize(rest, 0);
    chunks = size ? [rest] : [];
  });
}

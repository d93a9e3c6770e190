/** Words as the DSP's little-endian bytes, and back. */
import { inspect, types } from 'node:util';
import { VlynqError } from '../errors.js';
import { checkWord } from './check.js';

export const ADDRESS_SPACE = 2 ** 32;

/** @internal */
export function toBytes(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => bytes.writeUInt32LE(checkWord('the value', word), 4 * i));
  return bytes;
}

/** A typed array, a `DataView` or a buffer as its own bytes, or a plain array of 32-bit words. */
export type Bytes = ArrayBufferView | ArrayBufferLike | readonly number[];

export function asBytes(data: Bytes): Uint8Array {
  if (ArrayBuffer.isView(data))
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (types.isAnyArrayBuffer(data)) return new Uint8Array(data);
  if (Array.isArray(data)) return toBytes(data);
  throw new VlynqError(`data is a typed array or an array of words, not ${inspect(data)}`);
}

/** For the calls that have always taken a plain array as one byte for each number. */
export function asOctets(data: string | Bytes): Uint8Array {
  return typeof data === 'string' || Array.isArray(data) ? Buffer.from(data) : asBytes(data);
}

export function toWords(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, i) => view.getUint32(4 * i, true));
}

export function toWord(bytes: Uint8Array): number {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
}

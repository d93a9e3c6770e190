/** Checks and conversions of the numbers and bytes that tests and peers pass in. */
import { inspect } from 'node:util';
import { VlynqError } from '../errors.js';

export const ADDRESS_SPACE = 2 ** 32;

export function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}`;
}

export function checkRange(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const show = (n: number): string =>
    Number.isInteger(n) && n > 0xffff ? hex(n) : inspect(n as unknown);
  throw new VlynqError(
    `${what} is ${show(value)}, not a whole number from ${show(min)} to ${show(max)}`,
  );
}

/** JavaScript's bit operators give signed results, so both readings of 32 bits are taken. */
export function checkWord(what: string, value: number): number {
  return checkRange(what, value, -(2 ** 31), ADDRESS_SPACE - 1) >>> 0;
}

export function toBytes(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => bytes.writeUInt32LE(checkWord('the value', word), 4 * i));
  return bytes;
}

export function toWords(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, i) => view.getUint32(4 * i, true));
}

export function toWord(bytes: Uint8Array): number {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
}

/** The link's own 8b/10b codec and packet parser, without a link. */
import { Core } from './core.js';

/** The most symbols that the core takes in one call. Its output starts after as many. */
export const SYMBOLS_PER_CALL = 16384;

/** A character is an octet, plus this for a control (K) code. */
export const CONTROL = 0x100;
/** What the decoder gives for ten bits that are no code group. */
export const INVALID = 0x200;
/** Added to a character whose code group belongs to the other running disparity. */
export const WRONG_DISPARITY = 0x400;

export interface CodecResult {
  readonly output: Uint16Array;
  /** The running disparity after the last symbol. */
  readonly positive: boolean;
  /** Whether every input was valid. */
  readonly ok: boolean;
}

let shared: Core | undefined;

function translate(
  way: 'encode' | 'decode',
  input: ArrayLike<number>,
  positive: boolean,
): CodecResult {
  const { api, symbols } = (shared ??= new Core());
  const source = input instanceof Uint16Array ? input : Uint16Array.from(input);
  const output = new Uint16Array(source.length);
  let ok = true;
  for (let at = 0; at < source.length; at += SYMBOLS_PER_CALL) {
    const part = source.subarray(at, at + SYMBOLS_PER_CALL);
    symbols.set(part);
    const result = api[way](part.length, Number(positive));
    output.set(symbols.subarray(SYMBOLS_PER_CALL, SYMBOLS_PER_CALL + part.length), at);
    positive = (result & 1) !== 0;
    ok &&= result < 2;
  }
  return { output, positive, ok };
}

/** Characters to 10-bit symbols, which have the first bit on the wire in bit 9. */
export function encodeSymbols(chars: ArrayLike<number>, positive: boolean = false): CodecResult {
  return translate('encode', chars, positive);
}

export function decodeSymbols(symbols: ArrayLike<number>, positive: boolean = false): CodecResult {
  return translate('decode', symbols, positive);
}

/**
 * Turns the symbols of one direction, captured from any point on, into the trace record stream.
 * A record's time is the index of its last symbol. After an error it goes on at the next /T/ or
 * idle.
 */
export class CaptureDecoder {
  readonly #core: Core;
  #batches: Uint8Array[] = [];

  constructor(private readonly onBytes: (records: Uint8Array) => void) {
    this.#core = new Core({
      trace: (records, length) => void this.#batches.push(this.#core.view(records, length).slice()),
    });
    this.#core.api.captureBegin();
  }

  write(symbols: Uint16Array): void {
    for (let at = 0; at < symbols.length; at += SYMBOLS_PER_CALL) {
      const part = symbols.subarray(at, at + SYMBOLS_PER_CALL);
      this.#core.symbols.set(part);
      this.#core.api.captureSymbols(part.length);
      this.#deliver();
    }
  }

  /** Reports a packet that the capture cuts short. */
  end(): void {
    this.#core.api.captureEnd();
    this.#deliver();
  }

  #deliver(): void {
    for (const batch of this.#batches.splice(0)) this.onBytes(batch);
  }
}

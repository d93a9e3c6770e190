import { inspect } from 'node:util';
import { Board } from '../board/board.js';
import { Dsp } from '../board/dsp.js';
import type { Location, PacketFilter, Pattern, WaitOptions } from '../board/index.js';
import { MemoryView, show } from '../board/memory.js';
import { describeFilter } from '../board/packets.js';
import { BoardError } from '../board/report.js';
import { VlynqError } from '../errors.js';
import { type End, type Mistake, MISTAKES } from '../link/index.js';
import { asBytes, type Bytes, toWords } from '../util/bytes.js';
import { checkInteger } from '../util/check.js';
import { hex } from '../util/hex.js';

export interface BoardMatchers {
  /** Waits for a line of the console. With `.not`, waits out the timeout. */
  toPrint(pattern: Pattern, options?: WaitOptions): Promise<void>;
  /** Waits for the code at a symbol to run. With `.not`, waits out the timeout. */
  toReach(location: Location, options?: WaitOptions): Promise<void>;
  /** Waits for the program to exit. */
  toExitWith(status: number, options?: WaitOptions): Promise<void>;
  /** Compares memory, as it is now, with a word, words or a typed array. */
  toHold(location: Location, expected: number | Bytes): Promise<void>;
  /** Holds each call of a function, with its callees, to a number of cycles. It needs a profile. */
  toTakeAtMost(name: string, cycles: number): Promise<void>;
  /** Looks for a packet from the DSP among those seen so far. */
  toHaveSent(filter?: Omit<PacketFilter, 'from'>): void;
  /** Likewise for one from the peer. */
  toHaveReceived(filter?: Omit<PacketFilter, 'from'>): void;
  /** Looks for a diagnostic of a kind, with a text, or of any sort. */
  toHaveDiagnostic(which?: Mistake | RegExp): void;
}

interface Verdict {
  pass: boolean;
  message: () => string;
  actual?: unknown;
  expected?: unknown;
}

function subject<T>(received: unknown, type: abstract new (...args: never[]) => T): T {
  if (received instanceof type) return received;
  throw new VlynqError(`expect() needs a ${type.name} here, not ${inspect(received)}`);
}

/** A crash fails the test either way. */
async function happens(
  wait: Promise<unknown>,
  what: (result: unknown) => string,
): Promise<Verdict> {
  try {
    const result = await wait;
    return { pass: true, message: () => `expected the firmware not to ${what(result)}` };
  } catch (error) {
    if (!(error instanceof BoardError) || !['timeout', 'exit'].includes(error.reason)) throw error;
    return { pass: false, message: () => error.message };
  }
}

function hasPacket(received: unknown, from: End, given: PacketFilter = {}): Verdict {
  const { link } = subject(received, Board);
  const filter = { ...given, from };
  const count = link.packets(filter).length;
  const what = describeFilter(filter);
  if (count > 0) return { pass: true, message: () => `did not expect ${what}, but saw ${count}` };
  if (link.packetsDropped > 0) {
    throw new VlynqError(
      `cannot tell if there was ${what}: the first ${link.packetsDropped} packets are forgotten. ` +
        'Call board.link.clearPackets() where the interesting part begins.',
    );
  }
  return { pass: false, message: () => `expected ${what}` };
}

export const matchers = {
  async toPrint(received: unknown, pattern: Pattern, options?: WaitOptions): Promise<Verdict> {
    const wait = subject(received, Dsp).waitForLine(pattern, options);
    return await happens(wait, (line) => `print ${inspect(line)}`);
  },

  async toReach(received: unknown, location: Location, options?: WaitOptions): Promise<Verdict> {
    const wait = subject(received, Dsp).waitForSymbol(location, options);
    return await happens(wait, () => `reach ${show(location)}`);
  },

  async toExitWith(received: unknown, expected: number, options?: WaitOptions): Promise<Verdict> {
    const actual = await subject(received, Dsp).waitForExit(options);
    const pass = actual === expected;
    const wanted = pass ? 'another' : expected;
    return { pass, message: () => `the firmware exited with status ${actual}, not ${wanted}` };
  },

  async toHold(received: unknown, location: Location, wanted: number | Bytes): Promise<Verdict> {
    const bytes = asBytes(typeof wanted === 'number' ? [wanted] : wanted);
    if (bytes.length === 0) throw new VlynqError('toHold needs something to compare');
    const found = await subject(received, MemoryView).read(location, bytes.length);
    const first = found.findIndex((byte, i) => byte !== bytes[i]);
    if (first < 0) return { pass: true, message: () => `expected ${show(location)} to differ` };
    const list = (data: Uint8Array): unknown[] =>
      typeof wanted === 'number' || Array.isArray(wanted)
        ? toWords(data).map((w) => hex(w))
        : [...data];
    const message = (): string => `${show(location)} differs from byte ${first} on`;
    return { pass: false, message, actual: list(found), expected: list(bytes) };
  },

  async toTakeAtMost(received: unknown, name: string, cycles: number): Promise<Verdict> {
    checkInteger('the budget', cycles, 0, Number.MAX_SAFE_INTEGER);
    const { Profile } = await import('../profile/index.js');
    const profile = received instanceof Profile ? received : await subject(received, Dsp).profile();
    const { calls, longest } = profile.function(name);
    if (!calls || !longest) throw new VlynqError(`the profile has timed no call of ${name}`);
    const pass = longest <= cycles;
    const verdict = pass ? `within ${cycles}` : `${longest - cycles} over its budget of ${cycles}`;
    const message = (): string =>
      `the longest call of ${name} took ${longest} cycles, ${verdict}\n${profile.explain(name)}`;
    return { pass, message };
  },

  toHaveSent: (received: unknown, filter?: PacketFilter): Verdict =>
    hasPacket(received, 'near', filter),

  toHaveReceived: (received: unknown, filter?: PacketFilter): Verdict =>
    hasPacket(received, 'far', filter),

  toHaveDiagnostic(received: unknown, which?: Mistake | RegExp): Verdict {
    if (typeof which === 'string' && !MISTAKES.includes(which)) {
      throw new VlynqError(`"${which}" is none of the diagnostics ${MISTAKES.join(', ')}`);
    }
    const found = subject(received, Board).link.diagnostics.find(({ mistake, message }) =>
      which instanceof RegExp ? message.search(which) >= 0 : (which ?? mistake) === mistake,
    );
    const message = (): string =>
      found ? `unexpected diagnostic: ${found.message}` : `expected a diagnostic ${which ?? ''}`;
    return { pass: found !== undefined, message };
  },
};

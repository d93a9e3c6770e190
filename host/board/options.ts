import type { PeerDefinition } from '../peer/types.js';
import { END_KEYS, type EndOptions } from '../qemu/end-conditions.js';
import { MACHINE_KEYS, type MachineOptions, type PeerOption } from '../qemu/options.js';
import type { Strictness } from '../qemu/warnings.js';
import type { Keys } from '../util/keys.js';
import type { Duration } from '../util/time.js';

export interface BoardOptions<Controls = unknown>
  extends Omit<MachineOptions, 'image' | 'peer' | 'gdbPort'>, EndOptions {
  /** A path, or `new URL('a.elf', import.meta.url)`. */
  readonly image: string | URL;
  /** Default: `memory`. */
  readonly peer?: Exclude<PeerOption, PeerDefinition> | PeerDefinition<Controls>;
  /** How much virtual time a wait may take, unless it says otherwise. Default: `100ms`. */
  readonly timeout?: Duration;
  /** `true` makes each diagnostic of the link an error, and `'all'` any warning. Default: false. */
  readonly strict?: Strictness;
  /** An lcov file, written when the board closes. */
  readonly coverage?: string;
  /** The first DSP's profile, written when the board closes. The extension names the format. */
  readonly profile?: string | readonly string[];
}

/** These are the test's business, and a snapshot need not agree with them. */
export const TEST_KEYS = { ...END_KEYS, timeout: 1, strict: 1, coverage: 1, profile: 1 };
export const BOARD_KEYS: Keys<BoardOptions> = { ...MACHINE_KEYS, ...TEST_KEYS, image: 1 };

export interface WaitOptions {
  /** In virtual time. Default: the board's. */
  readonly timeout?: Duration;
}

import { VlynqError } from '../errors.js';
import { checkOptionKeys } from '../qemu/options.js';
import { profileFiles } from '../qemu/profiler.js';
import { Space } from '../qemu/protocol.js';
import type { Warning } from '../qemu/warnings.js';
import { checkKeys } from '../util/keys.js';
import { type Duration, formatTime, nanoseconds } from '../util/time.js';
import { Dsp } from './dsp.js';
import { LinkView } from './link-view.js';
import { startMachine } from './machine.js';
import { MemoryView } from './memory.js';
import { BOARD_KEYS, type BoardOptions, type WaitOptions } from './options.js';
import { Session } from './session.js';
import { type Snapshot, unwrap, wrap } from './snapshot.js';

export interface PollOptions extends WaitOptions {
  /** How often to look. Default: `10us`. */
  readonly every?: Duration;
}

/** A board in QEMU. Its own methods are those of the first DSP. */
export class Board<Controls = unknown> extends Dsp {
  readonly link: LinkView;
  /** The RAM of the `memory` peer, at its own addresses, from 8000 0000h. */
  readonly peerMemory: MemoryView;
  #closing?: Promise<void>;

  /**
   * Use `boot`.
   * @internal
   */
  constructor(
    session: Session,
    private readonly release: (reusable: boolean) => void | Promise<void>,
  ) {
    super(session, 0);
    this.link = new LinkView(session);
    this.peerMemory = new MemoryView(session, 0, Space.MemoryPeer);
  }

  /** Virtual time since power-on. */
  get nowNs(): number {
    return this.session.nowNs;
  }

  /** The first 1,000 since power-on, from the link, the chip, the CPU and the caches. */
  get warnings(): readonly Warning[] {
    return [...this.session.machine.warnings];
  }

  /** What the peer's definition returned. A restore makes a new one. */
  get peer(): Controls {
    if (!this.session.peer) throw new VlynqError('the peer was not made by definePeer');
    this.session.link.isInPlay = true;
    return this.session.peer.controls as Controls;
  }

  /** With `peer: { image }`, the DSP that runs it. */
  get secondDsp(): Dsp {
    this.session.core(1);
    return new Dsp(this.session, 1);
  }

  /** Lets virtual time pass. A crash, or an exit with a status other than 0, is an error. */
  async runFor(span: Duration): Promise<void> {
    const { session } = this;
    const endNs = session.nowNs + nanoseconds(span);
    await session.wait({
      core: 0,
      what: `${formatTime(nanoseconds(span))} to pass`,
      options: { timeout: span },
      outlivesProgram: true,
      check: () => session.nowNs >= endNs || undefined,
    });
  }

  /** Runs until a condition of the test's own holds. */
  async waitUntil(
    condition: () => boolean | Promise<boolean>,
    options: PollOptions = {},
  ): Promise<void> {
    checkKeys('waitUntil', options, { timeout: 1, every: 1 });
    const { timeout, every = '10us' } = options;
    await this.session.wait({
      core: 0,
      what: String(condition),
      options: { timeout },
      everyNs: Math.max(1, nanoseconds(every)),
      outlivesProgram: true,
      check: async () => (await condition()) || undefined,
    });
  }

  /** Presses the reset button. Time, the console and a peer of your own carry on. */
  async reset(): Promise<void> {
    await this.session.reset();
  }

  async snapshot(): Promise<Snapshot> {
    return wrap(await this.session.save());
  }

  /** Goes back, or forward, to a snapshot of any board with the same chips, images and options. */
  async restore(snapshot: Snapshot): Promise<void> {
    await this.session.restore(unwrap(snapshot));
  }

  /** Where each DSP stands, the end of its console and the last packets. It stops a wait. */
  async report(): Promise<string> {
    await this.session.halt();
    return await this.session.report();
  }

  /** Ends QEMU, and completes the trace, the coverage and the profile. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    let reusable = false;
    try {
      reusable = await this.session.end();
    } finally {
      await this.release(reusable);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** Starts QEMU with an image loaded. The DSP stands at its first instruction. */
export async function boot<Controls = unknown>(
  options: BoardOptions<Controls>,
): Promise<Board<Controls>> {
  checkOptionKeys('boot', options, BOARD_KEYS);
  const profile = await profileFiles(options.profile);
  const machine = await startMachine(options);
  const session = new Session(machine, options, profile);
  const board = new Board<Controls>(session, () => machine.quit().finally(() => profile?.write()));
  try {
    await session.begin();
  } catch (error) {
    await board.close();
    throw error;
  }
  return board;
}

/**
 * Runs one image after another in the same QEMU, since starting that costs more than a small test.
 * Each finds RAM zeroed and every device as at power-on, and gives what `runImage` would. A QEMU
 * that has had anything to complain of is not used again.
 */
import { setImmediate } from 'node:timers/promises';
import { Machine } from '../board/machine.js';
import { Command, Report } from '../board/protocol.js';
import { VlynqError } from '../errors.js';
import { PeerModel } from '../peer/model.js';
import type { RunOptions, RunResult } from '../qemu/index.js';
import { isPeerDevice } from '../qemu/options.js';
import { EXIT_FAILURE, EXIT_TIMEOUT } from '../qemu/run.js';

const NO_DEADLINE = 2n ** 64n - 1n;
const STDERR = 2;
/** Of each stream, at least this much of the end is kept. */
const KEPT_BYTES = 2 ** 20;

export type WarmOptions = Omit<
  RunOptions,
  'args' | 'dtb' | 'initrd' | 'input' | 'stdin' | 'inheritStdio' | 'trace'
>;

/** The end of a stream. The UART delivers one byte at a time. */
class Tail {
  #bytes = Buffer.allocUnsafe(256);
  #length = 0;

  append(data: Buffer): void {
    if (this.#length + data.length > this.#bytes.length) {
      const kept = this.#bytes.subarray(Math.max(0, this.#length - KEPT_BYTES), this.#length);
      this.#bytes = Buffer.concat([kept], 2 * (kept.length + data.length));
      this.#length = kept.length;
    }
    this.#length += data.copy(this.#bytes, this.#length);
  }

  toString(): string {
    return this.#bytes.toString('utf8', 0, this.#length);
  }
}

export class WarmQemu {
  #machine?: Machine;

  constructor(private readonly options: WarmOptions) {}

  async retire(): Promise<void> {
    await this.#machine?.quit();
    this.#machine = undefined;
  }

  async #load(image: string): Promise<Machine> {
    if (this.#machine?.alive) {
      await this.#machine.request(Command.Load, [], Buffer.from(image));
    } else {
      this.#machine = await Machine.start({ ...this.options, image }, { batch: true });
      await this.#machine.request(Command.Save);
    }
    return this.#machine;
  }

  async run(image: string): Promise<RunResult> {
    let clean = false;
    try {
      const machine = await this.#load(image);
      const result = await this.#supervise(machine);
      clean = result.end === 'exit' && machine.log === '';
      return result;
    } finally {
      if (!clean) await this.retire();
    }
  }

  async #supervise(machine: Machine): Promise<RunResult> {
    const { peer, timeoutSeconds, signal } = this.options;
    const model = isPeerDevice(peer) ? new PeerModel(peer) : undefined;
    const [stdout, stderr] = [new Tail(), new Tail()];
    const errors: unknown[] = [];
    let verdict: Pick<RunResult, 'status' | 'end'> | undefined;
    let cause = '';
    machine.tenant = {
      peerModel: () => model,
      onPeerError(error) {
        errors.push(error);
        machine.interrupt();
      },
      onEvent({ type, args, data }) {
        const value = Number(args[1]);
        if (type === Report.Console) (value === STDERR ? stderr : stdout).append(data);
        if (type !== Report.End) return;
        verdict = { status: value & 0xff, end: data.length ? 'failure' : 'exit' };
        cause = String(data);
      },
    };

    signal?.throwIfAborted();
    const abort = (): void => machine.interrupt();
    const expire = (): void => {
      verdict ??= { status: EXIT_TIMEOUT, end: 'timeout' };
      machine.abort(`timed out after ${timeoutSeconds} s`);
    };
    const timer =
      timeoutSeconds === undefined ? undefined : setTimeout(expire, timeoutSeconds * 1e3);
    signal?.addEventListener('abort', abort);
    try {
      await machine.request(Command.Run, [0, NO_DEADLINE]);
      // QEMU wrote its standard error before it replied, but Node may read that second.
      await setImmediate();
    } catch (error) {
      if (!(error instanceof VlynqError)) throw error;
      // After a timeout or a deadlock, QEMU's last words say it all.
      if (!machine.log || /^QEMU ended with SIG/.test(error.message)) {
        cause = error.message.split('\n')[0] ?? '';
      }
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }

    signal?.throwIfAborted();
    if (errors.length > 0) throw errors[0];
    return {
      ...(verdict ?? { status: EXIT_FAILURE, end: 'failure' }),
      stdout: String(stdout),
      stderr: `${stderr}${machine.log}${cause && `qemu-system-c6x: ${cause}\n`}`,
    };
  }
}

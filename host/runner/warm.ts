/**
 * Runs one image after another in the same QEMU, since starting that costs more than a small test.
 * Each finds RAM zeroed and every device as at power-on, and gives what `runImage` would. A QEMU
 * that has had anything to complain of is not used again.
 */
import { setImmediate } from 'node:timers/promises';
import { Machine } from '../board/machine.js';
import { Command, Report } from '../board/protocol.js';
import type { Coverage } from '../coverage/index.js';
import { VlynqError } from '../errors.js';
import { PeerModel } from '../peer/model.js';
import { isPeerDefinition } from '../peer/types.js';
import type { RunOptions, RunResult } from '../qemu/index.js';
import { EXIT_FAILURE, EXIT_TIMEOUT } from '../qemu/run.js';
import { Streams } from './streams.js';

const NO_DEADLINE = 2n ** 64n - 1n;

export type WarmOptions = Omit<
  RunOptions,
  'args' | 'dtb' | 'initrd' | 'input' | 'stdin' | 'inheritStdio' | 'trace'
> & { readonly coverage?: Coverage };

export class WarmQemu {
  #machine?: Machine;

  constructor(private readonly options: WarmOptions) {}

  async retire(): Promise<void> {
    await this.#machine?.quit();
    this.#machine = undefined;
  }

  async #load(image: string): Promise<Machine> {
    if (this.#machine?.alive) {
      await this.#machine.load(image);
    } else {
      await this.retire();
      const { coverage, ...options } = this.options;
      const onCounts = coverage?.add.bind(coverage);
      this.#machine = await Machine.start({ ...options, image }, { batch: true, onCounts });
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
    const model = isPeerDefinition(peer) ? new PeerModel(peer) : undefined;
    const streams = new Streams();
    const errors: unknown[] = [];
    let verdict: Pick<RunResult, 'status' | 'end'> | undefined;
    let cause = '';
    let peerSucceeded: boolean;
    machine.tenant = {
      peerModel: () => model,
      onPeerError(error) {
        errors.push(error);
        machine.interrupt();
      },
      onEvent({ type, args, data }) {
        const [isPeer, value] = [args[0] > 0, Number(args[1]) | 0];
        if (type === Report.Console) streams.append(isPeer, value, data);
        if (type !== Report.End) return;
        // As on the board, the run belongs to the first DSP, so a peer that succeeds only stops.
        peerSucceeded = isPeer && value === 0;
        if (peerSucceeded) return;
        verdict = { status: value & 0xff, end: data.length ? 'failure' : 'exit' };
        if (!isPeer) cause = String(data);
        else cause = data.length ? `peer: ${data}` : `the peer exited with status ${value}`;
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
      do {
        peerSucceeded = false;
        await machine.request(Command.Run, [0, NO_DEADLINE]);
      } while (peerSucceeded && !verdict && !signal?.aborted);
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
    const { stdout, stderr } = streams.end();
    return {
      ...(verdict ?? { status: EXIT_FAILURE, end: 'failure' }),
      stdout,
      stderr: `${stderr}${machine.log}${cause && `qemu-system-c6x: ${cause}\n`}`,
    };
  }
}

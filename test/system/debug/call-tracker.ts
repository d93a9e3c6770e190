// The true call stack, kept by watching every cycle, with no analysis and no debug information.
import type { Backtrace, CoreState, Target } from '../../../host/backtrace/index.js';
import { startMachine } from '../../../host/board/machine.js';
import { targetOf } from '../../../host/qemu/inspect.js';
import { Command, Report } from '../../../host/qemu/protocol.js';

const [A3, B3] = [3, 35];
const VECTORS_BYTES = 512;
/** A call and its five delay slots, each of eight instructions. */
const CALL_BYTES = 224;

export interface Return {
  address: number;
  isInterrupt?: boolean;
}

export class CallTracker {
  /** Innermost last. */
  stack: Return[] = [];
  state: CoreState;
  /** The branch that the last step saw land. */
  landed;
  ended = false;
  #nowNs = 0;
  #code = new Map();

  constructor(readonly machine) {
    machine.onEvent = ({ type }) => (this.ended ||= type === Report.End);
  }

  /** Runs at full speed up to `address`, where the stack counts as empty. */
  static async start(options, address?: number) {
    const tracker = new CallTracker(await startMachine(options));
    if (address) {
      await tracker.machine.request(Command.Hook, [0, address, 1]);
      await tracker.#run(1e9);
      await tracker.machine.request(Command.Hook, [0, address, 0]);
    }
    tracker.state = (await targetOf(tracker.machine, 0)).state;
    return tracker;
  }

  async #run(deadline: number) {
    this.#nowNs = Number((await this.machine.request(Command.Run, [0, deadline, 0, 0])).args[0]);
  }

  /** A nanosecond is less than a cycle. */
  async step() {
    const before = this.state;
    await this.#run(this.#nowNs + 1);
    const now = (this.state = (await targetOf(this.machine, 0)).state);
    const isDue = ({ origin, delay }) => origin && delay === 0;
    // A stall leaves the pipeline as it is.
    const hasMoved = JSON.stringify(before) !== JSON.stringify(now);
    this.landed = hasMoved ? before.inFlight.find(isDue) : undefined;
    if (this.landed) await this.#follow(before, this.landed.value);
    const inVectors = ({ next, istp }) => next >= istp && next < istp + VECTORS_BYTES;
    if (inVectors(now) && !inVectors(before))
      this.stack.push({ address: now.irp, isInterrupt: true });
  }

  async #follow(before: CoreState, target: number) {
    const depth = this.stack.findLastIndex(({ address }) => address === target);
    if (depth >= 0 && depth === this.stack.length - 1) return void this.stack.pop();
    // A call leaves the address of what follows its delay slots in B3, or for a helper in A3.
    const after = before.nops ? before.next : await this.#packetAfter(before.next);
    // libgcc's `remi` returns up to two instructions further on.
    const { [A3]: helper, [B3]: link } = this.state.registers;
    const slack = Math.abs(target - after) > 128 ? 8 : 0;
    const address = link >= after && link <= after + slack ? link : helper === after && helper;
    if (address && address !== target) this.stack.push({ address });
  }

  /** The code does not change, so each block of it is asked for once. */
  async target(): Promise<Target> {
    const target = await targetOf(this.machine, 0);
    const decode = (block: number) =>
      this.#code.get(block) ?? this.#code.set(block, target.decode(block)).get(block);
    return { ...target, decode };
  }

  async #packetAfter(address: number) {
    const code = await (this.#code.get(address - (address % 256)) ??
      (await this.target()).decode(address - (address % 256)));
    return code.find((each) => each.address >= address && !each.parallel)?.next;
  }

  /** Whether it has just the callers that are on the stack, from `depth` inwards. */
  agreesWith({ frames, incomplete }: Backtrace, depth: number): boolean {
    const real = frames.filter(({ tailCall }, i) => !tailCall && !frames[i - 1]?.inlined);
    const callers = real.slice(1);
    const wanted = this.stack.slice(depth).reverse();
    const fits = ({ address, isInterrupt = false }: Return, i: number) =>
      callers[i].interrupted === isInterrupt &&
      (isInterrupt
        ? callers[i].address === address
        : callers[i].address < address && callers[i].address >= address - CALL_BYTES);
    return !incomplete && callers.length === wanted.length && wanted.every(fits);
  }
}

/** The Node end of qemu-glue/hw/c6x/harness/profile.c. */
import { Names, parseCounts, type Tally } from '../profile/index.js';
import { toBytes } from '../util/bytes.js';
import { mapOf } from './inspect.js';
import type { Machine } from './machine.js';
import { Command } from './protocol.js';

enum Action {
  Start,
  Take,
  Stop,
}

/** Profiles the image that one core has now. */
export class Profiler {
  readonly #names: Names;

  constructor(
    private readonly machine: Machine,
    private readonly core: number,
  ) {
    this.#names = new Names(mapOf(machine, core));
  }

  /** Counts from nothing, and knows no call that is in progress. */
  async start(): Promise<this> {
    const starts = toBytes(this.#names.starts);
    await this.machine.request(Command.Profile, [this.core, Action.Start], starts);
    return this;
  }

  /** Adds what has been counted since the last time to each tally. */
  async take(tallies: readonly Tally[]): Promise<void> {
    const { machine, core } = this;
    const data = await machine.request(Command.Profile, [core, Action.Take]).then(
      (reply) => reply.data,
      (error: unknown) => {
        if (machine.alive) throw error;
        // Whoever ran the machine says why it has ended.
        return machine.lastProfiles[core];
      },
    );
    const counts = data && parseCounts(data);
    if (counts) for (const tally of tallies) tally.add(counts, this.#names);
  }

  async stop(): Promise<void> {
    await this.machine.request(Command.Profile, [this.core, Action.Stop]);
  }
}

/** The Node end of qemu-glue/hw/c6x/harness/profile.c. It loads host/profile only on need. */
import type { Names, ProfileFiles, Tally } from '../profile/index.js';
import { toBytes } from '../util/bytes.js';
import { mapOf } from './inspect.js';
import type { Machine } from './machine.js';
import { Command } from './protocol.js';

enum Action {
  Start,
  Take,
  Stop,
}

/** What the option `profile` names, if anything. It refuses a file that could not be written. */
export async function profileFiles(
  option: string | readonly string[] = [],
): Promise<ProfileFiles | undefined> {
  const paths = [...new Set([option].flat())];
  return paths.length > 0
    ? new (await import('../profile/index.js')).ProfileFiles(paths)
    : undefined;
}

/** Profiles the image that one core has now. */
export class Profiler {
  private constructor(
    private readonly machine: Machine,
    private readonly core: number,
    private readonly names: Names,
  ) {}

  /** Counts from nothing, and knows no call that is in progress. */
  static async start(machine: Machine, core: number): Promise<Profiler> {
    const { Names } = await import('../profile/index.js');
    const names = new Names(mapOf(machine, core));
    await machine.request(Command.Profile, [core, Action.Start], toBytes(names.starts));
    return new Profiler(machine, core, names);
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
    if (data) for (const tally of tallies) tally.add(data, this.names);
  }

  async stop(): Promise<void> {
    await this.machine.request(Command.Profile, [this.core, Action.Stop]);
  }
}

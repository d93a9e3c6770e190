/** The profiles of one test: those that it reads, and its share of the option `profile`. */
import { VlynqError } from '../errors.js';
import type { Profile, ProfileFiles, Tally } from '../profile/index.js';
import type { Machine } from '../qemu/machine.js';
import { Profiler } from '../qemu/profiler.js';

export class Profiling {
  /** Each core that is being profiled, with its counts since its last `start`. */
  readonly #cores = new Map<number, { readonly profiler: Profiler; readonly tally: Tally }>();

  constructor(
    private readonly machine: Machine,
    private readonly files?: ProfileFiles,
  ) {}

  /** The files have all of the first DSP's cycles, however often the test starts afresh. */
  async #take(core: number, ...tallies: Tally[]): Promise<void> {
    if (core === 0 && this.files) tallies.push(this.files.tally);
    await this.#cores.get(core)?.profiler.take(tallies);
  }

  /** The test has the board in its first state. */
  async begin(): Promise<void> {
    if (this.files) await this.start(0);
  }

  async start(core: number): Promise<void> {
    const { Tally } = await import('../profile/index.js');
    await this.#take(core);
    const profiler = this.#cores.get(core)?.profiler ?? (await Profiler.start(this.machine, core));
    this.#cores.set(core, { profiler, tally: new Tally() });
  }

  async read(core: number): Promise<Profile> {
    const { Profile } = await import('../profile/index.js');
    const tally = this.#cores.get(core)?.tally;
    if (!tally) throw new VlynqError('no profile is being taken: call startProfile() first');
    await this.#take(core, tally);
    return new Profile(tally.result());
  }

  async end(): Promise<void> {
    if (this.files) await this.#take(0);
    for (const { profiler } of this.#cores.values()) if (this.machine.alive) await profiler.stop();
    this.#cores.clear();
  }
}

/** The profiles of one test: those that it reads, and its share of the option `profile`. */
import { VlynqError } from '../errors.js';
import { Profile, type ProfileFiles, Tally } from '../profile/index.js';
import type { Machine } from '../qemu/machine.js';
import { Profiler } from '../qemu/profiler.js';

export class Profiling {
  /** Of each core that is being profiled, since its last `start`. */
  readonly #tallies = new Map<number, Tally>();
  readonly #profilers: Profiler[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly files?: ProfileFiles,
  ) {}

  #profiler(core: number): Profiler {
    return (this.#profilers[core] ??= new Profiler(this.machine, core));
  }

  /** The files have all of the first DSP's cycles, however often the test starts afresh. */
  async #take(core: number, ...tallies: Tally[]): Promise<void> {
    if (core === 0 && this.files) tallies.push(this.files.tally);
    await this.#profiler(core).take(tallies);
  }

  /** The test has the board in its first state. */
  async begin(): Promise<void> {
    if (this.files) await this.start(0);
  }

  async start(core: number): Promise<void> {
    await (this.#tallies.has(core) ? this.#take(core) : this.#profiler(core).start());
    this.#tallies.set(core, new Tally());
  }

  async read(core: number): Promise<Profile> {
    const tally = this.#tallies.get(core);
    if (!tally) throw new VlynqError('no profile is being taken: call startProfile() first');
    await this.#take(core, tally);
    return new Profile(tally.result());
  }

  async end(): Promise<void> {
    if (this.files && this.#tallies.has(0)) await this.#take(0);
    for (const core of this.#tallies.keys()) {
      if (this.machine.alive) await this.#profiler(core).stop();
    }
    this.#tallies.clear();
  }
}

/** Boards that all start from one snapshot. QEMU is started once and rewound for each. */
import type { ProfileFiles } from '../profile/index.js';
import { profileFiles } from '../qemu/profiler.js';
import { Board } from './board.js';
import { type BoardMachine, startMachine } from './machine.js';
import type { BoardOptions } from './options.js';
import { addReport } from './report.js';
import { Session } from './session.js';
import type { SavedBoard } from './snapshot.js';

export interface SuiteOptions<Controls = unknown> extends BoardOptions<Controls> {
  /** Runs once. Every test starts from the state in which it leaves the board. */
  readonly setup?: (board: Board<Controls>) => unknown;
}

export class BoardPool<Controls = unknown> {
  readonly #options: BoardOptions<Controls>;
  readonly #setup: SuiteOptions<Controls>['setup'];
  readonly #machines: BoardMachine[] = [];
  readonly #idle: BoardMachine[] = [];
  #profile?: ProfileFiles;
  #started = 0;
  #start?: Promise<SavedBoard>;

  /** `coverageFile` names the lcov file of the nth QEMU: tests that overlap need one each. */
  constructor(
    { setup, ...options }: SuiteOptions<Controls>,
    private readonly coverageFile?: (n: number) => string,
  ) {
    this.#options = options;
    this.#setup = setup;
  }

  async #open(): Promise<{ session: Session; board: Board<Controls> }> {
    let machine = this.#idle.pop();
    if (!machine?.alive) {
      const coverage = this.coverageFile?.(this.#started++);
      machine = await startMachine({ ...this.#options, coverage });
      this.#machines.push(machine);
    }
    const session = new Session(machine, this.#options, this.#profile);
    const board = new Board<Controls>(session, async (reusable) => {
      // A test runner holds on to each test's fixtures until its file is done.
      session.forget();
      if (reusable) this.#idle.push(machine);
      else await machine.quit();
    });
    return { session, board };
  }

  async #prepare(): Promise<SavedBoard> {
    this.#profile = await profileFiles(this.#options.profile);
    const { session, board } = await this.#open();
    try {
      await session.begin();
      await this.#setup?.(board);
      return await session.save();
    } catch (error) {
      if (error instanceof Error) await addReport(error, board);
      throw error;
    } finally {
      await board.close();
    }
  }

  /** A board just as `setup` left it. Closing it hands it back. */
  async take(): Promise<Board<Controls>> {
    const start = await (this.#start ??= this.#prepare());
    const { session, board } = await this.#open();
    try {
      await session.restore(start);
      await session.profiling.begin();
    } catch (error) {
      await board.close();
      throw error;
    }
    return board;
  }

  async close(): Promise<void> {
    const quits = this.#machines.map((machine) => machine.quit());
    await Promise.all(quits).finally(() => this.#profile?.write());
  }
}

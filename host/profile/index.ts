/** The profiler's names, sums and reports. qemu-glue/target/c6x/profile/ does the counting. */
import { attemptAll, checkOutputs } from '../util/output.js';
import { checkProfilePath, writeProfile } from './files.js';
import { explain, text } from './formats/text.js';
import { findFunction, type FunctionProfile, type ProfileData } from './profile.js';
import { Tally } from './tally.js';

export type { Cost } from './cost.js';
/** @internal */
export { Names } from './names.js';
export type { CallProfile, FunctionProfile, LineProfile, StackProfile } from './profile.js';
/** @internal */
export { Tally } from './tally.js';

/** Where a DSP's cycles went. */
export class Profile implements ProfileData {
  readonly total: ProfileData['total'];
  readonly functions: ProfileData['functions'];
  readonly lines: ProfileData['lines'];
  readonly calls: ProfileData['calls'];
  readonly stacks: ProfileData['stacks'];
  readonly notes: ProfileData['notes'];

  /** Use a board's `profile`. */
  constructor(data: ProfileData) {
    ({ total: this.total, functions: this.functions, lines: this.lines } = data);
    ({ calls: this.calls, stacks: this.stacks, notes: this.notes } = data);
  }

  /** Throws if it did not run. Of two with one name, `dsp.c:fir` chooses one. */
  function(name: string): FunctionProfile {
    return findFunction(this, name);
  }

  /** A few lines on where a function's cycles went. */
  explain(name: string): string {
    return explain(this, this.function(name));
  }

  /** The extension names the format: `.txt`, `.html`, `.callgrind` or `.folded`. */
  save(path: string): void {
    checkOutputs({ 'a profile': path });
    writeProfile(path, this);
  }

  /** As in a `.txt` file. */
  toString(): string {
    return [...text(this)].join('');
  }
}

/**
 * The files that the option `profile` names, and the sum that is to go in them.
 * @internal
 */
export class ProfileFiles {
  readonly tally = new Tally();

  /** Refuses a file that could not be written, before there is a run to lose. */
  constructor(readonly paths: readonly string[]) {
    paths.forEach(checkProfilePath);
  }

  /** If nothing was counted, as for an image that was refused, the files stay as they are. */
  write(): void {
    if (this.tally.isEmpty) return;
    const profile = this.tally.result();
    attemptAll(this.paths.map((path) => () => writeProfile(path, profile)));
  }
}

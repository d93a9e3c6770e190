import type { Level } from './suite.js';

export interface Exclusion {
  readonly programs: readonly string[];
  readonly levels: readonly Level[];
  /** Why a real C64x+ would fail it too, with the evidence. */
  readonly cause: string;
}

/** Programs that build but must fail. They are run all the same: one that passes is an error. */
const EXCLUSIONS: readonly Exclusion[] = [
  {
    programs: ['20030125-1'],
    levels: ['-Os'],
    cause:
      'GCC skips it on targets without c99_runtime, such as this one: ' +
      'its q() is compiled to a call of floor(), whose whole body is a call of abort()',
  },
  {
    programs: ['built-in-setjmp'],
    levels: ['-O2', '-Os'],
    cause:
      'GCC 12 miscompiles main(): with B15 the same, it saves the pointer p by ' +
      '`stw b4,*+b15(36)` and fetches it after the longjmp by `ldw *+b15(12),a4`',
  },
];

export function exclusionOf(name: string, level: Level): Exclusion | undefined {
  return EXCLUSIONS.find((e) => e.programs.includes(name) && e.levels.includes(level));
}

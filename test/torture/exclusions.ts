import type { Level } from './suite.js';

export interface Exclusion {
  readonly programs: readonly string[];
  readonly levels: readonly Level[];
  /** Why a real C64x+ would fail it too, with the evidence. */
  readonly cause: string;
}

/** Programs that build but must fail. They are run all the same: one that passes is an error. */
const EXCLUSIONS: readonly Exclusion[] = [];

export function exclusionOf(name: string, level: Level): Exclusion | undefined {
  return EXCLUSIONS.find((e) => e.programs.includes(name) && e.levels.includes(level));
}

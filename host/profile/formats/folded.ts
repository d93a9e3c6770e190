/** Folded stacks, as flamegraph.pl and speedscope read them. They have no place for a header. */
import type { ProfileData, StackProfile } from '../profile.js';
import { escaped } from './show.js';

function* fold(stacks: readonly StackProfile[], callers: string): Generator<string> {
  for (const { name, self, callees } of stacks) {
    const path = callers + escaped(name, /[;\s\p{Cc}]/gu);
    if (self.cycles > 0) yield `${path} ${self.cycles}\n`;
    yield* fold(callees, `${path};`);
  }
}

export function folded({ stacks }: ProfileData): Generator<string> {
  return fold(stacks, '');
}

/** `vlynq/vitest`: the board fixture. Importing it adds the matchers to `expect`. */
import { expect } from 'vitest';
import { ensureQemu } from '../setup/index.js';
import '../util/globals.js';
import { type BoardMatchers, matchers } from './matchers.js';

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it merges
  interface Matchers extends BoardMatchers {}
}

expect.extend(matchers);
// A first build takes minutes. Here no test's time limit applies to it.
await ensureQemu();

export { boardTest, type BoardTestOptions } from './fixture.js';
export type { BoardMatchers };

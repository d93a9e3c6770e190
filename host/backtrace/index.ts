// The unwinder itself, backtrace.ts, is loaded only when it is needed.
export { formatBacktrace, formatTasks } from './format.js';
/** @internal */
export type { CoreState, Instruction, Target } from './target.js';
export type { Backtrace, Frame, Task } from './types.js';
